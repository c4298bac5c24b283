"""A disjunction of literals, with two of them watched (Moskewicz et al. 2001).

Invariant: unless the clause is unit or satisfied, neither watched literal is false. Backtracking keeps that true.
"""

from collections.abc import Sequence
from typing import Any

import cython
from cython import bint, cast, cfunc, nogil, sizeof
from cython.cimports.cspsolver.network.bits import i32, i64, p_i64
from cython.cimports.cspsolver.network.domains import DOMAIN, Domains
from cython.cimports.cspsolver.network.explanation import Explanation
from cython.cimports.cspsolver.network.literal import CLiteral, decide, is_false, is_true, p_Literal, read_literal
from cython.cimports.cspsolver.network.network import Network
from cython.cimports.cspsolver.network.propagator import FAST, Propagator
from cython.cimports.cspsolver.propagators.polling import hasten_poll
from numpy.typing import NDArray

from cspsolver.network.literal import Literal


@cython.final
@cython.cclass
class Clause(Propagator):
    literals: p_Literal
    first: i32  # the positions of the two watched literals
    second: i32

    def __init__(self, d: Domains, literals: Sequence[Any]) -> None:
        self.watch(d, [literal[0] for literal in literals], DOMAIN, FAST)
        self.literals = cast(p_Literal, d.arena.take(self.n * sizeof(CLiteral)))
        for i in range(self.n):
            read_literal(self.literals + i, literals[i])
        self.first, self.second = 0, self.n - 1
        self.advised = True

    @cfunc
    @nogil
    def advise(self, d: Domains, i: i32) -> bint:
        # A wide variable cannot lose an inner value, so a unit literal on it is enforced again whenever it changes.
        return (i == self.first or i == self.second) and (is_false(d, self.literals + i) or not d.width(self.xs[i]))

    @cfunc
    @nogil
    def replacement(self, d: Domains, watched: i32, other: i32) -> i32:
        """The first literal from `watched` on, in a circle, that is neither false nor `other`; else `watched`."""
        i = watched
        for _ in range(self.n):
            if (i != other or i == watched) and not is_false(d, self.literals + i):
                return i
            i = i + 1 if i + 1 < self.n else 0
            hasten_poll(d, 1)
        return watched

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        if is_true(d, self.literals + self.first) or is_true(d, self.literals + self.second):
            return self.entail(d)
        self.first = self.replacement(d, self.first, self.second)
        self.second = self.replacement(d, self.second, self.first)
        if is_false(d, self.literals + self.first):
            return decide(d, self.literals + self.second, True)
        if self.n == 1 or is_false(d, self.literals + self.second):
            return decide(d, self.literals + self.first, True)
        return True

    @cfunc
    @nogil
    def explain(self, d: Domains, why: Explanation) -> bint:
        for i in range(self.n):
            if not why.is_false(self.literals + i):
                return False
            why.cite_literal(self.literals + i, False)
        return True

    def as_clauses(self, d: Domains) -> list[list[Literal]]:
        clause = []
        for i in range(self.n):
            literal = self.literals + i
            clause.append(Literal(literal.x, literal.low, literal.high, bool(literal.inside)))
        return [clause]

    def shape(self, d: Domains) -> object:
        from cspsolver.network import shapes

        literals = []
        for i in range(self.n):
            literal = self.literals + i
            literals.append(Literal(literal.x, literal.low, literal.high, bool(literal.inside)))
        return shapes.AnyOf(literals)


def add_conflicts(net: Network, rows: NDArray[Any], forms: list[tuple[list[int], list[int]]]) -> None:
    """Add a clause for each row of variables, which forbids one combination of values.

    `rows` is contiguous, in 64 bits, and `forms` has for each row the places of some variables in it, and their values.
    """
    row = cast(p_i64, cast(cython.size_t, rows.ctypes.data))
    width: i64 = rows.shape[1]
    places: list
    values: list
    for places, values in forms:
        clause: Clause = Clause.__new__(Clause)
        clause.watch(net.d, (), DOMAIN, FAST)
        count: i32 = len(places)
        clause.n, clause.xs = count, net.d.arena.ints(count)
        clause.literals = cast(p_Literal, net.d.arena.take(count * sizeof(CLiteral)))
        for i in range(count):
            literal = clause.literals + i
            literal.x = clause.xs[i] = row[cast(i64, places[i])]
            literal.low = literal.high = values[i]
            literal.inside = False
        clause.first, clause.second, clause.advised = 0, count - 1, True
        net.add(clause)
        row += width
