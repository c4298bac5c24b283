"""MAC with restarts, nogoods, last conflict and solution saving: the main method of `auto`.

No heuristic is best everywhere, so each turn takes the next heuristic and the next value order. Within a turn, runs are
cut off after more and more failures. Once there is a solution to improve, a bandit picks the value order of each run.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

from cspsolver.search import tuning
from cspsolver.search.loops.cutoffs import cutoffs
from cspsolver.search.loops.mac import CUT_OFF, SOLUTION
from cspsolver.search.methods.driver import Driver
from cspsolver.search.methods.method import Progress, Turn

if TYPE_CHECKING:
    from cspsolver.search.methods.bandit import Bandit

# Two primes, so that each seed, rank and turn breaks ties in its own way.
SEED_STRIDE, RANK_STRIDE = 1_000_003, 1009


class Restarts:
    def __init__(self, driver: Driver) -> None:
        self.driver = driver
        self.turns_taken = 0

    @cached_property
    def orders(self) -> "Bandit[tuple[str, bool]]":
        """It is needed only with an objective, and other runs start sooner without its imports."""
        from random import Random

        from cspsolver.search.methods.bandit import Bandit

        return Bandit(self.driver.improving_orders(), Random(self.driver.seed))

    def take_turn(self, work: float) -> Turn:
        driver, state, limits = self.driver, self.driver.state, self.driver.limits
        round_number = self.turns_taken // len(tuning.HEURISTIC_ROTATION)
        # The members of a portfolio start at different places in every rotation.
        self._choose_heuristic(self.turns_taken + driver.rank, round_number + driver.rank)
        self._choose_order(self.turns_taken + driver.rank)
        self.turns_taken += 1

        end, solutions = limits.work + work, state.solutions
        for cutoff in self._cutoffs(round_number):
            start, bound, improving = limits.work, state.bound, driver.improving()
            if improving:
                driver.use_order(*self.orders.choose())
            driver.make_demand()
            status = yield from driver.run(cutoff)
            if status not in (CUT_OFF, SOLUTION):
                return Progress.OVER
            if improving:
                self.orders.reward(abs(state.bound - bound), limits.work - start)
            driver.restart()
            if limits.work >= end:
                break
        return Progress.ADVANCED if state.solutions > solutions else Progress.STALLED

    def _choose_heuristic(self, turn: int, round_number: int) -> None:
        driver, seed = self.driver, self.driver.plan.seed
        flat = round_number % tuning.FLAT_ROUND_PERIOD == 1
        heuristic = driver.use_heuristic(_in_rotation(tuning.HEURISTIC_ROTATION, turn), flat)
        if turn or seed:  # By default, the very first turn breaks ties by the order of declaration.
            heuristic.shake(tuning.WEIGHTS_KEPT, (seed * SEED_STRIDE + driver.rank * RANK_STRIDE + turn) % 2**64)
        driver.mac.last_conflict = True

    def _choose_order(self, turn: int) -> None:
        driver = self.driver
        if driver.plan.values is not None:
            driver.search.order_values_as_planned()
        elif driver.problem.objective:
            driver.use_order(_in_rotation(tuning.FIRST_SOLUTION_ORDERS, turn), saved_first=True)
        else:
            deepest_first = turn % tuning.DEEPEST_TURN_PERIOD == 1
            driver.use_order(_in_rotation(tuning.SATISFYING_ORDERS, turn), saved_first=deepest_first)
            driver.mac.saves_deepest = deepest_first
            driver.mac.deepest = 0

    def _cutoffs(self, round_number: int) -> Iterator[int]:
        if policy := self.driver.plan.restarts:
            return cutoffs(policy)
        return (int(tuning.FIRST_CUTOFF * tuning.CUTOFF_GROWTH ** (round_number + run)) for run in count())


def _in_rotation(names: tuple[str, ...], turn: int) -> str:
    return names[turn % len(names)]
