"""What a propagator's constraint says, as plain data. The linear relaxation turns these shapes into rows.

A shape may say less than its constraint, and never more. Variables are numbers in the network.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cspsolver.network.literal import Literal


class Sum(NamedTuple):
    """guard => low <= sum of coefficient * x <= high. A side that is None is open."""

    xs: Sequence[int]
    coefficients: Sequence[int]
    low: int | None
    high: int | None
    guard: Literal | None = None


class AnyOf(NamedTuple):
    literals: Sequence[Literal]


class Table(NamedTuple):
    """The variables match a tuple. For each variable, `supports` says by index and tuple whether the two agree."""

    xs: Sequence[int]
    supports: Sequence[NDArray[np.bool_]]


class Element(NamedTuple):
    """value = xs[position - start]."""

    xs: Sequence[int]
    position: int
    value: int
    start: int


class Extremum(NamedTuple):
    """y = max(xs), or min(xs)."""

    xs: Sequence[int]
    y: int
    largest: bool


class Product(NamedTuple):
    """z = x * y."""

    x: int
    y: int
    z: int


class Count(NamedTuple):
    """total = how many of xs take one of their counted values."""

    xs: Sequence[int]
    counted: Iterable[Sequence[int]]  # By variable. They are listed on demand, and only once.
    size: int  # How many those are in all.
    total: int


class NValues(NamedTuple):
    """total = how many distinct values xs take."""

    xs: Sequence[int]
    total: int


class Different(NamedTuple):
    """The terms x + offset differ, unless their value is excepted."""

    xs: Sequence[int]
    offsets: Sequence[int]
    excepted: Sequence[int]


class Inverse(NamedTuple):
    """xs[i] = start_y + j implies ys[j] = start_x + i."""

    xs: Sequence[int]
    ys: Sequence[int]
    start_x: int
    start_y: int


class Loads(NamedTuple):
    """Each load is the size of the items in that bin. `bin_of` takes an item and the index of its value."""

    xs: Sequence[int]
    bin_of: Callable[[int, int], int]  # A table of it could be far larger than the network.
    sizes: Sequence[int]
    loads: Sequence[int]


class Circuit(NamedTuple):
    """The successors xs, counted from `start`, form one cycle, and the other nodes are loops."""

    xs: Sequence[int]
    start: int


def table_of_bitsets(xs: Sequence[int], sizes: Sequence[int], bitsets: bytes) -> Table:
    """From a bitset of tuples for each index of each variable. The tuples that pad a word agree with nothing."""
    rows = np.frombuffer(bitsets, np.uint8).reshape(sum(sizes), -1)
    agree = np.unpackbits(rows, axis=1, bitorder="little").view(np.bool_)
    return Table(xs, np.split(agree, np.cumsum(sizes[:-1])))
