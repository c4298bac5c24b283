"""Constraints that link values with positions. `start` is the number of the first position."""

from collections.abc import Sequence
from dataclasses import dataclass

from cspsolver.model.constraint import Condition, Constants, Constraint
from cspsolver.model.expression import OPERATORS, Assignment, Call, Term, Terms, evaluate, evaluate_all


def _ranked(positions: list[int], rank: str) -> list[int]:
    """Those of `positions` that the attribute `rank` accepts."""
    return {"any": positions, "first": positions[:1], "last": positions[-1:]}[rank]


@dataclass(frozen=True, eq=False)
class Extremum(Constraint):
    """The least or the greatest of the terms meets the condition. `op` is min or max."""

    kind = "extremum"
    op: str
    terms: Terms
    condition: Condition

    def _holds(self, assignment: Assignment) -> bool:
        return self.condition.test(assignment)(OPERATORS[self.op][2](*evaluate_all(self.terms, assignment)))


@dataclass(frozen=True, eq=False)
class ExtremumArg(Constraint):
    """The first, the last or any position of the min or max meets the condition."""

    kind = "extremumArg"
    op: str
    terms: Terms
    condition: Condition
    start: int = 0
    rank: str = "any"

    def _holds(self, assignment: Assignment) -> bool:
        values = evaluate_all(self.terms, assignment)
        best = OPERATORS[self.op][2](*values)
        positions = [i for i, value in enumerate(values, self.start) if value == best]
        return any(map(self.condition.test(assignment), _ranked(positions, self.rank)))


@dataclass(frozen=True, eq=False)
class Element(Constraint):
    """The term at `index` meets the condition. With no index, some term does.

    If `rank` is first or last, `index` must be the first or the last position where the condition is met.
    """

    kind = "element"
    terms: Terms
    index: Term | None
    condition: Condition
    start: int = 0
    rank: str = "any"

    def _holds(self, assignment: Assignment) -> bool:
        test = self.condition.test(assignment)
        # The list can be huge. If no expression in it can divide by zero, only the indexed term is evaluated.
        is_plain = type(self.terms) is Constants or Call not in map(type, self.terms)
        if self.index is not None and self.rank == "any" and is_plain:
            i = evaluate(self.index, assignment) - self.start
            return 0 <= i < len(self.terms) and test(evaluate(self.terms[i], assignment))
        positions = [i for i, value in enumerate(evaluate_all(self.terms, assignment), self.start) if test(value)]
        if self.index is None:
            return bool(positions)
        return evaluate(self.index, assignment) in _ranked(positions, self.rank)


@dataclass(frozen=True, eq=False)
class ElementMatrix(Constraint):
    """The cell at `row` and `column` meets the condition."""

    kind = "element"
    matrix: tuple[Terms, ...]
    row: Term
    column: Term
    condition: Condition
    start_row: int = 0
    start_column: int = 0

    def _holds(self, assignment: Assignment) -> bool:
        # Rows with expressions are evaluated whole, since a zero divisor in any cell is a violation.
        cells: Sequence[Sequence[Term]] = self.matrix
        if type(cells) is not Constants:
            cells = [evaluate_all(terms, assignment) if Call in map(type, terms) else terms for terms in cells]
        i, j = evaluate(self.row, assignment) - self.start_row, evaluate(self.column, assignment) - self.start_column
        return (
            0 <= i < len(cells)
            and 0 <= j < len(cells[i])
            and self.condition.test(assignment)(evaluate(cells[i][j], assignment))
        )


@dataclass(frozen=True, eq=False)
class Channel(Constraint):
    """`first[i] = j` implies `second[j] = i`. A channel on one list has that list as both."""

    kind = "channel"
    first: Terms
    second: Terms
    start_first: int = 0
    start_second: int = 0

    def _holds(self, assignment: Assignment) -> bool:
        inverse = dict(enumerate(evaluate_all(self.second, assignment), self.start_second))
        return all(inverse.get(j) == i for i, j in enumerate(evaluate_all(self.first, assignment), self.start_first))


@dataclass(frozen=True, eq=False)
class ChannelValue(Constraint):
    """`value` is the one position whose term is 1."""

    kind = "channel"
    terms: Terms
    value: Term
    start: int = 0

    def _holds(self, assignment: Assignment) -> bool:
        ones = [i for i, value in enumerate(evaluate_all(self.terms, assignment), self.start) if value == 1]
        return ones == [evaluate(self.value, assignment)]


@dataclass(frozen=True, eq=False)
class Circuit(Constraint):
    """Successors that form one cycle of `size` nodes, at least two; the other nodes are their own successors."""

    kind = "circuit"
    terms: Terms
    start: int = 0
    size: Term | None = None

    def _holds(self, assignment: Assignment) -> bool:
        successors = [value - self.start for value in evaluate_all(self.terms, assignment)]
        moved = [i for i, successor in enumerate(successors) if successor != i]
        if not moved or sorted(successors) != list(range(len(successors))):
            return False
        length, node = 1, successors[moved[0]]
        while node != moved[0]:
            length, node = length + 1, successors[node]
        return length == len(moved) and (self.size is None or evaluate(self.size, assignment) == length)
