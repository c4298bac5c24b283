"""How many failures each run of MAC is allowed, under a choice of `--restarts`."""

from collections.abc import Iterator
from itertools import count, repeat

from cspsolver.search import tuning
from cspsolver.search.loops.mac import NO_CUTOFF


def luby() -> Iterator[int]:
    """1, 1, 2, 1, 1, 2, 4, and so on (Luby, Sinclair and Zuckerman 1993), by Knuth's reluctant doubling."""
    block = term = 1
    while True:
        yield term
        if term == block & -block:  # A block doubles its term up to the largest power of two that divides its number.
            block, term = block + 1, 1
        else:
            term *= 2


def cutoffs(policy: str) -> Iterator[int]:
    if policy == "luby":
        return (tuning.LUBY_UNIT * term for term in luby())
    if policy == "geometric":
        return (int(tuning.GEOMETRIC_FIRST * tuning.GEOMETRIC_GROWTH**run) for run in count())
    return repeat(NO_CUTOFF)
