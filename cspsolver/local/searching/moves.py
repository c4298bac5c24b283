"""The moves of an input: one drawn at random, or the best of those considered.

A stop of a tour has the moves of tours.py, a member of a pool only ever exchanges values with the others, and any other
input takes a new value.

Invariant: a move gives an input only a value of its domain, and `by_value` lists each pool in order of value.
"""

from collections.abc import Collection, Sequence

import cython
from cython import address, bint, cast, double, sizeof
from cython.cimports.cspsolver.local.circuit import INPUT, LOOK_UP, NOWHERE, SPREAD
from cython.cimports.cspsolver.local.searching.moves import (
    CHANGE,
    HELD,
    MIRROR,
    MOST_TABULATED,
    PACKED,
    PLAIN,
    POOLED,
    SWAP,
    TABULATED,
    TOURING,
    Member,
    Move,
    p_Member,
)
from cython.cimports.cspsolver.local.searching.state import State
from cython.cimports.cspsolver.local.searching.tours import TOUR_MOVES, Tours
from cython.cimports.cspsolver.network.bits import ceil_div, clz, floor_div, i32, i64, next_random, u64
from cython.cimports.libc.math import INFINITY

from cspsolver.local import tuning

DRAW_WORK = cython.declare(i64, 4)
CELLS_PER_WORK = cython.declare(i32, 4)


