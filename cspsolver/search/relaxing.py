"""When `auto` makes the linear relaxation, and the two methods that use it.

Making it takes an import and a pass of Python over the network. So it waits until the turns that it has been offered
would pay for that, and an easy instance never needs it. With no objective it is made only for a network with sums.
"""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from cspsolver import tuning
from cspsolver.search.driver import Driver
from cspsolver.search.method import Method, Progress, Turn
from cspsolver.search.sharing import Account

if TYPE_CHECKING:
    from cspsolver.search.branch_and_cut import BranchAndCut
    from cspsolver.search.learner import Learner

SUMS = ("Linear", "Count", "BinLoads")  # By name, so that an instance with none does not import them.


def relaxation_accounts(driver: Driver, learner: Callable[[], "Learner"]) -> list[Account]:
    relaxing = Relaxing(driver, learner)
    if driver.problem.objective < 0:
        return [Account(relaxing, tuning.SATISFYING_RELAXATION_SHARE, "lp")]
    neighbourhoods = Account(RelaxedNeighbourhoods(relaxing), tuning.RELAXED_NEIGHBOURHOODS_SHARE, "lp-lns")
    return [Account(relaxing, tuning.RELAXATION_SHARE, "lp"), neighbourhoods]


class Relaxing:
    def __init__(self, driver: Driver, learner: Callable[[], "Learner"]) -> None:
        self.driver, self.learner = driver, learner
        self.search: BranchAndCut | None = None
        self.offered = 0.0
        self.is_given_up = False  # Whether making it failed.

    def take_turn(self, work: float) -> Turn:
        self.offered += work
        if self.search is None and not self.is_given_up and self._is_due() and self.driver.mac.settle():
            self.search = self._make()
        if self.search is None:
            return Progress.IDLE
        return (yield from self.search.take_turn(work))

    def _is_due(self) -> bool:
        if self.driver.strategy.relaxed:
            return True
        if self.offered < tuning.RELAXATION_SETUP_WORK:
            return False
        return self._is_wanted and self.offered >= self._encoding_work

    @cached_property
    def _is_wanted(self) -> bool:
        problem = self.driver.problem
        return problem.objective >= 0 or any(type(p).__name__ in SUMS for p in problem.net.propagators)

    @cached_property
    def _encoding_work(self) -> int:
        net = self.driver.problem.net
        size = sum(len(p.scope()) for p in net.propagators) + len(net.arcs.pairs())
        return tuning.ENCODING_WORK * size

    def _make(self) -> "BranchAndCut | None":
        from cspsolver.search.branch_and_cut import BranchAndCut
        from cspsolver.search.relaxed_root import RelaxedRoot

        strategy = self.driver.strategy
        root = strategy.relaxed or RelaxedRoot(strategy.problem, strategy.note, strategy.spare_memory)
        if root.relaxation.broken:  # The learner may not be made yet, and takes memory too.
            self.is_given_up = True
            return None
        strategy.mac.heuristic.activate()  # The network has a new propagator.
        search = BranchAndCut(self.driver, self.learner(), root)
        if root.relaxation.working:
            strategy.description += ", and a linear relaxation"
        return search


class RelaxedNeighbourhoods:
    def __init__(self, relaxing: Relaxing) -> None:
        self.relaxing = relaxing
        self.method: Method | None = None

    def take_turn(self, work: float) -> Turn:
        search = self.relaxing.search
        if search is None or not search.root.is_done or not search.is_tight():
            return Progress.IDLE
        from cspsolver.search.lns import Neighbourhoods

        self.method = self.method or Neighbourhoods(search.driver, search)
        search.relaxation.deadline = search.limits.work + 2 * work
        return (yield from self.method.take_turn(work))
