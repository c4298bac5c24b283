"""The base of all constraints, and the conditions that many of them end with."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Self

from cspsolver.model.domain import Domain
from cspsolver.model.expression import (
    OPERATORS,
    Assignment,
    Call,
    Param,
    Term,
    Var,
    evaluate,
    member_predicate,
    variables_of,
)


class Constants(tuple[Any, ...]):
    """A list or a matrix that holds only integers. Many constraints may share one, and none has to go through it."""

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash


@dataclass(frozen=True)
class Condition:
    """`(op,operand)`: a comparison with a term, or `in` or `notin` with a set."""

    op: str
    operand: Term | Domain

    def test(self, assignment: Assignment) -> Callable[[int], bool]:
        """The condition as a function of the value that it is about, with its operand evaluated once."""
        operand = self.operand
        if isinstance(operand, Domain):
            return lambda value: (value in operand) == (self.op == "in")
        right = evaluate(operand, assignment)
        return lambda value: bool(OPERATORS[self.op][2](value, right))

    def on(self, term: Term) -> Term:
        """The predicate that `term` meets the condition."""
        if isinstance(self.operand, Domain):
            inside = member_predicate(term, self.operand)
            return inside if self.op == "in" else Call("not", inside)
        return Call(self.op, term, self.operand)

    def members(self) -> Domain | None:
        """The values that meet the condition, if that depends on no variable."""
        if isinstance(self.operand, Domain):
            return self.operand if self.op == "in" else self.operand.complement()
        return Domain.compared(self.op, self.operand) if isinstance(self.operand, int) else None


@dataclass(frozen=True, eq=False)
class Constraint:
    """The base of all constraints.

    A subclass keeps its terms in fields, alone, in conditions or in nested tuples. `operands` and `map_operands` find
    them there. Anything else in a field is constant data.
    """

    kind: ClassVar[str]  # the name of the XCSP3 element
    line: int = field(default=0, kw_only=True)

    def holds(self, assignment: Assignment) -> bool:
        """Whether the constraint is satisfied. An assignment that divides by zero does not satisfy it."""
        try:
            return self._holds(assignment)
        except ZeroDivisionError:
            return False

    def _holds(self, assignment: Assignment) -> bool:
        raise NotImplementedError

    def operands(self) -> list[Term]:
        """The variables and expressions in the fields, in order."""
        found: list[Term] = []
        _collect(tuple(vars(self).values()), found)
        return found

    def scope(self) -> list[Var]:
        """The distinct variables, in order of first appearance."""
        return variables_of(self.operands())

    def map_operands(self, change: Callable[[Term], Term]) -> Self:
        """A copy with `change` applied to each variable, parameter and expression in the fields."""
        twin = copy.copy(self)
        vars(twin).update({name: _mapped(value, change) for name, value in vars(self).items()})
        return twin


def _collect(values: tuple[Any, ...], found: list[Term]) -> None:
    """Add the variables and expressions among `values` to `found`."""
    for value in values:
        kind = type(value)
        if kind is Var or kind is Call:
            found.append(value)
        elif kind is tuple:
            kinds = set(map(type, value))  # a long list is usually all variables or all constants, and needs no loop
            if kinds == {Var}:
                found += value
            elif kinds != {int}:
                _collect(value, found)
        elif kind is Condition:
            _collect((value.operand,), found)


def _mapped(value: Any, change: Callable[[Term], Term]) -> Any:
    if isinstance(value, Var | Param | Call):
        return change(value)
    if type(value) is tuple:
        return tuple([_mapped(item, change) for item in value])
    if isinstance(value, Condition):
        return Condition(value.op, _mapped(value.operand, change))
    return value
