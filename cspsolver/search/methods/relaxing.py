"""When `auto` makes the linear relaxation, and the three methods that use it.

Making it takes an import and a pass of Python over the network. So it waits until the turns that it has been offered
would pay for that, and an easy instance never needs it. With no objective it is made only for a network with sums.
"""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from cspsolver.network.objective import Objective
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


class RelaxedHints:
    """HiGHS's MIP search, for a network that is mostly linear. It is not made until it could afford an attempt."""

    def __init__(self, relaxing: Relaxing, objective: Objective) -> None:
        self.relaxing, self.objective = relaxing, objective
        self.method: Method | None = None
        self.saved = 0.0  # The work that it was offered while it waited.
        self.has_hurried = False  # Whether it has solved the root itself, for want of any solution.

    def take_turn(self, work: float) -> Turn:
        search = self.relaxing.search
        if search is None or not search.relaxation.working:
            self.method = None  # It holds a copy of the program.
            return Progress.IDLE
        driver, root = search.driver, search.root
        is_hard = driver.limits.work - driver.work_before >= tuning.MIP_DELAY
        if not is_hard or search.relaxation.program.linear_share < tuning.LEAST_LINEAR_SHARE:
            return Progress.IDLE
        if not root.vertex and not driver.improving() and not self.has_hurried and driver.mac.propagate_root():
            self.has_hurried = True
            root.find_vertex(tuning.FIRST_VERTEX_WORK)
        if driver.state.is_over():
            return Progress.OVER
        if not root.vertex:
            return Progress.IDLE
        self.saved += work
        if driver.improving() and self.saved < tuning.LEAST_MIP_WORK:
            return Progress.IDLE
        from cspsolver.search.methods.mip_hints import MipHints

        self.method = self.method or MipHints(driver, self.objective, root)
        work, self.saved = self.saved, 0
        return (yield from self.method.take_turn(work))
