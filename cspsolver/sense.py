"""Which way an objective points. Ask this type, and never whether the objective is minimised."""

from enum import IntEnum


class Sense(IntEnum):
    """A cost times its sense is better when it is less."""

    MINIMIZE = 1
    MAXIMIZE = -1

    @staticmethod
    def of(minimize: bool | None) -> "Sense":
        return Sense.MINIMIZE if minimize else Sense.MAXIMIZE

    def is_better(self, cost: int, other: int | None) -> bool:
        """Any cost is better than none."""
        return other is None or self * cost < self * other

    def worse_of(self, cost: int, other: int | None) -> int:
        """The one that is given, if only one is."""
        return other if other is not None and self.is_better(cost, other) else cost

    def better_of(self, cost: int, other: int | None) -> int:
        """The one that is given, if only one is."""
        return cost if other is None or self.is_better(cost, other) else other
