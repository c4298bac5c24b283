"""The moves of an input, and the best of those considered. A member of a pool swaps, and any other takes a new value.

Invariant: a move gives a variable only a value of its root domain, and `members` lists each pool in order of value.
"""

from collections.abc import Sequence

import cython
from cython import address, bint, cast, double
from cython.cimports.cspsolver.local.moves import MOST_TABULATED, Move
from cython.cimports.cspsolver.local.state import LOOK_UP, NOWHERE, State
from cython.cimports.cspsolver.network.bits import clz, i32, i64, next_random, u64
from cython.cimports.cspsolver.network.domains import Domains
from cython.cimports.libc.math import INFINITY

from cspsolver.local import tuning

DRAW_WORK = cython.declare(i64, 4)
CELLS_PER_WORK = cython.declare(i32, 4)


class Moves:
    def __init__(self, state: State, d: Domains, pools: Sequence[Sequence[int]]) -> None:
        """Each pool lists its inputs in order of value."""
        self.state, self.d, arena = state, d, state.arena
        self.near_ranks, self.far_draw_period = tuning.NEAR_RANKS, tuning.FAR_DRAW_PERIOD
        self.samples = 1  # The most moves of one input that are tried. If it has more, they are drawn at random.
        self.members = arena.copy_ints([member for pool in pools for member in pool])
        self.ranks, self.tabulated = arena.ints(state.count), arena.ints(state.count)
        self.pool_start, self.pool_end = arena.ints(state.count), arena.ints(state.count)
        start = 0
        for pool in pools:
            for rank, member in enumerate(pool, start):
                self.ranks[member], self.pool_start[member], self.pool_end[member] = rank, start, start + len(pool)
            start += len(pool)
        for number in range(state.count):
            self.tabulated[number] = self._is_only_in_tables(number)

    def _is_only_in_tables(self, number: i32) -> bool:
        """Whether all that the node can violate is cells that it looks up, each of which is its own violation."""
        node, least, most = self.state.nodes + number, self.state.least[number], self.state.most[number]
        for k in range(node.first_user, node.end_user):
            user = self.state.nodes + self.state.users[k].node
            if user.kind != LOOK_UP or user.first_user != user.end_user or user.high != 0 or user.low > 0:
                return False
        return node.low <= least and most <= node.high and most - least < MOST_TABULATED

    def forget(self) -> None:
        self.best_change, self.ties = INFINITY, 0

    def consider(self, number: i32) -> None:
        if self.pool_end[number]:
            self._consider_swaps(number)
        elif self.tabulated[number]:
            self._consider_by_tables(number)
        else:
            self._consider_values(number)

    def make_best(self) -> None:
        move = self.best
        self._apply(move)
        self.state.commit()
        if move.partner != NOWHERE:
            one, other = self.ranks[move.input], self.ranks[move.partner]
            self.members[one], self.members[other] = move.partner, move.input
            self.ranks[move.input], self.ranks[move.partner] = other, one

    def _apply(self, move: Move) -> double:
        if move.partner != NOWHERE:
            self.state.assign(move.partner, self.state.nodes[move.input].value)
        self.state.assign(move.input, move.value)
        return self.state.propagate()

    def _try(self, move: Move) -> None:
        change = self._apply(move)
        self.state.undo()
        self._offer(move, change)

    def _offer(self, move: Move, change: double) -> None:
        if change <= self.best_change:
            self.ties = self.ties + 1 if change == self.best_change else 1
            if not self.state.below(self.ties):
                self.best, self.best_change = move, change

    def _allows(self, number: i32, value: i64) -> bint:
        x = self.state.nodes[number].data
        return x < 0 or self.d.contains(x, value)

    def _draw_rank(self, number: i32) -> i32:
        """Mostly that of a near value, since a sum that is almost right needs a small change."""
        start, end = self.pool_start[number], self.pool_end[number]
        if self.state.below(self.far_draw_period):
            distance = 1 + self.state.below(1 + self.state.below(self.near_ranks))
            rank: i32 = self.ranks[number] + (distance if self.state.below(2) else -distance)
            if start <= rank < end and self.state.nodes[self.members[rank]].value != self.state.nodes[number].value:
                return rank
        return start + self.state.below(end - start)

    def _draw_value(self, number: i32) -> i64:
        """It may be outside the domain. In a wide one, each order of magnitude of a step is as likely as the next."""
        x = self.state.nodes[number].data
        if self.d.width(x):
            return self.d.value(x, self.d.first(x) + self.state.below(self.d.last(x) - self.d.first(x) + 1))
        span: u64 = self.d.max(x) - self.d.min(x) + 1
        span >>= self.state.below(64 - clz(span))
        step = 1 + cast(i64, next_random(address(self.state.seed)) % span)
        value: i64 = self.state.nodes[number].value + (step if self.state.below(2) else -step)
        return min(max(value, self.d.min(x)), self.d.max(x))

    def _consider_swaps(self, number: i32) -> None:
        start, size = self.pool_start[number], self.pool_end[number] - self.pool_start[number]
        for k in range(min(size, self.samples)):
            partner = self.members[start + k if size <= self.samples else self._draw_rank(number)]
            own, other = self.state.nodes[number].value, self.state.nodes[partner].value
            self.state.work += DRAW_WORK
            if own != other and self._allows(number, other) and self._allows(partner, own):
                self._try(Move(value=other, input=number, partner=partner))

    def _consider_values(self, number: i32) -> None:
        x, own = self.state.nodes[number].data, self.state.nodes[number].value
        if self.d.width(x) and self.d.size(x) <= self.samples:
            a = self.d.first(x)
            while a >= 0:
                if self.d.value(x, a) != own:
                    self._try(Move(value=self.d.value(x, a), input=number, partner=NOWHERE))
                a = self.d.next(x, a)
            return
        for _ in range(self.samples):
            value = self._draw_value(number)
            self.state.work += DRAW_WORK
            if value != own and self.d.contains(x, value):
                self._try(Move(value=value, input=number, partner=NOWHERE))

    def _consider_by_tables(self, number: i32) -> None:
        """Add up a line of each table, which is many times quicker than trying the values in turn."""
        node, least = self.state.nodes + number, self.state.least[number]
        size: i32 = self.state.most[number] - least + 1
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
            if a != own and change <= self.best_change and self._allows(number, least + a):
                self._offer(Move(value=least + a, input=number, partner=NOWHERE), change)
        self.state.work += size * (CELLS_PER_WORK + node.end_user - node.first_user) // CELLS_PER_WORK
