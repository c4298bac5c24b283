"""The propagator of the relaxation. It asks for a solve at a fixed point, and filters by the inequality that results.

That inequality is an exact sum of rows (combination.py), and is filtered like any linear constraint. On the objective
that gives the bound, and on the other columns reduced-cost fixing. It stays in force below its node, where it often
fails a child with no new solve.

The inequality is gone by the time that analysis asks for a reason. So each change keeps a *step*: the slack, and the
columns that had left their bounds of the root. The reason is those columns, without the ones that the slack can spare.
"""

from collections.abc import Callable

import cython
from cython import address, bint, cast, cfunc, nogil, sizeof
from cython.cimports.cspsolver.network.arena import pp_void
from cython.cimports.cspsolver.network.bits import i32, i64
from cython.cimports.cspsolver.network.domains import DOMAIN, Domains
from cython.cimports.cspsolver.network.explanation import Explanation
from cython.cimports.cspsolver.network.literal import decide
from cython.cimports.cspsolver.network.network import Network
from cython.cimports.cspsolver.network.propagator import COSTLY, Propagator
from cython.cimports.cspsolver.relaxation.bounding import Cause, Step, p_Cause
from cython.cimports.cspsolver.relaxation.columns import CHOICE, LITERAL, VARIABLE, Columns
from cython.cimports.cspsolver.relaxation.combination import Combination
from cython.cimports.cspsolver.relaxation.rows import Term
from cython.cimports.libc.stdlib import qsort

from cspsolver.relaxation import tuning

NO_COLUMN = cython.declare(i32, -1)
NOISE = cython.declare(cython.double, 1e-7)  # A term that can move the sum by less than this is mere rounding.


@cfunc
@nogil
@cython.exceptval(check=False)
def _by_gain(one: cython.pointer[cython.const[cython.void]], other: cython.pointer[cython.const[cython.void]]) -> i32:
    a, b = cast(p_Cause, one), cast(p_Cause, other)
    if a.gain == b.gain:
        return a.term.column - b.term.column
    return -1 if a.gain < b.gain else 1


