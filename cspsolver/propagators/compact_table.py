"""GAC on a table, by Compact-Table (Demeulenaere et al. 2016; for conflicts, Verhaeghe, Lecoutre and Schaus 2017).

`current` is the bitset of the tuples that are still valid, and `order` lists its non-zero words first. A value of a
table of supports stays while it is in a valid tuple. A value of a table of conflicts goes when all its combinations
are valid conflicts, so those tuples must be distinct and have no star. Variables are distinct.
"""

from collections.abc import Sequence

import cython
import numpy as np
from cython import bint, cast, cfunc, nogil, sizeof
from cython.cimports.cspsolver.network.bits import (
    bit,
    clear_words,
    ctz,
    from_bit,
    i32,
    i64,
    p_i32,
    p_i64,
    p_u64,
    popcount,
    pp_u64,
    set_bit,
    u64,
    unite,
    words_for,
)
from cython.cimports.cspsolver.network.domains import DOMAIN, Domains
from cython.cimports.cspsolver.network.explanation import Explanation
from cython.cimports.cspsolver.network.propagator import LINEAR, SLOW, Propagator
from cython.cimports.cspsolver.propagators.polling import hasten_poll, interrupted
from cython.cimports.cspsolver.propagators.table_reasons import Table, cite_no_support, cite_only_conflicts
from numpy.typing import NDArray

from cspsolver.propagators import tuning

STAR = cython.declare(i32, -1)  # the cell that has every value
LARGEST_QUICK_TABLE = 4096  # A table with more tuples waits for the cheaper propagators.
# A mask is built over all words, with vector instructions, when there are this many and one in so many is not zero.
DENSE_WIDTH = cython.declare(i64, 8)
DENSE_SHARE = cython.declare(i64, 4)


def support_bitsets(rows: NDArray[np.int32], capacities: Sequence[int]) -> NDArray[np.uint64]:
    """For each index of each column in turn, the tuples that have it. A STAR has all, and a lower cell none."""
    count: i64 = len(rows)
    arity: i64 = len(capacities)
    width = words_for(count)
    supports = np.zeros((sum(capacities), width), dtype=np.uint64)
    rows = np.ascontiguousarray(rows, dtype=np.int32)
    cells, bitsets = (
        cast(p_i32, cast(cython.size_t, rows.ctypes.data)),
        cast(p_u64, cast(cython.size_t, supports.ctypes.data)),
    )
    starred_words = np.zeros(width, dtype=np.uint64)
    starred = cast(p_u64, cast(cython.size_t, starred_words.ctypes.data))  # the tuples with a star in this column
    capacity: i64
    for i in range(arity):
        capacity, has_star = capacities[i], False
        for t in range(count):
            cell = cells[t * arity + i]
            if cell >= 0:
                set_bit(bitsets + cell * width, t)
            elif cell == STAR:
                set_bit(starred, t)
                has_star = True
        if has_star:
            for a in range(capacity):
                unite(bitsets + a * width, starred, width)
            clear_words(starred, width)
        bitsets += capacity * width
    return supports


