"""A model as a circuit: nodes that compute values from those of older nodes (Michel and Van Hentenryck 2000).

The inputs are the variables that search changes. A constraint is a range on a node, and its *violation* is how far the
node's value lies outside. So x + y <= 3 is a sum with the range up to 3, which x = y = 4 violates by 5.

Invariant: whatever values its operands take within their bounds, a node stays within its own. Bounds are far below
64 bits, so nothing wraps, and no look-up leaves its table.
"""

from collections.abc import Callable, Sequence
from typing import Any

import cython
import numpy as np
from cython import address, bint, cast, cfunc, nogil, sizeof
from cython.cimports.cspsolver.local.circuit import (  # noqa: F401  (Other modules read every kind from here.)
    ABSOLUTE,
    BUCKET,
    CLAMP,
    COLLISIONS,
    ELEMENT,
    FOLLOWER,
    INPUT,
    IS_POSITIVE,
    IS_ZERO,
    LOOK_UP,
    MAXIMUM,
    MINIMUM,
    NOWHERE,
    ORDER,
    PRODUCT,
    QUOTIENT,
    REMAINDER,
    SILENT,
    SPREAD,
    SUM,
    Link,
    Node,
    Span,
    p_Link,
)
from cython.cimports.cspsolver.network.arena import Arena, pp_void
from cython.cimports.cspsolver.network.bits import i32, i64, next_random, p_i32, p_i64, u64
from cython.cimports.libc.math import fabs
from cython.cimports.libc.stdlib import free, malloc, qsort
from cython.cimports.libc.string import memcpy

from cspsolver.local import tuning

LARGEST = 2**56  # No bound is further from zero.
FAR = cython.declare(i64, LARGEST)
MOST_ITEMS = cython.declare(i64, 2**29)  # Of any one array, so that 32 bits can number them.
SMALL_BLOCK = cython.declare(i64, 2**22)  # Bytes that are taken without asking.
FEW = cython.declare(i32, 2)
FIRST_ROOM = cython.declare(i64, 64)
NODE_EFFORT = cython.declare(i64, 60)  # Effort is the work of building, in the same units.
LINK_EFFORT = cython.declare(i64, 12)
TABLE_EFFORT = 5000


class Unsuitable(Exception):
    """The instance has no circuit, or none of a size that local search could work with."""


class Form:
    """A constant plus a weighted sum of nodes, with its bounds. It costs nothing until it is made a node itself."""

    def __init__(self) -> None:
        """Zero. A circuit makes the others."""
        self.constant = self.least = self.most = self.count = 0

    def __dealloc__(self) -> None:
        if self.count > FEW:
            free(self.links)

    @property
    def parts(self) -> list[tuple[int, int]]:
        """Each is a node and its coefficient."""
        return [(self.links[k].node, self.links[k].coefficient) for k in range(self.count)]


@cfunc
def _blank(constant: i64, count: i32) -> Form:
    form: Form = Form.__new__(Form)
    form.links = cast(p_Link, malloc(count * sizeof(Link))) if count > FEW else address(form.few[0])
    if not form.links:
        raise MemoryError
    form.constant = form.least = form.most = constant
    form.count, form.magnitude = count, fabs(constant)
    return form


@cfunc
@nogil
def _by_node(one: cython.p_const_void, other: cython.p_const_void) -> cython.int:
    return cast(p_Link, one).node - cast(p_Link, other).node


