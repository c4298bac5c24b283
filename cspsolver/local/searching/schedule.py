"""Schedules: the tasks are taken in some order, and each starts as early as those before it allow.

This is serial schedule generation (Kolisch 1996). Search changes the order, and never a start itself, so no resource is
ever overloaded. A box is a task that also picks the side at which it comes lowest in its strip. *Justifying* packs the
tasks against the end, and then takes them in the order of those starts (Valls, Ballestín and Quintanilla 2005).

Lengths, heights, capacities and lags are read from the circuit, so other moves may change them. The starts are inputs,
and the circuit judges the objective and every other constraint, lags included.

Invariant: between moves, the resources of a project hold unless its `overrun` is positive.
"""

from collections.abc import Sequence
from typing import Any

import cython
from cython import bint, cast, cfunc, double, nogil, sizeof
from cython.cimports.cspsolver.local.circuit import NOWHERE
from cython.cimports.cspsolver.local.searching.profiles import (
    Profile,
    add_load,
    first_gap,
    flatten,
    p_Profile,
    set_level,
    step_at,
)
from cython.cimports.cspsolver.local.searching.schedule import (
    Keyed,
    Lag,
    Project,
    Task,
    Use,
    p_Keyed,
    p_Lag,
    p_Project,
    p_Task,
    p_Use,
)
from cython.cimports.cspsolver.local.searching.state import State
from cython.cimports.cspsolver.network.bits import i32, i64
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdlib import qsort
from cython.cimports.libc.string import memcpy

FORWARDS = cython.declare(i32, 0)
BACKWARDS = cython.declare(i32, 1)  # In mirrored time, where a start is the negative of what it stands for.
LATEST = cython.declare(i64, 2**58)  # Starts are held below this, however many long tasks are strung together.
TASK_WORK = cython.declare(i64, 12)
SORT_WORK = cython.declare(i64, 30)


@cfunc
@nogil
def _by_key(one: cython.p_const_void, other: cython.p_const_void) -> cython.int:
    a, b = cast(p_Keyed, one), cast(p_Keyed, other)
    return a.place - b.place if a.key == b.key else (1 if a.key > b.key else -1)


