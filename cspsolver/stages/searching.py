"""Setting up the search of a preprocessed network, and passing its solutions to the incumbent."""

from collections.abc import Iterator

from cspsolver.plan import Plan
from cspsolver.search.schedule import solutions
from cspsolver.search.search import NO_HOOKS, Hooks, Search, Services, Walker
from cspsolver.stages import tuning
from cspsolver.stages.building import Built
from cspsolver.stages.checking import Incumbent
from cspsolver.stages.head_start import HeadStart
from cspsolver.stages.ledger import Ledger


def services_of(built: Built, ledger: Ledger, incumbent: Incumbent, head_start: HeadStart) -> Services:
    monitor, walker = ledger.monitor, head_start.walker

    def make_walker(seed: int) -> Walker:
        from cspsolver.local.solver import LocalSolver  # An easy instance never needs it.

        if walker is not None and seed == walker.seed:
            return walker
        if built.instance.objective:  # The root has lost the values of the solutions that it is to start from.
            return LocalSolver(built.instance, seed, monitor.spare_memory)
        return LocalSolver(built.posted, seed, monitor.spare_memory, built.domain_left)

    return Services(
        note=ledger.note,
        spare_memory=monitor.spare_memory,
        before_hand_over=incumbent.bounds.look,
        make_walker=make_walker,
        weigh_child=monitor.weigh_child,
        head_start=incumbent.values if head_start.has_solved else None,
    )


def new_search(built: Built, plan: Plan, ledger: Ledger, services: Services) -> tuple[Search, Hooks]:
    net = built.problem.net
    if net.arcs.forbidden or ledger.result.del_v > tuning.REPACK_AFTER_VALUES:
        net.arcs.pack()
    search = Search.prepared(built.problem, plan, services)
    if not plan.adapts_network:
        return search, NO_HOOKS
    from cspsolver.stages.strengthen import Strengthener

    return search, Hooks(between_runs=(Strengthener(built, search, ledger).step,))


def own_solutions(search: Search, hooks: Hooks, incumbent: Incumbent) -> Iterator[None]:
    """Search in this process, and yield after each solution."""
    for _ in solutions(search, hooks):
        incumbent.record(search.state.last_solution())
        incumbent.bounds.look()
        yield
        if incumbent.suffices() or incumbent.bounds.close_enough:
            return
