"""The binary constraints of a network that is being built: a log of numbers, with no object for each constraint.

Matrices on the same two variables are merged once all are known, so pairs with the same matrices share the result.
Pairs reach the network in the order of their first constraint, which the counters of the paper depend on.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cspsolver.model.domain import Ints
from cspsolver.network.arcs import Arcs
from cspsolver.network.matrix import Matrix
from cspsolver.network.origins import Origin, Origins

Pair = tuple[int, int]  # two indexes, the lower first
X, Y, MATRIX = range(3)  # the columns of the log
FIRST, MERGED, REPEATED = range(3)  # What a constraint is to its pair. A repeated one has the matrix of all before it.
BATCH = 2**14  # constraints between two looks at the limits
MERGES_PER_TICK = 64


class Oriented(NamedTuple):
    """The matrix of two variables. Its rows are the values of the one with the lower index, unless it is `flipped`."""

    matrix: Matrix
    flipped: bool


class Matrices:
    """`len` and `items` tell of the pairs that `move_to` has given to the network."""

    def __init__(self, tick: Callable[[], None]) -> None:
        self.tick = tick
        self.numbered: dict[int, Matrix] = {}
        self.numbers = count()
        self.log = array("i")
        self.roles = np.zeros(0, dtype=np.int8)  # by constraint
        self.origins = Origins()  # by constraint
        self.late_origins: defaultdict[Pair, list[Origin]] = defaultdict(list)  # of what went straight to the network

    def number(self, matrix: Matrix) -> int:
        number = next(self.numbers)
        self.numbered[number] = matrix
        return number

    def begin(self, origin: Origin) -> None:
        self.origins.begin(origin, len(self.log) // 3)

    def add(self, x: int, y: int, number: int) -> None:
        """The rows of the matrix with this number are the values of x."""
        self.log.extend((x, y, number))

    def add_all(self, xs: Ints, ys: Ints, numbers: Ints) -> None:
        self.log.frombytes(np.column_stack([xs, ys, numbers]).astype(np.int32).tobytes())

    def _rows(self) -> NDArray[np.int32]:
        return np.frombuffer(self.log, dtype=np.int32).reshape(-1, 3)

    def _batches(self) -> Iterator[NDArray[np.int32]]:
        """A row for each pair."""
        rows = self._rows()
        for start in range(0, len(self.roles), BATCH):
            self.tick()
            yield rows[start : start + BATCH][self.roles[start : start + BATCH] == FIRST]

    def move_to(self, arcs: Arcs, variable_count: int) -> None:
        """Merge the constraints of each pair, and post them to a network that has no arcs yet."""
        if not self.log:
            return
        self._merge(variable_count)
        arcs.reserve(np.bincount(self._rows()[self.roles == FIRST, :MATRIX].ravel()).astype(np.int64))
        in_use = np.flatnonzero(np.bincount(self._rows()[self.roles == FIRST, MATRIX])).tolist()
        self.numbered = {number: self.numbered[number] for number in in_use}
        for rows in self._batches():
            arcs.add_all(rows, self.numbered)

    def _merge(self, variable_count: int) -> None:
        """Set `roles`, and give the first constraint of each pair the matrix of them all."""
        rows = self._rows()
        roles = array("b", [FIRST]) * len(rows)
        pairs = np.minimum(rows[:, X], rows[:, Y]).astype(np.int64) * variable_count
        pairs += np.maximum(rows[:, X], rows[:, Y])
        log = self.log
        known: dict[frozenset[int], int] = {}
        for turn, places in enumerate(_equal_places(pairs)):
            if len(places) > BATCH or not turn % MERGES_PER_TICK:
                self.tick()
            # The last bit of a code says that the matrix is flipped.
            codes = [2 * log[3 * k + MATRIX] + (log[3 * k + X] > log[3 * k + Y]) for k in places]
            role = REPEATED
            for place, code in zip(places[1:], codes[1:]):
                role = roles[place] = role if code == codes[0] else MERGED
            if role == MERGED:
                key, at = frozenset(codes), 3 * places[0]
                if key not in known:
                    known[key] = self.number(self._intersection(key))
                log[at + X], log[at + Y] = sorted(log[at : at + MATRIX])
                log[at + MATRIX] = known[key]
        self.roles = np.frombuffer(roles, dtype=np.int8)

    def _intersection(self, codes: frozenset[int]) -> Matrix:
        both = None
        for code in codes:
            self.tick()
            matrix = self.numbered[code // 2]
            words, columns = (matrix.backward, matrix.forward) if code % 2 else (matrix.forward, matrix.backward)
            both = words if both is None else both & words
        assert both is not None
        bits = np.unpackbits(both.astype("<u8").view(np.uint8), axis=1, count=len(columns), bitorder="little")
        return Matrix(bits.view(np.bool_))

    def __len__(self) -> int:
        return int(np.count_nonzero(self.roles == FIRST))

    def items(self) -> Iterator[tuple[Pair, Oriented]]:
        for rows in self._batches():
            for x, y, number in rows.tolist():
                yield ((y, x) if x > y else (x, y)), Oriented(self.numbered[number], x > y)

    def origins_by_pair(self) -> dict[Pair, list[Origin]]:
        found = defaultdict(list)
        for place, ((x, y, _), role) in enumerate(zip(self._rows().tolist(), self.roles.tolist())):
            if role != REPEATED:
                found[min(x, y), max(x, y)].append(self.origins[place])
        for pair, origins in self.late_origins.items():
            found[pair] += origins
        return dict(found)


def _equal_places(keys: Ints) -> Iterator[list[int]]:
    """For each key that comes several times, its places in increasing order."""
    ordered = np.sort(keys)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(repeated):
        return
    places = np.flatnonzero(repeated.take(np.searchsorted(repeated, keys), mode="clip") == keys)
    places = places[np.argsort(keys[places], kind="stable")]
    ends = (np.flatnonzero(np.diff(keys[places])) + 1).tolist()
    for start, end in zip([0, *ends], [*ends, len(places)]):
        yield places[start:end].tolist()
