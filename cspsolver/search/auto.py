"""The default strategy: heuristics take turns, with restarts, nogoods, last conflict and solution saving.

A turn is a budget of work, which grows from round to round. Within it, runs are cut off after more and more failures.
Restarts can lose badly on unsatisfiable instances, so each round also continues one long run of plain MAC, which gets
most of the round while its end seems in sight. With an objective, large neighbourhood search gets turns of its own.
"""

import random
from collections.abc import Generator, Iterator, Sequence
from itertools import count
from typing import TYPE_CHECKING, Any

from cspsolver.options import Options
from cspsolver.search.bandit import Bandit
from cspsolver.search.heuristic import Heuristic
from cspsolver.search.mac import CUT_OFF, EXHAUSTED, SOLUTION
from cspsolver.search.problem import NEVER, ORDINARY, Problem
from cspsolver.search.strategy import ORDERS, Strategy, cutoffs
from cspsolver.search.values import AGAINST, IMPACT, LEANING, MAX_FIRST, MIN_FIRST, RANDOM

if TYPE_CHECKING:
    from cspsolver.search.lns import Neighbourhoods

ROTATION = ("dom/wdeg", "frba/dom", "cacd", "pick/dom")
# With a solution to improve on: a value order, and whether the values of that solution come first.
IMPROVING = (LEANING, True), (IMPACT, True), (LEANING, False), (IMPACT, False), (RANDOM, False), (AGAINST, True)
FIRST_TURN = 2_000_000  # work
WORK_PER_VARIABLE = 1000  # the least for a first turn
FIRST_CUTOFF = 10  # failures
IMPACT_WORK = 30_000_000  # for one run, or a quarter of all work so far
GROWTH = 1.4
PATIENCE = 30  # the end of the long run is in sight within this many times all the work so far
LONG_TURNS = 8  # what it then gets each round

Turn = Generator[None, None, bool]  # yields at solutions; False when search is over


