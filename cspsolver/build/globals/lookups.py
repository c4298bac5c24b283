"""Posting `element` on a list of constants: as a table, unless the model has many long lists."""

import numpy as np

from cspsolver.build import tuning
from cspsolver.build.base.builder import Builder, Cache
from cspsolver.build.expressions.tables import post_table
from cspsolver.model.domain import Domain, Ints
from cspsolver.model.expression import Var
from cspsolver.model.generic import Table

# The long lists that were posted as tables, each with the pairs of all of them up to it.
_TABULATED: Cache[Table, int] = Cache()


def post_lookup(b: Builder, index: Var, value: Var, table: Table) -> None:
    """The rows of the table are consecutive positions, each with its constant."""
    if b.faithful or index.index == value.index or b.net.wiped_out or _affords_matrix(b, value, table):
        post_table(b, [index, value], table)
        return
    from cspsolver.propagators.lookup import Lookup

    b.tick()
    positions, constants = table.rows.T
    if b.wide(index.domain):
        index = b.narrowed(index, Domain.between(int(positions[0]), int(positions[-1])))
    if b.wide(value.domain):
        value = b.narrowed(value, Domain.of_sorted(np.unique(constants)))
    places = _ranks(index.domain.values, positions)
    images = np.where(places < 0, -1, _ranks(constants, value.domain.values)[places])
    b.net.add(Lookup(b.d, index.index, value.index, images.astype(np.int32)))


def _affords_matrix(b: Builder, value: Var, table: Table) -> bool:
    """If so, its pairs are counted. Constraints on one list share their matrix."""
    tabulated, length = b.cache(_TABULATED), len(table.rows)
    if length < tuning.LONG_CONSTANT_LIST or table in tabulated:
        return True
    pairs = next(reversed(tabulated.values()), 0)
    if pairs >= tuning.MOST_LIST_PAIRS:
        return False
    tabulated[table] = pairs + length * (length if b.wide(value.domain) else value.domain.size)
    return True


def _ranks(wanted: Ints, among: Ints) -> Ints:
    """The place of each wanted value among sorted ones, or -1."""
    places = np.minimum(np.searchsorted(among, wanted), len(among) - 1)
    return np.where(among[places] == wanted, places, -1)
