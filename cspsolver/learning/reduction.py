"""Forgetting learned clauses, so that propagation stays quick and memory levels off.

The glue of a clause, or LBD, is the number of levels among its literals: the fewer, the more often it helps (Audemard
and Simon 2009). There are three tiers (Oh 2015). Those of the least glue stay. Those of the middle tier outlast two
reductions after their last use, and the others one. Of the clauses that nothing protects, a share goes, the largest
glue and the oldest first. If the store is over its size, protected clauses go too, in that order, until it is half
full.

A reduction runs at the root, where no clause is the reason of a change. It also takes out what the root has decided.
In a very small store, search could then learn and forget the same clauses for ever. So the store may always hold one
clause for each time that it has been over its size.
"""

import cython
from cython import cast, sizeof
from cython.cimports.cspsolver.learning.literals import FAILS, HOLDS
from cython.cimports.cspsolver.learning.store import GIVEN, HEADER, Store, p_Clause
from cython.cimports.cspsolver.network.bits import i32, i64
from cython.cimports.libc.stdlib import free
from cython.cimports.libc.string import memmove

from cspsolver.learning import tuning

GLUE_RANKS = cython.declare(i32, 128)  # Any larger glue ranks as the last of these.


class Reduction:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.interval, self.growth = tuning.FIRST_REDUCTION, tuning.REDUCTION_GROWTH
        self.most_growth = tuning.MOST_REDUCTION_GROWTH
        self.most_cells = tuning.LARGEST_STORE // sizeof(i32)
        self.dropped_share = tuning.DROPPED_SHARE
        self.kept_glue, self.middle_glue = tuning.KEPT_GLUE, tuning.MIDDLE_GLUE
        self.count = self.due_at = 0
        self.forced = 0  # How many of the reductions came early, because the store was over its size.
        self.sizes = store.d.arena.longs(2 * GLUE_RANKS)  # By rank: how many cells the clauses take.

    def _rank(self, clause: p_Clause) -> i32:
        """The higher, the sooner it goes. Protected clauses rank below GLUE_RANKS."""
        protected: cython.bint = clause.life > 0 or clause.glue <= self.kept_glue
        return min(clause.glue, GLUE_RANKS - 1) + (0 if protected else GLUE_RANKS)

    def _simplify(self, place: i32) -> i32:
        """Move the open literals of a clause to its front, and count them. None is kept if one is true."""
        literals, truth = self.store.members(place), self.store.literals.truth
        size: i32 = 0
        for k in range(self.store.at(place).size):
            if truth[literals[k]] == HOLDS:
                return 0
            literals[size] = literals[k]
            size += truth[literals[k]] != FAILS
        return size

    def run(self) -> None:
        """At the fixed point of the root."""
        self.store.literals.sync()
        self.forced += self.store.learned_cells > self.most_cells
        sizes, unprotected = self.sizes, cast(i64, 0)
        for rank in range(2 * GLUE_RANKS):
            sizes[rank] = 0
        place: i32 = 0
        while place < self.store.length:
            clause = self.store.at(place)
            if clause.glue != GIVEN:
                sizes[self._rank(clause)] += HEADER + clause.size
                unprotected += HEADER + clause.size if self._rank(clause) >= GLUE_RANKS else 0
            place += HEADER + clause.size
        to_drop: i64 = max(cast(i64, self.dropped_share * unprotected), self.store.learned_cells - self.most_cells // 2)
        for rank in range(2 * GLUE_RANKS - 1, -1, -1):  # From here on, `sizes` is how much of each rank is to go.
            sizes[rank] = min(sizes[rank], to_drop)
            to_drop -= sizes[rank]

        for literal in range(self.store.list_room):
            watchers = self.store.lists + literal
            if watchers.room > 2 * watchers.count + 16:  # Else every list would keep the most room it ever needed.
                free(watchers.items)
                watchers.items, watchers.room = cython.NULL, 0
            watchers.count = 0
        self.store.d.limits.work += self.store.list_room + self.store.length
        place, end = 0, self.store.length
        self.store.length = self.store.learned = self.store.learned_cells = 0
        while place < end:
            clause, source = self.store.at(place), place
            place += HEADER + clause.size
            if clause.glue != GIVEN and sizes[self._rank(clause)] > 0:
                sizes[self._rank(clause)] -= HEADER + clause.size
                continue
            size = self._simplify(source)
            if not size:
                continue
            clause.size, clause.resume, clause.life = size, 2, max(clause.life - 1, 0)
            if clause.glue != GIVEN:
                self.store.learned += 1
                self.store.learned_cells += HEADER + size
            target: i32 = self.store.length
            memmove(self.store.at(target), clause, (HEADER + size) * sizeof(i32))
            self.store.length += HEADER + size
            self.store.attach(target)
            for k in range(size):
                self.store.literals.atoms[self.store.members(target)[k] >> 1].needed = True
        self.store.literals.collect()
        self.count += 1
        self.due_at = self.store.learned + min(self.count * self.growth, self.most_growth)
