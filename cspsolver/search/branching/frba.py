"""frba/dom: how often assigning a variable fails, plus a bonus that fades after a failure (Li et al. 2021)."""

from collections.abc import Sequence

import cython
from cython import bint, cast, cfunc, nogil
from cython.cimports.cspsolver.network.bits import i32, i64, p_i32, p_i64, u64
from cython.cimports.cspsolver.network.network import Network
from cython.cimports.cspsolver.search.branching.heuristic import Heuristic

RECENT = cython.declare(i32, 32)  # A power of two. Bonuses older than so many failures are too small to refresh.
LONG_AGO = 2**20  # The clock starts here, so that a variable that has never failed has next to no bonus.


@cython.final
@cython.cclass
class FailureRate(Heuristic):
    assignments: cython.p_double
    failures: cython.p_double
    failed_at: p_i64
    clock: i64  # It counts failures.
    recent: p_i32  # The variables of the latest failures, in a ring.

    def __init__(self, net: Network, tiers: Sequence[int]) -> None:
        super().__init__(net, tiers)
        self.assignments = cast(cython.p_double, self.d.arena.take(8 * self.count))
        self.failures = cast(cython.p_double, self.d.arena.take(8 * self.count))
        self.failed_at, self.recent, self.clock = self.d.arena.longs(self.count), self.d.arena.ints(RECENT), LONG_AGO
        for x in range(self.count):
            self.refresh(x)

    @cfunc
    @nogil
    def refresh(self, x: i32) -> cython.void:
        rate = (self.failures[x] + 0.5) / (self.assignments[x] + 1)  # An untried variable has one half.
        self.add_weight(x, rate + 1.0 / (self.clock - self.failed_at[x] + 1) - self.weights[x])

    def shake(self, kept: cython.double, seed: u64) -> None:
        for x in range(self.count):
            self.assignments[x] *= kept
            self.failures[x] *= kept
            self.refresh(x)
        Heuristic.shake(self, 1.0, seed)

    @cfunc
    @nogil
    def on_decision(self, x: i32, failed: bint) -> cython.void:
        self.assignments[x] += 1
        if failed:
            self.failures[x] += 1
            self.clock += 1
            for k in range(RECENT):
                self.refresh(self.recent[k])
            self.failed_at[x], self.recent[self.clock & (RECENT - 1)] = self.clock, x
        self.refresh(x)
