"""Reasoning on energy for the `cumulative` constraints, and for the makespan that ends their tasks.

A variable that no task ends after acts as one more task, which starts there and takes the whole resource from then on.
Edge finding pushes that task like any other, and so bounds the objective by the energy of the rest.
"""

from collections.abc import Iterator

from cspsolver.build import tuning
from cspsolver.build.base.arithmetic import Form
from cspsolver.build.base.builder import Builder, Resource, indexes
from cspsolver.build.implied.clashes import lags_among
from cspsolver.model.connection import Extremum
from cspsolver.model.domain import MAX_VALUE
from cspsolver.model.expression import Call, Term, Var
from cspsolver.model.instance import Instance
from cspsolver.propagators.energy import Energy

FEWEST_TASKS = 3  # Time-tabling and the order of a pair leave nothing to find on two.


def post_energy(b: Builder, instance: Instance, objective: int | None) -> None:
    resources = [resource for resource in b.resources if FEWEST_TASKS <= len(resource.origins) <= tuning.ENERGY_TASKS]
    makespan, leads = None, {}
    if resources and objective is not None and instance.objective and instance.objective.minimize:
        makespan = b.variables[objective]
        leads = _leads(b, instance, makespan)
    for resource in b.ticking(resources):
        if makespan and all(
            leads.get(x, -1) >= max(0, p.domain.max) for x, p in zip(resource.origins, resource.lengths)
        ):
            resource = _closed_by(b, resource, makespan)
        if _fits_words(resource):
            tasks = indexes(resource.origins), indexes(resource.lengths), indexes(resource.heights)
            b.net.add(Energy(b.d, *tasks, resource.limit.index, tuning.ENERGY_REST * len(resources)))


def _closed_by(b: Builder, resource: Resource, makespan: Var) -> Resource:
    origins, lengths, heights, limit = resource
    length = b.constant(min(MAX_VALUE, makespan.domain.max - makespan.domain.min + 1))
    return Resource([*origins, makespan], [*lengths, length], [*heights, limit], limit)


def _fits_words(resource: Resource) -> bool:
    """Whether all tasks, running at their highest at all times, would have an energy that is safe to add and negate."""
    farthest = sum(max(max(-x.domain.min, x.domain.max) for x in xs) for xs in (resource.origins, resource.lengths))
    return 2 * farthest * (1 + sum(x.domain.max for x in (*resource.heights, resource.limit))) <= MAX_VALUE


def _leads(b: Builder, instance: Instance, makespan: Var) -> dict[Var, int]:
    """For the variables that precedences keep at or before the makespan, a gap that they keep to it."""
    earlier: dict[Var, list[tuple[int, Var]]] = {}
    for x, lags in lags_among(b, instance.constraints).items():
        for gap, y in lags:
            earlier.setdefault(y, []).append((gap, x))
    for term in _ends(b, instance, makespan):
        form = Form((1, b.own_term(term)))
        if list(form.atoms.values()) == [1] and type(start := next(iter(form.atoms))) is Var and form.constant >= 0:
            earlier.setdefault(makespan, []).append((form.constant, start))
    leads, pending = {makespan: 0}, [makespan]
    for y in b.ticking(pending):
        for gap, x in earlier.get(y, ()):
            if x not in leads:
                pending.append(x)
            leads[x] = max(leads.get(x, 0), gap + leads[y])
    return leads


def _ends(b: Builder, instance: Instance, makespan: Var) -> Iterator[Term]:
    """The terms that the makespan is stated to be the greatest of."""
    objective = instance.objective
    if objective and set(objective.coeffs) == {1}:
        if objective.aggregate == "maximum":
            yield from objective.terms
        elif len(objective.terms) == 1 and objective.aggregate == "sum":
            if type(term := objective.terms[0]) is Call and term.op == "max":
                yield from term.args
    for constraint in instance.constraints:
        if type(constraint) is Extremum and constraint.op == "max" and constraint.condition.op in ("eq", "le"):
            if type(operand := constraint.condition.operand) is Var and operand.index == makespan.index:
                yield from constraint.terms
