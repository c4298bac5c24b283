"""Constraints as ranges on a circuit. One with no node of its own is decomposed, if it is small."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, pairwise
from random import Random
from typing import Any

import numpy as np

from cspsolver.local import circuit, tuning
from cspsolver.local.circuit import Circuit, Form, Unsuitable
from cspsolver.local.translating import operations
from cspsolver.local.translating.definitions import Subject, has_subject, indexes
from cspsolver.local.translating.operations import buckets, collisions, element, is_positive, position
from cspsolver.local.translating.tables import Cells, Tables
from cspsolver.local.translating.terms import OPERATIONS, Terms
from cspsolver.model.comparison import AllDifferent, AllDifferentLists, Instantiation, Lex, Precedence
from cspsolver.model.connection import Element, ElementMatrix, Extremum
from cspsolver.model.constraint import Condition, Constraint
from cspsolver.model.counting import Cardinality, Count, NValues, Sum
from cspsolver.model.decompose import decompose, decomposed_size
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Term
from cspsolver.model.generic import Extension, Intension
from cspsolver.model.language import Regular
from cspsolver.model.packing import BinPacking, Cumulative
from cspsolver.model.truth import predicate_of, predicate_size

HASH_FACTORS = 2**30  # Lists are compared by a sum with random coefficients below this.
COUNTERS_PER_PAIR = 16  # For each pair of lists. Lists that differ are seldom taken for equal, which only costs a move.
OPERATION_EFFORT = 300  # Of writing out one operation of a decomposition.
CONSTANT_EFFORT = 20
NEAREST_MEETING = {"lt": -1, "le": 0, "eq": 0, "ge": 0, "gt": 1, "ne": 1}  # What to add to the operand to meet it.


class Constraints:
    def __init__(
        self, c: Circuit, terms: Terms, random: Random, largest_decomposition: int, tick: Callable[[], None]
    ) -> None:
        self.circuit, self.terms, self.random, self.tick = c, terms, random, tick
        self.tables = Tables(c)
        self.largest_decomposition = largest_decomposition
        self.constants: dict[int, Cells | None] = {}  # By the identity of a list or a matrix, which many may share.
        self.posters: dict[type, Callable[[Any], bool]] = {
            Extension: self._table,
            Instantiation: self._instantiation,
            AllDifferent: self._all_different,
            AllDifferentLists: self._distinct_lists,
            Lex: self._lex,
            Precedence: self._precedence,
            Cardinality: self._cardinality,
            BinPacking: self._bin_packing,
            Cumulative: self._cumulative,
        }

    def post(self, c: Constraint) -> None:
        """Raises Unsuitable if it has no form here."""
        if isinstance(c, Intension):
            self.terms.require(c.predicate)
        elif isinstance(c, Regular) and c.terms:
            self.tables.require_word(c.automaton, self.terms.forms(c.terms))
        elif isinstance(c, Subject) and has_subject(c):
            self.require_condition(self.subject(c), c.condition)
        elif type(c) not in self.posters or not self.posters[type(c)](c):
            self._decompose(c)

    def can_post(self, c: Constraint) -> bool:
        """For a constraint on resources."""
        return (isinstance(c, Cumulative) and self._has_buckets(c)) or decomposed_size(c) <= self.largest_decomposition

    def _decompose(self, c: Constraint) -> None:
        size = predicate_size(c)
        if size is None or size > self.largest_decomposition:
            raise Unsuitable
        self.circuit.effort += OPERATION_EFFORT * size
        for predicate in decompose(c) or [predicate_of(c)]:
            self.terms.require(predicate)
            self.tick()

    def require_condition(self, form: Form, condition: Condition) -> None:
        if isinstance(condition.operand, Domain):
            self.tables.require_member(
                form, condition.operand if condition.op == "in" else condition.operand.complement()
            )
        else:
            self.terms.compare(condition.op, form, self.terms.form(condition.operand))

    # The value that a condition is about

    def subject(self, c: Subject) -> Form:
        terms = self.terms
        if isinstance(c, Sum):
            return self.circuit.total(terms.products(c.terms, c.coeffs))
        if isinstance(c, Count):
            return self.circuit.total([terms.form(Call("in", term, *c.values)) for term in c.terms])
        if isinstance(c, NValues):
            return self.distinct_values(terms.forms(c.terms), c.excepted)
        if isinstance(c, Extremum):
            return OPERATIONS[c.op](self.circuit, terms.forms(c.terms))
        if isinstance(c, Element):
            assert c.index is not None
            return self._cell(c.terms, [c.terms], self._position(c.index, c.start, len(c.terms)))
        row = self._position(c.row, c.start_row, len(c.matrix))
        column = self._position(c.column, c.start_column, len(c.matrix[0]))
        return self._cell(c.matrix, c.matrix, self.circuit.weighted_sum([row, column], [len(c.matrix[0]), 1]))

    def sources(self, c: Subject) -> list[int]:
        """The variables that the subject is computed from."""
        if isinstance(c, Element):
            assert c.index is not None
            return indexes([c.index] if self._cells(c.terms, [c.terms]) else [c.index, *c.terms])
        if isinstance(c, ElementMatrix):
            return indexes([c.row, c.column, *([] if self._cells(c.matrix, c.matrix) else chain(*c.matrix))])
        return indexes([*c.terms, *(c.coeffs if isinstance(c, Sum) else c.values if isinstance(c, Count) else ())])

    def distinct_values(self, forms: list[Form], excepted: Sequence[int] = ()) -> Form:
        counts = self._counts(forms)
        return self.circuit.total([is_positive(self.circuit, counts[v]) for v in counts if v not in excepted])

    def _counts(self, forms: list[Form]) -> dict[int, Form]:
        return buckets(self.circuit, forms, [self.circuit.constant(1)] * len(forms))

    def _position(self, index: Term, start: int, length: int) -> Form:
        return position(self.circuit, self.circuit.weighted_sum([self.terms.form(index)], [1], -start), length)

    def _cells(self, whole: object, rows: Sequence[Sequence[Term]]) -> Cells | None:
        """The rows in the circuit, if they are constants."""
        if id(whole) not in self.constants:
            is_constant = all(set(map(type, row)) == {int} for row in rows)
            self.constants[id(whole)] = self.tables.add_constants(np.array(rows)) if is_constant else None
            self.circuit.effort += CONSTANT_EFFORT * sum(map(len, rows))
        return self.constants[id(whole)]

    def _cell(self, whole: object, rows: Sequence[Sequence[Term]], place: Form) -> Form:
        if cells := self._cells(whole, rows):
            return self.tables.read(cells, place)
        if sum(map(len, rows)) > tuning.LONGEST_ELEMENT:
            raise Unsuitable
        return element(self.circuit, place, self.terms.forms(list(chain(*rows))))

    # Each of these says whether it has posted the constraint.

    def _table(self, c: Extension) -> bool:
        forms = self.terms.forms(c.terms)
        if not self.tables.has_room_for(c.table, forms):
            return False
        self.tables.require_table(c.table, forms)
        return True

    def _instantiation(self, c: Instantiation) -> bool:
        for term, value in zip(c.terms, c.values):
            self.terms.compare("eq", self.terms.form(term), self.circuit.constant(value))
        return True

    def _all_different(self, c: AllDifferent) -> bool:
        forms = self.terms.forms(c.terms)
        if not forms or _span(forms) > (tuning.MOST_BUCKETS if c.excepted else tuning.MOST_COUNTERS):
            return False
        if c.excepted:
            for value, count in self._counts(forms).items():
                if value not in c.excepted:
                    self.circuit.require(count, 0, 1)
        else:
            self.circuit.require(collisions(self.circuit, forms, _span(forms)), 0, 0)
        return True

    def _distinct_lists(self, c: AllDifferentLists) -> bool:
        if not c.lists or c.excepted:
            return False
        factors = [self.random.randrange(HASH_FACTORS) for _ in c.lists[0]]
        hashes = [self.circuit.weighted_sum(self.terms.forms(row), factors) for row in c.lists]
        self.circuit.require(collisions(self.circuit, hashes, COUNTERS_PER_PAIR * len(hashes) ** 2), 0, 0)
        return True

    def _lex(self, c: Lex) -> bool:
        for one, other in pairwise(map(self.terms.forms, c.lists)):
            in_turn = [form for pair in zip(one, other) for form in pair]
            order = operations.apply(self.circuit, circuit.ORDER, in_turn, -1, 1)
            self.terms.compare(c.op, order, self.circuit.constant(0))
        return True

    def _precedence(self, c: Precedence) -> bool:
        """No term has a rank among the values that is more than one above all before it."""
        forms = self.terms.forms(c.terms)
        if not forms or decomposed_size(c) <= tuning.LARGEST_DECOMPOSITION or _span(forms) > tuning.LARGEST_TABLE:
            return False
        least, ranks = min(form.least for form in forms), {value: k for k, value in enumerate(c.values, 1)}
        cells = self.tables.add_constants(np.array([ranks.get(least + k, 0) for k in range(_span(forms))]))
        if cells is None or len(ranks) < len(c.values):
            return False
        highest = self.circuit.constant(0)
        for form in forms:
            rank = self.tables.read(cells, self.circuit.scaled(form, 1, -least))
            self.terms.compare("le", rank, self.circuit.scaled(highest, 1, 1))
            highest = operations.maximum(self.circuit, [highest, rank])
        self.circuit.require(highest, len(ranks) if c.covered else 0, len(ranks))
        return True

    def _cardinality(self, c: Cardinality) -> bool:
        forms = self.terms.forms(c.terms)
        values = [value for value in c.values if isinstance(value, int)]
        if not forms or len(values) < len(c.values) or _span(forms) > tuning.MOST_BUCKETS:
            return False
        counts = self._counts(forms)
        self._require_loads(counts, zip(values, c.occurs))
        for value in sorted(counts.keys() - set(values)) if c.closed else ():
            self.circuit.require(counts[value], 0, 0)
        return True

    def _bin_packing(self, c: BinPacking) -> bool:
        places = self.terms.forms(c.terms)
        if not places or _span(places) > tuning.MOST_BUCKETS:
            return False
        loads = buckets(self.circuit, places, self.terms.forms(c.sizes))
        if not isinstance(c.conditions, Condition):
            for place in places:
                self.circuit.require(place, c.start, c.start + len(c.conditions) - 1)
            self._require_loads(loads, enumerate(c.conditions, c.start))
        elif self._allows_nothing(c.conditions):
            self._require_loads(loads, [(place, c.conditions) for place in loads])
        else:
            for load, count in zip(loads.values(), self._counts(places).values()):
                self._require_if(count, load, c.conditions)
        return True

    def _has_buckets(self, c: Cumulative) -> bool:
        if not c.origins or not self._allows_nothing(c.condition):
            return False
        longest = max(form.most for form in self.terms.forms(c.lengths))
        return _span(self.terms.forms(c.origins)) + longest <= tuning.LONGEST_HORIZON

    def _cumulative(self, c: Cumulative) -> bool:
        if not self._has_buckets(c):
            return False
        loads = buckets(self.circuit, *map(self.terms.forms, (c.origins, c.heights, c.lengths)))
        self._require_loads(loads, [(time, c.condition) for time in loads])
        return True

    def _allows_nothing(self, condition: Condition) -> bool:
        """Whether a load of zero always meets the condition."""
        if isinstance(condition.operand, Domain):
            return (0 in condition.operand) == (condition.op == "in")
        return condition.op in ("le", "lt") and self.terms.form(condition.operand).least >= (condition.op == "lt")

    def _require_loads(self, loads: dict[int, Form], conditions: Iterable[tuple[int, Condition]]) -> None:
        for place, condition in conditions:
            self.require_condition(loads.get(place, self.circuit.constant(0)), condition)

    def _require_if(self, count: Form, load: Form, condition: Condition) -> None:
        """The condition holds of the load, unless the count is zero."""
        if isinstance(condition.operand, Domain):
            members = condition.operand if condition.op == "in" else condition.operand.complement()
            members &= Domain.between(load.least, load.most)
            stand_in = self.circuit.constant(members.min)
        else:
            stand_in = self.circuit.scaled(self.terms.form(condition.operand), 1, NEAREST_MEETING[condition.op])
        self.require_condition(element(self.circuit, is_positive(self.circuit, count), [stand_in, load]), condition)


def _span(forms: Sequence[Form]) -> int:
    return max(form.most for form in forms) - min(form.least for form in forms) + 1
