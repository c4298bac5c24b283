"""Tours: the successors of a `circuit` constraint, which stay one cycle under every move.

A move joins a stop to one of its nearest neighbours. It relocates a segment, exchanges two (Or 1976; Taillard and
others 1997), or reverses one (Croes 1958). A stop that may be its own successor can also join or leave the tour.
Where many routes are strung into one tour, a *depot* is a stop at which one begins, and routes can exchange their ends.

The cost of an arc is found by trying it on the circuit, so it does not matter how the model spells it. The `estimate`
of a move adds up such costs, and is exact if the objective is a sum over arcs. An arc that a domain forbids can be
taken, and violates a range.

Invariant: between moves, `along` has each stop's successor and predecessor, as the inputs give them.
"""

from collections.abc import Sequence
from typing import Any

import cython
import numpy as np
from cython import bint, cast, sizeof
from cython.cimports.cspsolver.local.circuit import NOWHERE
from cython.cimports.cspsolver.local.searching.state import State
from cython.cimports.cspsolver.local.searching.tours import RELOCATION, REVERSAL, Stop, p_Stop
from cython.cimports.cspsolver.network.bits import i32, i64

from cspsolver.local import tuning

FORWARDS = cython.declare(i32, 0)
BACKWARDS = cython.declare(i32, 1)
TO_THE_DEPOT = cython.declare(i32, 2**30)  # As the length of a segment.
VISIT_PERIOD = cython.declare(i32, 4)  # An optional stop is left out by one in so many of its moves.
DRAW_WORK = cython.declare(i64, 10)
BYTES_PER_ARC = 9


