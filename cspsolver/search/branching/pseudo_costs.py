"""Branching when the linear relaxation leads: on a column that its solution leaves between two integers.

The *pseudo-cost* of a column, for each direction, is by how much the bound rose when it was last rounded that way, on
average and for each unit of rounding (Bénichou and others 1971). The column with the best product of the two expected
rises is chosen (Achterberg 2007). A *dive* instead rounds up the column that is nearest to it, which soon leads to a
solution. Once the relaxation's solution is whole, its values are tried.
"""

import cython
from cython import address, bint, cast, cfunc, nogil, sizeof
from cython.cimports.cspsolver.learning.engine import Engine
from cython.cimports.cspsolver.learning.literals import NO_LITERAL, OPEN, Literals
from cython.cimports.cspsolver.network.bits import i32, i64, p_i32
from cython.cimports.cspsolver.network.domains import Domains
from cython.cimports.cspsolver.network.literal import CLiteral, far
from cython.cimports.cspsolver.relaxation.bounding import Bounding
from cython.cimports.cspsolver.relaxation.columns import CHOICE, LITERAL, Columns, tolerance
from cython.cimports.cspsolver.search.branching.by_activity import Guide
from cython.cimports.cspsolver.search.branching.values import Values
from cython.cimports.libc.math import ceil, floor

NO_COLUMN = cython.declare(i32, -1)
LEAST_RISE = cython.declare(cython.double, 1e-6)  # It keeps a product from hiding its other factor.


