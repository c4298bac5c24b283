"""Which nodes of a circuit depend on which, and which way each node is wanted to go."""

from typing import Any

import cython
import numpy as np
from cython import bint, cfunc
from cython.cimports.cspsolver.local.circuit import (
    BUCKET,
    CLAMP,
    ELEMENT,
    FOLLOWER,
    INPUT,
    IS_POSITIVE,
    MAXIMUM,
    MINIMUM,
    PRODUCT,
    SILENT,
    SPREAD,
    SUM,
    Circuit,
    p_Node,
)
from cython.cimports.cspsolver.network.bits import i32, i64

LOWER, HIGHER = 1, 2  # Wishes are sets of these bits.
DOWN = cython.declare(i32, LOWER)
UP = cython.declare(i32, HIGHER)


def depending_on(c: Circuit, sources: Any) -> Any:
    """By node: whether it is one of the sources, or is computed from one."""
    found = np.zeros(c.count + 1, dtype=np.uint8)
    found[sources] = True
    marks: cython.uchar[::1] = found
    pending = np.zeros(c.count + 1, dtype=np.int32)
    stack: i32[::1] = pending
    size: i32 = np.count_nonzero(found)
    pending[:size] = np.flatnonzero(found)
    while size:
        size -= 1
        node = c.nodes + stack[size]
        for k in range(node.first_user, node.end_user):
            stack[size] = c.users[k].node
            size += not marks[c.users[k].node]
            marks[c.users[k].node] = True
        if node.kind == SPREAD:  # Its buckets come right after the spreads that fill them.
            cells = c.nodes[node.data + c.spans[c.operands[node.first_operand].node].least].data
            bucket: i32 = c.cells[cells] + c.cells[cells + 1]
            while bucket < c.count and c.nodes[bucket].kind == BUCKET and not marks[bucket]:
                stack[size], marks[bucket] = bucket, True
                size, bucket = size + 1, bucket + 1
    c.effort += c.count + cython.cast(i64, c.link_count)
    return found.view(bool)


@cfunc
def _passed(c: Circuit, node: p_Node, place: i32, wish: i32) -> i32:
    """The wish for an operand that follows from a wish for the node."""
    kind, sign = node.kind, c.operands[place].coefficient
    if kind == MINIMUM or kind == MAXIMUM or (kind == ELEMENT and place > node.first_operand):
        return wish
    if kind == PRODUCT and c.spans[c.operands[2 * node.first_operand + 1 - place].node].least >= 0:
        return wish
    if kind == SUM or kind == IS_POSITIVE or kind == CLAMP or kind == FOLLOWER:
        return wish if sign > 0 else (UP if wish & DOWN else 0) | (DOWN if wish & UP else 0)
    return DOWN | UP if wish else 0


def wishes(c: Circuit, objective: i32, with_ranges: bint) -> Any:
    """By node: the ways that its users want it to go, for the sake of the objective and perhaps of their ranges."""
    found = np.zeros(c.count, dtype=np.uint8)
    wanted: cython.uchar[::1] = found
    wanted[objective] = DOWN
    for number in range(c.count - 1, -1, -1):
        node, span = c.nodes + number, c.spans + number
        wish: i32 = wanted[number]
        if with_ranges and node.kind != SILENT:
            wish |= (UP if node.low > span.least else 0) | (DOWN if node.high < span.most else 0)
            wish |= DOWN | UP if node.kind == SPREAD else 0
        for k in range(node.first_operand, node.end_operand if wish else 0):
            wanted[c.operands[k].node] |= _passed(c, node, k, wish)
    c.effort += c.count + cython.cast(i64, c.link_count)
    return found


def wide_inputs(c: Circuit) -> list[int]:
    """The inputs that have more than two values, and no holes."""
    return [
        number
        for number in range(c.count)
        if c.nodes[number].kind == INPUT
        and c.nodes[number].data < 0
        and c.spans[number].most - c.spans[number].least > 1
    ]


def disjunctions(c: Circuit) -> list[tuple[int, int]]:
    """The pairs of nodes that test whether a sum is positive, and of which one is required to pass."""
    found = []
    for number in range(c.count):
        node = c.nodes + number
        if node.kind == IS_POSITIVE and node.low == 1 and node.end_operand - node.first_operand == 2:
            one, other = c.operands + node.first_operand, c.operands + node.first_operand + 1
            is_plain: bint = one.coefficient == 1 and other.coefficient == 1 and c.spans[number].constant == 0
            if is_plain and c.nodes[one.node].kind == IS_POSITIVE and c.nodes[other.node].kind == IS_POSITIVE:
                found.append((one.node, other.node))
    return found