@cython.final
@cython.cclass
class CompactTable(Propagator):
    supports: p_u64  # from `support_bitsets`; constraints on one table share it
    count: i64  # of tuples
    width: i64  # the words in a bitset of tuples
    positive: bint  # the tuples are supports, not conflicts
    current: p_u64
    mask: p_u64
    order: p_i32
    live: i64  # how many words of `current` are not zero
    starts: p_i32  # by column, its first bitset
    exact: p_i32  # by column: each tuple has one of its values, or a star
    stars: p_u64  # for each column in turn, the tuples with a star; NULL if there is none
    star_residues: p_i32  # by column, the word where a valid tuple with a star was last found
    residues: p_i32  # by column and index, the word where a valid tuple was last found
    sizes: p_i64  # by column, the size of its domain after the last run
    known: pp_u64  # by column, that domain, if `update` can use it
    started: bint

    def __init__(
        self,
        d: Domains,
        xs: Sequence[int],
        supports: NDArray[np.uint64],
        count: int,
        exact: Sequence[int],
        positive: bool,
        stars: NDArray[np.uint64] | None = None,
    ) -> None:
        self.watch(d, xs, DOMAIN, LINEAR if count <= LARGEST_QUICK_TABLE else SLOW)
        self.idempotent = self.positive = positive
        self.supports = cast(p_u64, d.arena.borrow(supports))
        self.count = count
        self.width = self.live = words_for(count)
        self.current, self.mask, self.order = (
            d.arena.words(self.width),
            d.arena.words(self.width),
            d.arena.ints(self.width),
        )
        for w in range(self.width):
            self.current[w], self.order[w] = ~cast(u64, 0), w
        if count & 63:
            self.current[self.width - 1] = ~from_bit(count)
        self.exact, self.starts, self.sizes = d.arena.copy_ints(exact), d.arena.ints(self.n + 1), d.arena.longs(self.n)
        self.known = cast(pp_u64, d.arena.take(self.n * sizeof(p_u64)))
        for i in range(self.n):
            self.starts[i + 1] = self.starts[i] + d.capacity(self.xs[i])
            self.known[i] = d.arena.words(d.width(self.xs[i]))
        self.residues = d.arena.ints(self.starts[self.n])
        if stars is not None:
            self.stars, self.star_residues = cast(p_u64, d.arena.borrow(stars)), d.arena.ints(self.n)

    @cfunc
    @nogil
    def bitset(self, i: i32, a: i32) -> p_u64:
        return self.supports + (self.starts[i] + a) * self.width

    @cfunc
    @nogil
    def update(self, d: Domains, i: i32) -> cython.void:
        """Invalidate tuples from the values that column `i` lost, or from those it has, whichever are fewer."""
        x, order, mask, live = self.xs[i], self.order, self.mask, self.live
        by_loss: bint = self.started and self.exact[i] and self.sizes[i] - d.size(x) < d.size(x)
        count = self.sizes[i] - d.size(x) if by_loss else d.size(x)
        dense: bint = self.width >= DENSE_WIDTH and DENSE_SHARE * live > self.width
        if count > 1 and dense:
            clear_words(mask, self.width)
        elif count > 1:
            for k in range(live):
                mask[order[k]] = 0
        for w in range(d.width(x)):
            word = self.known[i][w] & ~d.bits(x)[w] if by_loss else d.bits(x)[w]
            while word:
                tuples = self.bitset(i, (w << 6) + ctz(word))
                word &= word - 1
                if count == 1:
                    mask = tuples
                elif dense:
                    unite(mask, tuples, self.width)
                else:
                    for k in range(live):
                        mask[order[k]] |= tuples[order[k]]
        d.limits.work += live + count * (2 + live // 2)
        flip = ~cast(u64, 0) if by_loss else 0
        stars = self.stars + i * self.width if self.stars else cast(p_u64, cython.NULL)
        for k in range(live - 1, -1, -1):
            v = order[k]
            word = self.current[v] & ((mask[v] ^ flip) | (stars[v] if stars else 0))
            if word != self.current[v]:
                d.store(cast(p_i64, self.current + v), word)
                if not word:
                    live -= 1
                    order[k], order[live] = order[live], v
        if live != self.live:
            d.store(cython.address(self.live), live)
        self.remember(d, i)

    @cfunc
    @nogil
    def remember(self, d: Domains, i: i32) -> cython.void:
        """Note the domain of column `i`. With two values or fewer, an update never goes by what was lost."""
        x = self.xs[i]
        d.store(self.sizes + i, d.size(x))
        for w in range(d.width(x) if self.exact[i] and d.size(x) > 2 else 0):
            if self.known[i][w] != d.bits(x)[w]:
                d.store(cast(p_i64, self.known[i] + w), d.bits(x)[w])

    @cfunc
    @nogil
    def has_valid_star(self, d: Domains, i: i32) -> bint:
        """Such a tuple supports every value of column `i` at once."""
        stars = self.stars + i * self.width
        if self.current[self.star_residues[i]] & stars[self.star_residues[i]]:
            return True
        for k in range(self.live):
            if self.current[self.order[k]] & stars[self.order[k]]:
                self.star_residues[i] = self.order[k]
                return True
        d.limits.work += self.live // 2
        return False

    @cfunc
    @nogil
    def keep_supported(self, d: Domains, i: i32) -> cython.void:
        """Remove the values of column `i` that are in no valid tuple. Some tuple is valid, so this cannot fail."""
        x, current, order, residues = self.xs[i], self.current, self.order, self.residues + self.starts[i]
        d.limits.work += 2 * d.size(x)
        for w in range(d.first(x) >> 6, (d.last(x) >> 6) + 1):
            word, lost = d.bits(x)[w], cast(u64, 0)
            while word:
                a = (w << 6) + ctz(word)
                word &= word - 1
                tuples = self.bitset(i, a)
                if current[residues[a]] & tuples[residues[a]]:
                    continue
                for k in range(self.live):
                    if current[order[k]] & tuples[order[k]]:
                        residues[a] = order[k]
                        break
                else:
                    lost |= bit(a)
                    d.limits.work += self.live
            if lost:
                d.drop(x, w, lost)
        if d.size(x) != self.sizes[i]:
            self.remember(d, i)

    @cfunc
    @nogil
    def drop_forbidden(self, d: Domains, i: i32) -> bint:
        """Remove the values of column `i` that every combination of the other columns conflicts with."""
        x, combinations = self.xs[i], cast(i64, 1)
        for j in range(self.n):
            hasten_poll(d, 1)
            combinations *= 1 if j == i else self.sizes[j]
            if combinations > 64 * self.live:  # The words that are left cannot hold so many conflicts.
                return True
        d.limits.work += d.size(x) * self.live
        a = d.first(x)
        while a >= 0:
            tuples, conflicts = self.bitset(i, a), 0
            for k in range(self.live):
                conflicts += popcount(self.current[self.order[k]] & tuples[self.order[k]])
            if conflicts == combinations and not d.remove_index(x, a):
                return False
            a = d.next(x, a)
        return True

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        changed, count = -1, 0
        for i in range(self.n):
            if d.size(self.xs[i]) != self.sizes[i]:
                self.update(d, i)
                changed, count = i, count + 1
                if not self.live:
                    return not self.positive and self.entail(d)
        # A column that alone has changed keeps its supports, and need not be filtered.
        if count > 1 or not self.started:
            changed = -1
        self.started, free = True, 0
        for i in range(self.n):
            if not self.positive:
                if not self.drop_forbidden(d, i):
                    return False
                if interrupted(d):
                    return True
            elif i != changed and not d.fixed(self.xs[i]) and not (self.stars and self.has_valid_star(d, i)):
                self.keep_supported(d, i)
            free += not d.fixed(self.xs[i])
        return free > 1 or not self.positive or self.entail(d)

    @cfunc
    @nogil
    def explain(self, d: Domains, why: Explanation) -> bint:
        table = cython.declare(Table)
        table.xs, table.arity, table.supports = self.xs, self.n, self.supports
        table.count, table.exact, table.stars = self.count, self.exact, self.stars
        if self.positive:
            return cite_no_support(why, cython.address(table))
        return cite_only_conflicts(why, cython.address(table))

    def shape(self, d: Domains) -> object:
        from cspsolver.network import shapes

        if not self.positive or self.count > tuning.RELAXED_TUPLES:
            return None
        sizes = [d.capacity(self.xs[i]) for i in range(self.n)]
        bitsets = cast(cython.p_char, self.supports)[: 8 * self.width * self.starts[self.n]]
        return shapes.table_of_bitsets(self.scope(), sizes, bitsets)
