"""The simplex method of HiGHS (Huangfu and Hall 2018), warm-started from one solve to the next.

Nothing that it returns is trusted. If it reports an error or stalls, `Broken` is raised and search goes on without it.

HiGHS keeps one pool of threads for all its solvers. The first run fixes its size, and a later one that asks for another
size fails. The program that calls us may use HiGHS too. So a run joins the pool that it finds, and removes one that it
made. The serial simplex method uses one thread of any pool.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from enum import Enum
from typing import Any

import numpy as np

from cspsolver.relaxation import tuning
from cspsolver.relaxation.columns import Changes
from cspsolver.relaxation.rows import Batch

SETTINGS = {"output_flag": False, "threads": 1, "parallel": "off", "presolve": "off", "solver": "simplex"}
ANY_POOL = 0  # As the option "threads".
POLL_SECONDS = 0.02  # Between two looks at the limits, while HiGHS works in another thread or process.


class Broken(Exception):
    pass


class Outcome(Enum):
    OPTIMAL = "optimal"
    CUT_OFF = "cut off"  # The duals already show that the cost passes the cutoff.
    INFEASIBLE = "infeasible"
    UNFINISHED = "unfinished"  # The iterations ran out. The next solve goes on from there.
    FAILED = "failed"  # Such as by numerical trouble, which the next program may not have.


OUTCOMES = {
    "kOptimal": Outcome.OPTIMAL,
    "kObjectiveBound": Outcome.CUT_OFF,
    "kInfeasible": Outcome.INFEASIBLE,
    "kIterationLimit": Outcome.UNFINISHED,
    "kInterrupt": Outcome.UNFINISHED,
}


def _places(places: Sequence[int]) -> Any:
    return np.array(places, np.int32)


def _reals(values: Sequence[float]) -> Any:
    return np.array(values, np.float64)


class Highs:
    def __init__(self, lows: Sequence[float], highs: Sequence[float], cost: float) -> None:
        """Minimise `cost` times the first column, within these bounds."""
        import highspy

        self.solver = highspy.Highs()
        self.probe = None  # An empty program, for a release of HiGHS that cannot say whether it has a pool.
        if not hasattr(self.solver, "getThreadSchedulerNumThreads"):
            self.probe = highspy.Highs()
            for name, value in SETTINGS.items():
                self.probe.setOptionValue(name, value)
        self.error, self.stalled = highspy.HighsStatus.kError, highspy.HighsModelStatus.kTimeLimit
        self.not_run = highspy.HighsModelStatus.kNotset
        self.outcomes = {getattr(highspy.HighsModelStatus, name): outcome for name, outcome in OUTCOMES.items()}
        self.goes_on: Callable[[], bool] | None = None
        self.options: dict[str, object] = {}
        for name, value in SETTINGS.items():
            self._set(name, value)
        self._call(self.solver.addVars, len(lows), _reals(lows), _reals(highs))
        self._call(self.solver.changeColCost, 0, cost)

    def _call(self, method: Callable[..., Any], *arguments: object) -> Any:
        try:
            answer = method(*arguments)
        except (RuntimeError, ValueError, TypeError, IndexError) as error:
            raise Broken from error
        if answer is self.error or (type(answer) is type(self.error) and answer == self.error):
            raise Broken
        return answer

    def _has_pool(self) -> bool:
        if self.probe is None:
            return self.solver.getThreadSchedulerNumThreads() > 0
        return self.probe.run() == self.error  # It overlooks a pool of one thread, which the next run makes again.

    def _call_in_pool(self, method: Callable[[], Any]) -> Any:
        """For a method that may solve."""
        has_pool = self._has_pool()
        self._set("threads", ANY_POOL if has_pool else 1)
        try:
            return method()
        except (RuntimeError, ValueError) as error:
            raise Broken from error
        finally:
            if not has_pool:
                self.solver.resetGlobalScheduler(False)

    def _set(self, name: str, value: object) -> None:
        if self.options.get(name) != value:
            self.options[name] = value
            self._call(self.solver.setOptionValue, name, value)

    def change_bounds(self, changes: Changes) -> None:
        places, lows, highs = changes
        if places:
            self._call(self.solver.changeColsBounds, len(places), _places(places), _reals(lows), _reals(highs))

    def add_rows(self, batch: Batch) -> None:
        sides, starts = (_reals(batch.lows), _reals(batch.highs)), _places(batch.starts)
        terms = _places(batch.places), _reals(batch.coefficients)
        self._call(self.solver.addRows, len(starts), *sides, len(batch.places), starts, *terms)

    def delete_rows(self, places: Sequence[int]) -> None:
        self._call(self.solver.deleteRows, len(places), _places(places))

    def delete_columns(self, places: Sequence[int]) -> None:
        self._call(self.solver.deleteCols, len(places), _places(places))

    @contextmanager
    def polled(self, goes_on: Callable[[], bool]) -> Iterator[None]:
        """Within the block, a solve keeps asking whether to go on. So it may be long without being a stall."""
        self.goes_on = goes_on
        try:
            yield
        finally:
            self.goes_on = None

    def _run(self) -> Any:
        """HiGHS swallows an exception in a call back, such as that of Ctrl-C. So a polled run has its own thread."""
        if self.goes_on is None:
            return self._call_in_pool(self.solver.run)
        from concurrent.futures import ThreadPoolExecutor, wait

        is_stopped = False

        def ask(event: Any) -> None:
            event.interrupt(is_stopped)

        self.solver.cbSimplexInterrupt.subscribe(ask)
        thread = ThreadPoolExecutor(1)
        try:
            run = self._call(thread.submit, self._call_in_pool, self.solver.run)
            while not wait([run], POLL_SECONDS).done and self.goes_on():
                pass
        finally:
            is_stopped = True
            thread.shutdown()
            self.solver.cbSimplexInterrupt.unsubscribe(ask)
        return run.result()

    def solve(self, iterations: int, cutoff: float) -> tuple[Outcome, int]:
        """The outcome, and how many iterations it took."""
        self._set("simplex_iteration_limit", iterations)
        self._set("objective_bound", cutoff)
        # The clock of HiGHS adds up all its solves. Rounding it spares most solves the setting of an option.
        stall = float(int(self._call(self.solver.getRunTime)) + 1 + tuning.STALL_SECONDS)
        self._set("time_limit", math.inf if self.goes_on else stall)
        has_failed = self._run() == self.error
        status = self._call(self.solver.getModelStatus)
        if status == self.stalled or (has_failed and status == self.not_run):
            raise Broken
        _, taken = self._call(self.solver.getInfoValue, "simplex_iteration_count")
        outcome = Outcome.FAILED if has_failed else self.outcomes.get(status, Outcome.FAILED)
        return outcome, min(max(taken, 0), iterations)

    def solution(self) -> Any:
        """It has `col_value` and `row_dual`. Reading either makes a list."""
        return self._call(self.solver.getSolution)

    def reduced_costs(self) -> list[float]:
        return self._call(self.solver.getSolution).col_dual

    def ray(self) -> list[float]:
        """Multipliers that show why there is no solution, with the signs of duals."""
        return self._call_in_pool(self.solver.getDualRay)[2].tolist()

    def basic_columns(self) -> list[int]:
        """By row of the tableau, the place of its basic column. It is below zero for the slack of a row."""
        return self._call(self.solver.getBasicVariables)[1].tolist()

    def tableau_multipliers(self, row: int) -> list[float]:
        """Those that add the active rows up to one row of the tableau."""
        return self._call(self.solver.getBasisInverseRow, row)[1].tolist()
