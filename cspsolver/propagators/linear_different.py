"""guard => sum of coefficient * x != total. GAC.

Nothing follows until at most one variable is unfixed. That one then loses the value that would make the total.
"""

from collections.abc import Sequence
from typing import Any

import cython
from cython import bint, cfunc, nogil
from cython.cimports.cspsolver.network.bits import i32, i64, p_i64
from cython.cimports.cspsolver.network.domains import DOMAIN, FIXED, Domains
from cython.cimports.cspsolver.network.explanation import Explanation
from cython.cimports.cspsolver.network.literal import CLiteral, decide, is_false, is_true, read_literal
from cython.cimports.cspsolver.network.propagator import FAST, Propagator


@cython.final
@cython.cclass
class LinearDifferent(Propagator):
    terms: i32
    coefficients: p_i64
    total: i64
    guard: CLiteral

    def __init__(
        self, d: Domains, xs: Sequence[int], coefficients: Sequence[int], total: int, guard: Any = None
    ) -> None:
        self.terms, self.total = len(xs), total
        self.coefficients = d.arena.copy_longs(coefficients)
        read_literal(cython.address(self.guard), guard)
        self.watch(d, xs if guard is None else [*xs, guard[0]], FIXED, FAST)

    @cfunc
    @nogil
    def wakes_on(self, i: i32) -> i32:
        return DOMAIN if i == self.terms else FIXED

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        guard = cython.address(self.guard)
        if is_false(d, guard):
            return self.entail(d)
        rest, free = self.total, -1  # what the fixed terms leave of the total, and the one unfixed position
        for i in range(self.terms):
            if d.fixed(self.xs[i]):
                rest -= self.coefficients[i] * d.min(self.xs[i])
            elif free >= 0:
                return True
            else:
                free = i
        if free < 0:
            return rest != 0 or decide(d, guard, False)
        if rest % self.coefficients[free] or not is_true(d, guard):
            return True
        return d.remove(self.xs[free], rest // self.coefficients[free])

    @cfunc
    @nogil
    def explain(self, d: Domains, why: Explanation) -> bint:
        if not why.is_true(cython.address(self.guard)):
            return False
        why.cite_literal(cython.address(self.guard), True)
        rest = self.total
        for i in range(self.terms):
            if not why.fixed(self.xs[i]):
                return False
            why.cite_equal(self.xs[i], why.min(self.xs[i]))
            rest -= self.coefficients[i] * why.min(self.xs[i])
        return rest == 0
