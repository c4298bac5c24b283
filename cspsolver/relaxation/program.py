"""The linear program of a network as it is written down, in Python's exact integers.

A *column* is a variable, the truth of a literal (x = v or x >= v), or a 0/1 choice that the network does not have. An
*affine* expression gives each column a coefficient, and has its constant under the key ONE. Columns are made when a row
first needs them. `tie_columns` then adds the rows that tie the literals of each variable to each other, and to it.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from cspsolver.network.domains import Domains
from cspsolver.network.literal import Literal
from cspsolver.relaxation import tuning
from cspsolver.relaxation.allowance import Allowance
from cspsolver.relaxation.columns import CHOICE, LITERAL, VARIABLE, values_left

Affine = dict[int, int]  # It is shared freely, and so never changed.
ONE = -1
FAR = 2**62  # The end of a range that is open on one side.
LISTED_BYTES = 40  # What Python takes for an integer in a list.


class Column(NamedTuple):
    kind: int
    x: int
    low: int  # The range of a literal, or else the bounds of the column.
    high: int


class Row(NamedTuple):
    """low <= terms <= high. A side that is None is open. A lazy row waits until some solution violates it."""

    terms: Affine
    low: int | None
    high: int | None
    lazy: bool = False


def constant(value: int) -> Affine:
    return {ONE: value}


def weighted(parts: Iterable[tuple[int, Affine]]) -> Affine:
    """The sum of the parts, each given after its factor."""
    total: Affine = {}
    for factor, part in parts:
        for column, coefficient in part.items():
            total[column] = total.get(column, 0) + factor * coefficient
    return total


def added(parts: Iterable[Affine]) -> Affine:
    return weighted((1, part) for part in parts)


def minus(left: Affine, right: Affine) -> Affine:
    return weighted([(1, left), (-1, right)])


def negation(truth: Affine) -> Affine:
    return minus(constant(1), truth)


class Program:
    def __init__(self, d: Domains, objective: int, allowance: Allowance | None = None) -> None:
        self.d, self.allowance = d, allowance or Allowance(d.limits)
        self.columns: list[Column] = []
        self.bounds: list[tuple[int, int]] = []  # By column.
        self.rows: list[Row] = []
        self.size = 0  # The nonzeros of all rows.
        self.linear_share = 0.0  # How much of the network the rows state in full; see encoding.py.
        self.terms: dict[int, Affine] = {}  # By variable.
        self.equalities: defaultdict[int, dict[int, Affine]] = defaultdict(dict)  # x = v, by x and v.
        self.thresholds: defaultdict[int, dict[int, Affine]] = defaultdict(dict)  # x >= v, by x and v.
        self.pairs: dict[int, Affine] = {}  # By variable with two values: that it takes the greater.
        self._values: dict[int, list[int]] = {}
        self.objective = objective
        if objective >= 0:  # It is column 0, however few values it has.
            self.terms[objective] = self._new(VARIABLE, objective, *d.bounds(objective))

    # Columns

    def _new(self, kind: int, x: int, low: int, high: int) -> Affine:
        self.allowance.expect(tuning.COLUMN_BYTES)
        self.columns.append(Column(kind, x, low, high))
        self.bounds.append((low, high) if kind == VARIABLE else (0, 1))
        return {len(self.columns) - 1: 1}

    def choice(self) -> Affine:
        """A new 0/1 column that stands for nothing in the network."""
        return self._new(CHOICE, -1, 0, 1)

    def values(self, x: int) -> list[int]:
        """Those that are left, in order. The variable is not wide."""
        if x not in self._values:
            self._values[x] = values_left(self.d, x)
            self.allowance.count(LISTED_BYTES * len(self._values[x]))
        return self._values[x]

    def is_listable(self, x: int) -> bool:
        return not self.d.is_wide(x) and self.d.cardinality(x) <= tuning.RELAXED_VALUES

    def is_pair(self, x: int) -> bool:
        """Whether one 0/1 expression says all about x."""
        return self.d.cardinality(x) == 2 and x != self.objective

    def has_value_columns(self, x: int) -> bool:
        return self.d.cardinality(x) <= 2 or x in self.equalities

    def is_used(self, x: int) -> bool:
        return x in self.terms or x in self.pairs or x in self.equalities or x in self.thresholds

    def _takes_greater(self, x: int) -> Affine:
        if x not in self.pairs:
            self.pairs[x] = self._new(LITERAL, x, self.d.bounds(x)[1], FAR)
        return self.pairs[x]

    def term(self, x: int) -> Affine:
        """The value of a variable."""
        if x not in self.terms:
            low, high = self.d.bounds(x)
            if low == high:
                return constant(low)
            if self.is_pair(x):
                self.terms[x] = weighted([(low, constant(1)), (high - low, self._takes_greater(x))])
            else:
                self.terms[x] = self._new(VARIABLE, x, low, high)
        return self.terms[x]

    def at_least(self, x: int, value: int) -> Affine:
        low, high = self.d.bounds(x)
        if value <= low or value > high:
            return constant(int(value <= low))
        if self.is_pair(x):
            return self._takes_greater(x)
        if self.is_listable(x) and self.d.cardinality(x) <= tuning.RELAXED_SMALL_DOMAIN:
            return self.among(x, [v for v in self.values(x) if v >= value])
        if value not in self.thresholds[x]:
            self.thresholds[x][value] = self._new(LITERAL, x, value, FAR)
        return self.thresholds[x][value]

    def equals(self, x: int, value: int) -> Affine:
        if x in self.equalities and value in self.equalities[x]:
            return self.equalities[x][value]
        if self.d.cardinality(x) == 1 or self.is_pair(x) or not self.is_listable(x):
            return minus(self.at_least(x, value), self.at_least(x, value + 1))
        if value not in self.values(x):
            return constant(0)
        self.equalities[x][value] = self._new(LITERAL, x, value, value)
        return self.equalities[x][value]

    def among(self, x: int, values: Iterable[int]) -> Affine:
        """That x takes one of these distinct values. If they are most of them, it is written by the others."""
        wanted = set(values)
        if self.is_listable(x) and 2 * len(wanted) > self.d.cardinality(x):
            return negation(added(self.equals(x, v) for v in self.values(x) if v not in wanted))
        return added(self.equals(x, v) for v in sorted(wanted))

    def truth(self, literal: Literal) -> Affine:
        x, low, high, inside = literal
        within = self.equals(x, low) if low == high else minus(self.at_least(x, low), self.at_least(x, high + 1))
        return within if inside else negation(within)

    # Rows

    def span(self, terms: Affine) -> tuple[int, int]:
        """The least and the greatest value of an expression."""
        least = most = terms.get(ONE, 0)
        for column, c in terms.items():
            if column != ONE:
                low, high = self.bounds[column]
                least += c * (low if c > 0 else high)
                most += c * (high if c > 0 else low)
        return least, most

    def add(self, terms: Affine, low: int | None = None, high: int | None = None, lazy: bool = False) -> None:
        self.allowance.count(LISTED_BYTES * len(terms))
        if row := self.simplified(Row(terms, low, high, lazy)):
            self.rows.append(row)
            self.size += len(row.terms)
            self.allowance.expect(tuning.ROW_BYTES + tuning.TERM_BYTES * len(row.terms))

    def equate(self, left: Affine, right: Affine) -> None:
        self.add(minus(left, right), 0, 0)

    def imply(self, condition: Affine, terms: Affine, high: int) -> None:
        """If the 0/1 condition holds then terms <= high. Otherwise the row allows just what the bounds do."""
        excess = self.span(terms)[1] - high
        if excess > 0:
            self.add(weighted([(1, terms), (excess, condition)]), high=high + excess, lazy=True)

    def simplified(self, row: Row) -> Row | None:
        """With no constant, no common factor and no side that the bounds imply. None if nothing is left."""
        least, most = self.span(row.terms)
        offset = row.terms.get(ONE, 0)
        terms = {column: c for column, c in row.terms.items() if c and column != ONE}
        has_low, has_high = row.low is not None and row.low > least, row.high is not None and row.high < most
        if not terms or not (has_low or has_high):
            return None
        if row.low == row.high:
            has_low = has_high = True
        divisor = math.gcd(*terms.values())
        if divisor > 1:
            terms = {column: c // divisor for column, c in terms.items()}
        low = -((offset - row.low) // divisor) if row.low is not None and has_low else None
        high = (row.high - offset) // divisor if row.high is not None and has_high else None
        return Row(terms, low, high, row.lazy)

    def drop_rows_apart_from_objective(self) -> None:
        """Those that no chain of rows joins to it would slow every solve, and could not raise its bound."""
        rows_of: list[list[int]] = [[] for _ in self.columns]
        for number, row in enumerate(self.allowance.polled(self.rows)):
            for column in row.terms:
                rows_of[column].append(number)
        joined, reached, pending = set(), {0}, [0]
        while pending:
            for number in rows_of[pending.pop()]:
                if number not in joined:
                    joined.add(number)
                    pending += [column for column in self.rows[number].terms if column not in reached]
                    reached.update(self.rows[number].terms)
                    self.allowance.count(LISTED_BYTES * len(self.rows[number].terms))
        self.rows = [row for number, row in enumerate(self.rows) if number in joined]
        self.size = sum(len(row.terms) for row in self.rows)

    def unused_columns(self) -> list[int]:
        """Those in no row, apart from the first, which HiGHS takes for the objective."""
        used = {0}.union(*[row.terms for row in self.rows])
        return [column for column in range(len(self.columns)) if column not in used]

    def tie_columns(self) -> None:
        for x, literals in self.equalities.items():
            self._tie_equalities(x, literals)
        for x, literals in self.thresholds.items():
            self._tie_thresholds(x, literals)

    def _tie_equalities(self, x: int, literals: dict[int, Affine]) -> None:
        others = [v for v in self.values(x) if v not in literals]
        listed = added(literals.values())
        self.add(listed, low=None if others else 1, high=1)
        if x not in self.terms and x not in self.thresholds:
            return
        rest = minus(self.term(x), weighted(literals.items()))  # The value of x if it has no column, and else 0.
        if len(others) <= 1:
            self.equate(rest, weighted((v, negation(listed)) for v in others))
        else:
            self.add(weighted([(1, rest), (-others[0], negation(listed))]), low=0)
            self.add(weighted([(1, rest), (-others[-1], negation(listed))]), high=0)

    def _tie_thresholds(self, x: int, literals: dict[int, Affine]) -> None:
        """Each threshold that x reaches lifts its least value to that one, and its greatest to just under the next."""
        low, high = self.d.bounds(x)
        steps = sorted(literals)
        lifts_of_least = [(before - v, literals[v]) for before, v in pairwise([low, *steps])]
        lifts_of_most = [(v - after, literals[v]) for v, after in pairwise([*steps, high + 1])]
        self.add(weighted([(1, self.term(x)), *lifts_of_least]), low=low)
        self.add(weighted([(1, self.term(x)), *lifts_of_most]), high=steps[0] - 1)
        for lower, higher in pairwise(steps):
            self.add(minus(literals[lower], literals[higher]), low=0, lazy=True)
