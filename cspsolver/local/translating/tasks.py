"""Finding what a schedule needs in a circuit: the tasks, the resources that they use, and the lags between them.

Lags are read from the ranges of the circuit, and not from the model, so every spelling of s + d <= t gives one.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from cspsolver.local import tuning
from cspsolver.local.circuit import (
    FOLLOWER,
    INPUT,
    LARGEST,
    MAXIMUM,
    MINIMUM,
    NOWHERE,
    SUM,
    Circuit,
    Form,
    Unsuitable,
)
from cspsolver.local.translating.influence import depending_on
from cspsolver.local.translating.operations import maximum
from cspsolver.local.translating.terms import Terms
from cspsolver.model.domain import Domain
from cspsolver.model.packing import Cumulative, NoOverlap

Resource = Cumulative | NoOverlap
MOST_EXPANDED = 64  # A sum within a sum is written out if it has no more parts.
DEEPEST_EXPANDED = 8
LARGEST_OVERRUN = 2**40


class Use(NamedTuple):
    """From `offset` after its start, a task takes `height` of a resource for `length`. The last three are nodes."""

    resource: int
    offset: int
    length: int
    height: int
    capacity: int
    side: int = NOWHERE  # In a strip, the height lies from `side_offset` after this input.
    side_offset: int = 0


@dataclass(slots=True)
class Task:
    input: int
    uses: list[Use] = field(default_factory=list)  # One in a strip comes first.
    lags: list[tuple[int, int]] = field(default_factory=list)  # An earlier start or NOWHERE, and the node of the gap.


class Project(NamedTuple):
    tasks: list[Task]
    overrun: int  # An input that must be zero.

    def resource_data(self) -> set[int]:
        return {node for task in self.tasks for use in task.uses for node in (use.length, use.height, use.capacity)}

    def data(self) -> set[int]:
        return self.resource_data() | {gap for task in self.tasks for _, gap in task.lags}

    def sides(self) -> list[int]:
        return [use.side for task in self.tasks for use in task.uses if use.side != NOWHERE]

    def inputs(self) -> list[int]:
        return [self.overrun, *self.sides(), *[task.input for task in self.tasks]]


class Tasks:
    def __init__(self, c: Circuit, terms: Terms, taken: set[int], count_step: Callable[[], None]) -> None:
        """The inputs that are `taken` are moved in some other way."""
        self.circuit, self.terms, self.taken, self.count_step = c, terms, taken, count_step
        self.tasks: dict[int, Task] = {}  # By input.
        self.sides: set[int] = set()
        self.resource_count = 0
        self.tests: set[int] = set()  # Those of the disjunctions.
        self.expanded: dict[int, Form] = {}

    def add(self, c: Resource, in_objective: Callable[[int], bool]) -> bool:
        """Let the schedule keep this constraint. False if it cannot. Strips must come before other resources."""
        if isinstance(c, Cumulative):
            uses = self._cumulative_uses(c)
        else:
            uses = self._box_uses(c, in_objective) if c.origins and len(c.origins[0]) in (1, 2) else None
        if not uses:
            return False
        starts, sides = {start for start, _ in uses}, {use.side for _, use in uses} - {NOWHERE}
        if len(starts) < len(uses) or NOWHERE in starts or starts & (self.sides | sides):
            return False
        if sides and (len(sides) < len(uses) or (sides | starts) & (self.sides | self.tasks.keys())):
            return False
        for start, use in uses:
            self.tasks.setdefault(start, Task(start)).uses.append(use)
        self.sides |= sides
        self.resource_count += 1
        return True

    def add_disjunction(self, tests: tuple[int, int]) -> None:
        """If they say that one of two tasks ends before the other starts, give the two a resource of their own."""
        c = self.circuit
        self.count_step()
        rows = [c.scaled(self._expand(c.total_of(test)), 1, -1) for test in tests]
        ends: list[int] = []  # For each row, the task that it has first.
        for row in rows:
            later = [number for number, factor in row.parts if factor > 0]
            if len(later) != 1 or self._origin(c.form_of(later[0]))[0] == NOWHERE or later[0] in self.sides:
                return
            ends.insert(0, later[0])
        gap = c.difference(*map(c.form_of, ends))
        lengths = [c.scaled(c.total([gap, rows[0]]), -1), c.difference(gap, rows[1])]
        if ends[0] == ends[1] or any(length.least < 0 or dict(length.parts).keys() & ends for length in lengths):
            return
        unit = c.node(c.constant(1))
        for start, length in zip(ends, lengths):
            self.tasks.setdefault(start, Task(start)).uses.append(
                Use(self.resource_count, 0, c.node(length), unit, unit)
            )
        self.resource_count += 1
        self.tests.update(tests)

    def _cumulative_uses(self, c: Cumulative) -> list[tuple[int, Use]] | None:
        circuit, terms = self.circuit, self.terms
        if c.condition.op not in ("le", "lt") or isinstance(c.condition.operand, Domain):
            return None
        capacity = circuit.node(circuit.scaled(terms.form(c.condition.operand), 1, -(c.condition.op == "lt")))
        uses = []
        for origin, length, height in zip(*map(terms.forms, (c.origins, c.lengths, c.heights))):
            if height.least < 0:
                return None
            start, offset = self._origin(origin)
            uses.append((start, Use(self.resource_count, offset, circuit.node(length), circuit.node(height), capacity)))
        return uses

    def _box_uses(self, c: NoOverlap, in_objective: Callable[[int], bool]) -> list[tuple[int, Use]] | None:
        circuit, one = self.circuit, self.circuit.constant(1)
        axes = []
        for origins, terms in zip(zip(*c.origins), zip(*c.lengths)):
            lengths = self.terms.forms(terms)
            if min(length.least for length in lengths) < 0:
                return None
            if not c.zero_ignored:  # A box of no length is out of the way if a longer one would be.
                lengths = [length if length.least else maximum(circuit, [length, one]) for length in lengths]
            axes.append(
                [
                    (*self._origin(origin), circuit.node(length))
                    for origin, length in zip(self.terms.forms(origins), lengths)
                ]
            )
        resource, unit = self.resource_count, circuit.node(one)
        if len(axes) == 1:
            return [(start, Use(resource, offset, length, unit, unit)) for start, offset, length in axes[0]]
        if any(number == NOWHERE for axis in axes for number, _, _ in axis):
            return None
        # Time runs along the axis that the objective looks at.
        across, along = sorted(axes, key=lambda axis: sum(in_objective(number) for number, _, _ in axis))
        return [
            (start, Use(resource, offset, length, width, unit, side, side_offset))
            for (start, offset, length), (side, side_offset, width) in zip(along, across)
        ]

    def _origin(self, form: Form) -> tuple[int, int]:
        """As an input and what is added to it, or else NOWHERE."""
        self.count_step()
        form = self._expand(form)
        if not form.count:
            return self.circuit.add_input(0, 0), form.constant
        (number, coefficient), *others = form.parts
        if others or coefficient != 1 or self.circuit.kind_of(number) != INPUT or number in self.taken:
            return NOWHERE, 0
        return number, form.constant

    def _expand(self, form: Form, depth: int = DEEPEST_EXPANDED) -> Form:
        c = self.circuit
        if not depth or form.count > MOST_EXPANDED or all(c.kind_of(number) != SUM for number, _ in form.parts):
            return form
        for number, _ in form.parts:
            if number not in self.expanded:
                is_short_sum = c.kind_of(number) == SUM and len(c.operands_of(number)) <= MOST_EXPANDED
                self.expanded[number] = (
                    self._expand(c.total_of(number), depth - 1) if is_short_sum else c.form_of(number)
                )
        numbers, coefficients = zip(*form.parts)
        return c.weighted_sum([self.expanded[number] for number in numbers], coefficients, form.constant)

    def are_independent(self) -> bool:
        """Whether no length, height or capacity depends on where tasks are placed. The circuit must be linked."""
        depends = depending_on(self.circuit, [*self.tasks, *self.sides])
        return not depends[list(Project(list(self.tasks.values()), NOWHERE).resource_data())].any()

    def are_entangled(self, is_wanted_late: Callable[[int], bool]) -> bool:
        """Whether many starts have reasons to be later than a schedule would put them."""
        c, plain = self.circuit, (SUM, MAXIMUM, MINIMUM, FOLLOWER)

        def has_other_users(start: int) -> bool:
            return any(c.kind_of(user) not in plain and user not in self.tests for user, _ in c.users_of(start))

        entangled = sum(is_wanted_late(start) or has_other_users(start) for start in self.tasks)
        return entangled > tuning.ENTANGLED_SHARE * len(self.tasks)

    def find_lags(self) -> Iterator[None]:
        """An input that must come after a task becomes a task too, with no resources. The circuit must be linked."""
        c, linked = self.circuit, self.circuit.count
        data = Project(list(self.tasks.values()), NOWHERE).resource_data()
        fixed_first = self.taken | self.sides | {x for node in data for x, _ in self._expand(c.form_of(node)).parts}
        sums, seen, rows = list(self.tasks), set(self.tasks), []
        for number in sums:
            for user, _ in c.users_of(number) if number < linked else ():
                if user in seen or c.kind_of(user) != SUM:
                    continue
                seen.add(user)
                sums.append(user)
                for row in self._rows(user):
                    raised = [(x, factor) for x, factor in row.parts if factor > 0]
                    if len(raised) == 1 and self._may_join(*raised[0]) and raised[0][0] not in fixed_first:
                        self.tasks[raised[0][0]] = Task(raised[0][0])
                        sums.append(raised[0][0])
                    rows.append(row)
                self.count_step()
                yield
        for row in rows:
            self._add_lag(row)
            self.count_step()
            yield

    def _may_join(self, number: int, factor: int) -> bool:
        least, most = self.circuit.bounds_of(number)
        return factor == 1 and number not in self.tasks and self.circuit.kind_of(number) == INPUT and most - least > 1

    def _rows(self, number: int) -> list[Form]:
        """The range of a sum, as forms that must not be negative."""
        c = self.circuit
        (low, high), (least, most) = c.range_of(number), c.bounds_of(number)
        if low <= least and most <= high:
            return []
        total = self._expand(c.total_of(number))
        return [c.scaled(total, 1, -low)] * (low > least) + [c.scaled(total, -1, high)] * (high < most)

    def _add_lag(self, row: Form) -> None:
        c = self.circuit
        starts = sorted([(factor, number) for number, factor in row.parts if number in self.tasks], reverse=True)
        if [factor for factor, _ in starts] in ([1], [1, -1]):
            own = c.weighted_sum([c.form_of(number) for _, number in starts], [factor for factor, _ in starts])
            before = starts[1][1] if len(starts) > 1 else NOWHERE
            self.tasks[starts[0][1]].lags.append((before, c.node(c.difference(own, row))))

    def projects(self) -> list[Project]:
        neighbours: dict[int, list[int]] = {start: [] for start in self.tasks}
        first_users: dict[int, int] = {}
        for start, task in self.tasks.items():
            self.count_step()
            others = [first_users.setdefault(use.resource, start) for use in task.uses]
            for other in others + [before for before, _ in task.lags if before != NOWHERE]:
                neighbours[start].append(other)
                neighbours[other].append(start)
        found, seen = [], set()
        for start in self.tasks:
            if start in seen:
                continue
            members = [start]
            seen.add(start)
            for member in members:
                new = set(neighbours[member]) - seen
                members += new
                seen |= new
            overrun = self.circuit.add_input(0, LARGEST_OVERRUN)
            self.circuit.set_range(overrun, -LARGEST, 0)
            found.append(Project([self.tasks[member] for member in sorted(members)], overrun))
        return found

    def check(self) -> None:
        if not self.are_independent():
            raise Unsuitable
