"""Which singleton checks of sDC1 can be affected by the pairs that the checks of y have just forbidden.

Say that y = b is now forbidden with z = c. The check of x = a removes c only if b was its last support there. The rows
of (z, c) answer that for every x and a at once, in one sweep from y, whose own rows are still in the cache. The few
values that fail become *suspects*. This only looks ahead: the pairs are forbidden by the checks, in the paper's order.

Invariant: a pair of values with no support in y has both values suspected of y, unless y counts as wholly changed, or
one of the two variables has yet to be checked. The look ahead is the step of PC8 (Chmeiss and Jégou 1998).
"""

import cython
from cython import address, bint, cast, sizeof
from cython.cimports.cspsolver.consistency.extent import extent_of
from cython.cimports.cspsolver.network.bits import (
    bit,
    clear_words,
    ctz,
    i32,
    i64,
    p_i64,
    p_u64,
    popcount,
    sweep,
    u64,
)
from cython.cimports.cspsolver.network.network import Network
from cython.cimports.cspsolver.network.stars import p_Arc, row

from cspsolver.consistency import tuning


def bytes_needed(net: Network) -> int:
    return sizeof(u64) * net.d.word_count * net.d.count


class Suspects:
    def __init__(self, net: Network) -> None:
        self.d, self.arcs = net.d, net.arcs
        arena = self.d.arena
        self.table = arena.words(self.d.word_count * self.d.count)
        # These two are laid out like the domains. The first has the values whose rows to y have shrunk.
        self.shrunk, self.targets = arena.words(self.d.word_count), arena.words(self.d.word_count)
        self.source = arena.words(self.d.widest)
        self.arc_from = arena.copy_ints([-1] * self.d.count)  # By variable: the arc to it from z.
        self.is_empty = True  # Until the first suspect.
        self.most_shrunk = tuning.MOST_SHRUNK_ROWS

    def note(self, arc: p_Arc, b: i32, left: p_u64) -> None:
        """Value b of y is about to be forbidden with the values, at the end of this arc, that are not `left`."""
        offset = self.d.at(arc.y).offset
        for w in range(self.d.width(arc.y)):
            self.shrunk[offset + w] |= row(arc, b)[w] & self.d.words[offset + w] & ~left[w]

    def examine(self, y: i32, checked_at: p_i64) -> bint:
        """After the checks of y. False, with nothing done, if it is quicker to count y as wholly changed."""
        star = self.arcs.stars + y
        shrunk = rows = cast(i64, 0)
        for i in range(star.degree):
            z = star.arcs[i].y
            for w in range(self.d.width(z) if checked_at[z] else 0):
                shrunk += popcount(self.shrunk[self.d.at(z).offset + w])
                rows += popcount(self.d.bits(z)[w])
        if shrunk and (star.loose_count or shrunk > self.most_shrunk * rows):
            return False
        for i in range(star.degree):
            if checked_at[star.arcs[i].y]:
                self._examine_rows(y, star.arcs + i)
        return self.d.limits.spend(star.degree)

    def forget(self, y: i32) -> None:
        """Make ready for the checks of another variable."""
        for i in range(self.arcs.degree(y)):
            z = self.arcs.arc(y, i).y
            clear_words(self.shrunk + self.d.at(z).offset, self.d.width(z))

    def clear(self, x: i32) -> None:
        """The values of x have been checked."""
        for i in range(0 if self.is_empty else self.arcs.degree(x)):
            for w in range(self.d.width(x)):
                word = self.at(self.d.at(x).offset + w, self.arcs.arc(x, i).y)
                if word[0]:  # A page that is only read takes no memory.
                    word[0] = 0

    def _examine_rows(self, y: i32, to_z: p_Arc) -> None:
        z, is_mapped = to_z.y, False
        for w in range(self.d.width(z)):
            values = self.shrunk[self.d.at(z).offset + w]
            for i in range(self.arcs.degree(z) if values and not is_mapped else 0):
                self.arc_from[self.arcs.arc(z, i).y], is_mapped = i, True
            while values and self.d.limits.spend(2 * self.arcs.degree(y)):
                self._examine_row(y, to_z, (w << 6) + ctz(values))
                values &= values - 1
        for i in range(self.arcs.degree(z) if is_mapped else 0):
            self.arc_from[self.arcs.arc(z, i).y] = -1

    def _examine_row(self, y: i32, to_z: p_Arc, c: i32) -> None:
        star, z, source = self.arcs.stars + y, to_z.y, self.source
        for w in range(self.d.width(y)):
            source[w] = row(self.arcs.reverse(to_z), c)[w] & self.d.bits(y)[w]
        extent = extent_of(source, self.d.width(y))
        size, own = extent.size, self.at(self.d.at(z).offset + (c >> 6), y)
        if not size or size > star.conflicts:  # With no support at all, c is about to leave the domain.
            return
        for i in range(star.degree):
            x = star.arcs[i].y
            offset, arc = self.d.at(x).offset, self.arc_from[x]
            for w in range(self.d.width(x)):
                allowed: u64 = row(self.arcs.arc(z, arc), c)[w] if arc >= 0 else ~cast(u64, 0)
                self.targets[offset + w] = self.d.words[offset + w] & allowed if x != z else 0
        self.arcs.list_values(source, extent.first, extent.last)
        lanes = cython.declare(i32, 0)
        lost, listed = self.arcs.lost, self.arcs.listed
        k = sweep(star.chunks, 0, star.chunk_count, listed, size, self.targets, lost, address(lanes))
        while k < star.chunk_count:
            own[0] |= bit(c)
            self.is_empty = False
            while lanes:
                self.at(star.chunks[k].offsets[ctz(lanes)], y)[0] |= lost[ctz(lanes)]
                lanes &= lanes - 1
            k = sweep(star.chunks, k + 1, star.chunk_count, listed, size, self.targets, lost, address(lanes))
