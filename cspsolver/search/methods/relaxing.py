"""When `auto` makes the linear relaxation, and the two methods that use it.

Making it takes an import and a pass of Python over the network. So it waits until the turns that it has been offered
would pay for that, and an easy instance never needs it. With no objective it is made only for a network with sums.
"""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from cspsolver.search import tuning
from cspsolver.search.methods.driver import Driver
from cspsolver.search.methods.method import Method, Progress, Turn

if TYPE_CHECKING:
    from cspsolver.search.methods.branch_and_cut import BranchAndCut
    from cspsolver.search.methods.learner import Learner


class Relaxing:
    def __init__(self, driver: Driver, learner: Callable[[], "Learner"]) -> None:
        self.driver, self.learner = driver, learner
        self.search: BranchAndCut | None = None
        self.offered = 0.0
        self.is_given_up = False  # Whether making it failed.

    def take_turn(self, work: float) -> Turn:
        self.offered += work
        if self.search is None and not self.is_given_up and self._is_due() and self.driver.mac.propagate_root():
            self.search = self._make()
        if self.search is None:
            return Progress.IDLE
        return (yield from self.search.take_turn(work))

    def _is_due(self) -> bool:
        if self.driver.search.relaxed:
            return True
        if self.offered < tuning.RELAXATION_SETUP_WORK:
            return False
        return self._is_wanted and self.offered >= self._encoding_work

    @cached_property
    def _is_wanted(self) -> bool:
        problem = self.driver.problem
        return problem.objective is not None or any(p.is_sum() for p in problem.net.propagators)

    @cached_property
    def _encoding_work(self) -> int:
        from cspsolver.relaxation import tuning as relaxation_tuning

        net = self.driver.problem.net
        size = sum(len(p.scope()) for p in net.propagators) + len(net.arcs.pairs())
        return relaxation_tuning.ENCODING_WORK * size

    def _make(self) -> "BranchAndCut | None":
        from cspsolver.search.methods.branch_and_cut import BranchAndCut
        from cspsolver.search.relaxed_root import RelaxedRoot

        search, services = self.driver.search, self.driver.search.services
        root = search.relaxed or RelaxedRoot(search.problem, services.note, services.spare_memory)
        if root.relaxation.broken:  # The learner may not be made yet, and takes memory too.
            self.is_given_up = True
            return None
        search.mac.heuristic.activate()  # The network has a new propagator.
        method = BranchAndCut(self.driver, self.learner(), root)
        if root.relaxation.working:
            search.mention("a linear relaxation")
        return method


class RelaxedNeighbourhoods:
    def __init__(self, relaxing: Relaxing) -> None:
        self.relaxing = relaxing
        self.method: Method | None = None

    def take_turn(self, work: float) -> Turn:
        search = self.relaxing.search
        if search is None or not search.root.is_done or not search.is_tight():
            return Progress.IDLE
        from cspsolver.search.methods.lns import Neighbourhoods

        self.method = self.method or Neighbourhoods(search.driver, search)
        search.relaxation.deadline = search.limits.work + 2 * work
        return (yield from self.method.take_turn(work))
