"""Constraints defined by automata and decision diagrams."""

from dataclasses import dataclass

from cspsolver.model.constraint import Constraint
from cspsolver.model.expression import Assignment, Terms, evaluate_all


class Automaton:
    """A finite automaton, perhaps non-deterministic. A transition is (state, value, next state)."""

    def __init__(self, transitions: list[tuple[str, int, str]], start: str, finals: frozenset[str]) -> None:
        self.transitions = transitions
        self.start = start
        self.finals = finals
        self.moves: dict[str, dict[int, list[str]]] = {}
        for state, value, target in transitions:
            self.moves.setdefault(state, {}).setdefault(value, []).append(target)

    def accepts(self, word: list[int]) -> bool:
        states = {self.start}
        for value in word:
            states = {target for state in states for target in self.moves.get(state, {}).get(value, ())}
        return not states.isdisjoint(self.finals)


@dataclass(frozen=True, eq=False)
class Regular(Constraint):
    kind = "regular"
    terms: Terms
    automaton: Automaton

    def _holds(self, assignment: Assignment) -> bool:
        return self.automaton.accepts(evaluate_all(self.terms, assignment))


class Mdd(Regular):
    """An acyclic automaton, from its root to its terminal."""

    kind = "mdd"
