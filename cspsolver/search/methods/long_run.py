"""One long run of plain MAC with dom/wdeg, carried on from turn to turn.

Restarts can lose badly on an unsatisfiable instance, since each throws away most of a tree. This method keeps its
branch between turns, and replays it. From the share of the tree that the branch has refuted, it estimates the work
that is left. While the end is in sight it works overtime. Otherwise it leaves its nogoods, and starts afresh next time.

On a lopsided tree the end seems near and keeps receding. So the run is *on course* only if the end is close, and the
estimate of the whole tree has held while the work doubled. Clause learning then stands aside.
"""

from collections.abc import Callable

from cspsolver.search import tuning
from cspsolver.search.branch import Step
from cspsolver.search.forecast import Forecast
from cspsolver.search.loops.mac import CUT_OFF
from cspsolver.search.methods.driver import Driver
from cspsolver.search.methods.method import Progress, Turn


class LongRun:
    def __init__(self, driver: Driver, learning_advances: Callable[[], bool]) -> None:
        self.driver, self.learning_advances = driver, learning_advances
        self.on_course = False
        self.branch: list[Step] = []  # Where the last turn stopped.
        self.forecast = Forecast()

    def is_on_course(self) -> bool:
        return self.on_course

    def take_turn(self, work: float) -> Turn:
        driver, mac, limits = self.driver, self.driver.mac, self.driver.limits
        finisher = driver.hooks.finisher
        self._make_plain()
        start = counted = limits.work
        in_sight = overtime = is_wanted = False
        mac.replay_branch(self.branch)
        while not is_wanted and limits.work - start < work * (tuning.LONG_RUN_OVERTIME if overtime else 1):
            status = yield from driver.search.run(tuning.LONG_RUN_FAILURES)
            if status != CUT_OFF:
                return Progress.OVER
            self.forecast.update(limits.work - counted, mac.refuted_share())
            counted = limits.work
            in_sight = self.forecast.left < tuning.LONG_RUN_PATIENCE * limits.work
            is_close = self.forecast.left < tuning.LONG_RUN_CLOSE * limits.work
            self.on_course = in_sight and is_close and self.forecast.steady
            overtime = self.on_course or (in_sight and not self.learning_advances())
            is_wanted = self.on_course and bool(finisher and finisher.wants(self.forecast))
        if in_sight:
            self.branch = mac.current_branch()
        else:
            self.branch, self.forecast = [], Forecast()
        driver.restart(record=not in_sight)
        if finisher and is_wanted:
            finisher.take_over(self.branch, self.forecast)
        return Progress.ADVANCED if in_sight else Progress.STALLED

    def _make_plain(self) -> None:
        driver = self.driver
        driver.use_heuristic("dom/wdeg")
        driver.mac.last_conflict = False
        driver.mac.saves_deepest = False
        if driver.plan.values is None:
            driver.use_order("leaning", saved_first=driver.problem.objective is not None)
