"""An index of boxes, which finds those that leave a given box at most one way to be apart from them.

Each dimension has two ways. In the even one the other box comes first, and its *reach* is its earliest end. In the odd
one it comes second, and its reach is its latest start, negated. So a way is blocked when the reach of the other box,
plus that of the given box in the opposite way, is above zero. The range of reaches is cut into equal steps, and each
step has the bitset of the boxes that have come so far. One bitset then holds all the boxes that block a way, and a few
that nearly do.

Invariant: after `update`, the sets agree with the bounds of every box whose changes the journal has heard of.
"""

from collections.abc import Sequence

from cython import cast, sizeof
from cython.cimports.cspsolver.network.bits import bit, ctz, from_bit, i32, i64, p_u64, pp_u64, set_bit, u64, words_for
from cython.cimports.cspsolver.network.domains import Domains
from cython.cimports.cspsolver.network.literal import far
from cython.cimports.cspsolver.propagators.journal import Journal


class Blocking:
    def __init__(self, d: Domains, xs: Sequence[int], dimensions: int, steps: int) -> None:
        """`xs` holds, box after box, an origin and a length for each dimension."""
        self.xs, self.ways, self.steps = d.arena.copy_ints(xs), 2 * dimensions, steps
        self.count = len(xs) // self.ways
        self.width, self.journal = words_for(self.count), Journal(d, self.count)
        self.lowest, self.shifts = d.arena.longs(self.ways), d.arena.ints(self.ways)
        self.reached, self.sets = d.arena.ints(len(xs)), d.arena.words(self.ways * steps * self.width)
        self.aimed = cast(pp_u64, d.arena.take(self.ways * sizeof(p_u64)))
        for way in range(self.ways):
            lowest, highest = far(), -far()
            for box in range(self.count):
                side = self.xs + box * self.ways + (way & ~1)
                lowest = min(lowest, self._reach(d, box, way))
                highest = max(highest, -d.min(side[0]) if way & 1 else d.max(side[0]) + d.max(side[1]))
                set_bit(self._set(way, 0), box)
            self.lowest[way] = lowest
            while (highest - lowest) >> self.shifts[way] >= self.steps:
                self.shifts[way] += 1

    def _reach(self, d: Domains, box: i32, way: i32) -> i64:
        side = self.xs + box * self.ways + (way & ~1)
        return -d.max(side[0]) if way & 1 else d.min(side[0]) + d.min(side[1])

    def _step_of(self, way: i32, reach: i64) -> i32:
        if reach <= self.lowest[way]:
            return 0
        return min((reach - self.lowest[way]) >> self.shifts[way], self.steps - 1)

    def _set(self, way: i32, step: i32) -> p_u64:
        return self.sets + (cast(i64, way) * self.steps + step) * self.width

    def update(self, d: Domains) -> None:
        for _ in range(self.journal.collect()):
            box = self.journal.take()
            for way in range(self.ways):
                before, now = self.reached[box * self.ways + way], self._step_of(way, self._reach(d, box, way))
                self.reached[box * self.ways + way] = now
                for step in range(min(before, now) + 1, max(before, now) + 1):
                    self._set(way, step)[box >> 6] ^= bit(box)
                d.limits.work += 2 + (abs(now - before) >> 1)

    def aim(self, d: Domains, box: i32) -> None:
        """Choose the box whose blockers are wanted, with its bounds as they are now."""
        for way in range(self.ways):
            self.aimed[way] = self._set(way, self._step_of(way, 1 - self._reach(d, box, way ^ 1)))
        d.limits.work += self.ways * (2 + self.width)

    def next_blocker(self, first: i32) -> i32:
        """The first box, from `first` on, that may block all ways but one; -1 if there is none."""
        wanted = from_bit(first)
        for w in range(first >> 6, self.width):
            one_open = two_open = cast(u64, 0)
            for way in range(self.ways):
                two_open |= one_open & ~self.aimed[way][w]
                one_open |= ~self.aimed[way][w]
            if wanted & ~two_open:  # No set has a bit past the last box.
                return (w << 6) + ctz(wanted & ~two_open)
            wanted = ~cast(u64, 0)
        return -1
