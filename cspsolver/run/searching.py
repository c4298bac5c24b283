"""The fourth stage: choosing a strategy, and passing its solutions to the incumbent."""

from collections.abc import Generator, Iterator

from cspsolver import tuning
from cspsolver.options import Options
from cspsolver.run.building import Built
from cspsolver.run.checking import Incumbent
from cspsolver.run.ledger import Ledger
from cspsolver.search.method import Walker
from cspsolver.search.strategy import Strategy


def choose_strategy(built: Built, options: Options, ledger: Ledger) -> Strategy:
    """Get the preprocessed network ready for search, and return the strategy that the options ask for."""
    net = built.problem.net
    if net.arcs.forbidden or ledger.result.del_v > tuning.REPACK_AFTER_VALUES:
        net.arcs.pack()
    strategy = _kind_of_strategy(options)(built.problem, options)
    strategy.spare_memory, strategy.note = ledger.monitor.spare_memory, ledger.note
    if options.lp:
        from cspsolver.search.relaxed_root import relax_every_node

        strategy.relaxed = relax_every_node(built.problem, ledger.note, strategy.spare_memory)
    if built.instance.objective is None:
        strategy.make_walker = lambda: _local_solver(built, options, ledger)
    if options.pre == "auto":
        from cspsolver.run.strengthen import Strengthener

        net.adaptive = True
        strategy.between_runs.append(Strengthener(built, strategy, ledger).step)
    return strategy


def _local_solver(built: Built, options: Options, ledger: Ledger) -> Walker:
    from cspsolver.local.solver import LocalSolver  # An easy instance never needs it.

    return LocalSolver(built.posted, built.problem.net.d, built.domain_left, options.seed, ledger.monitor.tick)


def _kind_of_strategy(options: Options) -> type[Strategy]:
    if options.learn:
        from cspsolver.search.learning import Counting, Learning

        return Counting if options.count else Learning
    if options.heur == "auto" and not options.count:
        from cspsolver.search.auto import Auto

        return Auto
    return Strategy


def search(strategy: Strategy, ledger: Ledger, incumbent: Incumbent) -> Generator[None, None, bool]:
    """Yield after each solution. Returns whether the whole space was searched."""
    options = strategy.options
    incumbent.bounds.follow(strategy)
    if incumbent.result.objective is not None:  # Preprocessing met a solution.
        strategy.mac.improve_on(incumbent.result.objective)
    solutions = _record_solutions(strategy, incumbent)
    if options.count and options.learn:
        if options.scheduler is not None or options.jobs > 1:
            ledger.note("counting with clause learning uses one search")
    elif options.scheduler is not None:
        from cspsolver.run.remote.search import search_on_cluster

        return (yield from search_on_cluster(strategy, solutions, ledger, incumbent))
    elif options.jobs > 1 and options.count:
        from cspsolver.run.counting import count_in_forks

        return (yield from count_in_forks(strategy, ledger, incumbent))
    elif options.jobs > 1:
        from cspsolver.run.parallel import race

        return (yield from race(strategy, solutions, ledger, incumbent))
    yield from solutions
    return strategy.complete


def _record_solutions(strategy: Strategy, incumbent: Incumbent) -> Iterator[None]:
    for _ in strategy:
        incumbent.record(strategy.mac.last_solution())
        incumbent.bounds.look()
        yield
        if incumbent.suffices() or incumbent.bounds.close_enough:
            return
