"""MAC on one subproblem, for a slice of work. The report says what was found, and what is left.

A report rests on its request alone, so a request may be repeated, here or elsewhere, if its report is lost.
"""

import time
from itertools import takewhile
from typing import NamedTuple

from cspsolver.parallel import tuning
from cspsolver.parallel.split.subproblem import Subproblem, after_leaf
from cspsolver.search.branching.heuristic import Heuristic
from cspsolver.search.branching.values import LEANING
from cspsolver.search.loops.mac import EXHAUSTED, NO_CUTOFF, SOLUTION, Mac
from cspsolver.search.search import Search
from cspsolver.search.state import State


class Request(NamedTuple):
    subproblem: Subproblem
    work: int
    nodes: int  # The most that it may take.
    cost: int | None  # That of the best solution known.


class Report(NamedTuple):
    rest: Subproblem | None  # What is still open.
    solutions: list[list[int]]  # When listing, all that were found. Otherwise the last or the best, if there is one.
    found: int  # How many solutions.
    nodes: int
    conflicts: int
    work: int
    seconds: float  # Of CPU time.


class Searcher:
    def __init__(self, search: Search, heuristic: Heuristic | None = None, portable: bool = False) -> None:
        """It searches the network of `search` with a MAC of its own, from the root and back to it.

        With no `heuristic`, it orders variables and values as the plan says. With `portable`, its reports speak
        only of declared variables, and so mean the same on a network that was built elsewhere.
        """
        problem, plan = search.problem, search.plan
        self.problem, self.limits = problem, search.limits
        self.counting = plan.counts
        self.listing = plan.counts and not plan.counts_silently
        self.state = State(problem.net, problem.objective, search.values)
        self.mac = Mac(self.state, search.auxiliary)
        self.mac.last_conflict = plan.last_conflict
        self.heuristic = heuristic or _set_up(search)
        # Auxiliary variables can have several values in one solution. A count that was split on one would find the
        # solution on both sides.
        self.declared_only = portable or plan.counts
        self.solution_length = problem.declared if self.declared_only else len(problem.tiers)

    def search(self, request: Request) -> Report:
        """If the limits halt for a reason of their own, the report is still true. The caller must look at them."""
        mac, state, limits = self.mac, self.state, self.limits
        started, work = time.process_time(), limits.work
        nodes, conflicts, count = state.nodes, state.failures, state.solutions
        state.allow_nodes(request.nodes)
        if request.cost is not None:
            state.improve_on(request.cost)
        mac.use(self.heuristic)
        solutions: list[list[int]] = []
        rest = self._go_on(request, solutions)
        limits.resume()  # If memory ran out, this raises, and nothing is reported.
        mac.restart(record=False)
        if self._has_news(request, count):
            solutions.append(self._solution())
        spent = state.nodes - nodes, state.failures - conflicts, limits.work - work, time.process_time() - started
        return Report(rest, solutions, state.solutions - count, *spent)

    def _go_on(self, request: Request, listed: list[list[int]]) -> Subproblem | None:
        mac, limits, subproblem = self.mac, self.limits, request.subproblem
        limits.resume()
        start = limits.work
        if not mac.assume(subproblem.assumed):
            return subproblem if limits.halted else None
        mac.replay_branch(subproblem.branch)
        if limits.halted:
            return subproblem
        # Coming back to the branch must not take most of the time.
        limits.resume(max(request.work, limits.work - start, 1) * subproblem.effort)
        while (status := mac.run(NO_CUTOFF, self.counting and not self.listing)) == SOLUTION:
            if self.listing:
                listed.append(self._solution())
                if len(listed) * self.solution_length >= tuning.MOST_REPORTED_VALUES:
                    break
            elif not self.problem.objective:
                break
        return None if status == EXHAUSTED else self._rest(subproblem)

    def _rest(self, subproblem: Subproblem) -> Subproblem | None:
        branch = self.mac.current_branch()
        if self.declared_only:
            branch = list(takewhile(lambda step: step.literal.x < self.problem.declared, branch))
        # The node where search stopped stays open, unless its solution has been counted.
        if self.counting and self.mac.is_at_solution():
            following = after_leaf(branch)
            return None if following is None else subproblem.moved_to(following)
        if tuple(branch) == subproblem.branch:
            return subproblem._replace(effort=2 * subproblem.effort)
        return subproblem.moved_to(branch)

    def _has_news(self, request: Request, count_before: int) -> bool:
        """Whether the last solution belongs in the report."""
        state, objective = self.state, self.problem.objective
        if not objective:
            return state.solutions > count_before and not self.listing
        # This MAC prunes by its own best solution, whose report may have been lost. So it is sent until it is known.
        return state.solutions > 0 and objective.sense.is_better(state.cost, request.cost)

    def _solution(self) -> list[int]:
        return self.state.last_solution()[: self.solution_length]


def _set_up(search: Search) -> Heuristic:
    """Order values as the plan says, and return the heuristic. `auto` gets the choices of its long run."""
    plan, values = search.plan, search.values
    search.order_values_as_planned()
    if plan.adapts_search:
        values.splitting = True
        if plan.values is None:
            values.order, values.saving = LEANING, search.problem.objective is not None
    return search.problem.heuristic(plan.heuristic)
