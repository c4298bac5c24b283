"""The relaxation of one network: making it, and solving it at a node.

HiGHS runs for a limited number of iterations at a time, with a poll of the limits in between. Its work is counted from
the iterations and the size of the program, so a run repeats exactly.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from cspsolver.network.network import Network
from cspsolver.network.objective import Objective, as_integers
from cspsolver.network.shapes import Circuit
from cspsolver.relaxation import tuning
from cspsolver.relaxation.allowance import Allowance, Halted, NoRoom, SpareMemory, unlimited
from cspsolver.relaxation.bounding import Bounding
from cspsolver.relaxation.columns import Columns
from cspsolver.relaxation.combination import Combination
from cspsolver.relaxation.encoding import encode
from cspsolver.relaxation.highs import Broken, Highs, Outcome
from cspsolver.relaxation.kernel import Vertex
from cspsolver.relaxation.program import Program, Row
from cspsolver.relaxation.rows import Rows
from cspsolver.system.monitor import give_back_memory

GAVE_UP = "HiGHS failed or stalled, so search went on without the linear relaxation"
NO_HIGHS = "HiGHS cannot be imported ({}), so search went on without the linear relaxation"
NO_ROOM = "memory is short, so search went on without the linear relaxation"
CUTOFF_MARGIN = 0.01  # HiGHS goes this far past the worst cost of interest, so that rounding cannot spoil the proof.


class Relaxation:
    """Make it at the fixed point of the root, while learning is off. It is of no use unless it is `working`."""

    def __init__(
        self,
        net: Network,
        objective: Objective | None,
        note: Callable[[str], None],
        spare_memory: SpareMemory = unlimited,
    ) -> None:
        self.net, self.limits, self.note = net, net.limits, note
        self.objective, self.sense = as_integers(objective)
        self.allowance = Allowance(net.limits, spare_memory)
        self.deadline = math.inf  # The work at which a solve is left unfinished.
        self.slice_work = tuning.SIMPLEX_SLICE
        self.outcome = Outcome.UNFINISHED  # That of the last solve.
        self.failed_solves = 0  # How many of the latest ones failed.
        self.broken = self.working = False
        if reason := self._make():
            self._compile(Program(net.d, self.objective), [])
            self.give_up(reason)
        elif self.working:
            net.add(self.bounding)
            net.close()

    def _make(self) -> str | None:
        """The reason to give up, if there is one. Returning frees what was half made."""
        try:
            self.allowance.expect(tuning.HIGHS_BYTES)
            self._compile(*encode(self.net, self.objective, self.allowance))
            if self.rows.count:
                self._start_highs()
                self.working = True
        except Halted:
            self._compile(Program(self.net.d, self.objective), [])
        except MemoryError:
            return NO_ROOM
        except ImportError as error:
            return NO_HIGHS.format(" ".join(str(error).split()))
        except Broken:
            return GAVE_UP
        return None

    def _compile(self, program: Program, circuits: list[Circuit]) -> None:
        self.program = program
        self.columns = Columns(self.net.d, program.columns, self.sense != 0)
        self.rows = Rows(self.columns)
        for row in self.allowance.polled(program.rows):
            self.rows.add(*row)
        self.columns.drop(program.unused_columns())
        self.subtours = []
        if circuits:
            from cspsolver.relaxation.subtours import Subtours

            self.subtours = [Subtours(program, self.columns, *circuit) for circuit in self.allowance.polled(circuits)]
        self.combination = Combination(self.rows)
        self.bounding = Bounding(self.columns, self.solve)

    def _start_highs(self) -> None:
        lows, highs = self.columns.root_bounds()
        if self.sense:  # An optimum that sat on the objective's own bound would have no duals to speak of.
            margin = highs[0] - lows[0] + 1
            lows[0], highs[0] = (lows[0] - margin, highs[0]) if self.sense > 0 else (lows[0], highs[0] + margin)
        if not self.limits.poll_now():
            raise Halted
        self.highs = Highs(lows, highs, self.sense)
        self.highs.add_rows(self.rows.activate(self.rows.eager()))

    def give_up(self, reason: str = GAVE_UP) -> None:
        """For good. HiGHS and the program are freed."""
        self.note(reason)
        self.broken, self.working, self.bounding.has_solution = True, False, False
        self.program, self.subtours = Program(self.net.d, self.objective), []
        vars(self).pop("highs", None)
        if reason == NO_ROOM:
            give_back_memory()

    def give_way_if_short_of_memory(self) -> None:
        if self.working and self.allowance.is_exceeded():
            self.give_up(NO_ROOM)

    def add(self, cut: Row) -> None:
        """Keep a cut as a lazy row."""
        if self.working and (row := self.program.simplified(cut)):
            self.rows.add(row.terms, row.low, row.high, True)

    def cutoff(self) -> float:
        """The worst cost that is still of interest, negated when maximising."""
        if not self.sense:
            return math.inf
        low, high = self.net.d.bounds(self.objective)
        return high if self.sense > 0 else -low

    def solve(self) -> None:
        """On the current domains. `bounding` gets the inequality, and `columns` the solution."""
        self.bounding.has_solution = False
        if not self.working:
            return
        try:
            self.highs.change_bounds(self.columns.changed_bounds())
            rounds = tuning.LAZY_ROUNDS if self.net.d.depth else tuning.LAZY_ROUNDS_AT_ROOT
            while self._solve_active() and rounds and self._activate_violated():
                rounds -= 1
            return
        except Broken:
            reason = GAVE_UP
        except MemoryError:
            reason = NO_ROOM
        self.give_up(reason)  # The traceback, which held on to HiGHS, is gone by now.

    @contextmanager
    def unsliced(self, work: int) -> Iterator[None]:
        """Within the block, a solve may take so much work at one go. A degenerate program may never end in slices."""
        self.deadline, self.slice_work = self.limits.work + work, work
        with self.highs.polled(self.limits.poll_now):
            yield
        self.slice_work = tuning.SIMPLEX_SLICE

    def _solve_active(self) -> bool:
        """True if the active rows have a solution that is of interest."""
        self.outcome = outcome = self._run_simplex()
        self.failed_solves = self.failed_solves + 1 if outcome is Outcome.FAILED else 0
        if self.failed_solves > tuning.MOST_FAILED_SOLVES:
            raise Broken
        self.bounding.has_solution = False
        if outcome in (Outcome.FAILED, Outcome.UNFINISHED):
            return False
        if outcome is Outcome.INFEASIBLE:
            self._push(self.highs.ray())
            return False
        solution = self.highs.solution()
        if self._push(solution.row_dual) or outcome is Outcome.CUT_OFF:
            return False
        values = solution.col_value
        if len(values) != self.columns.live:
            raise Broken
        self.columns.take_solution(values)
        self.bounding.has_solution = True
        self.bounding.cost = self.sense * values[0] if self.sense and math.isfinite(values[0]) else 0
        return True

    def _push(self, multipliers: list[float]) -> bool:
        """True if they refute the node."""
        if len(multipliers) != self.rows.active:
            raise Broken
        self.combination.take_duals(multipliers)
        return self.bounding.push(self.combination)

    def _run_simplex(self) -> Outcome:
        columns, rows = self.columns, self.rows
        size = columns.live + rows.active_size * columns.live // columns.count + tuning.ROW_SIZE * rows.active
        solve_work = tuning.SOLVE_WORK + tuning.SOLVE_WORK_PER_SIZE * size
        iteration_work = tuning.ITERATION_WORK + tuning.ITERATION_WORK_PER_SIZE * size
        iterations = max(tuning.FEWEST_ITERATIONS, self.slice_work // iteration_work)
        cutoff = self.cutoff() + CUTOFF_MARGIN
        for _ in range(tuning.MOST_SLICES):
            if self.allowance.is_exceeded():
                raise NoRoom
            outcome, taken = self.highs.solve(iterations, cutoff)
            goes_on = self.limits.charge_and_poll(solve_work + taken * iteration_work)
            if outcome is not Outcome.UNFINISHED or not goes_on or self.limits.work > self.deadline:
                return outcome
        raise Broken

    def _activate_violated(self) -> bool:
        if self.limits.halted or self.limits.work > self.deadline:
            return False
        if self.rows.active == self.rows.count and not self.subtours:
            return False
        most = max(tuning.LAZY_BATCH, self.rows.active)
        violated = self.rows.violated(most, tuning.LEAST_VIOLATION)
        if not violated and self.subtours and self.rows.size < tuning.LARGEST_ROW_POOL:
            for subtours in self.subtours:
                for cut in subtours.cuts():
                    self.add(cut)
            violated = self.rows.violated(most, tuning.LEAST_VIOLATION)
        if violated:
            self.allowance.require(tuning.ROW_BYTES * len(violated) + tuning.TERM_BYTES * self.rows.size_of(violated))
            self.highs.add_rows(self.rows.activate(violated))
        return bool(violated)

    def vertex(self) -> Vertex | None:
        """Just after a solve that had a solution. None if HiGHS cannot give its reduced costs."""
        reduced_costs = np.full(self.columns.count, math.inf)
        try:
            reduced_costs[self.columns.live_columns()] = self.highs.reduced_costs()
        except (Broken, ValueError):
            return None
        return Vertex(self.columns.solution(), reduced_costs)

    def shrink(self, patience: int) -> bool:
        """At the root: take slack lazy rows, and columns that are fixed at zero, out of HiGHS. True if any went."""
        if not self.working:
            return False
        size = self.rows.active + self.columns.live
        try:
            if self.bounding.has_solution and (places := self.rows.retire(patience)):
                self.highs.delete_rows(places)
            zeros = self.columns.zeros()
            if tuning.DROPPED_COLUMNS * self.columns.live < len(zeros) < self.columns.live:
                self.highs.delete_columns(zeros)
                self.columns.drop(zeros)
        except Broken:
            self.give_up()
        return self.rows.active + self.columns.live < size