class Bounding(Propagator):
    def __init__(self, columns: Columns, solve: Callable[[], None]) -> None:
        """`solve` solves the relaxation on the current domains, and may `push` an inequality."""
        self.d, self.columns, self.solve = columns.d, columns, solve
        self.watch(columns.d, columns.variables(), DOMAIN, COSTLY)
        self.weight = 0
        self.most_solves_here = tuning.SOLVES_PER_NODE
        self.shallowest = 0  # It solves at the root, and from this depth on.
        self.fewest_open = 0  # Below the root, it solves only if so many 0/1 columns are open, or a larger one is.
        self.resting = False  # Whether solving has stopped in this subtree, as too few columns were open.
        self.has_solution = False  # Whether the last solve left one, and its cost, negated when maximising.
        self.cost = 0
        self.last_solve = -1

    def switch(self, net: Network, on: bool) -> None:
        """At the root, while learning is off. The propagator costs nothing while it is switched off."""
        self.asleep = not on
        if on:
            self.ask_again(net)

    def ask_again(self, net: Network) -> None:
        """Solve at the next fixed point, even if no domain has changed."""
        self.has_solution, self.solves_here = False, 0
        net.schedule(self)

    def push(self, combination: Combination) -> bool:
        """Make it the inequality of this node. True if it leaves no solution."""
        d = self.d
        first: i64 = self.first if self.pushed_at == d.depth else self.last
        wanted = first + combination.count
        if not d.arena.reserve(cast(pp_void, address(self.terms)), address(self.term_room), wanted, sizeof(Term)):
            raise MemoryError
        last, limit = first, combination.limit
        for k in range(combination.count):
            j = combination.used[k]
            c, column = combination.coefficients[j], self.columns.items + j
            reach: i64 = abs(c) * (column.root_high - column.root_low)
            if column.kind == CHOICE or reach <= NOISE * combination.scale:
                limit -= c * (column.root_low if c > 0 else column.root_high)
            else:
                self.terms[last].coefficient, self.terms[last].column = c, j
                last += 1
        d.store(address(self.first), first)
        d.store(address(self.last), last)
        d.store(address(self.limit), limit)
        d.store(address(self.pushed_at), d.depth)
        return self._slack() < 0

    def _slack(self) -> i64:
        slack = self.limit
        for k in range(self.first, self.last):
            c, j = self.terms[k].coefficient, self.terms[k].column
            slack -= c * (self.columns.low(j) if c > 0 else self.columns.high(j))
        self.d.limits.work += 2 * (self.last - self.first)
        return slack

    def _gather_causes(self, first: i64) -> i64:
        """Write the causes from that place on, and return where they end."""
        causes, wanted = cast(pp_void, address(self.causes)), first + self.last - self.first
        if not self.d.arena.reserve(causes, address(self.cause_room), wanted, sizeof(Cause)):
            self.d.limits.starve()
            return first
        last = first
        for k in range(self.first, self.last):
            c, j = self.terms[k].coefficient, self.terms[k].column
            bound: i64 = self.columns.low(j) if c > 0 else self.columns.high(j)
            gain: i64 = c * (bound - (self.columns.items[j].root_low if c > 0 else self.columns.items[j].root_high))
            if gain:
                self.causes[last] = Cause(gain=gain, bound=bound, term=self.terms[k])
                last += 1
        if last > first:
            qsort(self.causes + first, last - first, sizeof(Cause), _by_gain)
        self.d.limits.work += 2 * (self.last - self.first) + 16 * (last - first)
        return last

    def _note_step(self, d: Domains, first: i64, last: i64, slack: i64, term: Term, bound: i64) -> bint:
        """Keep the step of the change that is about to be made. False if memory is out."""
        steps = cast(pp_void, address(self.steps))
        if not d.arena.reserve(steps, address(self.step_room), self.step_count + 1, sizeof(Step)):
            d.limits.starve()
            return False
        self.steps[self.step_count] = Step(first=first, last=last, slack=slack, bound=bound, term=term)
        d.detail = self.step_count
        d.store(address(self.step_count), self.step_count + 1)
        return True

    def _filter(self, d: Domains) -> bint:
        slack = self._slack()
        explains: bint = d.logging and d.depth > 0
        first: i64 = self.steps[self.step_count - 1].last if self.step_count else 0
        last: i64 = -1  # The causes are gathered at the first change, and serve the later ones too.
        if slack < 0:
            if explains:
                self._note_step(d, first, self._gather_causes(first), slack, Term(coefficient=0, column=NO_COLUMN), 0)
            return False
        for k in range(self.first, self.last):
            c, j = self.terms[k].coefficient, self.terms[k].column
            column = self.columns.items + j
            if abs(c) * (column.root_high - column.root_low) <= slack:
                continue
            low, high = self.columns.low(j), self.columns.high(j)
            if abs(c) * (high - low) <= slack:
                continue
            # A change to a literal of x may have moved the bounds of x since the slack was taken. It wakes us again.
            if column.kind == VARIABLE and d.at(column.literal.x).events:
                continue
            if explains:
                last = self._gather_causes(first) if last < 0 else last
                if not self._note_step(d, first, last, slack, self.terms[k], low if c > 0 else high):
                    return True
            if column.kind == LITERAL:
                alive: bint = decide(d, address(column.literal), c < 0)
            elif c > 0:
                alive = d.at_most(column.literal.x, low + slack // c)
            else:
                alive = d.at_least(column.literal.x, high - slack // -c)
            if not alive:
                return False
        d.limits.work += self.last - self.first
        return True

    def is_current(self) -> bint:
        """Whether there is a solution, from a solve on this branch."""
        return self.has_solution and self.last_solve == self.solves

    def _is_nearly_fixed(self) -> bint:
        """Whether so few columns are open that search would end the node sooner without a solve."""
        open_columns: i32 = 0
        for place in range(self.columns.live):
            j = self.columns.by_place[place]
            if j != self.columns.objective and self.columns.low(j) < self.columns.high(j):
                open_columns += 1
                if open_columns >= self.fewest_open or self.columns.items[j].kind == VARIABLE:
                    return False
        return open_columns < self.fewest_open

    def _is_due(self) -> bint:
        depth = self.d.depth
        if depth and not self.resting and self._is_nearly_fixed():
            self.d.store(address(self.resting), True)
        if self.resting:
            self.has_solution = False
            return False
        if self.is_current() and self.columns.admit_solution():
            return False
        if self.last_solve != self.solves or self.solved_at != depth:
            self.solves_here = 0
        return self.solves_here < self.most_solves_here

    def propagate(self, d: Domains) -> bint:
        if 0 < d.depth < self.shallowest:
            return True
        changes = d.changes
        alive = self._filter(d)
        if alive and changes == d.changes and self._is_due():
            self.solves += 1
            self.solves_here += 1
            self.solved_at = d.depth
            d.store(address(self.last_solve), self.solves)
            with cython.gil:
                try:
                    self.solve()
                except BaseException as error:  # Such as a signal's. The limits raise it once search has unwound.
                    d.limits.error, d.limits.halted = error, True
            alive = self._filter(d)
        self.failures += not alive and not self.resting
        return alive

    def _cite(self, why: Explanation, term: Term, bound: i64) -> None:
        """That a column is at least the bound, or at most for a coefficient below zero."""
        column = self.columns.items + term.column
        if column.kind == LITERAL:
            why.cite_literal(address(column.literal), term.coefficient > 0)
        elif term.coefficient > 0:
            why.cite_at_least(column.literal.x, bound)
        else:
            why.cite_at_most(column.literal.x, bound)

    def explain(self, d: Domains, why: Explanation) -> bint:
        is_change: bint = why.time < d.log.count
        if not self.step_count or (is_change and d.log.at(why.time).source != self.id):
            return False
        step = self.steps + (d.log.at(why.time).detail if is_change else self.step_count - 1)
        spare: i64 = -step.slack - 1
        if step.term.column != NO_COLUMN:
            c, column = step.term.coefficient, self.columns.items + step.term.column
            reached: i64 = c > 0  # Where the view has the column. A literal is at the end that it lost.
            if column.kind == VARIABLE:
                reached = why.min(column.literal.x) if c > 0 else why.max(column.literal.x)
            elif not (why.is_true(address(column.literal)) if c > 0 else why.is_false(address(column.literal))):
                return False
            spare += c * (reached - step.bound)
            if spare < 0:
                return False
            self._cite(why, step.term, reached)
        for k in range(step.first, step.last):
            cause = self.causes + k
            if cause.term.column == step.term.column:
                continue
            if cause.gain <= spare:
                spare -= cause.gain
            else:
                weakening: i64 = spare // cause.term.coefficient  # It has the sign of the coefficient.
                spare -= weakening * cause.term.coefficient
                self._cite(why, cause.term, cause.bound - weakening)
        d.limits.work += 3 * (step.last - step.first)
        return True
