"""Local search as a method of `auto`. The search itself needs the model, so the run provides it (see local/).

It waits until the instance has proved hard, and then its turns are measured against what the other methods did since
its last. Its work is kept off their clock, so they search just as they would without it.
"""

from collections.abc import Callable
from functools import cache

from cspsolver.search import tuning
from cspsolver.search.methods.driver import Driver
from cspsolver.search.methods.method import Progress, Turn
from cspsolver.search.search import Walker


class LocalSearch:
    def __init__(self, driver: Driver, make_walker: Callable[[], Walker], stands_aside: Callable[[], bool]) -> None:
        self.driver, self.stands_aside = driver, stands_aside
        self.walker = cache(make_walker)
        self.paid_until = driver.limits.work  # The work of the others that has earned a turn already.
        self.spent = 0.0
        self.stretches = 0  # How many stretches, each in one style, it has searched.

    def take_turn(self, work: float) -> Turn:
        driver, limits = self.driver, self.driver.limits
        if limits.work - driver.work_before < tuning.LOCAL_SEARCH_DELAY:
            return Progress.IDLE
        others, self.paid_until = limits.work - self.paid_until, limits.work
        if self.stands_aside() or not driver.mac.propagate_root() or not self.walker().suitable:
            return Progress.IDLE
        walker = self.walker()
        left = walker.build(self._share() * others)
        while left > 0:
            stretch = min(left, max(tuning.SHORTEST_STRETCH, tuning.STRETCH_FRACTION * self.spent))
            values = walker.search_stretch(self.stretches, stretch)
            if values is not None:
                driver.search.mention("local search")
                driver.state.take_solution(values)
                yield
                return Progress.ADVANCED
            if limits.halted:
                return Progress.OVER
            self.stretches += 1
            self.spent += stretch
            left -= stretch
        return Progress.STALLED

    def _share(self) -> float:
        fewest = self.walker().fewest_violated()
        if fewest is None:
            return tuning.FIRST_LOCAL_SHARE
        is_promising = fewest <= tuning.NEARLY_SOLVED and self.spent < tuning.LOCAL_SEARCH_PATIENCE
        return tuning.PROMISING_LOCAL_SHARE if is_promising else tuning.LEAST_LOCAL_SHARE
