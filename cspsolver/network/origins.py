"""Where the parts of a network came from.

Propagators and matrices are numbered in the order of their making. So an origin is kept only as the numbers at which
it begins, and a group of a million constraints pays for one.
"""

from bisect import bisect_right
from typing import NamedTuple

from cspsolver.network.basis import Basis


class Origin(NamedTuple):
    constraints: slice  # Of the instance's list. A group has one place there.
    basis: Basis = Basis.MODEL  # What its maker rested on. What search adds rests on `Network.basis`.

    @staticmethod
    def of(place: int) -> "Origin":
        return Origin(slice(place, place + 1))


EVERY_CONSTRAINT = slice(None)
DEFINITION = Origin(slice(0))  # It comes from the declarations or from the objective.
SYMMETRY = Origin(EVERY_CONSTRAINT, Basis.EQUIVALENCE)


class Origins:
    """The origins of one sequence of parts."""

    def __init__(self) -> None:
        self.starts = [0]
        self.origins = [DEFINITION]

    def begin(self, origin: Origin, number: int) -> None:
        """The parts from this number on have this origin."""
        if number == self.starts[-1]:
            self.origins[-1] = origin
        elif origin != self.origins[-1]:
            self.starts.append(number)
            self.origins.append(origin)

    def __getitem__(self, number: int) -> Origin:
        return self.origins[bisect_right(self.starts, number) - 1]
