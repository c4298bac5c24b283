"""Cuts by mixed-integer rounding (Nemhauser and Wolsey 1990), on single rows and on rows of the tableau (Gomory 1960).

Take a sum of rows, and write it on integers that are at least zero: the distance of each column from its nearer bound,
and the slack of each row. For a divisor, let r be the remainder of the limit. The function

    F(a) = floor(a / divisor) * (divisor - r) + max(0, a mod divisor - r)

is superadditive and never falls, so applying it to every coefficient and to the limit gives a true inequality.
Example: 2x + 2y <= 3 with the divisor 2 has r = 1, and gives x + y <= 1.

Floating point chooses the multipliers, the bounds and the divisor. The cut is derived in integers. F(a) is no larger
than a in size, so the invariant of combination.py keeps it from overflowing.
"""

import cython
from cython import bint, cast, cfunc, nogil
from cython.cimports.cspsolver.network.bits import floor_div, i32, i64
from cython.cimports.cspsolver.relaxation.columns import Columns, p_Column
from cython.cimports.cspsolver.relaxation.combination import Combination
from cython.cimports.cspsolver.relaxation.rows import Rows
from cython.cimports.libc.math import fabs, floor, llround, sqrt

from cspsolver.relaxation import tuning

LEAST_FRACTION = cython.declare(cython.double, 0.02)  # Rounding what is nearly an integer gives a feeble cut.
LEAST_MULTIPLIER = cython.declare(cython.double, 1e-9)
HUGE = cython.declare(cython.double, 1e30)

Cut = tuple[float, dict[int, int], int]  # How far the solution is beyond it, its coefficients, and its upper limit.


@cfunc
@nogil
@cython.inline
def rounded(a: i64, divisor: i64, remainder: i64) -> i64:
    quotient = floor_div(a, divisor)
    return quotient * (divisor - remainder) + max(0, a - quotient * divisor - remainder)


@cfunc
@nogil
@cython.inline
def is_nearer_high(column: p_Column) -> bint:
    return column.root_high - column.value < column.value - column.root_low


@cfunc
@nogil
@cython.inline
def nearer_bound(column: p_Column) -> i64:
    return column.root_high if is_nearer_high(column) else column.root_low


