"""Annealing: draw a move, and make it if it does no more harm than chance allows (Kirkpatrick and others 1983).

The harm is what the move adds to the objective, plus a *penalty* times what it adds to the weighted violations. The
penalty rises while there is no solution at hand, and falls while there is. Temperatures are fractions of the *scale*,
the median of what worsening moves add to the objective, so no unit of the model matters.

Each kind of move is a *tactic*, and so is a chain of repairs. The tactics share the work by what they have lately
gained for it.
"""

import cython
from cython import address, bint, cfunc, double, nogil
from cython.cimports.cspsolver.local.circuit import NOWHERE
from cython.cimports.cspsolver.local.searching.blame import suspect
from cython.cimports.cspsolver.local.searching.chain import Chain
from cython.cimports.cspsolver.local.searching.moves import CHANGE, MIRROR, MOVE_KINDS, POOLED, SWAP, Move, Moves
from cython.cimports.cspsolver.local.searching.schedule import Schedule
from cython.cimports.cspsolver.local.searching.state import State, violation
from cython.cimports.cspsolver.local.searching.tours import TOUR_MOVES
from cython.cimports.cspsolver.local.searching.weights import Weights
from cython.cimports.cspsolver.network.bits import i32, i64
from cython.cimports.libc.math import INFINITY, log, pow

from cspsolver.local import tuning

# The tactics are the kinds of move, and these.
REPAIRED = cython.declare(i32, MOVE_KINDS)
SHIFT = cython.declare(i32, MOVE_KINDS + 1)
JUSTIFY = cython.declare(i32, MOVE_KINDS + 2)
TACTICS = cython.declare(i32, MOVE_KINDS + 3)
STEP_WORK = cython.declare(i64, 8)
BATCH_WORK = cython.declare(i64, 2000)  # A tactic is kept for this long, and so is a temperature.
FEW_VIOLATED = cython.declare(i32, 16)  # Up to so many, it pays to add up what a move could repair at best.
FIRST_SCALE_STEP = cython.declare(double, 1.0)
SCALE_PATIENCE = cython.declare(double, 32)  # After n moves, the step is about this over n.
LEAST_SCALE_STEP = cython.declare(double, 0.001)
PENALTY_RANGE = cython.declare(double, 1e9)  # How far the penalty may be from the scale, as a factor.

Tactic = cython.struct(gained=double, spent=double, due=double, usable=bint)


