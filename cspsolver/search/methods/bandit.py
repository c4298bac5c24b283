"""Choosing among options by trial: an option's score is what it has lately gained, divided by the work it was given.

Every option is credited with one gain that it did not make, so one that was little tried scores well and gets its
chance. With no gains at all, the options get about the same work.
"""

import random
from collections.abc import Iterable
from typing import Generic, TypeVar

from cspsolver.search import tuning

T = TypeVar("T")


class Bandit(Generic[T]):
    def __init__(self, options: Iterable[T], source: random.Random) -> None:
        self.random = source
        self.gains = dict.fromkeys(options, 0.0)
        self.works = dict.fromkeys(self.gains, 0.0)
        self.usual_gain = 0.0
        self.chosen: T

    def choose(self) -> T:
        prior_work = 1 + sum(self.works.values()) / (tuning.BANDIT_OPTIMISM * len(self.works))

        def score(option: T) -> float:
            noise = self.random.uniform(1, tuning.BANDIT_NOISE)
            return noise * (1 + self.gains[option]) / (prior_work + self.works[option])

        self.chosen = max(self.gains, key=score)
        return self.chosen

    def reward(self, gain: float, work: int) -> None:
        """Record the outcome of the last choice. Gains shrink as search goes on, so each counts against recent ones."""
        if gain:
            weight = tuning.BANDIT_GAIN_WEIGHT if self.usual_gain else 1
            self.usual_gain = (1 - weight) * self.usual_gain + weight * gain
            gain /= self.usual_gain
        for option in self.gains:
            self.gains[option] *= tuning.BANDIT_MEMORY
            self.works[option] *= tuning.BANDIT_MEMORY
        self.gains[self.chosen] += gain
        self.works[self.chosen] += work
