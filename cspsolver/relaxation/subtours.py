"""Subtour cuts for `circuit` (Dantzig, Fulkerson and Johnson 1954), found by minimum cuts (Stoer and Wagner 1997).

If a node inside a set and a node outside it are both on the cycle, an arc leaves the set. Each node has one successor,
so this says: the arcs within the set, loops included, number at most its size - 1 + loop(inside) + loop(outside).
Floating point only chooses the set. The row is true of any set.
"""

from collections.abc import Sequence

import cython
from cython import cast, cfunc, nogil
from cython.cimports.cspsolver.network.bits import i32, i64, p_i32
from cython.cimports.cspsolver.relaxation.columns import Columns

from cspsolver.relaxation import tuning
from cspsolver.relaxation.allowance import Allowance
from cspsolver.relaxation.program import ONE, Affine, Program, Row, added, minus

LEAST_EXCESS = cython.declare(cython.double, 0.02)  # A cut that is violated by less is not worth a row.


@cython.final
@cython.cclass
class Subtours:
    columns: Columns
    allowance: Allowance
    n: i32
    arcs: list  # By node, a dictionary from its successors to the truth of that arc.
    count: i32
    entries: p_i32  # For each of `count` terms of those truths: its cell of the matrix, its column and its coefficient.
    weights: cython.p_double  # The flow between two groups of nodes, both ways together.
    loops: cython.p_double
    pull: cython.p_double  # How strongly each group is joined to those that the phase has taken.
    group: p_i32  # By node, the node that stands for its group.
    waiting: p_i32

    def __init__(self, program: Program, columns: Columns, xs: Sequence[int], start: int) -> None:
        has_columns = len(xs) <= tuning.SUBTOUR_NODES and all(map(program.has_value_columns, xs))
        self.columns, self.n = columns, len(xs) if has_columns else 0
        self.allowance = program.allowance
        self.arcs = [{v - start: program.equals(x, v) for v in program.values(x)} for x in xs[: self.n]]
        needed = {column for successors in self.arcs for truth in successors.values() for column in truth} - {ONE}
        if not all(map(columns.is_live, needed)):  # The program left some out.
            self.n, self.arcs = 0, []
        entries = []
        for i, successors in enumerate(self.arcs):
            for j, truth in successors.items():
                for column, coefficient in truth.items():
                    entries += [i * self.n + j, column, coefficient]
        arena = columns.d.arena
        self.count, self.entries = len(entries) // 3, arena.copy_ints(entries)
        self.weights = cast(cython.p_double, arena.longs(self.n * self.n))
        self.loops, self.pull = cast(cython.p_double, arena.longs(self.n)), cast(cython.p_double, arena.longs(self.n))
        self.group, self.waiting = arena.ints(self.n), arena.ints(self.n)

    @cfunc
    def read_solution(self) -> cython.void:
        n, one = self.n, cast(i32, ONE)
        for cell in range(n * n):
            self.weights[cell] = 0
        for k in range(self.count):
            cell, column, coefficient = self.entries[3 * k], self.entries[3 * k + 1], self.entries[3 * k + 2]
            flow: cython.double = coefficient * (1.0 if column == one else self.columns.items[column].value)
            self.weights[cell] += flow
            self.weights[cell % n * n + cell // n] += flow
        for i in range(n):
            self.group[i], self.waiting[i], self.loops[i] = i, i, self.weights[i * n + i] / 2

    @cfunc
    @nogil
    def order_groups(self, groups: i32) -> cython.void:
        """One phase: order `waiting` so that each group is the one most joined to those before it."""
        for k in range(groups):
            self.pull[self.waiting[k]] = 0
        for taken in range(groups - 1):
            row, best = self.weights + self.waiting[taken] * self.n, taken + 1
            for k in range(taken + 1, groups):
                self.pull[self.waiting[k]] += row[self.waiting[k]]
                if self.pull[self.waiting[k]] > self.pull[self.waiting[best]]:
                    best = k
            self.waiting[taken + 1], self.waiting[best] = self.waiting[best], self.waiting[taken + 1]

    def cuts(self) -> list[Row]:
        """Some that the last solution violates."""
        self.read_solution()
        n, found = self.n, []
        for groups in range(n, 1, -1):
            self.order_groups(groups)
            last, before = self.waiting[groups - 1], self.waiting[groups - 2]
            inside = outside = cast(i32, -1)  # The nodes that are most surely on the cycle.
            for i in range(n):
                if self.group[i] == last:
                    inside = i if inside < 0 or self.loops[i] < self.loops[inside] else inside
                elif outside < 0 or self.loops[i] < self.loops[outside]:
                    outside = i
            if self.pull[last] / 2 + self.loops[inside] + self.loops[outside] < 1 - LEAST_EXCESS:
                found.append(self._row({i for i in range(n) if self.group[i] == last}, inside, outside))
            for i in range(n):
                self.group[i] = before if self.group[i] == last else self.group[i]
                self.weights[before * n + i] += self.weights[last * n + i]
                self.weights[i * n + before] = self.weights[before * n + i]
        self.columns.d.limits.work += cast(i64, n) * n * (4 + n // 6)
        return found

    def _row(self, members: set[int], inside: int, outside: int) -> Row:
        if 2 * len(members) > self.n:  # The other side gives the same cut, with fewer terms.
            members = set(range(self.n)) - members
        within: list[Affine] = [self.arcs[i][j] for i in sorted(members) for j in self.arcs[i] if j in members]
        loops = added([self.arcs[node].get(node, {}) for node in (inside, outside)])
        self.columns.d.limits.work += tuning.ENCODING_WORK * len(within)
        self.allowance.require(tuning.TERM_BYTES * len(within))
        return Row(minus(added(within), loops), None, len(members) - 1)
