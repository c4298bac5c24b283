"""Posting automata, as a chain of ternary tables over state variables. The chain has no cycle, so that is GAC."""

from collections.abc import Sequence

import numpy as np

from cspsolver.build.base.builder import Builder, Cache, Enumerated
from cspsolver.build.expressions.decompose import variables_for
from cspsolver.build.expressions.tables import post_table
from cspsolver.model.domain import Domain, Ints
from cspsolver.model.expression import Var
from cspsolver.model.generic import STAR, Table
from cspsolver.model.language import Automaton, Regular

SOURCE, LETTER, TARGET = range(3)  # the columns of a move


class Moves:
    """The moves of an automaton whose states are numbered, with 0 for the start."""

    def __init__(self, moves: Sequence[tuple[int, int, int]], finals: Domain, sets: tuple[Domain, ...] = ()) -> None:
        """A letter is a cell of a table, so it may stand for one of the `sets`."""
        self.rows = np.array(moves, dtype=np.int64).reshape(-1, 3)
        self.finals = finals
        self.sets = sets
        self._by_source = np.argsort(self.rows[:, SOURCE], kind="stable")
        self._sources = self.rows[self._by_source, SOURCE]
        self._layers: dict[Domain, tuple[Table, Domain]] = {}

    def layer(self, states: Domain) -> tuple[Table, Domain]:
        """The moves out of these states, and the states that they reach. Equal layers share their table."""
        if states not in self._layers:
            rows = self.rows[self._leaving(states)]
            targets = Domain.of_sorted(np.unique(rows[:, TARGET]))
            self._layers[states] = Table(rows, True, self.sets), Enumerated(targets.intervals)
        return self._layers[states]

    def _leaving(self, states: Domain) -> Ints:
        """The numbers of those moves, found without a pass over the others: a long MDD has many layers."""
        starts = np.searchsorted(self._sources, [low for low, _ in states.intervals])
        ends = np.searchsorted(self._sources, [high for _, high in states.intervals], side="right")
        return np.sort(np.concatenate([self._by_source[start:end] for start, end in zip(starts, ends)]))


_AUTOMATA: Cache[Automaton, Moves] = Cache()


def post_regular(b: Builder, constraint: Regular) -> None:
    known, automaton = b.cache(_AUTOMATA), constraint.automaton
    if automaton not in known:
        known[automaton] = _numbered(b, automaton)
    post_chain(b, variables_for(b, constraint.terms), known[automaton])


def _numbered(b: Builder, automaton: Automaton) -> Moves:
    numbers = {automaton.start: 0}
    sets: dict[Domain, int] = {}  # the labels that are sets, numbered as a table numbers them
    moves = []
    for state, label, target in b.polled(automaton.transitions):
        cell = STAR + 1 + sets.setdefault(label, len(sets)) if isinstance(label, Domain) else label
        moves.append((numbers.setdefault(state, len(numbers)), cell, numbers.setdefault(target, len(numbers))))
    return Moves(moves, Domain.of(numbers[state] for state in automaton.finals if state in numbers), tuple(sets))


def post_chain(b: Builder, variables: Sequence[Var], moves: Moves) -> None:
    """The variables spell a word that the automaton accepts."""
    state = b.constant(0)
    for x in variables:
        b.tick()
        table, targets = moves.layer(state.domain)
        following = b.new(targets)
        post_table(b, [state, x, following], table)
        state = following
    b.restrict(state, moves.finals)
