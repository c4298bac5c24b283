"""Sets of integers, held as intervals so that a wide range costs nothing."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]

# Values stay within 62 bits, so that the sum or difference of two never wraps.
MAX_VALUE = 2**62 - 1


def narrowed(values: Ints) -> Ints:
    """`values`, of which there must be some, in the smallest signed type that holds them."""
    # A signed type that holds -n - 1 also holds n. Asking about a negative number makes numpy choose a signed type.
    most_negative = min(int(values.min()), -int(values.max()) - 1, -1)
    return values.astype(np.min_scalar_type(most_negative), copy=False)


class Domain:
    """An immutable set of integers: sorted, disjoint, non-adjacent closed intervals."""

    def __init__(self, intervals: Iterable[tuple[int, int]]) -> None:
        merged: list[tuple[int, int]] = []
        for low, high in sorted(intervals):
            if low > high:
                continue
            if merged and low <= merged[-1][1] + 1:
                merged[-1] = (merged[-1][0], max(merged[-1][1], high))
            else:
                merged.append((low, high))
        self.intervals = tuple(merged)
        self.size = sum(high - low + 1 for low, high in merged)
        self.min = merged[0][0] if merged else 0
        self.max = merged[-1][1] if merged else -1
        self._hash = hash(self.intervals)

    @staticmethod
    def of(values: Iterable[int]) -> "Domain":
        return Domain((value, value) for value in map(int, values))

    @staticmethod
    def of_sorted(values: Ints) -> "Domain":
        """From distinct values in increasing order."""
        before_gaps = np.flatnonzero(np.diff(values) != 1)
        lows = values[:1].tolist() + values[before_gaps + 1].tolist()
        highs = values[before_gaps].tolist() + values[-1:].tolist()
        return Domain(zip(lows, highs))

    @staticmethod
    def union(domains: Iterable["Domain"]) -> "Domain":
        return Domain(span for domain in set(domains) for span in domain.intervals)

    @staticmethod
    def between(low: int, high: int) -> "Domain":
        return Domain([(low, high)])

    @staticmethod
    def compared(operator: str, value: int) -> "Domain":
        """The integers that are lt, le, gt, ge, eq or ne to `value`."""
        below, above = (-MAX_VALUE, value - 1), (value + 1, MAX_VALUE)
        same = (value, value)
        parts = {
            "lt": [below],
            "le": [below, same],
            "gt": [above],
            "ge": [same, above],
            "eq": [same],
            "ne": [below, above],
        }
        return Domain(parts[operator])

    @cached_property
    def values(self) -> Ints:
        """Every value, in increasing order."""
        if len(self.intervals) == 1:
            return np.arange(self.min, self.max + 1, dtype=np.int64)
        return np.fromiter(self, dtype=np.int64, count=self.size)

    def contains_each(self, values: Ints) -> NDArray[np.bool_]:
        """Which of `values` are members. A member has an odd number of interval edges at or below it."""
        edges = np.array([edge for low, high in self.intervals for edge in (low, high + 1)], dtype=np.int64)
        return np.searchsorted(edges, values, side="right") % 2 == 1

    def complement(self) -> "Domain":
        lows = [-MAX_VALUE, *(high + 1 for _, high in self.intervals)]
        highs = [*(low - 1 for low, _ in self.intervals), MAX_VALUE]
        return Domain(zip(lows, highs))

    def __and__(self, other: "Domain") -> "Domain":
        return Domain(self.complement().intervals + other.complement().intervals).complement()

    def __contains__(self, value: int) -> bool:
        if len(self.intervals) == 1:
            return self.min <= value <= self.max
        at = bisect_right(self.intervals, (value, MAX_VALUE + 1)) - 1
        return at >= 0 and value <= self.intervals[at][1]

    def __iter__(self) -> Iterator[int]:
        for low, high in self.intervals:
            yield from range(low, high + 1)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.intervals == other.intervals

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return " ".join(str(low) if low == high else f"{low}..{high}" for low, high in self.intervals)


EVERY_VALUE = Domain.between(-MAX_VALUE, MAX_VALUE)
