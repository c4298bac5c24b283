"""A first assignment, by a greedy pass: first fit decreasing (Johnson 1973), on any circuit.

Each input starts at the end of its domain that the objective likes best, which may violate many ranges. The inputs are
then taken in turn, first those that can repair the most for what it costs. Each that has a part in a violation takes
the first value that repairs something and harms nothing, or else the value that repairs the most.

So a vertex takes the first free colour. An input that picks a bin is *parked* at the other end of its domain instead,
and always takes the first value that harms nothing: the largest item first, to the first bin with room.
"""

import cython
import numpy as np
from cython import bint, cfunc, double, nogil
from cython.cimports.cspsolver.local.circuit import NOWHERE, SPREAD
from cython.cimports.cspsolver.local.searching.moves import PACKED, POOLED, Moves
from cython.cimports.cspsolver.local.searching.state import State, violation
from cython.cimports.cspsolver.network.bits import i32, i64, p_i32
from cython.cimports.libc.math import INFINITY

from cspsolver.local import tuning
from cspsolver.local.translating.influence import HIGHER, wishes


@cython.final
@cython.cclass
class Greedy:
    state: State
    moves: Moves
    order: p_i32
    merits: cython.p_double  # By place in the order.
    descends: cython.p_uchar  # By input: whether it starts at its highest value.
    count: i32
    done: i32
    parked: i32  # The items that have not yet been given a bin.
    resume_at: i64  # How many values the last input passed over.
    credit: double  # The work that may yet be spent on trying values.
    allowance: double  # What each input adds to that.

    def __init__(self, state: State, moves: Moves, objective: int) -> None:
        """This sets the inputs that are in no pool or tour. `evaluate` must follow, and then `sort`."""
        self.state, self.moves = state, moves
        descends = wishes(state.circuit, objective, False) == HIGHER
        self.descends = cython.cast(cython.p_uchar, state.arena.borrow(descends))
        self.order = state.arena.ints(moves.input_count + 1)
        for k in range(moves.input_count):
            number = moves.inputs[k]
            if moves.roles[number] < POOLED:
                is_packed: bint = moves.roles[number] == PACKED
                self.parked += is_packed
                state.nodes[number].total = (
                    state.highest(number) if self.descends[number] != is_packed else state.lowest(number)
                )
                self.order[self.count] = number
                self.count += 1
        self.credit = tuning.GREEDY_WORK
        self.allowance = tuning.GREEDY_WORK_PER_LINK * (state.count + state.circuit.link_count) / max(self.count, 1)

    def sort(self) -> None:
        state = self.state
        merits, numbers = np.zeros(self.count + 1), np.zeros(self.count + 1, dtype=np.int32)
        self.merits = cython.cast(cython.p_double, state.arena.borrow(merits))
        unsorted, self.order = self.order, cython.cast(p_i32, state.arena.borrow(numbers))
        for k in range(self.count):
            if not state.going():
                break
            number, cost = unsorted[k], state.cost()
            state.assign(number, self.value_after(number, 0))
            repaired = -state.propagate()
            self.order[k], self.merits[k] = number, repaired / max(state.cost() - cost, 1)
            state.undo()
        ranking = np.argsort(-merits[:-1], kind="stable")
        merits[:-1], numbers[:-1] = merits[ranking], numbers[ranking]

    def run(self, work: i64) -> bool:
        """True once the pass is over."""
        end = self.state.work + work
        while not self.is_over() and self.state.work < end and self.state.going():
            self.credit += self.allowance
            # An input like the last one would pass over the same values, so it goes on from there.
            if self.done and self.merits[self.done] != self.merits[self.done - 1] and self.credit > self.allowance:
                self.resume_at = 0
            started = self.state.work
            self.place(self.order[self.done])
            self.credit = max(0, self.credit - (self.state.work - started))
            self.done += 1
        return self.is_over()

    @cfunc
    @nogil
    def is_over(self) -> bint:
        return self.done == self.count or not (self.state.violated_count or self.parked)

    @cfunc
    @nogil
    def value_after(self, number: i32, passed: i64) -> i64:
        """The value that comes so many after the next, going round the domain from where the input is."""
        size = self.state.size(number)
        rank = self.state.rank_from(number, self.state.nodes[number].value)
        return self.state.value_at(
            number, (rank + size - 1 - passed if self.descends[number] else rank + 1 + passed) % size
        )

    @cfunc
    @nogil
    def place(self, number: i32) -> cython.void:
        others = self.state.size(number) - 1
        end: double = self.state.work + self.credit
        best_change: double = 0
        best: i64 = NOWHERE
        is_packed: bint = self.moves.roles[number] == PACKED
        self.parked -= is_packed
        start: i64 = self.resume_at if is_packed else 0
        for step in range(others):
            passed: i64 = (start + step) % others
            self.state.assign(number, self.value_after(number, passed))
            change = self.state.propagate()
            is_involved: bint = False
            harms: bint = change == INFINITY
            for k in range(self.state.tail):
                node = self.state.nodes + self.state.queue[k].node
                if node.kind != SPREAD:
                    is_involved |= violation(node, self.state.queue[k].value) > 0
                    harms |= violation(node, node.value) > violation(node, self.state.queue[k].value)
            self.state.work += self.state.tail
            self.state.undo()
            suits: bint = not harms and (is_packed or change < 0)
            if suits or change < best_change:
                best_change, best = change, passed
            if suits or not (is_involved or is_packed) or self.state.work > end or not self.state.going():
                break
        if best != NOWHERE:
            self.state.assign(number, self.value_after(number, best))
            self.state.propagate()
            self.state.commit()
            self.resume_at = best
