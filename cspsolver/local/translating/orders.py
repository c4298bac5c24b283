"""The orders of tasks that a schedule begins with, by priority rules."""

import heapq
from collections.abc import Callable, Iterator, Sequence

from cspsolver.local.circuit import NOWHERE, Circuit
from cspsolver.local.translating.tasks import Project


def first_orders(c: Circuit, projects: Sequence[Project], value: Callable[[int], int]) -> Iterator[list[int]]:
    """Orders to begin with, as a place for each task. `value` reads a node.

    Each keeps to the lags where it can, and takes first the task that must start soonest (Davis and Patterson 1975).
    Ties go to the longest task in one order, and to the shortest in the other.
    """
    tasks = [task for project in projects for task in project.tasks]
    numbers = {task.input: k for k, task in enumerate(tasks)}
    earlier = [[(numbers[before], value(gap)) for before, gap in task.lags if before != NOWHERE] for task in tasks]
    earlier = [[(before, gap) for before, gap in lags if gap >= 0] for lags in earlier]
    latest = [min(c.bounds_of(task.input)[1], c.range_of(task.input)[1]) for task in tasks]
    for after in reversed(_in_order(earlier, [(0, 0)] * len(tasks))):
        for before, gap in earlier[after]:
            latest[before] = min(latest[before], latest[after] - gap)
    lengths = [max([value(use.length) for use in task.uses], default=0) for task in tasks]
    for sign in -1, 1:
        order = _in_order(earlier, [(start, sign * length) for start, length in zip(latest, lengths)])
        yield sorted(range(len(tasks)), key=order.__getitem__)


def _in_order(earlier: Sequence[Sequence[tuple[int, int]]], keys: Sequence[tuple[int, int]]) -> list[int]:
    """Of the tasks whose earlier ones are all taken, always the one with the least key. A cycle is broken likewise."""
    later: list[list[int]] = [[] for _ in earlier]
    for after, lags in enumerate(earlier):
        for before, _ in lags:
            later[before].append(after)
    waiting = list(map(len, earlier))
    heap = [(count > 0, key, task) for task, (count, key) in enumerate(zip(waiting, keys))]
    heapq.heapify(heap)
    order: dict[int, None] = {}
    while heap:
        *_, task = heapq.heappop(heap)
        if task not in order:
            order[task] = None
            for after in later[task]:
                waiting[after] -= 1
                if not waiting[after]:
                    heapq.heappush(heap, (False, keys[after], after))
    return list(order)
