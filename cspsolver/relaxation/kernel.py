"""A *kernel* of the program: the columns that are most likely to differ between the relaxation and a good solution.

The others are fixed at their values in the relaxation, which leaves a much smaller integer program. Columns that are
fractional or differ from the best solution come first, and then those with the least reduced costs. This is after
kernel search (Angelelli, Mansini and Speranza 2010) and RINS (Danna, Rothberg and Le Pape 2005).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cspsolver.network.literal import Literal, equals
from cspsolver.relaxation.columns import CHOICE, LITERAL, VARIABLE
from cspsolver.relaxation.program import Column

Reals = NDArray[np.float64]
OBJECTIVE = 0  # Its column.
DIGITS = 5  # Further ones are noise, which must neither break a tie nor make a value fractional.


class Vertex(NamedTuple):
    """A solution of the relaxation, by column."""

    values: Reals
    reduced_costs: Reals


class Box(NamedTuple):
    """Bounds, by column."""

    lows: Reals
    highs: Reals

    def nearest_integers(self, values: Reals) -> Reals:
        return np.clip(np.rint(np.nan_to_num(values)), self.lows, self.highs)


def kernel(root: Box, vertex: Vertex, best: Reals | None, size: int, seed: int) -> Box:
    """The root with all but so many columns fixed. The objective is never fixed, and the seed breaks ties."""
    rounded = root.nearest_integers(vertex.values)
    is_settled = np.round(vertex.values - rounded, DIGITS) == 0
    if best is not None:
        is_settled &= np.isnan(best) | (best == rounded)
    prices = np.round(np.minimum(np.abs(vertex.reduced_costs), 2.0**62), DIGITS)
    ties = np.random.default_rng(seed).random(len(rounded))
    order = np.lexsort((ties, rounded == root.lows, prices, is_settled, root.lows == root.highs))
    fixed = order[order != OBJECTIVE][size:]
    lows, highs = root.lows.copy(), root.highs.copy()
    lows[fixed] = highs[fixed] = rounded[fixed]
    return Box(lows, highs)


def column_values(columns: Sequence[Column], solution: Sequence[int]) -> Reals:
    """Those that a solution of the network gives. A choice, or a variable that search has added, gets NaN."""

    def value(kind: int, x: int, low: int, high: int) -> float:
        if kind == CHOICE or x >= len(solution):
            return np.nan
        return solution[x] if kind == VARIABLE else low <= solution[x] <= high

    return np.array([value(*column) for column in columns], np.float64)


def literals(columns: Sequence[Column], box: Box, values: Reals) -> list[Literal]:
    """What values of the columns, however wrong, say about the variables. The network works out the cost itself."""
    found = []
    for j, value in enumerate(box.nearest_integers(values).tolist()):
        kind, x, low, high = columns[j]
        if kind == LITERAL:
            found.append(Literal(x, low, high, inside=bool(value)))
        elif kind == VARIABLE and j != OBJECTIVE:
            found.append(equals(x, int(value)))
    return found