class Circuit:
    def __init__(self, spare_memory: Callable[[], float]) -> None:
        self.arena, self.spare_memory = Arena(), spare_memory
        self.count = self.link_count = self.cell_count = self.effort = 0
        self.known, self.known_room, self.users = cython.NULL, 0, cython.NULL

    def ask_for(self, size: int) -> None:
        """Raises Unsuitable if local search may not take so many more bytes."""
        if size > SMALL_BLOCK and size > tuning.MEMORY_SHARE * self.spare_memory():
            raise Unsuitable

    def _reserve(self, memory: pp_void, room: p_i64, count: i64, item: i64) -> cython.int:
        if count > room[0]:
            self.ask_for(max(count, 2 * room[0]) * item)
            if count > MOST_ITEMS or not self.arena.reserve(memory, room, max(count, FIRST_ROOM), item):
                raise Unsuitable
        return 0

    # Forms. A sum is made by `begin`, any number of `gather` and `push`, and `end`.

    def constant(self, value: Any) -> Form:
        if not -LARGEST < value < LARGEST:
            raise Unsuitable
        return _blank(value, 0)

    def form_of(self, number: i32) -> Form:
        form, span = _blank(0, 1), self.spans + number
        form.links[0] = Link(coefficient=1, node=number)
        form.least, form.most, form.magnitude = span.least, span.most, max(-span.least, span.most, 1)
        return form

    def begin(self, constant: i64) -> cython.int:
        self.scratch_count, self.sum_constant, self.sum_magnitude = 0, constant, fabs(constant)
        return 0

    def gather(self, form: Form, factor: i64) -> cython.int:
        self.sum_magnitude += fabs(factor) * form.magnitude  # It bounds every partial sum too.
        if self.sum_magnitude >= FAR:
            raise Unsuitable
        self.sum_constant += factor * form.constant
        for k in range(form.count):
            self.push(form.links[k].node, factor * form.links[k].coefficient)
        return 0

    def push(self, number: i32, coefficient: i64) -> cython.int:
        count = self.scratch_count
        self._reserve(cast(pp_void, address(self.scratch)), address(self.scratch_room), count + 1, sizeof(Link))
        self.scratch[count] = Link(coefficient=coefficient, node=number)
        self.scratch_count += 1
        self.effort += LINK_EFFORT
        return 0

    def end(self) -> Form:
        """The parts are in order of node, and each node has one."""
        links, count = self.scratch, self.scratch_count
        if count > FEW:
            qsort(links, count, sizeof(Link), _by_node)
        elif count == FEW and links[0].node > links[1].node:
            links[0], links[1] = links[1], links[0]
        kept: i32 = 0
        for k in range(count):
            if kept and links[kept - 1].node == links[k].node:
                links[kept - 1].coefficient += links[k].coefficient
            else:
                links[kept] = links[k]
                kept += 1
            kept -= links[kept - 1].coefficient == 0
        self.scratch_count = kept
        form = self.as_pushed()
        for k in range(kept):
            span, factor = self.spans + links[k].node, links[k].coefficient
            form.least += factor * (span.least if factor > 0 else span.most)
            form.most += factor * (span.most if factor > 0 else span.least)
            form.magnitude += fabs(factor) * max(-span.least, span.most, 1)
        return form

    def as_pushed(self) -> Form:
        form = _blank(self.sum_constant, self.scratch_count)
        for k in range(form.count):
            form.links[k] = self.scratch[k]
        return form

    def total(self, forms: list) -> Form:
        self.begin(0)
        for form in forms:
            self.gather(form, 1)
        return self.end()

    def weighted_sum(self, forms: Sequence[Form], coefficients: Sequence[int], constant: int = 0) -> Form:
        self.begin(self.constant(constant).constant)
        for form, factor in zip(forms, coefficients):
            self.gather(form, self.constant(factor).constant)
        return self.end()

    def difference(self, one: Form, other: Form, constant: i64 = 0) -> Form:
        self.begin(constant)
        self.gather(one, 1)
        self.gather(other, -1)
        return self.end()

    def scaled(self, form: Form, factor: i64, constant: i64 = 0) -> Form:
        self.begin(constant)
        self.gather(form, factor)
        return self.end()

    def in_order(self, forms: list, coefficient: i64 = 0) -> Form:
        """The operands for a kind of node that reads them one by one. It is no sum, and has no bounds."""
        numbers = [self.node(form) for form in forms]
        self.begin(0)
        for number in numbers:
            self.push(number, coefficient)
        return self.as_pushed()

    # Nodes

    def add_fresh(self, kind: i32, operands: Form, least: i64, most: i64, data: i32 = 0) -> i32:
        number = self.count
        if max(-least, most) >= FAR:
            raise Unsuitable
        self._reserve(cast(pp_void, address(self.nodes)), address(self.node_room), number + 1, sizeof(Node))
        self._reserve(cast(pp_void, address(self.spans)), address(self.span_room), number + 1, sizeof(Span))
        node = self.nodes + number
        node.kind, node.data, node.low, node.high, node.weight = kind, data, -FAR, FAR, 1
        self.spans[number].least, self.spans[number].most = least, most
        self._set_operands(number, operands)
        self.count += 1
        self.effort += NODE_EFFORT
        return number

    def _set_operands(self, number: i32, operands: Form) -> cython.int:
        first, end = self.link_count, self.link_count + operands.count
        self._reserve(cast(pp_void, address(self.operands)), address(self.operand_room), end + 1, sizeof(Link))
        memcpy(self.operands + first, operands.links, operands.count * sizeof(Link))
        self.nodes[number].first_operand, self.nodes[number].end_operand = first, end
        self.spans[number].constant, self.link_count = operands.constant, end
        return 0

    def add(self, kind: i32, operands: Form, least: i64, most: i64, data: i32 = 0) -> i32:
        """Equal nodes are made once. `known` is a hash table of their numbers, each plus one."""
        if 2 * self.known_count >= self.known_room:
            self._rehash()
        number = self.add_fresh(kind, operands, least, most, data)
        slot: i64 = self._hash(number) & (self.known_room - 1)
        while self.known[slot]:
            if self._same(self.known[slot] - 1, number):
                self.count, self.link_count = number, self.nodes[number].first_operand
                return self.known[slot] - 1
            slot = (slot + 1) & (self.known_room - 1)
        self.known[slot] = number + 1
        self.known_count += 1
        return number

    def _hash(self, number: i32) -> u64:
        node = self.nodes + number
        mixed: u64 = cast(u64, self.spans[number].constant) + (cast(u64, node.data) << 32)
        mixed = next_random(address(mixed)) + node.kind
        for k in range(node.first_operand, node.end_operand):
            mixed = (
                next_random(address(mixed)) + self.operands[k].node + (cast(u64, self.operands[k].coefficient) << 32)
            )
        return next_random(address(mixed))

    def _same(self, one: i32, other: i32) -> bint:
        a, b, p, q = self.nodes + one, self.nodes + other, self.spans + one, self.spans + other
        count = a.end_operand - a.first_operand
        if a.kind != b.kind or a.data != b.data or count != b.end_operand - b.first_operand:
            return False
        for k in range(count):
            ours, theirs = self.operands + a.first_operand + k, self.operands + b.first_operand + k
            if ours.node != theirs.node or ours.coefficient != theirs.coefficient:
                return False
        return p.constant == q.constant and p.least == q.least and p.most == q.most

    def _rehash(self) -> cython.int:
        old, old_room = self.known, self.known_room
        room: i64 = max(4 * old_room, FIRST_ROOM)
        self.ask_for(room * sizeof(i32))
        larger = cast(p_i32, self.arena.allocate(room * sizeof(i32)))
        if not larger:
            raise Unsuitable
        for k in range(old_room):
            if old[k]:
                slot: i64 = self._hash(old[k] - 1) & (room - 1)
                while larger[slot]:
                    slot = (slot + 1) & (room - 1)
                larger[slot] = old[k]
        self.known, self.known_room = larger, room
        if old:
            self.arena.release(old)
        return 0

    def node(self, form: Form) -> i32:
        if not form.constant and form.count == 1 and form.links[0].coefficient == 1:
            return form.links[0].node
        return self.add(SUM, form, form.least, form.most)

    def add_input(self, least: int, most: int, listed: i32 = NOWHERE) -> int:
        """`listed` is what `add_values` returned, if the domain has holes."""
        if max(-least, most) >= LARGEST:
            raise Unsuitable
        return self.add_fresh(INPUT, _blank(0, 0), least, most, listed)

    def add_values(self, values: Any) -> int:
        first: i32 = self.listed_count
        self._reserve(cast(pp_void, address(self.listed)), address(self.listed_room), first + len(values) + 1, 8)
        self.listed[first] = len(values)
        for place, value in enumerate(values.tolist(), first + 1):
            self.listed[place] = value
        self.listed_count += len(values) + 1
        self.effort += LINK_EFFORT * len(values)
        return first

    def add_table(self, table: Any) -> int:
        """Takes an array of 32-bit values, and returns the number of its first cell."""
        first: i32 = self.cell_count
        if first + table.size > tuning.MOST_CELLS:
            raise Unsuitable
        self._reserve(cast(pp_void, address(self.cells)), address(self.cell_room), first + table.size + 1, sizeof(i32))
        data = np.ascontiguousarray(table, dtype=np.int32).tobytes()
        memcpy(self.cells + first, cast(cython.p_char, data), len(data))
        self.cell_count += table.size
        self.effort += TABLE_EFFORT + table.size
        return first

    def require(self, form: Form, low: i64, high: i64) -> cython.int:
        if low <= form.least and form.most <= high:
            return 0
        low, high = min(max(low, form.least), form.most + 1), max(min(high, form.most), form.least - 1)
        if form.count == 1 and form.links[0].coefficient == 1:
            number, low, high = form.links[0].node, low - form.constant, high - form.constant
        elif form.count == 1 and form.links[0].coefficient == -1:
            number, low, high = form.links[0].node, form.constant - high, form.constant - low
        else:
            number = self.node(form)
        node = self.nodes + number
        node.low, node.high = max(node.low, low), min(node.high, high)
        return 0

    def link(self) -> None:
        """List the users of each node. It must be done again after any change to the nodes."""
        if self.users:
            self.arena.release(self.users)
            self.users = cython.NULL
        self.ask_for(self.link_count * sizeof(Link))
        self.users = cast(p_Link, self.arena.allocate((self.link_count + 1) * sizeof(Link)))
        if not self.users:
            raise Unsuitable
        nodes = self.nodes
        for number in range(self.count):
            nodes[number].end_user = 0
        for number in range(self.count):
            for k in range(nodes[number].first_operand, nodes[number].end_operand):
                nodes[self.operands[k].node].end_user += nodes[number].kind != SILENT
        place: i32 = 0
        for number in range(self.count):
            nodes[number].first_user = place
            place += nodes[number].end_user
            nodes[number].end_user = nodes[number].first_user
        for number in range(self.count):
            if nodes[number].kind != SILENT:
                for k in range(nodes[number].first_operand, nodes[number].end_operand):
                    operand = nodes + self.operands[k].node
                    self.users[operand.end_user] = Link(coefficient=self.operands[k].coefficient, node=number)
                    operand.end_user += 1
        self.effort += LINK_EFFORT * cast(i64, self.link_count)

    # Reading and rewriting

    def kind_of(self, number: i32) -> int:
        return self.nodes[number].kind

    def bounds_of(self, number: i32) -> tuple[int, int]:
        return self.spans[number].least, self.spans[number].most

    def range_of(self, number: i32) -> tuple[int, int]:
        return self.nodes[number].low, self.nodes[number].high

    def has_holes(self, number: i32) -> bool:
        return self.nodes[number].data != NOWHERE

    def operands_of(self, number: i32) -> list[int]:
        node = self.nodes + number
        return [self.operands[k].node for k in range(node.first_operand, node.end_operand)]

    def total_of(self, number: i32) -> Form:
        """The weighted sum of the operands."""
        self.begin(self.spans[number].constant)
        for k in range(self.nodes[number].first_operand, self.nodes[number].end_operand):
            self.push(self.operands[k].node, self.operands[k].coefficient)
        return self.end()

    def users_of(self, number: i32) -> list[tuple[int, int]]:
        """Each with the coefficient that it gives the node, as they were at the last `link`."""
        node = self.nodes + number
        self.effort += LINK_EFFORT * (node.end_user - node.first_user)
        return [(self.users[k].node, self.users[k].coefficient) for k in range(node.first_user, node.end_user)]

    def set_range(self, number: i32, low: i64, high: i64) -> None:
        self.nodes[number].low, self.nodes[number].high = low, high

    def silence(self, number: i32) -> None:
        """For an ELEMENT with no range and no users."""
        self.nodes[number].kind = SILENT

    def discard(self, number: i32) -> None:
        """For a SUM with no range and no users, which stands for no variable."""
        self.nodes[number].end_operand = self.nodes[number].first_operand
        self.spans[number].constant = self.spans[number].least

    def follow(self, number: i32, form: Form) -> None:
        """An input with no holes is no longer searched: it takes the value nearest to the form within its range."""
        node, span = self.nodes + number, self.spans + number
        span.least = min(max(span.least, node.low), span.most)
        span.most = max(min(span.most, node.high), span.least)
        node.kind = FOLLOWER
        self._set_operands(number, form)
