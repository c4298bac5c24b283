"""Listing every solution with clause learning, in little memory and with no clause to block a solution.

After a solution, its decisions on declared variables become assumptions, and the last is flipped. When the assumptions
fail, the last of them that was not yet flipped is. So the assumptions walk a binary tree, whose leaves cover the space
once. Learned clauses follow from the network alone, so none can hide a solution (Gebser, Kaufmann and Schaub 2009).

Branching must fix the declared variables first. The decisions on those then imply their values, and other ways to fix
the auxiliary variables are skipped.
"""

import cython
from cython import address, bint, cfunc, nogil
from cython.cimports.cspsolver.network.bits import i32, i64
from cython.cimports.cspsolver.network.literal import CLiteral, far
from cython.cimports.cspsolver.network.log import DECISION
from cython.cimports.cspsolver.search.loops.cdcl import Cdcl
from cython.cimports.cspsolver.search.loops.mac import EXHAUSTED, HALTED, SOLUTION


@cython.final
@cython.cclass
class Enumeration:
    cdcl: Cdcl
    declared: i32
    at_solution: bint

    def __init__(self, cdcl: Cdcl, declared: int) -> None:
        self.cdcl, self.declared, self.at_solution = cdcl, declared, False

    @cfunc
    @nogil
    def assume_decisions(self) -> cython.void:
        literal = cython.declare(CLiteral)
        start = self.cdcl.d.log.count
        while start and self.cdcl.d.log.at(start - 1).depth > self.cdcl.assumed:
            start -= 1
        for time in range(start, self.cdcl.d.log.count):
            change = self.cdcl.d.log.at(time)
            if change.source == DECISION:
                if change.x >= self.declared:
                    return
                self.cdcl.literals.to_range(change.detail, address(literal))
                self.cdcl.push_assumption(address(literal))

    @cfunc
    @nogil
    def flip(self, count: i32) -> bint:
        """The first `count` assumptions have no new solution. Move on to the next leaf; False if there is none."""
        while count and self.cdcl.assumptions[count - 1].flipped:
            count -= 1
        if not count:
            return False
        last = self.cdcl.assumptions + count - 1
        last.flipped, last.literal.inside = True, not last.literal.inside
        self.cdcl.assumed = count
        self.cdcl.engine.backtrack(count - 1)
        return True

    def run(self, work: i64, silently: bint) -> int:
        """Search on to the next solution, or, `silently`, past them all, for that much work at most."""
        end = self.cdcl.d.limits.work + work
        while True:
            if self.at_solution:
                self.at_solution = False
                self.assume_decisions()
                if self.cdcl.d.limits.starved:
                    return HALTED
                if not self.flip(self.cdcl.assumed):
                    break
            status = self.cdcl.search(end, far())
            if status == SOLUTION:
                self.at_solution = True
                if not silently:
                    return SOLUTION
            elif status != EXHAUSTED:
                return status
            elif self.cdcl.net.wiped_out or not self.flip(self.cdcl.d.depth + 1):
                break
        self.cdcl.net.refute()
        return EXHAUSTED
