"""Long refutations with `--jobs`: the race gives way to a split search, once the end of a tree is in sight.

A race does nothing for a tree that has to be searched to its end, and a split does little for any other search. So
the first member offers its branch and its forecast now and then. If the forecast is steady and the end is close, the
race pauses, and forks of this process finish that very tree. They inherit all that it has learned and posted.

A forecast can be wrong. If the split search finds the tree much larger, the race goes on, and for at least as long.
The subproblems are kept for a later turn. They stay valid, since the network only ever loses solutions that are no
better than one that is known, or symmetric to one that is kept.
"""

import math
from collections.abc import Callable, Sequence

from cspsolver.parallel import tuning
from cspsolver.parallel.race.portfolio import Portfolio
from cspsolver.parallel.split.coordinator import Coordinator, Crew
from cspsolver.parallel.split.counting import note_split
from cspsolver.parallel.split.forks import forked_crew
from cspsolver.parallel.split.searcher import Report, Searcher
from cspsolver.parallel.split.subproblem import Subproblem
from cspsolver.search.branch import Step
from cspsolver.search.forecast import Forecast
from cspsolver.search.search import Search
from cspsolver.stages.ledger import Ledger


class Refuter:
    def __init__(
        self, search: Search, portfolio: Portfolio, ledger: Ledger, on_solution: Callable[[list[int]], None]
    ) -> None:
        self.search = search
        self.portfolio = portfolio
        self.ledger = ledger
        self.result = ledger.result
        self.on_solution = on_solution
        self.coordinator: Coordinator | None = None
        self.work_before = search.limits.work  # That of preprocessing.
        self.next_turn = self.work_before + tuning.WORK_BEFORE_REFUTING
        self.solutions = self.result.solutions  # As of the last offer.

    def wants(self, forecast: Forecast) -> bool:
        """Whether to take over a tree with this forecast."""
        work = self.search.limits.work
        if self.result.solutions > self.solutions:  # While the cost improves, the race is doing well.
            self.solutions = self.result.solutions
            self.next_turn = max(self.next_turn, work + int(tuning.REFUTING_STAGNATION * (work - self.work_before)))
        left = self._work_left(forecast)
        is_close = tuning.LEAST_REFUTED_WORK <= left < tuning.REFUTING_HORIZON * (work - self.work_before)
        has_nodes = self.coordinator is None or self.coordinator.spare_nodes > 0
        return work >= self.next_turn and forecast.steady and is_close and has_nodes

    def take_over(self, branch: Sequence[Step], forecast: Forecast) -> None:
        """At the root. A proof goes to the portfolio, which then halts the search."""
        jobs, limits = self.search.plan.jobs, self.search.limits
        racers = jobs // tuning.JOBS_PER_RACER
        promised = self._work_left(forecast)
        coordinator = self.coordinator = self.coordinator or self._new_coordinator(branch)
        start = coordinator.work
        with self.portfolio.pausing(racers), forked_crew(coordinator.searcher, jobs - racers) as crew:
            self._take_turn(coordinator, crew, promised)
        coordinator.recall()
        if coordinator.finished():
            self.portfolio.accept_proof()
        self.next_turn = limits.work + (coordinator.work - start) // jobs
        self.search.mac.use(self.search.mac.heuristic)  # Another heuristic may have seen the changes since.
        limits.resume()

    def close(self) -> None:
        if self.coordinator:
            note_split(self.coordinator, self.ledger)

    def _work_left(self, forecast: Forecast) -> float:
        """A split search has sampled the whole tree, so after its first turn it knows better than one branch does."""
        sampled = self.coordinator.work_left() if self.coordinator else math.inf
        return sampled if sampled < math.inf else forecast.left

    def _new_coordinator(self, branch: Sequence[Step]) -> Coordinator:
        search, plan = self.search, self.search.plan
        node_limit = None if plan.node_limit is None else plan.jobs * (plan.node_limit - search.state.nodes)
        searcher = Searcher(search, search.mac.heuristic)
        return Coordinator(searcher, Subproblem().moved_to(branch), self._take, self._best_cost, node_limit)

    def _take_turn(self, coordinator: Coordinator, crew: Crew, promised: float) -> None:
        start = coordinator.work
        while crew.size() and not (coordinator.finished() or coordinator.out_of_nodes() or self.ledger.should_halt()):
            coordinator.step(crew, tuning.SPLIT_PATIENCE)
            spent = coordinator.work - start
            has_had_trial = spent > tuning.REFUTING_TRIAL * promised
            if has_had_trial and spent + coordinator.work_left() > tuning.REFUTING_DRIFT * promised:
                return

    def _best_cost(self) -> int | None:
        return self.result.objective

    def _take(self, report: Report, from_crew: bool) -> None:
        self.ledger.count_search(report.nodes, report.conflicts)
        for values in report.solutions:
            self.on_solution(values)
