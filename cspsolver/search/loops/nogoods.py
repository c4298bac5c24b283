"""Nogoods from restarts (Lecoutre, Sais, Tabary and Vidal 2007): sets of decisions that cannot all hold.

Once all the literals of a nogood but one are true, the last is made false. To notice that cheaply, a nogood watches
only its first two literals, and when one becomes true it swaps in another that is not.
Invariant: neither watched literal is true, unless the other one is false.

The watchers are in linked lists. Those of a bound are listed by variable. Those of x = v are in a hash table, so that
fixing x meets few watchers of its other values.
"""

import cython
from cython import bint, cast, sizeof
from cython.cimports.cspsolver.network.bits import i32, i64, u64
from cython.cimports.cspsolver.network.domains import BOUNDS, FIXED, Domains
from cython.cimports.cspsolver.network.literal import CLiteral, decide, is_false, is_true, p_Literal
from cython.cimports.cspsolver.network.propagator import FAST, Propagator
from cython.cimports.cspsolver.search.loops.nogoods import Watcher, p_Watcher

from cspsolver.network.literal import Literal
from cspsolver.search import tuning

HASH_FACTOR = cython.declare(u64, 40503)  # 2**16 over the golden ratio, which spreads neighbouring variables apart.
VISIT_WORK = cython.declare(i64, 6)


class Nogoods(Propagator):
    def __init__(self, d: Domains) -> None:
        self.watch(d, range(d.count), FIXED, FAST)
        self.advised = True
        self.weight = 0  # Heuristics ignore it, since its scope is every variable.
        self.watchers, self.count, self.room, self.stored = cython.NULL, 0, 0, 0
        self.buckets = 1 << min(16, (32 * self.n).bit_length())
        self.heads = d.arena.ints(self.n + self.buckets)  # A list for each variable, and then the hash table.
        for k in range(self.n + self.buckets):
            self.heads[k] = -1
        # A stack of the variables whose watchers are to be visited, and by variable whether it is on the stack.
        self.pending, self.listed, self.pending_count = d.arena.ints(self.n), d.arena.ints(self.n), 0
        # Search splits only large domains by bounds, so a small one need not wake this until it is fixed.
        self.on_bounds = d.arena.copy_ints([not 0 < d.capacity(x) <= 64 for x in range(self.n)])

    def add(self, d: Domains, literals: p_Literal, length: i32) -> bint:
        """Add a nogood at the root, without its literals that are already true. False if no solution is left."""
        unknown = 0
        for i in range(length):
            if is_false(d, literals + i):
                return True
            unknown += not is_true(d, literals + i)
        if not unknown:
            return False
        if unknown > 1 and self.stored > tuning.MOST_NOGOOD_LITERALS:
            return True
        kept, unknown = cast(p_Literal, d.arena.take(unknown * sizeof(CLiteral))), 0
        for i in range(length):
            if not is_true(d, literals + i):
                kept[unknown] = literals[i]
                unknown += 1
        if unknown == 1:
            return decide(d, kept, False)
        if self.count == self.room:
            room = 2 * self.room + 64
            watchers = d.arena.enlarge(self.watchers, self.count * sizeof(Watcher), room * sizeof(Watcher))
            if not watchers:
                raise MemoryError
            self.watchers, self.room = cast(p_Watcher, watchers), room
        self.stored += unknown
        kept[0], kept[unknown - 1] = kept[unknown - 1], kept[0]  # The deepest decision is the last to hold again.
        for _ in range(2):
            self.watchers[self.count].literals, self.watchers[self.count].length = kept, unknown
            self.link(self.count)
            self.count += 1
        return True

    def as_clauses(self, d: Domains) -> list[list[Literal]]:
        """The constraints imply the nogoods, and a search that learns has better clauses of its own."""
        return []

    def link(self, watcher: i32) -> None:
        """Put a watcher on the list of its literal."""
        literal = self.watchers[watcher].literals + (watcher & 1)
        k = self.bucket(literal.x, literal.low) if literal.low == literal.high else literal.x
        self.watchers[watcher].next, self.heads[k] = self.heads[k], watcher

    def bucket(self, x: i32, value: i64) -> i32:
        return self.n + ((cast(u64, x) * HASH_FACTOR + cast(u64, value)) & (self.buckets - 1))

    def concerns(self, d: Domains, x: i32) -> bint:
        """Whether a watched literal on x may have become true."""
        return self.heads[x] >= 0 or (d.fixed(x) and self.heads[self.bucket(x, d.min(x))] >= 0)

    def wakes_on(self, i: i32) -> i32:
        return BOUNDS if self.on_bounds[i] else FIXED

    def advise(self, d: Domains, i: i32) -> bint:
        if not self.concerns(d, i):
            return False
        if not self.listed[i]:
            self.listed[i], self.pending[self.pending_count] = True, i
            self.pending_count += 1
        return True

    def visit(self, d: Domains, k: i32) -> bint:
        """Restore the invariant for the watchers of list k. After a failure, the rest are only linked again."""
        watcher, self.heads[k], alive = self.heads[k], -1, True
        while watcher >= 0:
            following, literals = self.watchers[watcher].next, self.watchers[watcher].literals
            own, other = literals + (watcher & 1), literals + 1 - (watcher & 1)
            d.limits.work += VISIT_WORK
            if alive and is_true(d, own) and not is_false(d, other):
                for i in range(2, self.watchers[watcher].length):
                    if not is_true(d, literals + i):
                        own[0], literals[i] = literals[i], own[0]
                        break
                else:
                    alive = decide(d, other, False)
            self.link(watcher)
            watcher = following
        return alive

    def propagate(self, d: Domains) -> bint:
        while self.pending_count:
            self.pending_count -= 1
            x = self.pending[self.pending_count]
            self.listed[x] = False
            if not self.visit(d, x) or (d.fixed(x) and not self.visit(d, self.bucket(x, d.min(x)))):
                return False
        return True
