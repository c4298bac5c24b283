"""The statement that clauses, guards, decisions and assumptions are made of. literal.pxd has its compiled form."""

from typing import NamedTuple

UNBOUNDED = 2**62  # No value of a variable is this large.


class Literal(NamedTuple):
    """It says that low <= x <= high, or, if not `inside`, that x lies outside that range."""

    x: int
    low: int = -UNBOUNDED
    high: int = UNBOUNDED
    inside: bool = True


def negated(literal: Literal) -> Literal:
    x, low, high, inside = literal
    return Literal(x, low, high, not inside)


def equals(x: int, value: int) -> Literal:
    return Literal(x, value, value, True)


def differs(x: int, value: int) -> Literal:
    return Literal(x, value, value, False)
