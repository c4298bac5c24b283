"""Binary constraints, as flat arcs over bit matrices.

Revising from x keeps in each neighbour the union of the rows of x's values. Arcs to small domains are packed eight
words to a chunk, so that one pass of vector operations revises eight at once. The others stay loose: they share their
matrix until learning writes to it, and look for supports with residues (AC3bit+rm; Lecoutre and Vion 2008).
An arc or chunk is skipped while x has more values than any value of y has conflicts (Boussemart et al. 2004).
Invariant: an arc and its reverse allow the same pairs, and conflict counts are upper bounds over the root domains.
"""

import cython
import numpy as np
from cython import cast, sizeof
from cython.cimports.cspsolver.network.arcs import PRIVATE, SHARED, Arc, Star, p_Arc, p_Star, row
from cython.cimports.cspsolver.network.bits import (
    LANES,
    Chunk,
    clear_bit,
    ctz,
    i32,
    i64,
    p_Chunk,
    p_i32,
    p_u64,
    popcount,
    sweep,
    u64,
)
from cython.cimports.cspsolver.network.domains import DOMAIN, Domains
from cython.cimports.cspsolver.network.matrix import Matrix
from cython.cimports.libc.string import memcpy, memset
from numpy.typing import NDArray

PACKED_BYTES = 2**26  # chunks are copies; past this, sharing matrices is worth more


