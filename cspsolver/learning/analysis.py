"""From a failure to a clause: the first unique implication point, or UIP (Marques-Silva and Sakallah 1999).

The reason for the failure is a nogood, a set of facts that cannot all hold. Its youngest fact is replaced by that
fact's reason, again and again, until just one is left from the last level. The clause is the negation of the nogood.
Back at the level of its second youngest fact, it forces the first the other way.

Example: x + y <= 9, y >= z + 2 and x >= z + 3, after the decisions w = 1 and then z >= 3. Propagation gives y >= 5 and
x >= 6, and the sum fails. Its reason {x >= 5, y >= 5} becomes {z >= 2, y >= 5}, and then {z >= 3}. The clause is
z <= 2. It owes nothing to w, so search goes back to the root.

Invariant: the set is a nogood after every step, and all its facts hold.
"""

import cython
from cython import address, bint, cast, sizeof
from cython.cimports.cspsolver.learning.facts import Facts
from cython.cimports.cspsolver.learning.literals import BOOLEAN
from cython.cimports.cspsolver.learning.minimisation import Minimisation
from cython.cimports.cspsolver.learning.reasons import Reasons
from cython.cimports.cspsolver.learning.reduction import Reduction
from cython.cimports.cspsolver.learning.store import GIVEN
from cython.cimports.cspsolver.network.arena import pp_void
from cython.cimports.cspsolver.network.bits import ctz, i32, i64, p_i32, popcount, range_mask, u64
from cython.cimports.cspsolver.network.explanation import AT_LEAST, AT_MOST, EQUALS, LOST, Fact
from cython.cimports.cspsolver.network.log import CLAUSE, DECISION, ROOT

from cspsolver.learning import tuning