@cython.final
@cython.cclass
class Annealing:
    state: State
    moves: Moves
    schedule: Schedule
    weights: Weights
    tactics: cython.pointer[Tactic]
    chain: Chain
    move: Move
    steps: i64
    trusts_estimates: bint  # Whether each estimate of a move in a tour has been exact so far.
    scale: double
    scale_step: double
    penalty: double
    temperature: double
    started: i64  # The work at the start of this cooling, which lasts for `length`.
    length: double
    hottest: double
    coldest: double
    strict: bint
    reviewed_at: i64
    review_period: i64
    met_solution: bint  # Since the last review of the penalty.
    focus_period: i32  # These are tuning values.
    cost_focus_period: i32
    penalty_step: double
    raised: double
    least_share: double
    memory: double

    def __init__(self, state: State, moves: Moves, chain: Chain, schedule: Schedule, weights: Weights) -> None:
        self.state, self.moves, self.schedule, self.weights, arena = state, moves, schedule, weights, state.arena
        self.chain, self.cost_focus_period = chain, tuning.COST_FOCUS_PERIOD
        self.focus_period, self.penalty_step, self.raised = (
            tuning.FOCUS_PERIOD,
            tuning.PENALTY_STEP,
            tuning.REVIEW_RAISE,
        )
        self.least_share, self.memory = tuning.LEAST_TACTIC_SHARE, tuning.TACTIC_MEMORY
        self.review_period = tuning.REVIEW_STEPS + int(tuning.REVIEW_STEPS_PER_INPUT * moves.input_count)
        self.tactics = cython.cast(cython.pointer[Tactic], arena.take(TACTICS * cython.sizeof(Tactic)))
        self.scale, self.scale_step, self.trusts_estimates = 1, FIRST_SCALE_STEP, True
        plain: bint = moves.input_count > moves.pooled_count + moves.tours.count
        for kind in range(TOUR_MOVES):
            self.tactics[kind].usable = moves.tours.count > 0
        for kind in range(MIRROR, MOVE_KINDS):
            self.tactics[kind].usable = moves.pooled_count > 0
        self.tactics[CHANGE].usable, self.tactics[SWAP].usable = plain, plain or moves.pooled_count > 0
        self.tactics[REPAIRED].usable = plain or moves.pooled_count > 0
        self.tactics[SHIFT].usable = self.tactics[JUSTIFY].usable = schedule.count > 0

    def begin(self, cooling: tuning.Cooling, work: float) -> None:
        """Start a cooling that is to last for so much work."""
        self.hottest, self.coldest, self.strict = cooling.hottest, cooling.coldest, cooling.strict
        self.started, self.length = self.state.work, work
        self.weights.reset(True)
        self.penalty = tuning.FIRST_PENALTY

    def run(self, work: i64) -> None:
        """It stops at a first solution."""
        state, end, was_solved = self.state, self.state.work + work, self.state.solved
        while state.work < end and state.going() and state.solved == was_solved:
            progress: double = min((state.work - self.started) / self.length, 1)
            self.temperature = self.hottest * pow(self.coldest / self.hottest, progress)
            tactic = self.next_tactic()
            if tactic == NOWHERE:
                state.work = end
                return
            self.run_batch(tactic)

    @cfunc
    @nogil
    def next_tactic(self) -> i32:
        chosen: i32 = NOWHERE
        for k in range(TACTICS):
            if self.tactics[k].usable and (chosen == NOWHERE or self.tactics[k].due < self.tactics[chosen].due):
                chosen = k
        return chosen

    @cfunc
    @nogil
    def run_batch(self, kind: i32) -> cython.void:
        tactic, started = self.tactics + kind, self.state.work
        gained: double = 0
        while self.state.work < started + BATCH_WORK:
            gained += self.step(kind)
            if self.steps >= self.reviewed_at + self.review_period:
                self.review()
        tactic.gained = self.memory * tactic.gained + gained
        tactic.spent = self.memory * tactic.spent + (self.state.work - started)
        best_rate: double = 0
        for k in range(TACTICS):
            if self.tactics[k].spent:
                best_rate = max(best_rate, self.tactics[k].gained / self.tactics[k].spent)
        share: double = tactic.gained / tactic.spent / best_rate if best_rate else 1
        tactic.due += (self.state.work - started) / max(share, self.least_share)

    @cfunc
    @nogil
    def review(self) -> cython.void:
        """Adapt the penalty, which is counted in scales, and the weights."""
        if self.state.violated_count and not self.met_solution:
            self.penalty = min(self.penalty * self.penalty_step, PENALTY_RANGE)
            for _ in range(min(self.state.violated_count, FEW_VIOLATED)):
                self.weights.raise_weight(self.state.violated[self.state.below(self.state.violated_count)], self.raised)
        elif not self.state.violated_count:
            self.penalty = max(self.penalty / self.penalty_step, 1 / PENALTY_RANGE)
        self.reviewed_at, self.met_solution = self.steps, not self.state.violated_count

    @cfunc
    @nogil
    def step(self, tactic: i32) -> double:
        """Returns what it gained, in scales, up to one."""
        cost = self.state.cost()
        self.steps, self.chain.length = self.steps + 1, 0
        self.state.work += STEP_WORK
        penalty: double = self.scale * (PENALTY_RANGE if self.strict and self.state.solved else self.penalty)
        allowed: double = -self.temperature * self.scale * log(self.state.chance())
        change: double = 0
        if tactic >= SHIFT:
            task = self.state.below(self.schedule.count)
            if not (self.schedule.shift_task(task) if tactic == SHIFT else self.schedule.justify(task)):
                return 0
        else:
            if not self.draw(tactic):
                return 0
            if tactic < TOUR_MOVES and self.is_hopeless(self.moves.tours.estimate - allowed, penalty):
                self.measure(self.moves.tours.estimate)
                return 0
            change = self.chain.start(self.move)
            if tactic < TOUR_MOVES and change < INFINITY:
                self.trusts_estimates &= self.moves.tours.estimate == self.state.cost() - cost
            if tactic == REPAIRED:
                self.moves.cost_weight = 1 / penalty
                change = self.chain.repair(change)
        if self.schedule.count and change < INFINITY:
            change += self.schedule.place_stale()
        if change < INFINITY:
            self.measure(self.state.cost() - cost)
        harm: double = self.state.cost() - cost + penalty * change
        if harm > allowed:
            self.state.undo()
            self.schedule.undo()
            return 0
        self.keep()
        return min(max(-harm / self.scale, 0), 1)

    @cfunc
    @nogil
    def draw(self, tactic: i32) -> bint:
        """Now and then the input of the move is one to blame for a violation, or for the cost."""
        if self.state.violated_count and not self.state.below(self.focus_period):
            number = suspect(self.state, self.state.violated[self.state.below(self.state.violated_count)])
        elif tactic == REPAIRED and not self.state.below(self.cost_focus_period):
            number = suspect(self.state, self.state.objective)
        elif tactic < TOUR_MOVES:
            number = self.moves.tours.stops[self.state.below(self.moves.tours.count)].input
        elif MIRROR <= tactic < MOVE_KINDS:
            number = self.moves.by_place[self.state.below(self.moves.pooled_count)]
        else:
            number = self.moves.inputs[self.state.below(self.moves.input_count)]
        if number == NOWHERE:
            return False
        if tactic == REPAIRED:
            tactic = SWAP if self.moves.roles[number] == POOLED else CHANGE
        self.moves.cost_weight = 1
        return self.moves.draw(tactic, number, address(self.move))

    @cfunc
    @nogil
    def is_hopeless(self, excess: double, penalty: double) -> bint:
        """Whether a move that costs so much too much would be refused even if it repaired everything."""
        if excess <= 0 or not self.trusts_estimates or self.state.violated_count > FEW_VIOLATED:
            return False
        for k in range(self.state.violated_count):
            node = self.state.nodes + self.state.violated[k]
            excess -= penalty * node.weight * violation(node, node.value)
        return excess > 0

    @cfunc
    @nogil
    def measure(self, added: double) -> cython.void:
        """Let the scale drift to the median of what worsening moves add."""
        if added > 0:
            self.scale = (
                self.scale * (1 + self.scale_step) if added > self.scale else self.scale / (1 + self.scale_step)
            )
            self.scale_step = max(self.scale_step * (1 - self.scale_step / SCALE_PATIENCE), LEAST_SCALE_STEP)

    @cfunc
    @nogil
    def keep(self) -> cython.void:
        self.chain.keep()
        self.schedule.keep()
        if not self.state.violated_count:
            self.met_solution = True
            self.state.note_solution()
