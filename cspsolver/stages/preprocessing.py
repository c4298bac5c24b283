"""Enforcing GAC, and then the consistency that `--pre` names."""

from collections.abc import Iterator

from cspsolver.consistency import Job, Triple, algorithm
from cspsolver.plan import Plan
from cspsolver.search.branching.heuristic import NEVER
from cspsolver.stages.building import Built
from cspsolver.stages.checking import Incumbent
from cspsolver.stages.ledger import Ledger


def preprocess(built: Built, plan: Plan, ledger: Ledger, incumbent: Incumbent) -> bool:
    """Filter the network in place, and tell whether that reached its fixed point.

    A solution that turns up goes to the incumbent, and so does the conclusion if nothing is left to search.
    """
    net = built.problem.net

    def triples() -> Iterator[Triple]:
        from cspsolver.build.expressions.triples import ternary_grids

        return ternary_grids(built.builder, built.posted)

    has_enough = False  # Whether a lucky solution has ended the algorithm.

    def on_lucky_solution(values: list[int]) -> bool:
        nonlocal has_enough
        if plan.counts:  # Search will meet it again, and must not count it twice.
            return False
        ledger.note("SAC3 found a lucky solution")
        incumbent.record(values)
        incumbent.bounds.look()
        has_enough = (incumbent.suffices() or incumbent.bounds.close_enough) and plan.searches
        return has_enough

    # `auto` begins with GAC alone. Its stronger consistencies come later, between restarts.
    enforce = algorithm(plan.consistency) if plan.consistency else None
    declared_values = sum(x.domain.size for x in built.instance.variables)
    with ledger.preprocessing(declared_values, forbids_pairs=enforce is not None):
        if net.enforce() and enforce:
            enforce(Job(net, built.problem.declared, triples, on_lucky_solution, plan.jobs))
        halted = net.limits.halted

    if net.wiped_out:
        incumbent.conclude()
        return True
    # Short of memory, an algorithm goes on without forbidding pairs, and ends before its fixed point.
    fixed_point = not (halted or net.arcs.full or has_enough)
    incumbent.bounds.look()
    # With no search to follow, a network whose variables are all fixed is reported as solved.
    if not plan.searches and not halted and incumbent.values is None and _all_fixed(built):
        incumbent.record([net.d.bounds(x)[0] for x in range(len(built.problem.tiers))])
        incumbent.conclude()
    return fixed_point


def _all_fixed(built: Built) -> bool:
    d = built.problem.net.d
    return all(tier == NEVER or d.cardinality(x) == 1 for x, tier in enumerate(built.problem.tiers))
