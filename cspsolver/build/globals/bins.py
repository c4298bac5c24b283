"""Posting `binPacking`.

Usually each bin gets a variable for its load. Upper limits on too many or too wide items are posted as a `cumulative`
instead, in which bins are times, and an item is a task that lasts for one of them. That moves only the items' bounds.
"""

from collections.abc import Sequence

import numpy as np

from cspsolver.build import tuning
from cspsolver.build.base.builder import Builder, indexes
from cspsolver.build.base.limits import MOST_TESTS, check_tests
from cspsolver.build.expressions.decompose import require, variables_for
from cspsolver.build.expressions.operands import check_magnitudes, confined, result_for
from cspsolver.build.expressions.universes import common_values, universe_of
from cspsolver.build.globals.counting import post_total
from cspsolver.build.globals.packing import limit_of, post_timetable
from cspsolver.model.constraint import Condition
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import Call, Term, Var
from cspsolver.model.packing import BinPacking
from cspsolver.propagators.bin_loads import BinLoads

UPPER_LIMITS = "le", "lt"


def post_bin_packing(b: Builder, constraint: BinPacking) -> None:
    xs, sizes, conditions = variables_for(b, constraint.terms), constraint.sizes, constraint.conditions
    check_magnitudes(b, sizes)
    if isinstance(conditions, Condition):
        _post_for_bins_in_use(b, xs, sizes, conditions)
        return
    bins = Domain.between(constraint.start, constraint.start + len(conditions) - 1)
    if _is_huge(b, xs, bins) and (limits := _constant_limits(b, sizes, conditions)):
        _post_limits_on_bounds(b, xs, sizes, bins, limits)
    else:
        _post_for_each_bin(b, [confined(b, x, bins) for x in b.polled(xs)], sizes, bins, conditions)


def _is_huge(b: Builder, xs: Sequence[Var], bins: Domain | None) -> bool:
    """Whether bounds are all that the items can afford. `bins` is None if they are too many to number."""
    if bins is None:
        return len(xs) ** 2 > (MOST_TESTS if b.faithful else tuning.FEW_PAIRS)
    return not b.faithful and len(xs) * bins.size > tuning.MOST_ITEM_BIN_PAIRS


def _constant_limits(b: Builder, sizes: Sequence[int], conditions: Sequence[Condition]) -> list[int] | None:
    """The greatest load of each bin, if the conditions say no more, and a `cumulative` can say as much."""
    limits, total = [], sum(sizes)
    for condition in b.polled(conditions):
        if condition.op not in UPPER_LIMITS or not isinstance(condition.operand, int):
            return None
        limits.append(min(total, condition.operand if condition.op == "le" else condition.operand - 1))
    return limits if min([*sizes, *limits]) >= 0 and total + len(limits) * max(limits) <= MAX_VALUE else None


def _post_limits_on_bounds(
    b: Builder, xs: Sequence[Var], sizes: Sequence[int], bins: Domain, limits: Sequence[int]
) -> None:
    """A bin that is smaller than the largest gets a fixed item that makes up the difference."""
    for x in b.polled(xs):
        b.restrict(x, bins)
    largest = max(limits)
    fillers = {b.constant(place): largest - limit for place, limit in zip(bins, b.polled(limits)) if limit < largest}
    _post_on_bounds(b, [*xs, *fillers], [*sizes, *fillers.values()], b.constant(largest))


def _post_on_bounds(b: Builder, xs: Sequence[Var], sizes: Sequence[int], limit: Var) -> None:
    """There is an item, and no size is negative. So some bin is in use, and the limit cannot be negative either."""
    b.restrict(limit, Domain.compared("ge", 0))
    post_timetable(b, xs, [b.constant(1)] * len(xs), [b.constant(size) for size in b.polled(sizes)], limit)


