"""guard => low <= sum of coefficient * x <= high, to bounds consistency.

No term may use more than the slack that the least and greatest sums leave (Harvey and Schimpf 2002). A long sum
keeps those two up to date as it is advised, and has its terms in order of decreasing span, so that a run stops at the
first term that fits. A very long one also skips each block of terms that an earlier run has found narrow enough.
Variables are distinct, and the builder has shown that no sum passes 62 bits.
"""

from collections.abc import Sequence
from typing import Any

import cython
from cython import bint, cfunc, nogil
from cython.cimports.cspsolver.network.bits import i32, i64, p_i64
from cython.cimports.cspsolver.network.domains import BOUNDS, DOMAIN, MAX, MIN, Domains
from cython.cimports.cspsolver.network.explanation import Explanation
from cython.cimports.cspsolver.network.literal import CLiteral, decide, is_false, is_true, read_literal
from cython.cimports.cspsolver.network.propagator import FAST, LINEAR, Propagator
from cython.cimports.cspsolver.propagators.excess import cite_excess

from cspsolver.network.literal import Literal, differs
from cspsolver.propagators import tuning

NO_BOUND = 2**62  # `high` when the sum has no upper limit; negated, `low` when it has no lower one
LONGEST_SHORT_SUM = 4  # So few terms are quicker to add up afresh in each run.
BLOCK = cython.declare(i32, 64)  # terms
NO_SLACK_LIMIT = cython.declare(i64, 2**63 - 1)  # one term can span more than NO_BOUND


