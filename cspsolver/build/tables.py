"""Posting tables."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cspsolver.build.builder import Builder, Relation
from cspsolver.build.relations import ANY, SET, Rows, Sets, from_conflicts, from_grid, from_supports, nothing, to_grid
from cspsolver.model.domain import Domain, Ints
from cspsolver.model.expression import Call, Term, Var, member_predicate
from cspsolver.model.generic import STAR, Extension, Table

SMALL_COMPLEMENT, LARGEST_COMPLEMENT = 2**12, 2**24  # cells up to which conflicts, plain or starred, make a grid


def post_extension(b: Builder, constraint: Extension) -> None:
    scope = [term for term in constraint.terms if type(term) is Var]
    if len(scope) < len(constraint.terms):
        from cspsolver.build.decompose import variables_for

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
        columns = [_column_values(table, i) if b.wide(x.domain) else x.domain for i, x in enumerate(scope)]
        if max(column.size for column in columns) <= max(len(table.rows), 2**15):
            scope = [b.narrowed(x, column) if b.wide(x.domain) else x for x, column in zip(scope, columns)]
    relation = table_relation(b, table, tuple([x.domain for x in scope]))
    if relation:
        relation([x.index for x in scope])
    else:
        _post_as_predicates(b, scope, table)


def table_relation(b: Builder, table: Table, domains: tuple[Domain, ...]) -> Relation | None:
    """The relation on distinct variables with these domains, if it can be had over their indexes."""
    if (table, domains) not in b.cache:
        b.cache[table, domains] = None if any(map(b.wide, domains)) else _relation(b, table, domains)
    return b.cache[table, domains]


def _relation(b: Builder, table: Table, domains: tuple[Domain, ...]) -> Relation | None:
    if len(domains) == 2 and table.plain and b.fits_matrix(*domains):
        return from_grid(b, _allowed_pairs(b, table, *domains), domains)
    rows, sets = index_rows(b, table, domains)
    size = math.prod([domain.size for domain in domains])
    plain = not rows.size or rows.min() >= 0
    small = size <= (SMALL_COMPLEMENT if plain else LARGEST_COMPLEMENT) and len(domains) <= 30
    if len(domains) == 1 or (len(domains) == 2 and b.fits_matrix(*domains)) or (small and not table.positive):
        listed = to_grid(rows, domains, sets)
        return from_grid(b, listed if table.positive else ~listed, domains)
    if table.positive:
        return from_supports(b, rows, domains, sets)
    if not plain:
        return None
    return from_conflicts(b, np.unique(rows, axis=0), domains) if len(rows) else nothing


def _allowed_pairs(b: Builder, table: Table, one: Domain, other: Domain) -> NDArray[np.bool_]:
    """The commonest table, in few steps. A last row and column take the values that are in no domain."""
    b.tick()
    grid = np.full((one.size + 1, other.size + 1), not table.positive)
    first, second = _indexes(b, table.rows[:, 0], one), _indexes(b, table.rows[:, 1], other)
    grid.ravel()[first * (other.size + 1) + second] = table.positive
    return grid[:-1, :-1]


def index_rows(b: Builder, table: Table, domains: Sequence[Domain]) -> tuple[Rows, Sets]:
    """The rows that fit the domains, over indexes."""
    rows = np.empty(table.rows.shape, dtype=np.int32)
    fitting = np.ones(len(rows), dtype=np.bool_)
    sets = [[members.contains_each(domain.values) for members in table.sets] for domain in domains]
    for i, domain in enumerate(domains):
        b.tick()
        cells, absent = table.rows[:, i], domain.size
        column = _indexes(b, cells, domain)
        if not table.plain:
            codes = np.array([ANY, *[SET - k if members.any() else absent for k, members in enumerate(sets[i])]])
            special = cells <= STAR + len(table.sets)
            column[special] = codes[cells[special] - STAR]
        fitting &= column != absent
        rows[:, i] = column
    return (rows if fitting.all() else rows[fitting]), sets


def _indexes(b: Builder, cells: Ints, domain: Domain) -> Ints:
    """The index of each cell in the domain, or its size for a cell that is not there."""
    span = domain.max - domain.min + 1
    if span > max(2**10, 4 * len(cells)):
        places = np.searchsorted(domain.values, cells)
        return np.where(domain.values.take(places, mode="clip") == cells, places, domain.size)
    if ("indexes", domain) not in b.cache:
        places = b.cache["indexes", domain] = np.full(span + 2, domain.size)
        places[domain.values - (domain.min - 1)] = np.arange(domain.size)
    # A star may wrap around here, and still falls outside.
    return b.cache["indexes", domain].take(np.subtract(cells, domain.min - 1, dtype=np.int64), mode="clip")


def _cell_values(table: Table, cell: int) -> Domain:
    if cell > STAR + len(table.sets):
        return Domain.between(cell, cell)
    return Domain([]).complement() if cell == STAR else table.sets[cell - STAR - 1]


def _column_values(table: Table, i: int) -> Domain:
    cells = np.unique(table.rows[:, i]).astype(np.int64)
    special = cells[cells <= STAR + len(table.sets)].tolist()
    return Domain.union([Domain.of_sorted(cells[len(special) :]), *[_cell_values(table, cell) for cell in special]])


def _without_repeats(b: Builder, scope: Sequence[Var], table: Table) -> tuple[list[Var], Table]:
    """Merge the columns of each variable, by intersecting their cells."""
    distinct = list(dict.fromkeys(scope))
    pattern = tuple(map(distinct.index, scope))
    if (table, pattern) not in b.cache:
        sets = list(table.sets)
        rows = np.full((len(table.rows), len(distinct)), STAR, dtype=np.int64)
        fitting = np.ones(len(rows), dtype=np.bool_)
        for cells, place in zip(table.rows.astype(np.int64).T, pattern):
            merged = rows[:, place]
            clash = (merged != STAR) & (cells != STAR) & (merged != cells)
            merged[merged == STAR] = cells[merged == STAR]
            if not table.sets:
                fitting &= ~clash
                continue
            for t in np.flatnonzero(clash).tolist():
                known = sets[merged[t] - STAR - 1] if merged[t] <= STAR + len(sets) else Domain.of([merged[t]])
                sets.append(known & _cell_values(table, int(cells[t])))
                merged[t] = STAR + len(sets)
        b.cache[table, pattern] = Table(rows[fitting], table.positive, tuple(sets))
    return distinct, b.cache[table, pattern]


def _post_as_predicates(b: Builder, scope: Sequence[Var], table: Table) -> None:
    from cspsolver.build.decompose import enforce

    def matches(row: list[int]) -> Term:
        tests = [member_predicate(x, _cell_values(table, cell)) for x, cell in zip(scope, row) if cell != STAR]
        return Call("and", *tests or [1])

    if table.positive:
        enforce(b, Call("or", 0, *map(matches, table.rows.tolist())))
    else:
        for row in table.rows.tolist():
            enforce(b, Call("not", matches(row)))
