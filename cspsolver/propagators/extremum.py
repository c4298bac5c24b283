"""y = max(xs), or min(xs), to bounds consistency.

No x is above y, and y lies between the largest lower bound and the largest upper bound. When only one x can reach y,
it must. A minimum is the maximum of the negated values, which `low`, `high` and `narrow` see to.

A long list is read only when y's upper bound has moved. Otherwise there is nothing to do but raise y, as long as one x
reaches that bound and another reaches y at all. Those two are remembered, and looked for again when they fall short.
"""

from collections.abc import Sequence

import cython
from cython import address, bint, cfunc, nogil
from cython.cimports.cspsolver.network.bits import i32, i64, p_i32
from cython.cimports.cspsolver.network.domains import BOUNDS, Domains
from cython.cimports.cspsolver.network.explanation import Explanation
from cython.cimports.cspsolver.network.literal import far
from cython.cimports.cspsolver.network.log import ROOT
from cython.cimports.cspsolver.network.propagator import FAST, LINEAR, Propagator
from cython.cimports.cspsolver.propagators.citing import age
from cython.cimports.cspsolver.propagators.excess import cite_too_late

from cspsolver.propagators import tuning

LONGEST_FAST_LIST = 3  # A longer list waits for the cheapest propagators.


@cython.final
@cython.cclass
class Extremum(Propagator):
    largest: bint
    floor: i64  # for a long list: the largest lower bound of them all; trailed
    ceiling: i64  # an upper bound that every x is known to keep; trailed
    top: i32  # the position of an x that reached the upper bound of y
    rival: i32  # and of another that reached its lower bound

    def __init__(self, d: Domains, xs: Sequence[int], y: int, largest: bool) -> None:
        self.largest = largest
        self.watch(d, [*xs, y], BOUNDS, LINEAR if len(xs) > LONGEST_FAST_LIST else FAST)
        self.advised = len(xs) >= tuning.WATCHED_EXTREMUM
        self.floor, self.ceiling = -far(), far()

    @cfunc
    @nogil
    def low(self, d: Domains, x: i32) -> i64:
        return d.min(x) if self.largest else -d.max(x)

    @cfunc
    @nogil
    def high(self, d: Domains, x: i32) -> i64:
        return d.max(x) if self.largest else -d.min(x)

    @cfunc
    @nogil
    def narrow(self, d: Domains, x: i32, low: i64, high: i64) -> bint:
        if self.largest:
            return d.at_least(x, low) and d.at_most(x, high)
        return d.at_most(x, -low) and d.at_least(x, -high)

    @cfunc
    @nogil
    def advise(self, d: Domains, i: i32) -> bint:
        if self.low(d, self.xs[i]) > self.floor:
            d.store(address(self.floor), self.low(d, self.xs[i]))
        return True

    @cfunc
    @nogil
    def find_reaching(self, d: Domains, position: p_i32, level: i64, excluded: i32) -> bint:
        """Move `position` on, round the list, to an x that reaches `level`. False if there is none."""
        i = position[0]
        for _ in range(self.n - 1):
            if i != excluded and self.high(d, self.xs[i]) >= level:
                position[0] = i
                return True
            i = i + 1 if i < self.n - 2 else 0
            d.limits.work += 1
        return False

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        y = self.xs[self.n - 1]
        floor, ceiling = self.low(d, y), self.high(d, y)
        if self.advised:
            if ceiling < self.ceiling:
                d.store(address(self.ceiling), ceiling)
            elif self.find_reaching(d, address(self.top), ceiling, -1) and self.find_reaching(
                d, address(self.rival), floor, self.top
            ):
                return self.narrow(d, y, self.floor, ceiling)
            d.limits.work += self.n
        # `reaching` counts the variables that can still be the maximum, and `candidate` is the last of them.
        low, high, reaching, candidate = floor, floor - 1, 0, -1
        for i in range(self.n - 1):
            x = self.xs[i]
            if self.high(d, x) > ceiling and not self.narrow(d, x, self.low(d, x), ceiling):
                return False
            low, high = max(low, self.low(d, x)), max(high, self.high(d, x))
            if self.high(d, x) >= floor:
                reaching, candidate = reaching + 1, x
        if not self.narrow(d, y, low, high):
            return False
        return reaching != 1 or self.narrow(d, candidate, self.low(d, y), self.high(d, y))

    @cfunc
    @nogil
    def explain(self, d: Domains, why: Explanation) -> bint:
        """Some x is beyond y, or none reaches it. Bounds are negated for a minimum, as above."""
        y = self.xs[self.n - 1]
        floor, ceiling = (why.min(y) if self.largest else -why.max(y)), (why.max(y) if self.largest else -why.min(y))
        beyond: i32 = -1  # the oldest x that is beyond y
        youngest: i32 = ROOT
        reach = needless = -far()  # how far the xs reach, and how far the subject does at no cost
        for i in range(self.n - 1):
            x = self.xs[i]
            if (why.min(x) if self.largest else -why.max(x)) > ceiling and (
                beyond < 0 or age(why, x) < age(why, beyond)
            ):
                beyond = x
            reach, youngest = max(reach, why.max(x) if self.largest else -why.min(x)), max(youngest, age(why, x))
            if x == why.subject:
                needless = why.free_max(x) if self.largest else -why.free_min(x)
        d.limits.work += 2 * self.n
        if beyond >= 0:
            return cite_too_late(why, beyond, 0, y) if self.largest else cite_too_late(why, y, 0, beyond)
        if reach >= floor:
            return False
        # Any level above `reach` and up to `floor` parts y from the xs. The side that changed last gets the slack.
        level = why.free_min(y) if self.largest else -why.free_max(y)
        if level <= reach:
            level = min(floor, max(reach, needless) + 1) if age(why, y) > youngest else floor
        for i in range(self.n):
            if (i == self.n - 1) == self.largest:
                why.cite_at_least(self.xs[i], level if self.largest else 1 - level)
            else:
                why.cite_at_most(self.xs[i], level - 1 if self.largest else -level)
        return True

    def shape(self, d: Domains) -> object:
        from cspsolver.network import shapes

        *xs, y = self.scope()
        return shapes.Extremum(xs, y, self.largest)
