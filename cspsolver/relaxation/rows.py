"""The rows of the relaxation, in exact integers.

HiGHS holds only the *active* rows. A lazy row, such as a cut, becomes active when a solution violates it, and stops
being so once it has been slack for a while. A row with numbers too large for exact sums is left out.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import cython
from cython import address, cast, sizeof
from cython.cimports.cspsolver.network.arena import pp_void
from cython.cimports.cspsolver.network.bits import i32, i64
from cython.cimports.cspsolver.relaxation.columns import DROPPED, Columns, tolerance
from cython.cimports.cspsolver.relaxation.rows import Row, Term
from cython.cimports.libc.math import sqrt

LARGEST_NORM = 2**50  # Such a row is exact in floating point, and still leaves ten bits for its multiplier.


class Batch(NamedTuple):
    """Rows as HiGHS takes them: their sides, where each starts, and the places and coefficients of their terms."""

    lows: list[float]
    highs: list[float]
    starts: list[int]
    places: list[int]
    coefficients: list[float]


class Rows:
    def __init__(self, columns: Columns) -> None:
        self.d, self.columns = columns.d, columns
        self.items = self.terms = self.by_place = cython.NULL
        self.room = self.term_room = self.place_room = 0
        self.count = self.active = self.size = self.active_size = 0

    def add(self, terms: dict[int, int], low: int | None, high: int | None, lazy: bool) -> bool:
        """Keep a row, not yet active. False if it is left out. Python's integers do the sums, so none can wrap."""
        j: i32
        least = most = norm = cast(object, 0)
        for j, c in terms.items():
            column = self.columns.items + j
            least += c * (column.root_low if c > 0 else column.root_high)
            most += c * (column.root_high if c > 0 else column.root_low)
            norm += abs(c) * max(1, -column.root_low, column.root_high)
        low, high = least - 1 if low is None else low, most + 1 if high is None else high
        norm += max(abs(low), abs(high))
        if norm > LARGEST_NORM:
            return False
        arena, count, size = self.d.arena, self.count + 1, self.size + len(terms)
        if not (
            arena.reserve(cast(pp_void, address(self.items)), address(self.room), count, sizeof(Row))
            and arena.reserve(cast(pp_void, address(self.by_place)), address(self.place_room), count, sizeof(i32))
            and arena.reserve(cast(pp_void, address(self.terms)), address(self.term_room), size, sizeof(Term))
        ):
            raise MemoryError
        row = self.items + self.count
        row.start, row.end, row.low, row.high, row.norm = self.size, size, low, high, norm
        row.has_low, row.has_high = low >= least, high <= most
        row.active, row.lazy, row.idle = False, lazy, 0
        squares: cython.double = 0
        for j, c in terms.items():
            self.terms[self.size].column, self.terms[self.size].coefficient = j, c
            squares += cast(cython.double, self.terms[self.size].coefficient) * self.terms[self.size].coefficient
            self.size += 1
        row.length = max(1.0, sqrt(squares))
        self.count += 1
        return True

    def activity(self, i: i32) -> cython.double:
        """The value of a row in the last solution."""
        total: cython.double = 0
        for k in range(self.items[i].start, self.items[i].end):
            total += self.terms[k].coefficient * self.columns.items[self.terms[k].column].value
        return total

    def eager(self) -> list[int]:
        return [i for i in range(self.count) if not self.items[i].lazy]

    def violated(self, most: int, least_distance: cython.double) -> list[int]:
        """Up to so many inactive rows that the last solution is at least that far from, the farthest first."""
        found = []
        for i in range(self.count):
            row = self.items + i
            if not row.active:
                value = self.activity(i)
                excess: cython.double = max(row.low - value, value - row.high)
                if excess > tolerance() and excess > least_distance * row.length:
                    found.append((-excess / row.length, i))
        self.d.limits.work += self.count + self.size - self.active_size
        return [number for _, number in sorted(found)[:most]]

    def size_of(self, numbers: Sequence[int]) -> int:
        i: i32
        size: i64 = 0
        for i in numbers:
            size += self.items[i].end - self.items[i].start
        return size

    def activate(self, numbers: Sequence[int]) -> Batch:
        """The caller hands the batch to HiGHS."""
        i: i32
        lows, highs, starts, places, coefficients = batch = Batch([], [], [], [], [])
        for i in numbers:
            row = self.items + i
            row.active, row.idle = True, 0
            self.by_place[self.active] = i
            self.active += 1
            self.active_size += row.end - row.start
            lows.append(row.low if row.has_low else -math.inf)
            highs.append(row.high if row.has_high else math.inf)
            starts.append(len(places))
            for k in range(row.start, row.end):
                place = self.columns.items[self.terms[k].column].place
                if place != DROPPED:
                    places.append(place)
                    coefficients.append(self.terms[k].coefficient)
        return batch

    def retire(self, patience: i32) -> list[int]:
        """At a solution of the root: give up the lazy rows that were slack so many times. Returns their places."""
        places = []
        kept: i32 = 0
        for place in range(self.active):
            i = self.by_place[place]
            row, value = self.items + i, self.activity(i)
            slack: cython.double = min(value - row.low, row.high - value)
            row.idle = row.idle + 1 if slack > tolerance() * row.length else 0
            if row.lazy and row.idle >= patience:
                row.active = False
                self.active_size -= row.end - row.start
                places.append(place)
            else:
                self.by_place[kept] = i
                kept += 1
        self.active = kept
        return places

    def forget_inactive(self, first: i32) -> None:
        """Delete the rows from that number on that are not active."""
        if first >= self.count:
            return
        numbers = {}
        size: i64 = self.items[first].start
        count: i32 = first
        for i in range(first, self.count):
            row = self.items[i]
            if row.active:
                for k in range(row.end - row.start):
                    self.terms[size + k] = self.terms[row.start + k]
                row.start, row.end = size, size + row.end - row.start
                self.items[count], numbers[i], size = row, count, row.end
                count += 1
        self.count, self.size = count, size
        for place in range(self.active):
            if self.by_place[place] >= first:
                self.by_place[place] = numbers[self.by_place[place]]
