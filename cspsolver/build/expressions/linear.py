"""Posting linear constraints. A sum is given as `terms`: a dictionary from its variables to their coefficients."""

import math
from collections.abc import Sequence

import numpy as np

from cspsolver.build import tuning
from cspsolver.build.base.arithmetic import Bounds, Form
from cspsolver.build.base.builder import Builder, Equality, Relation, ShortSum, indexes, post_nothing
from cspsolver.build.expressions.relations import Rows, from_supports
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import Var
from cspsolver.network.literal import Literal, negated
from cspsolver.propagators.linear import NO_BOUND, Linear

CANDIDATES_PER_SOLUTION = 4  # Listing solutions gives up early on a step with this many candidates for each allowed.


def sum_bounds(terms: dict[Var, int]) -> Bounds:
    least = most = 0
    for x, c in terms.items():
        least += c * (x.domain.min if c > 0 else x.domain.max)
        most += c * (x.domain.max if c > 0 else x.domain.min)
    return least, most


def _checked_bounds(b: Builder, terms: dict[Var, int]) -> Bounds:
    """The bounds of a sum, which is refused if any part of it could overflow."""
    b.tick()
    if sum([abs(c) * max(-x.domain.min, x.domain.max, 1) for x, c in terms.items()]) > MAX_VALUE:
        raise b.too_large()
    return sum_bounds(terms)


def linear_variable(b: Builder, terms: dict[Var, int], constant: int) -> Var:
    """A new variable that equals the sum plus the constant."""
    least, most = sum_bounds(terms)
    result = b.new(Domain.between(least + constant, most + constant))
    post_comparison(b, {**terms, result: -1}, "eq", -constant)
    return result


def linear_relation(b: Builder, form: Form, op: str, scope: Sequence[Var]) -> Relation:
    """`form op 0` on variables like `scope`. The form is linear, and may have lost some of them."""
    terms: dict[Var, int] = form.atoms  # type: ignore[assignment]
    ranks = {x: rank for rank, x in enumerate(scope)}
    places = [ranks[x] for x in terms]
    relation = comparison_relation(b, terms, op, -form.constant, strong=True)
    return lambda xs: relation([xs[place] for place in places])


def post_comparison(
    b: Builder, terms: dict[Var, int], op: str, total: int, guard: Literal | None = None, strong: bool = False
) -> None:
    """Post what `comparison_relation` prepares, on the variables of the sum itself."""
    comparison_relation(b, terms, op, total, guard, strong)(indexes(terms))


def comparison_relation(
    b: Builder, terms: dict[Var, int], op: str, total: int, guard: Literal | None = None, strong: bool = False
) -> Relation:
    """guard => sum op total. `strong` asks for GAC on an equality, where the range allows, and takes no guard."""
    least, most = bounds = _checked_bounds(b, terms)
    coefficients = list(terms.values())
    if op == "ne":
        from cspsolver.propagators.linear_different import LinearDifferent

        if not least <= total <= most:
            return post_nothing
        is_difference = not b.faithful and sorted(coefficients) == [-1, 1]

        def post_unequal(xs: Sequence[int]) -> None:
            if is_difference:
                b.unequal_pairs.append(ShortSum(xs, coefficients, total, total, guard))
            b.net.add(LinearDifferent(b.d, xs, coefficients, total, guard))

        return post_unequal
    low = total + 1 if op == "gt" else total if op in ("ge", "eq") else least
    high = total - 1 if op == "lt" else total if op in ("le", "eq") else most
    on_bounds = _on_bounds(b, coefficients, bounds, low, high, guard)
    # An equality that is out of range, or that the coefficients cannot add up to, is simply false.
    if op != "eq" or not least <= total <= most or total % (math.gcd(*coefficients) or 1):
        return on_bounds
    if sorted(coefficients) == [-1, 1]:
        from cspsolver.propagators.equal import Equal

        def post_equal(xs: Sequence[int]) -> None:
            b.short_sums.append(ShortSum(xs, coefficients, total, total, guard))
            b.net.add(Equal(b.d, xs[0], xs[1], total * coefficients[1], guard))

        return post_equal
    relation = _strong_equality(b, terms, total, on_bounds) if strong and len(terms) > 1 else on_bounds

    def post(xs: Sequence[int]) -> None:
        if guard is None:
            b.equalities.append(Equality(xs, coefficients, total))
        relation(xs)

    return post


