"""The disjunctions hidden in `cumulative` constraints (Baptiste and Le Pape 2000).

Two tasks clash if they are too high to run together on some resource. Each such pair gets a variable for its order,
which prunes before either task has a sure part, and gives clause learning something to reason about. Tasks that all
exclude each other, by a clash or by precedences, are a machine that the model never named, and get edge finding.

All of this is redundant, so a task may be taken at its least length and height.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from cspsolver.build import tuning
from cspsolver.build.base.arithmetic import Form
from cspsolver.build.base.builder import Builder, Resource, indexes
from cspsolver.build.expressions.decompose import post_disjunction
from cspsolver.model.constraint import Constraint
from cspsolver.model.expression import Call, Var
from cspsolver.model.generic import Group, Intension
from cspsolver.propagators.edge_finding import EdgeFinding

INEQUALITIES = ("lt", "le", "ge", "gt")
FEWEST_FOR_EDGE_FINDING = 3


class Task(NamedTuple):
    start: Var
    length: int


Pair = tuple[Task, Task]
Lags = dict[Var, list[tuple[int, Var]]]  # For x, each gap and y such that x + gap <= y.


def post_clashes(b: Builder, constraints: Iterable[Constraint]) -> None:
    """After the constraints have been posted, which fills `b.resources`."""
    clashes = dict.fromkeys(pair for resource in b.resources for pair in _clashes_on(b, resource))
    tasks = list(dict.fromkeys(task for pair in clashes for task in pair))
    if not tasks or len(tasks) > tuning.MOST_CLASHING_TASKS:
        return
    lags = lags_among(b, constraints)
    later = {task: _starts_after(b, task, lags) for task in tasks}
    excluded: dict[Task, set[Task]] = {task: set() for task in tasks}
    for one, other in combinations(tasks, 2):
        b.tick()
        ordered = other.start in later[one] or one.start in later[other]
        clash = (one, other) in clashes or (other, one) in clashes
        if ordered or clash:
            excluded[one].add(other)
            excluded[other].add(one)
        if clash and not ordered and len(b.orders) < tuning.MOST_ORDERS:
            post_disjunction(b, one.start, one.length, other.start, other.length)
    for machine in _machines(b, excluded):
        lengths = [b.constant(task.length) for task in machine]
        b.net.add(EdgeFinding(b.d, indexes([task.start for task in machine]), indexes(lengths)))


def _clashes_on(b: Builder, resource: Resource) -> Iterator[Pair]:
    if len(resource.origins) > tuning.MOST_CLASHING_TASKS:
        return
    uses = [
        (Task(start, length.domain.min), height.domain.min)
        for start, length, height in zip(resource.origins, resource.lengths, resource.heights)
        if length.domain.min > 0
    ]
    b.tick()
    for (one, height), (other, other_height) in combinations(uses, 2):
        if height + other_height > resource.limit.domain.max and one.start is not other.start:
            yield one, other


def lags_among(b: Builder, constraints: Iterable[Constraint]) -> Lags:
    """The precedences among the constraints: those that read x + gap <= y, with no gap below zero."""
    lags: Lags = defaultdict(list)
    for predicate in _inequalities(map(b.own_constraint, constraints)):
        b.tick()
        smaller, larger = predicate.args if predicate.op in ("lt", "le") else predicate.args[::-1]
        form = Form((1, smaller), (-1, larger))
        gap = form.constant + (predicate.op in ("lt", "gt"))
        if sorted(form.atoms.values()) == [-1, 1] and gap >= 0:
            y, x = sorted(form.atoms, key=form.atoms.__getitem__)
            if type(x) is Var and type(y) is Var:
                lags[x].append((gap, y))
    return lags


def _inequalities(constraints: Iterable[Constraint]) -> Iterator[Call]:
    for constraint in constraints:
        template = constraint.template if isinstance(constraint, Group) else constraint
        if _inequality_of(template):
            members = constraint.members() if isinstance(constraint, Group) else [constraint]
            yield from filter(None, map(_inequality_of, members))


def _inequality_of(constraint: Constraint) -> Call | None:
    if type(constraint) is Intension and type(predicate := constraint.predicate) is Call:
        if predicate.op in INEQUALITIES and len(predicate.args) == 2:
            return predicate
    return None


def _starts_after(b: Builder, task: Task, lags: Lags) -> set[Var]:
    """The variables that precedences keep at or past the end of the task."""
    found = {y for gap, y in lags[task.start] if gap >= task.length}
    pending = list(found)
    while pending:
        b.tick()
        new = {y for _, y in lags[pending.pop()]} - found
        found |= new
        pending += new
    return found


def _machines(b: Builder, excluded: dict[Task, set[Task]]) -> list[list[Task]]:
    """Sets of tasks that all exclude each other, one grown from each task. The longest in total are the tightest."""
    # A long task that excludes much else is the likeliest to belong to a long set.
    promise = {task: task.length + sum(other.length for other in others) for task, others in excluded.items()}
    ranked = sorted(excluded, key=promise.__getitem__, reverse=True)
    found: dict[frozenset[Task], list[Task]] = {}
    for seed in ranked:
        b.tick()
        machine, candidates = [seed], set(excluded[seed])
        for task in ranked:
            if task in candidates:
                machine.append(task)
                candidates &= excluded[task]
        if len(machine) >= FEWEST_FOR_EDGE_FINDING:
            found[frozenset(machine)] = machine
    longest_first = sorted(found.values(), key=lambda machine: sum(task.length for task in machine), reverse=True)
    return longest_first[: tuning.MOST_HIDDEN_MACHINES]
