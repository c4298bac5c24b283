"""`--all-optimal`: one run proves the optimum, and a second counts the solutions of that cost.

The first network cannot serve the second, since it has lost the solutions that were no better than the incumbent, and
perhaps their symmetric twins.
"""

from collections.abc import Iterator
from dataclasses import replace

from cspsolver.errors import InternalError
from cspsolver.model.constraint import Condition, Constraint
from cspsolver.model.expression import Call
from cspsolver.model.generic import Intension
from cspsolver.model.instance import Instance, Objective
from cspsolver.options import Options
from cspsolver.result import OPTIMUM, SATISFIABLE, UNSATISFIABLE, Result, Step
from cspsolver.run.pipeline import Run
from cspsolver.stages.bounding import PREPROCESSING
from cspsolver.stages.checking import PLEASE_REPORT

EXTREMA = {"minimum": "min", "maximum": "max"}
RELAXATION = "lp"  # Its name among the methods of `auto`.


def costs_exactly(objective: Objective, cost: int) -> Constraint:
    from cspsolver.model.connection import Extremum  # Every run imports this module, and few need these.
    from cspsolver.model.counting import NValues, Sum

    equal, line = Condition("eq", cost), objective.line
    if objective.aggregate == "sum":
        return Sum(objective.terms, objective.coeffs, equal, line=line)
    terms = tuple(term if c == 1 else Call("mul", c, term) for c, term in zip(objective.coeffs, objective.terms))
    if objective.aggregate == "nValues":
        return NValues(terms, (), equal, line=line)
    if objective.aggregate == "product":
        return Intension(equal.on(Call("mul", *terms)), line=line)
    return Extremum(EXTREMA[objective.aggregate], terms, equal, line=line)


class AllOptimal(Run):
    def __init__(self, source: str | Instance, options: Options) -> None:
        super().__init__(source, options)
        self.bound_by: dict[int | None, str] = {}  # For each bound, the method that proved it.
        self.has_optimised = False  # Whether the first run is over.

    def _note_step(self, step: Step, conflicts: int, method: str) -> None:
        self.bound_by.setdefault(step.bound, method)
        self.on_step(step, conflicts, method)

    def search(self, each: bool) -> Iterator[None]:
        if self.prepared:
            self.bound_by[self.result.bound] = PREPROCESSING
            self.bounds.on_step = self._note_step
        for _ in super().search(each=False):
            pass
        result = super().finish()
        self.has_optimised = True
        if result.status == UNSATISFIABLE:
            result.counted = True
        elif result.status == OPTIMUM or (result.status == SATISFIABLE and not self.instance.objective):
            yield from self._count(each)
        elif result.status == SATISFIABLE:
            self.note("the optimum was not proved, so its solutions are not listed")

    def _count(self, each: bool) -> Iterator[None]:
        result = self.result
        counting = Run(self._optimal_only(), self._counting_options(), self.monitor)
        counting.prepare()
        for _ in counting.search(each):
            self.main_search, self.incumbent = counting.main_search, counting.incumbent
            yield
        counted = counting.finish()
        if counted.status == UNSATISFIABLE:
            raise InternalError(f"no solution has the optimal cost; {PLEASE_REPORT}")
        if counted.solution is not None:
            self.incumbent, result.solution = counting.incumbent, counted.solution
        elif each:  # A limit came first, but the first run knows one.
            yield
        result.counted, result.solutions = True, max(1, counted.solutions)
        result.complete, result.limit = counted.complete, counted.limit
        result.nodes += counted.nodes
        result.conflicts += counted.conflicts
        result.pcpu += counted.pcpu
        for note in counted.notes:
            self.note(note)

    def _optimal_only(self) -> Instance:
        instance, cost = self.instance, self.result.objective
        if instance.objective is None or cost is None:
            self.note("there is no objective, so every solution is optimal")
            return instance
        constraints = [*instance.constraints, costs_exactly(instance.objective, cost)]
        return replace(instance, constraints=constraints, objective=None)

    def _counting_options(self) -> Options:
        options = replace(self.options, all_optimal=False, count=True, symmetry=None, start=None)
        if options.node_limit is not None:
            options = replace(options, node_limit=max(0, options.node_limit - self.result.nodes))
        if self.plan.named_heuristic is None and options.learn is None and self.instance.objective:
            options = replace(options, learn=True)  # Solutions are few, so most of the work is proof.
        if options.lp is None and RELAXATION in self.bound_by.values():
            options = replace(options, lp=True)  # What proved the optimum is needed to prove that the list is whole.
        return options

    def finish(self) -> Result:
        if not self.has_optimised:
            return super().finish()
        if self.result.status in (OPTIMUM, SATISFIABLE) and not self.result.counted:  # Ctrl-C came while counting.
            self.result.complete, self.result.limit = False, self.monitor.reason
        return self.measured()


def new_run(source: str | Instance, options: Options) -> Run:
    return AllOptimal(source, options) if options.all_optimal else Run(source, options)
