"""An objective that is a sum, rewritten core by core so that its bound shows (Gange, Berg, Demirović and Stuckey 2020).

Take 3a + 2b + 5c on variables from 0 up, and the core "a = 0 and b = 0 cannot both hold". The least weight in the core
is 2, so that much is moved to a new variable: the sum is a + 2y + 5c, with y = a + b and y >= 1. Its bound is now 2.

A core waits until its variable can be added, which is only while learning is off. Meanwhile more cores are found among
the weights that are left (Berg and Järvisalo 2017).

Invariant: the objective equals the constant, plus the weighted terms, plus the weighted sums of the waiting cores.
A new variable is a function of older ones, so it is fixed in every solution, and no search needs to branch on it.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from cspsolver.network.literal import Literal
from cspsolver.network.network import Network
from cspsolver.network.objective import Objective
from cspsolver.network.propagator import Propagator
from cspsolver.propagators.linear import NO_BOUND, Linear
from cspsolver.search import tuning
from cspsolver.sense import Sense


class WaitingCore(NamedTuple):
    terms: Sequence[Objective]
    least: int  # What they are proved to add up to.
    weight: int


class Reformulation:
    def __init__(self, net: Network, objective: Objective, coefficients: Mapping[int, int], constant: int) -> None:
        """The variable of the objective equals the constant plus the sum, which is given by variable."""
        self.net, self.d, self.objective = net, net.d, objective
        self.constant = objective.sense * constant
        self.weights = {Objective(x, Sense.of(objective.sense * c > 0)): abs(c) for x, c in coefficients.items()}
        self.waiting: list[WaitingCore] = []
        self.definitions: dict[int, Sequence[Objective]] = {}  # By new variable, the terms that it adds up.
        self.posted: Propagator | None = None
        self.rewritten = False  # Whether the sum has changed since it was last posted.

    def relax(self, terms: Sequence[Objective], least: int) -> None:
        """Take in that these terms add up to `least` or more."""
        weight = min(self.weights[term] for term in terms)
        self.waiting.append(WaitingCore(terms, least, weight))
        for term in terms:
            self.weights[term] -= weight
            if not self.weights[term]:
                del self.weights[term]

    def bound(self) -> int:
        """At the root: the least that the sum can be."""
        self.net.limits.charge(tuning.TERM_WORK * len(self.weights))
        terms = sum(weight * term.span(self.d)[0] for term, weight in self.weights.items())
        return self.constant + terms + sum(core.weight * core.least for core in self.waiting)

    def consequences(self) -> Iterator[Literal]:
        """At the root: the bound of the objective, and the limits that the best cost puts on the terms."""
        bound = self.bound()
        least, most = self.objective.span(self.d)
        if bound > least:
            yield self.objective.at_least(min(bound, most + 1))
        for term, weight in self.weights.items():
            best, worst = term.span(self.d)
            if 0 <= most - bound < weight * (worst - best):
                yield term.at_most(best + (most - bound) // weight)

    def add_variables(self) -> list[Objective]:
        """At the root, with learning off: give each waiting core its variable. The caller closes the network."""
        added = []
        for terms, least, weight in self.waiting:
            ranges = [term.span(self.d) for term in terms]
            low, high = max(least, sum(best for best, _ in ranges)), sum(worst for _, worst in ranges)
            if low > high:
                self.net.refute()
            elif self._magnitude(dict.fromkeys(terms, 1)) + max(-low, high) >= NO_BOUND:
                self.constant += weight * low  # The sum is now a lower bound, which is all that soundness needs.
            else:
                y = self.d.add_wide(low, high)
                self.net.add(Linear(self.d, [y, *(x for x, _ in terms)], [-1, *(sense for _, sense in terms)], 0, 0))
                self.definitions[y], self.weights[Objective(y, Sense.MINIMIZE)] = terms, weight
                added.append(Objective(y, Sense.MINIMIZE))
        self.rewritten |= bool(added)
        self.waiting = []
        return added

    def post(self) -> None:
        """Likewise, when no core waits: let every search prune by the sum as it now stands, and drop the last one."""
        if not self.rewritten:
            return
        self.rewritten = False
        terms = {**self.weights, self.objective.opposite(): 1}
        if self._magnitude(terms) + abs(self.constant) >= NO_BOUND:
            return
        if self.posted is not None:
            self.net.retire(self.posted)
        coefficients = [term.sense * weight for term, weight in terms.items()]
        self.posted = Linear(self.d, [term.x for term in terms], coefficients, -NO_BOUND, -self.constant)
        self.net.add(self.posted)

    def _magnitude(self, weights: Mapping[Objective, int]) -> int:
        """No part of this sum can be further from zero."""
        self.net.limits.charge(tuning.TERM_WORK * len(weights))
        return sum(weight * max(1, *map(abs, self.d.bounds(term.x))) for term, weight in weights.items())