class Analysis:
    def __init__(self, reasons: Reasons, reduction: Reduction) -> None:
        self.d, self.log, self.store, self.literals = reasons.d, reasons.log, reasons.store, reasons.literals
        self.reasons, self.why, self.reduction = reasons, reasons.why, reduction
        self.facts = Facts(self.literals)
        self.minimisation = Minimisation(self.facts, reasons)
        self.clause = self.involved = self.level_stamps = cython.NULL
        self.clause_room = self.involved_room = self.level_room = self.stamp = 0
        self.most_lost_values = tuning.MOST_LOST_VALUES

    def analyse(self) -> bint:
        """After a failure below the root. False if the limits have halted, and then nothing may be concluded.

        This leaves `size` literals in `clause`: first the one to assert, then one of the level `backjump`. None at all
        means that the root has no solution. `involved` lists the variables that took part, some more than once.
        """
        self.literals.sync()
        stamps, involved = cast(pp_void, address(self.level_stamps)), cast(pp_void, address(self.involved))
        if not (
            self.facts.reset()
            and self.d.arena.reserve(stamps, address(self.level_room), self.d.depth + 1, sizeof(i64))
            and self.d.arena.reserve(involved, address(self.involved_room), self.log.count, sizeof(i32))
        ):
            self.d.limits.starve()
            return False
        start = self.d.limits.work
        self.size = self.glue = self.backjump = self.involved_count = self.why.count = 0
        self.reasons.of_failure()
        self._take_cited()
        uip = self._first_uip()
        if uip != ROOT:
            self._list_nogood(uip)
            self.minimisation.shorten(self.d.limits.work - start)
            self._merge_by_variable()
            if self._lost_values() <= self.most_lost_values:
                self._make_clause()
            else:
                self._negate_decisions(self.log.at(uip).depth)
            self.glue = self._glue(self.clause, self.size)
            self.d.limits.work += 8 * self.size
        self.facts.clear()
        self.literals.activity.age()
        if self.reasons.witness is not None and not self.d.limits.halted:
            self.reasons.witness.check_clause(self.literals, self.clause, self.size)
        return not self.d.limits.halted

    def _take_cited(self) -> None:
        for k in range(self.why.count):
            self.facts.add(self.why.facts[k])
        self.d.limits.work += 2 * self.why.count
        self.why.count = 0

    def _first_uip(self) -> i32:
        """Resolve until one fact is left of the deepest level, and return its time. ROOT if no fact is left at all."""
        time = self.log.count - 1
        while self.d.limits.spend(4):
            while time != ROOT and not self.facts.entries[time].kinds:
                time -= 1
            if time == ROOT:
                break
            change, entry = self.log.at(time), self.facts.entries + time
            # A propagator that was skipped can fail, or explain, with older levels alone.
            if change.depth != self.facts.depth:
                self.facts.watch_depth(change.depth)
            if self.facts.open == 1:
                if popcount(entry.kinds) == 1 and (entry.kinds != LOST or popcount(entry.lost) == 1):
                    return time
                if change.min == change.max and self.d.width(change.x):
                    self.facts.add(Fact(value=change.min, time=time, kind=EQUALS))
                    return time
            self._resolve(time)
        return ROOT

    def _resolve(self, time: i32) -> None:
        """Replace the facts of one change by their reasons."""
        change, found = self.log.at(time), cython.declare(Fact[3])
        count = self.facts.list_at(time, found)
        self.facts.remove_at(time)
        for k in range(count):
            self.reasons.of_fact(found[k])
        self._take_cited()
        if change.source == DECISION:
            self.facts.add(self.literals.fact(change.detail))
        elif change.source == CLAUSE and self.store.at(change.detail).glue != GIVEN:
            clause = self.store.at(change.detail)
            if clause.glue > self.reduction.kept_glue:
                clause.glue = min(clause.glue, max(1, self._glue(self.store.members(change.detail), clause.size)))
            self.reduction.note_use(clause)

    def _list_nogood(self, uip: i32) -> None:
        """Put the facts in `why.facts`, that of the UIP first, and credit all that took part."""
        found = cython.declare(Fact[3])
        self.facts.list_at(uip, found)
        self.why.add(uip, found[0].kind, found[0].value)
        self.involved_count = self.facts.met_count
        for k in range(self.facts.met_count):
            time = self.facts.met[k]
            x = self.involved[k] = self.log.at(time).x
            if self.literals.indexes[x].boolean:
                self.literals.activity.bump(self.literals.indexes[x].boolean)
            if time != uip and self.facts.entries[time].kinds:
                for m in range(self.facts.list_at(time, found)):
                    self.why.add(time, found[m].kind, found[m].value)
        self.d.limits.work += 8 * self.facts.met_count

    def _merge_by_variable(self) -> None:
        """Drop each fact that another on its variable implies, and join two bounds that meet into a value."""
        self.facts.clear()
        self.facts.watch_depth(0)
        for k in range(self.why.count):
            self.facts.add(self.why.facts[k])
        kept = 0
        for k in range(self.why.count):
            fact, change = self.why.facts[k], self.log.at(self.why.facts[k].time)
            x, ends, latest = change.x, self.facts.ends[change.x], self.log.histories[change.x].latest
            if fact.kind != EQUALS:
                if self.facts.entries[latest].kinds & EQUALS:
                    continue
                low = self.facts.entries[ends.low - 1].low if ends.low else self.why.root_min(x)
                high = self.facts.entries[ends.high - 1].high if ends.high else self.why.root_max(x)
                if ends.low and ends.high and low == high and self.d.width(x):
                    if fact.time != latest:
                        continue
                    fact.kind, fact.value = EQUALS, low
                    self.facts.add(fact)
                elif fact.kind == LOST:
                    first, last = self.d.declared_rank(x, low), self.d.declared_rank(x, high + 1) - 1
                    fact.value &= cast(i64, range_mask(change.word, first, last))
            self.why.facts[kept] = fact
            kept += 1
        self.why.count = kept

    def _add_literal(self, literal: i32) -> None:
        """Add the negation of a literal that holds."""
        if not self.d.arena.reserve(cast(pp_void, address(self.clause)), address(self.clause_room), self.size + 1, 4):
            self.d.limits.starve()
            return
        self.clause[self.size] = literal ^ 1
        self.size += 1
        if self.literals.atoms[literal >> 1].kind != BOOLEAN:
            self.literals.activity.bump(literal >> 1)
        depth = self.literals.depth(literal)
        if self.size > 1 and depth > self.backjump:
            self.backjump = depth
            self.clause[1], self.clause[self.size - 1] = self.clause[self.size - 1], self.clause[1]

    def _make_clause(self) -> None:
        for k in range(self.why.count):
            fact, change = self.why.facts[k], self.log.at(self.why.facts[k].time)
            if fact.kind == EQUALS:
                self._add_literal(self.literals.equals(change.x, change.min))
            elif fact.kind == AT_LEAST:
                self._add_literal(self.literals.at_least(change.x, fact.value))
            elif fact.kind == AT_MOST:
                self._add_literal(self.literals.at_least(change.x, fact.value + 1) ^ 1)
            else:
                lost = cast(u64, fact.value)
                while lost:
                    value = self.d.value(change.x, (change.word << 6) + ctz(lost))
                    self._add_literal(self.literals.equals(change.x, value) ^ 1)
                    lost &= lost - 1
                # Making a new atom can take time in proportion to the trail, so the limits are polled here.
                if not self.d.limits.spend(1):
                    return

    def _lost_values(self) -> i64:
        count: i64 = 0
        for k in range(self.why.count):
            if self.why.facts[k].kind == LOST:
                count += popcount(cast(u64, self.why.facts[k].value))
        return count

    def _negate_decisions(self, depth: i32) -> None:
        """The decisions down to that level imply the nogood. Their clause is weak, but needs no new atom."""
        for time in range(self.log.count - 1, ROOT, -1):
            change = self.log.at(time)
            if change.source == DECISION and change.depth <= depth:
                self._add_literal(change.detail)
                depth = change.depth - 1
        self.d.limits.work += self.log.count

    def _glue(self, members: p_i32, size: i32) -> i32:
        """The number of levels among some decided literals."""
        self.stamp += 1
        glue: i32 = 0
        for k in range(size):
            depth = self.literals.depth(members[k])
            glue += depth > 0 and self.level_stamps[depth] != self.stamp
            self.level_stamps[depth] = self.stamp
        return glue
