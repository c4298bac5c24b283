"""Relations over indexes, and the propagator that suits each."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cspsolver.build.builder import Builder, Relation
from cspsolver.model.domain import Domain
from cspsolver.network.matrix import Matrix

Rows = NDArray[np.int32]  # a cell is an index, ANY, or SET - k for the indexes marked in `sets[column][k]`
Sets = Sequence[Sequence[NDArray[np.bool_]]]
ANY, SET = -1, -2
LARGEST_BITSETS = 2**28  # bytes
SMALL_TABLE = 64  # tuples


def nothing(xs: Sequence[int]) -> None:
    pass


def from_grid(b: Builder, allowed: NDArray[np.bool_], domains: Sequence[Domain]) -> Relation:
    if len(domains) == 2 and allowed.size and not any(map(b.wide, domains)):
        matrix = Matrix(allowed)
        return lambda xs: b.binary(xs[0], xs[1], matrix)
    count = int(np.count_nonzero(allowed))
    if not count:
        return lambda xs: b.fail()
    if count == allowed.size:
        return nothing
    if len(domains) == 1:
        members = Domain.of_sorted(domains[0].values[allowed])
        return lambda xs: b.restrict(b.variables[xs[0]], members)
    if count == allowed.size - 1 or (count > 256 and count > 8 * (allowed.size - count)):
        return from_conflicts(b, np.argwhere(~allowed).astype(np.int32), domains)
    return from_supports(b, np.argwhere(allowed).astype(np.int32), domains)


def to_grid(rows: Rows, domains: Sequence[Domain], sets: Sets = ()) -> NDArray[np.bool_]:
    listed = np.zeros([domain.size for domain in domains], dtype=np.bool_)
    plain = (rows >= 0).all(axis=1) if rows.size and rows.min() < 0 else slice(None)
    listed[tuple(rows[plain].T)] = True
    for row in [] if isinstance(plain, slice) else rows[~plain].tolist():
        if min(row) == ANY:
            listed[tuple([slice(None) if cell == ANY else cell for cell in row])] = True
        else:
            axes = [
                [cell] if cell >= 0 else np.ones(domains[i].size, np.bool_) if cell == ANY else sets[i][SET - cell]
                for i, cell in enumerate(row)
            ]
            listed[np.ix_(*axes)] = True
    return listed


def from_conflicts(b: Builder, rows: Rows, domains: Sequence[Domain]) -> Relation:
    """The rows are distinct and have only indexes."""
    from cspsolver.propagators.compact_table import CompactTable, support_bitsets

    if len(rows) == 1:
        values = [int(domain.values[a]) for domain, a in zip(domains, rows[0])]
        return lambda xs: b.clause([(x, value, value, False) for x, value in zip(xs, values)])
    bitsets, count, exact = support_bitsets(rows, [domain.size for domain in domains]), len(rows), [1] * len(domains)
    return lambda xs: b.net.add(CompactTable(b.d, xs, bitsets, count, exact, False))


def from_supports(b: Builder, rows: Rows, domains: Sequence[Domain], sets: Sets = ()) -> Relation:
    from cspsolver.propagators.compact_table import CompactTable, support_bitsets

    sizes, count = [domain.size for domain in domains], len(rows)
    if not count:
        return lambda xs: b.fail()
    lowest = rows.min(axis=0) if rows.min() < 0 else np.zeros(len(sizes))
    if lowest.min() >= ANY and (sum(sizes) * count // 8 > LARGEST_BITSETS or sum(sizes) > 1024 * len(sizes)):
        from cspsolver.propagators.tabular_reduction import TabularReduction

        rows = np.ascontiguousarray(rows)
        return lambda xs: b.net.add(TabularReduction(b.d, xs, rows))
    bitsets = support_bitsets(rows, sizes)
    for i in np.flatnonzero(lowest < ANY).tolist():
        for k, members in enumerate(sets[i]):
            tuples = support_bitsets(np.where(rows[:, i : i + 1] == SET - k, 0, SET).astype(np.int32), [1])
            bitsets[sum(sizes[:i]) + np.flatnonzero(members)] |= tuples
    if count <= SMALL_TABLE and max(sizes) <= 64 and sum(sizes) <= 96:
        from cspsolver.propagators.small_table import SmallTable

        return lambda xs: b.net.add(SmallTable(b.d, xs, bitsets))
    exact = (lowest >= 0).tolist()
    return lambda xs: b.net.add(CompactTable(b.d, xs, bitsets, count, exact, True))
