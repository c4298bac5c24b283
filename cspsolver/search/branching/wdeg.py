"""dom/wdeg (Boussemart et al. 2004) and dom/ddeg (Bessiere and Régin 1996).

The weight of an unfixed variable is the sum of the weights of its constraints that have another unfixed variable. A
constraint weighs one, plus under dom/wdeg the failures it caused. The sums are kept up to date as variables are seen
to be fixed or freed, in any order.
"""

from collections.abc import Sequence

import cython
from cython import bint, cast, cfunc, nogil
from cython.cimports.cspsolver.network.bits import i32, i64, p_i32, u64
from cython.cimports.cspsolver.network.domains import SPAN_SHIFT
from cython.cimports.cspsolver.network.network import Network
from cython.cimports.cspsolver.network.propagator import Propagator
from cython.cimports.cspsolver.search.branching.heuristic import Heuristic


@cython.final
@cython.cclass
class WeightedDegree(Heuristic):
    weighted: bint
    unfixed: p_i32  # By propagator: how many of its variables are unfixed.
    others: p_i32  # By propagator: the exclusive or of those variables, which is the last one when one is left.
    room: i32

    def __init__(self, net: Network, tiers: Sequence[int], weighted: bool) -> None:
        super().__init__(net, tiers)
        self.weighted, self.tracks_fixing = weighted, True

    def activate(self) -> None:
        if self.room < self.net.attached:
            self.room = self.net.attached
            self.unfixed, self.others = self.d.arena.ints(self.room), self.d.arena.ints(self.room)
        for k in range(self.room):
            self.unfixed[k] = self.others[k] = 0
        # The next choice sees each unfixed variable as newly freed, and so adds up its weight afresh.
        for x in range(self.count):
            self.fixed[x] = True
        super().activate()

    def shake(self, kept: float, seed: int) -> None:
        """The weights are the constraints', so they stay."""

    @cfunc
    @nogil
    def weight_of(self, weight: i64) -> cython.double:
        return weight if self.weighted else min(weight, 1)

    @cfunc
    @nogil
    def on_fixing(self, x: i32) -> cython.void:
        """Take the constraints of x out of the weights of its neighbours, or put them back."""
        star, watches, weights, dirty = self.net.arcs.stars + x, self.net.watches[x], self.weights, self.d.dirty
        sign = -1 if self.fixed[x] else 1
        own: cython.double = 0
        for i in range(star.degree):
            y, weight = star.arcs[i].y, self.weight_of(star.arcs[i].weight)
            if y < self.count:
                weights[y] += sign * weight
                # If y is unfixed, count the weight and mark y. A branch here would be hard to predict.
                own += weight * (1 - self.fixed[y])
                dirty[y >> 6] |= cast(u64, not self.fixed[y]) << (y & 63)
        for i in range(star.degree if self.count >> SPAN_SHIFT else 0):
            self.d.dirty_spans[star.arcs[i].y >> SPAN_SHIFT] = True
        for k in range(watches.count):
            p = cast(Propagator, watches.items[k].propagator).id
            weight = self.weight_of(cast(Propagator, watches.items[k].propagator).weight)
            if sign < 0:
                self.unfixed[p] -= 1
                self.others[p] ^= x
            if self.unfixed[p] == 1:
                self.add_weight(self.others[p], sign * weight)
            if sign > 0:
                own += weight * (self.unfixed[p] > 0)
                self.unfixed[p] += 1
                self.others[p] ^= x
        weights[x] = own
        self.d.limits.work += star.degree + 2 * watches.count

    @cfunc
    @nogil
    def on_failure(self) -> cython.void:
        if not self.weighted:
            return
        if self.net.culprit:
            self.blame(cast(Propagator, self.net.culprit))
            return
        x = self.net.arcs.failed_x
        y = self.net.arcs.arc(x, self.net.arcs.failed_arc).y
        if max(x, y) < self.count and not self.fixed[x] and not self.fixed[y]:
            self.add_weight(x, 1)
            self.add_weight(y, 1)

    @cfunc
    @nogil
    def blame(self, p: Propagator) -> cython.void:
        if p.weight and self.unfixed[p.id] > 1:
            for i in range(p.n):
                self.add_weight(p.xs[i], 1)
