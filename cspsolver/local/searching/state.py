"""The values of a circuit, kept up to date as its inputs change, and those of the best solution so far.

A node whose value changes adds the difference to the totals of its users, and queues them. So a move costs what it
touches, however long the sums are. The queue also records the old values, and undoing a move is reading it backwards.

Invariant: between moves, each value is that of its operands, and `violated` lists the nodes outside their ranges.
Followers can chase each other round a cycle. A move that fills the queue so has an infinite cost, and must be undone.
"""

from typing import Any

import cython
import numpy as np
from cython import cast, sizeof
from cython.cimports.cspsolver.local.circuit import (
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
    PRODUCT,
    QUOTIENT,
    REMAINDER,
    SILENT,
    SPREAD,
    Circuit,
    p_Node,
)
from cython.cimports.cspsolver.local.searching.state import (
    END_SHIFT,
    Mark,
    Saved,
    enqueue,
    first_bucket,
    p_Saved,
    violation,
)
from cython.cimports.cspsolver.network.arena import Arena
from cython.cimports.cspsolver.network.bits import i32, i64
from cython.cimports.cspsolver.network.limits import Limits
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.string import memmove

from cspsolver.local import tuning

MOVE_WORK = cython.declare(i64, 4)  # The work counted for a move, besides one unit for each node and each link.
PASSED = cython.declare(i64, -(2**40))  # The total of an extremum that an operand has gone beyond.
BYTES_PER_NODE = 80  # What the state and the searches on it fill. Of the queue, moves seldom touch much.


