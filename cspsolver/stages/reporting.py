"""Filling in the result from what the other stages left."""

from cspsolver.result import OPTIMUM, SATISFIABLE, UNSATISFIABLE, Result
from cspsolver.search.search import Search
from cspsolver.stages.checking import Incumbent
from cspsolver.stages.ledger import Ledger
from cspsolver.system.monitor import MIB, Monitor


def report_search(search: Search, ledger: Ledger, incumbent: Incumbent) -> None:
    state = search.state
    ledger.count_search(state.nodes, state.failures)
    if search.plan.counts_silently and state.solutions:
        incumbent.record_count(state.last_solution(), state.solutions)
    if search.plan.named_heuristic is None:
        ledger.note(f"auto heur {search.description}")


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
