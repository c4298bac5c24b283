"""Sorting the members of a group into kinds, which can be posted alike.

Two members are of one kind if they have the same domains and constants, and repeat variables in the same places.
"""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from cspsolver.build import tuning
from cspsolver.build.base.builder import Builder
from cspsolver.model.domain import Ints
from cspsolver.model.generic import Group

BLOCK = 2**17  # Arguments that numpy takes at once, between two looks at the limits.


class Kinds(NamedTuple):
    """Kinds are numbered in the order of their first members."""

    of_members: Ints
    firsts: list[int]  # the first member of each kind
    sizes: list[int]  # how many members each has


class Members:
    def __init__(self, b: Builder, group: Group) -> None:
        self.b = b
        self.arguments = group.arguments
        self.columns = [i for i, named in enumerate(group.is_variable) if named]
        self.constants = [i for i, named in enumerate(group.is_variable) if not named]
        self.own = [x.index for x in group.template.scope()]  # variables that the template names itself
        self.width = max(1, len(group.is_variable) + len(self.own))

    def variables(self, start: int, end: int) -> Ints:
        """A row of indexes for each member in the range: those of its arguments, and then those of the template."""
        named = self.arguments[start:end, self.columns]
        return np.hstack([named, np.broadcast_to(self.own, (len(named), len(self.own)))]) if self.own else named

    def variables_of(self, member: int) -> list[int]:
        row = self.arguments[member].tolist()
        return [row[i] for i in self.columns] + self.own

    def kinds(self) -> Kinds:
        numbers: dict[Hashable, int] = {}
        firsts: list[int] = []

        def kind_of(member: int) -> int:
            row = self.arguments[member].tolist()
            key = self._key([row[i] for i in self.columns] + self.own, [row[i] for i in self.constants])
            if key not in numbers:
                numbers[key] = len(firsts)
                firsts.append(member)
            return numbers[key]

        count, step = len(self.arguments), max(1, BLOCK // self.width)
        of_members = np.empty(count, dtype=np.int32)
        for start in range(0, count, step):
            self.b.tick()
            end = min(count, start + step)
            if end - start < tuning.BULK_MEMBERS:
                of_members[start:end] = list(map(kind_of, range(start, end)))
                continue
            xs, values = self.variables(start, end), self.arguments[start:end, self.constants]
            traits = np.hstack([self.b.domain_identities[xs], values, _first_places_by_row(xs)])
            leaders, like = _distinct_rows(traits, self.b.tick)
            of_members[start:end] = np.array(list(map(kind_of, self.b.polled((start + leaders).tolist()))))[like]
        return Kinds(of_members, firsts, np.bincount(of_members).tolist())

    def _key(self, xs: list[int], constants: list[int]) -> Hashable:
        variables = self.b.variables
        key = (*[id(variables[x].domain) for x in xs], *constants)
        return key if len(set(xs)) == len(xs) else (key, *map(first_places(xs).get, xs))


def first_places(xs: list[int]) -> dict[int, int]:
    """Where each variable first comes in the list."""
    return {xs[place]: place for place in reversed(range(len(xs)))}


def _first_places_by_row(xs: Ints) -> Ints:
    """For each cell, the first place in its row that has the same variable. No column, if no row repeats one."""
    ordered = np.sort(xs, axis=1) if xs.shape[1] > 2 else xs
    if not (ordered[:, 1:] == ordered[:, :-1]).any():
        return xs[:, :0]
    order = np.argsort(xs, axis=1, kind="stable")
    is_new = np.diff(np.take_along_axis(xs, order, axis=1), axis=1, prepend=-1) != 0
    run_starts = np.maximum.accumulate(is_new * np.arange(xs.shape[1]), axis=1)
    places = np.empty_like(order)
    np.put_along_axis(places, order, np.take_along_axis(order, run_starts, axis=1), axis=1)
    return places


def _distinct_rows(rows: Ints, tick: Callable[[], None]) -> tuple[Ints, Ints]:
    """The first place of each distinct row, in increasing order, and for each row which of those it equals."""
    rows = rows[:, [i for i, column in enumerate(rows.T) if (column != column[0]).any()]]
    if not rows.size:
        return np.zeros(1, dtype=np.intp), np.zeros(len(rows), dtype=np.intp)
    tick()
    order = np.lexsort(rows.T)
    is_new = np.ones(len(rows), dtype=np.bool_)
    is_new[1:] = (rows[order[1:]] != rows[order[:-1]]).any(axis=1)
    leaders = np.empty(len(rows), dtype=np.intp)
    leaders[order] = order[is_new][np.cumsum(is_new) - 1]
    firsts = np.sort(order[is_new])
    return firsts, np.searchsorted(firsts, leaders)
