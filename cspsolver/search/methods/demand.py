"""Asking for more than the least improvement.

Branch and bound asks each solution to be better by one, which crawls on a wide objective. So while solutions come
easily, a run begins by supposing that the cost improves by a larger `amount`. If that fails it is refuted like any
other decision, and nothing is lost. MAC and clause learning have a demand each, since what is easy for one may not be
for both.
"""

from cspsolver.network.literal import Literal
from cspsolver.search import tuning
from cspsolver.search.search import Search


class Demand:
    def __init__(self, search: Search) -> None:
        self.mac = search.mac
        self.d, self.objective = search.net.d, search.problem.objective
        self.amount = 1

    def grow(self) -> None:
        self.amount *= tuning.DEMAND_GROWTH

    def retreat(self) -> None:
        self.amount = max(1, self.amount // tuning.DEMAND_RETREAT)

    def literals(self) -> list[Literal]:
        """At the root: the bound that the demand sets, if any. It never takes more than half of the costs left."""
        if self.amount == 1 or not self.objective or not self.mac.propagate_root():
            return []
        best, worst = self.objective.span(self.d)
        self.amount = max(1, min(self.amount, (worst - best) // 2))
        return [self.objective.at_most(worst - self.amount)] if best < worst else []
