"""From a violated node to an input that may be to blame, by a random path down the circuit.

The path knows which way it wants each node to go, for as long as that is plain. If a count is too high, it follows a
term that counts now, since no other can lower it.
"""

import cython
from cython import cfunc, nogil
from cython.cimports.cspsolver.local.circuit import (
    BUCKET,
    CLAMP,
    COLLISIONS,
    ELEMENT,
    FOLLOWER,
    INPUT,
    IS_POSITIVE,
    MAXIMUM,
    MINIMUM,
    NOWHERE,
    ORDER,
    SUM,
    p_Node,
)
from cython.cimports.cspsolver.local.searching.state import END_SHIFT, State, first_bucket
from cython.cimports.cspsolver.network.bits import i32, i64

DRAWS = cython.declare(i32, 20)  # The terms of a sum that are drawn in search of one that can move the right way.
LONGEST_SCAN = cython.declare(i32, 10_000)
LONGEST_PATH = cython.declare(i32, 10_000)  # A path through followers may never end.
STEP_WORK = cython.declare(i64, 6)


@cfunc
@nogil
def _any_operand(state: State, node: p_Node) -> i32:
    return node.first_operand + state.below(node.end_operand - node.first_operand)


@cfunc
@nogil
def _colliding(state: State, node: p_Node) -> i32:
    place = _any_operand(state, node)
    for _ in range(node.first_operand, node.end_operand):
        if state.cells[node.data + (state.operand(place) & state.operands[place].coefficient)] > 1:
            break
        place = place + 1 if place + 1 < node.end_operand else node.first_operand
        state.work += 1
    return place


@cfunc
@nogil
def _deciding(state: State, node: p_Node) -> i32:
    """A term of the pair that orders two lists, or else of an earlier pair."""
    place = node.first_operand
    while place + 2 < node.end_operand and state.operand(place) == state.operand(place + 1):
        place += 2
    if state.below(2):
        return place + state.below(2)
    return node.first_operand + state.below(place + 2 - node.first_operand)


@cfunc
@nogil
def _movable(state: State, node: p_Node, direction: i32) -> i32:
    """Some terms are drawn, and if none of those can move the right way, the ones after the last are looked through."""
    place: i32 = NOWHERE
    for tried in range(DRAWS + min(node.end_operand - node.first_operand, LONGEST_SCAN)):
        if tried < DRAWS:
            place = _any_operand(state, node)
        else:
            place = place + 1 if place + 1 < node.end_operand else node.first_operand
        term = state.spans + state.operands[place].node
        rises: cython.bint = (state.operands[place].coefficient > 0) == (direction > 0)
        if state.operand(place) != (term.most if rises else term.least):
            break
        state.work += 1
    return place


@cfunc
@nogil
def _extreme(state: State, node: p_Node) -> i32:
    place = _any_operand(state, node)
    while state.operand(place) != node.value:
        place = place + 1 if place + 1 < node.end_operand else node.first_operand
        state.work += 1
    return place


@cfunc
@nogil
def _selecting(state: State, node: p_Node) -> i32:
    """The index, or the operand that it picks unless that is constant."""
    first = node.first_operand
    picked: i32 = first + 1 + min(max(state.operand(first), 0), node.end_operand - first - 2)
    return picked if state.below(2) and _varies(state, picked) else first


@cfunc
@nogil
def _varies(state: State, place: i32) -> cython.bint:
    span = state.spans + state.operands[place].node
    return span.least < span.most


@cfunc
@nogil
def _filling(state: State, bucket: i32, direction: i32) -> i32:
    """An operand of a spread, which adds to the bucket now unless the bucket is to rise."""
    first, count = state.cells[state.nodes[bucket].data], state.cells[state.nodes[bucket].data + 1]
    k = state.below(count)
    for _ in range(0 if direction > 0 else count):
        spread = state.nodes + first + k
        if spread.total and first_bucket(spread.value) <= bucket < spread.value >> END_SHIFT:
            break
        k = k + 1 if k + 1 < count else 0
        state.work += k & 1
    place = _any_operand(state, state.nodes + first + k)
    return place if _varies(state, place) else state.nodes[first + k].first_operand


def suspect(state: State, number: i32) -> i32:
    """NOWHERE if the path ends at a constant."""
    node = state.nodes + number
    direction: i32 = 1 if node.value < node.low else -1  # Zero once it is not known.
    for _ in range(LONGEST_PATH):
        kind = node.kind
        if kind == INPUT:
            return number
        if kind == BUCKET:
            place, direction = _filling(state, number, direction), 0
        elif node.first_operand == node.end_operand:
            break
        elif direction and (kind == SUM or kind == IS_POSITIVE or kind == CLAMP or kind == FOLLOWER):
            place = _movable(state, node, direction)
            direction = direction if state.operands[place].coefficient > 0 else -direction
        elif (kind == MAXIMUM and direction < 0) or (kind == MINIMUM and direction > 0):
            place = _extreme(state, node)
        elif kind == COLLISIONS:
            place, direction = _colliding(state, node), 0
        elif kind == ORDER:
            place, direction = _deciding(state, node), 0
        elif kind == ELEMENT:
            place, direction = _selecting(state, node), 0
        else:
            place, direction = _any_operand(state, node), 0
        number = state.operands[place].node
        node = state.nodes + number
        state.work += STEP_WORK
    return NOWHERE