def post_sum_between(b: Builder, terms: dict[Var, int], low: int, high: int) -> None:
    """Post low <= sum <= high, on bounds."""
    _on_bounds(b, list(terms.values()), _checked_bounds(b, terms), low, high, None)(indexes(terms))


def _on_bounds(
    b: Builder, coefficients: Sequence[int], bounds: Bounds, low: int, high: int, guard: Literal | None
) -> Relation:
    """guard => low <= sum <= high, for a sum with these coefficients and bounds."""
    b.tick()
    least, most = bounds
    if low <= least and most <= high:
        return post_nothing
    # Dividing by the common factor rounds both limits inward.
    divisor = math.gcd(*coefficients) or 1
    reduced = [c // divisor for c in coefficients]
    reduced_low, reduced_high = -(-max(low, least) // divisor), min(high, most) // divisor
    if reduced_low > reduced_high:
        return lambda xs: b.clause([negated(guard)] if guard else [])
    if low <= least:
        reduced_low = -NO_BOUND
    if high >= most:
        reduced_high = NO_BOUND
    limits = (None if low <= least else reduced_low), (None if high >= most else reduced_high)
    is_short = not b.faithful and 1 < len(reduced) <= tuning.DIFFERENCE_TERMS

    def post(xs: Sequence[int]) -> None:
        if is_short:
            b.short_sums.append(ShortSum(xs, reduced, *limits, guard))
        b.net.add(Linear(b.d, xs, reduced, reduced_low, reduced_high, guard))

    return post


def _strong_equality(b: Builder, terms: dict[Var, int], total: int, on_bounds: Relation) -> Relation:
    """A table of the solutions, or else dynamic programming beside the bounds, or else the bounds alone."""
    domains, coefficients = [x.domain for x in terms], list(terms.values())
    unit = all(abs(c) == 1 for c in coefficients)
    bounds_are_gac = unit and all(domain.max - domain.min <= 1 for domain in domains)
    if bounds_are_gac or any(map(b.wide, domains)):
        return on_bounds
    if len(terms) <= tuning.EQUALITY_TABLE_TERMS:
        auto_limit = tuning.AUTO_UNIT_EQUALITY_TABLE if unit else tuning.AUTO_EQUALITY_TABLE
        rows = _solutions(domains, coefficients, total, tuning.FAITHFUL_EQUALITY_TABLE if b.faithful else auto_limit)
        if rows is not None:
            return from_supports(b, rows, domains)
    if not b.faithful and (unit or len(terms) > tuning.AUTO_SUBSET_SUM_TERMS):
        return on_bounds
    from cspsolver.propagators.subset_sum import SubsetSum, bitset_words

    least, most = sum_bounds(terms)
    if sum(domain.size for domain in domains) * bitset_words(most - least) > tuning.LARGEST_SUBSET_SUM:
        return on_bounds

    def post(xs: Sequence[int]) -> None:
        on_bounds(xs)
        b.net.add(SubsetSum(b.d, xs, coefficients, total))

    return post


def _solutions(domains: Sequence[Domain], coefficients: Sequence[int], total: int, limit: int) -> Rows | None:
    """The solutions of an equality, over indexes, unless listing them takes more than `limit` partial ones.

    Partial solutions grow by one variable at a time, the smallest domain first. The last variable is solved for.
    """
    order = sorted(range(len(domains)), key=lambda i: domains[i].size)
    steps = [domains[i].values * coefficients[i] for i in order]
    last, last_coefficient = domains[order[-1]], coefficients[order[-1]]
    # `rests` has, for each row, what the later variables must add up to.
    rests, rows = np.array([total]), np.zeros((1, 0), dtype=np.int32)
    for k, step in enumerate(steps[:-1], 1):
        if len(rests) * len(step) > CANDIDATES_PER_SOLUTION * limit:
            return None
        rests = rests[:, None] - step
        viable = (rests >= sum(s.min() for s in steps[k:])) & (rests <= sum(s.max() for s in steps[k:]))
        if k == len(steps) - 1:
            viable &= (rests % last_coefficient == 0) & last.contains_each(rests // last_coefficient)
        before, column = np.nonzero(viable)
        if len(before) > limit:
            return None
        rests, rows = rests[viable], np.column_stack([rows[before], column.astype(np.int32)])
    last_column = np.searchsorted(last.values, rests // last_coefficient)
    return np.column_stack([rows, last_column.astype(np.int32)])[:, np.argsort(order)]
