"""Posting tables: from rows of values, on any terms, to the rows of indexes that relations.py takes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cspsolver.build import tuning
from cspsolver.build.base.builder import Builder, Cache, Relation, indexes, post_nothing
from cspsolver.build.expressions.relations import (
    ANY,
    SET,
    Rows,
    Sets,
    fits_bitsets,
    from_conflicts,
    from_grid,
    from_supports,
    grid_size,
    to_grid,
)
from cspsolver.model.domain import Domain, Ints
from cspsolver.model.expression import Call, Term, Var, member_predicate
from cspsolver.model.generic import STAR, Extension, Table

LARGEST_SET_MASKS = 2**28  # Bytes for marking the members of each set in each domain.
# Indexes are looked up in an array over the range of the domain, unless that is longer than both of these allow.
SHORT_LOOKUP = 2**10
LOOKUP_PER_CELL = 4

_RELATIONS: Cache[tuple[Table, tuple[Domain, ...]], Relation | None] = Cache()
_LOOKUPS: Cache[Domain, Ints] = Cache()
_MERGED: Cache[tuple[Table, tuple[int, ...]], Table] = Cache()  # by table, and the new column of each old one


def post_extension(b: Builder, constraint: Extension) -> None:
    scope = [term for term in constraint.terms if type(term) is Var]
    if len(scope) < len(constraint.terms):
        from cspsolver.build.expressions.decompose import variables_for

        scope = variables_for(b, constraint.terms)
    post_table(b, scope, constraint.table)


def post_table(b: Builder, scope: Sequence[Var], table: Table) -> None:
    if len(set(scope)) < len(scope):
        scope, table = _without_repeats(b, scope, table)
    if len(scope) == 1:
        listed = _column_values(table, 0)
        b.restrict(scope[0], listed if table.positive else listed.complement())
        return
    if table.positive and any(b.wide(x.domain) for x in scope):
        # A wide variable can only take the values in its column. If those are few, a bitset copy stands for it.
        columns = [_column_values(table, i) if b.wide(x.domain) else x.domain for i, x in enumerate(b.ticking(scope))]
        if max(column.size for column in columns) <= max(len(table.rows), tuning.FAITHFUL_BITSET):
            scope = [b.narrowed(x, column) if b.wide(x.domain) else x for x, column in zip(scope, columns)]
    relation = table_relation(b, table, tuple([x.domain for x in scope]))
    if relation:
        relation(indexes(scope))
    else:
        _post_as_predicates(b, scope, table)


def table_relation(b: Builder, table: Table, domains: tuple[Domain, ...]) -> Relation | None:
    """The relation on distinct variables with these domains, or None if the table has to become predicates."""
    known = b.cache(_RELATIONS)
    if (table, domains) not in known:
        known[table, domains] = None if any(map(b.wide, domains)) else _relation(b, table, domains)
    return known[table, domains]


def _relation(b: Builder, table: Table, domains: tuple[Domain, ...]) -> Relation | None:
    is_matrix = len(domains) == 2 and b.fits_matrix(*domains)
    if is_matrix and table.plain:
        return from_grid(b, _allowed_pairs(b, table, *domains), domains)
    if len(table.sets) * sum([domain.size for domain in domains]) > LARGEST_SET_MASKS:
        return None
    rows, sets = index_rows(b, table, domains)
    plain = not rows.size or rows.min() >= 0
    largest_grid = tuning.SMALL_COMPLEMENT if plain else tuning.LARGEST_COMPLEMENT
    if len(domains) == 1 or is_matrix or (not table.positive and grid_size(domains) <= largest_grid):
        listed = to_grid(b, rows, domains, sets)
        return from_grid(b, listed if table.positive else ~listed, domains)
    fits = fits_bitsets(len(rows), domains, tuning.LARGEST_SPECIAL_BITSETS)
    if table.positive:
        return from_supports(b, rows, domains, sets) if fits or not table.sets else None
    if not plain or not fits:
        return None
    return from_conflicts(b, _distinct_rows(b, rows), domains) if len(rows) else post_nothing


def _distinct_rows(b: Builder, rows: Rows) -> Rows:
    """In lexicographic order. `np.unique` gives the same, but is several times slower and cannot be interrupted."""
    order = np.arange(len(rows))
    for column in b.ticking(rows.T[::-1]):
        order = order[np.argsort(column[order], kind="stable")]
    rows = rows[order]
    is_new = np.ones(len(rows), dtype=np.bool_)
    is_new[1:] = (rows[1:] != rows[:-1]).any(axis=1)
    return rows[is_new]


def _allowed_pairs(b: Builder, table: Table, one: Domain, other: Domain) -> NDArray[np.bool_]:
    """The grid of a binary table with no star or set. This is the commonest table, so it has a short path."""
    b.tick()
    # A last row and column take the values that are in no domain.
    grid = np.full((one.size + 1, other.size + 1), not table.positive)
    first, second = _cell_indexes(b, table.rows[:, 0], one), _cell_indexes(b, table.rows[:, 1], other)
    grid.ravel()[first * (other.size + 1) + second] = table.positive
    return grid[:-1, :-1]


def index_rows(b: Builder, table: Table, domains: Sequence[Domain]) -> tuple[Rows, Sets]:
    """The rows that fit the domains, and the sets of the table, both over indexes."""
    rows = np.empty(table.rows.shape, dtype=np.int32)
    fitting = np.ones(len(rows), dtype=np.bool_)
    sets = [[members.contains_each(domain.values) for members in b.ticking(table.sets)] for domain in domains]
    for i, domain in enumerate(domains):
        b.tick()
        cells, absent = table.rows[:, i], domain.size
        column = _cell_indexes(b, cells, domain)
        if not table.plain:
            codes = np.array([ANY, *[SET - k if members.any() else absent for k, members in enumerate(sets[i])]])
            special = cells <= STAR + len(table.sets)
            column[special] = codes[cells[special] - STAR]
        fitting &= column != absent
        rows[:, i] = column
    return (rows if fitting.all() else rows[fitting]), sets


def _cell_indexes(b: Builder, cells: Ints, domain: Domain) -> Ints:
    """The index of each cell in the domain, or its size for a cell that is not there."""
    span = domain.max - domain.min + 1
    if span > max(SHORT_LOOKUP, LOOKUP_PER_CELL * len(cells)):
        places = np.searchsorted(domain.values, cells)
        return np.where(domain.values.take(places, mode="clip") == cells, places, domain.size)
    known = b.cache(_LOOKUPS)
    if domain not in known:
        # One more entry at each end takes all the cells that are out of range.
        known[domain] = np.full(span + 2, domain.size)
        known[domain][domain.values - (domain.min - 1)] = np.arange(domain.size)
    # A star may wrap around here, and still falls outside.
    return known[domain].take(np.subtract(cells, domain.min - 1, dtype=np.int64), mode="clip")


def _cell_values(table: Table, cell: int) -> Domain:
    """The values that a cell accepts."""
    if cell > STAR + len(table.sets):
        return Domain.between(cell, cell)
    return Domain([]).complement() if cell == STAR else table.sets[cell - STAR - 1]


def _column_values(table: Table, i: int) -> Domain:
    """The values that some cell of column `i` accepts."""
    cells = np.unique(table.rows[:, i]).astype(np.int64)
    special = cells[cells <= STAR + len(table.sets)].tolist()
    return Domain.union([Domain.of_sorted(cells[len(special) :]), *[_cell_values(table, cell) for cell in special]])


def _without_repeats(b: Builder, scope: Sequence[Var], table: Table) -> tuple[list[Var], Table]:
    """Merge the columns of each variable, by intersecting their cells."""
    distinct = list(dict.fromkeys(scope))
    places = {x: place for place, x in enumerate(distinct)}
    pattern = tuple([places[x] for x in scope])
    known = b.cache(_MERGED)
    if (table, pattern) not in known:
        known[table, pattern] = _merged(b, table, pattern)
    return distinct, known[table, pattern]


def _merged(b: Builder, table: Table, pattern: tuple[int, ...]) -> Table:
    """`pattern` gives each column its place in the new table."""
    sets = list(table.sets)
    rows = np.full((len(table.rows), max(pattern) + 1), STAR, dtype=np.int64)
    fitting = np.ones(len(rows), dtype=np.bool_)
    for cells, place in zip(table.rows.astype(np.int64).T, b.ticking(pattern)):
        merged = rows[:, place]
        clash = (merged != STAR) & (cells != STAR) & (merged != cells)
        merged[merged == STAR] = cells[merged == STAR]
        if not table.sets:
            fitting &= ~clash
            continue
        for t in b.polled(np.flatnonzero(clash).tolist()):  # Cells that differ may be sets that overlap.
            so_far = sets[merged[t] - STAR - 1] if merged[t] <= STAR + len(sets) else Domain.of([merged[t]])
            sets.append(so_far & _cell_values(table, int(cells[t])))
            merged[t] = STAR + len(sets)
    return Table(rows[fitting], table.positive, tuple(sets))


def _post_as_predicates(b: Builder, scope: Sequence[Var], table: Table) -> None:
    """The last resort, which takes any table on any domains: some row matches, or for conflicts none does."""
    from cspsolver.build.expressions.decompose import enforce

    def matches(cells: Ints) -> Term:
        b.tick()
        row = cells.tolist()
        tests = [member_predicate(x, _cell_values(table, cell)) for x, cell in zip(scope, row) if cell != STAR]
        return Call("and", *tests or [1])

    if table.positive:
        enforce(b, Call("or", 0, *map(matches, table.rows)))
    else:
        for row in table.rows:
            enforce(b, Call("not", matches(row)))