class Arcs:
    def __init__(self, d: Domains) -> None:
        self.d = d
        self.arena = d.arena
        self.stars = self.listed = self.lost = cython.NULL
        self.star_count = 0
        self.matrices: dict[int, Matrix] = {}
        self.packed = False
        self.failed_x = self.failed_arc = -1
        self.count = 0
        self.added = self.forbidden = 0  # constraints and pairs, by learning
        self.memory_limit = 2**62  # bytes of the arena at which learning stops taking more
        self.full = False

    def cover_variables(self) -> None:
        """Make room for the variables added so far."""
        if self.star_count < self.d.count:
            stars = self.arena.enlarge(self.stars, self.star_count * sizeof(Star), self.d.count * sizeof(Star))
            if not stars:
                raise MemoryError
            self.stars, self.star_count = cast(p_Star, stars), self.d.count
            self.listed, self.lost = self.arena.ints(self.d.largest + 4), self.arena.words(self.d.widest + LANES)

    def add(self, x: i32, y: i32, matrix: Matrix) -> None:
        """Post a constraint. Until `pack`, the caller sees to it that a pair is given once."""
        self.d.notify(x, DOMAIN)
        self.d.notify(y, DOMAIN)
        if self.packed and self.find(x, y) >= 0:
            forbidden = self.forbidden
            for a in range(self.d.capacity(x)):
                self.forbid(x, self.find(x, y), a, matrix.forward_rows + a * self.d.width(y))
            self.forbidden = forbidden
            return
        i, j = self._append(x, y), self._append(y, x)
        if i < 0 or j < 0:
            raise MemoryError
        self.matrices[id(matrix)] = matrix
        there, back = self.arc(x, i), self.arc(y, j)
        there.rows, there.back, there.conflicts = matrix.forward_rows, j, matrix.forward_conflicts
        back.rows, back.back, back.conflicts = matrix.backward_rows, i, matrix.backward_conflicts
        self.count += 1
        if self.packed and not (self._place(x, i, False) and self._place(y, j, False)):
            raise MemoryError

    def _append(self, x: i32, y: i32) -> i32:
        star = self.stars + x
        if star.degree == star.room:
            # One block holds the arcs and, after them, the list of loose ones.
            room = max(2, 2 * star.room)
            arcs = cast(p_Arc, self.arena.allocate(room * (sizeof(Arc) + 4)))
            if not arcs:
                return -1
            if star.degree:
                memcpy(arcs, star.arcs, star.degree * sizeof(Arc))
                memcpy(arcs + room, star.loose, 4 * star.loose_count)
            self.arena.release(star.arcs)
            star.arcs, star.loose, star.room = arcs, cast(p_i32, arcs + room), room
        arc = star.arcs + star.degree
        arc.y, arc.stride, arc.chunk, arc.weight = y, self.d.width(y), SHARED, 1
        star.degree += 1
        return star.degree - 1

    def find(self, x: i32, y: i32) -> i32:
        for i in range(self.degree(x)):
            if self.arc(x, i).y == y:
                return i
        return -1

    # Layout

    def _fits_chunk(self, x: i32, y: i32) -> cython.bint:
        """A sweep may read every row, where residues would check each value of y once."""
        size = self.d.capacity(x)
        return self.d.width(y) <= LANES and (size <= 128 or size <= min(512, 4 * self.d.capacity(y)))

    def _place(self, x: i32, i: i32, in_chunk: cython.bint) -> cython.bint:
        """Enter an arc in the last chunk or among the loose ones. An arc without rows allows everything."""
        star, arc = self.stars + x, self.arc(x, i)
        size, width = self.d.capacity(x), self.d.width(arc.y)
        if in_chunk:
            count = star.chunk_count
            if not count or star.chunks[count - 1].used + width > LANES:
                rows = self.arena.allocate(8 * LANES * size)
                chunks = cast(cython.p_void, star.chunks)
                if rows and not count & (count - 1):
                    chunks = self.arena.enlarge(chunks, count * sizeof(Chunk), max(1, 2 * count) * sizeof(Chunk))
                if not rows or not chunks:
                    return False
                star.chunks = cast(p_Chunk, chunks)
                star.chunks[count].rows = cast(p_u64, rows)
                star.chunk_count += 1
            chunk = star.chunks + star.chunk_count - 1
            lanes = chunk.rows + chunk.used
            for w in range(width):
                chunk.offsets[chunk.used + w], chunk.arcs[chunk.used + w] = self.d.at(arc.y).offset + w, i
                chunk.targets[chunk.used + w] = arc.y if width == 1 else ~arc.y
                for a in range(size):
                    lanes[a * LANES + w] = row(arc, a)[w] if arc.rows else ~cast(u64, 0)
            if arc.chunk == PRIVATE:
                self.arena.release(arc.rows)
            chunk.used += width
            arc.rows, arc.stride, arc.chunk = lanes, LANES, star.chunk_count - 1
        else:
            if (not arc.rows or arc.chunk >= 0) and not self._own(x, arc):
                return False
            if self.d.width(x) > 2 and not arc.residues and arc.conflicts > 2:
                arc.residues = cast(p_i32, self.arena.allocate(4 * self.d.capacity(arc.y)))
            star.loose[star.loose_count] = i
            star.loose_count += 1
        self._raise_conflicts(x, arc, arc.conflicts)
        return True

    def _own(self, x: i32, arc: p_Arc) -> cython.bint:
        size, width = self.d.capacity(x), self.d.width(arc.y)
        rows = cast(p_u64, self.arena.allocate(8 * cast(i64, size) * width))
        if not rows:
            return False
        for a in range(size):
            if arc.rows:
                memcpy(rows + cast(i64, a) * width, row(arc, a), 8 * width)
            else:
                memset(rows + cast(i64, a) * width, 255, 8 * width)
        arc.rows, arc.stride, arc.chunk = rows, width, PRIVATE
        return True

    def _raise_conflicts(self, x: i32, arc: p_Arc, conflicts: i32) -> None:
        star = self.stars + x
        arc.conflicts = max(arc.conflicts, conflicts)
        star.conflicts = max(star.conflicts, conflicts)
        if arc.chunk >= 0:
            star.chunks[arc.chunk].conflicts = max(star.chunks[arc.chunk].conflicts, conflicts)

    def _recount(self, x: i32, arc: p_Arc) -> None:
        bits, back = self.d.bits(x), self.reverse(arc)
        arc.conflicts = 0
        b = self.d.first(arc.y)
        while b >= 0:
            conflicts = 0
            for w in range(self.d.width(x)):
                conflicts += popcount(bits[w] & ~row(back, b)[w])
            arc.conflicts = max(arc.conflicts, conflicts)
            b = self.d.next(arc.y, b)

    def pack(self) -> None:
        """Lay out the arcs afresh for the current root domains, tightest first."""
        self.cover_variables()
        x: i32
        one_word: i64 = 0
        several_words: i64 = 0
        for x in range(self.star_count):
            for i in range(self.degree(x)):
                arc = self.arc(x, i)
                if self.packed and (arc.chunk != SHARED or self.d.width(x) == 1):
                    self._recount(x, arc)
                if self._fits_chunk(x, arc.y) and arc.conflicts:
                    width = self.d.width(arc.y)
                    one_word += 8 * self.d.capacity(x) * (width == 1)
                    several_words += 8 * self.d.capacity(x) * width * (width > 1)
        most_words = LANES if one_word + several_words <= PACKED_BYTES else 1 if one_word <= PACKED_BYTES else 0
        for x in range(self.star_count):
            if self.degree(x):
                self._pack_star(x, most_words)
        self.packed = True

    def _pack_star(self, x: i32, most_words: i32) -> cython.bint:
        star = self.stars + x
        old, old_count = star.chunks, star.chunk_count
        star.chunks, star.chunk_count, star.loose_count, star.conflicts = cython.NULL, 0, 0, 0
        keys = [i - (cast(i64, star.arcs[i].conflicts) << 32) for i in range(star.degree)]
        keys.sort()
        key: i64
        for key in keys:
            place: i32 = key & 0x7FFFFFFF
            arc = self.arc(x, place)
            wanted = arc.chunk != SHARED or (self.d.width(arc.y) <= most_words and arc.conflicts > 0)
            if not self._place(x, place, wanted and self._fits_chunk(x, arc.y)):
                raise MemoryError
        for c in range(old_count):
            self.arena.release(old[c].rows)
        self.arena.release(old)
        return True

    # Learning, at the root

    def link(self, x: i32, y: i32) -> i32:
        """Add a constraint that allows everything. Returns its arc from x, or -1 if memory does not allow it."""
        sizes = cast(i64, self.d.capacity(x)) * max(self.d.width(y), LANES)
        sizes += cast(i64, self.d.capacity(y)) * max(self.d.width(x), LANES)
        if self.full or self.arena.size + 8 * sizes > self.memory_limit:
            self.full = True
            return -1
        i, j = self._append(x, y), self._append(y, x)
        if (
            i < 0
            or j < 0
            or not self._place(x, i, self._fits_chunk(x, y))
            or not self._place(y, j, self._fits_chunk(y, x))
        ):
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
            if (arc.chunk == SHARED and not self._own(x, arc)) or (back.chunk == SHARED and not self._own(y, back)):
                self.d.limits.starve()
                return False
        supports, own, own_width = row(arc, a), self.d.bits(x), self.d.width(x)
        most = of_a = 0
        for w in range(width):
            new = supports[w] & bits[w] & ~kept[w]
            supports[w] ^= new
            of_a += popcount(bits[w] & ~supports[w])
            self.forbidden += popcount(new)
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
        self._raise_conflicts(x, arc, most)
        self._raise_conflicts(y, back, of_a)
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
            if not self.d.keep(arc.y, self.lost):
                self.failed_arc = star.loose[k]
                return False
        return True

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
