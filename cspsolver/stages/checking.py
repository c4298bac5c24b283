"""Keeping the best solution, and checking it against the model before anyone sees it.

The check uses each constraint's plain `holds`, and none of the propagators, so a fault in those cannot print a wrong
solution. It is made only when the solution is asked for, since an optimisation may pass through thousands.
"""

from collections.abc import Callable

from cspsolver.errors import InternalError
from cspsolver.model.instance import Instance
from cspsolver.result import Result, Solution
from cspsolver.stages.bounding import Bounds

PLEASE_REPORT = "please report this instance"


class Incumbent:
    """The best solution so far, or the last one when counting.

    It keeps `objective`, `solutions` and `complete` of the result.
    """

    def __init__(
        self,
        instance: Instance,
        counting: bool,
        result: Result,
        on_cost: Callable[[int], None],
        bounds: Bounds,
        most_counted: int | None,
    ) -> None:
        self.instance = instance
        self.counting = counting
        self.objective = None if counting else instance.objective
        self.result = result
        result.minimize = self.objective.minimize if self.objective else None
        self.on_cost = on_cost
        self.bounds = bounds
        self.values: list[int] | None = None  # By declared variable.
        self.checked = False
        self.most_counted = most_counted  # The limit of `--solutions`.

    def suffices(self) -> bool:
        """Whether there is a solution, and no better or further one is wanted."""
        if self.counting:
            return self.most_counted is not None and self.result.solutions >= self.most_counted
        return self.values is not None and not self.objective

    def record(self, values: list[int], method: str | None = None, checked: bool = False) -> bool:
        """Take a solution of the network, unless one as good is known. True if it was taken.

        `method` says who found it, if that was not the method at work. `checked` says that a worker has checked it.
        """
        if self.suffices():
            return False
        result, cost = self.result, None
        if self.objective:
            # A lucky solution of SAC3 lists only the declared variables, so its cost may have to be computed.
            holder, best = self.bounds.objective, result.objective
            cost = values[holder.x] if holder and holder.x < len(values) else self.objective.value(values)
            if not self.objective.sense.is_better(cost, best):
                return False
        # Python raises KeyboardInterrupt only at calls and loops, so it cannot come between a solution and its cost.
        self.values, self.checked, result.objective = values[: len(self.instance.variables)], checked, cost
        result.solutions += 1
        if cost is not None:
            self.on_cost(cost)
            self.bounds.note_step(method)
        return True

    def record_count(self, values: list[int], count: int) -> None:
        """Take so many solutions that were only counted, of which this is one."""
        if self.record(values):
            self.result.solutions += count - 1

    def conclude(self) -> None:
        """It is proved that no solution is left, or none better."""
        self.result.complete = True

    def checked_values(self) -> list[int]:
        """The solution by variable, once the model has accepted it."""
        assert self.values is not None
        if not self.checked:
            self.check(self.values)
            self.checked = True
        return self.values

    def solution(self) -> Solution:
        """The checked solution by name."""
        shown, pairs = self.instance.shown, zip(self.instance.variables, self.checked_values())
        return {x.name: shown(x, value) for x, value in pairs}

    def check(self, values: list[int]) -> None:
        instance = self.instance
        if any(value not in x.domain for x, value in zip(instance.variables, values)):
            raise InternalError(f"the solver found a value outside its domain; {PLEASE_REPORT}")
        if violated := instance.first_violated(values):
            raise InternalError(f"a solution breaks this <{violated.kind}>; {PLEASE_REPORT}", violated.line)
        if instance.objective and self.result.objective not in (None, instance.objective.value(values)):
            raise InternalError(f"a solution does not have the cost claimed; {PLEASE_REPORT}")
