"""The last stage: filling in the result from what the other stages left."""

from collections.abc import Callable

from cspsolver.result import OPTIMUM, SATISFIABLE, UNSATISFIABLE, Result
from cspsolver.run.checking import Incumbent
from cspsolver.search.strategy import Strategy
from cspsolver.system.monitor import MIB, Monitor


def report_search(result: Result, strategy: Strategy, incumbent: Incumbent, note: Callable[[str], None]) -> None:
    mac = strategy.mac
    result.nodes += mac.nodes
    result.conflicts += mac.failures
    if strategy.counts_silently and mac.solutions:
        incumbent.record(mac.last_solution())
        result.solutions = mac.solutions
    if strategy.options.heur == "auto":
        note(f"auto heur {strategy.description}")


def report_answer(result: Result, incumbent: Incumbent) -> None:
    """Set the status, which is UNKNOWN until then, and the checked solution."""
    if incumbent.values is not None:
        result.solution = incumbent.solution()
        result.status = OPTIMUM if result.complete and result.objective is not None else SATISFIABLE
    elif result.complete:
        result.status = UNSATISFIABLE


def report_resources(result: Result, monitor: Monitor) -> None:
    result.cpu = monitor.cpu()
    result.wall = monitor.wall()
    result.mem_mib = monitor.peak_memory() // MIB
