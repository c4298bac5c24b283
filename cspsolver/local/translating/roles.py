"""Which variables are searched, and how: as stops of a tour, as members of a pool, freely, or not at all.

A constraint that gives its variables such a role holds by construction. The others are `left` for the circuit.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from random import Random
from typing import cast

from cspsolver.local import tuning
from cspsolver.local.translating.constraints import Constraints
from cspsolver.local.translating.definitions import (
    Definition,
    Definitions,
    Subject,
    has_subject,
    leaves,
    sides,
    solved_for_widest,
)
from cspsolver.local.translating.functions import Function, Functions
from cspsolver.local.translating.pools import Pool, pool_of
from cspsolver.model.comparison import AllDifferent, Instantiation
from cspsolver.model.connection import Circuit
from cspsolver.model.constraint import Constraint
from cspsolver.model.counting import Cardinality, Sum
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Assignment, Param, Term, Var, evaluate, substitute
from cspsolver.model.generic import Extension, Group, Intension
from cspsolver.model.instance import Instance

BOOLEAN = Domain.between(0, 1)


class Roles:
    def __init__(
        self,
        instance: Instance,
        domain: Callable[[Var], Domain],
        constraints: Constraints,
        random: Random,
        count_step: Callable[[], None],
    ) -> None:
        self.instance, self.constraints, self.random, self.count_step = instance, constraints, random, count_step
        self.domains = list(map(domain, instance.variables))
        self.circuits: list[Circuit] = []
        self.stops: dict[int, tuple[int, int]] = {}  # By variable: its circuit, and its place there.
        self.pools: list[Pool] = []
        self.pooled: set[int] = set()
        self.definitions = Definitions(self._is_free, count_step)
        self.functions = Functions(constraints.tables)
        self.left: list[Constraint] = instance.constraints
        self.fitting: dict[object, bool] = {}

    def steps(self) -> Iterator[None]:
        """Each pass is given a constraint, and yields what is left of it, or None for a pause."""
        # Tours and permutations come first: they are the hardest constraints to meet in any other way.
        passes = [self._take_values, self._take_tour, self._take_permutation, self._take_definitions]
        if self.instance.objective:
            passes.append(self._take_functions)
        for take in *passes, self._take_pool:
            constraints, self.left = self.left, []
            for constraint in constraints:
                for part in take(constraint):
                    if part is None:
                        self.count_step()
                        yield
                    else:
                        self.left.append(part)

    def domain(self, x: Var) -> Domain:
        return self.domains[x.index]

    def domain_of_defined(self, y: int) -> Domain:
        """With no objective, what propagation has removed is left out, as it would only add violations."""
        return self.domains[y] if self.instance.objective else self.instance.variables[y].domain

    def _is_free(self, x: int) -> bool:
        return x not in self.pooled and x not in self.stops and self.domains[x].size > 1

    def _take_values(self, c: Constraint) -> Iterator[Constraint | None]:
        if isinstance(c, Instantiation):
            for x, value in zip(c.terms, c.values):
                if isinstance(x, Var) and value in self.domain(x):
                    self.domains[x.index] = Domain.between(value, value)
            yield None
        yield c

    def _take_tour(self, c: Constraint) -> Iterator[Constraint | None]:
        if not isinstance(c, Circuit) or len(c.terms) < 2:
            yield c
            return
        for place, x in enumerate(c.terms):
            if isinstance(x, Var) and self._is_free(x.index):
                self.stops[x.index] = len(self.circuits), place
        self.circuits.append(c)
        yield None

    def _take_permutation(self, c: Constraint) -> Iterator[Constraint | None]:
        return self._take_pool(c, spares=False) if isinstance(c, AllDifferent) else iter([c])

    def _take_pool(self, c: Constraint, spares: bool = True) -> Iterator[Constraint | None]:
        if not isinstance(c, AllDifferent | Cardinality | Sum):
            yield c
            return
        members = [x.index for x in c.terms if isinstance(x, Var)]
        if any(x in self.pooled or x in self.stops or x in self.definitions.of for x in members):
            yield c
            return
        pool = pool_of(c, self.domain, self.random, self.count_step)
        if pool is None or (pool.spare and not spares):
            yield c
        else:
            self.pools.append(pool)
            self.pooled.update(members)
        yield None

    def _take_definitions(self, c: Constraint) -> Iterator[Constraint | None]:
        if isinstance(c, Group) and isinstance(c.template, Intension) and sides(c.template.predicate):
            yield from self._take_members(c, c.template)
            return
        if not any(map(self.definitions.add, self._readings(c))):
            yield c
        yield None

    def _readings(self, c: Constraint) -> Iterator[Definition]:
        if isinstance(c, Intension):
            for y, term, is_logical in sides(c.predicate):
                if not is_logical or self.domains[y.index] == BOOLEAN:
                    yield Definition([y.index], leaves(term)[0], term)
        elif isinstance(c, Subject) and has_subject(c):
            if c.condition.op == "eq" and isinstance(c.condition.operand, Var):
                yield Definition([c.condition.operand.index], self.constraints.sources(c), c)
            elif self.instance.objective and isinstance(c, Sum) and (solved := solved_for_widest(c, self.domain)):
                yield Definition([solved[0].index], self.constraints.sources(solved[1]), solved[1])

    def _take_members(self, group: Group, template: Intension) -> Iterator[Constraint | None]:
        readings = [
            (y, term, is_logical, *leaves(term, group))
            for y, term, is_logical in sides(template.predicate)
            if isinstance(y, Var) or group.is_variable[y.index]
        ]
        left = []
        for number, arguments in enumerate(group.arguments if readings else ()):
            row = arguments.tolist()
            for side, term, is_logical, variables, parameters in readings:
                y = side.index if isinstance(side, Var) else row[side.index]
                definition = Definition([y], variables + [row[k] for k in parameters], term, (row, group.is_variable))
                if (not is_logical or self.domains[y] == BOOLEAN) and self.definitions.add(definition):
                    break
            else:
                left.append(number)
            yield None
        yield _part(group, left) if readings else group

    def _take_functions(self, c: Constraint) -> Iterator[Constraint | None]:
        if isinstance(c, Group) and isinstance(c.template, Extension):
            left = []
            for number, member in enumerate(c.members()):
                if not self._take_function(cast(Extension, member)):
                    left.append(number)
                yield None
            yield _part(c, left)
        elif not (isinstance(c, Extension) and self._take_function(c)):
            yield c
        else:
            yield None

    def _take_function(self, c: Extension) -> bool:
        scope = [x.index for x in c.terms if isinstance(x, Var)]
        if len(set(scope)) < max(len(c.terms), 2):
            return False
        domains, is_free = tuple([self.domains[x] for x in scope]), tuple(map(self.definitions.can_define, scope))
        function = self.functions.find(c.table, domains, is_free)
        if function is None:
            return False
        return self.definitions.add(
            Definition([scope[k] for k in function.results], [scope[k] for k in function.keys], function)
        )

    def always_fits(self, y: int, definition: Definition) -> bool:
        """Whether a few trials show that a definition never leaves the domain of y, nor gives it a hole."""
        rule, domain, sources = definition.rule, self.domain_of_defined(y), definition.sources
        if isinstance(rule, Function):
            return True
        if len(domain.intervals) == 1 or isinstance(rule, Subject):
            return False
        domains = [self.instance.variables[x].domain for x in sources]
        if math.prod(values.size for values in domains) > tuning.MOST_TRIALS:
            return False
        row, is_variable = definition.row or ([], ())
        constants = [cell for cell, named in zip(row, is_variable) if not named]
        key = (
            id(rule),
            is_variable,
            domain,
            *domains,
            *constants,
            *map(sources.index, sources),
        )  # Members of a group are often alike.
        if key not in self.fitting:
            arguments = [self.instance.variables[cell] if named else cell for cell, named in zip(row, is_variable)]
            term = substitute(rule, lambda leaf: arguments[leaf.index] if isinstance(leaf, Param) else leaf)
            self.fitting[key] = _stays_in(term, domain, dict(zip(sources, domains)))
        return self.fitting[key]


def _part(group: Group, members: list[int]) -> Group:
    return replace(group, arguments=group.arguments[members], lines=[0] * len(members))


def _stays_in(term: Term, members: Domain, domains: dict[int, Domain]) -> bool:
    trials = product(*domains.values())
    try:
        return all(evaluate(term, cast(Assignment, dict(zip(domains, trial)))) in members for trial in trials)
    except ArithmeticError:
        return False
