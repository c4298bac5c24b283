"""Counting and listing with several workers: the search is split, and the reports are added up."""

from collections import deque
from collections.abc import Iterator

from cspsolver.parallel import tuning
from cspsolver.parallel.split.coordinator import Coordinator, Crew
from cspsolver.parallel.split.searcher import Report, Searcher
from cspsolver.parallel.split.subproblem import Subproblem
from cspsolver.search.search import Search
from cspsolver.stages.checking import Incumbent
from cspsolver.stages.ledger import Ledger


def count_in_forks(search: Search, ledger: Ledger, incumbent: Incumbent) -> Iterator[None]:
    """Yield after each solution, unless the count is silent."""
    plan = search.plan
    node_limit = None if plan.node_limit is None else plan.jobs * plan.node_limit
    count = SplitCount(Searcher(search), ledger, incumbent, node_limit)
    yield from count.begin_alone()
    if count.goes_on():
        from cspsolver.parallel.split.forks import forked_crew

        # The check of a solution takes longer than finding it, so the forks make that too.
        with forked_crew(count.coordinator.searcher, plan.jobs, incumbent.check) as crew:
            yield from count.share_with(crew, crew_checks=True)
    count.close(search)


class SplitCount:
    def __init__(self, searcher: Searcher, ledger: Ledger, incumbent: Incumbent, node_limit: int | None) -> None:
        self.ledger, self.incumbent = ledger, incumbent
        self.listing = searcher.listing
        self.coordinator = Coordinator(searcher, Subproblem(), self._take, lambda: None, node_limit)
        self.unlisted: deque[tuple[list[int], bool]] = deque()  # Each solution, and whether it has been checked.
        self.crew_checks = False

    def goes_on(self) -> bool:
        if self.coordinator.out_of_nodes():
            self.ledger.monitor.stop("node")
        return not (self.coordinator.finished() or self._must_stop())

    def begin_alone(self) -> Iterator[None]:
        """A small count needs no workers, and a large one gives the heuristic something to split by."""
        while self.goes_on() and self.coordinator.work < tuning.WORK_BEFORE_SPLITTING:
            self.coordinator.search_here(tuning.WORK_BEFORE_SPLITTING)
            yield from self._list()

    def share_with(self, crew: Crew, crew_checks: bool = False) -> Iterator[None]:
        """With `crew_checks`, the workers have put their solutions to the model."""
        coordinator = self.coordinator
        self.crew_checks = crew_checks
        while self.goes_on():
            is_alone = not crew.size() and bool(coordinator.waiting)
            coordinator.step(crew, 0 if is_alone else tuning.SPLIT_PATIENCE)
            if is_alone:
                coordinator.search_here(tuning.WORK_BEFORE_SPLITTING)
            yield from self._list()

    def close(self, search: Search) -> None:
        """The search is complete if every solution was found and passed on."""
        note_split(self.coordinator, self.ledger)
        if self.coordinator.finished() and not self.unlisted:
            search.accept_proof()

    def _must_stop(self) -> bool:
        return self.incumbent.suffices() or self.ledger.should_halt()

    def _take(self, report: Report, from_crew: bool) -> None:
        self.ledger.count_search(report.nodes, report.conflicts)
        if self.listing:
            self.unlisted.extend((values, from_crew and self.crew_checks) for values in report.solutions)
        elif report.found:
            self.incumbent.record_count(report.solutions[0], report.found)

    def _list(self) -> Iterator[None]:
        # A node limit is met only after this, so it loses no solution that was found.
        while self.unlisted and not self._must_stop():
            values, checked = self.unlisted.popleft()
            self.incumbent.record(values, checked=checked)
            yield


def note_split(coordinator: Coordinator, ledger: Ledger) -> None:
    if coordinator.subproblems > 1:
        ledger.note(f"split into subproblems {coordinator.subproblems}")
    if coordinator.losses:
        ledger.note(f"subproblems taken back from lost workers {coordinator.losses}")
