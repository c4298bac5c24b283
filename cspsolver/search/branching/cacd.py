"""cacd: constraint weighting refined by current arity and current domains (Wattez et al. 2019).

A failure gives each unfixed variable of the constraint 1 / (their number * its domain size). Weights are kept by
variable, so they do not lapse when the rest of a constraint is fixed.
"""

import cython
from cython import bint, cast, cfunc, nogil
from cython.cimports.cspsolver.network.bits import i32
from cython.cimports.cspsolver.network.propagator import Propagator
from cython.cimports.cspsolver.search.branching.heuristic import Heuristic

REWARD = cython.declare(cython.double, 64.0)  # It stands for 1, and is scaled up because weights start at one.


@cython.final
@cython.cclass
class Cacd(Heuristic):
    @cfunc
    @nogil
    def on_failure(self) -> cython.void:
        if self.net.culprit:
            self.blame(cast(Propagator, self.net.culprit))
            return
        x = self.net.arcs.failed_x
        y = self.net.arcs.arc(x, self.net.arcs.failed_arc).y
        self.add_weight(x, REWARD / 2 / self.d.size(x))
        self.add_weight(y, REWARD / 2 / self.d.size(y))

    @cfunc
    @nogil
    def blame(self, p: Propagator) -> cython.void:
        if not p.weight:
            return
        future = 0
        for i in range(p.n):
            future += self.is_future(p.xs[i])
        for i in range(p.n):
            if self.is_future(p.xs[i]):
                self.add_weight(p.xs[i], REWARD / future / self.d.size(p.xs[i]))
        self.d.limits.work += 2 * p.n

    @cfunc
    @nogil
    def is_future(self, x: i32) -> bint:
        """Whether x was unfixed when the failing level began."""
        return not self.d.fixed(x) or self.d.at(x).now.depth == self.d.depth