@cython.final
@cython.cclass
class Rounding:
    rows: Rows
    columns: Columns
    base: Combination  # An equality, once each row has its slack.
    slacks: Combination  # What the rounded slacks add to the cut.
    parts: list  # The rows of `base`: the number of each, its multiplier, and whether its slack is from its upper side.
    largest_coefficient: i64

    def __init__(self, rows: Rows) -> None:
        self.rows, self.columns, self.base, self.slacks = rows, rows.columns, Combination(rows), Combination(rows)
        self.parts = []
        self.largest_coefficient = tuning.LARGEST_CUT_COEFFICIENT

    def fraction(self, place: i32) -> float:
        """How far the column at that place is from an integer."""
        value = self.columns.items[self.columns.by_place[place]].value
        return fabs(value - floor(value + 0.5))

    def of_tableau(self, multipliers: list[float]) -> Cut | None:
        """From the multipliers, by place, that give a basic column the coefficient one."""
        rows = self.rows
        m: cython.double
        weight: cython.double = 0
        largest: cython.double = 1
        found = []
        for place in range(rows.active):
            m = multipliers[place]
            if LEAST_MULTIPLIER < fabs(m) < HUGE:
                found.append((rows.by_place[place], m))
                weight += fabs(m) * rows.items[rows.by_place[place]].norm
                largest = max(largest, fabs(m))
        scale = self.base.scale_for(4 * weight + 1, largest)
        self._clear()
        for i, m in found:
            self._add(i, llround(m * scale))
        return self._cut(cast(i64, scale)) if scale >= 2 else None

    def of_row(self, place: i32) -> Cut | None:
        """From one active row. The divisors tried are the coefficients of the columns that are between their bounds."""
        i = self.rows.by_place[place]
        row, value = self.rows.items + i, self.rows.activity(i)
        if min(value - row.low, row.high - value) > LEAST_FRACTION * row.length:
            return None
        divisors: dict[int, None] = {}
        for k in range(row.start, row.end):
            column, size = self.columns.items + self.rows.terms[k].column, abs(self.rows.terms[k].coefficient)
            if size > 1 and fabs(column.value - nearer_bound(column)) > LEAST_FRACTION:
                divisors[size] = None
        if not divisors:
            return None
        self._clear()
        self._add(i, 1 if row.high - value <= value - row.low else -1)
        cuts = [self._cut(divisor) for divisor in list(divisors)[: tuning.MOST_DIVISORS]]
        return max([cut for cut in cuts if cut], key=_distance, default=None)

    @cfunc
    def _clear(self) -> cython.void:
        self.base.clear()
        self.parts = []

    @cfunc
    def _add(self, i: i32, multiplier: i64) -> cython.void:
        row, value = self.rows.items + i, self.rows.activity(i)
        from_high: bint = row.high - value <= value - row.low
        if self.base.add_row(i, multiplier, row.high if from_high else row.low):
            self.parts.append((i, multiplier, from_high))

    def _cut(self, divisor: i64) -> Cut | None:
        i: i32
        multiplier: i64
        from_high: bint
        base, cut = self.base, self.slacks
        limit = base.limit
        for k in range(base.count):
            limit -= base.coefficients[base.used[k]] * nearer_bound(self.columns.items + base.used[k])
        remainder = limit - floor_div(limit, divisor) * divisor
        if not LEAST_FRACTION * divisor < remainder < (1 - LEAST_FRACTION) * divisor:
            return None

        # A slack is high - terms, or terms - low. Its rounded coefficient goes back onto the terms of its row.
        cut.clear()
        for i, multiplier, from_high in self.parts:
            row = self.rows.items + i
            if from_high:
                multiplier = -rounded(multiplier, divisor, remainder)
            else:
                multiplier = rounded(-multiplier, divisor, remainder)
            if not cut.add_row(i, 0 if row.low == row.high else multiplier, row.high if from_high else row.low):
                return None
        cut.limit += rounded(limit, divisor, remainder)
        for k in range(base.count):  # `cut` has touched the same rows, so it has the same columns.
            j = base.used[k]
            column, c = self.columns.items + j, base.coefficients[j]
            c = -rounded(-c, divisor, remainder) if is_nearer_high(column) else rounded(c, divisor, remainder)
            cut.coefficients[j] += c
            cut.limit += c * nearer_bound(column)
        return self._scaled_down(cut)

    def _scaled_down(self, cut: Combination) -> Cut | None:
        """Divide the cut so that its coefficients are small. The bounds pay for what rounding them may add."""
        largest: i64 = 0
        for k in range(cut.count):
            column = self.columns.items + cut.used[k]
            if column.root_low < column.root_high:
                largest = max(largest, abs(cut.coefficients[cut.used[k]]))
        unit: i64 = 1 + largest // self.largest_coefficient
        terms, limit = {}, cast(object, cut.limit)
        activity: cython.double = 0
        squares: cython.double = 0
        for k in range(cut.count):
            j = cut.used[k]
            column, c = self.columns.items + j, cut.coefficients[j]
            small: i64 = floor_div(c, unit) if column.root_low < column.root_high else 0
            error: i64 = small * unit - c
            loss_down: cython.double = -error * (column.value - column.root_low)
            loss_up: cython.double = (unit + error) * (column.root_high - column.value)
            if error and column.root_low < column.root_high:
                if loss_up < loss_down or (small == -1 and loss_up < loss_down + LEAST_FRACTION * unit):
                    small, error = small + 1, error + unit
            if error:
                limit += cast(object, error) * (column.root_high if error > 0 else column.root_low)
            if small:
                terms[j] = small
                activity += small * column.value
                squares += cast(cython.double, small) * small
        self.rows.d.limits.work += 40 * cut.count
        limit //= unit
        return ((activity - limit) / sqrt(squares), terms, limit) if terms and activity > limit else None


def _distance(cut: Cut) -> float:
    return cut[0]