class State:
    def __init__(self, circuit: Circuit, objective: int, limits: Limits, seed: int) -> None:
        """`objective` is the node to minimise. Each input starts at its lowest value, and `evaluate` must follow."""
        circuit.link()
        self.circuit, self.objective, self.limits, self.seed = circuit, objective, limits, seed
        self.nodes, self.spans, self.cells, self.listed = circuit.nodes, circuit.spans, circuit.cells, circuit.listed
        self.users, self.operands, self.count = circuit.users, circuit.operands, circuit.count
        self.work = self.violated_count = self.best_cost = 0
        self.solved = False
        # A move may take another step while it has used no more than `room`. One step adds at most `count`.
        self.room = self.count + tuning.SPARE_QUEUE
        queue_size: i64 = self.room + 2 * self.count + 2
        recounted_size: i64 = 2 * (self.room + cast(i64, circuit.link_count)) + 2
        circuit.ask_for(BYTES_PER_NODE * cast(i64, self.count) + queue_size * sizeof(Saved))
        arena = self.arena = Arena()
        self.queue = cast(p_Saved, arena.take(queue_size * sizeof(Saved)))
        self.recounted = arena.ints(recounted_size)  # Pairs of counters: one that fell, and one that rose.
        self.violated, self.places = arena.ints(self.count + 1), arena.ints(self.count + 1)
        self.best, self.changed = arena.longs(self.count + 1), arena.ints(self.count + 1)
        self.is_changed = cast(cython.p_char, arena.take(self.count + 1))
        for number in range(self.count):
            self.places[number] = NOWHERE
            if self.nodes[number].kind == INPUT:
                self.nodes[number].total = self.lowest(number)

    # From scratch

    def set_inputs(self, numbers: Any, values: Any) -> None:
        """Each takes the nearest value of its domain. Nodes of other kinds are passed over. `evaluate` must follow."""
        number: i32
        for number, value in zip(numbers, values):
            if number != NOWHERE and self.nodes[number].kind == INPUT:
                self.nodes[number].total = self.snap(number, value)

    def recall_best(self) -> None:
        """Give the inputs their values in the best solution. `evaluate` must follow."""
        for number in range(self.count):
            if self.nodes[number].kind == INPUT:
                self.nodes[number].total = self.best[number]

    def evaluate(self) -> bool:
        """Compute every node from the inputs. False if followers never came to rest, and the state is of no use."""
        self.head = self.tail = self.recounted_count = 0
        for number in range(self.count):
            self.nodes[number].queued = 0
            if self.nodes[number].kind == BUCKET:
                self.nodes[number].total = 0
        for number in range(self.count):
            self._evaluate_node(number)
        for number in range(self.count):
            node = self.nodes + number
            if node.kind == FOLLOWER:
                self.assign(number, self.spans[number].constant)
                for k in range(node.first_operand, node.end_operand):
                    node.total += self.operands[k].coefficient * self.operand(k)
        for _ in range(tuning.MOST_REFILLS):
            if self.propagate() != INFINITY or not self.going():
                break
            self.tail -= self.head
            memmove(self.queue, self.queue + self.head, self.tail * sizeof(Saved))
            self.head = self.recounted_count = 0
        at_rest = self.head == self.tail
        self.head = self.tail = self.recounted_count = 0
        for number in range(self.count):
            self.list_node(number)
            self.changed[number], self.is_changed[number] = number, True
        self.changed_count = self.count
        self.work += 4 * cast(i64, self.count) + self.circuit.link_count
        return at_rest

    def _evaluate_node(self, number: i32) -> None:
        node = self.nodes + number
        if node.kind == FOLLOWER:
            node.value = self.spans[number].least
            return
        if node.kind == SPREAD:
            node.value, node.total = self._cover(node), self.operand(node.end_operand - 1)
            for bucket in range(first_bucket(node.value), node.value >> END_SHIFT):
                self.nodes[bucket].total += node.total
            return
        if node.kind == COLLISIONS:
            node.total = 0
            for k in range(self.operands[node.first_operand].coefficient + 1):
                self.cells[node.data + k] = 0
            for k in range(node.first_operand, node.end_operand):
                counter = self.cells + node.data + (self.operand(k) & self.operands[k].coefficient)
                node.total += counter[0] > 0
                counter[0] += 1
        elif node.kind != INPUT and node.kind != BUCKET:
            node.total = self.spans[number].constant
            for k in range(node.first_operand, node.end_operand):
                node.total += self.operands[k].coefficient * self.operand(k)
        node.value = self._compute(node)

    def _compute(self, node: p_Node) -> i64:
        first, end = node.first_operand, node.end_operand
        if node.kind <= COLLISIONS:
            return node.total
        if node.kind == IS_ZERO:
            return node.total == 0
        if node.kind == IS_POSITIVE:
            return node.total > 0
        if node.kind == ABSOLUTE:
            return max(node.total, -node.total)
        if node.kind == CLAMP or node.kind == FOLLOWER:
            span = self.spans + (node - self.nodes)
            return min(max(node.total, span.least), span.most)
        if node.kind == LOOK_UP:
            return self.cells[node.data + node.total]
        if node.kind == PRODUCT:
            return self.operand(first) * self.operand(first + 1)
        if node.kind == QUOTIENT:
            return self.operand(first) // self.operand(first + 1) if self.operand(first + 1) else 0
        if node.kind == REMAINDER:
            return self.operand(first) % self.operand(first + 1) if self.operand(first + 1) else 0
        if node.kind == ELEMENT or node.kind == SILENT:
            return self.operand(first + 1 + min(max(self.operand(first), 0), end - first - 2))
        if node.kind == MINIMUM or node.kind == MAXIMUM:
            return node.value if node.total > 0 else self._extreme(node)
        k = first
        while k < end and self.operand(k) == self.operand(k + 1):
            k += 2
        self.work += (k - first) >> 1
        if k == end:
            return 0
        return 1 if self.operand(k) > self.operand(k + 1) else -1

    def _extreme(self, node: p_Node) -> i64:
        """The `total` of a minimum or a maximum counts the operands at its value, so it seldom has to look again."""
        sign: i64 = 1 if node.kind == MAXIMUM else -1
        best: i64 = sign * self.operand(node.first_operand)
        count: i64 = 0
        for k in range(node.first_operand, node.end_operand):
            value: i64 = sign * self.operand(k)
            count = 1 if value > best else count + (value == best)
            best = max(best, value)
        self.work += (node.end_operand - node.first_operand) >> 1
        node.total = count
        return sign * best

    def _cover(self, node: p_Node) -> i64:
        """The value of a spread."""
        first: i64 = node.data + self.operand(node.first_operand)
        return first + ((first + max(self.operand(node.first_operand + 1), 0)) << END_SHIFT)

    # Moves

    def _spread(self, node: p_Node) -> None:
        """Take the old amount out of its buckets, and put the new one in."""
        nodes, queue, tail = self.nodes, self.queue, self.tail
        for bucket in range(first_bucket(node.value), cast(i32, node.value >> END_SHIFT) if node.total else 0):
            tail += enqueue(nodes + bucket, bucket, queue + tail)
            nodes[bucket].total -= node.total
        node.value, node.total = self._cover(node), self.operand(node.end_operand - 1)
        for bucket in range(first_bucket(node.value), cast(i32, node.value >> END_SHIFT) if node.total else 0):
            tail += enqueue(nodes + bucket, bucket, queue + tail)
            nodes[bucket].total += node.total
        self.work += MOVE_WORK
        self.tail = tail

    def propagate(self) -> cython.double:
        """Pass on the changes to the inputs. Returns what they add to the weighted sum of the violations."""
        nodes, users, queue, head, tail, room = self.nodes, self.users, self.queue, self.head, self.tail, self.room
        change: cython.double = 0
        work: i64 = MOVE_WORK - head
        while head < tail:
            if tail > room or self.recounted_count > 2 * room:
                change = INFINITY
                break
            node = nodes + queue[head].node
            head += 1
            after: i64 = node.total
            before, node.queued = node.value, 0
            if node.kind > COLLISIONS:
                if node.kind == LOOK_UP:
                    after = self.cells[node.data + after]
                elif node.kind == IS_ZERO:
                    after = after == 0
                elif node.kind == IS_POSITIVE:
                    after = after > 0
                elif node.kind == PRODUCT:
                    after = self.operand(node.first_operand) * self.operand(node.first_operand + 1)
                elif node.kind == SPREAD:
                    self.tail = tail
                    self._spread(node)
                    tail = self.tail
                    continue
                else:
                    after = self._compute(node)
            if after == before:
                continue
            node.value = after
            change += node.weight * (violation(node, after) - violation(node, before))
            work += node.end_user - node.first_user
            for k in range(node.first_user, node.end_user):
                number, coefficient = users[k].node, users[k].coefficient
                user = nodes + number
                if user.kind >= MINIMUM:
                    has_passed: cython.bint = after > user.value if user.kind == MAXIMUM else after < user.value
                    if has_passed or after == user.value or before == user.value:
                        tail += enqueue(user, number, queue + tail)
                        user.total = PASSED if has_passed else user.total + (1 if after == user.value else -1)
                    continue
                tail += enqueue(user, number, queue + tail)
                if user.kind == COLLISIONS:
                    self._recount(user, user.data + (before & coefficient), user.data + (after & coefficient))
                else:
                    user.total += coefficient * (after - before)
        self.head, self.tail = head, tail
        self.work += work + head
        return change

    def undo_to(self, mark: Mark) -> None:
        nodes, queue, cells, recounted = self.nodes, self.queue, self.cells, self.recounted
        for k in range(self.tail - 1, mark.tail - 1, -1):
            node = nodes + queue[k].node
            node.value, node.total, node.queued = queue[k].value, queue[k].total, 0
        for k in range(mark.recounted_count, self.recounted_count, 2):
            cells[recounted[k]] += 1
            cells[recounted[k + 1]] -= 1
        self.head = self.tail = mark.tail
        self.recounted_count = mark.recounted_count

    def commit(self) -> None:
        for k in range(self.tail):
            number = self.queue[k].node
            self.list_node(number)
            self.changed[self.changed_count] = number
            self.changed_count += not self.is_changed[number]
            self.is_changed[number] = True
        self.work += self.tail >> 1
        self.head = self.tail = self.recounted_count = 0

    def list_node(self, number: i32) -> None:
        """Put a node in `violated`, or take it out."""
        place = self.places[number]
        if self.nodes[number].kind != SPREAD and violation(self.nodes + number, self.nodes[number].value):
            if place == NOWHERE:
                self.violated[self.violated_count], self.places[number] = number, self.violated_count
                self.violated_count += 1
        elif place != NOWHERE:
            self.violated_count -= 1
            last = self.violated[place] = self.violated[self.violated_count]
            self.places[last] = place
            self.places[number] = NOWHERE

    # Solutions

    def note_solution(self) -> None:
        """Between moves: keep the values if they are a solution, and no worse than the best."""
        if self.violated_count or (self.solved and self.cost() > self.best_cost):
            return
        for k in range(self.changed_count):
            number = self.changed[k]
            self.best[number], self.is_changed[number] = self.nodes[number].value, False
        self.work += self.changed_count >> 1
        self.solved, self.best_cost, self.changed_count = True, self.cost(), 0

    def value_of(self, number: i32) -> int:
        return self.nodes[number].value

    def best_values(self) -> Any:
        """By node, in the best solution."""
        values = np.zeros(self.count, dtype=np.int64)
        cells: i64[::1] = values
        for number in range(self.count):
            node = self.nodes + number
            cells[number] = self.best[number]
            if node.kind == SILENT:
                first, last = node.first_operand + 1, node.end_operand - 1
                place: i64 = min(max(first + cells[self.operands[first - 1].node], first), last)
                cells[number] = cells[self.operands[place].node]
        self.work += self.count
        return values

    def snapshot(self) -> tuple[list[int], set[int]]:
        """The value of each node that is kept up to date, and the violated ones."""
        values = [self.nodes[k].value for k in range(self.count) if self.nodes[k].kind != SILENT]
        return values, {self.violated[k] for k in range(self.violated_count)}