class Tours:
    def __init__(self, state: State, tours: Sequence[Any]) -> None:
        """Each tour is a `Tour` of translation.py."""
        self.state, arena = state, state.arena
        self.count = sum([len(tour.inputs) for tour in tours])
        self.most_near, self.far_period = tuning.NEAR_STOPS, tuning.FAR_STOP_PERIOD
        self.longest_segment = tuning.LONGEST_SEGMENT
        arcs = sum([len(tour.inputs) ** 2 for tour in tours])
        state.circuit.ask_for(BYTES_PER_ARC * arcs)
        allowed = np.concatenate([np.zeros(0, dtype=bool), *[tour.allowed.ravel() for tour in tours], [False]])
        self.costs, self.allowed = arena.longs(arcs), cast(cython.p_char, arena.borrow(allowed))
        self.stops = cast(p_Stop, arena.take((self.count + 1) * sizeof(Stop)))
        self.stop_of = arena.ints(state.count if tours else 0)  # By input.
        self.tails, self.heads = arena.ints(self.count + 4), arena.ints(self.count + 4)  # The new arcs of a move.
        for way in range(2):
            self.along[way], self.near[way] = arena.ints(self.count), arena.ints(self.count * self.most_near)
        first = row = 0
        for tour in tours:
            size = len(tour.inputs)
            for k, number in enumerate(tour.inputs):
                stop = self.stops + cast(i32, first + k)
                stop.input, stop.first, stop.size, stop.shift, stop.row = (
                    number,
                    first,
                    size,
                    tour.start - first,
                    row - first,
                )
                stop.optional, stop.is_depot = tour.allowed[k, k], number in tour.depots
                self.has_depots |= stop.is_depot
                self.stop_of[stop.input] = first + k
                row += size
            first += size

    def survey(self) -> None:
        """Find the cost of each arc, and the neighbours of each stop."""
        for a in range(self.count):
            if self.state.going():
                self._measure(a)
        self.symmetric, self.way = True, FORWARDS
        for a in range(self.count):
            if not self.state.going():
                return
            self._find_neighbours(a, FORWARDS)
            self._find_neighbours(a, BACKWARDS)
            for b in range(self.stops[a].first, a):
                self.symmetric &= self._cost(a, b) == self._cost(b, a)

    def _measure(self, stop: i32) -> None:
        own = self.stops + stop
        before = self.state.cost()
        for other in range(own.first, own.first + own.size):
            self.state.assign(own.input, own.shift + other)
            self.state.propagate()
            self.costs[own.row + other] = self.state.cost() - before
            self.state.undo()
        # Only differences are known. With the arc to itself as zero, distances come out as they were given.
        itself = self.costs[own.row + stop]
        for other in range(own.first, own.first + own.size):
            self.costs[own.row + other] -= itself

    def _find_neighbours(self, stop: i32, way: i32) -> None:
        """The cheapest arcs that are allowed, by insertion. It starts anywhere, so that ties favour no stop."""
        own, near = self.stops + stop, self.near[way] + stop * self.most_near
        count: i32 = 0
        self.way, start = way, self.state.below(own.size)
        for step in range(own.size):
            other: i32 = own.first + (start + step) % own.size
            if other == stop or not self.allowed[self.stops[other].row + stop if way else own.row + other]:
                continue
            k = count
            while k and self._cost(stop, other) < self._cost(stop, near[k - 1]):
                if k < self.most_near:
                    near[k] = near[k - 1]
                k -= 1
            if k < self.most_near:
                near[k] = other
            count = min(count + 1, self.most_near)
        own.near_count[way], self.way = count, FORWARDS
        self.state.work += 2 * own.size

    def go_to_nearest(self) -> None:
        """Set the inputs to tours that always go on to the nearest stop that is left. `evaluate` must follow."""
        visited = self.state.arena.ints(self.count)
        for first in range(self.count):
            if first != self.stops[first].first:
                continue
            here: i32 = first
            while here != NOWHERE:
                visited[here], own = True, self.stops + here
                costs, allowed = self.costs + own.row, self.allowed + own.row
                best: i32 = NOWHERE
                for other in range(first, first + own.size):
                    if visited[other] or (best != NOWHERE and allowed[other] < allowed[best]):
                        continue
                    if best == NOWHERE or allowed[other] > allowed[best] or costs[other] < costs[best]:
                        best = other
                self.state.nodes[own.input].total = own.shift + (first if best == NOWHERE else best)
                self.state.work += own.size
                here = best

    def read_inputs(self) -> None:
        """After the inputs were set to other tours."""
        for a in range(self.count):
            b: i32 = self.state.nodes[self.stops[a].input].value - self.stops[a].shift
            self.along[FORWARDS][a], self.along[BACKWARDS][b] = b, a

    # Moves. Each is written for a tour that runs forwards, and `way` mirrors it.

    def _cost(self, one: i32, other: i32) -> i64:
        return self.costs[self.stops[other].row + one] if self.way else self.costs[self.stops[one].row + other]

    def _join(self, one: i32, other: i32) -> None:
        tail, head = (other, one) if self.way else (one, other)
        costs = self.costs + self.stops[tail].row
        self.estimate += costs[head] - costs[self.along[FORWARDS][tail]]
        self.tails[self.arc_count], self.heads[self.arc_count] = tail, head
        self.arc_count += 1

    def draw(self, kind: i32, stop: i32) -> bint:
        """Draw a move that gives the stop a new neighbour, for `play` to make. False if none came of the draw."""
        own = self.stops + stop
        self.state.work += DRAW_WORK
        self.way, self.arc_count, self.estimate, self.turn_from = self.state.below(2), 0, 0, NOWHERE
        if own.near_count[self.way] and self.state.below(self.far_period):
            other = self.near[self.way][stop * self.most_near + self.state.below(own.near_count[self.way])]
        else:
            other = own.first + self.state.below(own.size)
        following = self.along[self.way]
        if (
            following[stop] == stop
            or following[other] == other
            or (own.optional and not self.state.below(VISIT_PERIOD))
        ):
            return self._draw_visit(stop, other)
        if other == stop or other == following[stop]:
            return False
        if kind == REVERSAL:
            return self._draw_reversal(stop, other)
        if kind == RELOCATION:
            return self._draw_exchange(stop, other, 0, 1 + self.state.below(1 + self.state.below(self.longest_segment)))
        if self.has_depots and self.state.below(2):
            return self._draw_exchange(stop, other, TO_THE_DEPOT, TO_THE_DEPOT)
        given = 1 + self.state.below(1 + self.state.below(self.longest_segment))
        return self._draw_exchange(stop, other, given, 1 + self.state.below(1 + self.state.below(self.longest_segment)))

    def _end_of_segment(self, before: i32, length: i32, barred: i32) -> i32:
        """The stop so many steps on, or the last that comes before `barred`, or before a depot if it is to go there."""
        following = self.along[self.way]
        for _ in range(min(length, self.stops[before].size)):
            if following[before] == barred or (length == TO_THE_DEPOT and self.stops[following[before]].is_depot):
                break
            before = following[before]
            self.state.work += 1
        return before

    def _draw_exchange(self, a: i32, b: i32, given: i32, taken: i32) -> bint:
        """The segment after `a`, which may be empty, changes places with the one that starts at `b`."""
        following, before_b = self.along[self.way], self.along[1 - self.way][b]
        given_end, taken_end = self._end_of_segment(a, given, b), self._end_of_segment(before_b, taken, a)
        if taken_end == before_b:
            return False
        self._join(a, b)
        if given_end == a:
            self._join(taken_end, following[a])
            self._join(before_b, following[taken_end])
        elif given_end == before_b:
            self._join(taken_end, following[a])
            self._join(given_end, following[taken_end])
        else:
            self._join(taken_end, following[given_end])
            self._join(before_b, following[a])
            self._join(given_end, following[taken_end])
        return True

    def _draw_reversal(self, a: i32, b: i32) -> bint:
        """The stops after `a`, up to `b`, are visited the other way round."""
        following = self.along[self.way]
        if self.has_depots and following[self._end_of_segment(a, TO_THE_DEPOT, b)] != b:
            return False
        if self.has_depots or not self.symmetric:
            self._reverse(a, b)
            return True
        # The arcs between keep their costs, so they are listed only if the move is played.
        after_a, after_b = following[a], following[b]
        self.estimate = (
            self._cost(a, b) + self._cost(after_a, after_b) - self._cost(a, after_a) - self._cost(b, after_b)
        )
        self.turn_from, self.turn_to = a, b
        return True

    def _reverse(self, a: i32, b: i32) -> None:
        following = self.along[self.way]
        here = following[a]
        self._join(a, b)
        self._join(here, following[b])
        while here != b:
            self._join(following[here], here)
            here = following[here]
        self.state.work += self.arc_count

    def _draw_visit(self, a: i32, b: i32) -> bint:
        """Leave `a` out, or put whichever of the two is out next to the other, or in its place."""
        following, preceding = self.along[self.way], self.along[1 - self.way]
        if following[a] != a and following[b] != b:
            if following[a] == preceding[a]:  # A tour has at least two stops.
                return False
            self._join(preceding[a], following[a])
            self._join(a, a)
            return True
        inside, outside = (b, a) if following[a] == a else (a, b)
        if following[inside] == inside:
            return False
        self._join(outside, following[inside])
        if self.stops[inside].optional and self.state.below(2):
            self._join(preceding[inside], outside)
            self._join(inside, inside)
        else:
            self._join(inside, outside)
        return True

    def play(self) -> None:
        if self.turn_from != NOWHERE:
            # Reversing the rest of the tour comes to the same, so take the shorter side.
            a, b, following = self.turn_from, self.turn_to, self.along[self.way]
            from_a, from_b = a, b
            while from_a != b and from_b != a:
                from_a, from_b = following[from_a], following[from_b]
            self.estimate, self.turn_from = 0, NOWHERE
            if from_a == b:
                self._reverse(a, b)
            else:
                self._reverse(b, a)
        for k in range(self.arc_count):
            tail = self.stops + self.tails[k]
            self.state.assign(tail.input, tail.shift + self.heads[k])

    def keep(self) -> None:
        """The move that was played last is there to stay."""
        for k in range(self.arc_count):
            self.along[FORWARDS][self.tails[k]], self.along[BACKWARDS][self.heads[k]] = self.heads[k], self.tails[k]
