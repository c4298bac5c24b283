"""The clauses, learned and given, with two watched literals each (Moskewicz et al. 2001).

Clauses lie end to end in one array, and a clause is known by its place there. A watcher carries a blocker, so that most
visits never read the clause (Chu, Harwood and Stuckey 2009), and the search for a new watch goes round from where it
last ended (Gent 2013).

Invariant: the first two literals of a clause are watched. At the fixed point, one is false only if the clause has a
true literal that was decided no later. Backtracking keeps that so.
"""

import cython
from cython import address, bint, cast, sizeof
from cython.cimports.cspsolver.learning.literals import FAILS, HOLDS, Literals
from cython.cimports.cspsolver.learning.store import (
    GIVEN,
    HEADER,
    NO_CLAUSE,
    Watcher,
    Watchers,
    p_Watcher,
    p_Watchers,
    prefetch,
)
from cython.cimports.cspsolver.network.arena import pp_void
from cython.cimports.cspsolver.network.bits import i32, i64, p_i32
from cython.cimports.cspsolver.network.domains import Domains
from cython.cimports.cspsolver.network.log import CLAUSE
from cython.cimports.cspsolver.network.propagator import Propagator
from cython.cimports.libc.stdlib import free, realloc
from cython.cimports.libc.string import memcpy

from cspsolver.network import tuning as network_tuning

MOST_CELLS = cython.declare(i64, 2**31 - 1)  # A place is a 32-bit number.
MOST_GLUE = cython.declare(i32, 2**15 - 1)
LITERAL_WORK = cython.declare(
    i64, 3
)  # The work counted for a literal that became false, and for a clause that is read.
CLAUSE_WORK = cython.declare(i64, 4)


class Store(Propagator):
    """The network runs it before anything else whenever the log has grown, so it watches no variable."""

    def __init__(self, d: Domains) -> None:
        self.d, self.literals = d, Literals(d)
        self.cells = self.lists = cython.NULL
        self.length = self.cell_room = self.list_room = 0
        self.learned = self.learned_cells = 0
        self.failed = NO_CLAUSE
        self.condense_at = network_tuning.LONGEST_LOG

    def __dealloc__(self) -> None:
        # The lists are too many and too small for the arena. Their table is here too, as the arena may be gone by now.
        for literal in range(self.list_room):
            free(self.lists[literal].items)
        free(self.lists)

    def _grow_list(self, watchers: p_Watchers) -> bint:
        room = watchers.room + watchers.room // 2 + 4
        items = realloc(watchers.items, room * sizeof(Watcher))
        if not items:
            self.d.limits.starve()
            return False
        watchers.items, watchers.room = cast(p_Watcher, items), room
        return True

    def attach(self, place: i32) -> None:
        literals = self.members(place)
        tagged = ~place if self.at(place).size == 2 else place
        self.add_watcher(literals[0], literals[1], tagged)
        self.add_watcher(literals[1], literals[0], tagged)

    def keep(self, literals: p_i32, size: i32, glue: i32) -> i32:
        """Store a clause of two literals or more, and watch the first two. NO_CLAUSE if memory is out."""
        place, end, wanted = self.length, self.length + HEADER + size, 2 * self.literals.atom_room
        if wanted > self.list_room:
            lists = cast(p_Watchers, realloc(self.lists, wanted * sizeof(Watchers)))
            if lists:
                for literal in range(self.list_room, wanted):
                    lists[literal].items, lists[literal].count, lists[literal].room = cython.NULL, 0, 0
                self.lists, self.list_room = lists, wanted
        cells = cast(pp_void, address(self.cells))
        if (
            wanted > self.list_room
            or end > MOST_CELLS
            or not self.d.arena.reserve(cells, address(self.cell_room), end, 4)
        ):
            self.d.limits.starve()
            return NO_CLAUSE
        self.length = end
        clause = self.at(place)
        clause.size, clause.resume, clause.glue, clause.life, clause.told = size, 2, min(glue, MOST_GLUE), 0, False
        memcpy(self.members(place), literals, size * sizeof(i32))
        self.attach(place)
        if glue != GIVEN:
            self.learned += 1
            self.learned_cells += HEADER + size
        return place

    def propagate(self, d: Domains) -> bint:
        """Unit propagation. On a failure, `failed` is the clause whose literals are all false."""
        self.literals.sync()
        if d.log.count >= self.condense_at:
            if d.depth:
                d.log.condense()
                self.condense_at = max(self.condense_at, 2 * cast(i64, d.log.count))
                self.literals.sync()
            else:
                d.fold_log()
        d.source = CLAUSE
        while self.literals.head < self.literals.length:
            false_literal = self.literals.trail[self.literals.head] ^ 1
            self.literals.head += 1
            d.limits.work += LITERAL_WORK
            if false_literal < self.list_room and self.lists[false_literal].count and not self._visit(false_literal):
                return False
        return True

    def _visit(self, false_literal: i32) -> bint:
        truth, watchers = self.literals.truth, self.lists + false_literal
        reading = writing = watchers.items
        end, work = reading + watchers.count, cast(i64, watchers.count)
        alive: bint = True
        # Fetch the clauses into the cache early. A binary one is never read: fetching cell 0 instead saves a branch.
        for k in range(watchers.count):
            prefetch(self.cells + max(reading[k].place, 0))
        while reading != end:
            watcher = writing[0] = reading[0]
            reading += 1
            writing += 1
            if truth[watcher.blocker] == HOLDS:
                continue
            other, place = watcher.blocker, ~watcher.place
            if watcher.place >= 0:
                place, literals = watcher.place, self.members(watcher.place)
                other = writing[-1].blocker = literals[0] ^ literals[1] ^ false_literal
                work += CLAUSE_WORK
                if truth[other] == HOLDS:
                    continue
                clause = self.at(place)
                k, size = clause.resume, clause.size
                while k < size and truth[literals[k]] == FAILS:
                    k += 1
                work += (k - clause.resume) >> 2
                if k == size:
                    k = 2
                    while k < clause.resume and truth[literals[k]] == FAILS:
                        k += 1
                    work += k >> 2
                    k = size if k == clause.resume else k
                if k < size:
                    clause.resume, found = k, literals[k]
                    if truth[found] == HOLDS:
                        writing[-1].blocker = found
                    else:
                        literals[0], literals[1], literals[k] = other, found, false_literal
                        self.add_watcher(found, other, place)
                        writing -= 1
                    continue
            if truth[other] == FAILS:
                self.failed, alive = place, False
                break
            self.d.detail = place
            prefetch(self.lists[other ^ 1].items)  # That list is visited soon.
            self.literals.make_true(other)
        while reading != end:
            writing[0] = reading[0]
            reading += 1
            writing += 1
        watchers.count = writing - watchers.items
        self.d.limits.work += work
        return alive
