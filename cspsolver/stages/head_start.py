"""A head start for local search: on a large model it comes before the network, which takes long to build.

So a first solution takes about as long as reading does, and a model with no objective may need no network at all.
What local search may spend is measured against an estimate of what building will cost.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

from cspsolver.model.generic import Extension
from cspsolver.model.instance import Instance, count_members
from cspsolver.stages import tuning
from cspsolver.stages.checking import Incumbent
from cspsolver.system.monitor import Monitor

if TYPE_CHECKING:
    from cspsolver.local.solver import LocalSolver

LOCAL_SEARCH = "local-search"  # Its name in the search log.


def building_work(instance: Instance, tick: Callable[[], None]) -> int:
    """A rough estimate for the network."""
    objective = instance.objective
    items = len(instance.variables) + count_members(instance)
    if objective is None:  # Where size comes from tables and global constraints, local search seldom has it easy.
        return tuning.BUILDING_WORK_PER_ITEM * items
    from cspsolver.model.decompose import decomposed_size  # It imports every kind of constraint.

    values = sum([min(x.domain.size, tuning.MOST_COUNTED_VALUES) for x in instance.variables])
    for constraint in instance.constraints:
        values += decomposed_size(constraint)
        tick()
    cells = sum(table.rows.size for table in {c.table for c in instance.constraints if isinstance(c, Extension)})
    work = tuning.BUILDING_WORK_PER_ITEM * (items + len(objective.terms))
    return work + tuning.BUILDING_WORK_PER_VALUE * values + tuning.BUILDING_WORK_PER_CELL * cells


class HeadStart:
    def __init__(self, instance: Instance, seed: int, monitor: Monitor, incumbent: Incumbent) -> None:
        self.instance, self.seed, self.monitor, self.incumbent = instance, seed, monitor, incumbent
        self.walker: LocalSolver | None = None  # With an objective, search goes on with it.
        self.has_solved = False

    def run(self) -> None:
        """Do nothing if the model is small."""
        estimate = building_work(self.instance, self.monitor.tick)
        objective = self.instance.objective
        if estimate < (tuning.HEAD_START_FROM if objective else tuning.SATISFYING_HEAD_START_FROM):
            return
        from cspsolver.local.solver import LocalSolver

        walker = LocalSolver(self.instance, self.seed, self.monitor.spare_memory)
        if self.incumbent.values is not None and self.incumbent.result.objective is not None:
            walker.offer(self.incumbent.result.objective, self.incumbent.values)
        while walker.suitable and not walker.ready and not self.incumbent.suffices():
            self._take_slice(walker, tuning.HEAD_START_SLICE)
        patience = min(tuning.HEAD_START_PATIENCE * estimate, tuning.LONGEST_HEAD_START_PATIENCE)
        self._improve(
            walker, patience, walker.work + min(tuning.HEAD_START_LENGTH * estimate, tuning.LONGEST_HEAD_START)
        )
        self.walker = walker if objective else None

    def go_on_alone(self) -> None:
        """When there can be no network."""
        assert self.walker is not None
        self._improve(self.walker, tuning.PATIENCE_ALONE, float("inf"))

    def _improve(self, walker: "LocalSolver", patience: float, end: float) -> None:
        """Until it has gone for `patience` with no notably better solution, or longer if the last took long to find."""
        started = improved_at = walker.work
        cost = self.incumbent.result.objective
        while walker.suitable and not self.incumbent.suffices():
            last = min(end, improved_at + max(patience, tuning.HEAD_START_PERSISTENCE * (improved_at - started)))
            if walker.work >= last:
                return
            self._take_slice(walker, min(last - walker.work, tuning.HEAD_START_SLICE))
            best = self.incumbent.result.objective
            if best is not None and (cost is None or abs(best - cost) > tuning.NOTABLE_IMPROVEMENT * abs(cost)):
                cost, improved_at = best, walker.work

    def _take_slice(self, walker: "LocalSolver", work: float) -> None:
        values = walker.run(work, self.monitor.expired)
        if values is not None and self.incumbent.record(values, LOCAL_SEARCH):
            self.has_solved = True
        if not self.incumbent.suffices():
            self.monitor.tick()
