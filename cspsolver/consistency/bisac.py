"""Bidirectional SAC (Bessiere and Debruyne 2008).

(x, a) must survive its singleton check even without the values whose own checks delete it. A round runs every check
once, files each outcome under the variables it narrowed, and then tests each value against its file. Outcomes only
shrink as values go, so stale ones are sound; rounds go on until one removes nothing.
"""

import cython
from cython import bint, cast, cfunc, nogil
from cython.cimports.cspsolver.consistency.singleton import Singleton
from cython.cimports.cspsolver.network.bits import i32, i64, p_i64, p_u64, test_bit

from cspsolver.consistency import Job


@cython.final
@cython.cclass
class BiSac(Singleton):
    entries: p_u64  # each: the next entry of the same file, y, b, and what GAC(P|y=b) leaves of the variable
    used: i64
    room: i64
    files: p_i64
    filing: bint  # the first half of a round

    @cfunc
    @nogil
    def file(self, y: i32, b: i32) -> cython.void:
        length = self.describe(y, False, self.record)
        if self.used + 3 * length > self.room:
            self.room = 2 * (self.used + 3 * length)
            entries = self.d.arena.enlarge(self.entries, 8 * self.used, 8 * self.room)
            if not entries or self.d.arena.size > self.arcs.memory_limit:
                self.arcs.full = True
            if not entries:
                return
            self.entries = cast(p_u64, entries)
        at = self.record
        while at < self.record + length:
            x, entry = cast(i32, at[0]), self.entries + self.used
            entry[0], entry[1], entry[2], self.files[x] = self.files[x], y, b, self.used
            for w in range(self.d.width(x)):
                entry[3 + w] = at[1 + w]
            self.used += 3 + self.d.width(x)
            at += 1 + self.d.width(x)

    @cfunc
    @nogil
    def survives(self, x: i32, a: i32) -> bint:
        self.d.push()
        alive, at = self.d.assign_index(x, a), self.files[x]
        while alive and at:
            entry = self.entries + at
            alive = test_bit(entry + 3, a) or self.d.remove_index(entry[1], entry[2])
            at = entry[0]
            self.d.limits.work += 2
        return alive and self.net.propagate()

    @cfunc
    @nogil
    def passes(self, x: i32, a: i32) -> bint:
        if self.arcs.full:
            return True
        alive = self.assume(x, a) if self.filing else self.survives(x, a)
        if alive and self.filing:
            self.file(x, a)
        self.d.pop()
        return alive

    @cfunc
    @nogil
    def run_round(self) -> bint:
        self.used = 1
        for x in range(self.declared):
            self.files[x] = 0
        for step in range(2):
            self.filing = step == 0
            for x in range(self.declared):
                if self.checkable(x) and self.sift(x) and not self.settle(x):
                    return False
                if self.arcs.full or self.d.limits.halted:
                    return False
        return True

    def enforce(self) -> None:
        self.files = self.d.arena.longs(self.declared)
        before = None
        while before != (now := self.d.export().tobytes()) and self.run_round():
            before = now
        self.d.arena.release(self.entries)


def bisac(job: Job) -> None:
    BiSac(job.net, job.declared).enforce()
