"""Tables in which some columns are a function of the others, so that their variables can be computed."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cspsolver.local import tuning
from cspsolver.local.circuit import Form
from cspsolver.local.translating.operations import is_positive
from cspsolver.local.translating.tables import LARGEST_CELL, Cells, Tables
from cspsolver.model.domain import Domain
from cspsolver.model.generic import Table

CELL_EFFORT = 4


class Function(NamedTuple):
    """A table as two steps: from the ranks of the *keys* to a code, which is zero for no row, and on to the results."""

    keys: tuple[int, ...]  # Columns.
    results: tuple[int, ...]
    codes: Cells
    by_code: list[Cells]  # For each result.


class Functions:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.known: dict[tuple[Table, tuple[Domain, ...], tuple[bool, ...]], Function | None] = {}

    def find(self, table: Table, domains: tuple[Domain, ...], is_free: tuple[bool, ...]) -> Function | None:
        """The function that the table is on these domains, if any. Only free columns may be its results."""
        if (table, domains, is_free) not in self.known:
            self.known[table, domains, is_free] = self._analyse(table, domains, is_free)
        return self.known[table, domains, is_free]

    def results(self, function: Function, keys: Sequence[Form], domains: Sequence[Domain]) -> list[Form]:
        """Requires that the keys have a row, provided that they are in their domains."""
        tables = self.tables
        ranks = [tables.rank(form, domain) for form, domain in zip(keys, domains)]
        code = tables.read(function.codes, tables.place(ranks, tuple([(0, domain.size - 1) for domain in domains])))
        tables.circuit.require(is_positive(tables.circuit, code), 1, 1)
        return [tables.read(cells, code) for cells in function.by_code]

    def _analyse(self, table: Table, domains: Sequence[Domain], is_free: Sequence[bool]) -> Function | None:
        if not (table.plain and table.positive and len(table.rows) and any(is_free)):
            return None
        if any(d.max - d.min >= tuning.LARGEST_LISTED_DOMAIN or max(-d.min, d.max) > LARGEST_CELL for d in domains):
            return None
        if math.prod(domain.size for domain in domains) > np.iinfo(np.int64).max:
            return None
        self.tables.circuit.effort += CELL_EFFORT * table.rows.size
        ranks = np.array([_ranks(column, domain) for column, domain in zip(table.rows.T, domains)])
        if ranks.min() < 0:
            ranks = ranks[:, (ranks >= 0).all(axis=0)]
        sizes, columns = [domain.size for domain in domains], range(len(domains))
        # Results are usually written last, and sometimes first.
        results = _dependent(ranks, sizes, is_free, columns[::-1]) or _dependent(ranks, sizes, is_free, columns)
        keys = [column for column in columns if column not in results]
        cell_count = math.prod(sizes[column] for column in keys)
        if not results or not ranks.size or cell_count > tuning.LARGEST_TABLE:
            return None
        _, examples, row_codes = np.unique(_numbers(ranks, sizes, results), return_index=True, return_inverse=True)
        codes = np.zeros(cell_count, dtype=np.int32)
        codes[_numbers(ranks, sizes, keys)] = row_codes + 1
        examples = np.concatenate([examples[:1], examples])
        cells = [self.tables.add_constants(domains[column].values[ranks[column, examples]]) for column in results]
        first, *by_code = filter(None, [self.tables.add_constants(codes), *cells])
        return Function(tuple(keys), tuple(results), first, by_code)


def _ranks(values: NDArray[Any], domain: Domain) -> NDArray[Any]:
    """Negative for a value that is not in the domain."""
    by_offset = np.full(domain.max - domain.min + 3, -1)
    by_offset[domain.values - domain.min + 1] = np.arange(domain.size)
    return by_offset.take(values.astype(np.int64) - (domain.min - 1), mode="clip")


def _numbers(ranks: NDArray[Any], sizes: Sequence[int], columns: Sequence[int]) -> NDArray[Any]:
    """For each row, one number that stands for these columns of it."""
    numbers = ranks[columns[0]]
    for column in columns[1:]:
        numbers = numbers * sizes[column] + ranks[column]
    return numbers


def _dependent(ranks: NDArray[Any], sizes: Sequence[int], is_free: Sequence[bool], order: Sequence[int]) -> list[int]:
    """The first free columns in that order, for as long as no two rows agree on all the others."""
    keys, results = list(order), []
    for column in order:
        if is_free[column] and len(keys) > 1:
            numbers = np.sort(_numbers(ranks, sizes, sorted(set(keys) - {column})), kind="stable")
            if (numbers[1:] == numbers[:-1]).any():
                break
            keys.remove(column)
            results.append(column)
    return results
