"""A branch of the search tree as Python sees it. The compiled loop has structs with the same fields."""

from typing import NamedTuple

from cspsolver.network.literal import Literal


class Step(NamedTuple):
    literal: Literal
    positive: bool = True  # A decision; otherwise the literal was refuted, and its negation holds.
    alternatives: int = 2  # The size of the domain for x = v, and two for a bound.
