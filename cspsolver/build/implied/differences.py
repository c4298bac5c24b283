"""Reasoning on the differences among the short sums, where the domains are large enough for bounds to creep.

The bounds of x and y say little of x - y, so constraints on that difference hardly see each other. Three things join
them: the variable that the model has for the difference, if any; the two orders behind x != y; and a search for cycles.
"""

from collections import defaultdict
from itertools import permutations
from typing import NamedTuple

from cspsolver.build import tuning
from cspsolver.build.base.builder import BOOLEAN, Builder, Order, ShortSum
from cspsolver.build.expressions.linear import post_comparison
from cspsolver.model.domain import MAX_VALUE
from cspsolver.network.literal import Literal, equals, negated

UNIT_DIFFERENCES = ([1, -1], [-1, 1])


class Name(NamedTuple):
    """A difference equals `sign * z + offset`."""

    z: int
    sign: int
    offset: int


Names = dict[tuple[int, ...], list[Name]]  # by (x, y), for x - y


def post_on_differences(b: Builder) -> None:
    """After the constraints and the objective have been posted, which fills `b.short_sums` and `b.unequal_pairs`."""
    bounds = {x: b.d.bounds(x) for x in {x for short in b.polled(b.short_sums) for x in short.xs}}
    large = {x for x, (low, high) in bounds.items() if high - low >= tuning.CREEPING_SPAN}
    b.short_sums = [short for short in b.polled(b.short_sums) if len(large.intersection(short.xs)) > 1]
    if not b.short_sums:
        return
    names = _names(b, large)
    for short in b.polled(b.short_sums if names else ()):
        _tie_to_names(b, short, names, inside=True)
    unnamed = [pair for pair in b.polled(b.unequal_pairs) if not _tie_to_names(b, pair, names, inside=False)]
    if unnamed:
        _split(b, unnamed)
    _post_cycles(b, large)


def _names(b: Builder, large: set[int]) -> Names:
    """The differences of large variables that an equality on three variables gives a name."""
    names: Names = defaultdict(list)
    for xs, coefficients, low, high, guard in b.polled(b.short_sums):
        if len(xs) == 3 and guard is None and low is not None and low == high and set(coefficients) == {-1, 1}:
            for (x, of_x), (y, of_y), (z, of_z) in permutations(zip(xs, coefficients)):
                if of_x == -of_y and x in large and y in large and len(names[x, y]) < tuning.DIFFERENCE_NAMES:
                    names[x, y].append(Name(z, -of_x * of_z, of_x * low))
    return names


def _tie_to_names(b: Builder, short: ShortSum, names: Names, inside: bool) -> bool:
    """Say of each name of a difference what a sum says: that it is inside the limits, or outside. False if none."""
    if list(short.coefficients) not in UNIT_DIFFERENCES:
        return False
    found = names.get(tuple(short.xs)[:: short.coefficients[0]], ())
    for z, sign, offset in found:
        ends = [
            sign * (side * MAX_VALUE if limit is None else limit - offset)
            for side, limit in ((-1, short.low), (1, short.high))
        ]
        low, high = ends[::sign]
        if -MAX_VALUE <= low <= high <= MAX_VALUE:
            literal = Literal(z, low, high, inside)
            b.clause([literal, negated(short.guard)] if short.guard else [literal])
    return bool(found)


def _split(b: Builder, unequal: list[ShortSum]) -> None:
    """Add x < y or x > y beside x != y, on wide variables of inequalities. x <= y <= x would take a node a value."""
    compared = {x for short in b.polled(b.short_sums) if short.low != short.high for x in short.xs}
    ordered = set(filter(b.d.is_wide, compared))
    pairs = [pair for pair in b.polled(unequal) if ordered.issuperset(pair.xs)]
    if len(pairs) > tuning.MOST_SPLIT_PAIRS:
        return
    for xs, coefficients, total, _, guard in pairs:
        assert total is not None
        terms = {b.variables[x]: c for x, c in zip(xs, coefficients)}
        below, above = equals(b.new(BOOLEAN).index, 1), equals(b.new(BOOLEAN).index, 1)
        b.orders.append(Order(below.x, xs[0], xs[1]))
        post_comparison(b, terms, "lt", total, below)
        post_comparison(b, terms, "gt", total, above)
        b.clause([below, above, negated(guard)] if guard else [below, above])


def _post_cycles(b: Builder, large: set[int]) -> None:
    from cspsolver.propagators.cycles import LARGEST_ROW, Cycles, Row

    used = {x for short in b.polled(b.short_sums) for x in short.xs}
    magnitudes = {x: max(map(abs, b.d.bounds(x))) for x in used}
    rows: list[Row] = []
    for xs, coefficients, low, high, guard in b.polled(b.short_sums):
        room = LARGEST_ROW
        for x, c in zip(xs, coefficients):
            room -= abs(c) * magnitudes[x]
        if high is not None and abs(high) < room:
            rows.append((xs, coefficients, high, guard))
        if low is not None and abs(low) < room:
            rows.append((xs, [-c for c in coefficients], -low, guard))
    b.net.add(Cycles(b.d, sorted(large & used), rows))
