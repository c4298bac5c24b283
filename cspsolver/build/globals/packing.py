"""Posting `noOverlap` and `cumulative`."""

from collections.abc import Sequence
from itertools import combinations

from cspsolver.build import tuning
from cspsolver.build.base.arithmetic import Form
from cspsolver.build.base.builder import Builder, Resource, indexes
from cspsolver.build.expressions.decompose import post_disjunction, require, sum_variable, variable_for, variables_for
from cspsolver.build.expressions.operands import check_magnitudes
from cspsolver.model import packing as model
from cspsolver.model.constraint import Condition
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Term, Var


def post_no_overlap(b: Builder, constraint: model.NoOverlap) -> None:
    from cspsolver.propagators.boxes import Boxes

    if len(constraint.origins) < 2:
        return
    origins = [variables_for(b, box) for box in b.polled(constraint.origins)]
    lengths = [variables_for(b, box) for box in b.polled(constraint.lengths)]
    check_magnitudes(b, *origins, *lengths)
    dimensions, count = len(origins[0]), len(origins)
    if dimensions == 1 and len(b.orders) + count * count // 2 <= tuning.MOST_ORDERS:
        for i, j in combinations(range(count), 2):
            _post_apart(b, origins[i][0], lengths[i][0], origins[j][0], lengths[j][0], constraint.zero_ignored)
    elif dimensions:
        boxes = [indexes(box) for box in b.polled(origins)], [indexes(box) for box in b.polled(lengths)]
        b.net.add(Boxes(b.d, *boxes, constraint.zero_ignored, _must_revise_all(b, *origins, *lengths)))
    else:  # Boxes with no dimension cannot be apart in one.
        b.fail()
    if count > 2 and all(length.domain.min >= 0 for box in b.polled(lengths) for length in box):
        _post_projections(b, list(zip(*origins)), list(zip(*lengths)))


def _must_revise_all(b: Builder, *lists: Sequence[Var]) -> bool:
    """Whether a propagator that skips what has not changed would alter the counters of a named consistency.

    They depend on the order of changes. A change that a run makes to a repeated variable is heard only by the next.
    """
    if not b.faithful:
        return False
    unfixed = [x.index for variables in b.polled(lists) for x in b.polled(variables) if x.domain.size > 1]
    return len(set(unfixed)) < len(unfixed)


def _post_apart(b: Builder, x: Var, p: Var, y: Var, q: Var, zero_ignored: bool) -> None:
    """The task that starts at x and lasts p, and the one that starts at y and lasts q, do not overlap."""
    b.tick()
    vanishing = [Call("eq", length, 0) for length in (p, q) if zero_ignored and 0 in length.domain]
    if p.domain.size == q.domain.size == 1 and not vanishing and not b.faithful and x is not y:
        post_disjunction(b, x, p.domain.min, y, q.domain.min)
    else:
        require(b, Call("or", Call("le", _end(x, p), y), Call("le", _end(y, q), x), *vanishing))


def _end(origin: Var, length: Var) -> Term:
    return Call("add", origin, length.domain.min) if length.domain.size == 1 else Call("add", origin, length)


def _post_projections(b: Builder, origins: Sequence[Sequence[Var]], lengths: Sequence[Sequence[Var]]) -> None:
    """Redundant: seen along one axis, the boxes are tasks that share a resource. The lists are by axis."""
    if len(origins) == 1 and len(origins[0]) <= tuning.EDGE_FINDING_TASKS:
        from cspsolver.propagators.edge_finding import EdgeFinding

        b.net.add(EdgeFinding(b.d, indexes(origins[0]), indexes(lengths[0])))
    elif len(origins) == 2:
        for along, across in (0, 1), (1, 0):
            far_side = max(x.domain.max + length.domain.max for x, length in zip(origins[across], lengths[across]))
            room = far_side - min(x.domain.min for x in origins[across])
            post_timetable(b, origins[along], lengths[along], lengths[across], b.constant(room))


def post_timetable(
    b: Builder, origins: Sequence[Var], lengths: Sequence[Var], heights: Sequence[Var], limit: Var
) -> None:
    """No height can be negative, and nor can the limit."""
    from cspsolver.propagators.cumulative import Cumulative

    b.tick()
    is_huge = not b.faithful and len(origins) > tuning.MOST_EAGER_TASKS
    quota = tuning.TASK_QUOTA if is_huge else None
    revises_all = _must_revise_all(b, origins, lengths, heights, [limit])
    b.net.add(Cumulative(b.d, indexes(origins), indexes(lengths), indexes(heights), limit.index, quota, revises_all))


def limit_of(b: Builder, condition: Condition) -> Var:
    """The greatest load that a condition `le` or `lt` allows."""
    assert not isinstance(condition.operand, Domain)
    return variable_for(b, condition.operand if condition.op == "le" else Call("sub", condition.operand, 1))


def post_cumulative(b: Builder, constraint: model.Cumulative) -> None:
    origins = variables_for(b, constraint.origins)
    lengths = variables_for(b, constraint.lengths)
    heights = variables_for(b, constraint.heights)
    check_magnitudes(b, origins, lengths, heights)
    condition = constraint.condition
    if condition.op in ("le", "lt") and not isinstance(condition.operand, Domain):
        limit = limit_of(b, condition)
        if min(x.domain.min for x in (*heights, limit)) >= 0:
            post_timetable(b, origins, lengths, heights, limit)
            b.resources.append(Resource(origins, lengths, heights, limit))
            return
    if len(origins) ** 2 <= tuning.FEW_PAIRS:
        _post_loads_at_events(b, origins, lengths, heights, condition)
    else:
        _post_load_condition(b, origins, lengths, heights, condition)


def _post_load_condition(
    b: Builder, origins: Sequence[Var], lengths: Sequence[Var], heights: Sequence[Var], condition: Condition
) -> None:
    from cspsolver.propagators.load_condition import LoadCondition

    offset, allowed = b.constant(0), condition.members()
    if allowed is None:
        assert not isinstance(condition.operand, Domain)
        offset, allowed = variable_for(b, condition.operand), Domain.compared(condition.op, 0)
    check_magnitudes(b, origins, lengths, heights, [offset])
    if allowed.size:
        tasks = indexes(origins), indexes(lengths), indexes(heights)
        b.net.add(LoadCondition(b.d, *tasks, offset.index, allowed.intervals))
    else:  # No load will do, so no task may run.
        for length in lengths:
            b.restrict(length, Domain.compared("le", 0))


def _post_loads_at_events(
    b: Builder, origins: Sequence[Var], lengths: Sequence[Var], heights: Sequence[Var], condition: Condition
) -> None:
    """Test the load wherever a task starts or ends, since it changes nowhere else."""
    ends = [Call("add", origin, length) for origin, length in zip(origins, lengths)]
    times: list[Term] = [*origins, *ends]
    for time in times:
        running = [Call("and", Call("le", origin, time), Call("lt", time, end)) for origin, end in zip(origins, ends)]
        load = sum_variable(b, Form(*[(1, Call("mul", height, runs)) for height, runs in zip(heights, running)]))
        require(b, Call("imp", Call("or", *running), condition.on(load)))
