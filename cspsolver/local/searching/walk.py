"""The walk: take a violated constraint, find the best move of some inputs to blame, and perhaps make it.

A move that does not add to the weighted sum of the violations is always made. The *style* says how search gets out of
a local minimum. It may raise the weight of the constraint (Morris 1993), make the move all the same (Rosin 2014), or
make it by chance, at a temperature (Kirkpatrick, Gelatt and Vecchi 1983).

To the walk an objective is one more constraint: each *goal* must be below the best cost so far. A sum is one goal, and
a maximum has one for each term, so that lowering any of them counts as progress.
"""

from collections.abc import Sequence

import cython
from cython import bint, cfunc, double, nogil
from cython.cimports.cspsolver.local.circuit import NOWHERE
from cython.cimports.cspsolver.local.searching.blame import suspect
from cython.cimports.cspsolver.local.searching.chain import Chain
from cython.cimports.cspsolver.local.searching.moves import CHANGE, Moves
from cython.cimports.cspsolver.local.searching.state import State
from cython.cimports.cspsolver.local.searching.weights import Weights
from cython.cimports.cspsolver.network.bits import i32, i64, p_i32, p_i64
from cython.cimports.libc.math import log

from cspsolver.local import tuning
from cspsolver.local.circuit import LARGEST

STEP_WORK = cython.declare(i64, 16)


@cython.final
@cython.cclass
class Walk:
    state: State
    moves: Moves
    chain: Chain
    weights: Weights
    goals: p_i32
    goal_count: i32
    free_at: p_i64  # By input: the step from which it may be a suspect again.
    suspects: p_i32
    steps: i64
    fewest = cython.declare(i32, visibility="readonly")  # The fewest nodes that were ever violated.
    temperature: double
    cooling: double
    draws: i32  # These are the fields of the style.
    tenure: i32
    raised: double
    fading: double
    uphill: double
    repairs: bint

    def __init__(self, state: State, moves: Moves, chain: Chain, weights: Weights, goals: Sequence[int]) -> None:
        """The goals are nodes with no other range, and the objective is the greatest of them."""
        self.state, self.moves, self.chain, self.weights = state, moves, chain, weights
        self.goals, self.goal_count = state.arena.copy_ints(goals), len(goals)
        self.free_at = state.arena.longs(state.count)
        self.steps, self.fewest, self.cooling = 0, state.count, tuning.WALK_COOLING

    def use(self, style: tuning.Style, may_shuffle: bool) -> None:
        """Go on in this style, with fresh weights."""
        self.draws, self.tenure, self.repairs = style.draws, style.tenure, style.repairs
        self.raised, self.fading, self.uphill = style.raised, style.fading, style.uphill
        self.suspects, self.temperature = self.state.arena.ints(self.draws), 1
        self.weights.reset(style.scaled)
        self.moves.samples, self.moves.cost_weight = 1, 0
        for _ in range(style.shuffles if may_shuffle else 0):
            self.shuffle()
        self.moves.samples = style.samples
        if self.state.solved:
            self.limit_goals(self.state.best_cost - 1)

    def take_stock(self) -> None:
        """After the inputs were set by other means."""
        self.fewest = min(self.fewest, self.state.violated_count)
        self.state.note_solution()

    def leave(self) -> None:
        """Let the objective be no constraint, for another search."""
        self.limit_goals(LARGEST)

    @cfunc
    @nogil
    def limit_goals(self, high: i64) -> cython.void:
        for k in range(self.goal_count):
            self.state.nodes[self.goals[k]].high = high
            self.state.list_node(self.goals[k])
        self.state.work += self.goal_count

    @cfunc
    @nogil
    def shuffle(self) -> cython.void:
        """Make one move of each input, whatever it costs."""
        for k in range(self.moves.input_count):
            self.moves.forget()
            self.moves.consider(self.moves.inputs[k])
            if self.moves.ties:
                self.moves.make_best()

    def run(self, work: i64) -> None:
        """It stops at a first solution."""
        state, end, was_solved = self.state, self.state.work + work, self.state.solved
        while state.going():
            if not state.violated_count:
                state.note_solution()
                if not was_solved or not self.goal_count:
                    return
                self.limit_goals(state.best_cost - 1)
            if state.work >= end:
                return
            self.step()

    @cfunc
    @nogil
    def step(self) -> cython.void:
        self.steps += 1
        self.state.work += STEP_WORK
        violated = self.state.violated[self.state.below(self.state.violated_count)]
        self.find_move(violated)
        change = self.moves.best_change
        if change > 0 and self.repairs and self.moves.ties and self.moves.best.kind >= CHANGE and self.chain_helps():
            return
        if change >= 0 and self.raised:
            self.weights.raise_weight(violated, self.raised)
            if self.state.chance() * self.state.count < self.fading:
                self.weights.fade()
        if self.moves.ties and (change <= 0 or self.accepts(change)):
            self.moves.make_best()
            self.rest(self.moves.best.input)
            if self.moves.best.partner != NOWHERE:
                self.rest(self.moves.best.partner)
            self.fewest = min(self.fewest, self.state.violated_count)

    @cfunc
    @nogil
    def chain_helps(self) -> bint:
        """Make the best move with its repairs, if together they lower the violations."""
        move, change, ties = self.moves.best, self.moves.best_change, self.moves.ties
        if self.chain.repair(self.chain.start(move)) >= 0:
            self.state.undo()
            self.moves.best, self.moves.best_change, self.moves.ties = move, change, ties
            return False
        for k in range(self.chain.length):
            self.rest(self.chain.links[k].input)
        self.chain.keep()
        self.fewest = min(self.fewest, self.state.violated_count)
        return True

    @cfunc
    @nogil
    def find_move(self, violated: i32) -> cython.void:
        """Take the suspects in turn, the longest unmoved first, until one has a move that does no harm."""
        count: i32 = 0
        for _ in range(self.draws):
            number = suspect(self.state, violated)
            if number != NOWHERE and self.free_at[number] <= self.steps:
                self.suspects[count] = number
                count += 1
        self.moves.forget()
        while count and self.moves.best_change > 0:
            oldest = self.suspects[0]
            for k in range(count):
                if self.free_at[self.suspects[k]] < self.free_at[oldest]:
                    oldest = self.suspects[k]
            self.moves.consider(oldest)
            kept: i32 = 0
            for k in range(count):
                self.suspects[kept] = self.suspects[k]
                kept += self.suspects[k] != oldest
            count = kept

    @cfunc
    @nogil
    def accepts(self, change: double) -> bint:
        """Whether to make a move that does harm. The temperature drifts to where the wanted share of them is made."""
        if self.uphill == 0 or self.uphill == 1:
            return self.uphill == 1
        accepted: bint = change < -self.temperature * log(self.state.chance())
        self.temperature *= 1 - self.cooling * (accepted - self.uphill)
        return accepted

    @cfunc
    @nogil
    def rest(self, number: i32) -> cython.void:
        self.free_at[number] = self.steps + 1 + self.tenure
