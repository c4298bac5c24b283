"""Posting `precedence`: each listed value first occurs after the one before it.

The state after a variable is how many of the values have occurred. With few values that is an automaton, which gives
GAC, but whose moves are quadratic in the values. With many, each variable is replaced by the rank of its value, and the
state is the greatest rank so far, which may grow by only one at a time. That is linear, on bounds.
"""

from collections.abc import Sequence

import numpy as np

from cspsolver.build import tuning
from cspsolver.build.base.builder import Builder, Enumerated
from cspsolver.build.expressions.decompose import enforce, variables_for
from cspsolver.build.expressions.functions import define_extremum
from cspsolver.build.expressions.linear import post_comparison
from cspsolver.build.expressions.tables import post_table
from cspsolver.build.globals.language import Moves, post_chain
from cspsolver.model.comparison import Precedence
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Var, member_predicate
from cspsolver.model.generic import Table


def post_precedence(b: Builder, constraint: Precedence) -> None:
    variables, values = variables_for(b, constraint.terms), constraint.values
    finals = Domain.between(len(values) if constraint.covered else 0, len(values))
    if len(values) > tuning.AUTOMATON_VALUES:
        _post_running_maximum(b, _ranks(b, variables, values), len(values), finals)
        return
    alphabet = Domain.union(x.domain for x in variables)
    if alphabet.size > len(values) + tuning.AUTOMATON_VALUES or any(b.wide(x.domain) for x in variables):
        variables, alphabet = _ranks(b, variables, values), Domain.between(0, len(values))
        values = tuple(range(1, len(values) + 1))
    others = list(alphabet & Domain.of(values).complement())
    moves = []
    for seen in range(min(len(values), len(variables)) + 1):
        moves += [(seen, value, seen) for value in (*others, *values[:seen])]
        if seen < len(values):
            moves.append((seen, values[seen], seen + 1))
    post_chain(b, variables, Moves(moves, finals))


def _post_running_maximum(b: Builder, ranks: Sequence[Var], count: int, finals: Domain) -> None:
    state = b.constant(0)
    for rank in ranks:
        b.tick()
        following = b.new(Domain.between(0, min(state.domain.max + 1, count)))
        define_extremum(b, following, [state, rank], largest=True)
        post_comparison(b, {following: 1, state: -1}, "le", 1)
        state = following
    b.restrict(state, finals)


def _ranks(b: Builder, variables: Sequence[Var], values: Sequence[int]) -> list[Var]:
    """For each variable, one that holds the place of its value in the list, from 1, or 0 if it is not there."""
    listed = Domain.of(values)
    consecutive = bool(values) and tuple(values) == tuple(range(listed.min, listed.min + len(values)))
    rank_of = {value: rank for rank, value in enumerate(values, 1)}
    tables: dict[Domain, tuple[Table, Domain]] = {}
    ranks = []
    for x in variables:
        b.tick()
        if consecutive and listed.min - 1 <= x.domain.min and x.domain.max <= listed.max:
            # The usual case needs no table: the rank is the value, shifted.
            shift = listed.min - 1
            rank = b.new(Domain.between(x.domain.min - shift, x.domain.max - shift))
            enforce(b, Call("eq", Call("sub", x, shift), rank))
        else:
            source = _listed_part(b, x, listed) if b.wide(x.domain) else x
            if source.domain not in tables:
                column = [rank_of.get(value, 0) for value in source.domain]
                table = Table(np.column_stack([source.domain.values, np.array(column, dtype=np.int64)]), True)
                tables[source.domain] = table, Enumerated(Domain.of(column).intervals)
            table, possible = tables[source.domain]
            rank = b.new(possible)
            post_table(b, [source, rank], table)
        ranks.append(rank)
    return ranks


def _listed_part(b: Builder, x: Var, listed: Domain) -> Var:
    """A bitset variable that equals wide `x` where that is listed, and has one value in place of all its others."""
    inside, outside = x.domain & listed, x.domain & listed.complement()
    if not outside.size:
        return b.narrowed(x, inside)
    part = b.new(Enumerated([*inside.intervals, (outside.min, outside.min)]))
    is_listed = member_predicate(x, inside)
    enforce(b, Call("if", is_listed, Call("eq", part, x), Call("eq", part, outside.min)))
    return part
