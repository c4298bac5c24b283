"""Tables and automata as parts of a circuit. Both look up a cell for every combination within some bounds."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cspsolver.local import state, tuning
from cspsolver.local.circuit import Circuit, Form, Unsuitable, form_of, weighted_sum
from cspsolver.model.domain import Domain
from cspsolver.model.generic import Table
from cspsolver.model.language import Automaton, values_of

Bounds = tuple[tuple[int, int], ...]  # By column: the least and the greatest value.
NO_STATE = -1
MOST_COLUMNS = 32  # The dimensions that a numpy array may have.


class Tables:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.tables: dict[tuple[Table, Bounds], int] = {}  # The first cell of each.
        self.automata: dict[tuple[Automaton, Domain], list[int]] = {}  # Its number of states, and its tables.

    def require_table(self, table: Table, forms: Sequence[Form]) -> None:
        bounds = tuple(map(self.circuit.bounds, forms))
        if (table, bounds) not in self.tables:
            self.tables[table, bounds] = self.circuit.add_table(_forbidden(table, bounds))
        self.circuit.require(self._look_up(self.tables[table, bounds], self._place(forms, bounds), 1), high=0)

    def require_word(self, automaton: Automaton, forms: Sequence[Form]) -> None:
        """A chain of states. It goes on after a missing transition, so each fault in the word counts on its own."""
        leasts, mosts = zip(*map(self.circuit.bounds, forms))
        letters = Domain.between(min(leasts), max(mosts))
        if (automaton, letters) not in self.automata:
            tables = _deterministic(automaton, letters)
            self.automata[automaton, letters] = [len(tables[0]), *map(self.circuit.add_table, tables)]
        states, following, missing, rejects = self.automata[automaton, letters]
        bounds = (0, states - 1), (letters.min, letters.max)
        current = Form(0)
        for form in forms:
            place = self._place([current, form], bounds)
            self.circuit.require(self._look_up(missing, place, 1), high=0)
            current = self._look_up(following, place, states - 1)
        self.circuit.require(self._look_up(rejects, current, 1), high=0)

    def _place(self, forms: Sequence[Form], bounds: Bounds) -> Form:
        shape = _shape(bounds)
        strides = [math.prod(shape[k + 1 :]) for k in range(len(shape))]
        place = weighted_sum(forms, strides, -sum(stride * least for stride, (least, _) in zip(strides, bounds)))
        self.circuit.bounds(place)  # This checks that it cannot overflow.
        return place

    def _look_up(self, first_cell: int, place: Form, most: int) -> Form:
        return form_of(self.circuit.add(state.LOOK_UP, place, 0, most, first_cell))


def _shape(bounds: Bounds) -> list[int]:
    shape = [most - least + 1 for least, most in bounds]
    if math.prod(shape) > tuning.LARGEST_CIRCUIT_TABLE or not 0 < len(shape) <= MOST_COLUMNS:
        raise Unsuitable
    return shape


def _forbidden(table: Table, bounds: Bounds) -> NDArray[np.bool_]:
    listed = np.zeros(_shape(bounds), dtype=bool)
    if not len(table.rows):
        return listed != table.positive
    if table.plain:
        leasts, mosts = np.array(bounds, dtype=np.int64).T
        rows = table.rows[((table.rows >= leasts) & (table.rows <= mosts)).all(axis=1)]
        listed[tuple((rows - leasts).T)] = True
    elif len(table.rows) * listed.size > tuning.MOST_CIRCUIT_CELLS or sum(listed.shape) > tuning.LARGEST_LOCAL_DOMAIN:
        raise Unsuitable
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
    if len(automaton.transitions) * letters.size > tuning.LARGEST_CIRCUIT_TABLE:
        raise Unsuitable
    targets = defaultdict(set)
    for source, label, target in automaton.transitions:
        for letter in values_of(label) & letters:
            targets[source, letter].add(target)
    states = [frozenset([automaton.start])]
    numbers, rows, steps = {states[0]: 0}, [], 0
    for current in states:
        steps += len(current) * letters.size
        if steps > tuning.LARGEST_CIRCUIT_AUTOMATON:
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
