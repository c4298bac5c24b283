"""Binary constraints, as flat arcs over bit matrices: posting, tightening and revising them.

Revising from x keeps in each neighbour the union of the rows of x's values. Packed arcs do that in a vector sweep, and
loose ones look for supports with residues (AC3bit+rm; Lecoutre and Vion 2008). An arc or chunk is skipped while x has
more values than any value of y has conflicts (Boussemart et al. 2004).
Invariant: an arc and its reverse allow the same pairs.
"""

import cython
import numpy as np
from cython import cast
from cython.cimports.cspsolver.network.bits import (
    LANES,
    clear_bit,
    clear_words,
    ctz,
    i32,
    i64,
    p_i32,
    p_u64,
    popcount,
    range_mask,
    sweep,
    u64,
)
from cython.cimports.cspsolver.network.domains import DOMAIN, Domains
from cython.cimports.cspsolver.network.explanation import Explanation
from cython.cimports.cspsolver.network.matrix import Matrix
from cython.cimports.cspsolver.network.stars import SHARED, Stars, p_Arc, row
from cython.cimports.libc.string import memset
from numpy.typing import NDArray

LARGE_CONSTRAINT = cython.declare(i64, 2**22)  # Words that take long enough to fill to be worth a poll first.


@cython.cfunc
@cython.exceptval(-1)
def _join(arcs: "Arcs", x: i32, y: i32, matrix: Matrix) -> cython.int:
    """Give two variables that share no constraint yet an arc each way."""
    i, j = arcs.append(x, y), arcs.append(y, x)
    if i < 0 or j < 0:
        raise MemoryError
    there, back = arcs.arc(x, i), arcs.arc(y, j)
    there.rows, there.back, there.conflicts = matrix.forward_rows, j, matrix.forward_conflicts
    back.rows, back.back, back.conflicts = matrix.backward_rows, i, matrix.backward_conflicts
    arcs.count += 1
    if arcs.packed and not (arcs.place(x, i, False) and arcs.place(y, j, False)):
        raise MemoryError
    return 0


