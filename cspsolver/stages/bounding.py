"""The best proved bound on the objective, the steps by which it and the cost close in, and `--gap`.

Search proves a bound by narrowing the objective's variable at the root, so the bound is read there, whatever branch
search is on. But the root keeps only what could beat the incumbent. With a cost of 40 in hand and a root domain of
45..50, the optimum is 40. So when minimising, the bound is the lesser of the root's minimum and the cost.

That holds only if the incumbent is as good as every solution that the root has been narrowed for. With several jobs,
the workers' solutions must therefore be taken in between reading a bound and believing it.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from cspsolver.network.objective import Objective
from cspsolver.result import Result, Step, gap_between
from cspsolver.search.problem import Problem
from cspsolver.search.search import WORKER, Search
from cspsolver.sense import Sense
from cspsolver.stages import tuning
from cspsolver.system.monitor import Monitor

PREPROCESSING, START = "pre", "start"  # Who makes a step, apart from the methods of search and the workers.

# It hears of each step, of the conflicts so far, and of the method that made the step.
OnStep = Callable[[Step, int, str], None]


class Bounds:
    """It keeps `bound` and `steps` of the result up to date. With no objective, it does nothing."""

    def __init__(self, gap: float | None, monitor: Monitor, result: Result, on_step: OnStep) -> None:
        self.monitor = monitor
        self.result = result
        self.on_step = on_step
        self.wanted_gap = None
        if gap is not None:
            from fractions import Fraction

            self.wanted_gap = Fraction(str(gap))  # The user means 0.3, and not the binary number just below it.
        self.close_enough = False  # Whether the gap is as small as was asked for.
        self.objective: Objective | None = None  # That of the network, once there is one.
        self.search: Search | None = None
        self.hear_workers: Callable[[], int | None] = lambda: None
        self.process = os.getpid()

    def watch(self, problem: Problem) -> None:
        """Once there is a network. Until then, only the cost can move."""
        self.objective, self.d, self.limits = problem.objective, problem.net.d, problem.net.limits
        self.next_look = self.limits.work + tuning.BOUND_LOOK_WORK

    def follow(self, search: Search) -> None:
        """From now on, steps are those of the methods of this search."""
        self.search = search

    @contextmanager
    def hearing(self, workers_bound: Callable[[], int | None]) -> Iterator[None]:
        """`workers_bound` gives their best bound, after taking in every solution that they have sent.

        It is not asked after the block, since a worker's last bound may rest on a solution that it sent too late.
        """
        alone, self.hear_workers = self.hear_workers, workers_bound
        try:
            yield
        finally:
            self.hear_workers = alone

    def poll(self) -> bool:
        """For the limits to call. True once search may stop."""
        if self.limits.work >= self.next_look and os.getpid() == self.process:  # Preprocessing may have forked.
            self.look()
        return self.close_enough

    def look(self) -> None:
        """Read the bound from the root. Never call it after memory ran out, since the trail may then be broken."""
        if not (objective := self.objective):
            return
        self.next_look = self.limits.work + tuning.BOUND_LOOK_WORK
        own, theirs = objective.root_bound(self.d), self.hear_workers()
        self._offer(objective.sense, own)
        if theirs is not None:
            self._offer(objective.sense, theirs, WORKER)

    def _offer(self, sense: Sense, root_bound: int, method: str | None = None) -> None:
        result = self.result
        result.bound = sense.worse_of(sense.better_of(root_bound, result.objective), result.bound)
        self.note_step(method)

    def has_met_the_cost(self) -> bool:
        """That is a proof."""
        return self.result.objective is not None and self.result.bound == self.result.objective

    def close(self) -> None:
        """At the end of a run. A proof closes the gap."""
        result = self.result
        if result.complete:
            result.bound = result.objective
            if result.objective is not None:
                self.note_step()

    def note_step(self, method: str | None = None) -> None:
        """Call it when the cost or the bound may have moved. By default, the method at work moved it."""
        result, search = self.result, self.search
        cost, bound = result.objective, result.bound
        if result.steps and (result.steps[-1].cost, result.steps[-1].bound) == (cost, bound):
            return
        if self.wanted_gap is not None and cost is not None and bound is not None:
            self.close_enough = gap_between(cost, bound) <= self.wanted_gap
        step = Step(self.monitor.wall(), cost, bound)
        add_step(result.steps, step)
        if search:
            self.on_step(step, search.state.failures, method or search.method)
        else:
            self.on_step(step, 0, method or PREPROCESSING)


def add_step(steps: list[Step], step: Step) -> None:
    """Keep the list short: of steps that come close together only the last stays, and the first solution."""
    if len(steps) > 1:
        before, last = steps[-2:]
        is_first_solution = before.cost is None and last.cost is not None
        if step.time < before.time * tuning.STEP_SPACING + tuning.SHORTEST_STEP and not is_first_solution:
            steps.pop()
    steps.append(step)
