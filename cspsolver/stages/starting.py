"""`--start`: beginning from a solution that the user gives, or from a hint.

A start that the model accepts goes straight to the incumbent. Any other is a hint. In both cases a short search then
keeps as many of its values as it can. That completes or repairs a hint, and for a solution it finds the values of the
auxiliary variables, which the methods that improve on a solution need. A start never removes a solution.
"""

import os
from collections.abc import Callable, Mapping
from typing import NamedTuple

from cspsolver.errors import InputError
from cspsolver.model.instance import Instance
from cspsolver.network.literal import UNBOUNDED
from cspsolver.options import Start
from cspsolver.search.branching.values import LEANING, Values
from cspsolver.search.loops.mac import SOLUTION, Mac
from cspsolver.search.problem import Problem
from cspsolver.search.search import Search
from cspsolver.search.state import State
from cspsolver.stages import tuning
from cspsolver.xcsp.solution import Claim, claim_by_names, read_solution, solution_text
from cspsolver.xcsp.verdict import judge


class Given(NamedTuple):
    values: dict[int, int]  # By the index of a declared variable. Each is in its domain.
    solution: list[int] | None  # If the model accepts them.


def read_start(start: Start, instance: Instance, note: Callable[[str], None]) -> Given:
    claim = _claim(start, instance)
    valid, verdict = judge(instance, Claim(claim.values))  # The cost that it states may be that of an earlier model.
    pairs = zip(instance.variables, claim.values)
    values = {x.index: value for x, value in pairs if value is not None and value in x.domain}
    if not valid:
        note(f"the start is only a hint: {verdict}")
        return Given(values, None)
    note("the start is a solution")
    return Given(values, [values.get(x.index, x.domain.min) for x in instance.variables])


def _claim(start: Start, instance: Instance) -> Claim:
    name = "the start" if isinstance(start, Mapping) or start == "-" else f"the start {os.fspath(start)}"
    try:
        if isinstance(start, Mapping):
            return claim_by_names(start, instance)
        return read_solution(solution_text(os.fspath(start)), instance)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None


class Dive:
    """A short search near the start, from the root and back to it."""

    def __init__(self, problem: Problem, given: Given, node_limit: int | None) -> None:
        self.problem = problem
        self.given = given
        # By variable of the network: the start, and then the last solution found. No domain holds UNBOUNDED.
        self.guide = [given.values.get(x, UNBOUNDED) for x in range(len(problem.tiers))]
        self.solved = False
        values = Values(problem.net, problem.leanings, problem.objective, 0)
        values.adopt(self.guide)
        values.order = LEANING
        values.saving = values.splitting = True
        self.state = State(problem.net, problem.objective, values, node_limit)
        self.mac = Mac(self.state, len(problem.tiers))
        self.mac.last_conflict = True

    def run(self, on_solution: Callable[[list[int]], object]) -> None:
        """First insist on the values that propagation lets stand. If that fails, only prefer them."""
        mac = self.mac
        mac.use(self.problem.heuristic("dom/wdeg"))
        mac.assume_saved(list(self.given.values), tuning.START_PATIENCE)
        self._search(on_solution)
        if not (self.solved or self.state.is_complete() or self.problem.net.limits.halted):
            self._search(on_solution)

    def _search(self, on_solution: Callable[[list[int]], object]) -> None:
        """With an objective, it goes on to better solutions, since a hint may leave many values open."""
        mac, state = self.mac, self.state
        cutoff = state.failures + tuning.START_FAILURES
        for _ in range(tuning.START_SOLUTIONS if self.problem.objective else 1):
            status = mac.run(cutoff - state.failures)
            self.problem.net.limits.reraise()
            if status != SOLUTION:
                break
            self.solved, self.guide = True, state.last_solution()
            on_solution(self.guide)
        mac.restart(record=False)

    def hand_over(self, search: Search) -> None:
        """Let the real search go on from here. With an objective, it takes saved values for a solution."""
        search.state.allow_nodes(search.state.node_limit - self.state.nodes)
        if self.solved or not self.problem.objective:
            search.values.adopt(self.guide)
