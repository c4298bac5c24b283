"""A cluster that exists only as a clock. The real coordinator drives it, and each subproblem is really searched.

A slice takes the CPU time that was measured for it, on whichever simulated worker is free first. The coordinator's own
CPU time is measured too, and passes on the same clock. What is assumed is in `Costs`, and that all workers are alike.
One searcher stands in for all of them, so they share the weights of their heuristic, as real ones do not.
"""

import heapq
import time
from itertools import count
from typing import NamedTuple

from cspsolver.model.instance import Instance
from cspsolver.options import Options
from cspsolver.parallel import tuning
from cspsolver.parallel.cluster.parcel import pack, unpack
from cspsolver.parallel.split.coordinator import Coordinator, Reply
from cspsolver.parallel.split.searcher import Report, Request, Searcher
from cspsolver.parallel.split.subproblem import Subproblem
from cspsolver.run.pipeline import Run


class Costs(NamedTuple):
    """In seconds."""

    start: float  # Before the first task begins: connecting, and building the network on the workers.
    task: float  # Of the scheduler, which handles one task at a time.
    delay: float  # Of a message, each way.


class Outcome(NamedTuple):
    seconds: float
    searching: float  # The sum over all slices.
    coordinating: float
    tasks: int
    solutions: int


class SimulatedCrew:
    def __init__(self, searcher: Searcher, workers: int, costs: Costs) -> None:
        self.searcher, self.costs = searcher, costs
        self.message_work = tuning.CLUSTER_MESSAGE_WORK
        self.free_at = [costs.start] * workers  # A heap.
        self.scheduler_free_at = costs.start
        self.due: list[tuple[float, int, Reply]] = []  # A heap, by the time at which the reply arrives.
        self.order = count()
        self.now = self.coordinating = self.searching = 0.0
        self.tasks = 0
        self.left_at = time.process_time()

    def size(self) -> int:
        return len(self.free_at)

    def room(self) -> int:
        return tuning.CLUSTER_BACKLOG * self.size() - len(self.due)

    def send(self, request: Request) -> None:
        self.catch_up()
        report = self.searcher.search(request)
        self.scheduler_free_at = max(self.scheduler_free_at, self.now) + self.costs.task
        end = max(self.free_at[0], self.scheduler_free_at + self.costs.delay) + report.seconds
        heapq.heapreplace(self.free_at, end)
        heapq.heappush(self.due, (end + self.costs.delay, next(self.order), (request, report)))
        self.searching += report.seconds
        self.tasks += 1
        self.left_at = time.process_time()

    def receive(self, patience: float) -> list[Reply]:
        self.catch_up()
        if patience and self.due:
            self.now = max(self.now, self.due[0][0])
        replies = []
        while self.due and self.due[0][0] <= self.now:
            replies.append(heapq.heappop(self.due)[-1])
        return replies

    def catch_up(self) -> None:
        """Move the clock on by what the coordinator has done since it last called."""
        spent = time.process_time() - self.left_at
        self.left_at += spent
        self.now += spent
        self.coordinating += spent


def simulate(instance: Instance, options: Options, workers: int, costs: Costs) -> Outcome:
    """Count the solutions, which for an instance that has none is to refute it."""
    run = Run(instance, options)
    run.prepare()
    parcel = pack(run.built, run.plan._replace(counts_silently=True))
    counts: list[int] = []

    def take(report: Report, from_crew: bool) -> None:
        counts.append(report.found)

    coordinator = Coordinator(unpack(parcel, run.monitor), Subproblem(), take, lambda: None)
    crew = SimulatedCrew(unpack(parcel, run.monitor), workers, costs)
    coordinator.search_here(tuning.WORK_BEFORE_SPLITTING)
    while not coordinator.finished():
        coordinator.step(crew, tuning.SPLIT_PATIENCE)
    crew.catch_up()
    return Outcome(crew.now, crew.searching, crew.coordinating, crew.tasks, sum(counts))
