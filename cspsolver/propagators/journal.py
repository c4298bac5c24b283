"""Which items of a propagator have changed since it last read them, by filtering or by backtracking.

A structure that sums up many domains, such as a profile of loads, is costly to trail. So it is left as it is when
search backtracks, and mended before the next run. The journal lists the items that changed at each level, and only its
length is trailed. The entries past that length are then the items that backtracking has changed.

Invariant: after `collect`, an item that is not stale is as it was when it was last taken. At first all are stale.
"""

import cython
from cython import address, cast, sizeof
from cython.cimports.cspsolver.network.arena import pp_void
from cython.cimports.cspsolver.network.bits import i32
from cython.cimports.cspsolver.network.domains import Domains


class Journal:
    def __init__(self, d: Domains, count: int) -> None:
        self.length = self.level = self.level_start = self.written = self.room = 0
        self.entries = cython.NULL
        self.latest = d.arena.longs(count)
        self.stale, self.is_stale = d.arena.copy_ints(range(count)), d.arena.copy_ints([True] * count)
        self.stale_count = count

    def _enter(self, d: Domains, item: i32) -> None:
        """An item has one entry a level, however often it changes."""
        self.collect()
        if self.level != d.depth:
            d.store(address(self.level), d.depth)
            d.store(address(self.level_start), self.length)
            d.store(address(self.length), self.length)
        elif self.level_start <= self.latest[item] < self.length and self.entries[self.latest[item]] == item:
            return
        if self.length == self.room and not d.arena.reserve(
            cast(pp_void, address(self.entries)), address(self.room), self.length + 1, sizeof(i32)
        ):
            d.limits.starve()
            return
        self.entries[self.length], self.latest[item] = item, self.length
        self.written = self.length = self.length + 1
