"""Large neighbourhood search (Shaw 1998): keep part of the best solution, and search briefly in the rest.

The kept variables come from a pool, which is one array or all the variables. In most models one array decides the
others, and keeping those too would leave nothing to change. In the pool of tasks, the kept ones keep their order
instead of their times. Bandits pick the pool, the shape of what is freed, and the value order.

The fraction that is freed grows when a neighbourhood is searched to the end, and shrinks when it is cut off. The kept
values are assumptions, so MAC keeps nothing of such a search. Clause learning keeps all its clauses.
"""

import random
from collections.abc import Generator, Sequence
from contextlib import AbstractContextManager
from typing import Protocol

from cspsolver.network.objective import as_integers
from cspsolver.search import tuning
from cspsolver.search.branching.heuristic import LAST
from cspsolver.search.loops.mac import CUT_OFF, EXHAUSTED
from cspsolver.search.methods.bandit import Bandit
from cspsolver.search.methods.driver import Driver
from cspsolver.search.methods.method import Progress, Turn

# What is freed: any variables, slices of the pool as declared, or slices of the pool sorted by value.
SCATTERED, SLICES, BY_VALUE = SHAPES = ("scattered", "slices", "by value")
FEWEST_FREED = 2  # With one variable free, the others usually force its old value.


class Explorer(Protocol):
    """What searches the neighbourhoods: the driver of MAC, or the learner."""

    def session(self) -> AbstractContextManager[None]:
        """A block around any number of neighbourhoods, from the root and back to it."""

    def explore(self, kept: Sequence[int]) -> Generator[None, None, int]:
        """Search with these variables at their saved values. Yields at each solution, and returns a status."""

    def leave(self) -> None:
        """Go back to the root, after `explore`."""


class Neighbourhoods:
    def __init__(self, driver: Driver, explorer: Explorer) -> None:
        self.driver = driver
        self.explorer = explorer
        self.random = random.Random(driver.seed)
        self.tasks = sorted({task for _, *pair in driver.problem.orders for task in pair})
        self.pools: list[list[int]] = []
        self.pool_choice: Bandit[int] | None = None  # Made at the first solution, when more is known to be fixed.
        self.shape_choice = Bandit(SHAPES, self.random)
        self.order_choice = Bandit(driver.improving_orders(), self.random)
        self.freed: dict[tuple[int, str], float] = {}  # The fraction, by pool and shape.

    def take_turn(self, work: float) -> Turn:
        driver, state, limits = self.driver, self.driver.state, self.driver.limits
        if not driver.improving():
            return Progress.IDLE
        if self.pool_choice is None:
            self.pools = self._find_pools()
            self.pool_choice = Bandit(range(len(self.pools)), self.random)
        if not self.pools:
            return Progress.IDLE

        end, solutions = limits.work + work, state.solutions
        with self.explorer.session():
            while limits.work < end:
                start, bound = limits.work, state.bound
                yield from self._search_one(self.pool_choice.choose(), self.shape_choice.choose())
                if state.is_over():
                    return Progress.OVER
                for bandit in self.pool_choice, self.shape_choice, self.order_choice:
                    bandit.reward(abs(state.bound - bound), limits.work - start)
                self.explorer.leave()
        return Progress.ADVANCED if state.solutions > solutions else Progress.STALLED

    def _find_pools(self) -> list[list[int]]:
        problem = self.driver.problem
        cost, _ = as_integers(problem.objective)

        def worth_keeping(xs: Sequence[int]) -> list[int]:
            unfixed = (x for x in xs if problem.net.d.cardinality(x) > 1)
            return [x for x in unfixed if problem.tiers[x] < LAST and x != cost]

        everything = worth_keeping(range(problem.declared))
        arrays = [xs for xs in map(worth_keeping, problem.arrays) if tuning.SMALLEST_POOL < len(xs) < len(everything)]
        pools = [everything, *arrays[: tuning.MOST_ARRAY_POOLS], self.tasks]
        return [pool for pool in pools if len(pool) > tuning.SMALLEST_POOL]

    def _search_one(self, pool_number: int, shape: str) -> Generator[None, None, None]:
        driver, pool = self.driver, self.pools[pool_number]
        freed = self.freed.get((pool_number, shape), tuning.FIRST_FREED)
        kept = self._choose_kept(pool, shape, freed)
        if pool is self.tasks:
            kept = self._orders_among(set(kept))
        driver.use_order(*self.order_choice.choose())
        status = yield from self.explorer.explore(kept)

        if status == EXHAUSTED:
            freed *= tuning.FREED_GROWTH
        elif status == CUT_OFF:
            freed *= tuning.FREED_SHRINKAGE
        self.freed[pool_number, shape] = min(tuning.MOST_FREED, max(FEWEST_FREED / len(pool), freed))
        driver.limits.charge(tuning.NEIGHBOURHOOD_WORK + tuning.NEIGHBOURHOOD_WORK_PER_VARIABLE * len(pool))

    def _choose_kept(self, pool: list[int], shape: str, freed: float) -> list[int]:
        """The variables of the pool that keep their values."""
        free_count = max(FEWEST_FREED, round(freed * len(pool)))
        if shape == SCATTERED:
            return self.random.sample(pool, len(pool) - free_count)
        kept = pool
        if shape == BY_VALUE:
            saved = self.driver.values.saved_values()
            kept = sorted(pool, key=saved.__getitem__)
        slices = self.random.choice(tuning.SLICE_COUNTS)
        slice_length = (free_count + slices - 1) // slices
        for _ in range(slices):
            start = self.random.randrange(len(kept))
            rotated = kept[start:] + kept[:start]
            kept = rotated[min(slice_length, len(kept) - 1) :]
        return kept

    def _orders_among(self, tasks: set[int]) -> list[int]:
        """The 0/1 variables that say which of two of these tasks comes first."""
        orders = self.driver.problem.orders
        self.driver.limits.charge(tuning.NEIGHBOURHOOD_WORK_PER_ORDER * len(orders))
        return [order for order, one, other in orders if one in tasks and other in tasks]
