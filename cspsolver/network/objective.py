"""A variable of the network whose value is a cost: the objective, or a term of it."""

from typing import NamedTuple

from cspsolver.network.domains import Domains
from cspsolver.network.literal import Literal
from cspsolver.sense import Sense

NO_VARIABLE = -1


class Objective(NamedTuple):
    """`span`, `at_most` and `at_least` speak of the variable times its sense, so that less is always better."""

    x: int
    sense: Sense

    def span(self, d: Domains) -> tuple[int, int]:
        """The best and the worst that the domain has now."""
        low, high = d.bounds(self.x)
        return (low, high) if self.sense is Sense.MINIMIZE else (-high, -low)

    def at_most(self, limit: int) -> Literal:
        return Literal(self.x, high=limit) if self.sense is Sense.MINIMIZE else Literal(self.x, low=-limit)

    def at_least(self, limit: int) -> Literal:
        return Literal(self.x, low=limit) if self.sense is Sense.MINIMIZE else Literal(self.x, high=-limit)

    def opposite(self) -> "Objective":
        return Objective(self.x, Sense(-self.sense))

    def root_bound(self, d: Domains) -> int:
        """The best cost that the root leaves open, wherever search is now."""
        return self.sense.better_of(*d.root_bounds(self.x))


def as_integers(objective: Objective | None) -> tuple[int, int]:
    """The variable and the sense, for compiled loops. With no objective they are NO_VARIABLE and 0."""
    return (objective.x, int(objective.sense)) if objective else (NO_VARIABLE, 0)
