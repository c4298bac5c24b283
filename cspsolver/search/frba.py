"""frba/dom: how often assigning a variable fails, plus a bonus that fades after a failure (Li et al. 2021)."""

from collections.abc import Sequence

import cython
from cython import bint, cast, cfunc, nogil
from cython.cimports.cspsolver.network.bits import i32, i64, p_i32, p_i64, u64
from cython.cimports.cspsolver.network.network import Network
from cython.cimports.cspsolver.search.heuristic import Heuristic


@cython.final
@cython.cclass
class FailureRate(Heuristic):
    assignments: cython.p_double
    failures: cython.p_double
    failed_at: p_i64
    clock: i64
    recent: p_i32  # the variables of the latest failures; older bonuses are too small to be worth refreshing

    def __init__(self, net: Network, tiers: Sequence[int]) -> None:
        super().__init__(net, tiers)
        self.assignments = cast(cython.p_double, self.d.arena.take(8 * self.count))
        self.failures = cast(cython.p_double, self.d.arena.take(8 * self.count))
        self.failed_at, self.recent, self.clock = self.d.arena.longs(self.count), self.d.arena.ints(32), 2**20
        for x in range(self.count):
            self.refresh(x)

    @cfunc
    @nogil
    def refresh(self, x: i32) -> cython.void:
        rate = (self.failures[x] + 0.5) / (self.assignments[x] + 1)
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
            for k in range(32):
                self.refresh(self.recent[k])
            self.failed_at[x], self.recent[self.clock & 31] = self.clock, x
        self.refresh(x)
