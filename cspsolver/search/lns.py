"""Large neighbourhood search (Shaw 1998): keep most of the best solution, and search briefly in the rest.

Each kind of neighbourhood frees a share of the variables that grows when it is searched to the end and shrinks when
it is cut off. Turns get longer while they find solutions. Nothing here proves anything, so no nogood is kept.
"""

import random
from collections.abc import Generator
from typing import TYPE_CHECKING

from cspsolver.search.mac import CUT_OFF, EXHAUSTED
from cspsolver.search.problem import LAST

if TYPE_CHECKING:
    from cspsolver.search.auto import Auto

KINDS = ("scattered", "slices", "by value")
FAILURES = 60
FEWEST = 8  # variables, for neighbourhoods to make sense


class Neighbourhoods:
    def __init__(self, search: "Auto", seed: int) -> None:
        self.search = search
        self.random = random.Random(seed)
        problem = search.problem
        d = problem.net.d
        self.candidates = [
            x
            for x in range(problem.declared)
            if problem.tiers[x] < LAST and x != problem.objective and d.cardinality(x) > 1
        ]
        self.shares = dict.fromkeys(KINDS, 0.15)
        self.effort = 1.0

    def take_turn(self, budget: int) -> Generator[None, None, bool]:
        """False when search is over."""
        search, mac = self.search, self.search.mac
        end, before = search.limits.work + budget * self.effort, mac.solutions
        while search.limits.work < end and len(self.candidates) > FEWEST:
            kind = self.random.choice(KINDS)
            mac.assume_saved(self.kept(kind), 8)
            search.values.saving = self.random.random() < 0.5
            status = yield from search.run(FAILURES)
            if search.complete or search.limits.halted or mac.nodes >= mac.node_limit:
                return False
            factor = {EXHAUSTED: 1.1, CUT_OFF: 0.9}.get(status, 1.0)
            self.shares[kind] = min(0.9, max(2 / len(self.candidates), self.shares[kind] * factor))
            search.restart()
            search.limits.charge(100 * len(self.candidates) + 10_000)
        self.effort = min(8.0, self.effort * 2) if mac.solutions > before else max(0.25, self.effort * 0.7)
        return True

    def kept(self, kind: str) -> list[int]:
        """The variables that keep their values."""
        xs, count = self.candidates, max(2, round(self.shares[kind] * len(self.candidates)))
        if kind == "scattered":
            return self.random.sample(xs, len(xs) - count)
        if kind == "by value":
            xs = sorted(xs, key=self.search.values.saved_values().__getitem__)
        pieces = self.random.choice((1, 2, 4))
        for _ in range(pieces):
            start = self.random.randrange(len(xs))
            xs = (xs[start:] + xs[:start])[min(len(xs) - 1, -(-count // pieces)) :]
        return xs
