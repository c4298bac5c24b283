"""The constants that `element` constraints share, and posting those on a matrix of them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cspsolver.build import tuning
from cspsolver.build.base.builder import Builder, Cache
from cspsolver.build.expressions.tables import post_table
from cspsolver.model.constraint import Constants
from cspsolver.model.domain import Domain, Ints
from cspsolver.model.expression import Call, Term, Terms, Var
from cspsolver.model.generic import Table

Starts = tuple[int, ...]  # the number of the first position, in each dimension


class Cells:
    """The constants of a list or a matrix, which all constraints on it share."""

    def __init__(self, values: Ints, starts: Starts) -> None:
        self.values = values
        self.starts = starts

    @cached_property
    def table(self) -> Table:
        return position_table(self.values, self.starts)

    @cached_property
    def distinct(self) -> list[Term]:
        return list(set(self.values.ravel().tolist()))


_CELLS: Cache[tuple[Terms | tuple[Terms, ...], Starts], Cells | None] = Cache()


def constant_cells(b: Builder, terms: Terms | tuple[Terms, ...], starts: Starts) -> Cells | None:
    """`terms` is a list or a matrix, as `starts` has one number or two. None unless all are constants."""
    known, key = b.cache(_CELLS), (terms, starts)
    if key not in known:
        rows: Sequence[Terms] = terms if len(starts) == 2 else [terms]  # type: ignore[assignment, list-item]
        varies = type(terms) is not Constants and any({Var, Call} & set(map(type, row)) for row in b.polled(rows))
        known[key] = None if varies else Cells(np.array(terms, dtype=np.int64), starts)
    return known[key]


def position_table(values: Ints, starts: Starts) -> Table:
    """The rows (position..., value)."""
    positions = np.indices(values.shape).reshape(len(starts), -1).T + starts
    return Table(np.column_stack([positions, values.ravel()]), positive=True)


def post_matrix_lookup(b: Builder, cells: Cells, row: Var, column: Var, value: Var) -> None:
    """As a table, unless `auto` finds that too large."""
    scope = [row, column, value]
    is_small = min(cells.values.size, row.domain.size * column.domain.size) <= tuning.LARGEST_ELEMENT_TABLE
    if b.faithful or is_small or len(set(scope)) < len(scope) or any(b.wide(x.domain) for x in scope):
        post_table(b, scope, cells.table)
        return
    from cspsolver.propagators.matrix_lookup import MatrixLookup

    for x, start, count in zip((row, column), cells.starts, cells.values.shape):
        b.restrict(x, Domain.between(start, start + count - 1))
    if not b.net.wiped_out:  # The domains may then point outside the cells.
        first_row, first_column = cells.starts
        b.net.add(MatrixLookup(b.d, cells.values, row.index, column.index, value.index, (first_row, first_column)))
