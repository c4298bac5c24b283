"""Whether some constraints have a solution, by solving them as an instance of their own, with all that `auto` has."""

import gc
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cspsolver.errors import InternalError
from cspsolver.explaining import tuning
from cspsolver.explaining.members import Member, part_of, variables_in
from cspsolver.model.expression import Var
from cspsolver.model.instance import Instance
from cspsolver.network.network import Network
from cspsolver.options import Options
from cspsolver.run.pipeline import Run
from cspsolver.stages.checking import PLEASE_REPORT
from cspsolver.system.monitor import Monitor


class Answer(NamedTuple):
    """It has a solution or a core, or neither if the work ran out."""

    solution: dict[Var, int] | None = None
    core: Sequence[Member] | None = None  # Those of the constraints that are enough to leave no solution.


UNDECIDED = Answer()


class Decider:
    """A limit of the user's raises LimitReached or MemoryError."""

    def __init__(self, instance: Instance, options: Options, monitor: Monitor) -> None:
        self.instance = instance
        self.options = options
        self.monitor = monitor
        self.failures: dict[Var, int] = {}  # By variable: those around it, in the last proof that met any.
        self.work = 0  # That of the last question.
        self._uncollected = 0  # Bytes.

    def solve_whole(self) -> dict[Var, int] | None:
        """A solution of the whole instance, or None once it is proved that there is none."""
        solution, refuted = self._solve(replace(self.instance, objective=None), self.instance.variables, None)
        if solution is None and not refuted:
            raise InternalError(f"search ended with no answer and at no limit; {PLEASE_REPORT}")
        return solution

    def decide(self, members: Sequence[Member], work: int) -> Answer:
        variables = variables_in(members)
        solution, refuted = self._solve(part_of(self.instance, members, variables), variables, work)
        return Answer(solution, members if refuted else None)

    def _solve(self, part: Instance, variables: Sequence[Var], work: int | None) -> tuple[dict[Var, int] | None, bool]:
        self._collect()
        run = Run(part, self.options, self.monitor)
        run.needs_network = True
        run.prepare()
        if run.prepared:
            net = run.built.problem.net
            if work is not None:
                end = net.limits.work + work
                run.ledger.halt_also_when(lambda: net.limits.work >= end)
            for _ in run.search(each=False):
                pass
            self.work = net.limits.work
            self.discard(net)
            if run.incumbent.values is not None:
                return dict(zip(variables, run.incumbent.checked_values())), False
            if run.result.complete:
                if run.main_search and run.main_search.state.failures:
                    self.failures = {x: net.failures_around(index) for index, x in enumerate(variables)}
                return None, True
        self.monitor.tick()
        return None, False

    def discard(self, net: Network) -> None:
        """Note a network that is done with. Python's collector is not told of its memory, so it would come too late."""
        self._uncollected += net.d.arena.size

    def _collect(self) -> None:
        if self._uncollected > tuning.DISCARDED_BYTES:
            self._uncollected = 0
            gc.collect()
