"""What preprocessing did to the binary relations, as two grids: before and after.

Both grids show each two variables once, below the diagonal. So the first variable has no row, and the last no column.
"""

from enum import IntEnum
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cspsolver.model.expression import Var
from cspsolver.picture.relations import Bits, Relations
from cspsolver.stages.building import Built


class Pair(IntEnum):
    """What has become of a pair of values."""

    BLANK = 0  # On or above the diagonal.
    FREE = 1  # The two variables share no binary constraint.
    ALLOWED = 2
    FORBIDDEN = 3  # By the file.
    VALUE_GONE = 4  # One of its values was removed.
    REMOVED = 5


class Pairs(NamedTuple):
    """A cell for each pair of values."""

    variables: list[Var]
    starts: list[int]  # Where the values of each variable begin, and then where the last end.
    labels: list[str]  # By value.
    present: Bits  # By value.
    before: NDArray[np.int8]
    after: NDArray[np.int8]
    added: list[tuple[int, int]]  # The new constraints, by the places of the later and the earlier variable.


class Shares(NamedTuple):
    """A cell for each two variables, which is NaN where they have no such constraint."""

    variables: list[Var]
    forbidden: NDArray[np.float64]  # The share of all pairs that the file forbids.
    removed: NDArray[np.float64]  # The share of the other pairs that is gone, on a constraint of the file.
    removed_by_new: NDArray[np.float64]


def drawable(built: Built) -> list[Var]:
    """The variables that could be in a binary relation, as the network has them."""
    builder = built.builder
    return [builder.variables[x.index] for x in built.instance.used if x.domain.size and not builder.holds_bounds_of(x)]


def most_connected(built: Built, variables: list[Var], count: int) -> list[Var]:
    """Those in the most relations that preprocessing tightened, and then in the most relations, in their order."""
    arcs, total = built.builder.net.arcs, len(built.builder.variables)

    def degrees(tightened_only: bool) -> list[int]:
        ends = [end for x, y, _ in arcs.pairs(tightened_only) for end in (x, y)]
        return np.bincount(np.array(ends, dtype=np.int64), minlength=total).tolist()

    tightened, every = degrees(True), degrees(False)
    chosen = sorted(variables, key=lambda x: (-tightened[x.index], -every[x.index]))[:count]
    return sorted(chosen, key=lambda x: x.index)


def pairs_of(relations: Relations) -> Pairs:
    built, variables = relations.built, relations.variables
    sizes = [x.domain.size for x in variables]
    starts, places = [0, *accumulate(sizes)], {x: place for place, x in enumerate(variables)}
    labels = [str(built.instance.shown(x, value)) for x in variables for value in x.domain]
    present = np.concatenate([built.builder.d.present(x.index) for x in variables])
    owners = np.repeat(np.arange(len(variables)), sizes)
    before = np.where(owners[:, None] > owners, Pair.FREE, Pair.BLANK).astype(np.int8)
    after, added = before.copy(), []
    for relation in relations:
        row, column = places[relation.later], places[relation.earlier]
        block = slice(starts[row], starts[row + 1]), slice(starts[column], starts[column + 1])
        after[block] = np.where(relation.after, Pair.ALLOWED, Pair.REMOVED)
        if relation.before is None:
            added.append((row, column))
        else:
            before[block] = np.where(relation.before, Pair.ALLOWED, Pair.FORBIDDEN)
    after[~(present[:, None] & present) & (before != Pair.BLANK)] = Pair.VALUE_GONE
    after[before == Pair.FORBIDDEN] = Pair.FORBIDDEN
    return Pairs(variables, starts, labels, present, before, after, added)


def shares_of(relations: Relations) -> Shares:
    built, variables = relations.built, relations.variables
    places = {x: place for place, x in enumerate(variables)}
    present = {x: built.builder.d.present(x.index) for x in variables}
    forbidden, removed, removed_by_new = np.full((3, len(variables), len(variables)), np.nan)
    for earlier, later, before, after in relations:
        cell = places[later], places[earlier]
        left = np.count_nonzero(after[present[later]][:, present[earlier]])
        if before is None:
            removed_by_new[cell] = 1 - left / after.size
        else:
            allowed = np.count_nonzero(before)
            forbidden[cell], removed[cell] = 1 - allowed / before.size, 1 - left / allowed if allowed else 0
    return Shares(variables, forbidden, removed, removed_by_new)
