"""Large neighbourhood search (Shaw 1998): keep part of the best solution, and search briefly in the rest.

The kept variables come from one array or from all: in most models one array decides the others, and keeping those too
would leave nothing to change. Tasks may keep their order instead of their times. Bandits pick among these, and the
shape and the value order. Each neighbourhood frees a share that grows when it is searched to the end and shrinks when
it is cut off. Turns get longer while they find solutions. Nothing here proves anything, so no nogood is kept.
"""

import random
from collections import defaultdict
from collections.abc import Generator
from typing import TYPE_CHECKING

from cspsolver.search.bandit import Bandit
from cspsolver.search.mac import CUT_OFF, EXHAUSTED
from cspsolver.search.problem import LAST

if TYPE_CHECKING:
    from cspsolver.search.auto import Auto

SHAPES = ("scattered", "slices", "by value")
FAILURES = 60
FEWEST = 8  # variables, for neighbourhoods to make sense
MOST_ARRAYS = 5


class Neighbourhoods:
    def __init__(self, search: "Auto", seed: int) -> None:
        self.search = search
        self.random = random.Random(seed)
        self.pools = self._pools()
        self.tasks = sorted({x for _, *pair in search.problem.orders for x in pair})
        self.pools += [self.tasks] * (len(self.tasks) > FEWEST)
        self.pool = Bandit(range(len(self.pools) or 1), self.random)
        self.shape = Bandit(SHAPES, self.random)
        self.order = Bandit(search.value_orders(), self.random)
        self.shares: dict[tuple[int, str], float] = defaultdict(lambda: 0.15)
        self.effort = 1.0

    def _pools(self) -> list[list[int]]:
        """The sets of variables to keep from."""
        problem = self.search.problem
        d, tiers = problem.net.d, problem.tiers
        every, *arrays = (
            [x for x in xs if tiers[x] < LAST and x != problem.objective and d.cardinality(x) > 1]
            for xs in (range(problem.declared), *problem.arrays)
        )
        return [every] * (len(every) > FEWEST) + [xs for xs in arrays if FEWEST < len(xs) < len(every)][:MOST_ARRAYS]

    def take_turn(self, budget: int) -> Generator[None, None, bool]:
        """False when search is over."""
        search, mac = self.search, self.search.mac
        end, before = search.limits.work + budget * self.effort, mac.solutions
        while search.limits.work < end and self.pools:
            start, bound = search.limits.work, mac.bound
            pool, shape = kind = self.pool.choose(), self.shape.choose()
            xs = self.pools[pool]
            kept = self.kept(xs, shape, self.shares[kind])
            mac.assume_saved(self.orders_among(set(kept)) if xs is self.tasks else kept, 8)
            search.values.order, search.values.saving = self.order.choose()
            status = yield from search.run(FAILURES)
            if search.complete or search.limits.halted or mac.nodes >= mac.node_limit:
                return False
            factor = {EXHAUSTED: 1.1, CUT_OFF: 0.9}.get(status, 1.0)
            self.shares[kind] = min(0.9, max(2 / len(xs), self.shares[kind] * factor))
            search.limits.charge(100 * len(xs) + 20_000)
            for bandit in self.pool, self.shape, self.order:
                bandit.reward(abs(mac.bound - bound), search.limits.work - start)
            search.restart()
        self.effort = min(8.0, self.effort * 2) if mac.solutions > before else max(0.25, self.effort * 0.7)
        return True

    def orders_among(self, tasks: set[int]) -> list[int]:
        orders = self.search.problem.orders
        self.search.limits.charge(20 * len(orders))
        return [order for order, one, other in orders if one in tasks and other in tasks]

    def kept(self, xs: list[int], shape: str, share: float) -> list[int]:
        """The variables that keep their values."""
        count = max(2, round(share * len(xs)))
        if shape == "scattered":
            return self.random.sample(xs, len(xs) - count)
        if shape == "by value":
            xs = sorted(xs, key=self.search.values.saved_values().__getitem__)
        pieces = self.random.choice((1, 2, 4))
        for _ in range(pieces):
            start = self.random.randrange(len(xs))
            xs = (xs[start:] + xs[:start])[min(len(xs) - 1, -(-count // pieces)) :]
        return xs
