"""What search needs to know about a network."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from cspsolver.network.network import Network
from cspsolver.network.objective import Objective
from cspsolver.search.branching import new_heuristic
from cspsolver.search.branching.heuristic import Heuristic


class Problem(NamedTuple):
    net: Network
    declared: int  # The variables from here on are auxiliary: building added them.
    tiers: list[int]  # By variable: its tier, which branching/heuristic.pxd defines.
    leanings: list[int]  # By variable: 1 if the objective is better when it is large.
    objective: Objective | None = None
    orders: Sequence[tuple[int, int, int]] = ()  # Each is a 0/1 variable, and the starts of the two tasks it orders.
    arrays: Sequence[Sequence[int]] = ()  # The variables that were declared together.
    # Gives the objective as a sum: its coefficients by variable, and its constant. No terms if it is not a sum.
    objective_sum: Callable[[], tuple[dict[int, int], int]] = lambda: ({}, 0)

    def heuristic(self, name: str, tiers: list[int] | None = None) -> Heuristic:
        """A new heuristic of this name, on other tiers if they are given."""
        return new_heuristic(name, self.net, self.tiers if tiers is None else tiers)
