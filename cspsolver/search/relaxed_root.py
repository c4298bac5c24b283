"""The linear relaxation at the root: solving it, and tightening it by rounds of cuts while they raise the bound."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from cspsolver.relaxation import tuning as relaxation_tuning
from cspsolver.relaxation.allowance import Halted, SpareMemory, unlimited
from cspsolver.relaxation.cuts import Cuts
from cspsolver.relaxation.highs import Outcome
from cspsolver.relaxation.kernel import Vertex
from cspsolver.relaxation.relaxation import NO_ROOM, Relaxation
from cspsolver.search import tuning
from cspsolver.search.problem import Problem


class RelaxedRoot:
    def __init__(
        self, problem: Problem, note: Callable[[str], None] = lambda text: None, spare_memory: SpareMemory = unlimited
    ) -> None:
        """At the fixed point of the root, while learning is off."""
        self.net = problem.net
        self.relaxation = Relaxation(problem.net, problem.objective, note, spare_memory)
        self.stays_on = False
        self.cuts: Cuts | None = None
        self.costs: list[float] = []  # The relaxation's optimum before each round.
        self.vertex: Vertex | None = None  # Its solution before the latest round.
        self.is_done = False  # Further rounds are not worth their work.

    @contextmanager
    def switched_on(self) -> Iterator[None]:
        """From the root and back to it, with learning off at both ends."""
        self.relaxation.bounding.switch(self.net, on=True)
        yield
        self.relaxation.bounding.switch(self.net, on=self.stays_on)

    def refresh(self) -> None:
        """Solve again after the root has changed, on a program as small as that allows."""
        if self.solve() and self.relaxation.shrink(tuning.LAZY_PATIENCE):
            self.solve()

    def solve(self) -> bool:
        """With the relaxation switched on. False if there is no solution of it to go by."""
        bounding = self.relaxation.bounding
        bounding.ask_again(self.net)
        return self.net.enforce() and bounding.has_solution

    def find_vertex(self, work: int) -> None:
        """Spend up to so much work on the first solve, at one go. From the root and back to it, with learning off."""
        with self.relaxation.unsliced(work), self.switched_on():
            if self.solve():
                self.vertex = self.relaxation.vertex()

    def tighten(self, end: float = math.inf) -> None:
        """Go on with the rounds, until the work reaches `end`."""
        relaxation, limits = self.relaxation, self.net.limits
        while not self.is_done and limits.work < end and not limits.halted:
            if not self.solve():
                self.is_done = relaxation.outcome is not Outcome.UNFINISHED or self.net.wiped_out or relaxation.broken
                continue
            self.costs.append(relaxation.bounding.cost)
            self.vertex = relaxation.vertex() or self.vertex
            try:
                self._cut()
            except Halted:
                return
            except MemoryError:
                self.cuts, self.is_done = None, True
                relaxation.give_up(NO_ROOM)
        if self.is_done:
            self.cuts = None  # They hold several objects for each term of the program.

    def _cut(self) -> None:
        self.cuts = self.cuts or Cuts(self.relaxation)
        if self._has_tailed_off() or not self.cuts.add_round():
            self.is_done = True
            self.relaxation.shrink(patience=1)
            self.relaxation.rows.forget_inactive(self.cuts.first_cut)

    def _has_tailed_off(self) -> bool:
        """Whether the latest rounds added little to what all of them gained."""
        costs = self.costs
        if len(costs) <= tuning.STALLED_CUT_ROUNDS:
            return False
        recent, whole = costs[-1] - costs[-1 - tuning.STALLED_CUT_ROUNDS], costs[-1] - costs[0]
        return (
            len(costs) > tuning.MOST_CUT_ROUNDS
            or recent <= tuning.LEAST_CUT_GAIN * whole + relaxation_tuning.LEAST_VIOLATION
        )


def relax_every_node(problem: Problem, note: Callable[[str], None], spare_memory: SpareMemory) -> RelaxedRoot | None:
    """For `--lp`: a relaxation that stays on, whatever searches. None if the root fails, or a limit comes first."""
    if not problem.net.enforce():
        return None
    root = RelaxedRoot(problem, note, spare_memory)
    root.stays_on = root.relaxation.working
    if root.relaxation.working:
        root.tighten()
    return root
