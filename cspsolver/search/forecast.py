"""Estimating the work that is left in a tree, from the share of it that the branch has refuted."""

import math
from collections.abc import Sequence
from typing import Protocol

from cspsolver.search import tuning
from cspsolver.search.branch import Step


class Forecast:
    """The work that one run has taken, and what is left of it."""

    def __init__(self) -> None:
        self.spent = 0
        self.left = math.inf
        self.steady = False
        self.compared_at = 0  # The work that had been spent when the whole was last compared, and the whole then.
        self.whole = 0.0

    def update(self, work: int, refuted_share: float) -> None:
        self.spent += work
        self.left = self.spent * (1 - refuted_share) / refuted_share if refuted_share else math.inf
        if self.spent >= 2 * self.compared_at:
            self.steady = self.spent + self.left <= tuning.LONG_RUN_DRIFT * self.whole
            self.compared_at, self.whole = self.spent, self.spent + self.left


class Finisher(Protocol):
    """Whoever may search the rest of a tree with several workers. parallel/race/refuting.py describes these."""

    def wants(self, forecast: Forecast) -> bool: ...

    def take_over(self, branch: Sequence[Step], forecast: Forecast) -> None: ...
