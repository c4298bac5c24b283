"""The reason for a fact or a failure: earlier facts that imply it, by one constraint.

Every reason is found by refutation. To explain x >= 8, look at the domains as they stood before that change, assume
x <= 7, and ask the maker of the change why that leaves it no solution (network/explanation.py). This also covers a
bound that jumped over holes, since the view shows them. x = v is explained as two bounds.

Reasons are appended to `why.facts`, where the caller reads them and takes them off again.
"""

import cython
from cython import address, bint, cast
from cython.cimports.cspsolver.learning.literals import HOLDS, NO_LITERAL
from cython.cimports.cspsolver.learning.store import Store
from cython.cimports.cspsolver.learning.witness import Witness
from cython.cimports.cspsolver.network.bits import bit, i32, u64
from cython.cimports.cspsolver.network.explanation import AT_LEAST, AT_MOST, LOST, NO_SUBJECT, Explanation, Fact
from cython.cimports.cspsolver.network.literal import CLiteral, far
from cython.cimports.cspsolver.network.log import BRANCH, CLAUSE, DECISION, FIRST_ARC, ROOT
from cython.cimports.cspsolver.network.network import Network
from cython.cimports.cspsolver.network.propagator import Propagator

from cspsolver.learning import tuning


class Reasons:
    def __init__(self, net: Network, store: Store) -> None:
        self.net, self.d, self.log, self.store, self.literals = net, net.d, net.d.log, store, store.literals
        self.why = Explanation(net.d, tuning.MOST_CITED_HOLES)
        self.most_separate_values = tuning.MOST_SEPARATE_VALUES
        self.witness: Witness = None
        self.generic = 0  # How many reasons were the whole domains of a scope.
        self.faults = 0  # How many explanations cited something untrue, and were discarded. It is zero but for a bug.

    def of_failure(self) -> None:
        """Why propagation has just failed. The literals must be up to date."""
        start = self.why.count
        if self.net.culprit == cast(cython.p_void, self.store):
            self._cite_clause(self.store.failed)
        elif self.net.culprit:
            self.why.view(self.log.count, self.d.emptied, -far(), far())
            self._ask_or_cite_scope(cast(Propagator, self.net.culprit))
        else:
            x, arc = self.net.arcs.failed_x, self.net.arcs.failed_arc
            self.why.view(self.log.count, self.net.arcs.arc(x, arc).y, -far(), far())
            self._refute(FIRST_ARC - x, arc)
        if self.witness is not None:
            self.witness.check_reason(self.why, start, cython.NULL)

    def of_fact(self, fact: Fact) -> None:
        """For a fact of a decision, this gives what it takes besides the decision."""
        start, change = self.why.count, self.log.at(fact.time)
        if change.source == CLAUSE and self.literals.indexes[change.x].boolean:
            self._cite_clause(change.detail)
        else:
            self._of_change(fact)
        if self.witness is not None and change.source != DECISION:
            self.witness.check_reason(self.why, start, address(fact))

    def _of_change(self, fact: Fact) -> None:
        change = self.log.at(fact.time)
        x, time = change.x, fact.time
        if fact.kind == LOST:
            self.why.view_values(time, x, change.word, cast(u64, fact.value))
            self._refute(change.source, change.detail)
            return
        if fact.kind != AT_MOST:
            low = fact.value if fact.kind == AT_LEAST else change.min
            if low > change.old_min:
                self.why.view(time, x, -far(), low - 1)
                self._refute(change.source, change.detail)
            elif self.log.when_at_least(x, low) != ROOT:
                self.why.add(self.log.when_at_least(x, low), AT_LEAST, low)
        if fact.kind != AT_LEAST:
            high = fact.value if fact.kind == AT_MOST else change.max
            if high < change.old_max:
                self.why.view(time, x, high + 1, far())
                self._refute(change.source, change.detail)
            elif self.log.when_at_most(x, high) != ROOT:
                self.why.add(self.log.when_at_most(x, high), AT_MOST, high)

    def _cite_clause(self, place: i32) -> i32:
        """Cite that the literals of a clause are false, apart from the true one, which is returned."""
        members, size, found = self.store.members(place), self.store.at(place).size, cast(i32, NO_LITERAL)
        for k in range(size):
            if self.literals.truth[members[k]] == HOLDS:
                found = members[k]
            elif self.literals.atoms[members[k] >> 1].time != ROOT:
                fact = self.literals.fact(members[k] ^ 1)
                self.why.add(fact.time, fact.kind, fact.value)
        self.d.limits.work += 2 + 2 * size
        return found

    def _refute(self, source: i32, detail: i32) -> None:
        """Cite why the maker of a change has no solution in the current view."""
        self.d.limits.work += 8
        if source >= 0:
            self._ask_or_cite_scope(cast(Propagator, self.net.by_id[source]))
        elif source == CLAUSE:
            self._cite_negation(self._cite_clause(detail))
        elif source == DECISION:
            self._cite_negation(detail)
        elif source == BRANCH:
            for time in range(self.why.time):
                if self.log.changes[time].source == DECISION:
                    fact = self.literals.fact(self.log.changes[time].detail)
                    self.why.add(fact.time, fact.kind, fact.value)
            self.d.limits.work += self.why.time
        else:
            self.net.arcs.explain(FIRST_ARC - source, detail, self.why)
        if self.why.faulty:  # Nothing is left to fall back on, and going on could give a false answer.
            self.faults += 1
            self.d.limits.abort()

    def _cite_negation(self, literal: i32) -> None:
        statement = cython.declare(CLiteral)
        self.literals.to_range(literal, address(statement))
        self.why.cite_literal(address(statement), False)

    def _ask(self, p: Propagator) -> bint:
        start = self.why.count
        proved = p.explain(self.d, self.why)
        if proved and not self.why.faulty:
            return True
        self.faults += proved
        self.why.count, self.why.faulty = start, False
        return False

    def _ask_by_value(self, p: Propagator) -> bint:
        """Refute the values of the subject one at a time. The view is then as it was."""
        x, time, start = self.why.subject, self.why.time, self.why.count
        if x == NO_SUBJECT or not self.d.width(x) or not 1 < self.why.size(x) <= self.most_separate_values:
            return False
        low, high, w, mask = self.why.low, self.why.high, self.why.mask_word, self.why.mask
        self.why.cite_domain(x)
        a = self.why.first(x)
        proved: bint = True
        while proved and a >= 0:
            self.why.view_values(time, x, a >> 6, bit(a))
            proved = self._ask(p)
            if mask:
                self.why.view_values(time, x, w, mask)
            else:
                self.why.view(time, x, low, high)
            a = self.why.next(x, a)
        if not proved:
            self.why.count = start
        return proved

    def _ask_or_cite_scope(self, p: Propagator) -> None:
        self.d.limits.work += 2 * p.n
        if self._ask(p) or self._ask_by_value(p):
            return
        self.generic += 1
        for i in range(p.n):
            self.why.cite_domain(p.xs[i])
