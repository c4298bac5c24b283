"""Differences x + c <= y, conditional ones too, form no cycle whose gaps add up to more than zero.

The propagators of x < y and y < x refute them by moving the bounds a step at a time, through the whole of the domains.
This one runs beside them. When a bound keeps moving, it looks for the cycle and fails at once. The reason is the
conditions of the cycle's edges, which holds wherever the bounds lie (Feydy, Schutt and Stuckey 2008).

The input is short *rows*, guard => sum <= limit. A *node* is a variable or its negation. Two terms of a row with
coefficients of one size give an edge each way, and the least values of the other terms go into its gap. For example,
x - y + 9b <= 5 with b = 1 gives x + 4 <= y, and -y + 4 <= -x.

At a fixed point the lower bounds satisfy every edge. So the search, that of Bellman and Ford, starts with them for
labels, and from the variables that have moved. A cycle among the edges that last raised each label is positive
(Cherkassky and Goldberg 1999).
"""

from collections.abc import Sequence
from typing import Any

import cython
from cython import address, bint, cast, cfunc, nogil, sizeof
from cython.cimports.cspsolver.network.bits import ceil_div, i32, i64, p_i32, p_i64
from cython.cimports.cspsolver.network.domains import BOUNDS, Domains
from cython.cimports.cspsolver.network.explanation import Explanation
from cython.cimports.cspsolver.network.literal import CLiteral, far, is_true, p_Literal, read_literal
from cython.cimports.cspsolver.network.propagator import FAST, Propagator
from cython.cimports.cspsolver.propagators.pacing import Pacing, is_rested, rest

from cspsolver.propagators import tuning

LARGEST_ROW = 2**61  # The terms and the limit of a row must stay below this together, so that no label overflows.
NONE = cython.declare(i32, -1)

Row = tuple[Sequence[int], Sequence[int], int, Any]  # variables, coefficients, limit, and a guard or None

# A term of a row. `next` is another term with the same node.
Term = cython.struct(coefficient=i64, x=i32, row=i32, node=i32, next=i32)
# What search number `search` knows of a node. The edge that last raised its label is from term `tail` to term `head`.
Node = cython.struct(label=i64, search=i64, walk=i64, tail=i32, head=i32, waiting=bint, first_term=i32)


