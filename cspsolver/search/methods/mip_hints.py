"""Solutions from HiGHS's MIP search, on kernels of the relaxation's program (relaxation/kernel.py and mip.py).

What HiGHS proposes is only a hint. MAC assumes its values, and searches briefly for the rest, so every solution is one
that the network has reached by itself. Nothing is concluded from what HiGHS does not find.

A kernel that HiGHS has searched to the end is followed by one of twice the size. An attempt cannot be resumed, so the
method saves up its turns until they pay for one. It may spend first and pay later while there is no
solution, and straight after an attempt that has found one.
"""

from collections.abc import Generator
from contextlib import closing

from cspsolver.network.objective import Objective
from cspsolver.relaxation import mip
from cspsolver.relaxation import tuning as relaxation_tuning
from cspsolver.relaxation.allowance import Halted
from cspsolver.relaxation.highs import Broken
from cspsolver.relaxation.kernel import Box, Reals, column_values, kernel, literals
from cspsolver.search import tuning
from cspsolver.search.methods.driver import Driver
from cspsolver.search.methods.method import Progress, Turn
from cspsolver.search.relaxed_root import RelaxedRoot

GAVE_UP = "the MIP search of HiGHS failed or stalled, so search went on without it"
NO_ROOM = "memory is short, so search went on without the MIP search of HiGHS"


class MipHints:
    def __init__(self, driver: Driver, objective: Objective, root: RelaxedRoot) -> None:
        """The relaxation is working, and has been solved at the root."""
        self.driver, self.objective, self.root = driver, objective, root
        self.limits, self.relaxation = driver.limits, root.relaxation
        program = self.relaxation.program
        self.columns, self.matrix = program.columns, mip.Matrix(program)
        self.limits.charge(relaxation_tuning.MIP_MATRIX_WORK * program.size)
        most = int(tuning.FIRST_KERNEL_SHARE * len(program.columns))
        self.kernel_size = max(1, min(tuning.KERNEL_COLUMNS_PER_ROW * len(program.rows), most))
        self.credit = 0.0  # The work that it was offered, less what it has spent.
        self.patience = 1.0  # It grows with each attempt that was cut off in vain.
        self.attempts = 0
        self.is_done = False

    def take_turn(self, work: float) -> Turn:
        driver, state = self.driver, self.driver.state
        self.credit += work
        attempts, solutions = self.attempts, state.solutions
        may_borrow = not driver.improving() and self.credit >= 0
        while not self.is_done and self.relaxation.working and driver.mac.propagate_root():
            question = self._question()
            if question.budget > max(self.credit, tuning.LARGEST_MIP_LOAN if may_borrow else 0):
                break
            start, solutions_before = self.limits.work, state.solutions
            ending = yield from self._attempt(question)
            if state.is_over():
                return Progress.OVER
            has_paid = state.solutions > solutions_before
            self._adapt(ending, has_paid)
            is_exhausted = ending is mip.Ending.EXHAUSTED
            self.credit -= max(self.limits.work - start, 0 if is_exhausted else question.budget)
            may_borrow = has_paid or (is_exhausted and not driver.improving())
        if self.attempts == attempts:
            return Progress.IDLE
        return Progress.ADVANCED if state.solutions > solutions else Progress.STALLED

    def _root_box(self) -> Box:
        return Box(*self.relaxation.columns.current_bounds())

    def _question(self) -> mip.Question:
        driver, vertex = self.driver, self.root.vertex
        assert vertex
        seed = driver.seed + self.attempts
        best = column_values(self.columns, driver.values.saved_values()) if driver.improving() else None
        box = kernel(self._root_box(), vertex, best, self.kernel_size, seed)
        self.limits.charge(tuning.HINT_WORK * len(self.columns))
        root_call = self.matrix.root_call_work(box)
        budget = self.patience * max(tuning.LEAST_MIP_WORK, tuning.MIP_ROOT_CALLS * root_call)
        _, cutoff = self.objective.span(driver.problem.net.d)
        return mip.Question(self.matrix, box, int(self.objective.sense), cutoff, budget, seed)

    def _attempt(self, question: mip.Question) -> Generator[None, None, mip.Ending]:
        """From the root and back to it, unless search is over."""
        state, services = self.driver.state, self.driver.search.services
        if not self.attempts:
            self.driver.search.mention("hints from a MIP search")
        self.attempts += 1
        refusals = 0
        try:
            with closing(mip.proposals(question, self.relaxation.allowance, services.weigh_child)) as proposals:
                for news in proposals:
                    if isinstance(news, mip.Ending):
                        return news
                    solutions = state.solutions
                    yield from self._complete(question.box, news)
                    refusals = refusals + 1 if state.solutions == solutions else 0
                    if state.is_over() or refusals > tuning.MOST_REFUSED_HINTS:
                        break
                    if not self.driver.mac.propagate_root():  # The new cost has met the bound.
                        break
        except Halted:
            pass
        except (Broken, MemoryError) as error:
            services.note(GAVE_UP if isinstance(error, Broken) else NO_ROOM)
            self.is_done = True
        return mip.Ending.CUT_OFF

    def _complete(self, box: Box, values: Reals) -> Generator[None, None, None]:
        """Search under the hint. If the network refuses it, try again without what it says of auxiliary variables."""
        driver, state = self.driver, self.driver.state
        whole = literals(self.columns, box, values)
        declared = [literal for literal in whole if literal.x < driver.problem.declared]
        solutions = state.solutions
        for hint in [whole] if len(declared) == len(whole) else [whole, declared]:
            self.limits.charge(tuning.HINT_WORK * len(hint))
            driver.use_order("leaning", saved_first=driver.improving())
            if driver.mac.assume(hint):
                yield from driver.run(tuning.HINT_FAILURES)
            if state.is_over():
                return
            driver.restart()
            if state.solutions > solutions:
                return

    def _adapt(self, ending: mip.Ending, has_paid: bool) -> None:
        if ending is mip.Ending.EXHAUSTED:
            self.is_done = self.kernel_size >= len(self.columns)
            self.kernel_size *= tuning.KERNEL_GROWTH
        elif not has_paid:
            self.patience *= tuning.MIP_PATIENCE_GROWTH
