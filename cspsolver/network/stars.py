"""Where the arcs of binary constraints lie in memory: a star for each variable, of the arcs that leave it.

Arcs to small domains are packed eight words to a chunk, so that one pass of vector operations revises eight at once.
The others stay loose, and share their matrix until a consistency writes to it.
Invariant: the conflict counts of arcs, chunks and stars are upper bounds over the root domains.
"""

from collections.abc import Callable
from typing import Any

import cython
from cython import cast, sizeof
from cython.cimports.cspsolver.network.bits import LANES, Chunk, i32, i64, p_Chunk, p_i32, p_i64, p_u64, popcount, u64
from cython.cimports.cspsolver.network.domains import Domains
from cython.cimports.cspsolver.network.stars import PRIVATE, SHARED, Arc, Star, p_Arc, p_Star, row
from cython.cimports.libc.string import memcpy, memset
from numpy.typing import NDArray

from cspsolver.network.limits import never_expires

PACKED_BYTES = 2**26  # Chunks are copies. Past this size in all, sharing matrices is worth more.
# A sweep may read a row for each value of x, where residues check each value of y once. So an arc is packed if x has at
# most the first number of values, or at most the second and no more than the third times those of y.
FEW_ROWS = cython.declare(i32, 128)
MOST_ROWS = cython.declare(i32, 512)
ROWS_PER_VALUE = cython.declare(i32, 4)
ROWS_PER_TICK = cython.declare(i64, 2**12)


class Stars:
    def __init__(self, d: Domains) -> None:
        self.d = d
        self.arena = d.arena
        self.stars = self.listed = self.lost = cython.NULL
        self.star_count = 0
        self.packed = False

    def cover_variables(self) -> None:
        """Make room for the variables added so far."""
        if self.star_count < self.d.count:
            stars = self.arena.enlarge(self.stars, self.star_count * sizeof(Star), self.d.count * sizeof(Star))
            if not stars:
                raise MemoryError
            self.stars, self.star_count = cast(p_Star, stars), self.d.count
            self.listed, self.lost = self.arena.ints(self.d.largest + 4), self.arena.words(self.d.widest + LANES)

    def reserve(self, degrees: NDArray[Any]) -> None:
        """Make room for so many arcs from each variable, in one block. No variable may have an arc yet."""
        wanted = cast(p_i64, cast(cython.size_t, degrees.ctypes.data))
        count: i32 = len(degrees)
        total: i64 = degrees.sum()
        arcs = cast(p_Arc, self.arena.allocate(total * (sizeof(Arc) + 4)))
        if not arcs:
            raise MemoryError
        loose = cast(p_i32, arcs + total)
        for x in range(count):
            star = self.stars + x
            star.arcs, star.loose, star.room = arcs, loose, wanted[x]
            arcs += wanted[x]
            loose += wanted[x]

    def append(self, x: i32, y: i32) -> i32:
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
            if star.has_block:
                self.arena.release(star.arcs)
            star.arcs, star.loose, star.room = arcs, cast(p_i32, arcs + room), room
            star.has_block = True
        arc = star.arcs + star.degree
        arc.y, arc.stride, arc.chunk, arc.weight = y, self.d.width(y), SHARED, 1
        star.degree += 1
        return star.degree - 1

    def find(self, x: i32, y: i32) -> i32:
        for i in range(self.degree(x)):
            if self.arc(x, i).y == y:
                return i
        return -1

    def fits_chunk(self, x: i32, y: i32) -> cython.bint:
        size = self.d.capacity(x)
        few_enough: cython.bint = size <= FEW_ROWS or size <= min(MOST_ROWS, ROWS_PER_VALUE * self.d.capacity(y))
        return self.d.width(y) <= LANES and few_enough

    def place(self, x: i32, i: i32, in_chunk: cython.bint) -> cython.bint:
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
            if (not arc.rows or arc.chunk >= 0) and not self.own(x, arc):
                return False
            if self.d.width(x) > 2 and not arc.residues and arc.conflicts > 2:
                arc.residues = cast(p_i32, self.arena.allocate(4 * self.d.capacity(arc.y)))
            star.loose[star.loose_count] = i
            star.loose_count += 1
        self.raise_conflicts(x, arc, arc.conflicts)
        return True

    def own(self, x: i32, arc: p_Arc) -> cython.bint:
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

    def raise_conflicts(self, x: i32, arc: p_Arc, conflicts: i32) -> None:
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

    def pack(self, tick: Callable[[], object] = never_expires) -> None:
        """Lay out the arcs afresh for the current root domains, tightest first. `tick` is called now and then."""
        self.cover_variables()
        x: i32
        one_word: i64 = 0
        several_words: i64 = 0
        for x in range(self.star_count):
            for i in range(self.degree(x)):
                arc = self.arc(x, i)
                if self.packed and (arc.chunk != SHARED or self.d.width(x) == 1):
                    self._recount(x, arc)
                if self.fits_chunk(x, arc.y) and arc.conflicts:
                    width = self.d.width(arc.y)
                    one_word += 8 * self.d.capacity(x) * (width == 1)
                    several_words += 8 * self.d.capacity(x) * width * (width > 1)
        most_words = LANES if one_word + several_words <= PACKED_BYTES else 1 if one_word <= PACKED_BYTES else 0
        rows: i64 = ROWS_PER_TICK
        for x in range(self.star_count):
            if self.degree(x):
                rows += cast(i64, self.degree(x)) * self.d.capacity(x)
                if rows >= ROWS_PER_TICK:
                    tick()
                    rows = 0
                self._pack_star(x, most_words)
        self.packed = True

    def _pack_star(self, x: i32, most_words: i32) -> cython.bint:
        star = self.stars + x
        old, old_count = star.chunks, star.chunk_count
        star.chunks, star.chunk_count, star.loose_count, star.conflicts = cython.NULL, 0, 0, 0
        order = _tightest_first(star)
        for k in range(star.degree):
            place: i32 = k if order is None else order[k] & 0x7FFFFFFF
            arc = self.arc(x, place)
            wanted = arc.chunk != SHARED or (self.d.width(arc.y) <= most_words and arc.conflicts > 0)
            if not self.place(x, place, wanted and self.fits_chunk(x, arc.y)):
                raise MemoryError
        for c in range(old_count):
            self.arena.release(old[c].rows)
        self.arena.release(old)
        return True


@cython.cfunc
def _tightest_first(star: p_Star) -> list[int] | None:
    """Keys with the conflicts of an arc, negated, in the upper half and its place in the lower. None if in order."""
    for k in range(1, star.degree):
        if star.arcs[k].conflicts > star.arcs[k - 1].conflicts:
            return sorted([i - (cast(i64, star.arcs[i].conflicts) << 32) for i in range(star.degree)])
    return None
