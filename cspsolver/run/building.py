"""The second stage: from the model of an instance to a network, and to what search needs to know about it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from cspsolver.build import listed_domains, post
from cspsolver.build.builder import Builder
from cspsolver.build.redundant import post_redundant
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Var
from cspsolver.model.instance import Instance
from cspsolver.network.limits import Limits
from cspsolver.options import PAIR_CONSISTENCIES, Options
from cspsolver.result import WHOLE_ALLDIFF
from cspsolver.search.heuristic import FIRST, LAST, NEVER, ORDINARY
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
        for x in self.instance.variables:
            # A domain that is held by its bounds does not know its holes.
            if len(x.domain.intervals) > 1 and builder.holds_bounds_of(x):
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


def new_builder(instance: Instance, options: Options, monitor: Monitor, narrowed: Mapping[Var, Domain]) -> Builder:
    """A network with the variables of the instance, some on `narrowed` domains, and no constraint yet."""
    faithful = options.pre != "auto"  # A named consistency needs the constraints as the paper would see them.
    cliques = options.alldiff == "clique"
    limits, listed = Limits(monitor.expired), listed_domains(instance)
    return Builder(instance.variables, limits, monitor.tick, faithful, cliques, listed, narrowed)


def build(builder: Builder, instance: Instance, posted: Instance, options: Options) -> Built:
    """Post the constraints of `posted`, and the objective."""
    for constraint in posted.constraints:
        if builder.net.wiped_out:
            break
        post(builder, constraint)
    if builder.resources and not builder.faithful and not builder.net.wiped_out:
        from cspsolver.build.clashes import post_clashes

        post_clashes(builder, posted.constraints)
    return Built(instance, posted, builder, _close(builder, instance, options))


def describe(built: Built, options: Options, note: Callable[[str], None]) -> None:
    """Tell the user what they may not expect of this network."""
    builder, instance = built.builder, built.instance
    if wide := sum(builder.holds_bounds_of(x) for x in instance.variables):
        note(f"variables held by their bounds, outside pair learning {wide}")
    if builder.whole_alldiffs and options.pre in PAIR_CONSISTENCIES:
        note(WHOLE_ALLDIFF)
    if options.count and (unused := builder.declared - len(instance.used)):
        note(f"variables in no constraint, not enumerated {unused}")
    if options.count and instance.objective:
        note("the objective is ignored when solutions are counted")


def _close(builder: Builder, instance: Instance, options: Options) -> Problem:
    """Post the objective, close the network, and describe it to search."""
    minimize = not instance.objective or instance.objective.minimize
    if instance.objective and not builder.net.wiped_out:
        from cspsolver.build.objective import as_sum, leanings, post_objective

        objective = post_objective(builder, instance.objective).index
        post_redundant(builder, instance, objective)
        builder.close()
        leaning = leanings(builder, objective, minimize)
    else:
        post_redundant(builder, instance, None)
        builder.close()
        objective, leaning = -1, [0] * len(builder.variables)
    if options.count:
        objective = -1
    # Only neighbourhoods use the arrays, and they need an objective.
    arrays = [[x.index for x in array.cells if x] for array in instance.arrays if array.shape and objective >= 0]
    tiers = _tiers(builder, instance, options)
    problem = Problem(builder.net, builder.declared, tiers, leaning, objective, minimize, builder.orders, arrays)
    return problem._replace(objective_sum=partial(as_sum, builder, objective)) if objective >= 0 else problem


def _tiers(builder: Builder, instance: Instance, options: Options) -> list[int]:
    """By variable, how soon search may branch on it."""
    tiers = [NEVER] * builder.declared + [LAST] * (len(builder.variables) - builder.declared)
    for x in instance.used:
        tiers[x.index] = ORDINARY
    for x in instance.decision:
        if tiers[x.index] != NEVER:
            tiers[x.index] = FIRST
    if options.heur == "auto" and not options.count:
        # Deciding which of two tasks comes first says more than deciding when one starts, so it must not come later.
        for order, one, other in builder.orders:
            tiers[order] = min(ORDINARY, tiers[one], tiers[other])
    return tiers