@cython.final
@cython.cclass
class Linear(Propagator):
    terms: i32
    coefficients: p_i64
    spans: p_i64  # by term, its greatest value minus its least, at the root
    leasts: p_i64  # by term, its share of `least`
    mosts: p_i64  # and of `most`
    block_spans: p_i64  # by block, a span that none of its terms exceeds now; NULL unless the sum is very long
    low: i64
    high: i64
    least: i64  # the bounds of a long sum; both stay zero for a short one
    most: i64
    start: i64  # the terms before it are fixed
    has_low: bint
    has_high: bint
    guard: CLiteral

    def __init__(
        self, d: Domains, xs: Sequence[int], coefficients: Sequence[int], low: int, high: int, guard: Any = None
    ) -> None:
        self.terms, self.low, self.high = len(xs), low, high
        self.has_low, self.has_high = low > -NO_BOUND, high < NO_BOUND
        self.advised = len(xs) > LONGEST_SHORT_SUM
        self.idempotent = guard is None and self.has_low != self.has_high
        if self.advised:
            order = sorted([(-abs(c) * (d.max(x) - d.min(x)), x, c) for x, c in zip(xs, coefficients)])
            xs, coefficients = [term[1] for term in order], [term[2] for term in order]
            self.spans = d.arena.copy_longs([-term[0] for term in order] + [0])
            self.leasts, self.mosts = d.arena.longs(len(xs)), d.arena.longs(len(xs))
            if len(xs) >= tuning.BLOCKED_SUM_TERMS:
                self.block_spans = d.arena.copy_longs([-term[0] for term in order[::BLOCK]])
        self.coefficients = d.arena.copy_longs(coefficients)
        read_literal(cython.address(self.guard), guard)
        self.watch(d, xs if guard is None else [*xs, guard[0]], BOUNDS, LINEAR if self.advised else FAST)

    @cfunc
    @nogil
    def wakes_on(self, i: i32) -> i32:
        if i == self.terms:
            return DOMAIN
        if self.has_low and self.has_high:
            return BOUNDS
        return MIN if (self.coefficients[i] > 0) == self.has_high else MAX

    @cfunc
    @nogil
    def advise(self, d: Domains, i: i32) -> bint:
        if i < self.terms:
            c, x = self.coefficients[i], self.xs[i]
            least, most = min(c * d.min(x), c * d.max(x)), max(c * d.min(x), c * d.max(x))
            if self.has_high and least != self.leasts[i]:
                d.store(cython.address(self.least), self.least + (least - self.leasts[i]))
                d.store(self.leasts + i, least)
            if self.has_low and most != self.mosts[i]:
                d.store(cython.address(self.most), self.most + (most - self.mosts[i]))
                d.store(self.mosts + i, most)
        # There is nothing to filter while the widest unfixed term fits in the slack on both sides.
        span = self.spans[self.start]
        return i == self.terms or self.high - self.least < span or self.most - self.low < span

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        guard = cython.address(self.guard)
        if is_false(d, guard):
            return self.entail(d)
        least, most = self.least, self.most
        if not self.advised:
            for i in range(self.terms):
                c, x = self.coefficients[i], self.xs[i]
                least += min(c * d.min(x), c * d.max(x))
                most += max(c * d.min(x), c * d.max(x))
            if self.low <= least and most <= self.high:
                return self.entail(d)
        above = self.high - least if self.has_high else NO_SLACK_LIMIT
        below = most - self.low if self.has_low else NO_SLACK_LIMIT
        if above < 0 or below < 0:
            return decide(d, guard, False)
        if not is_true(d, guard):
            return True
        if not self.advised:
            return self.narrow(d, 0, self.terms, above, below)
        slack, start = min(above, below), self.start
        while self.spans[start] > slack and d.fixed(self.xs[start]):
            start += 1
        if start != self.start:
            d.limits.work += 2 * (start - self.start)
            d.store(cython.address(self.start), start)
        if self.block_spans:
            return self.narrow_blocks(d, above, below)
        return self.narrow(d, start, self.terms, above, below)

    @cfunc
    @nogil
    @cython.inline
    def narrow(self, d: Domains, start: i64, end: i64, above: i64, below: i64) -> bint:
        """Fit the terms from `start` up to `end` in the slack that the sum has above and below."""
        slack = min(above, below)
        for i in range(start, end):
            if self.advised and self.spans[i] <= slack:
                break
            c, x = self.coefficients[i], self.xs[i]
            low, high, size = d.min(x), d.max(x), abs(c)
            if size * (high - low) > slack:
                # The slack that limits how far x can rise from its minimum, and how far it can fall from its maximum.
                up, down = (above if c > 0 else below), (below if c > 0 else above)
                if size * (high - low) > up and not d.at_most(x, low + (up if size == 1 else up // size)):
                    return False
                if size * (high - low) > down and not d.at_least(x, high - (down if size == 1 else down // size)):
                    return False
            d.limits.work += 2
        return True

    @cfunc
    @nogil
    def narrow_blocks(self, d: Domains, above: i64, below: i64) -> bint:
        slack = min(above, below)
        for block in range(self.start // BLOCK, (self.terms + BLOCK - 1) // BLOCK):
            start, end = max(block * BLOCK, self.start), min((block + 1) * BLOCK, self.terms)
            d.limits.work += 1
            if self.spans[start] <= slack:
                break
            if self.block_spans[block] <= slack:
                continue
            if not self.narrow(d, start, end, above, below):
                return False
            if self.spans[end - 1] > slack:  # Otherwise `narrow` stopped early, and this is the last block.
                self.measure(d, block, start, end)
        return True

    @cfunc
    @nogil
    def measure(self, d: Domains, block: i64, start: i64, end: i64) -> cython.void:
        span: i64 = 0
        for i in range(start, end):
            span = max(span, abs(self.coefficients[i]) * (d.max(self.xs[i]) - d.min(self.xs[i])))
        if span != self.block_spans[block]:
            d.store(self.block_spans + block, span)
        d.limits.work += end - start

    @cfunc
    @nogil
    def explain(self, d: Domains, why: Explanation) -> bint:
        if not why.is_true(cython.address(self.guard)):
            return False
        why.cite_literal(cython.address(self.guard), True)
        return (self.has_high and cite_excess(why, self.xs, self.coefficients, self.terms, 1, self.high)) or (
            self.has_low and cite_excess(why, self.xs, self.coefficients, self.terms, -1, -self.low)
        )

    def as_clauses(self, d: Domains) -> list[list[Literal]] | None:
        """An inequality on two-valued variables is a clause if any one of them can satisfy it alone."""
        if self.has_low == self.has_high:
            return None
        sign: i64 = 1 if self.has_high else -1
        excess = -self.high if self.has_high else self.low  # By how much the worst values miss the limit.
        smallest_step, clause = NO_SLACK_LIMIT, []
        for i in range(self.terms):
            c, x = sign * self.coefficients[i], self.xs[i]
            if d.size(x) > 2:
                return None
            worst = d.max(x) if c > 0 else d.min(x)
            excess += c * worst
            if not d.fixed(x):
                smallest_step = min(smallest_step, abs(c) * (d.max(x) - d.min(x)))
                clause.append(differs(x, worst))
        if not 0 < excess <= smallest_step:
            return None
        if self.guard.x >= 0:
            clause.append(Literal(self.guard.x, self.guard.low, self.guard.high, not self.guard.inside))
        return [clause]

    def is_sum(self) -> bool:
        return True

    def shape(self, d: Domains) -> object:
        from cspsolver.network import shapes

        coefficients = [self.coefficients[i] for i in range(self.terms)]
        low, high = self.low if self.has_low else None, self.high if self.has_high else None
        guard = Literal(self.guard.x, self.guard.low, self.guard.high, self.guard.inside) if self.guard.x >= 0 else None
        return shapes.Sum(self.scope()[: self.terms], coefficients, low, high, guard)