@cython.final
@cython.cclass
class Cycles(Propagator):
    count: i32  # The variables that are nodes come first in the scope. Position i is node 2i, and negated, 2i + 1.
    terms: cython.pointer[Term]
    starts: p_i32  # by row, its first term
    limits: p_i64
    guards: p_Literal
    nodes: cython.pointer[Node]
    # The moves of bounds since the depth last changed.
    depth: i32
    moves: p_i64  # by position
    moved: p_i32  # the positions that have some
    moved_count: i32
    suspicious: i64  # So many moves of one variable start a search.
    pacing: Pacing
    # The search at hand.
    search: i64
    walk: i64
    reached: p_i32  # the nodes that have a label
    reached_count: i32
    queue: p_i32  # a ring, with a place for each node
    queue_start: i32
    queue_length: i32
    on_cycle: i32  # a node of the cycle that it found, or NONE

    def __init__(self, d: Domains, xs: Sequence[int], rows: Sequence[Row]) -> None:
        """`xs` are the variables that may be nodes. The others only ever add to gaps."""
        self.count, self.on_cycle = len(xs), NONE
        self.suspicious, self.pacing.longest = tuning.CREEPING_MOVES, tuning.CYCLES_REST
        self.moves, self.moved = d.arena.longs(self.count), d.arena.ints(self.count)
        self.reached, self.queue = d.arena.ints(2 * self.count), d.arena.ints(2 * self.count)
        self.nodes = cast(cython.pointer[Node], d.arena.take(2 * self.count * sizeof(Node)))
        for node in range(2 * self.count):
            self.nodes[node].first_term = NONE
        positions = {x: i for i, x in enumerate(xs)}
        self.read_rows(d, rows, positions)
        self.watch(d, list(positions), BOUNDS, FAST)
        self.advised, self.weight = True, 0

    @cfunc
    def read_rows(self, d: Domains, rows: Any, positions: Any) -> Any:
        """This adds their other variables to `positions`."""
        self.terms = cast(cython.pointer[Term], d.arena.take(sum([len(row[0]) for row in rows]) * sizeof(Term)))
        self.starts, self.limits = d.arena.ints(len(rows) + 1), d.arena.longs(len(rows))
        self.guards = cast(p_Literal, d.arena.take(len(rows) * sizeof(CLiteral)))
        k: i32 = 0
        for row, (xs, coefficients, limit, guard) in enumerate(rows):
            for x, c in zip(xs, coefficients):
                i: i32 = positions.setdefault(x, len(positions))
                term = self.terms + k
                term.coefficient, term.x, term.row, term.node = c, x, row, NONE
                if i < self.count:
                    term.node = 2 * i + (term.coefficient < 0)
                    term.next = self.nodes[term.node].first_term
                    self.nodes[term.node].first_term = k
                k += 1
            self.starts[row + 1], self.limits[row] = k, limit
            read_literal(self.guards + cast(i32, row), guard)
            if guard is not None:
                positions.setdefault(guard[0], len(positions))

    @cfunc
    @nogil
    def wakes_on(self, i: i32) -> i32:
        return BOUNDS if i < self.count else 0

    @cfunc
    @nogil
    def advise(self, d: Domains, i: i32) -> bint:
        if i >= self.count or not is_rested(d, address(self.pacing)):
            return False
        if d.depth != self.depth:
            self.depth = d.depth
            self.forget_moves()
        if not self.moves[i]:
            self.moved[self.moved_count] = i
            self.moved_count += 1
        self.moves[i] += 1
        return self.moves[i] >= self.suspicious

    @cfunc
    @nogil
    def forget_moves(self) -> cython.void:
        for k in range(self.moved_count):
            self.moves[self.moved[k]] = 0
        self.moved_count = 0

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        started = d.limits.work
        self.search += 1
        self.reached_count = self.queue_start = self.queue_length = 0
        for k in range(self.moved_count):
            for node in range(2 * self.moved[k], 2 * self.moved[k] + 2):
                self.reach(d, node)
                self.enqueue(node)
        self.forget_moves()
        self.on_cycle = self.find_cycle(d)
        rest(d, address(self.pacing), started, self.on_cycle != NONE and self.would_creep(d))
        return self.on_cycle == NONE

    @cfunc
    @nogil
    def reach(self, d: Domains, node: i32) -> cython.void:
        """Label a node with its lower bound, unless this search has met it."""
        state, x = self.nodes + node, self.xs[node >> 1]
        if state.search != self.search:
            state.search, state.tail, state.waiting = self.search, NONE, False
            state.label = -d.max(x) if node & 1 else d.min(x)
            self.reached[self.reached_count] = node
            self.reached_count += 1

    @cfunc
    @nogil
    def enqueue(self, node: i32) -> cython.void:
        if not self.nodes[node].waiting:
            self.nodes[node].waiting = True
            self.queue[(self.queue_start + self.queue_length) % (2 * self.count)] = node
            self.queue_length += 1

    @cfunc
    @nogil
    def find_cycle(self, d: Domains) -> i32:
        """Raise labels until they satisfy the edges. A look for a cycle waits for enough raises to pay for it."""
        raised: i64 = 0
        while self.queue_length and d.limits.spend(4):
            node = self.queue[self.queue_start]
            self.queue_start = (self.queue_start + 1) % (2 * self.count)
            self.queue_length -= 1
            self.nodes[node].waiting = False
            tail = self.nodes[node].first_term
            while tail != NONE:
                if is_true(d, self.guards + self.terms[tail].row):
                    raised += self.follow(d, tail)
                tail = self.terms[tail].next
                d.limits.work += 4
            if raised >= self.reached_count or (raised and not self.queue_length):
                raised = 0
                d.limits.work += 2 * self.reached_count
                node = self.closed_walk()
                if node != NONE:
                    return node
        return NONE

    @cfunc
    @nogil
    def follow(self, d: Domains, tail: i32) -> i32:
        """Follow the edges that leave a term, and return how many labels they raised."""
        row, size = self.terms[tail].row, abs(self.terms[tail].coefficient)
        raised: i32 = 0
        for head in range(self.starts[row], self.starts[row + 1]):
            if head == tail or self.terms[head].node == NONE or abs(self.terms[head].coefficient) != size:
                continue
            label = self.nodes[self.terms[tail].node].label + self.gap(d, tail, head)
            node = self.terms[head].node ^ 1
            self.reach(d, node)
            if self.nodes[node].label < label < far():
                self.nodes[node].label, self.nodes[node].tail, self.nodes[node].head = label, tail, head
                self.enqueue(node)
                raised += 1
            d.limits.work += 4
        return raised

    @cfunc
    @nogil
    def gap(self, d: Domains, tail: i32, head: i32) -> i64:
        row, size = self.terms[tail].row, abs(self.terms[tail].coefficient)
        excess = -self.limits[row]
        for k in range(self.starts[row], self.starts[row + 1]):
            if k != tail and k != head:
                c, x = self.terms[k].coefficient, self.terms[k].x
                excess += c * (d.min(x) if c > 0 else d.max(x))
        return excess if size == 1 else ceil_div(excess, size)

    @cfunc
    @nogil
    def would_creep(self, d: Domains) -> bint:
        """Whether bounds would have gone round the cycle many times. If not, the search saved little."""
        node, total, x = self.on_cycle, cast(i64, 0), self.xs[self.on_cycle >> 1]
        while node != NONE:
            total = min(total + self.gap(d, self.nodes[node].tail, self.nodes[node].head), far())
            node = self.next_on_cycle(node)
        return total <= (d.max(x) - d.min(x)) // self.suspicious

    @cfunc
    @nogil
    def before(self, node: i32) -> i32:
        """The node that last raised this one, or NONE."""
        return NONE if self.nodes[node].tail == NONE else self.terms[self.nodes[node].tail].node

    @cfunc
    @nogil
    def closed_walk(self) -> i32:
        """A node that `before` leads back to, or NONE."""
        first_walk = self.walk + 1
        for k in range(self.reached_count):
            self.walk += 1
            node = self.reached[k]
            while node != NONE and self.nodes[node].walk < first_walk:
                self.nodes[node].walk = self.walk
                node = self.before(node)
            if node != NONE and self.nodes[node].walk == self.walk:
                return node
        return NONE

    @cfunc
    @nogil
    def explain(self, d: Domains, why: Explanation) -> bint:
        """This only ever fails, and is asked at once. So the cycle is the last one found, if the view bears it out."""
        node, total = self.on_cycle, cast(i64, 0)
        while node != NONE:
            if total < -far() or not why.is_true(self.guards + self.terms[self.nodes[node].tail].row):
                return False
            total = min(total + self.gap_in_view(why, node), far())
            node = self.next_on_cycle(node)
        if total <= 0:
            return False
        node, spare = self.on_cycle, total - 1
        while node != NONE:
            spare = self.cite_edge(why, node, spare)
            node = self.next_on_cycle(node)
            d.limits.work += 8
        return True

    @cfunc
    @nogil
    def next_on_cycle(self, node: i32) -> i32:
        """NONE after a whole round."""
        return NONE if self.before(node) == self.on_cycle else self.before(node)

    @cfunc
    @nogil
    def gap_in_view(self, why: Explanation, node: i32) -> i64:
        """Of the edge that raised a node."""
        tail, head = self.nodes[node].tail, self.nodes[node].head
        row = self.terms[tail].row
        excess = -self.limits[row]
        for k in range(self.starts[row], self.starts[row + 1]):
            if k != tail and k != head:
                c, x = self.terms[k].coefficient, self.terms[k].x
                excess += c * (why.min(x) if c > 0 else why.max(x))
        return ceil_div(excess, abs(self.terms[tail].coefficient))

    @cfunc
    @nogil
    def cite_edge(self, why: Explanation, node: i32, spare: i64) -> i64:
        """Cite the edge that raised a node, without the bounds that the cycle can spare. Returns what it still can."""
        tail, head = self.nodes[node].tail, self.nodes[node].head
        row = self.terms[tail].row
        why.cite_literal(self.guards + row, True)
        for k in range(self.starts[row], self.starts[row + 1]):
            if k == tail or k == head:
                continue
            c, x = self.terms[k].coefficient, self.terms[k].x
            gain = c * (why.min(x) - why.free_min(x) if c > 0 else why.max(x) - why.free_max(x))
            gain = ceil_div(gain, abs(self.terms[tail].coefficient))
            if gain <= spare:
                spare -= gain
            elif c > 0:
                why.cite_at_least(x, why.min(x))
            else:
                why.cite_at_most(x, why.max(x))
        return spare
