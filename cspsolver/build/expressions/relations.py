"""Relations over indexes, and the propagator that suits each.

An index is the rank of a value in its domain. A relation comes as a grid, which says for every combination of indexes
whether it is allowed, or as rows of supports or conflicts. A cell of a row is an index, ANY for all of them, or SET - k
for those in `sets[column][k]`.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cspsolver.build import tuning
from cspsolver.build.base.builder import Builder, Relation, post_nothing
from cspsolver.model.domain import Domain
from cspsolver.network.literal import differs
from cspsolver.network.matrix import Matrix, pack_rows

Rows = NDArray[np.int32]
Sets = Sequence[Sequence[NDArray[np.bool_]]]  # by column and set, which indexes it has
ANY, SET = -1, -2
WORD_BITS = 64
MOST_AXES = 30
TOO_MANY_CELLS = 2**100


class Conflict:
    """The relation that forbids one combination of values, which is a clause. A group can post it in bulk."""

    def __init__(self, b: Builder, values: list[int]) -> None:
        self.b = b
        self.values = values

    def __call__(self, xs: Sequence[int]) -> None:
        self.b.clause(list(map(differs, xs, self.values)))


def grid_size(domains: Sequence[Domain]) -> int:
    """The cells in the grid of these domains, or more than any limit if numpy cannot have so many axes."""
    return math.prod([domain.size for domain in domains]) if len(domains) <= MOST_AXES else TOO_MANY_CELLS


def from_grid(b: Builder, allowed: NDArray[np.bool_], domains: Sequence[Domain]) -> Relation:
    b.tick()
    if len(domains) == 2 and allowed.size and not any(map(b.wide, domains)):
        return b.matrix_relation(Matrix(allowed))
    count = int(np.count_nonzero(allowed))
    if not count:
        return lambda xs: b.fail()
    if count == allowed.size:
        return post_nothing
    if len(domains) == 1:
        members = Domain.of_sorted(domains[0].values[allowed])
        return lambda xs: b.restrict(b.variables[xs[0]], members)
    conflicts = allowed.size - count
    mostly_allowed = count > tuning.MANY_SUPPORTS and count > tuning.SUPPORTS_PER_CONFLICT * conflicts
    if conflicts == 1 or (mostly_allowed and fits_bitsets(conflicts, domains, tuning.LARGEST_SPECIAL_BITSETS)):
        return from_conflicts(b, np.argwhere(~allowed).astype(np.int32), domains)
    return from_supports(b, np.argwhere(allowed).astype(np.int32), domains)


def to_grid(b: Builder, rows: Rows, domains: Sequence[Domain], sets: Sets = ()) -> NDArray[np.bool_]:
    """The combinations that some row matches."""
    listed = np.zeros([domain.size for domain in domains], dtype=np.bool_)
    if not rows.size or rows.min() >= 0:
        listed[tuple(rows.T)] = True
        return listed
    plain = (rows >= 0).all(axis=1)
    listed[tuple(rows[plain].T)] = True
    for cells in rows[~plain]:
        b.tick()
        row = cells.tolist()
        if min(row) == ANY:
            listed[tuple([slice(None) if cell == ANY else cell for cell in row])] = True
        else:
            axes = [
                [cell] if cell >= 0 else np.ones(domains[i].size, np.bool_) if cell == ANY else sets[i][SET - cell]
                for i, cell in enumerate(row)
            ]
            listed[np.ix_(*axes)] = True
    return listed


def _add(b: Builder, propagator: Any) -> None:
    """For a propagator whose state can be large, and which a group may post many times."""
    b.tick()
    b.net.add(propagator)


def fits_bitsets(count: int, domains: Sequence[Domain], most_bytes: int) -> bool:
    """Whether Compact-Table can hold so many tuples. It takes a bit for each pair of a tuple and a value."""
    return sum([domain.size for domain in domains]) * count // 8 <= most_bytes


def from_conflicts(b: Builder, rows: Rows, domains: Sequence[Domain]) -> Relation:
    """The rows are distinct and have only indexes."""
    from cspsolver.propagators.compact_table import CompactTable, support_bitsets

    if len(rows) == 1:
        return Conflict(b, [int(domain.values[a]) for domain, a in zip(domains, rows[0])])
    b.tick()
    bitsets = support_bitsets(rows, [domain.size for domain in domains])
    count, exact = len(rows), [True] * len(domains)
    return lambda xs: _add(b, CompactTable(b.d, xs, bitsets, count, exact, positive=False))


def from_supports(b: Builder, rows: Rows, domains: Sequence[Domain], sets: Sets = ()) -> Relation:
    from cspsolver.propagators.compact_table import CompactTable, support_bitsets

    sizes, count = [domain.size for domain in domains], len(rows)
    if not count:
        return lambda xs: b.fail()
    b.tick()
    # The lowest cell of a column tells whether it has sets, or stars, or only indexes.
    lowest = rows.min(axis=0) if rows.min() < 0 else np.zeros(len(sizes))
    too_sparse = sum(sizes) > tuning.COMPACT_TABLE_VALUES * len(sizes)
    if lowest.min() >= ANY and (too_sparse or not fits_bitsets(count, domains, tuning.LARGEST_BITSETS)):
        from cspsolver.propagators.tabular_reduction import TabularReduction

        rows = np.ascontiguousarray(rows)
        return lambda xs: _add(b, TabularReduction(b.d, xs, rows))
    bitsets = support_bitsets(rows, sizes)
    starts = [0, *accumulate(sizes)]
    for i in np.flatnonzero(lowest < ANY).tolist():
        for k, members in enumerate(b.ticking(sets[i])):
            # The tuples that have this set support each of its members.
            tuples = pack_rows((rows[:, i] == SET - k)[None, :])
            bitsets[starts[i] + np.flatnonzero(members)] |= tuples
    if count <= tuning.SMALL_TABLE and max(sizes) <= WORD_BITS and sum(sizes) <= tuning.SMALL_TABLE_VALUES:
        from cspsolver.propagators.small_table import SmallTable

        return lambda xs: b.net.add(SmallTable(b.d, xs, bitsets))
    exact = (lowest >= ANY).tolist()
    stars = pack_rows(np.ascontiguousarray(rows.T == ANY)) if lowest.min() < 0 else None
    return lambda xs: _add(b, CompactTable(b.d, xs, bitsets, count, exact, positive=True, stars=stars))
