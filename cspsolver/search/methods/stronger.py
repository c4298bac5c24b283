"""Stronger consistencies as a method of `auto`: SAC, then sCDC, then sDC, a turn at a time.

This is the paper's lesson that strong preprocessing pays on hard instances, applied once search has shown that the
instance is hard. The singleton checks begin with the variables where search fails most. A turn that runs out of work
stops soundly, and the next goes on from the same variable.

The constraints that sDC adds slow every node, so those that go for long without causing a failure are dropped again.
That is sound, since every solution of the remaining constraints is still a solution of the instance.

The checks run without the learned clauses. While clause learning leads they get little work, so joining the two gains
less than it costs.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Protocol

from cspsolver.consistency.dual import LEARN_FULL, LEARN_NOTHING, LEARN_PART, Dual
from cspsolver.search import tuning
from cspsolver.search.methods.method import Progress, Turn
from cspsolver.search.problem import Problem

LEVELS = {"SAC": LEARN_NOTHING, "sCDC": LEARN_PART, "sDC": LEARN_FULL}


class Ledger(Protocol):
    """Where the run keeps its account of preprocessing."""

    def values_left(self) -> int: ...

    def preprocessing(self, values_before: int, forbids_pairs: bool) -> AbstractContextManager[None]: ...

    def note(self, text: str) -> None: ...


class StrongerConsistencies:
    def __init__(self, problem: Problem, searched: Callable[[], int], ledger: Ledger) -> None:
        """`searched` gives the work of search so far."""
        self.net, self.declared = problem.net, problem.declared
        self.searched = searched
        self.ledger = ledger
        self.levels = list(LEVELS)  # Those that have not reached their fixed point.
        self.dual: Dual | None = None  # The first of them, if it has begun.
        self.trial_ends: int | None = None  # The work of search at which the added constraints are judged.

    def take_turn(self, work: float) -> Turn:
        yield from ()  # A turn is a generator, though this method finds no solutions.
        self._drop_idle_constraints()
        if not self.levels:
            return Progress.IDLE
        arcs = self.net.arcs
        values, pairs = self.ledger.values_left(), arcs.forbidden
        with self.ledger.preprocessing(values, forbids_pairs=True):
            self._enforce(int(work))
        lost_values, lost_pairs = self.ledger.values_left() < values, arcs.forbidden > pairs
        # sDC nearly always finds pairs, useful or not, so they count as progress only before it.
        advanced = lost_values or (lost_pairs and len(self.levels) > 1)

        if arcs.added > tuning.MOST_ADDED_CONSTRAINTS:
            self.levels = []
        if lost_pairs and not self.net.wiped_out:
            arcs.pack()
            if arcs.added and self.trial_ends is None:
                self.trial_ends = tuning.ADDED_CONSTRAINTS_TRIAL * self.searched()
        return Progress.ADVANCED if advanced else Progress.STALLED

    def start_again(self) -> None:
        """After new constraints, earlier fixed points no longer hold. SAC is not repeated, since sCDC includes it."""
        if "SAC" not in self.levels:
            self.levels = ["sCDC", "sDC"]
        self.dual = None

    def _enforce(self, work: int) -> None:
        limits = self.net.limits
        end = limits.work + work
        limits.resume(work)
        while self.levels and limits.work < end and self.net.enforce():
            if self.dual is None:
                self.dual = Dual(self.net, self.declared, LEVELS[self.levels[0]])
                self.dual.set_order(sorted(range(self.declared), key=self.net.failures_around, reverse=True))
            self.ledger.note(f"auto pre {self.levels[0]}")
            if not self.dual.enforce():
                return
            self.levels.pop(0)
            self.dual = None

    def _drop_idle_constraints(self) -> None:
        if self.trial_ends is None or self.searched() < self.trial_ends:
            return
        self.trial_ends = None
        if self.net.arcs.drop_idle():
            self.net.arcs.pack()
            self.ledger.note("auto pre dropped the idle constraints of sDC")