class Moves:
    def __init__(self, state: State, tours: Tours, pools: Sequence[Collection[int]], held: Sequence[int]) -> None:
        """Each pool lists its inputs as its constraint does. No move changes an input that is `held`."""
        self.state, self.tours, arena = state, tours, state.arena
        self.input_count = 0
        self.samples = 1  # The most moves of one input that are tried. If it has more, they are drawn at random.
        self.cost_weight = 0  # What a unit of the objective adds to the change that a move is judged by.
        self.near_ranks, self.far_period = tuning.NEAR_RANKS, tuning.FAR_DRAW_PERIOD
        self.widest_uniform = tuning.WIDEST_UNIFORM_DRAW
        pooled = [member for pool in pools for member in pool]
        self.by_place, self.by_value, self.pooled_count = arena.copy_ints(pooled), arena.copy_ints(pooled), len(pooled)
        self.members = cast(p_Member, arena.take((state.count if pools else 0) * sizeof(Member)))
        self.roles, self.inputs = cast(cython.p_char, arena.take(state.count)), arena.ints(state.count)
        number: i32
        for number in range(state.count):
            self.roles[number] = self._role(number)
        start = 0
        for pool in pools:
            for place, number in enumerate(pool, start):
                self.members[number] = Member(start=start, end=start + len(pool), rank=place, place=place)
                self.roles[number] = POOLED
            start += len(pool)
        for stop in range(tours.count):
            self.roles[tours.stops[stop].input] = TOURING
        for number in held:
            self.roles[number] = HELD
        for number in range(state.count):
            self.inputs[self.input_count] = number
            self.input_count += self.roles[number] != HELD

    def _role(self, number: i32) -> cython.char:
        node, span = self.state.nodes + number, self.state.spans + number
        if node.kind != INPUT or span.least == span.most:
            return HELD
        tabulated: bint = node.low <= span.least and span.most <= node.high and span.most - span.least < MOST_TABULATED
        for k in range(node.first_user, node.end_user):
            user = self.state.nodes + self.state.users[k].node
            if user.kind == SPREAD and self.state.operands[user.first_operand].node == number:
                return PACKED
            if user.kind != LOOK_UP or user.first_user != user.end_user or user.high != 0 or user.low > 0:
                tabulated = False
            elif self.state.spans[self.state.users[k].node].least < 0:
                tabulated = False
        return TABULATED if tabulated else PLAIN

    def read_inputs(self) -> None:
        """After the inputs were set to other values, which keep each pool and each tour."""
        self.tours.read_inputs()
        start: i32 = 0
        while start < self.pooled_count:
            end = self.members[self.by_place[start]].end
            pairs = sorted([(self.state.nodes[self.by_place[k]].value, self.by_place[k]) for k in range(start, end)])
            for rank, (_, number) in enumerate(pairs, start):
                self.by_value[rank], self.members[number].rank = number, rank
            start = end

    # One move

    def draw(self, kind: i32, number: i32, move: cython.pointer[Move]) -> bint:
        """False if no move came of the draw, or if the input has none of that kind."""
        role = self.roles[number]
        self.state.work += DRAW_WORK
        move.kind, move.input, move.partner = kind, number, NOWHERE
        if role == HELD or (role == TOURING) != (kind < TOUR_MOVES):
            return False
        if role == TOURING:
            move.value = self.state.seed
            return self.tours.draw(kind, self.tours.stop_of[number])
        if kind == CHANGE:
            move.value = self._draw_value(number)
            return role != POOLED and move.value != self.state.nodes[number].value
        if kind == SWAP and role == POOLED:
            move.partner = self.by_value[self._draw_rank(number)]
            return self._can_swap(number, move.partner)
        if kind == SWAP:
            move.partner = self.inputs[self.state.below(self.input_count)]
            return self.roles[move.partner] < POOLED and self._can_swap(number, move.partner)
        if role != POOLED:
            return False
        member = self.members + number
        place: i64 = member.place + self._draw_step(member.end - member.start)
        if not member.start <= place < member.end:
            return False
        move.partner = self.by_place[place]
        return True

    def allows(self, number: i32, value: i64) -> bint:
        return self.state.snap(number, value) == value

    def _can_swap(self, one: i32, other: i32) -> bint:
        ours, theirs = self.state.nodes[one].total, self.state.nodes[other].total
        return ours != theirs and self.allows(one, theirs) and self.allows(other, ours)

    def _draw_rank(self, number: i32) -> i32:
        """Mostly that of a near value, since a sum that is almost right needs a small change."""
        member = self.members + number
        if self.state.below(self.far_period):
            distance = 1 + self.state.below(1 + self.state.below(self.near_ranks))
            rank: i32 = member.rank + (distance if self.state.below(2) else -distance)
            if (
                member.start <= rank < member.end
                and self.state.nodes[self.by_value[rank]].value != self.state.nodes[number].value
            ):
                return rank
        return member.start + self.state.below(member.end - member.start)

    def _draw_step(self, span: i64) -> i64:
        """Up or down, by at most the span. Each order of magnitude is as likely as the next."""
        most: u64 = span >> self.state.below(64 - clz(span))
        step = 1 + cast(i64, next_random(address(self.state.seed)) % most)
        return step if self.state.below(2) else -step

    def _draw_value(self, number: i32) -> i64:
        size, own = self.state.size(number), self.state.nodes[number].value
        if size == 2:
            return self.state.spans[number].least + self.state.spans[number].most - own
        if size <= self.widest_uniform and (self.cost_weight == 0 or self.state.below(2)):
            return self.state.value_at(number, self.state.below(size))
        return self.state.value_at(
            number, min(max(self.state.rank_from(number, own) + self._draw_step(size), 0), size - 1)
        )

    def play(self, move: Move) -> double:
        """Returns what the move adds to the weighted violations. A move in a tour must be the last that was drawn."""
        if move.kind == CHANGE:
            self.state.assign(move.input, move.value)
        elif move.kind < TOUR_MOVES:
            self.tours.play()
        elif not self._rearrange(move, False):
            return INFINITY
        return self.state.propagate()

    def keep(self, move: Move) -> None:
        """A move that was played is there to stay."""
        if move.kind < TOUR_MOVES:
            self.tours.keep()
        elif self.roles[move.input] == POOLED:
            self._rearrange(move, True)

    def _rearrange(self, move: Move, for_good: bint) -> bint:
        """Go through the swaps that make up a move. False if a domain forbids one."""
        if move.kind == SWAP:
            return self._swap(move.input, move.partner, for_good)
        here, there = self.members[move.input].place, self.members[move.partner].place
        step: i32 = 1 if here < there else -1
        while (there - here) * step > 0:
            other = there if move.kind == MIRROR else here + step
            if not self._swap(self.by_place[here], self.by_place[other], for_good):
                return False
            here += step
            there -= step if move.kind == MIRROR else 0
        return True

    def _swap(self, one: i32, other: i32, for_good: bint) -> bint:
        """Of their values while the move is on trial, and of their ranks once it is made for good."""
        if for_good:
            ours, theirs = self.members + one, self.members + other
            ours.rank, theirs.rank = theirs.rank, ours.rank
            self.by_value[ours.rank], self.by_value[theirs.rank] = one, other
            return True
        own, taken = self.state.nodes[one].total, self.state.nodes[other].total
        self.state.assign(one, taken)
        self.state.assign(other, own)
        return self.allows(one, taken) and self.allows(other, own)

    # The best of many

    def forget(self) -> None:
        self.best_change, self.ties = INFINITY, 0

    def consider(self, number: i32) -> None:
        role = self.roles[number]
        if role == POOLED:
            self._consider_swaps(number)
        elif role == TABULATED:
            self._consider_by_tables(number)
        elif role == TOURING:
            for kind in range(TOUR_MOVES):
                self._consider_drawn(kind, number, 1 + self.samples // TOUR_MOVES)
        elif role != HELD:
            self._consider_values(number)
            if role == PACKED:
                self._consider_drawn(SWAP, number, min(self.samples, self.input_count) // 2)

    def consider_aimed(self, number: i32, violated: i32) -> None:
        """Try the value at which the violated node would just be in range, if it is linear in the input."""
        mark, node = self.state.mark(), self.state.nodes + violated
        own, before = self.state.nodes[number].value, node.value
        rank = self.state.rank_from(number, own)
        step = self.state.value_at(number, rank - 1 if rank else 1) - own
        self.state.assign(number, own + step)
        self.state.propagate()
        slope: i64 = (node.value - before) // step
        self.state.undo_to(mark)
        if slope:
            needed: i64 = min(max(before, node.low), node.high) - before
            step = ceil_div(needed, slope) if (needed > 0) == (slope > 0) else floor_div(needed, slope)
            self._try(Move(value=self.state.snap(number, own + step), input=number, partner=NOWHERE, kind=CHANGE))

    def make_best(self) -> None:
        if self.best.kind < TOUR_MOVES:
            seed, self.state.seed = self.state.seed, self.best.value
            self.tours.draw(self.best.kind, self.tours.stop_of[self.best.input])
            self.state.seed = seed
        if self.play(self.best) == INFINITY:
            self.state.undo()
        else:
            self.state.commit()
            self.keep(self.best)

    def _try(self, move: Move) -> None:
        mark, cost = self.state.mark(), self.state.cost()
        change = self.play(move)
        change += self.cost_weight * (self.state.cost() - cost)
        self.state.undo_to(mark)
        self._offer(move, change)

    def _offer(self, move: Move, change: double) -> None:
        if change <= self.best_change and change < INFINITY:
            self.ties = self.ties + 1 if change == self.best_change else 1
            if not self.state.below(self.ties):
                self.best, self.best_change = move, change

    def _consider_drawn(self, kind: i32, number: i32, count: i32) -> None:
        move = cython.declare(Move)
        for _ in range(count):
            if self.state.going() and self.draw(kind, number, address(move)):
                self._try(move)

    def _consider_swaps(self, number: i32) -> None:
        member = self.members + number
        if member.end - member.start > self.samples:
            self._consider_drawn(SWAP, number, self.samples)
            return
        for rank in range(member.start, member.end):
            self.state.work += DRAW_WORK
            if self._can_swap(number, self.by_value[rank]) and self.state.going():
                self._try(Move(value=0, input=number, partner=self.by_value[rank], kind=SWAP))

    def _consider_values(self, number: i32) -> None:
        if self.state.size(number) > self.samples:
            self._consider_drawn(CHANGE, number, self.samples)
            return
        for rank in range(self.state.size(number)):
            value = self.state.value_at(number, rank)
            if value != self.state.nodes[number].value and self.state.going():
                self._try(Move(value=value, input=number, partner=NOWHERE, kind=CHANGE))

    def _consider_by_tables(self, number: i32) -> None:
        """Add up a line of each table, which is many times quicker than trying the values in turn."""
        node, least = self.state.nodes + number, self.state.spans[number].least
        size: i32 = self.state.spans[number].most - least + 1
        own: i32 = node.value - least
        costs = cython.declare(double[MOST_TABULATED])
        for a in range(size):
            costs[a] = 0
        for k in range(node.first_user, node.end_user):
            user, stride = self.state.nodes + self.state.users[k].node, self.state.users[k].coefficient
            cells, weight = self.state.cells + (user.data + user.total - own * stride), user.weight
            for a in range(size):
                costs[a] += weight * cells[a * stride]
        for a in range(size):
            change = costs[a] - costs[own]
            if a != own and change <= self.best_change and self.allows(number, least + a):
                self._offer(Move(value=least + a, input=number, partner=NOWHERE, kind=CHANGE), change)
        self.state.work += size * (CELLS_PER_WORK + node.end_user - node.first_user) // CELLS_PER_WORK
