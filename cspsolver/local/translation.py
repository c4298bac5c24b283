"""An instance as a circuit.

A variable that a constraint defines, as y = x + z does y, is computed, not searched. Its domain becomes a constraint.
Invariant: where no range of the circuit is violated and each pool holds its values, the variables are a solution.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise, product
from random import Random
from typing import cast

from cspsolver.local import state, tuning
from cspsolver.local.circuit import Circuit, Form, Unsuitable, difference, form_of, total, weighted_sum
from cspsolver.local.pools import Pool, pool_of
from cspsolver.local.tables import Tables
from cspsolver.local.terms import OPERATIONS, Terms
from cspsolver.model.comparison import AllDifferent, AllDifferentLists, Instantiation, Lex
from cspsolver.model.connection import Element, Extremum
from cspsolver.model.constraint import Condition, Constraint
from cspsolver.model.counting import Cardinality, Count, Sum
from cspsolver.model.decompose import decompose, decomposed_size
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Assignment, Call, Term, Var, evaluate, member_predicate, variables_of
from cspsolver.model.generic import Extension, Intension
from cspsolver.model.instance import Instance, count_members
from cspsolver.model.language import Regular

HASH_FACTORS = 2**30  # Lists are compared by a sum with random coefficients below this.
COUNTERS_PER_PAIR = 16  # For each pair of lists. Lists that differ are seldom taken for equal, which only costs a move.


class Translation:
    """`domain` gives the values that a variable has left, and `is_wide` whether moves may stray into its holes."""

    def __init__(
        self,
        instance: Instance,
        domain: Callable[[Var], Domain],
        is_wide: Callable[[int], bool],
        random: Random,
        tick: Callable[[], None],
    ) -> None:
        self.instance, self.domain, self.is_wide, self.random, self.tick = instance, domain, is_wide, random, tick
        self.circuit = Circuit()
        self.terms, self.tables = Terms(self.circuit, self.form_of_variable), Tables(self.circuit)
        self.forms: dict[Var, Form] = {}
        self.pools: list[Pool] = []
        self.pooled: set[Var] = set()
        self.definitions: dict[Var, Constraint] = {}
        self.read: set[Var] = set()  # The variables that some definition reads.

    def steps(self) -> Iterator[None]:
        """Build the circuit, with a pause after each constraint. Raises Unsuitable if there is none."""
        if count_members(self.instance) + len(self.instance.variables) > tuning.MOST_CIRCUIT_NODES:
            raise Unsuitable
        constraints: Iterable[Constraint] = self.instance.members()
        # Permutations come first: they are the hardest constraints to meet in any other way.
        for take in self._take_permutation, self._take_definition, self._take_pool, self._post:
            left = []
            for constraint in constraints:
                if not take(constraint):
                    left.append(constraint)
                self._count_step()
                yield
            constraints = left
        for x in self.instance.variables:
            self.form_of_variable(x)
            yield

    def _count_step(self) -> None:
        self.circuit.effort += 1
        self.tick()

    # Which variables are searched, and how. Each of these says whether it has dealt with the constraint.

    def _take_permutation(self, c: Constraint) -> bool:
        return isinstance(c, AllDifferent) and self._take_pool(c, spares=False)

    def _take_pool(self, c: Constraint, spares: bool = True) -> bool:
        if not isinstance(c, AllDifferent | Cardinality | Sum):
            return False
        if any(x in self.pooled or x in self.definitions for x in c.terms):
            return False
        pool = pool_of(c, self.domain, self.random, self._count_step)
        if pool is None or (pool.spare and not spares):
            return False
        self.pools.append(pool)
        self.pooled.update(pool.held)
        return True

    def _take_definition(self, constraint: Constraint) -> bool:
        for y, operands in _definable(constraint):
            if y in self.pooled or y in self.definitions or self.domain(y).size == 1:
                continue
            sources = variables_of(operands)
            if y not in sources and not (y in self.read and self._depends_on(sources, y)):
                self.definitions[y] = constraint
                self.read.update(sources)
                return True
        return False

    def _depends_on(self, sources: list[Var], y: Var) -> bool:
        pending, seen = list(sources), set(sources)
        while pending and y not in seen:
            self._count_step()
            if definition := self.definitions.get(pending.pop()):
                new = [x for x in definition.scope() if x not in seen]
                pending += new
                seen.update(new)
        return y in seen

    def form_of_variable(self, x: Var) -> Form:
        if x not in self.forms:
            self._count_step()
            domain = self.domain(x)
            if x in self.definitions:
                self.forms[x] = form_of(self.circuit.node(self._defined_value(x)))
                if not _always_fits(x, self.definitions[x]):
                    self._require_member(self.forms[x], x.domain)
            elif domain.size == 1:
                self.forms[x] = Form(domain.min)
            else:
                self.forms[x] = form_of(self.circuit.add(state.INPUT, Form(0), domain.min, domain.max, x.index))
                if self.is_wide(x.index):
                    self._require_member(self.forms[x], domain)
        return self.forms[x]

    def _defined_value(self, y: Var) -> Form:
        constraint = self.definitions[y]
        if isinstance(constraint, Intension):
            return self.terms.form(_expression_for(y, constraint))
        assert isinstance(constraint, Sum | Count | Extremum | Element)
        return self._subject(constraint)

    # Constraints

    def _post(self, c: Constraint) -> bool:
        terms = self.terms
        if isinstance(c, Intension):
            terms.require(c.predicate)
        elif isinstance(c, Extension):
            self.tables.require_table(c.table, terms.forms(c.terms))
        elif isinstance(c, Regular) and c.terms:
            self.tables.require_word(c.automaton, terms.forms(c.terms))
        elif isinstance(c, Sum | Count | Extremum | Element) and _has_subject(c):
            self._require_condition(self._subject(c), c.condition)
        elif isinstance(c, Instantiation):
            for term, value in zip(c.terms, c.values):
                terms.compare("eq", terms.form(term), Form(value))
        elif isinstance(c, AllDifferent) and c.terms and not c.excepted:
            forms = terms.forms(c.terms)
            leasts, mosts = zip(*map(self.circuit.bounds, forms))
            self.circuit.require(self.circuit.collisions(forms, max(mosts) - min(leasts) + 1), high=0)
        elif isinstance(c, AllDifferentLists) and c.lists and not c.excepted:
            factors = [self.random.randrange(HASH_FACTORS) for _ in c.lists[0]]
            hashes = [weighted_sum(terms.forms(row), factors) for row in c.lists]
            self.circuit.require(self.circuit.collisions(hashes, COUNTERS_PER_PAIR * len(hashes) ** 2), high=0)
        elif isinstance(c, Lex):
            for one, other in pairwise(map(terms.forms, c.lists)):
                in_turn = [form for pair in zip(one, other) for form in pair]
                terms.compare(c.op, self.circuit.apply(state.ORDER, in_turn, -1, 1), Form(0))
        elif decomposed_size(c) <= tuning.LARGEST_LOCAL_DECOMPOSITION and (predicates := decompose(c)) is not None:
            for predicate in predicates:
                terms.require(predicate)
        else:
            raise Unsuitable
        return True

    def _subject(self, c: Sum | Count | Extremum | Element) -> Form:
        """The value that the condition of the constraint is about."""
        if isinstance(c, Sum):
            return self.terms.scalar_product(c.terms, c.coeffs)
        if isinstance(c, Count):
            return total([self.terms.form(Call("in", term, *c.values)) for term in c.terms])
        if isinstance(c, Extremum):
            return OPERATIONS[c.op](self.circuit, self.terms.forms(c.terms))
        assert c.index is not None
        if len(c.terms) > tuning.LARGEST_LOCAL_DECOMPOSITION:
            raise Unsuitable
        return self.circuit.element(difference(self.terms.form(c.index), Form(c.start)), self.terms.forms(c.terms))

    def _require_condition(self, form: Form, condition: Condition) -> None:
        if isinstance(condition.operand, Domain):
            self._require_member(form, condition.operand if condition.op == "in" else condition.operand.complement())
        else:
            self.terms.compare(condition.op, form, self.terms.form(condition.operand))

    def _require_member(self, form: Form, members: Domain) -> None:
        self.circuit.require(form, members.min, members.max)
        if len(members.intervals) > 1:
            subject = form_of(self.circuit.node(form))
            Terms(self.circuit, lambda _: subject).require(member_predicate(Var(0, "subject", members), members))


def _has_subject(c: Sum | Count | Extremum | Element) -> bool:
    return not isinstance(c, Element) or (c.index is not None and c.rank == "any" and len(c.terms) > 0)


def _definable(c: Constraint) -> list[tuple[Var, Sequence[Term]]]:
    """The variables that the constraint could define, each with the terms that it would be computed from."""
    if isinstance(c, Intension) and isinstance(c.predicate, Call) and c.predicate.op == "eq":
        if len(c.predicate.args) == 2:
            a, b = c.predicate.args
            return [(y, [term]) for y, term in ((a, b), (b, a)) if isinstance(y, Var)]
    elif isinstance(c, Sum | Count | Extremum | Element) and _has_subject(c):
        if c.condition.op == "eq" and isinstance(c.condition.operand, Var):
            operands = c.operands()
            operands.remove(c.condition.operand)
            return [(c.condition.operand, operands)]
    return []


def _expression_for(y: Var, definition: Intension) -> Term:
    return next(operands[0] for x, operands in _definable(definition) if x is y)


def _always_fits(y: Var, definition: Constraint) -> bool:
    """Whether a few trials show that a definition never gives y one of the holes of its domain, nor leaves it."""
    if len(y.domain.intervals) == 1 or not isinstance(definition, Intension):
        return False
    term = _expression_for(y, definition)
    sources = variables_of([term])
    if math.prod(x.domain.size for x in sources) > tuning.SMALL_LOCAL_PREDICATE:
        return False
    trials = product(*[x.domain for x in sources])
    indexes = [x.index for x in sources]
    try:
        return all(evaluate(term, cast(Assignment, dict(zip(indexes, trial)))) in y.domain for trial in trials)
    except ArithmeticError:
        return False
