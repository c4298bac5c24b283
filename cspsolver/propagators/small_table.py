"""GAC on a table of at most 64 supports, over domains of one word each.

This is Compact-Table (see compact_table.py) with the valid tuples in a single word. They are worked out afresh in each
run, so there is nothing to trail. A first pass finds them, and a second keeps the values that are in one.
"""

from collections.abc import Sequence

import cython
import numpy as np
from cython import bint, cast, cfunc, nogil
from cython.cimports.cspsolver.network.bits import clz, ctz, p_u64, u64
from cython.cimports.cspsolver.network.domains import DOMAIN, Domains
from cython.cimports.cspsolver.network.explanation import Explanation
from cython.cimports.cspsolver.network.propagator import FAST, Propagator
from cython.cimports.cspsolver.propagators.table_reasons import Table, cite_no_support
from numpy.typing import NDArray

from cspsolver.network.literal import Literal, differs
from cspsolver.propagators import tuning
from cspsolver.propagators.implicates import prime_implicates


@cython.final
@cython.cclass
class SmallTable(Propagator):
    supports: p_u64  # for each index of each column in turn, the tuples that have it

    def __init__(self, d: Domains, xs: Sequence[int], supports: NDArray[np.uint64]) -> None:
        self.watch(d, xs, DOMAIN, FAST)
        self.idempotent = True
        self.supports = cast(p_u64, d.arena.borrow(supports))

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        valid, supports = ~cast(u64, 0), self.supports
        for i in range(self.n):
            word, tuples = d.bits(self.xs[i])[0], cast(u64, 0)
            while word:
                tuples |= supports[ctz(word)]
                word &= word - 1
            valid &= tuples
            supports += d.capacity(self.xs[i])
        if not valid:
            return False
        supports = self.supports
        for i in range(self.n):
            x = self.xs[i]
            word, kept = d.bits(x)[0], cast(u64, 0)
            while word:
                kept |= cast(u64, (supports[ctz(word)] & valid) != 0) << ctz(word)
                word &= word - 1
            if kept != d.bits(x)[0]:
                d.set_word(x, kept)
            supports += d.capacity(x)
            d.limits.work += 2 * d.size(x)
        return True

    @cfunc
    @nogil
    def explain(self, d: Domains, why: Explanation) -> bint:
        tuples = cast(u64, 1)
        for a in range(d.capacity(self.xs[0])):
            tuples |= self.supports[a]
        table = cython.declare(Table)
        table.xs, table.arity, table.supports = self.xs, self.n, self.supports
        table.count, table.exact, table.stars = 64 - clz(tuples), cython.NULL, cython.NULL
        return cite_no_support(why, cython.address(table))

    def as_clauses(self, d: Domains) -> list[list[Literal]] | None:
        """Only if a few of the variables have two values left, and the rest one."""
        valid, supports = ~cast(u64, 0), self.supports
        choices, columns = [], []  # For each variable that is not fixed: its two literals, and their tuples.
        for i in range(self.n):
            x = self.xs[i]
            if d.size(x) > 2:
                return None
            valid &= supports[d.first(x)] | supports[d.last(x)]
            if not d.fixed(x):
                choices.append((differs(x, d.min(x)), differs(x, d.max(x))))
                columns.append((supports[d.first(x)], supports[d.last(x)]))
            supports += d.capacity(x)
        if not valid or len(columns) > tuning.LARGEST_GATE:
            return None
        implicates = prime_implicates(tuple([(low & valid, high & valid) for low, high in columns]))
        return [[choices[column][side] for column, side in implicate] for implicate in implicates]

    def shape(self, d: Domains) -> object:
        from cspsolver.network import shapes

        sizes = [d.capacity(self.xs[i]) for i in range(self.n)]
        return shapes.table_of_bitsets(self.scope(), sizes, cast(cython.p_char, self.supports)[: 8 * sum(sizes)])