@cython.final
@cython.cclass
class PseudoCosts(Guide):
    d: Domains
    literals: Literals
    values: Values
    bounding: Bounding
    columns: Columns
    rises: cython.p_double  # By column and direction, down and then up. The last two are for all columns together.
    trials: p_i32
    diving = cython.declare(bint, visibility="public")
    conflicts = cython.declare(i64, visibility="readonly")  # Those at nodes that the relaxation would have solved.
    # The last rounding, until its result is known.
    pending: i32  # Its place in `rises`, or NO_COLUMN.
    distance: cython.double
    cost_before: cython.double

    def __init__(self, engine: Engine, values: Values, bounding: Bounding) -> None:
        self.d, self.literals, self.values = engine.d, engine.literals, values
        self.bounding, self.columns = bounding, bounding.columns
        self.rises = cast(cython.p_double, self.d.arena.take(2 * (self.columns.count + 1) * sizeof(cython.double)))
        self.trials = self.d.arena.ints(2 * (self.columns.count + 1))
        self.diving, self.pending = False, NO_COLUMN

    def differing(self) -> set[int]:
        """The variables on which the relaxation's last solution and the saved one disagree."""
        found = set()
        for place in range(self.columns.live):
            column = self.columns.items + self.columns.by_place[place]
            if column.kind != CHOICE and column.literal.x < self.values.count:
                saved: i64 = self.values.saved[column.literal.x]
                if column.kind == LITERAL:
                    saved = column.literal.low <= saved <= column.literal.high
                if abs(column.value - saved) > tolerance():
                    found.add(column.literal.x)
        return found

    def forget_pending(self) -> None:
        self.pending = NO_COLUMN

    @cfunc
    @nogil
    def _record(self, cost: cython.double) -> cython.void:
        if self.pending != NO_COLUMN:
            rise: cython.double = max(0.0, cost - self.cost_before) / self.distance
            everyone = 2 * self.columns.count + (self.pending & 1)
            self.rises[self.pending] += rise
            self.trials[self.pending] += 1
            self.rises[everyone] += rise
            self.trials[everyone] += 1
        self.pending = NO_COLUMN

    @cfunc
    @nogil
    def on_failure(self) -> cython.void:
        """The bound has as good as risen past the worst cost of interest."""
        z = self.values.objective
        self.conflicts += not self.bounding.resting
        if z < 0:
            self._record(self.cost_before + 1)
        elif self.values.has_saved:
            self._record(1.0 + (self.d.max(z) if self.values.sense > 0 else -self.d.min(z)))
        self.pending = NO_COLUMN

    @cfunc
    @nogil
    def _pseudo_cost(self, j: i32, up: bint) -> cython.double:
        place = 2 * j + up if self.trials[2 * j + up] else 2 * self.columns.count + up
        return self.rises[place] / self.trials[place] if self.trials[place] else 1.0

    @cfunc
    @nogil
    def _bound(self, j: i32, value: i64, at_least: bint) -> i32:
        """The literal that a column is at least, or at most, that value. NO_LITERAL if it is not open."""
        column = self.columns.items + j
        statement = cython.declare(CLiteral, column.literal)
        if column.kind == LITERAL:
            statement.inside = at_least
        else:
            statement.low = value if at_least else -far()
            statement.high = far() if at_least else value
        literal = self.literals.of_range(address(statement))
        if literal == NO_LITERAL or self.literals.truth[literal] != OPEN:
            return NO_LITERAL
        return literal

    @cfunc
    @nogil
    def _best_fractional(self) -> i32:
        """Literals come before larger variables, which mostly follow from them."""
        best: i32 = NO_COLUMN
        best_score: cython.double = -1
        best_is_literal: bint = False
        for place in range(self.columns.live):
            j = self.columns.by_place[place]
            value = self.columns.items[j].value
            down: cython.double = value - floor(value)
            if down < tolerance() or down > 1 - tolerance() or j == self.columns.objective:
                continue
            if self.columns.items[j].kind == CHOICE or not self.columns.low(j) < value < self.columns.high(j):
                continue
            is_literal: bint = self.columns.items[j].kind == LITERAL
            score: cython.double = down
            if not self.diving:
                score = max(LEAST_RISE, down * self._pseudo_cost(j, False))
                score *= max(LEAST_RISE, (1 - down) * self._pseudo_cost(j, True))
            if is_literal > best_is_literal or (is_literal == best_is_literal and score > best_score):
                best, best_score, best_is_literal = j, score, is_literal
        self.d.limits.work += 2 * self.columns.live
        return best

    @cfunc
    @nogil
    def _round(self, j: i32) -> i32:
        column = self.columns.items + j
        below: i64 = cast(i64, floor(column.value))
        down: cython.double = column.value - below
        up: bint = self.diving or down >= 0.5
        self.pending, self.cost_before = 2 * j + up, self.bounding.cost
        self.distance = 1 - down if up else down
        return self._bound(j, below + up, up)

    @cfunc
    @nogil
    def _follow(self) -> i32:
        """A step toward the whole solution. Its cost comes first, since reduced costs then fix most of the rest."""
        literal: i32 = NO_LITERAL
        if self.columns.objective >= 0:
            cost = self.columns.items[self.columns.objective].value
            if self.values.sense > 0:
                literal = self._bound(self.columns.objective, cast(i64, ceil(cost - tolerance())), False)
            else:
                literal = self._bound(self.columns.objective, cast(i64, floor(cost + tolerance())), True)
        for zeros_too in range(2):
            for place in range(self.columns.live):
                if literal != NO_LITERAL:
                    return literal
                j = self.columns.by_place[place]
                low, high, value = (
                    self.columns.low(j),
                    self.columns.high(j),
                    cast(i64, floor(self.columns.items[j].value + 0.5)),
                )
                if self.columns.items[j].kind == CHOICE or j == self.columns.objective or low == high:
                    continue
                if low < value <= high:
                    literal = self._bound(j, value, True)
                elif zeros_too and value == low:
                    literal = self._bound(j, value, False)
        return literal

    @cfunc
    @nogil
    def choose(self) -> i32:
        if not self.bounding.is_current():
            self.pending = NO_COLUMN
            return NO_LITERAL
        self._record(self.bounding.cost)
        j = self._best_fractional()
        return self._follow() if j == NO_COLUMN else self._round(j)
