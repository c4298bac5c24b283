"""Keeping the best solution, and checking it against the model before anyone sees it.

The check uses each constraint's plain `holds`, and none of the propagators, so a fault in those cannot print a wrong
solution. It is made only when the solution is asked for, since an optimisation may pass through thousands.
"""

from collections.abc import Callable

from cspsolver.errors import InternalError
from cspsolver.model.instance import Instance
from cspsolver.result import Result, Solution
from cspsolver.run.bounding import Bounds

PLEASE_REPORT = "please report this instance"


class Incumbent:
    """The best solution so far, or the last one when counting. It keeps `objective` and `solutions` of the result."""

    def __init__(
        self, instance: Instance, counting: bool, result: Result, on_cost: Callable[[int], None], bounds: Bounds
    ) -> None:
        self.instance = instance
        self.cost_variable: int | None = None  # The variable of the network that holds the cost, once there is one.
        self.counting = counting
        self.objective = None if counting else instance.objective
        self.result = result
        self.on_cost = on_cost
        self.bounds = bounds
        self.values: list[int] | None = None  # By declared variable.
        self.checked = False
        self.most_counted: int | None = None  # The limit of `--solutions`.

    def suffices(self) -> bool:
        """Whether there is a solution, and no better or further one is wanted."""
        if self.counting:
            return self.most_counted is not None and self.result.solutions >= self.most_counted
        return self.values is not None and not self.objective

    def record(self, values: list[int], method: str | None = None) -> bool:
        """Take a solution of the network, unless one as good is known. True if it was taken.

        `method` says who found it, if that was not the method at work.
        """
        if self.suffices():
            return False
        result, cost = self.result, None
        if self.objective:
            # A lucky solution of SAC3 lists only the declared variables, so its cost may have to be computed.
            holder, best = self.cost_variable, result.objective
            cost = values[holder] if holder is not None and holder < len(values) else self.objective.value(values)
            if best is not None and (cost >= best if self.objective.minimize else cost <= best):
                return False
        # Python raises KeyboardInterrupt only at calls and loops, so it cannot come between a solution and its cost.
        self.values, self.checked, result.objective = values[: len(self.instance.variables)], False, cost
        result.solutions += 1
        if cost is not None:
            self.on_cost(cost)
            self.bounds.note_step(method)
        return True

    def checked_values(self) -> list[int]:
        """The solution by variable, once the model has accepted it."""
        assert self.values is not None
        if not self.checked:
            self.check(self.values)
            self.checked = True
        return self.values

    def solution(self) -> Solution:
        """The checked solution by name."""
        symbols = self.instance.symbols
        pairs = zip(self.instance.variables, self.checked_values())
        return {x.name: symbols[value] if x.symbolic else value for x, value in pairs}

    def check(self, values: list[int]) -> None:
        instance = self.instance
        if any(value not in x.domain for x, value in zip(instance.variables, values)):
            raise InternalError(f"the solver found a value outside its domain; {PLEASE_REPORT}")
        if violated := instance.first_violated(values):
            raise InternalError(f"a solution breaks this <{violated.kind}>; {PLEASE_REPORT}", violated.line)
        if instance.objective and self.result.objective not in (None, instance.objective.value(values)):
            raise InternalError(f"a solution does not have the cost claimed; {PLEASE_REPORT}")
