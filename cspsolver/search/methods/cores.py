"""Core-guided search on an objective that is a sum: OLL (Andres and others 2012), for integers.

Assume that every term has its best value. If there is such a solution, it is optimal. Otherwise some of the assumptions
are a *core*, which cannot all hold. The core is shrunk, and reformulation.py moves its cost into the bound.

The search is *stratified*: at first only the heaviest terms are assumed, since their cores raise the bound most.
Lighter ones join when those have a solution, or give no core soon (Ansótegui, Bonet, Gabàs and Levy 2012).
"""

from collections.abc import Collection, Generator

from cspsolver.network.literal import Literal, negated
from cspsolver.network.objective import Objective
from cspsolver.search import tuning
from cspsolver.search.loops.mac import EXHAUSTED, NO_CUTOFF
from cspsolver.search.methods.bound_probes import FromBelow
from cspsolver.search.methods.learner import Learner
from cspsolver.search.methods.reformulation import Reformulation

Assumptions = dict[Objective, Literal]  # That each of these terms has its best value.


class Cores(FromBelow):
    def __init__(self, learner: Learner) -> None:
        super().__init__(learner)
        self.sum = Reformulation(self.net, self.objective, *self.driver.problem.objective_sum())
        self.lightest = max(self.sum.weights.values(), default=1)  # The least weight that is assumed.
        self.unprobed: list[Objective] = []  # New variables, whose bounds may well be higher than their cores showed.
        self.effort = 0  # The work that the last core took. No search that only improves on a core may take more.

    def bound(self) -> int:
        """Its own, which may have to catch up with what other methods have proved."""
        return self.sum.bound()

    def work_until(self, end: int) -> Generator[None, None, None]:
        if not self.sum.weights:  # The objective is no sum.
            return
        while self.limits.work < end and self.back_to_root():
            with self.learner.session():
                while self.unprobed and self.limits.work < end:
                    yield from self._climb(self.unprobed.pop())
                yield from self._find_cores(end)
            self.unprobed += self.sum.add_variables()
            self._close()
        self.sum.post()
        self._close()

    def _close(self) -> None:
        self.net.close()
        self.driver.mac.heuristic.activate()
        if (witness := self.learner.engine.reasons.witness) is not None:
            values = witness.known()
            for y, terms in self.sum.definitions.items():
                if y == len(values):
                    values.append(sum(sense * values[x] for x, sense in terms))
            witness.cover(values)

    def _find_cores(self, end: int) -> Generator[None, None, None]:
        """Go on until some cores wait, and the weights that they left give no more."""
        while self._tighten() and self.limits.work < end and not self.sum.waiting:
            yield from self._search_stratum(end)
            if not self.sum.waiting or self.limits.work >= end:
                lighter = max((w for w in self.sum.weights.values() if w < self.lightest), default=1)
                self.lightest = max(1, lighter // tuning.STRATUM_RATIO)

    def _search_stratum(self, end: int) -> Generator[None, None, None]:
        weights = self.sum.weights
        assumptions = self._assumptions(sorted(weights, key=weights.__getitem__, reverse=True))
        while assumptions or not self.sum.waiting:
            start = self.limits.work
            # With no lighter terms to bring in, there is nothing better to do than to go on.
            is_last = self.lightest == 1 and not self.sum.waiting
            core = yield from self._refute(assumptions, end, NO_CUTOFF if is_last else tuning.STRATUM_FAILURES)
            if not core:
                return
            self.effort = self.limits.work - start
            core = yield from self._shrunk(core)
            if not self.back_to_root() or self._is_premature(core):
                return
            yield from self._take_in(core)
            if not self.back_to_root():
                return
            for term in core:
                del assumptions[term]
            assumptions |= self._assumptions(core)

    def _is_premature(self, core: Assumptions) -> bool:
        """A core far larger than those that wait mostly rests on the best cost. Their variables give smaller ones."""
        return bool(self.sum.waiting) and len(core) > tuning.CORE_GROWTH * len(self.sum.waiting[-1].terms)

    def _tighten(self) -> bool:
        """Give the root what follows from the sum. False if search is over."""
        if self.back_to_root():
            for literal in list(self.sum.consequences()):
                self.learner.engine.add([literal], glue=1)
        return self.back_to_root()

    def _assumptions(self, terms: Collection[Objective]) -> Assumptions:
        """For those of the terms that are heavy enough, and not fixed."""
        self.limits.charge(tuning.TERM_WORK * len(terms))
        ranges = ((term, *term.span(self.d)) for term in terms if self.sum.weights.get(term, 0) >= self.lightest)
        return {term: term.at_most(best) for term, best, worst in ranges if best < worst}

    def _refute(self, assumptions: Assumptions, end: int, failures: int) -> Generator[None, None, Assumptions]:
        """Search under the assumptions. Returns a core, or nothing if there is a solution or the budget runs out."""
        if (yield from self.learner.attempt(list(assumptions.values()), end, failures)) != EXHAUSTED:
            return {}
        terms = list(assumptions)
        return {terms[place]: assumptions[terms[place]] for place in self.learner.cdcl.core()}

    def _shrunk(self, core: Assumptions) -> Generator[None, None, Assumptions]:
        """The core, less each assumption that a short search can do without. The lightest are tried first."""
        limits = self.limits
        end = limits.work + tuning.SHRINKING_EFFORT * self.effort
        for term in sorted(core, key=self.sum.weights.__getitem__):
            if term in core and len(core) > 1 and limits.work < end and self.back_to_root():
                # Another order of the assumptions often leaves out more of them.
                rest = {other: core[other] for other in reversed(core) if other != term}
                core = (yield from self._refute(rest, limits.work + self.effort, tuning.SHRINKING_FAILURES)) or core
        return core

    def _take_in(self, core: Assumptions) -> Generator[None, None, None]:
        self.learner.engine.add([negated(literal) for literal in core.values()], glue=len(core))
        if len(core) == 1:
            yield from self._climb(*core)
        else:
            assumed = sum(literal.high if term.sense > 0 else -literal.low for term, literal in core.items())
            self.sum.relax(list(core), assumed + 1)

    def _climb(self, term: Objective) -> Generator[None, None, None]:
        """Raise the bound of a term by growing steps, and then by shrinking ones, while probes are refuted quickly."""
        step, growing = 1, True
        while step and self.back_to_root():
            status = yield from self.probe(term, step, self.limits.work + self.effort, tuning.CORE_PROBE_FAILURES)
            growing = growing and status == EXHAUSTED
            step = 2 * step if growing else step // 2
