"""value = cells[row][column], on a matrix of constants that many constraints can share. GAC.

Each value of the three variables remembers the cell that last supported it, and looks for another only when that one
is gone (residues: Lecoutre and Hemery 2007). So a constraint takes memory for its domains, where a table takes some for
each cell. The variables are distinct and not wide, and the domains of the row and the column lie within the matrix.
"""

from typing import Any

import cython
from cython import bint, cast, cfunc, nogil
from cython.cimports.cspsolver.network.bits import clear_words, i32, i64, p_i32, p_i64, p_u64, set_bit, test_bit
from cython.cimports.cspsolver.network.domains import DOMAIN, Domains
from cython.cimports.cspsolver.network.propagator import LINEAR, Propagator
from cython.cimports.cspsolver.propagators.polling import interrupted
from numpy.typing import NDArray


@cython.final
@cython.cclass
class MatrixLookup(Propagator):
    cells: p_i64
    width: i64
    row: i32
    column: i32
    value: i32
    first_row: i64  # the numbers of the first row and column
    first_column: i64
    # The residues, by the index of a value. They are indexes too.
    column_for_row: p_i32
    row_for_column: p_i32
    row_for_value: p_i32
    column_for_value: p_i32
    supported: p_u64  # the indexes of `value` for which this run has found a cell

    def __init__(
        self, d: Domains, cells: NDArray[Any], row: int, column: int, value: int, starts: tuple[int, int]
    ) -> None:
        """`cells` is a contiguous array of 64-bit integers."""
        self.cells, self.width = cast(p_i64, d.arena.borrow(cells)), cells.shape[1]
        self.row, self.column, self.value = row, column, value
        self.first_row, self.first_column = starts
        self.column_for_row, self.row_for_column = d.arena.ints(d.capacity(row)), d.arena.ints(d.capacity(column))
        self.row_for_value, self.column_for_value = d.arena.ints(d.capacity(value)), d.arena.ints(d.capacity(value))
        self.supported = d.arena.words(d.width(value))
        self.watch(d, [row, column, value], DOMAIN, LINEAR)
        self.idempotent = True

    @cfunc
    @nogil
    @cython.inline
    def result(self, d: Domains, a: i32, b: i32) -> i32:
        """The index that `value` has for the cell of these two indexes, or -1 if any of the three is gone."""
        if not d.has(self.row, a) or not d.has(self.column, b):
            return -1
        i, j = d.value(self.row, a) - self.first_row, d.value(self.column, b) - self.first_column
        return d.index(self.value, self.cells[i * self.width + j])

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        # What goes has no cell left, so it was in no support, and one pass over each variable is enough.
        if not self.filter_position(d, self.row, self.column, self.column_for_row):
            return False
        if not self.filter_position(d, self.column, self.row, self.row_for_column):
            return False
        return self.filter_value(d)

    @cfunc
    @nogil
    def filter_position(self, d: Domains, x: i32, other: i32, residues: p_i32) -> bint:
        """x is the row and `other` the column, or the other way round."""
        d.limits.work += 2 * d.size(x)
        a = d.first(x)
        while a >= 0:
            if not self.is_support(d, x, a, residues[a]):
                if interrupted(d):
                    return True
                b = d.first(other)
                while b >= 0 and not self.is_support(d, x, a, b):
                    d.limits.work += 2
                    b = d.next(other, b)
                if b >= 0:
                    residues[a] = b
                elif not d.remove_index(x, a):
                    return False
            a = d.next(x, a)
        return True

    @cfunc
    @nogil
    @cython.inline
    def is_support(self, d: Domains, x: i32, own: i32, other: i32) -> bint:
        return (self.result(d, own, other) if x == self.row else self.result(d, other, own)) >= 0

    @cfunc
    @nogil
    def filter_value(self, d: Domains) -> bint:
        missing = d.size(self.value)
        clear_words(self.supported, d.width(self.value))
        d.limits.work += 2 * missing
        c = d.first(self.value)
        while c >= 0:
            if self.result(d, self.row_for_value[c], self.column_for_value[c]) == c:
                set_bit(self.supported, c)
                missing -= 1
            c = d.next(self.value, c)
        a = d.first(self.row)
        while missing and a >= 0:
            if interrupted(d):
                return True
            d.limits.work += 2 * d.size(self.column)
            b = d.first(self.column)
            while missing and b >= 0:
                c = self.result(d, a, b)
                if c >= 0 and not test_bit(self.supported, c):
                    set_bit(self.supported, c)
                    self.row_for_value[c], self.column_for_value[c] = a, b
                    missing -= 1
                b = d.next(self.column, b)
            a = d.next(self.row, a)
        return not missing or d.keep(self.value, self.supported)
