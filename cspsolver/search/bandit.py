"""Choosing among options by what they have lately gained for their work, with optimism about the little tried."""

import random
from collections.abc import Iterable
from typing import Generic, TypeVar

T = TypeVar("T")
MEMORY = 0.99  # how much of the record outlasts a trial


class Bandit(Generic[T]):
    def __init__(self, options: Iterable[T], source: random.Random) -> None:
        self.random = source
        self.gains = dict.fromkeys(options, 0.0)
        self.works = dict.fromkeys(self.gains, 0.0)
        self.usual_gain = 0.0
        self.chosen = next(iter(self.gains))

    def choose(self) -> T:
        """With no gains to go by, all options get about the same work."""
        prior = 1 + sum(self.works.values()) / (10 * len(self.works))
        self.chosen = max(
            self.gains, key=lambda one: self.random.uniform(1, 1.5) * (1 + self.gains[one]) / (prior + self.works[one])
        )
        return self.chosen

    def reward(self, gain: float, work: int) -> None:
        """For the last choice. A gain counts in proportion to the recent ones."""
        if gain:
            self.usual_gain = 0.8 * self.usual_gain + 0.2 * gain if self.usual_gain else gain
            gain /= self.usual_gain
        for option in self.gains:
            self.gains[option] *= MEMORY
            self.works[option] *= MEMORY
        self.gains[self.chosen] += gain
        self.works[self.chosen] += work
