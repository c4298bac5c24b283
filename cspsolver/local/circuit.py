"""A model as a circuit: nodes that compute values from those of older nodes (Michel and Van Hentenryck 2000).

The inputs are the variables that search changes. A constraint is a range on a node, and its *violation* is how far the
node's value lies outside. So x + y <= 3 is a sum with the range up to 3, which x = y = 4 violates by 5.

Invariant: whatever values its operands take within their bounds, a node stays within its own. Bounds are far below
64 bits, so nothing wraps, and no look-up leaves its table.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cspsolver.local import state, tuning

LARGEST = 2**56  # No bound is further from zero.
TABLE_EFFORT, CELLS_PER_EFFORT = 20, 500


class Unsuitable(Exception):
    """The instance has no circuit, or none of a size that local search could work with."""


class Form(NamedTuple):
    """A constant plus a weighted sum of nodes. It costs nothing until it is made a node itself."""

    constant: int
    parts: tuple[tuple[int, int], ...] = ()  # Each is a node and its coefficient.


def form_of(node: int) -> Form:
    return Form(0, ((node, 1),))


def weighted_sum(forms: Iterable[Form], coefficients: Iterable[int], constant: int = 0) -> Form:
    parts: dict[int, int] = {}
    for form, factor in zip(forms, coefficients):
        constant += factor * form.constant
        for node, coefficient in form.parts:
            parts[node] = parts.get(node, 0) + factor * coefficient
    return Form(constant, tuple(sorted([part for part in parts.items() if part[1]])))


def total(forms: Sequence[Form]) -> Form:
    return weighted_sum(forms, [1] * len(forms))


def difference(one: Form, other: Form, constant: int = 0) -> Form:
    return weighted_sum((one, other), (1, -1), constant)


def subtracted_from(constant: int, form: Form) -> Form:
    return Form(constant - form.constant, tuple([(node, -coefficient) for node, coefficient in form.parts]))


@dataclass(slots=True)
class Node:
    kind: int  # state.pxd says what each kind computes.
    operands: Form
    least: int  # The bounds of its value.
    most: int
    data: int  # The variable of an input, or the first cell of a table or of counters.
    depth: int  # The most nodes on a path from it down to an input.
    low: int = -LARGEST  # The range that it must lie in.
    high: int = LARGEST


class Circuit:
    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.known: dict[tuple[int, Form, int], int] = {}  # Equal nodes are made once.
        self.tables: list[NDArray[np.int32]] = []
        self.cell_count = 0
        self.size = 0  # The operands of all nodes, each counted as often as one move could change it.
        self.effort = 0  # The steps that building has taken, each a few microseconds of Python.

    def add(self, kind: int, operands: Form, least: int, most: int, data: int = 0) -> int:
        number = self.known.setdefault((kind, operands, data), len(self.nodes))
        if number == len(self.nodes):
            depths = [self.nodes[node].depth for node, _ in operands.parts]
            self.size += 1 + sum(depths)
            if max(-least, most) >= LARGEST or self.size > tuning.LARGEST_CIRCUIT or number > tuning.MOST_CIRCUIT_NODES:
                raise Unsuitable
            self.nodes.append(Node(kind, operands, least, most, data, 1 + max(depths, default=0)))
        return number

    def add_table(self, cells: NDArray[np.int32] | NDArray[np.bool_]) -> int:
        """Returns the number of its first cell."""
        self.tables.append(cells.astype(np.int32).ravel())
        self.cell_count += cells.size
        self.effort += TABLE_EFFORT + cells.size // CELLS_PER_EFFORT
        if self.cell_count > tuning.MOST_CIRCUIT_CELLS:
            raise Unsuitable
        return self.cell_count - cells.size

    def bounds(self, form: Form) -> tuple[int, int]:
        self.effort += 1 + len(form.parts)
        least = most = form.constant
        magnitude = abs(form.constant)  # It bounds every partial sum too.
        for number, coefficient in form.parts:
            node = self.nodes[number]
            least += coefficient * (node.least if coefficient > 0 else node.most)
            most += coefficient * (node.most if coefficient > 0 else node.least)
            magnitude += abs(coefficient) * max(-node.least, node.most, 1)
        if magnitude >= LARGEST:
            raise Unsuitable
        return least, most

    def node(self, form: Form) -> int:
        if not form.constant and len(form.parts) == 1 and form.parts[0][1] == 1:
            return form.parts[0][0]
        return self.add(state.SUM, form, *self.bounds(form))

    def apply(self, kind: int, operands: Sequence[Form], least: int, most: int) -> Form:
        """A node of a kind that reads its operands one by one."""
        return form_of(self.add(kind, Form(0, tuple([(self.node(form), 0) for form in operands])), least, most))

    def require(self, form: Form, low: int = -LARGEST, high: int = LARGEST) -> None:
        least, most = self.bounds(form)
        if low <= least and most <= high:
            return
        low, high = min(max(low, least), most + 1), max(min(high, most), least - 1)
        if len(form.parts) == 1 and form.parts[0][1] == -1:
            form, low, high = subtracted_from(0, form), -high, -low
        if len(form.parts) == 1 and form.parts[0][1] == 1:
            form, low, high = Form(0, form.parts), low - form.constant, high - form.constant
        node = self.nodes[self.node(form)]
        node.low, node.high = max(node.low, low), min(node.high, high)

    def is_zero(self, form: Form) -> Form:
        least, most = self.bounds(form)
        if least > 0 or most < 0 or least == most:
            return Form(int(least == most == 0))
        if (least, most) == (0, 1):
            return subtracted_from(1, form)
        if form.parts[0][1] < 0:  # So x = y and y = x are one node.
            form = subtracted_from(0, form)
        return form_of(self.add(state.IS_ZERO, form, 0, 1))

    def is_positive(self, form: Form) -> Form:
        least, most = self.bounds(form)
        if least > 0 or most <= 0:
            return Form(int(least > 0))
        return form if (least, most) == (0, 1) else form_of(self.add(state.IS_POSITIVE, form, 0, 1))

    def truth(self, form: Form) -> Form:
        return subtracted_from(1, self.is_zero(form))

    def absolute(self, form: Form) -> Form:
        least, most = self.bounds(form)
        return form if least >= 0 else form_of(self.add(state.ABSOLUTE, form, 0, max(-least, most)))

    def product(self, one: Form, other: Form) -> Form:
        if not one.parts:
            return weighted_sum([other], [one.constant])
        if not other.parts:
            return weighted_sum([one], [other.constant])
        corners = [a * b for a in self.bounds(one) for b in self.bounds(other)]
        return self.apply(state.PRODUCT, sorted([one, other]), min(corners), max(corners))

    def division(self, kind: int, dividend: Form, divisor: Form) -> Form:
        """A quotient or a remainder. The divisor is required not to be zero, even in a branch that is not taken."""
        self.require(self.is_zero(divisor), high=0)
        largest = max(map(abs, self.bounds(dividend)))
        return self.apply(kind, [dividend, divisor], -largest, largest)

    def maximum(self, forms: Sequence[Form]) -> Form:
        leasts, mosts = zip(*map(self.bounds, forms))
        return self.apply(state.MAXIMUM, forms, max(leasts), max(mosts))

    def minimum(self, forms: Sequence[Form]) -> Form:
        leasts, mosts = zip(*map(self.bounds, forms))
        return self.apply(state.MINIMUM, forms, min(leasts), min(mosts))

    def element(self, index: Form, forms: Sequence[Form]) -> Form:
        """The form at that index, which is required to be a position."""
        self.require(index, 0, len(forms) - 1)
        leasts, mosts = zip(*map(self.bounds, forms))
        return self.apply(state.ELEMENT, [index, *forms], min(leasts), max(mosts))

    def collisions(self, forms: Sequence[Form], counters: int) -> Form:
        """How many of the forms repeat an earlier one, modulo a power of two that is at least `counters`."""
        mask = 2 ** (counters - 1).bit_length() - 1
        if mask > tuning.MOST_CIRCUIT_CELLS:
            raise Unsuitable
        operands = Form(0, tuple([(self.node(form), mask) for form in forms]))
        first = self.add_table(np.zeros(mask + 1, dtype=np.int32))
        return form_of(self.add(state.COLLISIONS, operands, 0, len(forms), first))