class Arcs(Stars):
    def __init__(self, d: Domains) -> None:
        super().__init__(d)
        self.matrices: dict[int, Matrix] = {}
        self.failed_x = self.failed_arc = -1
        self.count = 0
        self.added = self.forbidden = 0  # constraints and pairs, by a consistency
        self.memory_limit = 2**62  # bytes of the arena at which a consistency stops taking more
        self.full = False

    def add(self, x: i32, y: i32, matrix: Matrix) -> None:
        """Post a constraint. Until `pack`, the caller sees to it that a pair is given once."""
        self.d.notify(x, DOMAIN)
        self.d.notify(y, DOMAIN)
        if self.packed and self.find(x, y) >= 0:
            forbidden = self.forbidden
            for a in range(self.d.capacity(x)):
                self.forbid(x, self.find(x, y), a, matrix.forward_rows + a * self.d.width(y))
            self.forbidden = forbidden
            # The arc now holds a constraint that the others do not imply, so `drop_idle` must leave it.
            arc = self.arc(x, self.find(x, y))
            arc.added = self.reverse(arc).added = False
            return
        self.matrices[id(matrix)] = matrix
        _join(self, x, y, matrix)

    def add_all(self, rows: NDArray[np.int32], matrices: dict[int, Matrix]) -> None:
        """Before `pack`: `add` for each contiguous row, which has x, y and a key of `matrices`."""
        cells = cast(p_i32, cast(cython.size_t, rows.ctypes.data))
        matrix: Matrix = None
        key: i32 = -1
        for _ in range(len(rows)):
            if cells[2] != key:
                key = cells[2]
                matrix = matrices[key]
                self.matrices[id(matrix)] = matrix
            self.d.notify(cells[0], DOMAIN)
            self.d.notify(cells[1], DOMAIN)
            _join(self, cells[0], cells[1], matrix)
            cells += 3

    # Learning, at the root

    def link(self, x: i32, y: i32) -> i32:
        """Add a constraint that allows everything. Returns its arc from x, or -1 if a limit does not allow it."""
        sizes = cast(i64, self.d.capacity(x)) * max(self.d.width(y), LANES)
        sizes += cast(i64, self.d.capacity(y)) * max(self.d.width(x), LANES)
        if self.full or self.arena.size + 8 * sizes > self.memory_limit:
            self.full = True
            return -1
        if sizes > LARGE_CONSTRAINT:
            self.d.limits.poll()
            if self.d.limits.halted:
                return -1
        i, j = self.append(x, y), self.append(y, x)
        if i < 0 or j < 0 or not self.place(x, i, self.fits_chunk(x, y)) or not self.place(y, j, self.fits_chunk(y, x)):
            self.d.limits.starve()
            return -1
        self.arc(x, i).back, self.arc(y, j).back = j, i
        self.arc(x, i).added = self.arc(y, j).added = True
        self.count += 1
        self.added += 1
        return i

    def forbid(self, x: i32, i: i32, a: i32, kept: p_u64) -> cython.bint:
        """Forbid value `a` of x with each value left in its neighbour `i` that is not in `kept`. True if any is new."""
        arc = self.arc(x, i)
        y, back = arc.y, self.reverse(arc)
        bits, width = self.d.bits(y), self.d.width(y)
        new: u64 = 0
        for w in range(width):
            new |= row(arc, a)[w] & bits[w] & ~kept[w]
        if not new:
            return False
        if arc.chunk == SHARED or back.chunk == SHARED:
            if self.arena.size + 16 * cast(i64, self.d.capacity(x)) * width > self.memory_limit:
                self.full = True
                return False
            if (arc.chunk == SHARED and not self.own(x, arc)) or (back.chunk == SHARED and not self.own(y, back)):
                self.d.limits.starve()
                return False
        supports, own, own_width = row(arc, a), self.d.bits(x), self.d.width(x)
        most = of_a = 0
        for w in range(width):
            new = supports[w] & bits[w] & ~kept[w]
            supports[w] ^= new
            of_a += popcount(bits[w] & ~supports[w])
            self.forbidden += popcount(new)
            # Budgets do not count this work, but it must bring the next poll nearer.
            self.d.limits.next_poll -= popcount(new) * own_width
            while new:
                column = row(back, (w << 6) + ctz(new))
                new &= new - 1
                clear_bit(column, a)
                of_b = 0
                for v in range(own_width):
                    of_b += popcount(own[v] & ~column[v])
                most = max(most, of_b)
        arc.tightened = back.tightened = True
        arc.weight = back.weight = max(arc.weight, 1)
        self.raise_conflicts(x, arc, most)
        self.raise_conflicts(y, back, of_a)
        return True

    def drop_idle(self) -> int:
        """Make the added constraints that never caused a failure allow everything again, and count them."""
        x: i32
        dropped = 0
        for x in range(self.star_count):
            for i in range(self.degree(x)):
                arc = self.arc(x, i)
                if arc.added and arc.weight == 1:
                    for a in range(self.d.capacity(x)):
                        memset(row(arc, a), 255, 8 * self.d.width(arc.y))
                    arc.weight = arc.tightened = 0
                    dropped += 1
        return dropped // 2

    # Revision

    def list_values(self, bits: p_u64, first: i32, last: i32) -> i32:
        """List the indexes of a bitset for `sweep`, and count them. The two ends come first: they support the most."""
        listed = self.listed
        size = 0
        for w in range(first >> 6, (last >> 6) + 1):
            word = bits[w]
            while word:
                listed[size] = (w << 6) + ctz(word)
                word &= word - 1
                size += 1
        listed[size] = listed[size + 1] = listed[size + 2] = listed[size - 1]
        listed[1], listed[size - 1] = listed[size - 1], listed[1]
        return size

    def unsupported(
        self, x: i32, arc: p_Arc, source: p_u64, first: i32, last: i32, size: i32, target: p_u64
    ) -> cython.bint:
        """Put in `lost` the values of `target` with no support in `source`, a subset of x. True if there is one."""
        lost, low, high = self.lost, self.d.first(arc.y) >> 6, (self.d.last(arc.y) >> 6) + 1
        lowest, highest = row(arc, first), row(arc, last)
        count = 0
        for w in range(low, high):
            lost[w] = target[w] & ~(lowest[w] | highest[w])
            count += popcount(lost[w])
        if not count or size <= 2:
            return count != 0
        left: u64 = 0
        if size * (high - low) <= 3 * count:
            for v in range(first >> 6, (last >> 6) + 1):
                word = source[v]
                while word:
                    supports = row(arc, (v << 6) + ctz(word))
                    word &= word - 1
                    left = 0
                    for w in range(low, high):
                        lost[w] &= ~supports[w]
                        left |= lost[w]
                    if not left:
                        return False
            self.d.limits.work += size * (high - low)
            return True
        back, residues = self.reverse(arc), arc.residues
        for w in range(low, high):
            word = lost[w]
            while word:
                b = (w << 6) + ctz(word)
                word &= word - 1
                supports = row(back, b)
                if residues and supports[residues[b]] & source[residues[b]]:
                    clear_bit(lost, b)
                    continue
                for v in range(first >> 6, (last >> 6) + 1):
                    if supports[v] & source[v]:
                        clear_bit(lost, b)
                        if residues:
                            residues[b] = v
                        break
            left |= lost[w]
        self.d.limits.work += 2 * count
        return left != 0

    def revise(self, x: i32) -> cython.bint:
        """Revise every neighbour of x. On a wipe-out, note the arc and return False."""
        star, v = self.stars + x, self.d.at(x)
        size, first, last, source = v.now.size, v.now.first, v.now.last, self.d.bits(x)
        self.failed_x = x
        if star.chunk_count:
            self.list_values(source, first, last)
            self.d.limits.work += star.chunk_count * (4 + min(size, 16))
            lanes = cython.declare(i32, 0)
            lost, words = self.lost, self.d.words
            c = sweep(star.chunks, 0, star.chunk_count, self.listed, size, words, lost, cython.address(lanes))
            while c < star.chunk_count:
                chunk = star.chunks + c
                while lanes:
                    lane = ctz(lanes)
                    lanes &= lanes - 1
                    y, offset = chunk.targets[lane], chunk.offsets[lane]
                    self.d.detail = chunk.arcs[lane]
                    if y >= 0:
                        alive = self.d.set_word(y, words[offset] ^ lost[lane])
                    else:
                        alive = self.d.drop(~y, offset - self.d.at(~y).offset, lost[lane])
                    if not alive:
                        self.failed_arc = chunk.arcs[lane]
                        return False
                c = sweep(star.chunks, c + 1, star.chunk_count, self.listed, size, words, lost, cython.address(lanes))
        self.d.limits.work += 2 * star.loose_count
        for k in range(star.loose_count):
            arc = star.arcs + star.loose[k]
            if size > arc.conflicts or not self.unsupported(x, arc, source, first, last, size, self.d.bits(arc.y)):
                continue
            for w in range(self.d.first(arc.y) >> 6, (self.d.last(arc.y) >> 6) + 1):
                self.lost[w] = ~self.lost[w]
            self.d.detail = star.loose[k]
            if not self.d.keep(arc.y, self.lost):
                self.failed_arc = star.loose[k]
                return False
        return True

    def explain(self, x: i32, i: i32, why: Explanation) -> None:
        """The subject, at the end of arc `i` of x, has no support: cite that the supports of its values are gone."""
        arc = self.arc(x, i)
        y, back, supports, width = arc.y, self.reverse(arc), self.lost, self.d.width(x)
        first, last = self.d.declared_rank(y, why.low), self.d.declared_rank(y, why.high + 1) - 1
        values = why.bits(y)
        clear_words(supports, width)
        for w in range(first >> 6, (last >> 6) + 1):
            word = values[w]
            self.d.limits.work += popcount(word) * width
            while word:
                for v in range(width):
                    supports[v] |= row(back, (w << 6) + ctz(word))[v]
                word &= word - 1
        why.cite_absent(x, supports)
        if why.mask:
            return
        # Of the values that the subject had lost before, only those with some other support have to be cited.
        clear_words(why.absent, self.d.width(y))
        for w in range(first >> 6, (last >> 6) + 1):
            word = why.root_bits(y)[w] & ~values[w] & range_mask(w, first, last)
            self.d.limits.work += popcount(word) * width
            while word:
                others: u64 = 0
                for v in range(width):
                    others |= row(back, (w << 6) + ctz(word))[v] & why.root_bits(x)[v] & ~supports[v]
                if others:
                    why.absent[w] |= word & (~word + 1)
                word &= word - 1
        why.cite_absent(y, why.absent)

    # For Python callers

    def pairs(self, tightened_only: bool = False) -> list[tuple[int, int, int]]:
        """Each constraint as (x, y, its arc from x), with x < y."""
        x: i32
        found = []
        for x in range(self.star_count):
            for i in range(self.degree(x)):
                if x < self.arc(x, i).y and (self.arc(x, i).tightened or not tightened_only):
                    found.append((x, self.arc(x, i).y, i))
        return found

    def allowed(self, x: i32, i: i32) -> NDArray[np.bool_]:
        """The matrix of an arc, over indexes."""
        arc = self.arc(x, i)
        size, width = self.d.capacity(x), self.d.width(arc.y)
        data: bytes = cast(cython.p_char, arc.rows)[: 8 * (cast(i64, size - 1) * arc.stride + width)]
        rows = np.ndarray((size, 8 * width), np.uint8, data, strides=(8 * arc.stride, 1))
        return np.unpackbits(rows, axis=1, count=self.d.capacity(arc.y), bitorder="little").view(np.bool_)
