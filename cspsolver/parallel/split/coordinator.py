"""The open subproblems of one search, and handing them to workers.

Embarrassingly parallel search makes many more subproblems than workers, so that their uneven sizes even out. Here
that goes on throughout. A worker has a subproblem for a slice of work, and hands back what is left. Whenever too few
are waiting, the largest is cut in two. So one that runs long is split again, and all workers end within a slice.

Messages limit how fine it pays to cut. With work W left and a cost c for each message, pieces of size s take about
s + c W / s on any number of workers. That is least when s is the square root of c W, so smaller pieces stay whole.
"""

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import Protocol

from cspsolver.parallel import tuning
from cspsolver.parallel.split.searcher import Report, Request, Searcher
from cspsolver.parallel.split.subproblem import Subproblem
from cspsolver.search.state import NO_NODE_LIMIT

Reply = tuple[Request, Report | None]  # None if the worker was lost.


class Crew(Protocol):
    """Workers. Each request that is sent gets at most one reply."""

    message_work: int  # The work that could be done in the time that handing out one request takes.

    def size(self) -> int:
        """How many workers there are now."""

    def room(self) -> int:
        """How many more requests they can take now."""

    def send(self, request: Request) -> None: ...

    def receive(self, patience: float) -> list[Reply]:
        """The replies that have come. If there is none, wait up to so many seconds for one."""


class Coordinator:
    def __init__(
        self,
        searcher: Searcher,
        root: Subproblem,
        on_report: Callable[[Report, bool], None],
        best_cost: Callable[[], int | None],
        node_limit: int | None = None,
    ) -> None:
        """`searcher` works in this process.

        `on_report` is also told whether the report is the crew's. It must take in a solution for `best_cost` to know.
        """
        self.searcher = searcher
        self.on_report = on_report
        self.best_cost = best_cost
        self.waiting: list[tuple[float, float, int, Subproblem]] = []  # A heap, with the largest first.
        self.arrivals = count()
        self.sent: dict[int, Request] = {}  # By `id`, those that await a reply.
        self.spare_nodes = NO_NODE_LIMIT if node_limit is None else node_limit  # Not used, and not promised to a slice.
        self.first_share = self.open_share = root.share()
        self.work = 0  # That of all reports.
        self.subproblems = 1
        self.losses = 0
        self._add(root)

    def finished(self) -> bool:
        """Whether the whole space has been searched."""
        return not self.waiting and not self.sent

    def out_of_nodes(self) -> bool:
        return self.spare_nodes <= 0 and not self.sent and not self.finished()

    def work_left(self) -> float:
        """An estimate, from the share of the tree that the work so far has closed."""
        closed = self.first_share - self.open_share
        return self.work * max(self.open_share, 0.0) / closed if closed > 0 else math.inf

    def step(self, crew: Crew, patience: float) -> None:
        """Take in the replies, waiting up to so many seconds for one if there is nothing to send, and send more."""
        for request, report in crew.receive(0 if self._can_send(crew) else patience):
            self._take_reply(request, report, from_crew=True)
        if not self._can_send(crew):
            return
        workers = max(1, crew.size())
        self._split(crew, workers)
        # Short slices spread the work quickly and end evenly, and long ones need fewer messages.
        shortest = crew.message_work * max(tuning.MESSAGES_PER_SLICE, tuning.MESSAGES_PER_WORKER * workers)
        work = max(shortest, min(tuning.LONGEST_SLICE, int(tuning.SLICE_SHARE * self.work / workers)))
        while self._can_send(crew):
            crew.send(self._request(work, workers))

    def search_here(self, work: int) -> None:
        """Search a slice of the largest subproblem in this process."""
        if self.waiting and self.spare_nodes > 0:
            request = self._request(work, workers=1)
            self._take_reply(request, self.searcher.search(request), from_crew=False)

    def recall(self) -> None:
        """The crew has been dismissed, so what it held is open again."""
        for request in list(self.sent.values()):
            self._take_back(request)
            self._add(request.subproblem)

    def _can_send(self, crew: Crew) -> bool:
        return bool(self.waiting) and self.spare_nodes > 0 and crew.room() > 0

    def _split(self, crew: Crew, workers: int) -> None:
        """Cut the largest subproblems until enough wait. Workers may be idle meanwhile, so the steps are limited."""
        wanted = tuning.SUBPROBLEMS_PER_WORKER * workers
        best_size = math.sqrt(crew.message_work * self.work_left())
        for _ in range(tuning.SPLITTING_STEPS * (crew.room() + workers)):
            if not self.waiting:
                return
            largest = self.waiting[0][-1]
            # A cut is uneven. If one side kept most of the tree, the others would end early and wait for its slice.
            if len(self.waiting) >= wanted and largest.share() * wanted <= self.open_share:
                return
            if largest.work_left() < best_size < math.inf:
                return
            if largest.branch:
                heapq.heappop(self.waiting)
                for side in largest.cut():
                    self._add(side)
                self.subproblems += 1
            elif largest.effort <= tuning.MOST_SPLITTING_EFFORT:
                self.search_here(tuning.SPLITTING_WORK)  # It has no decision to cut at yet.
            else:
                return

    def _add(self, subproblem: Subproblem) -> None:
        heapq.heappush(self.waiting, (-subproblem.work_left(), -subproblem.share(), next(self.arrivals), subproblem))

    def _request(self, work: int, workers: int) -> Request:
        nodes = max(1, self.spare_nodes // (workers + 1))
        self.spare_nodes -= nodes
        request = Request(heapq.heappop(self.waiting)[-1], work, nodes, self.best_cost())
        self.sent[id(request)] = request
        return request

    def _take_back(self, request: Request) -> None:
        del self.sent[id(request)]
        self.spare_nodes += request.nodes

    def _take_reply(self, request: Request, report: Report | None, from_crew: bool) -> None:
        if report is None:
            self.losses += 1
            self._add(request.subproblem)
        else:
            self.on_report(report, from_crew)  # First, so that the subproblem stays open if this raises.
            self.spare_nodes -= report.nodes
            self.work += report.work
            share, rest = request.subproblem.share(), report.rest
            self.open_share -= share
            if rest is not None:
                self.open_share += rest.share()
                is_sample = request.work > tuning.SPLITTING_WORK  # A few nodes say nothing of the density.
                self._add(rest.measured(share, report.work) if is_sample else rest)
        self._take_back(request)
