"""Search with clause learning, or CDCL, as a loop that can be left and resumed (Eén and Sörensson 2003).

It decides and propagates as MAC does. But a failure is analysed into a clause, and search jumps back to the level where
that clause first forces something. Nothing is lost at a restart, since the clauses remember what was refuted.

Assumptions are the first decisions, a level each. Clauses name the ones that they rest on, so they stay true
afterwards.
"""

from collections.abc import Iterable
from typing import Any

import cython
from cython import address, bint, cast, sizeof
from cython.cimports.cspsolver.learning.engine import Engine
from cython.cimports.cspsolver.learning.literals import FAILS, NO_LITERAL, OPEN
from cython.cimports.cspsolver.network.arena import pp_void
from cython.cimports.cspsolver.network.bits import check, i32, i64
from cython.cimports.cspsolver.network.literal import CLiteral, far, is_false, p_Literal, read_literal
from cython.cimports.cspsolver.search.branching.by_activity import Branching
from cython.cimports.cspsolver.search.loops.cdcl import Assumption
from cython.cimports.cspsolver.search.loops.mac import CUT_OFF, EXHAUSTED, HALTED, NODE_WORK, SOLUTION
from cython.cimports.cspsolver.search.loops.restart_policy import RestartPolicy
from cython.cimports.cspsolver.search.state import State

from cspsolver.network.literal import Literal


class Cdcl:
    def __init__(self, state: State, engine: Engine, branching: Branching) -> None:
        self.net, self.d, self.state, self.engine, self.literals = state.net, state.d, state, engine, engine.literals
        self.branching, self.restart_policy = branching, RestartPolicy()
        self.assumptions, self.room, self.assumed, self.patience = cython.NULL, 0, 0, 0
        self.final: Any = None  # It is made for the first core.

    def assume(self, literals: Iterable[Literal], patience: int = 0) -> None:
        """Go back to the root, and search under these from now on. The first `patience` that fail are given up.

        Each is a bound, or a value of a variable that is not wide.
        """
        statement = cython.declare(CLiteral)
        self.restart()
        self.assumed, self.patience = 0, patience
        for literal in literals:
            read_literal(address(statement), literal)
            self.push_assumption(address(statement))

    def assume_saved(self, xs: Iterable[int], patience: int) -> None:
        """As `assume`, that these variables have their saved values."""
        x: i32
        self.assume((), patience)
        for x in xs:
            value = self.state.values.saved[x]
            statement = cython.declare(CLiteral, CLiteral(x=x, inside=True, low=value, high=value))
            if not self.d.width(x):  # A wide domain has literals for its bounds only.
                statement.high = far()
                self.push_assumption(address(statement))
                statement.low, statement.high = -far(), value
            self.push_assumption(address(statement))

    def restart(self) -> None:
        """Go back to the root, and keep the assumptions."""
        self.engine.backtrack(0)

    def core(self) -> list[int]:
        """After EXHAUSTED: the places of some assumptions that cannot all hold, in order. None if the root has failed.

        If the limits halt meanwhile, the list means nothing.
        """
        if self.net.wiped_out:
            return []
        from cspsolver.learning.final import FinalAnalysis

        if self.final is None:
            self.final = FinalAnalysis(self.engine.reasons)
        place: i32 = self.d.depth
        failed: i32 = self.literals.of_range(address(self.assumptions[place].literal))
        # A later assumption may have been false for longer, and then rests on fewer of the others.
        for later in range(self.d.depth + 1, self.assumed):
            if is_false(self.d, address(self.assumptions[later].literal)):
                literal: i32 = self.literals.of_range(address(self.assumptions[later].literal))
                if self.literals.depth(literal) < self.literals.depth(failed):
                    place, failed = later, literal
        return [level - 1 for level in self.final.levels_behind(failed ^ 1)] + [place]

    def push_assumption(self, literal: p_Literal) -> bint:
        assumptions = cast(pp_void, address(self.assumptions))
        if not self.d.arena.reserve(assumptions, address(self.room), self.assumed + 1, sizeof(Assumption)):
            self.d.limits.starve()
            return False
        self.assumptions[self.assumed] = Assumption(literal=literal[0], given_up=False, flipped=False)
        self.assumed += 1
        return True

    def _take_assumption(self) -> bint:
        """Open the level of the next assumption. False if it fails."""
        assumption = self.assumptions + self.d.depth
        if not assumption.given_up:
            literal = self.literals.of_range(address(assumption.literal))
            check(literal != NO_LITERAL)
            if self.literals.truth[literal] == OPEN:
                self.engine.decide(literal)
                return True
            if self.literals.truth[literal] == FAILS:
                if not self.patience:
                    return False
                self.patience -= 1
                assumption.given_up = True
        self.d.push()
        return True

    def _on_failure(self) -> bint:
        """False if search is over."""
        if self.d.limits.halted or not self.d.depth:
            return False
        self.state.failures += 1
        self.net.blame()
        self.branching.before_analysis()
        if not self.engine.learn():
            return False
        self.branching.after_analysis()
        self.restart_policy.note_conflict(self.engine.analysis.glue)
        return True

    def search(self, end: i64, cutoff: i64) -> i32:
        while self.d.limits.spend(NODE_WORK):
            if not self.d.depth and not self.state.enforce_bound():
                self.net.refute()
            if not self.net.propagate():
                if self._on_failure():
                    continue
                return EXHAUSTED if self.net.wiped_out else HALTED
            if self.d.limits.work >= end or self.state.failures >= cutoff:
                return CUT_OFF
            if self.engine.reduction.is_due():
                self.engine.backtrack(0)
                self.engine.reduction.run()
                continue
            if self.d.depth < self.assumed:
                if not self._take_assumption():
                    return HALTED if self.d.limits.halted else EXHAUSTED
                continue
            if self.restart_policy.restart_is_due():
                self.engine.backtrack(self.branching.reusable_depth(self.assumed))
                continue
            literal = self.branching.choose()
            if self.d.limits.halted:
                break
            if literal == NO_LITERAL:
                self.state.keep_solution()
                return SOLUTION
            if self.state.nodes >= self.state.node_limit:
                break
            self.state.nodes += 1
            self.engine.decide(literal)
        return HALTED

    def run(self, work: int, failures: int) -> int:
        """Search on, to a solution, the end, a limit, or a cutoff after that much work or that many failures.

        EXHAUSTED is a proof only if the network is then wiped out; otherwise it was the assumptions that failed. After
        a solution or a limit, search must go back to the root.
        """
        return self.search(self.d.limits.work + work, self.state.failures + failures)
