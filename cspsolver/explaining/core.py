"""The public result of `explain`, and the work from a file to it."""

import os
from dataclasses import dataclass, field
from typing import NamedTuple

from cspsolver.errors import CspError, LimitReached
from cspsolver.explaining.deciding import Decider
from cspsolver.explaining.members import Member, members_of, with_declarations
from cspsolver.explaining.shrinking import Shrinker
from cspsolver.model.instance import Instance, count_members
from cspsolver.options import Options
from cspsolver.result import SATISFIABLE, UNKNOWN, UNSATISFIABLE, Solution
from cspsolver.stages.reading import read_source
from cspsolver.system.monitor import Monitor
from cspsolver.system.targets import Target
from cspsolver.xcsp.describe import describe
from cspsolver.xcsp.writer import text_pieces


class CoreConstraint(NamedTuple):
    """Public. One constraint of a core. docs/explaining.md defines the fields."""

    line: int
    id: str | None
    note: str | None
    kind: str
    text: str
    variables: list[str]


@dataclass
class Core:
    """Public. The fields are those of `cspsolve explain --format json`, which docs/explaining.md defines."""

    instance: str
    status: str = UNKNOWN
    minimal: bool = False
    constraints: list[CoreConstraint] = field(default_factory=list)
    total: int = 0  # How many constraints the instance has.
    solution: Solution | None = None
    limit: str | None = None
    notes: list[str] = field(default_factory=list)
    cpu: float = 0.0
    wall: float = 0.0
    _part: Instance | None = field(default=None, repr=False, compare=False)

    def as_instance(self) -> Instance:
        """The core as an instance, which `solve` and `explain` take."""
        if self._part is None:
            raise CspError(f"there is no core, since the status is {self.status}")
        return self._part

    def write(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Write the core as "XCSP3" or "XCSP 2.1"; by default, in the format that it was read from."""
        part = self.as_instance()
        Target(path, "explain", [self.instance], self.notes.append).write_instance(
            text_pieces(part, format or part.format)
        )


class Explainer:
    """`explain` does the work. Meanwhile, the attributes tell how far it is."""

    def __init__(self, source: str | Instance, options: Options) -> None:
        self.source = source
        self.options = options
        self.monitor = Monitor(options.timeout, options.memory_limit, options.cpu_timeout)
        self.result = Core(source if isinstance(source, str) else source.name)
        self.instance: Instance | None = None  # Once it is read.
        self.shrinker: Shrinker | None = None  # Once it is proved to have no solution.

    def explain(self) -> Core:
        monitor = self.monitor
        try:
            self.instance = read_source(self.source, monitor, self.result.notes.append)
            self._search(self.instance)
        except LimitReached:
            monitor.stop("time")
        except MemoryError:
            monitor.stop("memory")
        except KeyboardInterrupt as interrupt:
            monitor.stop("signal")
            vars(interrupt)["result"] = self._finish()
            raise
        return self._finish()

    def _finish(self) -> Core:
        result, monitor = self.result, self.monitor
        if self.instance and result.status == UNSATISFIABLE:
            self._report(self.instance)
        result.limit = None if result.minimal or result.status == SATISFIABLE else monitor.reason
        result.cpu, result.wall = monitor.cpu(), monitor.wall()
        return result

    def _search(self, instance: Instance) -> None:
        result = self.result
        result.total = count_members(instance)
        if instance.objective:
            result.notes.append("the objective is ignored")
        decider = Decider(instance, self.options, self.monitor)
        if empty := next((x for x in instance.variables if not x.domain.size), None):
            result.notes.append(f"no constraint is at fault: the domain of {empty.name} is empty")
            self.shrinker, result.status = Shrinker([], decider), UNSATISFIABLE
            return
        solution = decider.solve_whole()
        if solution is not None:
            result.status = SATISFIABLE
            result.solution = {x.name: instance.shown(x, v) for x, v in solution.items()}
            return
        self.shrinker = Shrinker(members_of(instance, self.monitor.tick), decider)
        result.status = UNSATISFIABLE
        self.shrinker.shrink()

    def _report(self, instance: Instance) -> None:
        assert self.shrinker
        result, core = self.result, sorted(self.shrinker.core, key=lambda member: member.constraint.line)
        result.minimal = self.shrinker.needed.issuperset(core)
        result.constraints = [_listed(member, instance) for member in core]
        result._part = with_declarations(instance, core)


def _listed(member: Member, instance: Instance) -> CoreConstraint:
    constraint, names = member.constraint, [x.name for x in member.scope]
    return CoreConstraint(constraint.line, *member.label, constraint.kind, describe(constraint, instance), names)
