"""Clause learning on a network, behind one object: start and stop it, decide, learn from a failure, and backtrack.

Learning can be switched off and on again at the root. The clauses wait meanwhile, and the network runs at full speed.
Invariant: every clause follows from the network and its root domains, whatever was decided or assumed.
"""

from collections.abc import Sequence

import cython
from cython import address, bint, cast, sizeof
from cython.cimports.cspsolver.learning.analysis import Analysis
from cython.cimports.cspsolver.learning.literals import FAILS, HOLDS, NO_LITERAL
from cython.cimports.cspsolver.learning.reasons import Reasons
from cython.cimports.cspsolver.learning.reduction import Reduction
from cython.cimports.cspsolver.learning.store import GIVEN, HEADER, NO_CLAUSE, Store
from cython.cimports.cspsolver.network.arena import pp_void
from cython.cimports.cspsolver.network.bits import i32, i64
from cython.cimports.cspsolver.network.literal import CLiteral, read_literal
from cython.cimports.cspsolver.network.log import CLAUSE, DECISION
from cython.cimports.cspsolver.network.network import Network
from cython.cimports.cspsolver.network.propagator import Propagator

from cspsolver.network.literal import Literal

PYTHON_WORK = cython.declare(i64, 40)  # The work counted for a propagator or a literal that passes through Python.


class Engine:
    def __init__(self, net: Network, takes_over: bool = True) -> None:
        """With `takes_over`, propagators that amount to a few clauses are run as clauses, which is much quicker."""
        self.net, self.d, self.takes_over = net, net.d, takes_over
        self.store = Store(net.d)
        self.literals = self.store.literals
        self.reasons, self.reduction = Reasons(net, self.store), Reduction(self.store)
        self.analysis = Analysis(self.reasons, self.reduction)
        self.dormant: list[Propagator] = []
        self.examined = 0  # How many propagators have been asked for their clauses.
        self.buffer, self.buffer_room = cython.NULL, 0
        self.decisions, self.decision_room = cython.NULL, 0  # The literal that opened each level, if one did.
        self.conflicts = self.glue_total = self.size_total = 0

    def start(self) -> None:
        """At the root."""
        p: Propagator
        self.d.start_logging()
        self.reasons.why.cover()
        self.literals.catch_up()
        while self.examined < self.net.attached and self.d.limits.spend(PYTHON_WORK):
            p = self.net.propagators[self.examined]
            self.examined += 1
            clauses = None if p.asleep else p.as_clauses(self.d)
            if clauses is not None and (self.takes_over or not clauses) and all(map(self.add_given, clauses)):
                self.dormant.append(p)
        self.net.attach_reader(self.store, self.dormant)

    def stop(self) -> None:
        self.backtrack(0)
        self.net.detach_reader()

    def learned_bytes(self) -> int:
        return self.store.learned_cells * sizeof(i32)

    def limit_store(self, size: int) -> None:
        """Let the learned clauses take that many bytes at most, from the next decision on."""
        self.reduction.most_cells = size // sizeof(i32)

    # Clauses from outside, at the root

    def add_given(self, clause: Sequence[Literal]) -> bool:
        return self.add(clause, GIVEN)

    def _translate(self, clause: Sequence[Literal], found: list[int]) -> bool:
        """Append the literals of a clause to `found`. False if some range is no literal."""
        statement = cython.declare(CLiteral)
        for fields in clause:
            read_literal(address(statement), fields)
            literal = self.literals.of_range(address(statement))
            if literal != NO_LITERAL:
                found.append(literal)
            elif statement.inside or self.d.width(statement.x):
                return False
            else:
                found.append(self.literals.at_least(statement.x, statement.low) ^ 1)
                found.append(self.literals.at_least(statement.x, statement.high + 1))
        self.d.limits.work += PYTHON_WORK * len(found)
        self.d.limits.reraise()
        return True

    def add(self, clause: Sequence[Literal], glue: int) -> bool:
        """Add a clause that the network implies. False, with nothing added, if it cannot be put in literals."""
        literal: i32
        size: i32 = 0
        found: list[int] = []
        self.literals.sync()
        if not self._translate(clause, found):
            return False
        distinct = dict.fromkeys(found)
        if not self.d.arena.reserve(
            cast(pp_void, address(self.buffer)), address(self.buffer_room), len(found), sizeof(i32)
        ):
            raise MemoryError
        for literal in distinct:
            if self.literals.truth[literal] == HOLDS or literal ^ 1 in distinct:
                return True
            self.buffer[size] = literal
            size += self.literals.truth[literal] != FAILS
        if size == 0:
            self.net.refute()
        elif size == 1:
            self.literals.make_true(self.buffer[0])
        else:
            place = self.store.keep(self.buffer, size, glue)
            self.d.limits.reraise()
            self.store.at(place).told = True
        return True

    def new_clauses(self, longest: int) -> list[list[Literal]]:
        """The learned clauses of at most that many literals that no earlier call has given."""
        statement = cython.declare(CLiteral)
        place: i32 = 0
        most: i32 = longest
        found = []
        while place < self.store.length:
            clause = self.store.at(place)
            if clause.size <= most and clause.glue != GIVEN and not clause.told:
                clause.told, ranges = True, []
                for k in range(clause.size):
                    self.literals.to_range(self.store.members(place)[k], address(statement))
                    ranges.append(Literal(statement.x, statement.low, statement.high, bool(statement.inside)))
                found.append(ranges)
            place += HEADER + clause.size
            self.d.limits.work += 1
        return found

    # Searching

    def decide(self, literal: i32) -> None:
        """Open a level with a literal that is open. The caller propagates."""
        decisions = cast(pp_void, address(self.decisions))
        if not self.d.arena.reserve(decisions, address(self.decision_room), self.d.depth + 1, sizeof(i32)):
            self.d.limits.starve()
            return
        self.decisions[self.d.depth] = literal
        self.d.push()
        self.d.source, self.d.detail = DECISION, literal
        self.literals.make_true(literal)

    def backtrack(self, depth: i32) -> None:
        while self.d.depth > depth:
            self.d.pop()
        self.literals.sync()

    def learn(self) -> bint:
        """After a failure below the root: learn a clause, jump back, and assert it. The caller propagates.

        False if the limits have halted, or if the root has no solution, which `net.wiped_out` then says.
        """
        if not self.analysis.analyse():
            return False
        self.conflicts += 1
        self.glue_total += self.analysis.glue
        self.size_total += self.analysis.size
        self.backtrack(self.analysis.backjump)
        if not self.analysis.size:
            self.net.refute()
            return False
        place: i32 = NO_CLAUSE
        if self.analysis.size > 1:
            place = self.store.keep(self.analysis.clause, self.analysis.size, self.analysis.glue)
            if place == NO_CLAUSE:
                return False
            self.reduction.note_use(self.store.at(place))
        self.d.source, self.d.detail = CLAUSE, place
        self.literals.make_true(self.analysis.clause[0])
        return True
