"""Local search as a method of `auto`. The search itself needs the model, so the run provides it (see local/).

It waits until the instance has proved hard, and then its turns are measured against what the other methods did since
its last. Its work is kept off their clock, so until it finds a solution they search just as they would without it.
"""

from collections.abc import Callable
from functools import cache

from cspsolver.search import tuning
from cspsolver.search.methods.driver import Driver
from cspsolver.search.methods.method import Progress, Turn
from cspsolver.search.search import Walker


class LocalSearch:
    """With no objective."""

    def __init__(self, driver: Driver, make_walker: Callable[[], Walker], stands_aside: Callable[[], bool]) -> None:
        self.driver, self.stands_aside = driver, stands_aside
        self.walker = cache(make_walker)
        self.paid_until = driver.limits.work  # The work of the others that has earned a turn already.
        self.has_solved = False

    def take_turn(self, work: float) -> Turn:
        driver, limits = self.driver, self.driver.limits
        if limits.work - driver.work_before < self._delay():
            return Progress.IDLE
        others, self.paid_until = limits.work - self.paid_until, limits.work
        if self.stands_aside() or not driver.mac.propagate_root() or not self.walker().suitable:
            return Progress.IDLE
        walker, progress = self.walker(), Progress.STALLED
        self._tell(walker)
        end = walker.work + self._share(walker) * others
        while walker.suitable and walker.work < end and not limits.halted:
            values = walker.run(min(end - walker.work, tuning.LOCAL_SEARCH_SLICE), limits.should_stop)
            if values is not None:
                if not self.has_solved:
                    driver.search.mention("local search")
                self.has_solved, progress = True, Progress.ADVANCED
                self._take(walker, values)
                yield
        return Progress.OVER if driver.state.is_over() else progress

    def _delay(self) -> int:
        return tuning.LOCAL_SEARCH_DELAY

    def _share(self, walker: Walker) -> float:
        fewest = walker.fewest_violated()
        if fewest is None:
            return tuning.FIRST_LOCAL_SHARE
        is_promising = fewest <= tuning.NEARLY_SOLVED and walker.work < tuning.LOCAL_SEARCH_PATIENCE
        return tuning.PROMISING_LOCAL_SHARE if is_promising else tuning.LEAST_LOCAL_SHARE

    def _tell(self, walker: Walker) -> None:
        """Pass on what the other methods have found."""

    def _take(self, walker: Walker, values: list[int]) -> None:
        self.driver.state.take_solution(values)


class OptimisingLocalSearch(LocalSearch):
    """It starts from the solutions of the others, and they from its own.

    Its share is large just after it has found a better solution, and falls with the square of the work since. So where
    it has found the optimum, the proof soon has nearly all the work.
    """

    solutions_heard = 0

    def _delay(self) -> int:
        return tuning.OPTIMISING_LOCAL_DELAY

    def _share(self, walker: Walker) -> float:
        if not walker.ready:
            return tuning.SEEKING_LOCAL_SHARE
        most, least = tuning.TRAILING_LOCAL_SHARE, tuning.LEAST_OPTIMISING_LOCAL_SHARE
        if walker.improved_at:
            most = tuning.LEADING_LOCAL_SHARE
        elif not self.driver.improving():
            most, least = tuning.SEEKING_LOCAL_SHARE, tuning.LEAST_SEEKING_LOCAL_SHARE
        trusted = max(walker.improved_at - walker.ready_at, tuning.LOCAL_TRIAL_WORK)
        return max(least, most * min(trusted / max(walker.work - walker.ready_at, 1), 1) ** 2)

    def _tell(self, walker: Walker) -> None:
        state, search = self.driver.state, self.driver.search
        # Tree search has had its first descents to itself, since a poor solution would have led them astray.
        if search.services.head_start is not None and not self.driver.improving():
            search.follow_solution(search.services.head_start)
        if state.solutions > self.solutions_heard:
            walker.offer(state.cost, state.last_solution()[: self.driver.problem.declared])
        if (cost := state.cost_to_beat()) is not None:  # Another process may have set it.
            walker.offer(cost, None)
        self.solutions_heard = state.solutions

    def _take(self, walker: Walker, values: list[int]) -> None:
        self.driver.search.follow_solution(values)
        self.driver.state.take_solution(values, walker.cost())
        self.solutions_heard = self.driver.state.solutions
