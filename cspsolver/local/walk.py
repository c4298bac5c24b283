"""A step of local search: take a violated constraint, find the best move of some inputs to blame, and perhaps make it.

A move that does not add to the weighted sum of the violations is always made. The *style* says how search gets out of
a local minimum. It may raise the weight of the constraint (Morris 1993), make the move all the same (Rosin 2014), or
make it by chance, at a temperature (Kirkpatrick, Gelatt and Vecchi 1983).
"""

import cython
from cython import bint, cast, cfunc, double, nogil
from cython.cimports.cspsolver.local.blame import suspect
from cython.cimports.cspsolver.local.moves import Moves
from cython.cimports.cspsolver.local.state import INPUT, NOWHERE, SUM, State, p_Node
from cython.cimports.cspsolver.network.bits import i32, i64, p_i32, p_i64
from cython.cimports.libc.math import log

from cspsolver.local import tuning

STEP_WORK = cython.declare(i64, 16)
POLL_EVERY = cython.declare(i64, 2**17)
CHANCES = cython.declare(i32, 2**30)  # A probability is drawn as one of so many.


@cython.final
@cython.cclass
class Walk:
    state: State
    moves: Moves
    units: cython.p_double  # By node: its weight at the start.
    free_at: p_i64  # By input: the step from which it may be a suspect again.
    suspects: p_i32
    steps: i64
    fewest = cython.declare(i32, visibility="readonly")  # The fewest nodes that were ever violated.
    temperature: double
    cooling: double
    weight_kept: double
    draws: i32  # These are the fields of the style.
    tenure: i32
    raised: double
    fading: double
    uphill: double

    def __init__(self, state: State, moves: Moves) -> None:
        self.state, self.moves = state, moves
        self.weight_kept, self.cooling = tuning.WALK_WEIGHT_KEPT, tuning.WALK_COOLING
        self.units = cast(cython.p_double, state.arena.take((state.count + 1) * cython.sizeof(double)))
        self.free_at = state.arena.longs(state.count)
        self.steps, self.fewest = 0, state.violated_count

    def use(self, style: tuning.Style) -> None:
        """Go on in this style, with fresh weights."""
        self.draws, self.tenure = style.draws, style.tenure
        self.raised, self.fading, self.uphill = style.raised, style.fading, style.uphill
        self.suspects, self.temperature = self.state.arena.ints(self.draws), 1
        scaled: bint = style.scaled
        self.moves.samples = 1
        for number in range(self.state.count):
            node = self.state.nodes + number
            node.weight = self.units[number] = 1.0 / self.widest_term(node) if scaled and node.kind == SUM else 1.0
        for _ in range(style.shuffles):
            self.shuffle()
        self.moves.samples = style.samples

    @cfunc
    @nogil
    def widest_term(self, node: p_Node) -> i64:
        widest: i64 = 1
        for k in range(node.first_operand, node.end_operand):
            link = self.state.operands + k
            widest = max(widest, abs(link.coefficient) * (self.state.most[link.node] - self.state.least[link.node]))
        return widest

    @cfunc
    @nogil
    def shuffle(self) -> cython.void:
        """Make one move of each input, whatever it costs."""
        for number in range(self.state.count):
            if self.state.nodes[number].kind == INPUT:
                self.moves.forget()
                self.moves.consider(number)
                if self.moves.ties:
                    self.moves.make_best()

    def run(self, work: i64) -> bool:
        """True at a solution. The work is not that of the network, whose searches go on as they would without this."""
        end, limits = self.state.work + work, self.moves.d.limits
        while self.state.violated_count and self.state.work < end and not limits.halted:
            pause = min(end, self.state.work + POLL_EVERY)
            while self.state.violated_count and self.state.work < pause:
                self.step()
            limits.poll()
        return not self.state.violated_count

    @cfunc
    @nogil
    def chance(self) -> double:
        """Above 0, and at most 1."""
        return (1 + self.state.below(CHANCES)) / cast(double, CHANCES)

    @cfunc
    @nogil
    def step(self) -> cython.void:
        self.steps += 1
        self.state.work += STEP_WORK
        violated = self.state.violated[self.state.below(self.state.violated_count)]
        self.find_move(violated)
        change = self.moves.best_change
        if change >= 0 and self.raised:
            self.raise_weight(violated)
        if self.moves.ties and (change <= 0 or self.accepts(change)):
            self.moves.make_best()
            self.rest(self.moves.best.input)
            if self.moves.best.partner != NOWHERE:
                self.rest(self.moves.best.partner)
            self.fewest = min(self.fewest, self.state.violated_count)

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
    def raise_weight(self, violated: i32) -> cython.void:
        node = self.state.nodes + violated
        node.weight += self.raised * self.units[violated]
        if self.chance() * self.state.count < self.fading:
            for k in range(self.state.count):
                node = self.state.nodes + k
                node.weight = self.units[k] + self.weight_kept * (node.weight - self.units[k])
            self.state.work += self.state.count

    @cfunc
    @nogil
    def accepts(self, change: double) -> bint:
        """Whether to make a move that does harm. The temperature drifts to where the wanted share of them is made."""
        if self.uphill == 0 or self.uphill == 1:
            return self.uphill == 1
        accepted: bint = change < -self.temperature * log(self.chance())
        self.temperature *= 1 - self.cooling * (accepted - self.uphill)
        return accepted

    @cfunc
    @nogil
    def rest(self, number: i32) -> cython.void:
        self.free_at[number] = self.steps + 1 + self.tenure
