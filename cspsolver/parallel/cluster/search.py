"""Search with `--scheduler`. A count is left to the cluster. Any other search also goes on here, as it would alone.

Subproblems are searched by MAC, which clause learning or neighbourhoods can beat by more than any cluster makes up
for. So this process races the cluster, and they tell each other their costs. The coordinator has a network of its own,
and is served whenever the limits of the run's network are polled.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import closing

from cspsolver.parallel import tuning
from cspsolver.parallel.cluster.crew import Cluster
from cspsolver.parallel.cluster.parcel import pack, seal, unpack
from cspsolver.parallel.split.coordinator import Coordinator
from cspsolver.parallel.split.counting import SplitCount, note_split
from cspsolver.parallel.split.searcher import Report, Searcher
from cspsolver.parallel.split.subproblem import Subproblem
from cspsolver.search.search import WORKER, Hooks, Search
from cspsolver.stages.checking import Incumbent
from cspsolver.stages.ledger import Ledger
from cspsolver.stages.searching import own_solutions


def search_on_cluster(search: Search, hooks: Hooks, ledger: Ledger, incumbent: Incumbent) -> Iterator[None]:
    """Yield after each solution that is listed, or that this process finds."""
    plan, monitor = search.plan, ledger.monitor
    assert plan.scheduler is not None
    if not search.problem.net.enforce():  # Nothing is left to send, or a limit has come.
        yield from own_solutions(search, hooks, incumbent)
        return
    parcel = pack(ledger.built, plan)
    searcher = unpack(parcel, monitor)
    with closing(Cluster(plan.scheduler, seal(parcel, searcher), monitor.add_cpu)) as cluster:
        while not cluster.connected.wait(tuning.SPLIT_PATIENCE):
            if monitor.expired():
                ledger.note(f"no answer yet from the scheduler at {plan.scheduler}")
                return
        ledger.halt_also_when(lambda: _has_failed(cluster, ledger))
        if ledger.should_halt():
            return
        if not cluster.size():
            ledger.note("the cluster had no worker when search began")
        if not plan.counts:
            yield from _Race(search, searcher, cluster, ledger, incumbent).run(hooks)
            return
        count = SplitCount(searcher, ledger, incumbent, plan.node_limit)
        yield from count.begin_alone()
        yield from count.share_with(cluster)
        count.close(search)


def _has_failed(cluster: Cluster, ledger: Ledger) -> bool:
    """A cluster that is lost ends the run as a limit does, so that the best solution is still given."""
    if cluster.error:
        raise cluster.error
    if cluster.connection.mismatch:
        ledger.note(cluster.connection.mismatch)
    if cluster.failure:
        ledger.note(cluster.failure)
        ledger.monitor.stop("cluster")
    return cluster.failure is not None


class _Race:
    def __init__(
        self, search: Search, searcher: Searcher, cluster: Cluster, ledger: Ledger, incumbent: Incumbent
    ) -> None:
        self.search, self.cluster, self.ledger, self.incumbent = search, cluster, ledger, incumbent
        self.result = result = incumbent.result
        node_limit = search.plan.node_limit
        self.coordinator = Coordinator(searcher, Subproblem(), self._take, lambda: result.objective, node_limit)
        self.resumed_at = 0.0  # When the last poll ended.
        self.rest_due = 0.0  # In seconds.

    def run(self, hooks: Hooks) -> Iterator[None]:
        search, coordinator = self.search, self.coordinator
        coordinator.search_here(tuning.WORK_BEFORE_SPLITTING)  # It gives the heuristic something to split by.
        others = self.ledger.should_halt
        self.resumed_at = time.monotonic()
        self.ledger.halt_also_when(lambda: self._serve(others))
        search.limits.resume()
        yield from own_solutions(search, hooks, self.incumbent)
        if coordinator.finished():
            search.accept_proof()
        note_split(coordinator, self.ledger)

    def _serve(self, should_halt: Callable[[], bool]) -> bool:
        """At each poll. True once search is over."""
        worked = time.monotonic() - self.resumed_at
        self._step(0)
        if self._is_in_the_way():
            self.rest_due += worked * tuning.REST_BESIDE_WORKERS
        if self.rest_due > tuning.SPLIT_PATIENCE:
            end, self.rest_due = time.monotonic() + self.rest_due, 0.0
            while time.monotonic() < end and self._is_in_the_way() and not (self._is_over() or should_halt()):
                self._step(tuning.SPLIT_PATIENCE)
        self.resumed_at = time.monotonic()
        return self._is_over() or should_halt()

    def _step(self, patience: float) -> None:
        if not self._is_over():
            self.coordinator.step(self.cluster, patience)

    def _is_over(self) -> bool:
        return self.coordinator.finished() or self.incumbent.suffices()

    def _is_in_the_way(self) -> bool:
        """Whether this process takes a processor from workers that will soon end the search."""
        coordinator = self.coordinator
        in_sight = coordinator.work_left() < tuning.CLUSTER_HORIZON * coordinator.work
        return self.cluster.shares_this_machine and in_sight and bool(coordinator.sent)

    def _take(self, report: Report, from_crew: bool) -> None:
        result = self.result
        self.ledger.count_search(report.nodes, report.conflicts)
        for values in report.solutions:
            if self.incumbent.record(values, WORKER) and result.objective is not None:
                self.search.state.improve_on(result.objective)
