"""Which style of the walk, or which cooling, gets the next stretch of work.

Each has a share of the work. It is full after a stretch that went about as well as recent ones, and shrinks after one
that did not. With a solution, a stretch is judged by the cost that it took off. Before that, by the violations it left.
"""

from collections.abc import Sequence

from cspsolver.local import tuning

Way = tuning.Style | tuning.Cooling


class Rota:
    def __init__(self, ways: Sequence[Way]) -> None:
        self.shares = dict.fromkeys(ways, 1.0)
        self.due = dict.fromkeys(ways, 0.0)  # The work that each has had, over its shares at the time.
        self.usual_gain = 0.0  # For a unit of work.
        self.fewest_left = float("inf")

    def next_way(self) -> Way:
        return min(self.due, key=self.due.__getitem__)

    def note_gain(self, way: Way, work: int, gain: int) -> None:
        rate = gain / max(work, 1)
        self._settle(way, work, gain > 0 and rate >= tuning.NOTABLE_GAIN * self.usual_gain)
        self.usual_gain = max(rate, tuning.GAIN_MEMORY * self.usual_gain)

    def note_violations(self, way: Way, work: int, left: int) -> None:
        self.fewest_left = min(self.fewest_left, left)
        self._settle(way, work, left <= tuning.NOTABLY_FEW * self.fewest_left)

    def _settle(self, way: Way, work: int, went_well: bool) -> None:
        self.shares[way] = 1.0 if went_well else max(self.shares[way] * tuning.FAILURE_FACTOR, tuning.LEAST_SHARE)
        self.due[way] += work / self.shares[way]
