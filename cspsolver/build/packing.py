"""Posting packing and scheduling constraints."""

from collections.abc import Sequence
from itertools import combinations

from cspsolver.build.arithmetic import Form, magnitude
from cspsolver.build.builder import Builder
from cspsolver.build.counting import post_total
from cspsolver.build.decompose import post_disjunction, sum_variable, variable_for, variables_for
from cspsolver.build.operands import common_values, indexes, result_for, universe_of, within
from cspsolver.build.predicates import require
from cspsolver.model import packing as model
from cspsolver.model.constraint import Condition
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import Call, Term, Var

MOST_ORDERS = 100_000  # pairs of tasks that get a variable each, in the whole network


def _check_size(b: Builder, *lists: Sequence[Term]) -> None:
    if sum(magnitude(term) for terms in lists for term in terms) > MAX_VALUE:
        raise b.too_large()


def post_no_overlap(b: Builder, constraint: model.NoOverlap) -> None:
    from cspsolver.propagators.boxes import Boxes

    if len(constraint.origins) < 2:
        return
    origins = [variables_for(b, box) for box in constraint.origins]
    lengths = [variables_for(b, box) for box in constraint.lengths]
    _check_size(b, *origins, *lengths)
    dimensions, count = len(origins[0]), len(origins)
    if dimensions == 1 and len(b.orders) + count * count // 2 <= MOST_ORDERS:
        for i, j in combinations(range(count), 2):
            _post_apart(b, origins[i][0], lengths[i][0], origins[j][0], lengths[j][0], constraint.zero_ignored)
    elif dimensions:
        b.net.add(Boxes(b.d, list(map(indexes, origins)), list(map(indexes, lengths)), constraint.zero_ignored))
    else:
        b.fail()
    if count > 2 and all(length.domain.min >= 0 for box in lengths for length in box):
        _post_projections(b, list(zip(*origins)), list(zip(*lengths)))


def _post_apart(b: Builder, x: Var, p: Var, y: Var, q: Var, zero_ignored: bool) -> None:
    b.tick()
    vanishing = [Call("eq", length, 0) for length in (p, q) if zero_ignored and 0 in length.domain]
    if p.domain.size == q.domain.size == 1 and not vanishing and not b.faithful and x is not y:
        post_disjunction(b, x, p.domain.min, y, q.domain.min)
    else:
        require(b, Call("or", Call("le", _end(x, p), y), Call("le", _end(y, q), x), *vanishing))


def _end(origin: Var, length: Var) -> Term:
    return Call("add", origin, length.domain.min) if length.domain.size == 1 else Call("add", origin, length)


def _post_projections(b: Builder, origins: Sequence[Sequence[Var]], lengths: Sequence[Sequence[Var]]) -> None:
    """Redundant: seen along one axis, the boxes are tasks that share a resource."""
    if len(origins) == 1:
        from cspsolver.propagators.edge_finding import EdgeFinding

        b.net.add(EdgeFinding(b.d, indexes(origins[0]), indexes(lengths[0])))
    for axis in range(2) if len(origins) == 2 else ():
        across = list(zip(origins[1 - axis], lengths[1 - axis]))
        room = max(x.domain.max + length.domain.max for x, length in across) - min(x.domain.min for x, _ in across)
        _post_timetable(b, origins[axis], lengths[axis], lengths[1 - axis], b.constant(room))


def _post_timetable(
    b: Builder, origins: Sequence[Var], lengths: Sequence[Var], heights: Sequence[Var], limit: Var
) -> None:
    from cspsolver.propagators.cumulative import Cumulative

    b.net.add(Cumulative(b.d, indexes(origins), indexes(lengths), indexes(heights), limit.index))


def post_cumulative(b: Builder, constraint: model.Cumulative) -> None:
    origins, lengths, heights = (
        variables_for(b, t) for t in (constraint.origins, constraint.lengths, constraint.heights)
    )
    _check_size(b, origins, lengths, heights)
    condition = constraint.condition
    if condition.op in ("le", "lt") and not isinstance(condition.operand, Domain):
        limit = variable_for(b, condition.operand if condition.op == "le" else Call("sub", condition.operand, 1))
        if min(x.domain.min for x in (*heights, limit)) >= 0:
            _post_timetable(b, origins, lengths, heights, limit)
            return
    # The load changes only where a task starts or ends.
    ends = [Call("add", origin, length) for origin, length in zip(origins, lengths)]
    times: list[Term] = [*origins, *ends]
    for time in times:
        running = [Call("and", Call("le", origin, time), Call("lt", time, end)) for origin, end in zip(origins, ends)]
        load = sum_variable(b, Form(*[(1, Call("mul", height, runs)) for height, runs in zip(heights, running)]))
        require(b, Call("imp", Call("or", *running), condition.on(load)))


def post_bin_packing(b: Builder, constraint: model.BinPacking) -> None:
    from cspsolver.propagators.bin_loads import BinLoads

    xs, sizes, conditions = variables_for(b, constraint.terms), constraint.sizes, constraint.conditions
    _check_size(b, sizes)
    offsets, plain = [0] * len(xs), min(sizes, default=0) >= 0
    if isinstance(conditions, Condition):
        # An upper limit that suits a bin in use suits an empty one.
        bins = common_values(b, xs, offsets) if plain and conditions.op in ("le", "lt") else None
        if bins is None:
            for x in xs:
                post_total(b, [(size, Call("eq", x, y)) for y, size in zip(xs, sizes)], conditions)
            return
        conditions = (conditions,) * bins.size
    else:
        bins = Domain.between(constraint.start, constraint.start + len(conditions) - 1)
        xs = [within(b, x, bins) for x in xs]
    if not bins.size:
        b.net.wiped_out |= bool(xs)
    elif plain:
        loads = [result_for(b, Domain.between(0, sum(sizes)), condition) for condition in conditions]
        b.net.add(BinLoads(b.d, indexes(xs), universe_of(b, xs, offsets, bins), sizes, indexes(loads)))
        post_total(b, [(1, load) for load in loads], Condition("eq", sum(sizes)))
    else:
        for place, condition in zip(bins, conditions):
            post_total(b, [(size, Call("eq", x, place)) for x, size in zip(xs, sizes)], condition)