class Auto(Strategy):
    def __init__(self, problem: Problem, options: Options, rank: int = 0) -> None:
        super().__init__(problem, options)
        self.rank = rank  # in a portfolio
        self.description = "restarts over " + ", ".join(ROTATION)
        self.heuristics: dict[tuple[str, bool], Heuristic] = {}
        self.current: Heuristic
        self.step = 1  # by how much the next solution is asked to be better
        self.long_branch: list[Any] = []
        self.long_work = 0
        self.neighbourhoods: Neighbourhoods | None = None
        self.order = Bandit(self.value_orders(), random.Random(options.seed + rank))

    def value_orders(self) -> Sequence[tuple[int, bool]]:
        name = self.options.values
        return IMPROVING if name == "auto" else [(ORDERS.get(name, MIN_FIRST), name == "saved")]

    def improving(self) -> bool:
        return self.problem.objective >= 0 and self.values.has_saved

    def __iter__(self) -> Iterator[None]:
        self.mac.record_nogoods()
        self.values.splitting = self.problem.net.adaptive = True
        for round_ in count():
            budget = int(max(FIRST_TURN, WORK_PER_VARIABLE * len(self.problem.tiers)) * GROWTH**round_)
            for place in range(len(ROTATION)):
                self.choose(round_, place)
                if not (yield from self.restarts(budget, round_)) or not (yield from self.improve(budget)):
                    return
            if self.options.restarts == "auto" and not self.rank and not (yield from self.long_run(budget)):
                return

    def use(self, name: str, flat: bool) -> None:
        """With `flat`, auxiliary variables compete with the declared ones."""
        if (name, flat) not in self.heuristics:
            tiers = [NEVER if tier == NEVER else ORDINARY for tier in self.problem.tiers] if flat else None
            self.heuristics[name, flat] = self.problem.heuristic(name, tiers)
        self.current = self.heuristics[name, flat]
        self.mac.use(self.current)

    def choose(self, round_: int, place: int) -> None:
        """Set the heuristics of a turn."""
        turn, seed = len(ROTATION) * round_ + place + self.rank, self.options.seed
        self.use(ROTATION[turn % len(ROTATION)], (round_ + self.rank) % 3 == 1)
        if turn or seed:
            self.current.shake(0.5, (seed * 1_000_003 + self.rank * 1009 + turn) % 2**64)
        self.mac.last_conflict = True
        if self.options.values != "auto":
            self.order_values(self.options.values)
        elif self.problem.objective >= 0:  # until there is a solution, any will do
            self.values.order, self.values.saving = (LEANING, AGAINST, RANDOM, IMPACT, LEANING)[turn % 5], True
        else:
            self.values.order = (LEANING, LEANING, MAX_FIRST, LEANING, RANDOM)[turn % 5]
            self.values.saving = self.mac.saves_deepest = turn % 3 == 1
            self.mac.deepest = 0

    def restarts(self, budget: int, round_: int) -> Turn:
        end, policy = self.limits.work + budget, self.options.restarts
        series = (int(FIRST_CUTOFF * 1.2 ** (round_ + run)) for run in count()) if policy == "auto" else cutoffs(policy)
        for cutoff in series:
            start, bound = self.limits.work, self.mac.bound
            if improving := self.improving():
                self.values.order, self.values.saving = self.order.choose()
            self.ask_for_more()
            if (yield from self.run(cutoff)) not in (CUT_OFF, SOLUTION):
                return False
            if improving:
                self.order.reward(abs(self.mac.bound - bound), self.limits.work - start)
            self.restart()
            if self.limits.work >= end:
                break
        return True

    def long_run(self, budget: int) -> Turn:
        """Take up the branch where the last round left it, or start afresh if that one was hopeless."""
        self.use(ROTATION[0], False)
        self.mac.last_conflict = self.mac.saves_deepest = False
        if self.options.values == "auto":
            self.values.order, self.values.saving = LEANING, self.problem.objective >= 0
        start, in_sight = self.limits.work, False
        self.mac.follow(self.long_branch)
        while self.limits.work - start < budget * (LONG_TURNS if in_sight else 1):
            if (yield from Strategy.run(self, 4 * FIRST_CUTOFF)) != CUT_OFF:
                return False
            done, spent = self.mac.progress(), self.long_work + self.limits.work - start
            in_sight = spent * (1 - done) < PATIENCE * done * self.limits.work
        self.long_branch, self.long_work = (self.mac.branch(), spent) if in_sight else ([], 0)
        self.restart(record=not in_sight)
        return True

    def improve(self, budget: int) -> Turn:
        if not self.improving():
            return True
        if self.neighbourhoods is None:
            from cspsolver.search.lns import Neighbourhoods

            self.neighbourhoods = Neighbourhoods(self, self.options.seed + self.rank)
        return (yield from self.neighbourhoods.take_turn(budget))

    def run(self, failures: int) -> Generator[None, None, int]:
        """With an objective, a run also ends after a streak of solutions, so that the next can ask for more."""
        streak = 0
        self.values.impact_until = self.limits.work + max(IMPACT_WORK, self.limits.work // 4)
        while (status := self.mac.run(failures)) == SOLUTION:
            yield
            streak += 1
            if streak >= (1 if self.step > 1 else 4) and not self.mac.floor:
                self.step = 2 * self.step
                return SOLUTION
        self.step = self.step if self.mac.floor else max(1, self.step // 8)
        self.complete = status == EXHAUSTED and not self.mac.floor
        return status

    def ask_for_more(self) -> None:
        """While solutions come easily, make a larger improvement the first decision."""
        if self.step > 1 and self.mac.settle():
            z = self.problem.objective
            low, high = self.problem.net.d.bounds(z)
            self.step = max(1, min(self.step, (high - low) // 2))
            wanted = (-(2**62), high - self.step) if self.problem.minimize else (low + self.step, 2**62)
            self.mac.follow([((z, *wanted, True), True, 2)] if low < high else [])

    def restart(self, record: bool = True) -> bool:
        changed = super().restart(record)
        if changed:
            self.mac.use(self.current)
        return changed
