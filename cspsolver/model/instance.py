"""A whole instance: its variables, constraints and objective."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from operator import mul

import numpy as np

from cspsolver.model.constraint import Constraint
from cspsolver.model.expression import OPERATORS, Assignment, Terms, Var, evaluate_all, to_text, variables_of
from cspsolver.model.generic import Group
from cspsolver.model.labels import Labels
from cspsolver.sense import Sense

AGGREGATES: dict[str, Callable[[list[int]], int]] = {
    "sum": sum,
    "product": lambda values: OPERATORS["mul"][2](*values),
    "minimum": min,
    "maximum": max,
    "nValues": lambda values: len(set(values)),
}


@dataclass(frozen=True, eq=False)
class Objective:
    """An aggregate of `coeffs[i] * terms[i]`. A lone variable or expression is a sum of one term."""

    minimize: bool
    aggregate: str
    terms: Terms
    coeffs: Terms
    line: int = 0
    is_expression: bool = False  # the file gives one variable or expression, and names no aggregate

    @property
    def sense(self) -> Sense:
        return Sense.of(self.minimize)

    def describe(self) -> str:
        """As the file puts it: "minimize x[4]", or "maximize sum"."""
        goal = "minimize" if self.minimize else "maximize"
        return f"{goal} {to_text(self.terms[0]) if self.is_expression else self.aggregate}"

    def value(self, assignment: Assignment) -> int:
        products = map(mul, evaluate_all(self.terms, assignment), evaluate_all(self.coeffs, assignment))
        return AGGREGATES[self.aggregate](list(products))


@dataclass(frozen=True, eq=False)
class Array:
    """A declaration: its cells in row-major order, None for a hole. A lone variable has the shape ()."""

    name: str
    shape: tuple[int, ...]
    cells: tuple[Var | None, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A constraint network as a file states it. `format` is "XCSP3" or "XCSP 2.1"."""

    variables: list[Var]
    arrays: list[Array]
    constraints: list[Constraint]
    objective: Objective | None = None
    symbols: tuple[str, ...] = ()  # the name of each symbolic code
    decision: tuple[Var, ...] = ()  # the variables to branch on first
    format: str = "XCSP3"
    name: str = ""
    notes: tuple[str, ...] = ()  # remarks for the user on what the file holds and the solver does not use
    labels: Labels = field(default_factory=Labels)

    def shown(self, x: Var, value: int) -> int | str:
        """A value as the file writes it."""
        return self.symbols[value] if x.symbolic else value

    def members(self) -> Iterator[Constraint]:
        """Every constraint, with groups opened."""
        for constraint in self.constraints:
            if isinstance(constraint, Group):
                yield from constraint.members()
            else:
                yield constraint

    @cached_property
    def used(self) -> list[Var]:
        """The variables that are in some constraint or in the objective, in declaration order."""
        return self._find_used(lambda: None)

    def find_used(self, tick: Callable[[], None]) -> None:
        """Work out `used` now, and call `tick` meanwhile."""
        if "used" not in vars(self):
            vars(self)["used"] = self._find_used(tick)

    def _find_used(self, tick: Callable[[], None]) -> list[Var]:
        found: set[Var] = set()
        is_used = np.zeros(len(self.variables), dtype=np.bool_)
        for constraint in self.constraints:
            tick()
            if isinstance(constraint, Group):
                is_used[constraint.named()] = True
                found.update(constraint.template.scope())
            else:
                found.update(constraint.scope())
        if self.objective:
            found.update(variables_of(self.objective.terms + self.objective.coeffs))
        is_used[[variable.index for variable in found]] = True
        return list(compress(self.variables, is_used.tolist()))

    def first_violated(self, assignment: Assignment) -> Constraint | None:
        """The first constraint that does not hold, or None for a solution. Of a group, it is the member at fault."""
        for constraint in self.constraints:
            if not constraint.holds(assignment):
                members = constraint.members() if isinstance(constraint, Group) else [constraint]
                return next(member for member in members if not member.holds(assignment))
        return None

    def __repr__(self) -> str:
        return f"<Instance {self.name}: {len(self.variables)} variables>"


def count_members(instance: Instance) -> int:
    """How many constraints `Instance.members` gives, without making them."""
    return sum(len(whole.arguments) if isinstance(whole, Group) else 1 for whole in instance.constraints)
