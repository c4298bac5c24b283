"""Definitions: a variable that a constraint determines, as y = x + z does y, is computed and not searched.

Invariant: no variable is defined twice, or from itself, however indirectly.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from cspsolver.local.translating.functions import Function
from cspsolver.model.connection import Element, ElementMatrix, Extremum
from cspsolver.model.constraint import Constraint
from cspsolver.model.counting import Count, NValues, Sum
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Param, Term, Var, substitute, variables_of
from cspsolver.model.generic import Group

Subject = Sum | Count | NValues | Extremum | Element | ElementMatrix  # Each has a condition on one value.
Row = tuple[list[int], tuple[bool, ...]]  # The arguments of a member of a group, and which of them are variables.


class Definition(NamedTuple):
    results: Sequence[int]  # Variables, by index.
    sources: Sequence[int]
    rule: Term | Subject | Function  # What gives the values.
    row: Row | None = None  # If the rule is a part of a template.


class Definitions:
    def __init__(self, is_free: Callable[[int], bool], count_step: Callable[[], None]) -> None:
        self.is_free, self.count_step = is_free, count_step
        self.of: dict[int, Definition] = {}  # By result.
        self.read: set[int] = set()  # The variables that some definition reads.

    def can_define(self, y: int) -> bool:
        return y not in self.of and self.is_free(y)

    def add(self, definition: Definition) -> bool:
        """False if it cannot be one."""
        for y in definition.results:
            if not self.can_define(y) or y in definition.sources:
                return False
            if y in self.read and self._depends_on(definition.sources, y):
                return False
        for y in definition.results:
            self.of[y] = definition
        self.read.update(definition.sources)
        return True

    def _depends_on(self, sources: Sequence[int], y: int) -> bool:
        pending, seen = list(sources), set(sources)
        while pending and y not in seen:
            self.count_step()
            if definition := self.of.get(pending.pop()):
                new = [x for x in definition.sources if x not in seen]
                pending += new
                seen.update(new)
        return y in seen

    def in_order(self) -> Iterator[Definition]:
        """Each once, and after those of its sources."""
        left = dict(self.of)
        for y in self.of:
            pending = [y]
            while pending:
                definition = left.get(pending[-1])
                if definition and (needed := [x for x in definition.sources if x in left]):
                    pending += needed
                    continue
                pending.pop()
                if definition:
                    for result in definition.results:
                        del left[result]
                    yield definition


def has_subject(c: Constraint) -> bool:
    if isinstance(c, Element):
        return c.index is not None and c.rank == "any" and len(c.terms) > 0
    if isinstance(c, ElementMatrix):
        return len(set(map(len, c.matrix))) == 1 and len(c.matrix[0]) > 0
    return isinstance(c, Sum | Count | Extremum) or (isinstance(c, NValues) and len(c.terms) > 0)


def sides(predicate: Term) -> list[tuple[Var | Param, Term, bool]]:
    """The ways to read a predicate as "y is this term", each with whether that needs y to have just 0 and 1."""
    if not isinstance(predicate, Call) or predicate.op not in ("eq", "iff") or len(predicate.args) != 2:
        return []
    a, b = predicate.args
    is_logical = predicate.op == "iff"
    pairs = [(y, Call("ne", term, 0) if is_logical else term) for y, term in ((a, b), (b, a))]
    return [(y, term, is_logical) for y, term in pairs if isinstance(y, Var | Param)]


def leaves(term: Term, group: Group | None = None) -> tuple[list[int], list[int]]:
    """The variables of a term, and the parameters that stand for variables in the group."""
    found: dict[Any, None] = {}
    substitute(term, lambda leaf: found.setdefault(leaf) or 0)
    parameters = [leaf.index for leaf in found if group and type(leaf) is Param and group.is_variable[leaf.index]]
    return [leaf.index for leaf in found if type(leaf) is Var], parameters


def solved_for_widest(c: Sum, domain: Callable[[Var], Domain]) -> tuple[Var, Sum] | None:
    """An equation with a variable far wider than any other term, and a sum that this variable equals."""
    if c.condition.op != "eq" or set(map(type, c.coeffs)) != {int} or len(c.terms) < 2:
        return None
    terms = [term for term in c.terms if isinstance(term, Var)]
    coeffs = [factor for factor in c.coeffs if isinstance(factor, int)]
    if len(terms) < len(c.terms) or not isinstance(c.condition.operand, int):
        return None
    spans = [abs(factor) * (domain(x).max - domain(x).min) for x, factor in zip(terms, coeffs)]
    place = spans.index(max(spans))
    y, sign, _ = terms.pop(place), coeffs.pop(place), spans.pop(place)
    if abs(sign) != 1 or domain(y).max - domain(y).min <= max(spans):
        return None
    return y, Sum((*terms, c.condition.operand), (*[-sign * factor for factor in coeffs], sign), c.condition)


def indexes(terms: Sequence[Term]) -> list[int]:
    return [x.index for x in variables_of(terms)]
