"""guard => y = x + offset. GAC; on bounds where a variable is wide.

The guard is a literal, or None for one that always holds. It is made false when the two domains no longer meet.
"""

from typing import Any

import cython
from cython import bint, cfunc, nogil
from cython.cimports.cspsolver.network.bits import i64
from cython.cimports.cspsolver.network.domains import DOMAIN, Domains
from cython.cimports.cspsolver.network.explanation import Explanation
from cython.cimports.cspsolver.network.literal import CLiteral, decide, is_false, is_true, read_literal
from cython.cimports.cspsolver.network.propagator import FAST, Propagator
from cython.cimports.cspsolver.propagators.apart import cite_apart
from cython.cimports.cspsolver.propagators.overlap import follow, overlaps
from cython.cimports.cspsolver.propagators.polling import hasten_poll

from cspsolver.network.literal import Literal


@cython.final
@cython.cclass
class Equal(Propagator):
    offset: i64
    guard: CLiteral

    def __init__(self, d: Domains, x: int, y: int, offset: int, guard: Any = None) -> None:
        self.offset = offset
        read_literal(cython.address(self.guard), guard)
        self.watch(d, [x, y] if guard is None else [x, y, guard[0]], DOMAIN, FAST)

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        x, y, guard = self.xs[0], self.xs[1], cython.address(self.guard)
        hasten_poll(d, d.capacity(x) + d.capacity(y))
        if is_true(d, guard):
            return follow(d, x, y, self.offset) and follow(d, y, x, -self.offset)
        if is_false(d, guard):
            return self.entail(d)
        return overlaps(d, x, y, self.offset) or decide(d, guard, False)

    @cfunc
    @nogil
    def explain(self, d: Domains, why: Explanation) -> bint:
        if not why.is_true(cython.address(self.guard)):
            return False
        why.cite_literal(cython.address(self.guard), True)
        return cite_apart(why, self.xs[0], self.xs[1], self.offset)

    def shape(self, d: Domains) -> object:
        from cspsolver.network import shapes

        guard = Literal(self.guard.x, self.guard.low, self.guard.high, self.guard.inside) if self.guard.x >= 0 else None
        return shapes.Sum(self.scope()[:2], [-1, 1], self.offset, self.offset, guard)
