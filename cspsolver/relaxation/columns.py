"""The columns of the relaxation. Their bounds come from the domains, and their values from HiGHS's last solution."""

from collections.abc import Sequence
from typing import Any

import cython
import numpy as np
from cython import bint, cast, sizeof
from cython.cimports.cspsolver.network.bits import i32, i64
from cython.cimports.cspsolver.network.domains import Domains
from cython.cimports.cspsolver.network.network import Network
from cython.cimports.cspsolver.network.propagator import Propagator
from cython.cimports.cspsolver.relaxation.columns import (  # noqa: F401  (program.py reads every kind from here.)
    CHOICE,
    DROPPED,
    LITERAL,
    VARIABLE,
    Column,
    p_Column,
    tolerance,
)
from numpy.typing import NDArray

Changes = tuple[list[int], list[int], list[int]]  # Places in HiGHS, and their lower and upper bounds.


def values_left(d: Domains, x: i32) -> list[int]:
    found = []
    a = d.first(x)
    while a >= 0:
        found.append(d.value(x, a))
        a = d.next(x, a)
    return found


def live_propagators(net: Network) -> list[Propagator]:
    """Those whose constraint can still fail."""
    return [p for p in net.propagators if not cast(Propagator, p).asleep]


def is_implied(propagator: Propagator) -> bool:
    """Whether it only follows from the others, as the store of nogoods does."""
    return propagator.optional or not propagator.weight


class Columns:
    def __init__(self, d: Domains, columns: Sequence[Any], has_objective: bool) -> None:
        """At the root. Each column is a kind, a variable and a range. The objective, if any, is the first."""
        self.d, self.objective = d, 0 if has_objective else -1
        self.count = self.live = len(columns)
        self.items = cast(p_Column, d.arena.take(self.count * sizeof(Column)))
        self.by_place = d.arena.copy_ints(range(self.count))
        for j in range(self.count):
            column = self.items + j
            column.kind, column.literal.x, column.literal.low, column.literal.high = columns[j]
            column.literal.inside, column.place = True, j
            column.value = column.sent_low = column.root_low = self.low(j)
            column.sent_high = column.root_high = self.high(j)

    def variables(self) -> list[int]:
        """Those of the columns that are not dropped."""
        return sorted({self.items[j].literal.x for j in self.live_columns() if self.items[j].kind != CHOICE})

    def root_bounds(self) -> tuple[list[int], list[int]]:
        """By place."""
        lows = [self.items[self.by_place[place]].root_low for place in range(self.live)]
        return lows, [self.items[self.by_place[place]].root_high for place in range(self.live)]

    def current_bounds(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """By column."""
        lows = np.array([self.low(j) for j in range(self.count)], np.float64)
        return lows, np.array([self.high(j) for j in range(self.count)], np.float64)

    def live_columns(self) -> list[int]:
        """By place."""
        return [self.by_place[place] for place in range(self.live)]

    def changed_bounds(self) -> Changes:
        """Those that HiGHS does not have yet. The objective keeps its own, or the duals would stop at its bound."""
        places, lows, highs = [], [], []
        for place in range(self.live):
            j = self.by_place[place]
            column, low, high = self.items + j, self.low(j), self.high(j)
            if not self.d.depth:
                column.root_low, column.root_high = low, high
            if (low != column.sent_low or high != column.sent_high) and j != self.objective:
                column.sent_low, column.sent_high = low, high
                places.append(place)
                lows.append(low)
                highs.append(high)
        return places, lows, highs

    def is_live(self, j: int) -> bool:
        return j < self.count and self.items[j].place != DROPPED

    def zeros(self) -> list[int]:
        """The places of the columns that the root has fixed at zero."""
        found = []
        for place in range(self.live):
            j = self.by_place[place]
            if self.items[j].root_low == 0 and self.items[j].root_high == 0 and j != self.objective:
                found.append(place)
        return found

    def drop(self, places: Sequence[int]) -> None:
        """HiGHS does without these columns, each of which is zero or in no row. The later ones move up."""
        place: i32
        for place in places:
            self.items[self.by_place[place]].place = DROPPED
            self.items[self.by_place[place]].value = 0
        kept: i32 = 0
        for place in range(self.live):
            j = self.by_place[place]
            if self.items[j].place != DROPPED:
                self.items[j].place, self.by_place[kept] = kept, j
                kept += 1
        self.live = kept

    def take_solution(self, values: list[float]) -> None:
        """By place. Whatever HiGHS gave is moved within the bounds, and so is a number."""
        for place in range(self.live):
            j = self.by_place[place]
            column = self.items + j
            value: cython.double = values[place]
            low: i64 = column.root_low if j == self.objective else column.sent_low
            high: i64 = column.root_high if j == self.objective else column.sent_high
            column.value = min(value, high) if value >= low else low

    def solution(self) -> NDArray[np.float64]:
        return np.array([self.items[j].value for j in range(self.count)])

    def admit_solution(self) -> bint:
        """Whether the last solution is still within the bounds."""
        self.d.limits.work += 2 * self.live
        for place in range(self.live):
            j = self.by_place[place]
            value = self.items[j].value
            if j != self.objective and not self.low(j) - tolerance() <= value <= self.high(j) + tolerance():
                return False
        return True
