"""The default strategy: heuristics take turns, with restarts, nogoods, last conflict and solution saving.

A turn is a budget of work, which grows from round to round. Within it, runs are cut off after more and more failures.
A run that has refuted enough of its tree to be worth finishing is not cut off, since restarts can lose badly on
unsatisfiable instances. With an objective, large neighbourhood search gets turns of its own.
"""

from collections.abc import Generator, Iterator
from itertools import count

from cspsolver.options import Options
from cspsolver.search.heuristic import Heuristic
from cspsolver.search.mac import CUT_OFF, EXHAUSTED, SOLUTION
from cspsolver.search.problem import NEVER, ORDINARY, Problem
from cspsolver.search.strategy import Strategy, cutoffs
from cspsolver.search.values import IMPACT, LEANING, MAX_FIRST, RANDOM

ROTATION = ("dom/wdeg", "frba/dom", "cacd", "pick/dom")
FIRST_TURN = 4_000_000  # work
WORK_PER_VARIABLE = 2000  # the least for a first turn
FIRST_CUTOFF = 10  # failures
GROWTH = 1.5
PATIENCE = 6  # a run goes on if finishing it should take at most this many times all the work so far


class Auto(Strategy):
    def __init__(self, problem: Problem, options: Options, rank: int = 0) -> None:
        super().__init__(problem, options)
        self.rank = rank  # in a portfolio
        self.description = "restarts over " + ", ".join(ROTATION)
        self.heuristics: dict[tuple[str, bool], Heuristic] = {}
        self.current: Heuristic
        self.step = 1  # by how much the next solution is asked to be better

    def __iter__(self) -> Iterator[None]:
        mac, optimising = self.mac, self.problem.objective >= 0
        mac.record_nogoods()
        mac.last_conflict = self.values.splitting = self.problem.net.adaptive = True
        neighbourhoods = None
        for turn in count():
            round_, place = divmod(turn, len(ROTATION))
            budget = int(max(FIRST_TURN, WORK_PER_VARIABLE * len(self.problem.tiers)) * GROWTH**round_)
            self.choose(ROTATION[(place + self.rank) % len(ROTATION)], round_ + self.rank, turn)
            if not (yield from self.take_turn(budget, round_)):
                return
            if optimising and self.values.has_saved:
                if neighbourhoods is None:
                    from cspsolver.search.lns import Neighbourhoods

                    neighbourhoods = Neighbourhoods(self, self.options.seed + self.rank)
                if not (yield from neighbourhoods.take_turn(budget)):
                    return

    def choose(self, name: str, round_: int, turn: int) -> None:
        """Set the heuristics of a turn. Odd rounds let auxiliary variables compete with the declared ones."""
        key = name, round_ % 2 == 1
        if key not in self.heuristics:
            tiers = [NEVER if tier == NEVER else ORDINARY for tier in self.problem.tiers] if key[1] else None
            self.heuristics[key] = self.problem.heuristic(name, tiers)
        self.current = self.heuristics[key]
        if turn or self.rank or self.options.seed:
            self.current.shake(0.5, (self.options.seed * 1_000_003 + self.rank * 1009 + turn) % 2**64)
        self.mac.use(self.current)
        if self.options.values != "auto":
            self.order_values(self.options.values)
        elif self.problem.objective >= 0:
            self.values.saving = True
            self.values.order = IMPACT if (turn + round_) % 2 else LEANING
        else:
            self.values.order = (LEANING, LEANING, MAX_FIRST, LEANING, RANDOM)[(turn + self.rank) % 5]
            self.values.saving = self.mac.saves_deepest = turn % 3 == 1
            self.mac.deepest = 0

    def take_turn(self, budget: int, round_: int) -> Generator[None, None, bool]:
        """False when search is over."""
        end = self.limits.work + budget
        policy = self.options.restarts
        series = (
            (int(FIRST_CUTOFF * 1.2**round_ * 1.2**run) for run in count()) if policy == "auto" else cutoffs(policy)
        )
        for cutoff in series:
            start = self.limits.work
            self.ask_for_more()
            status = yield from self.run(cutoff)
            while status == CUT_OFF and self.worth_finishing(start):
                status = yield from self.run(cutoff)
            if status not in (CUT_OFF, SOLUTION):
                return False
            self.restart()
            if self.limits.work >= end:
                break
        return True

    def run(self, failures: int) -> Generator[None, None, int]:
        """With an objective, a run also ends after a streak of solutions, so that the next can ask for more."""
        streak = 0
        while (status := self.mac.run(failures)) == SOLUTION:
            yield
            streak += 1
            if streak >= (1 if self.step > 1 else 8) and not self.mac.floor:
                self.step = 2 * self.step
                return SOLUTION
        self.step = max(1, self.step // 8)
        self.complete = status == EXHAUSTED and not self.mac.floor
        return status

    def ask_for_more(self) -> None:
        """While solutions come easily, make a larger improvement the first decision."""
        if self.step > 1 and self.mac.settle():
            z = self.problem.objective
            low, high = self.problem.net.d.bounds(z)
            self.step = max(1, min(self.step, (high - low) // 2))
            if low < high:
                self.mac.decide_first(
                    z, *((-(2**62), high - self.step) if self.problem.minimize else (low + self.step, 2**62))
                )

    def worth_finishing(self, start: int) -> bool:
        done = self.mac.progress()
        return (self.limits.work - start) * (1 - done) < PATIENCE * done * self.limits.work

    def restart(self) -> bool:
        changed = super().restart()
        if changed:
            self.mac.use(self.current)
        return changed
