"""Predicates and tables, alone or in groups."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cspsolver.model.constraint import Constraint
from cspsolver.model.domain import Domain, Ints
from cspsolver.model.expression import (
    OPERATORS,
    Assignment,
    Call,
    Param,
    Term,
    Terms,
    Var,
    evaluate,
    evaluate_all,
    substitute,
)

STAR = -(2**63)  # below every value, as are the codes of sets just above it
CHECKED_AT_ONCE = 2**17  # arguments of a group, which take some 40 bytes each meanwhile


class Table:
    """Rows of cells, allowed if `positive` and else forbidden.

    A cell is a value, STAR for any value, or STAR + 1 + k for a member of `sets[k]`. Rows may have any integer dtype.
    """

    def __init__(self, rows: Ints, positive: bool, sets: tuple[Domain, ...] = ()) -> None:
        self.rows = rows
        self.positive = positive
        self.sets = sets
        # Whether every cell is a value. A narrower type cannot hold a star or a set.
        self.plain = rows.dtype != np.int64 or not rows.size or int(rows.min()) > STAR + len(sets)

    def matches(self, cells: Ints, value: int) -> NDArray[np.bool_]:
        """Which of `cells` accept `value`."""
        found = cells == value
        if not self.plain:
            found |= cells == STAR
            found |= np.isin(cells, [STAR + 1 + k for k, members in enumerate(self.sets) if value in members])
        return found

    def allows(self, values: Sequence[int]) -> bool:
        rows = self.rows
        for column, value in enumerate(values):
            rows = rows[self.matches(rows[:, column], value)]
        return (len(rows) > 0) == self.positive


@dataclass(frozen=True, eq=False)
class Intension(Constraint):
    """The predicate is true, that is, not zero."""

    kind = "intension"
    predicate: Term

    def _holds(self, assignment: Assignment) -> bool:
        return evaluate(self.predicate, assignment) != 0


@dataclass(frozen=True, eq=False)
class Extension(Constraint):
    """The table allows the values of the terms."""

    kind = "extension"
    terms: Terms
    table: Table

    def _holds(self, assignment: Assignment) -> bool:
        return self.table.allows(evaluate_all(self.terms, assignment))


@dataclass(frozen=True, eq=False)
class Group(Constraint):
    """Many constraints that share a template, with a row of `arguments` for each member.

    Column `i` gives the parameter `%i`. It holds indexes into `variables` if `is_variable[i]`, and constants otherwise.
    """

    kind = "group"
    template: Intension | Extension
    arguments: Ints
    is_variable: tuple[bool, ...]
    variables: list[Var]
    lines: Sequence[int]

    def member(self, number: int) -> Intension | Extension:
        row = self.arguments[number].tolist()
        args = [self.variables[cell] if named else cell for cell, named in zip(row, self.is_variable)]
        return instantiate(self.template, args, self.lines[number])

    def members(self) -> Iterator[Intension | Extension]:
        return map(self.member, range(len(self.arguments)))

    def operands(self) -> list[Term]:
        return [*self.template.operands(), *map(self.variables.__getitem__, self.named().tolist())]

    def named(self) -> Ints:
        """The indexes of the variables that the template is given and uses, in increasing order."""
        template = self.template
        used = _parameters(template.terms if isinstance(template, Extension) else (template.predicate,))
        named = np.zeros(len(self.variables), dtype=bool)
        named[self.arguments[:, [i for i in used if self.is_variable[i]]]] = True
        return np.flatnonzero(named)

    def _holds(self, assignment: Assignment) -> bool:
        step = max(1, CHECKED_AT_ONCE // max(1, len(self.is_variable)))
        starts = range(0, len(self.arguments), step)
        try:
            return all(self._hold(self.arguments[start : start + step], assignment) for start in starts)
        except ArithmeticError:  # it may come from a branch that `if` does not take, so ask each member
            return all(member.holds(assignment) for member in self.members())

    def _hold(self, rows: Ints, assignment: Assignment) -> bool:
        # A column at a time: building each member would take seconds on a large group.
        columns = [
            [assignment[i] for i in column] if named else column
            for column, named in zip(rows.T.tolist(), self.is_variable)
        ]
        if columns:  # Members with the same values need only one look.
            columns = list(map(list, zip(*set(zip(*columns)))))
        size = len(columns[0]) if columns else len(rows)
        if isinstance(self.template, Intension):
            return all(_evaluate_columns(self.template.predicate, columns, assignment, size))
        tuples = zip(*[_evaluate_columns(term, columns, assignment, size) for term in self.template.terms])
        return all(map(self.template.table.allows, set(tuples)))


def instantiate(template: Intension | Extension, args: Sequence[Term], line: int) -> Intension | Extension:
    """The template with `args` in place of its parameters."""

    def bind(leaf: Term) -> Term:
        return args[leaf.index] if type(leaf) is Param else leaf

    if isinstance(template, Intension):
        return Intension(substitute(template.predicate, bind), line=line)
    return Extension(tuple([substitute(term, bind) for term in template.terms]), template.table, line=line)


def _parameters(terms: Terms) -> list[int]:
    """The numbers of the parameters in `terms`."""
    found, stack = set(), list(terms)
    while stack:
        term = stack.pop()
        if isinstance(term, Call):
            stack += term.args
        elif isinstance(term, Param):
            found.add(term.index)
    return sorted(found)


def _evaluate_columns(term: Term, columns: list[list[int]], assignment: Assignment, size: int) -> list[int]:
    """The value of `term` in each of the `size` members of a group, given the values of their arguments."""
    if isinstance(term, Param):
        return columns[term.index]
    if isinstance(term, Call):
        operands = [_evaluate_columns(arg, columns, assignment, size) for arg in term.args]
        return list(map(OPERATORS[term.op][2], *operands))
    return [evaluate(term, assignment)] * size
