"""Assuming a cost near the proved bound, so that search by the relaxation does not depend on a good solution.

Depth-first search under a poor solution spends most of its work on costs that the optimum will later rule out. Under a
*target* near the bound, reduced costs fix many variables at once. A solution that meets it is nearly optimal, and a
refutation raises the bound. Each target should take a few times the work of the last, so that the last one dominates
(Korf 1985). Costs are negated here when maximising.
"""

from cspsolver.search import tuning


class CostTarget:
    def __init__(self) -> None:
        self.target: int | None = None
        self.step = 1.0  # How many costs a new target admits.
        self.work = self.last_work = 0  # What this target has taken so far, and what the last one took.

    def choose(self, best: int, worst: int) -> int | None:
        """The target, given the costs that the root allows. None if it would leave out too few of them."""
        if self.target is None or self.target < best:
            self.step = max(1.0, self._next_step(worst - best))
            self.target = best + int(self.step) - 1
            self.last_work, self.work = self.work, 0
        return self.target if self.target + self.step / 2 < worst else None

    def _next_step(self, gap: int) -> float:
        if self.target is None:
            return gap * tuning.FIRST_TARGET
        least, most = tuning.TARGET_GROWTH
        if self.work < max(least * self.last_work, tuning.EASY_TARGET):
            return self.step * tuning.TARGET_STEP_FACTOR
        return self.step / tuning.TARGET_STEP_FACTOR if self.work > most * self.last_work else self.step
