"""The engine opened up to Python, so that tests can ask for any reason and check it by brute force."""

from collections.abc import Sequence
from typing import NamedTuple

import cython
from cython import address, cast
from cython.cimports.cspsolver.learning.engine import Engine
from cython.cimports.cspsolver.learning.literals import NO_LITERAL, OPEN
from cython.cimports.cspsolver.network.bits import i32, i64, u64
from cython.cimports.cspsolver.network.domains import Domains
from cython.cimports.cspsolver.network.explanation import (
    AT_LEAST,
    AT_MOST,
    EQUALS,
    LOST,
    NO_SUBJECT,
    Explanation,
    Fact,
)
from cython.cimports.cspsolver.network.literal import CLiteral, far, read_literal
from cython.cimports.cspsolver.network.log import BRANCH, CLAUSE, DECISION
from cython.cimports.cspsolver.network.propagator import Propagator

from cspsolver.network.literal import Literal

Statement = tuple[int, str, int]  # A fact: the time of a change, a kind, and a value or a mask of lost indexes.
KINDS = {">=": AT_LEAST, "<=": AT_MOST, "=": EQUALS, "lost": LOST}
KIND_NAMES = {kind: name for name, kind in KINDS.items()}
SOURCE_NAMES = {DECISION: "decision", CLAUSE: "clause", BRANCH: "branch"}


class Entry(NamedTuple):
    """One change of the log."""

    x: int
    old_min: int
    old_max: int
    min: int
    max: int
    word: int
    lost: int
    maker: str  # The class of a propagator, "arc", or one of SOURCE_NAMES.
    decision: Literal | None


@cython.final
@cython.cclass
class Audit:
    engine: Engine
    d: Domains
    why: Explanation

    def __init__(self, engine: Engine) -> None:
        self.engine, self.d, self.why = engine, engine.d, engine.reasons.why

    def declared_values(self, x: int) -> list[int]:
        """By index. A wide variable has none."""
        return [self.d.value(x, a) for a in range(self.d.capacity(x))]

    def decide(self, ranges: Sequence[Literal]) -> bool:
        """Open one level with those ranges that are open literals. False, with no level, if none is."""
        statement = cython.declare(CLiteral)
        depth, literals = self.d.depth, self.engine.literals
        for fields in ranges:
            read_literal(address(statement), fields)
            literal = literals.of_range(address(statement))
            if literal == NO_LITERAL or literals.truth[literal] != OPEN:
                continue
            if self.d.depth == depth:
                self.engine.decide(literal)
            else:
                self.d.detail = literal
                literals.make_true(literal)
        return self.d.depth > depth

    def backtrack(self, depth: int) -> None:
        self.engine.backtrack(depth)

    def learn(self) -> bool:
        return self.engine.learn()

    def reduce(self) -> None:
        """At the root, and at its fixed point."""
        self.engine.reduction.run()

    def entries(self) -> list[Entry]:
        statement = cython.declare(CLiteral)
        found = []
        for time in range(self.d.log.count):
            change, decision = self.d.log.at(time), None
            if change.source == DECISION:
                self.engine.literals.to_range(change.detail, address(statement))
                decision = Literal(statement.x, statement.low, statement.high, bool(statement.inside))
            if change.source >= 0:
                maker = type(self.engine.net.propagators[change.source]).__name__
            else:
                maker = SOURCE_NAMES.get(change.source, "arc")
            bounds = change.old_min, change.old_max, change.min, change.max
            found.append(Entry(change.x, *bounds, change.word, change.lost, maker, decision))
        return found

    def culprit(self) -> str:
        """What failed last, named as the maker of an entry is."""
        culprit = self.engine.net.culprit
        if culprit == cast(cython.p_void, self.engine.store):
            return SOURCE_NAMES[CLAUSE]
        return type(cast(Propagator, culprit)).__name__ if culprit else "arc"

    def reason(self, time: i32, kind: str, value: int) -> list[Statement]:
        fact = cython.declare(Fact)
        fact.time, fact.kind = time, KINDS[kind]
        fact.value = cast(i64, cast(u64, value)) if fact.kind == LOST else cast(i64, value)
        start = self._start()
        self.engine.reasons.of_fact(fact)
        return self._take(start)

    def failure(self) -> list[Statement]:
        start = self._start()
        self.engine.reasons.of_failure()
        return self._take(start)

    def refutation(self, p: Propagator, time: i32, assumed: Literal | None) -> list[Statement] | None:
        """What `p` cites against the domains before `time`, or None if it finds no proof. There need not be one.

        The assumed range must have a value of its variable at that time.
        """
        start = self._start()
        x, low, high, _ = assumed or (NO_SUBJECT, -far(), far(), True)
        self.why.view(time, x, low, high)
        proved: cython.bint = p.explain(self.d, self.why)
        faulty: cython.bint = self.why.faulty
        self.why.faulty = False
        self.engine.reasons.faults += proved & faulty
        facts = self._take(start)
        return facts if proved else None

    def _start(self) -> int:
        self.engine.literals.sync()
        return self.why.count

    def _take(self, start: i64) -> list[Statement]:
        facts = []
        for k in range(start, self.why.count):
            fact = self.why.facts + k
            if fact.kind == LOST:
                facts.append((fact.time, KIND_NAMES[fact.kind], cast(u64, fact.value)))
            else:
                facts.append((fact.time, KIND_NAMES[fact.kind], fact.value))
        self.why.count = start
        return facts
