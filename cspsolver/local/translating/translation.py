"""An instance as a circuit, with the structures that moves keep: tours, pools and projects.

Invariant: where no range is violated and each structure holds, the variables are a solution, and the objective's node
has its cost, or the negative of a cost to be maximised.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cspsolver.local import tuning
from cspsolver.local.circuit import IS_ZERO, MAXIMUM, MINIMUM, NOWHERE, SUM, Circuit, Form, Unsuitable
from cspsolver.local.translating.constraints import Constraints
from cspsolver.local.translating.definitions import Definition, Subject
from cspsolver.local.translating.followers import Followers
from cspsolver.local.translating.functions import Function
from cspsolver.local.translating.influence import HIGHER, disjunctions, wishes
from cspsolver.local.translating.operations import truth
from cspsolver.local.translating.roles import Roles
from cspsolver.local.translating.routes import Watched, follow_along
from cspsolver.local.translating.tasks import Project, Resource, Tasks
from cspsolver.local.translating.terms import OPERATIONS, Terms
from cspsolver.model import connection
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Var, evaluate_all
from cspsolver.model.generic import Group, Intension
from cspsolver.model.instance import Instance, Objective
from cspsolver.model.packing import Cumulative

STEP_EFFORT = 500  # A step of building that is taken in Python.
VARIABLE_EFFORT = 200
OPERATOR_OF = {"sum": "add", "product": "mul", "minimum": "min", "maximum": "max"}
BATCH = 256  # The variables, or members of a group, between two pauses.


class Tour(NamedTuple):
    inputs: list[int]  # By stop: its successor, counted from `start`.
    start: int
    allowed: NDArray[np.bool_]  # By stop and successor.
    depots: set[int]  # Inputs.


class Translation:
    """`domain` gives the values that a variable may take, and `tick` is called now and then."""

    def __init__(
        self,
        instance: Instance,
        domain: Callable[[Var], Domain],
        random: Random,
        tick: Callable[[], None],
        spare_memory: Callable[[], float],
    ) -> None:
        self.instance, self.tick = instance, tick
        self.circuit = Circuit(spare_memory)
        self.terms = Terms(self.circuit, len(instance.variables), tick)
        largest = tuning.LARGEST_OPTIMISED_DECOMPOSITION if instance.objective else tuning.LARGEST_DECOMPOSITION
        self.constraints = Constraints(self.circuit, self.terms, random, largest, tick)
        self.roles = Roles(instance, domain, self.constraints, random, self._count_step)
        self.listed: dict[Domain, int] = {}
        self.tours: list[Tour] = []
        self.pools: list[dict[int, int]] = []  # Each gives its inputs their first values.
        self.projects: list[Project] = []
        self.objective = NOWHERE
        self.goals: list[int] = []  # The objective is the greatest of these nodes.

    def steps(self) -> Iterator[None]:
        """Build the circuit, with many pauses. Raises Unsuitable if there is none."""
        yield from self.roles.steps()
        yield from self._add_inputs()
        for definition in self.roles.definitions.in_order():
            self._define(definition)
            self._count_step()
            yield
        resources = []
        for constraint in self.roles.left:
            if isinstance(constraint, Resource):
                resources.append(constraint)
            elif isinstance(constraint, Group):
                yield from self._post_group(constraint)
            else:
                self.constraints.post(constraint)
            self._count_step()
            yield
        for tour, constraint in zip(self.tours, self.roles.circuits):
            self._post_tour(tour, constraint)
            yield
        self._post_objective(self.instance.objective)
        self._bar_arcs()
        yield from self._rewrite(resources)

    def values(self, by_node: NDArray[Any]) -> list[int]:
        """By variable."""
        nodes, constants = self.terms.nodes[:-1], self.terms.constants[:-1]
        return np.where(nodes == NOWHERE, constants, by_node[nodes]).tolist()

    def inputs_for(self, values: Sequence[int]) -> dict[int, int] | None:
        """By node, what the inputs are in a solution. None if it has a value that was left out of a domain here."""
        if not all(value in domain for value, domain in zip(values, self.roles.domains)):
            return None
        self.circuit.effort += VARIABLE_EFFORT * len(values)
        inputs = dict(zip(self.terms.nodes.tolist(), values))
        for tour, constraint in zip(self.tours, self.roles.circuits):
            inputs.update(zip(tour.inputs, evaluate_all(constraint.terms, values)))
        for pool, described in zip(self.pools, self.roles.pools):
            spare = Counter([*described.held.values(), *described.spare])
            spare.subtract(values[x.index] for x in described.held)
            inputs.update(zip(reversed(pool), spare.elements()))
        return inputs | {project.overrun: 0 for project in self.projects}

    def _count_step(self) -> None:
        self.circuit.effort += STEP_EFFORT
        self.tick()

    # Variables

    def _add_inputs(self) -> Iterator[None]:
        c, terms, roles = self.circuit, self.terms, self.roles
        for constraint in roles.circuits:
            size = len(constraint.terms)
            c.ask_for(size * size)
            inputs = [c.add_input(constraint.start, constraint.start + size - 1) for _ in range(size)]
            self.tours.append(Tour(inputs, constraint.start, np.ones((size, size), dtype=bool), set()))
        for x, (tour, stop) in roles.stops.items():
            terms.bind(x, c.form_of(self.tours[tour].inputs[stop]))
        for x, domain in enumerate(roles.domains):
            if x not in roles.definitions.of and x not in roles.stops:
                terms.bind(x, self._input(domain))
            if x % BATCH == 0:
                c.effort += BATCH * VARIABLE_EFFORT
                self.tick()
                yield
        for pool in roles.pools:
            held = {int(terms.nodes[x.index]): value for x, value in pool.held.items()}
            held.pop(NOWHERE, None)
            values = [*pool.held.values(), *pool.spare]
            self.pools.append(held | {c.add_input(min(values), max(values)): value for value in pool.spare})

    def _input(self, domain: Domain) -> Form:
        c = self.circuit
        if domain.size <= 1:
            if not domain.size:
                raise Unsuitable
            return c.constant(domain.min)
        if len(domain.intervals) == 1:
            return c.form_of(c.add_input(domain.min, domain.max))
        if domain.size > tuning.LARGEST_LISTED_DOMAIN:
            form = c.form_of(c.add_input(domain.min, domain.max))
            self.constraints.tables.require_member(form, domain)
            return form
        if domain not in self.listed:
            self.listed[domain] = c.add_values(domain.values)
        return c.form_of(c.add_input(domain.min, domain.max, self.listed[domain]))

    def _define(self, definition: Definition) -> None:
        rule, terms, roles = definition.rule, self.terms, self.roles
        if definition.row:
            terms.take_arguments(*definition.row)
        if isinstance(rule, Function):
            keys = [terms.variable(x) for x in definition.sources]
            forms = roles.functions.results(rule, keys, [roles.domains[x] for x in definition.sources])
        else:
            forms = [self.constraints.subject(rule) if isinstance(rule, Subject) else terms.form(rule)]
        for y, form in zip(definition.results, forms):
            terms.bind(y, form)
            if not roles.always_fits(y, definition):
                self.constraints.tables.require_member(terms.variable(y), roles.domain_of_defined(y))

    # Constraints

    def _post_group(self, group: Group) -> Iterator[None]:
        terms, template = self.terms, group.template
        for first in range(0, len(group.arguments), BATCH):
            if isinstance(template, Intension):
                terms.require_members(
                    template.predicate, group.arguments[first : first + BATCH].tolist(), group.is_variable
                )
            else:
                for number in range(first, min(first + BATCH, len(group.arguments))):
                    self.constraints.post(group.member(number))
                    self._count_step()
            self.tick()
            yield

    def _post_tour(self, tour: Tour, constraint: connection.Circuit) -> None:
        """Moves keep it one cycle. The rest is left to ranges."""
        c, terms = self.circuit, self.terms
        successors = np.arange(tour.start, tour.start + len(tour.inputs))
        for stop, (number, term) in enumerate(zip(tour.inputs, constraint.terms)):
            form = terms.form(term)
            domain = self.roles.domains[term.index] if isinstance(term, Var) else Domain.between(form.least, form.most)
            tour.allowed[stop] = domain.contains_each(successors)
            terms.compare("eq", c.form_of(number), form)
            if tour.allowed[stop].sum() - tour.allowed[stop, stop] < len(successors) - 1:
                self.constraints.tables.require_member(c.form_of(number), domain)
            elif not tour.allowed[stop, stop]:
                terms.compare("ne", c.form_of(number), c.constant(tour.start + stop))
            self._count_step()
        if constraint.size is not None:
            loops = [c.scaled(c.form_of(number), 1, -place) for place, number in enumerate(tour.inputs, tour.start)]
            terms.compare("eq", c.total([truth(c, form) for form in loops]), terms.form(constraint.size))

    def _bar_arcs(self) -> None:
        """An arc is not allowed if the range of its input, or an inequality with a constant, rules it out."""
        c = self.circuit
        if self.tours:
            c.link()
        for tour in self.tours:
            values = np.arange(tour.start, tour.start + len(tour.inputs))
            for allowed, number in zip(tour.allowed, tour.inputs):
                low, high = c.range_of(number)
                allowed &= (low <= values) & (values <= high)
                for user, factor in c.users_of(number):
                    if c.kind_of(user) == IS_ZERO and c.range_of(user)[1] == 0 and c.total_of(user).count == 1:
                        allowed &= factor * values + c.total_of(user).constant != 0
                self._count_step()

    def _post_objective(self, objective: Objective | None) -> None:
        c = self.circuit
        if objective is None:
            self.objective = c.node(c.constant(0))
            return
        forms = self.terms.products(objective.terms, objective.coeffs)
        if objective.aggregate == "nValues":
            form = self.constraints.distinct_values(forms)
        else:
            form = OPERATIONS[OPERATOR_OF[objective.aggregate]](c, forms)
        form = c.scaled(form, 1 if objective.minimize else -1)
        # These nodes are their own, since the walk sets their ranges and nothing may discard them.
        self.objective = c.add_fresh(SUM, form, form.least, form.most)
        self.goals = [c.add_fresh(SUM, goal, goal.least, goal.most) for goal in self._greatest_of(form)]
        self.goals = self.goals or [self.objective]

    def _greatest_of(self, form: Form) -> list[Form]:
        """The forms of which this is the greatest, if it is a maximum."""
        c = self.circuit
        if form.count != 1:
            return []
        [(number, factor)] = form.parts
        if c.kind_of(number) != (MAXIMUM if factor > 0 else MINIMUM):
            return []
        return [c.scaled(c.form_of(operand), factor, form.constant) for operand in c.operands_of(number)]

    # What needs the whole circuit

    def _rewrite(self, resources: Sequence[Resource]) -> Iterator[None]:
        c = self.circuit
        taken = {number for inputs in [*self.pools, *[tour.inputs for tour in self.tours]] for number in inputs}
        tasks = Tasks(c, self.terms, taken, self._count_step)
        pairs = disjunctions(c) if self.instance.objective else []
        if resources or pairs:
            tasks = self._schedule(tasks, resources, pairs)
            c.link()
            yield from tasks.find_lags()
            self.projects = tasks.projects()
            taken = taken.union(*[project.inputs() for project in self.projects])
        if self.tours or (self.pools and self.instance.objective):
            self._follow_routes(taken)
            yield
        if self.instance.objective:
            c.link()
            yield from Followers(c, self.objective, taken, self._count_step).steps()
        if self.projects:
            c.link()
            tasks.check()

    def _schedule(self, tasks: Tasks, resources: Sequence[Resource], pairs: Sequence[tuple[int, int]]) -> Tasks:
        """Each resource is kept by the schedule, or else posted."""
        c, constraints = self.circuit, self.constraints
        wanted = wishes(c, self.objective, False)

        def wish_for(number: int) -> int:
            return int(wanted[number]) if number < len(wanted) else 0

        strips_first = sorted(resources, key=lambda r: isinstance(r, Cumulative) or len((r.origins or [()])[0]) < 2)
        left = [r for r in strips_first if not tasks.add(r, lambda x: wish_for(x) > 0)]
        for tests in pairs:
            tasks.add_disjunction(tests)
        c.link()
        prefers_ranges = not self.instance.objective or tasks.are_entangled(lambda x: wish_for(x) & HIGHER > 0)
        if not tasks.are_independent() or (prefers_ranges and all(map(constraints.can_post, resources))):
            tasks, left = Tasks(c, self.terms, tasks.taken, self._count_step), strips_first
        for resource in left:
            constraints.post(resource)
        return tasks

    def _follow_routes(self, taken: set[int]) -> None:
        c = self.circuit
        watched = Watched(
            set(self.terms.nodes.tolist()), {node for project in self.projects for node in project.data()}
        )
        c.link()
        distinct = [list(pool) for pool in self.pools if len(set(pool.values())) == len(pool)]
        for members, depots in [(tour.inputs, tour.depots) for tour in self.tours] + [
            (pool, set()) for pool in distinct
        ]:
            for passing_on in follow_along(c, members, taken, watched):
                depots.update(set(members) - passing_on)
                c.link()
            self._count_step()