def _post_for_bins_in_use(b: Builder, xs: Sequence[Var], sizes: Sequence[int], condition: Condition) -> None:
    bins = common_values(b, xs, [0] * len(xs))
    is_upper_limit = min(sizes, default=0) >= 0 and condition.op in UPPER_LIMITS
    if is_upper_limit and _is_huge(b, xs, bins):
        _post_on_bounds(b, xs, sizes, limit_of(b, condition))
        return
    if bins is None and len(xs) ** 2 > MOST_TESTS and _can_be_numbered(b, xs):
        xs = [b.narrowed(x, x.domain) for x in b.polled(xs)]
        bins = common_values(b, xs, [0] * len(xs))
    if bins is not None and is_upper_limit:
        # An upper limit that suits a bin in use suits an empty one.
        _post_for_each_bin(b, xs, sizes, bins, [condition] * bins.size)
    elif bins is None or len(xs) ** 2 <= tuning.FEW_PAIRS:
        check_tests(len(xs) ** 2, "<binPacking> with so many possible bins")
        for x in b.ticking(xs):  # A bin in use is the bin of some item.
            post_total(b, [(size, Call("eq", x, y)) for y, size in zip(xs, sizes)], condition)
    else:
        counts = _free_loads(b, xs, [1] * len(xs), bins)
        for count, load in zip(b.ticking(counts), _signed_loads(b, xs, sizes, bins)):
            require(b, Call("or", Call("eq", count, 0), condition.on(load)))


def _can_be_numbered(b: Builder, xs: Sequence[Var]) -> bool:
    """Whether the items would have few enough bins between them, once the wide ones were copied to bitsets."""
    return Domain.union(b.ticking({x.domain for x in xs})).size <= tuning.LARGEST_UNIVERSE


def _post_for_each_bin(
    b: Builder, xs: Sequence[Var], sizes: Sequence[int], bins: Domain, conditions: Sequence[Condition]
) -> None:
    if not bins.size:
        if xs:
            b.fail()
    elif min(sizes, default=0) >= 0:
        possible = Domain.between(0, sum(sizes))
        _post_loads(b, xs, sizes, bins, [result_for(b, possible, condition) for condition in b.polled(conditions)])
    elif len(xs) * bins.size <= tuning.FEW_PAIRS:
        for place, condition in zip(b.ticking(bins), conditions):
            post_total(b, [(size, Call("eq", x, place)) for x, size in zip(xs, sizes)], condition)
    else:
        for load, condition in zip(_signed_loads(b, xs, sizes, bins), b.ticking(conditions)):
            post_total(b, [(1, load)], condition)


def _post_loads(b: Builder, xs: Sequence[Var], sizes: Sequence[int], bins: Domain, loads: Sequence[Var]) -> None:
    """Tie the loads to the items. No size is negative. That the loads add up is redundant, and filters more."""
    b.net.add(BinLoads(b.d, indexes(xs), universe_of(b, xs, [0] * len(xs), bins), sizes, indexes(loads)))
    post_total(b, [(1, load) for load in loads], Condition("eq", sum(sizes)))
    if not b.faithful and len(sizes) * sum(sizes) <= tuning.LARGEST_LOAD_SUMS:
        listed = [load for load in loads if not b.wide(load.domain)]
        possible = _subset_sums(b, sizes, max((load.domain.max for load in listed), default=0))
        for load in listed:
            b.restrict(load, possible)


def _subset_sums(b: Builder, sizes: Sequence[int], most: int) -> Domain:
    """What some of the sizes can add up to, up to `most`. Search would take long to find that out, bin by bin."""
    most = max(0, min(most, sum(sizes)))
    reached = np.zeros(most + 1, dtype=np.bool_)
    reached[0] = True
    for size in b.ticking(sizes):
        if 0 < size <= most:
            reached[size:] |= reached[:-size].copy()
    return Domain.of_sorted(np.flatnonzero(reached))


def _free_loads(b: Builder, xs: Sequence[Var], sizes: Sequence[int], bins: Domain) -> list[Var]:
    """A new variable for the load of each bin. No size is negative."""
    possible = Domain.between(0, sum(sizes))
    loads = [b.new(possible) for _ in range(bins.size)]
    _post_loads(b, xs, sizes, bins, loads)
    return loads


def _signed_loads(b: Builder, xs: Sequence[Var], sizes: Sequence[int], bins: Domain) -> Sequence[Term]:
    """The load of each bin, as what the positive sizes add minus what the negative ones take away."""
    added = _free_loads(b, xs, [max(size, 0) for size in sizes], bins)
    if min(sizes) >= 0:
        return added
    removed = _free_loads(b, xs, [max(-size, 0) for size in sizes], bins)
    return [Call("sub", plus, minus) for plus, minus in zip(added, removed)]
