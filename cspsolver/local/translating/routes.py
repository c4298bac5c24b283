"""Times and loads along a route, as followers.

Take inputs that always differ, such as successors, and rows which say that t[successor[i]] is at least something. Only
one input points to each j, so t[j] can follow what that one needs. Then the rows hold unless t[j] is at its upper
bound, and a range on the need replaces them. So lateness counts once, and is not passed on (Nagata, Bräysy and Dullaert
2010).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cspsolver.local.circuit import ELEMENT, INPUT, LARGEST, SUM, Circuit, Form
from cspsolver.local.translating.followers import Row, slack, without
from cspsolver.local.translating.operations import buckets, maximum


class Watched(NamedTuple):
    """The nodes that are read from outside the circuit."""

    in_solutions: set[int]
    in_moves: set[int]


def follow_along(c: Circuit, members: Sequence[int], taken: set[int], watched: Watched) -> Iterator[set[int]]:
    """The members always differ, and the inputs in `taken` are not free to follow.

    Yields, for each array that now follows, the members that pass on what they got. The others are depots.
    """
    by_array: dict[tuple[int, ...], list[tuple[int, int]]] = defaultdict(list)
    for member in members:
        for index in [member, *[user for user, _ in c.users_of(member) if _is_shifted(c, user)]]:
            for user, _ in c.users_of(index):
                if c.kind_of(user) == ELEMENT and (operands := c.operands_of(user))[0] == index:
                    by_array[tuple(operands[1:])].append((member, user))
    for array, reads in by_array.items():
        cells = [x for x in array if c.operands_of(x) or c.kind_of(x) != SUM]
        are_free = all(c.kind_of(x) == INPUT and not c.has_holes(x) and x not in taken for x in cells)
        are_parallel = len({_shift_of(c, member, read) for member, read in reads}) == 1
        if are_free and are_parallel and len(set(cells)) == len(cells) and len(dict(reads)) == len(reads):
            yield from _follow_array(c, array, dict(reads), watched)


def _is_shifted(c: Circuit, number: int) -> bool:
    return c.kind_of(number) == SUM and [factor for _, factor in c.total_of(number).parts] == [1]


def _shift_of(c: Circuit, member: int, read: int) -> int:
    index = c.operands_of(read)[0]
    return 0 if index == member else c.total_of(index).constant


def _follow_array(c: Circuit, array: Sequence[int], reads: dict[int, int], watched: Watched) -> Iterator[set[int]]:
    """`reads` gives each member its ELEMENT."""
    elements = set(reads.values())
    rows: dict[int, list[tuple[Row, Form]]] = {}  # By member, each with what it needs the element to be.
    for member, read in reads.items():
        for user, factor in c.users_of(read):
            form = slack(c, (user, factor)) if abs(factor) == 1 and c.kind_of(user) == SUM else None
            if form is None:
                continue
            # Where another element could satisfy the row instead, the two would chase each other.
            is_equation = slack(c, (user, -factor)) is not None
            if sum(x in elements and (share > 0 or is_equation) for x, share in form.parts) == 1:
                rows.setdefault(member, []).append(((user, factor), c.scaled(without(c, form, read)[0], -1)))
    if 2 * len(rows) < len(array):
        return
    floor = min(c.bounds_of(x)[0] for x in array)
    places = [c.form_of(c.operands_of(reads[member])[0]) for member in rows]
    needs = [c.scaled(maximum(c, [need for _, need in own]), 1, -floor) for own in rows.values()]
    arrivals = buckets(c, places, needs)
    for place, x in enumerate(array):
        if place in arrivals:
            if c.kind_of(x) == INPUT:
                c.follow(x, c.scaled(arrivals[place], 1, floor))
            c.require(arrivals[place], -LARGEST, c.bounds_of(x)[1] - floor)
    _drop_rows(c, [row for own in rows.values() for row, _ in own], elements, watched)
    cells = elements.union(array)
    yield {member for member, own in rows.items() if _reads_any(c, own, cells)}


def _drop_rows(c: Circuit, rows: Sequence[Row], elements: set[int], watched: Watched) -> None:
    """Lift their ranges, and stop computing what only they needed."""
    for number, sign in rows:
        low, high = c.range_of(number)
        c.set_range(number, *((-LARGEST, high) if sign > 0 else (low, LARGEST)))
    c.link()
    for number in {number for number, _ in rows} - watched.in_solutions - watched.in_moves:
        if _is_idle(c, number):
            c.discard(number)
    c.link()
    for number in elements - watched.in_moves:
        if _is_idle(c, number):
            c.silence(number)


def _is_idle(c: Circuit, number: int) -> bool:
    (low, high), (least, most) = c.range_of(number), c.bounds_of(number)
    return low <= least and most <= high and not c.users_of(number)


def _reads_any(c: Circuit, rows: Sequence[tuple[Row, Form]], cells: set[int]) -> bool:
    """Whether a need is a sum, or a sum of sums, with one of the cells in it."""
    parts = [number for _, need in rows for number, _ in need.parts]
    parts += [x for number in parts if c.kind_of(number) == SUM for x in c.operands_of(number)]
    return not cells.isdisjoint(parts)
