"""The truth of a table or an automaton, as a 0-1 variable that is called its flag.

Each direction is again a table or an automaton, with the flag as one more variable, so it is filtered to GAC.
"""

from typing import NamedTuple

import numpy as np

from cspsolver.build.base.builder import BOOLEAN, Builder, Cache
from cspsolver.build.expressions.decompose import require, variable_for, variables_for
from cspsolver.build.expressions.tables import post_table
from cspsolver.build.globals.language import post_regular
from cspsolver.model.decompose import any_of, within
from cspsolver.model.domain import EVERY_VALUE, Domain
from cspsolver.model.expression import Call, Term, Var
from cspsolver.model.generic import STAR, Extension, Table
from cspsolver.model.language import Automaton, Regular, Transition, values_of

# States that are added to an automaton. No state of a file has a comma in its name.
BEFORE_FLAG, UNCONSTRAINED, REJECTED = ",before flag", ",unconstrained", ",rejected"


class Directions(NamedTuple):
    """How a predicate must be tied to the constraint that it stands for."""

    implies: bool  # if the predicate is true, the constraint holds
    is_implied: bool  # if the constraint holds, the predicate is true


class FlaggedAutomata(NamedTuple):
    """An automaton with the flag as its first letter, for each direction."""

    accepts_when_set: Automaton
    rejects_when_clear: Automaton | None  # None if the automaton has no small complement


_FLAGGED_TABLES: Cache[tuple[Table, int], Table] = Cache()  # by table and value of the flag
_FLAGGED_AUTOMATA: Cache[Automaton, FlaggedAutomata] = Cache()


def table_truth(b: Builder, constraint: Extension, directions: Directions) -> Term:
    table, flag = constraint.table, b.new(BOOLEAN)
    scope = [*variables_for(b, constraint.terms), flag]
    if directions.implies:
        post_table(b, scope, _table_when(b, table, table.positive, flag_value=1))
    if directions.is_implied:  # that is, the opposite table holds when the flag is 0
        post_table(b, scope, _table_when(b, table, not table.positive, flag_value=0))
    return flag


def _table_when(b: Builder, table: Table, positive: bool, flag_value: int) -> Table:
    """With a last column for the flag: the rows are supports, or conflicts, when the flag has `flag_value`."""
    known, key = b.cache(_FLAGGED_TABLES), (table, flag_value)
    if key not in known:
        count, arity = table.rows.shape
        rows = np.column_stack([table.rows.astype(np.int64), np.full(count, flag_value, dtype=np.int64)])
        if positive:  # the other value of the flag allows anything
            rows = np.vstack([rows, np.array([[STAR] * arity + [1 - flag_value]], dtype=np.int64)])
        known[key] = Table(rows, positive, table.sets)
    return known[key]


def regular_truth(b: Builder, constraint: Regular, directions: Directions) -> Term:
    automaton, flag = constraint.automaton, b.new(BOOLEAN)
    variables = variables_for(b, constraint.terms)
    known = b.cache(_FLAGGED_AUTOMATA)
    if automaton not in known:
        opposite = _complement(b, automaton)
        known[automaton] = FlaggedAutomata(_automaton_when(automaton, 1), opposite and _automaton_when(opposite, 0))
    accepts_when_set, rejects_when_clear = known[automaton]
    if directions.implies:
        post_regular(b, Regular((flag, *variables), accepts_when_set))
    if directions.is_implied and rejects_when_clear:
        post_regular(b, Regular((flag, *variables), rejects_when_clear))
    elif directions.is_implied:
        require(b, Call("imp", _accepted(b, automaton, variables), flag))
    return flag


def _automaton_when(automaton: Automaton, flag_value: int) -> Automaton:
    """Reads the flag first. After `flag_value` it goes on as `automaton`, and after the other it accepts anything."""
    added: list[Transition] = [
        (BEFORE_FLAG, flag_value, automaton.start),
        (BEFORE_FLAG, 1 - flag_value, UNCONSTRAINED),
        (UNCONSTRAINED, EVERY_VALUE, UNCONSTRAINED),
    ]
    return Automaton(added + automaton.transitions, BEFORE_FLAG, automaton.finals | {UNCONSTRAINED})


def _complement(b: Builder, automaton: Automaton) -> Automaton | None:
    """Accepts what `automaton` rejects. None if it is not deterministic, since that could take exponential space."""
    labels: dict[str, list[Domain]] = {automaton.start: [], REJECTED: []}
    for state, label, target in dict.fromkeys(automaton.transitions):
        labels.setdefault(state, []).append(values_of(label))
        labels.setdefault(target, [])
    transitions = list(automaton.transitions)
    for state, outgoing in labels.items():
        b.tick()
        read = Domain.union(outgoing)
        if read.size < sum(label.size for label in outgoing):  # two transitions read the same value
            return None
        transitions.append((state, read.complement(), REJECTED))
    return Automaton(transitions, automaton.start, frozenset(labels) - automaton.finals)


def _accepted(b: Builder, automaton: Automaton, variables: list[Var]) -> Term:
    """The predicate that the automaton accepts. At each position, a 0-1 variable says whether a state is reached."""
    reached: dict[str, Term] = {automaton.start: 1}
    for x in variables:
        b.tick()
        ways: dict[str, list[Term]] = {}
        for state, label, target in automaton.transitions:
            if state in reached:
                ways.setdefault(target, []).append(Call("and", reached[state], within(x, values_of(label))))
        reached = {state: variable_for(b, any_of(ways[state])) for state in ways}
    return any_of(truth for state, truth in reached.items() if state in automaton.finals)
