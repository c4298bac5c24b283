"""From the model of an instance to a network, and to what search needs to know about it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from cspsolver.build import listed_domains, post
from cspsolver.build.base.builder import Builder
from cspsolver.build.implied.redundant import post_redundant
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Var
from cspsolver.model.instance import Instance
from cspsolver.network.limits import Limits
from cspsolver.network.objective import Objective
from cspsolver.network.origins import DEFINITION, SYMMETRY, Origin
from cspsolver.plan import Plan
from cspsolver.result import WHOLE_ALLDIFF
from cspsolver.search.branching.heuristic import FIRST, LAST, NEVER, ORDINARY
from cspsolver.search.problem import Problem
from cspsolver.system.monitor import Monitor


class Built(NamedTuple):
    instance: Instance  # As it was read. Solutions are checked against this one.
    posted: Instance  # The same, with the constraints of `--symmetry` if there are any.
    builder: Builder  # It can still post constraints, at the root.
    problem: Problem

    def values_left(self) -> int:
        """How many values the declared variables have now."""
        builder, d = self.builder, self.builder.d
        count = sum(map(d.cardinality, range(builder.declared)))
        for x in map(self.instance.variables.__getitem__, builder.wide_variables):
            # A domain that is held by its bounds does not know its holes.
            if len(x.domain.intervals) > 1:
                count += (x.domain & Domain.between(*d.bounds(x.index))).size - d.cardinality(x.index)
        return count

    def domain_left(self, x: Var) -> Domain:
        d, domain = self.builder.d, self.builder.variables[x.index].domain
        if self.builder.holds_bounds_of(x):
            return domain & Domain.between(*d.bounds(x.index))
        unchanged = d.cardinality(x.index) == domain.size
        return domain if unchanged else Domain.of_sorted(domain.values[d.present(x.index)])


def with_symmetries_broken(instance: Instance, monitor: Monitor, note: Callable[[str], None]) -> Instance:
    from cspsolver.symmetry.breaking import GaveUp, break_symmetries

    try:
        broken, generators = break_symmetries(instance, monitor)
    except GaveUp:
        note("gave up looking for symmetries, for want of memory")
        broken, generators = instance, 0
    note(f"symmetry generators {generators}")
    return broken


def new_builder(instance: Instance, plan: Plan, monitor: Monitor, narrowed: Mapping[Var, Domain]) -> Builder:
    """A network with the variables of the instance, some on `narrowed` domains, and no constraint yet."""
    faithful = not plan.adapts_network  # A named consistency needs the constraints as the paper would see them.
    limits, listed = Limits(monitor.expired), listed_domains(instance)
    return Builder(instance.variables, limits, monitor.tick, faithful, plan.cliques, listed, narrowed)


def build(builder: Builder, instance: Instance, posted: Instance, plan: Plan) -> Built:
    """Post the constraints of `posted`, and the objective."""
    for place, constraint in enumerate(posted.constraints):
        if builder.net.wiped_out:
            break
        builder.begin(Origin.of(place) if place < len(instance.constraints) else SYMMETRY)
        post(builder, constraint)
    builder.begin(builder.whole_root())
    if builder.resources and not builder.faithful and not builder.net.wiped_out:
        from cspsolver.build.implied.clashes import post_clashes

        post_clashes(builder, posted.constraints)
    return Built(instance, posted, builder, _close(builder, instance, plan))


def describe(built: Built, plan: Plan, note: Callable[[str], None]) -> None:
    """Tell the user what they may not expect of this network."""
    builder, instance = built.builder, built.instance
    if wide := len(builder.wide_variables):
        note(f"variables held by their bounds, outside pair learning {wide}")
    if builder.whole_alldiffs and plan.forbids_pairs:
        note(WHOLE_ALLDIFF)
    if plan.counts and (unused := builder.declared - len(instance.used)):
        note(f"variables in no constraint, not enumerated {unused}")
    if plan.counts and instance.objective:
        note("the objective is ignored when solutions are counted")


def _close(builder: Builder, instance: Instance, plan: Plan) -> Problem:
    """Post the objective, close the network, and describe it to search."""
    objective = None
    if instance.objective and not builder.net.wiped_out:
        from cspsolver.build.objective import as_sum, leanings, post_objective

        builder.begin(DEFINITION)
        objective = Objective(post_objective(builder, instance.objective).index, instance.objective.sense)
        builder.begin(builder.whole_root())
    post_redundant(builder, instance, objective.x if objective else None)
    builder.close()
    leaning = leanings(builder, *objective) if objective else [0] * len(builder.variables)
    problem = Problem(builder.net, builder.declared, _tiers(builder, instance, plan), leaning, None, builder.orders)
    if not objective or plan.counts:
        return problem
    arrays = [[x.index for x in array.cells if x] for array in instance.arrays if array.shape]
    return problem._replace(objective=objective, arrays=arrays, objective_sum=partial(as_sum, builder, objective.x))


def _tiers(builder: Builder, instance: Instance, plan: Plan) -> list[int]:
    """By variable, how soon search may branch on it."""
    tiers = [NEVER] * builder.declared + [LAST] * (len(builder.variables) - builder.declared)
    for x in instance.used:
        tiers[x.index] = ORDINARY
    for x in instance.decision:
        if tiers[x.index] != NEVER:
            tiers[x.index] = FIRST
    if plan.adapts_search:
        # Deciding which of two tasks comes first says more than deciding when one starts, so it must not come later.
        for order, one, other in builder.orders:
            tiers[order] = min(ORDINARY, tiers[one], tiers[other])
    return tiers
