"""Checking what is learned against a known solution, on instances too large for brute force.

No reason and no learned clause may exclude a solution of the network. One that does is counted in `broken`. The
solution must give a value to every variable, auxiliary ones too, and must stay within any bound put on the objective.
"""

from collections.abc import Sequence

from cython import bint, cast
from cython.cimports.cspsolver.learning.literals import VALUE, Literals
from cython.cimports.cspsolver.network.bits import bit, i32, i64, p_i32, u64
from cython.cimports.cspsolver.network.domains import Domains
from cython.cimports.cspsolver.network.explanation import AT_LEAST, AT_MOST, EQUALS, Explanation, p_Fact


class Witness:
    def __init__(self, d: Domains, values: Sequence[int]) -> None:
        self.d = d
        self.cover(values)
        self.checked = self.broken = 0
        self.first_source = 0  # What made the change whose reason was the first to break; see network/log.pxd.

    def cover(self, values: Sequence[int]) -> None:
        """Give the solution again, after variables were added."""
        if len(values) != self.d.count:
            raise ValueError("a witness needs a value for every variable of the network")
        self.values = self.d.arena.copy_longs(values)
        self.count = len(values)

    def known(self) -> list[int]:
        return [self.values[x] for x in range(self.count)]

    def _holds(self, fact: p_Fact) -> bint:
        change = self.d.log.at(fact.time)
        value = self.values[change.x]
        if fact.kind == AT_LEAST:
            return value >= fact.value
        if fact.kind == AT_MOST:
            return value <= fact.value
        if fact.kind == EQUALS:
            return value == change.min
        a = self.d.declared_rank(change.x, value)
        return a >> 6 != change.word or not bit(a) & cast(u64, fact.value)

    def check_reason(self, why: Explanation, start: i64, conclusion: p_Fact) -> None:
        """The facts from `start` on are claimed to imply the conclusion, or a failure if that is NULL."""
        self.checked += 1
        for k in range(start, why.count):
            if not self._holds(why.facts + k):
                return
        if conclusion and self._holds(conclusion):
            return
        if not self.broken:
            self.first_source = self.d.log.at(conclusion.time).source if conclusion else self.d.source
        self.broken += 1

    def check_clause(self, literals: Literals, members: p_i32, size: i32) -> None:
        self.checked += 1
        for k in range(size):
            atom = literals.atoms + (members[k] >> 1)
            value = self.values[atom.x]
            atom_holds: bint = value == atom.value if atom.kind == VALUE else value >= atom.value
            if atom_holds != members[k] & 1:
                return
        self.broken += 1