class Schedule:
    def __init__(self, state: State, projects: Sequence[Any]) -> None:
        """Each project is a `Project` of tasks.py. `arrange` must follow."""
        self.state, arena = state, state.arena
        tasks = [task for project in projects for task in project.tasks]
        numbers = {task.input: number for number, task in enumerate(tasks)}
        self.count, self.project_count, self.reordered = len(tasks), len(projects), NOWHERE
        self.tasks = cast(p_Task, arena.take((self.count + 1) * sizeof(Task)))
        self.keyed = cast(p_Keyed, arena.take((self.count + 1) * sizeof(Keyed)))
        self.projects = cast(p_Project, arena.take((self.project_count + 1) * sizeof(Project)))
        self.order, self.old_order = arena.copy_ints(range(self.count)), arena.ints(self.count)
        self.stale, self.stale_count = arena.ints(self.project_count), 0
        self._take_projects(projects)
        for way in range(2):
            self._take_lags(tasks, numbers, way)
        self._take_readers(projects)

    def _take_projects(self, projects: Sequence[Any]) -> None:
        arena = self.state.arena
        use_count = sum([len(task.uses) for project in projects for task in project.tasks])
        self.uses = cast(p_Use, arena.take((use_count + 1) * sizeof(Use)))
        self.profiles = cast(p_Profile, arena.take((use_count + 1) * sizeof(Profile)))
        number, place, resource, index = (
            cython.declare(i32),
            cython.declare(i32),
            cython.declare(i32),
            cython.declare(i32),
        )
        number = place = resource = 0
        for index, described in enumerate(projects):
            project = self.projects + index
            project.first, project.first_resource, project.overrun = number, resource, described.overrun
            users: dict[int, list[int]] = {}  # By resource: the places of its uses.
            for source in described.tasks:
                task = self.tasks + number
                task.input, task.project, task.place, task.first_use = source.input, index, number, place
                for use in source.uses:
                    self.uses[place] = use._asdict()
                    users.setdefault(use.resource, []).append(place)
                    project.has_strip |= use.side != NOWHERE
                    place += 1
                task.end_use = place
                number += 1
            for places in users.values():
                room = 2 * len(places) + 3
                self.profiles[resource].edges, self.profiles[resource].levels = arena.longs(room), arena.longs(room)
                for k in places:
                    self.uses[k].resource = resource
                resource += 1
            project.end, project.end_resource = number, resource

    def _take_lags(self, tasks: Sequence[Any], numbers: dict[int, int], way: i32) -> None:
        by_task: list[list[tuple[int, int, int]]] = [[] for _ in tasks]
        for after, task in enumerate(tasks):
            for earlier, gap in task.lags:
                before = numbers.get(earlier, NOWHERE)
                if way == FORWARDS:
                    by_task[after].append((before, after, gap))
                elif before != NOWHERE:
                    by_task[before].append((after, before, gap))
        self.lags[way] = cast(p_Lag, self.state.arena.take((sum(map(len, by_task)) + 1) * sizeof(Lag)))
        place: i32 = 0
        for number in range(self.count):
            self.tasks[number].first_lag[way] = place
            for before, after, gap in by_task[number]:
                self.lags[way][place] = Lag(before=before, after=after, gap=gap)
                place += 1
            self.tasks[number].end_lag[way] = place

    def _take_readers(self, projects: Sequence[Any]) -> None:
        """By node: the projects that must be placed again when it changes."""
        pairs = sorted([(node, index) for index, project in enumerate(projects) for node in project.data()])
        self.readers = self.state.arena.copy_ints([index for _, index in pairs])
        self.first_reader = self.state.arena.ints(self.state.count + 1 if projects else 0)
        for node, _ in pairs:
            self.first_reader[node + 1] += 1
        for number in range(self.state.count if projects else 0):
            self.first_reader[number + 1] += self.first_reader[number]

    def arrange(self, keys: Sequence[int], lookahead: i32) -> double:
        """Take the tasks in order of these keys, and make that move. Returns what it adds to the violations.

        A box may go before up to `lookahead` others, if it comes lower than they would.
        """
        for number in range(self.count):
            self.keyed[self.tasks[number].place].key = keys[number]
        for index in range(self.project_count):
            self._sort(self.projects + index)
            self._mark_stale(index)
        self.lookahead = lookahead
        change = self.place_stale()
        self.lookahead = 0
        if change == INFINITY:
            self.state.undo()
        else:
            self.state.commit()
        return change

    def read_inputs(self) -> None:
        """After the starts were set to those of a solution."""
        for place in range(self.count):
            self.keyed[place].key = self.state.nodes[self.tasks[self.order[place]].input].value
        for index in range(self.project_count):
            self._sort(self.projects + index)

    def places(self) -> list[int]:
        return [self.tasks[number].place for number in range(self.count)]

    # Moves. One of the first two, or a move of another input, is followed by `place_stale`, and then `keep` or `undo`.

    def shift_task(self, task: i32) -> bint:
        """Move a task in the order, but not past one that it has a lag with."""
        own = self.tasks + task
        project = self.projects + own.project
        first, last = project.first, project.end - 1
        for way in range(2):
            for k in range(own.first_lag[way], own.end_lag[way]):
                if self.lags[way][k].before != NOWHERE:
                    place = self.tasks[self.lags[way][k].before].place
                    if way == FORWARDS and place < own.place:
                        first = max(first, place + 1)
                    elif way == BACKWARDS and place > own.place:
                        last = min(last, place - 1)
        target = first + self.state.below(last - first + 1)
        if target == own.place or own.first_use == own.end_use:
            return False
        self._begin_reordering(own.project)
        self._move_task(task, target)
        return True

    def _move_task(self, task: i32, target: i32) -> None:
        own = self.tasks + task
        step: i32 = 1 if target > own.place else -1
        while own.place != target:
            other = self.order[own.place + step]
            self.order[own.place], self.tasks[other].place = other, own.place
            own.place += step
        self.order[target] = task

    def justify(self, task: i32) -> bint:
        """Shift the task, and then justify its project."""
        project = self.projects + self.tasks[task].project
        if project.has_strip or not self.shift_task(task):
            return False
        for way in range(2):
            self._place(project, way)
            for place in range(project.first, project.end):
                own = self.tasks + self.order[place]
                self.keyed[place].key = -own.start - (self._span(own) if way == FORWARDS else 0)
            for place in range((project.end - project.first) // 2):  # So that ties, too, go the other way.
                one, other = project.first + place, project.end - 1 - place
                self.keyed[one].key, self.keyed[other].key = self.keyed[other].key, self.keyed[one].key
                self.order[one], self.order[other] = self.order[other], self.order[one]
            self._sort(project)
        return True

    def place_stale(self) -> double:
        """Place the projects whose order or data have changed. Returns what that adds to the violations."""
        for k in range(self.state.tail):
            node = self.state.queue[k].node
            if self.state.nodes[node].value != self.state.queue[k].value:
                for reader in range(self.first_reader[node], self.first_reader[node + 1]):
                    self._mark_stale(self.readers[reader])
        for k in range(self.stale_count):
            project = self.projects + self.stale[k]
            project.is_stale = False
            overrun = self._place(project, FORWARDS)
            for place in range(project.first, project.end):
                task = self.tasks + self.order[place]
                value = self.state.snap(task.input, task.start)
                overrun = min(overrun + task.start - value, LATEST)
                if value != self.state.nodes[task.input].total:
                    self.state.assign(task.input, value)
            self.state.assign(project.overrun, self.state.snap(project.overrun, overrun))
        self.stale_count = 0
        return self.state.propagate() if self.state.going() else INFINITY

    def keep(self) -> None:
        self.reordered = NOWHERE

    def undo(self) -> None:
        if self.reordered != NOWHERE:
            for place in range(self.projects[self.reordered].first, self.projects[self.reordered].end):
                self.order[place] = self.old_order[place]
                self.tasks[self.order[place]].place = place
        self.reordered = NOWHERE

    def _mark_stale(self, project: i32) -> None:
        if not self.projects[project].is_stale:
            self.projects[project].is_stale, self.stale[self.stale_count] = True, project
            self.stale_count += 1

    def _begin_reordering(self, project: i32) -> None:
        first, end = self.projects[project].first, self.projects[project].end
        memcpy(self.old_order + first, self.order + first, (end - first) * sizeof(i32))
        self.reordered = project
        self._mark_stale(project)

    def _sort(self, project: p_Project) -> None:
        """By the keys that `keyed` has at their places now."""
        for place in range(project.first, project.end):
            self.keyed[place].place, self.keyed[place].task = place, self.order[place]
        qsort(self.keyed + project.first, project.end - project.first, sizeof(Keyed), _by_key)
        for place in range(project.first, project.end):
            self.order[place] = self.keyed[place].task
            self.tasks[self.order[place]].place = place
        self.state.work += SORT_WORK * (project.end - project.first)

    # Placing

    def _place(self, project: p_Project, way: i32) -> i64:
        """Give each task its `start`. Returns by how much tasks are too high for their resources."""
        for resource in range(project.first_resource, project.end_resource):
            flatten(self.profiles + resource, 0)
        excess: i64 = 0
        for place in range(project.first, project.end):
            if self.lookahead and project.has_strip:
                self._bring_forward(project, place)
            task = self.tasks + self.order[place]
            start = self._ready(task, way)
            if task.first_use < task.end_use and self.uses[task.first_use].side != NOWHERE:
                start = self._drop_box(self.uses + task.first_use, start)
            task.start = self._fit(task, start, way)
            excess = min(excess + self._occupy(task, way), LATEST)
            if not self.state.going():
                break
        return excess

    def _bring_forward(self, project: p_Project, place: i32) -> None:
        """Best fit (Burke, Kendall and Whitwell 2004): of the next few boxes, the widest of those that come lowest."""
        best, lowest = self.order[place], LATEST
        widest: i64 = 0
        for later in range(place, min(place + self.lookahead, project.end)):
            task = self.tasks + self.order[later]
            use = self.uses + task.first_use
            if (
                task.first_use == task.end_use
                or use.side == NOWHERE
                or task.first_lag[FORWARDS] < task.end_lag[FORWARDS]
            ):
                break
            start, width = self._drop_box(use, self._ready(task, FORWARDS)), self.state.nodes[use.height].value
            if start < lowest or (start == lowest and width > widest):
                best, lowest, widest = self.order[later], start, width
        self._move_task(best, place)

    def _span(self, task: p_Task) -> i64:
        """From its start to when it leaves its last resource."""
        span: i64 = 0
        for k in range(task.first_use, task.end_use):
            if self.state.nodes[self.uses[k].height].value:
                span = max(span, self.uses[k].offset + self.state.nodes[self.uses[k].length].value)
        return span

    def _ready(self, task: p_Task, way: i32) -> i64:
        """The first start that its lags allow, counting those with tasks that are placed."""
        start = self.state.lowest(task.input) if way == FORWARDS else self._span(task)
        for k in range(task.first_lag[way], task.end_lag[way]):
            lag = self.lags[way] + k
            if lag.before == NOWHERE:
                start = max(start, self.state.nodes[lag.gap].value)
            elif self.tasks[lag.before].place < task.place:
                start = max(start, self.tasks[lag.before].start + self.state.nodes[lag.gap].value)
        self.state.work += TASK_WORK + task.end_lag[way] - task.first_lag[way]
        return min(start, LATEST)

    def _drop_box(self, use: p_Use, start: i64) -> i64:
        """Choose the side at which the box starts first, and return that start. A skyline is raised by LATEST."""
        skyline = self.profiles + use.resource
        width, last = self.state.nodes[use.height].value, self.state.highest(use.side)
        side = best_side = self.state.lowest(use.side)
        best: i64 = LATEST
        k = step_at(skyline, side + use.side_offset)
        while best > start:
            while skyline.edges[k + 1] <= side + use.side_offset:
                k += 1
            under, level = k, start
            while skyline.edges[under] < side + use.side_offset + width and level < best:
                level = max(level, skyline.levels[under] - LATEST - use.offset)
                under += 1
            if level < best:
                best, best_side = level, side
            self.state.work += 1 + under - k
            if skyline.edges[k + 1] - use.side_offset > last:
                break
            side = self.state.snap(use.side, skyline.edges[k + 1] - use.side_offset)
        self.state.assign(use.side, best_side)
        return best

    def _fit(self, task: p_Task, start: i64, way: i32) -> i64:
        """The first start from this one on that every resource has room for."""
        nodes, count = self.state.nodes, task.end_use - task.first_use
        holed: bint = way == FORWARDS and nodes[task.input].data != NOWHERE
        content: i32 = 0  # How many uses in a row have room at `start`.
        k: i32 = 0
        while start < LATEST:
            if holed and self.state.snap(task.input, start) > start:
                start, content = self.state.snap(task.input, start), 0
            if content == count:
                return start
            use = self.uses + task.first_use + k
            length, height, capacity = nodes[use.length].value, nodes[use.height].value, nodes[use.capacity].value
            content, k = content + 1, k + 1 if k + 1 < count else 0
            if use.side == NOWHERE and length > 0 and 0 < height <= capacity:
                offset = use.offset if way == FORWARDS else -use.offset - length
                later = first_gap(self.profiles + use.resource, start + offset, length, capacity - height) - offset
                if later > start:
                    start, content = later, 1
        return LATEST

    def _occupy(self, task: p_Task, way: i32) -> i64:
        nodes = self.state.nodes
        excess: i64 = 0
        for k in range(task.first_use, task.end_use):
            use = self.uses + k
            profile, length, height = self.profiles + use.resource, nodes[use.length].value, nodes[use.height].value
            start = task.start + (use.offset if way == FORWARDS else -use.offset - length)
            if length <= 0:
                continue
            if use.side != NOWHERE:
                side = nodes[use.side].total + use.side_offset
                if height > 0:
                    set_level(profile, side, side + height, start + length + LATEST)
            elif height > nodes[use.capacity].value:
                excess = min(excess + height - nodes[use.capacity].value, LATEST)
            elif height > 0:
                add_load(profile, start, start + length, height)
            self.state.work += profile.work + 2
            profile.work = 0
        return excess
