"""Lifted cover cuts, for rows that are knapsacks (Balas 1975; the lifting is that of Letchford and Souli 2019).

A *cover* is a set of items that do not fit together, so at least one of them is left out. Lifting gives the other items
coefficients too. Floating point only chooses the cover.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from cspsolver.relaxation.program import Affine, Row

NEARLY_ZERO = 1e-6
Polled = Callable[[Iterable[Any]], Iterable[Any]]  # It looks at the limits while the items are read.


class Item(NamedTuple):
    """A 0/1 column, or its complement, so that the weight is above zero."""

    weight: int
    column: int
    complemented: bool


class Knapsack(NamedTuple):
    items: list[Item]
    capacity: int


def knapsacks(row: Row, bounds: Sequence[tuple[int, int]], polled: Polled = iter) -> list[Knapsack]:
    """One for each side of a row. The columns that are not 0/1 are put at the bound that leaves the most room."""
    found = []
    for sign, side in (1, row.high), (-1, row.low):
        if side is not None:
            items, capacity = [], sign * side
            for column, coefficient in polled(row.terms.items()):
                c, (low, high) = sign * coefficient, bounds[column]
                capacity -= c * (low if c > 0 else high)
                if (low, high) == (0, 1):
                    items.append(Item(abs(c), column, c < 0))
            if 0 <= capacity < sum(item.weight for item in items):
                found.append(Knapsack(items, capacity))
    return found


def row_on_items(coefficients: dict[Item, int], limit: int) -> Row:
    terms: Affine = {item.column: -c if item.complemented else c for item, c in coefficients.items() if c}
    return Row(terms, None, limit - sum(c for item, c in coefficients.items() if item.complemented))


def cover_cut(knapsack: Knapsack, solution: Sequence[float]) -> Row | None:
    """One that the solution violates, if a greedy choice finds it."""
    value = {item: 1 - solution[item.column] if item.complemented else solution[item.column] for item in knapsack.items}
    candidates = [item for item in knapsack.items if value[item] > NEARLY_ZERO]
    cover, weight = [], 0
    for item in sorted(candidates, key=lambda item: ((1 - value[item]) / item.weight, -item.weight)):
        if weight <= knapsack.capacity:
            cover.append(item)
            weight += item.weight
    if weight <= knapsack.capacity:
        return None
    for item in sorted(cover, key=lambda item: (value[item], item.weight)):
        if weight - item.weight > knapsack.capacity:
            cover.remove(item)
            weight -= item.weight
    coefficients = lifted(knapsack, cover)
    if sum(coefficients[item] * value[item] for item in candidates) <= len(cover) - 1 + NEARLY_ZERO:
        return None
    return row_on_items(coefficients, len(cover) - 1)


def lifted(knapsack: Knapsack, cover: Sequence[Item]) -> dict[Item, int]:
    """The coefficient of every item, in a cut whose limit is the size of the cover less one.

    The largest weights of the cover are cut down to one level, at which the cover just fills the knapsack. An item then
    counts for as many members as its weight strictly exceeds, taking the largest first.
    """
    weights = sorted((item.weight for item in cover), reverse=True)
    # The level is the fraction `room / levelled`, so weights are compared after multiplying them by `levelled`.
    levelled, room = 1, knapsack.capacity - sum(weights[1:])
    while levelled < len(weights) and room < weights[levelled] * levelled:
        room += weights[levelled]
        levelled += 1
    sums = list(accumulate(min(weight * levelled, room) for weight in weights))
    coefficients = {item: bisect_left(sums, item.weight * levelled) for item in knapsack.items}
    for item in cover:
        if item.weight * levelled <= room:
            coefficients[item] = 1
    return coefficients
