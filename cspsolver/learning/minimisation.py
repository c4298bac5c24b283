"""Dropping the facts of a nogood that its other facts imply (Sörensson and Biere 2009).

A fact is implied if each fact of its reason is in the nogood, or is implied in turn. Outcomes are remembered.
Invariant: a fact is only ever derived from strictly older ones, so no two can be dropped on account of each other.
"""

import cython
from cython import address, bint, cast, sizeof
from cython.cimports.cspsolver.learning.facts import Facts
from cython.cimports.cspsolver.learning.reasons import Reasons
from cython.cimports.cspsolver.network.arena import pp_void
from cython.cimports.cspsolver.network.bits import i32, i64
from cython.cimports.cspsolver.network.explanation import Fact
from cython.cimports.cspsolver.network.log import BRANCH, CLAUSE, DECISION

from cspsolver.learning import tuning

MOST_STEPS = cython.declare(i32, 200)  # The depth of recursion, which uses the C stack.


class Minimisation:
    def __init__(self, facts: Facts, reasons: Reasons) -> None:
        self.d, self.log, self.facts, self.reasons, self.why = facts.d, facts.log, facts, reasons, reasons.why
        self.oldest, self.room = cython.NULL, 0  # By level: the time of the nogood's oldest fact, plus one; else 0.
        self.effort = tuning.MINIMISATION_EFFORT

    def shorten(self, spent: i64) -> None:
        """The nogood is in `why.facts`, and its first fact stays. `spent` is the work that finding it took."""
        oldest = cast(pp_void, address(self.oldest))
        if not self.d.arena.reserve(oldest, address(self.room), self.d.depth + 1, sizeof(i32)):
            return
        count, kept = self.why.count, 1
        self.end = self.d.limits.work + cast(i64, self.effort * spent)
        for k in range(1, count):
            time = self.why.facts[k].time
            depth = self.log.at(time).depth
            if not 0 < self.oldest[depth] <= time:
                self.oldest[depth] = time + 1
        for k in range(1, count):
            fact = self.why.facts[k]
            if not self._is_implied(fact, 0):
                self.why.facts[k], self.why.facts[kept] = self.why.facts[kept], fact
                kept += 1
        for k in range(1, count):
            self.oldest[self.log.at(self.why.facts[k].time).depth] = 0
        self.why.count = kept

    def _is_implied(self, fact: Fact, steps: i32) -> bint:
        change = self.log.at(fact.time)
        # Followed back, reasons end at the decision of their level, unless they meet an older fact of it first.
        if not 0 < self.oldest[change.depth] <= fact.time or self.facts.entries[fact.time].essential:
            return False
        if change.source == DECISION or change.source == BRANCH or steps > MOST_STEPS:
            return False
        if change.source != CLAUSE and self.d.limits.work > self.end:
            return False
        start = self.why.count
        self.reasons.of_fact(fact)
        implied: bint = True
        for k in range(start, self.why.count):
            cited = self.why.facts[k]
            if not self.facts.implies(cited, fact.time) and not self._is_implied(cited, steps + 1):
                implied = False
                break
        self.why.count = start
        if implied:
            self.facts.note_implied(fact)
        else:
            self.facts.meet(fact.time).essential = True
        return implied
