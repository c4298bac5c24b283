"""Tables, automata, lists of constants and domains as parts of a circuit. Each looks up a cell by some values."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cspsolver.local import tuning
from cspsolver.local.circuit import Circuit, Form, Unsuitable
from cspsolver.local.translating.operations import clamp, is_positive, look_up
from cspsolver.model.domain import Domain
from cspsolver.model.generic import Table
from cspsolver.model.language import Automaton, values_of

Bounds = tuple[tuple[int, int], ...]  # By column: the least and the greatest value.
NO_STATE = -1
MOST_COLUMNS = 32  # The dimensions that a numpy array may have.
LARGEST_CELL = 2**31 - 1
MOST_STARRED_CELLS = 2**23  # The rows of a table with stars, times its cells, since each row may mark them all.
MOST_STARRED_VALUES = 2**12  # Over all its columns.
STEP_EFFORT = 300


class Cells(NamedTuple):
    """Constants in the circuit."""

    first: int
    least: int
    most: int


class Tables:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.tables: dict[tuple[Table, Bounds], int] = {}  # The first cell of each.
        self.automata: dict[tuple[Automaton, Domain], list[int]] = {}  # Its number of states, and its tables.
        self.holes: dict[Domain, int] = {}
        self.ranks: dict[Domain, int] = {}

    def add_constants(self, values: NDArray[Any]) -> Cells | None:
        """None if a cell cannot hold them."""
        least, most = int(values.min()), int(values.max())
        return Cells(self.circuit.add_table(values), least, most) if max(-least, most) <= LARGEST_CELL else None

    def read(self, cells: Cells, place: Form) -> Form:
        return look_up(self.circuit, cells.first, place, cells.least, cells.most)

    def has_room_for(self, table: Table, forms: Sequence[Form]) -> bool:
        shape = _shape(_bounds(forms))
        if math.prod(shape) > tuning.LARGEST_TABLE or not 0 < len(shape) <= MOST_COLUMNS:
            return False
        return table.plain or (
            len(table.rows) * math.prod(shape) <= MOST_STARRED_CELLS and sum(shape) <= MOST_STARRED_VALUES
        )

    def require_table(self, table: Table, forms: Sequence[Form]) -> None:
        """There must be room for it."""
        bounds = _bounds(forms)
        if (table, bounds) not in self.tables:
            self.tables[table, bounds] = self.circuit.add_table(_forbidden(table, bounds))
            self.circuit.effort += table.rows.size
        self._forbid(self.tables[table, bounds], self.place(forms, bounds))

    def require_word(self, automaton: Automaton, forms: Sequence[Form]) -> None:
        """A chain of states. It goes on after a missing transition, so each fault in the word counts on its own."""
        letters = Domain.between(min(form.least for form in forms), max(form.most for form in forms))
        if (automaton, letters) not in self.automata:
            tables = _deterministic(automaton, letters)
            self.automata[automaton, letters] = [len(tables[0]), *map(self.circuit.add_table, tables)]
            self.circuit.effort += STEP_EFFORT * tables[0].size
        states, following, missing, rejects = self.automata[automaton, letters]
        bounds = (0, states - 1), (letters.min, letters.max)
        current = self.circuit.constant(0)
        for form in forms:
            place = self.place([current, form], bounds)
            self._forbid(missing, place)
            current = look_up(self.circuit, following, place, 0, states - 1)
        self._forbid(rejects, current)

    def require_member(self, form: Form, members: Domain) -> None:
        c = self.circuit
        if len(members.intervals) > 1 and members.max - members.min >= tuning.LARGEST_LISTED_DOMAIN:
            members &= Domain.between(form.least, form.most)
        c.require(form, members.min, members.max)
        if len(members.intervals) <= 1:
            return
        if members.max - members.min < tuning.LARGEST_LISTED_DOMAIN:
            if members not in self.holes:
                self.holes[members] = c.add_table(~members.contains_each(np.arange(members.min, members.max + 1)))
            self._forbid(self.holes[members], self._offset(form, members))
            return
        subject = c.form_of(c.node(form))
        for (_, below), (above, _) in pairwise(members.intervals):
            sides = [is_positive(c, c.scaled(subject, 1, -below)), is_positive(c, c.scaled(subject, -1, above))]
            c.require(c.total(sides), 0, 1)

    def rank(self, form: Form, members: Domain) -> Form:
        """Its place among the members, if it is one."""
        if len(members.intervals) == 1:
            return self._offset(form, members)
        if members not in self.ranks:
            every = np.arange(members.min, members.max + 1)
            self.ranks[members] = self.circuit.add_table(np.searchsorted(members.values, every))
        return look_up(self.circuit, self.ranks[members], self._offset(form, members), 0, members.size - 1)

    def place(self, forms: Sequence[Form], bounds: Bounds) -> Form:
        """In an array that has a cell for each combination of values within the bounds."""
        shape = _shape(bounds)
        strides = [math.prod(shape[k + 1 :]) for k in range(len(shape))]
        first = sum(stride * least for stride, (least, _) in zip(strides, bounds))
        return self.circuit.weighted_sum(forms, strides, -first)

    def _offset(self, form: Form, members: Domain) -> Form:
        return clamp(self.circuit, self.circuit.weighted_sum([form], [1], -members.min), 0, members.max - members.min)

    def _forbid(self, first_cell: int, place: Form) -> None:
        self.circuit.require(look_up(self.circuit, first_cell, place, 0, 1), 0, 0)


def _bounds(forms: Sequence[Form]) -> Bounds:
    return tuple([(form.least, form.most) for form in forms])


def _shape(bounds: Bounds) -> list[int]:
    return [most - least + 1 for least, most in bounds]


def _forbidden(table: Table, bounds: Bounds) -> NDArray[np.bool_]:
    listed = np.zeros(_shape(bounds), dtype=bool)
    if not len(table.rows):
        return listed != table.positive
    if table.plain:
        leasts, mosts = np.array(bounds, dtype=np.int64).T
        rows = table.rows[((table.rows >= leasts) & (table.rows <= mosts)).all(axis=1)]
        listed[tuple((rows - leasts).T)] = True
    else:
        accepted = [  # By column, row and value.
            np.array([table.matches(cells, value) for value in range(least, most + 1)]).T
            for cells, (least, most) in zip(table.rows.T, bounds)
        ]
        for row in zip(*accepted):
            listed[np.ix_(*row)] = True
    return listed != table.positive


def _deterministic(automaton: Automaton, letters: Domain) -> list[NDArray[Any]]:
    """Tables by state and letter of the next state, and of whether there is none; and by state, whether it rejects.

    A state here is a set of states of the automaton (Rabin and Scott 1959).
    """
    if len(automaton.transitions) * letters.size > tuning.LARGEST_TABLE:
        raise Unsuitable
    targets = defaultdict(set)
    for source, label, target in automaton.transitions:
        for letter in values_of(label) & letters:
            targets[source, letter].add(target)
    states = [frozenset([automaton.start])]
    numbers, rows, steps = {states[0]: 0}, [], 0
    for current in states:
        steps += len(current) * letters.size
        if steps > tuning.LARGEST_AUTOMATON:
            raise Unsuitable
        reached = [frozenset().union(*[targets[source, letter] for source in current]) for letter in letters]
        for following in reached:
            if following and following not in numbers:
                numbers[following] = len(states)
                states.append(following)
        rows.append([numbers.get(following, NO_STATE) for following in reached])
    table = np.array(rows)
    missing = table == NO_STATE
    # Where a transition is missing, the word goes on as it would from the first state that can read the letter.
    recovery = np.maximum(table[missing.argmin(axis=0), np.arange(letters.size)], 0)
    rejecting = np.array([current.isdisjoint(automaton.finals) for current in states])
    return [np.where(missing, recovery, table), missing, rejecting]
