"""Posting that terms differ pairwise, for `allDifferent` and for `ne` with many operands."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from cspsolver.build import tuning
from cspsolver.build.base.arithmetic import Form, magnitude
from cspsolver.build.base.builder import Builder, Relation, Steps, indexes
from cspsolver.build.expressions.predicates import predicate_relation
from cspsolver.build.expressions.universes import common_values, places_of, universe_of
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import Call, Term, Var
from cspsolver.propagators.distinct import Distinct
from cspsolver.propagators.matching import Matching

FEWEST_TO_MATCH = 3  # A matching on two variables filters no more than their difference.


class Shifted(NamedTuple):
    """The term x + offset, which needs no variable of its own."""

    x: Var
    offset: int


def post_differences(b: Builder, terms: Sequence[Term], excepted: Sequence[int], steps: Steps) -> None:
    """No two terms have the same value, unless it is excepted."""
    if len(terms) < 2:
        return
    if b.cliques or len(terms) == 2:
        _post_clique(b, terms, excepted, steps)
        return
    b.whole_alldiffs += 1
    shifted = [_shifted(b, term, steps) for term in b.polled(terms)]
    seen: dict[Shifted, None] = {}  # a set that keeps its order
    for term, pair in zip(b.polled(terms), shifted):
        if pair in seen:  # A term that comes twice can only take an excepted value.
            steps.require(b, Call("in", term, *excepted))
        seen[pair] = None
    is_split = not b.faithful and len(seen) >= tuning.SPLIT_DIFFERENT
    for part in _independent_parts(b, list(seen)) if is_split else [list(seen)]:
        if len(part) > 1 or not is_split:
            variables, offsets = [x for x, _ in part], [offset for _, offset in part]
            b.net.add(Distinct(b.d, indexes(variables), offsets, excepted))
            post_matching(b, variables, offsets, excepted)


def _independent_parts(b: Builder, terms: Sequence[Shifted]) -> list[list[Shifted]]:
    """Group the terms so that those of different groups have no value in common, and so differ anyway."""
    kinds = {kind: number for number, kind in enumerate(dict.fromkeys((x.domain, offset) for x, offset in terms))}
    leaders = list(range(len(kinds)))  # A union-find over the kinds.

    def leader(kind: int) -> int:
        while leaders[kind] != kind:
            leaders[kind] = leaders[leaders[kind]]
            kind = leaders[kind]
        return kind

    ranges = sorted(
        (low + offset, high + offset, kind)
        for (domain, offset), kind in b.ticking(list(kinds.items()))
        for low, high in domain.intervals
    )
    reach, reaching = -math.inf, 0  # The greatest value so far, and a kind that has it.
    for low, high, kind in b.polled(ranges):
        if low <= reach:
            leaders[leader(kind)] = leader(reaching)
        if high > reach:
            reach, reaching = high, kind
    parts = defaultdict(list)
    for term in b.polled(terms):
        parts[leader(kinds[term.x.domain, term.offset])].append(term)
    return list(parts.values())


def post_matching(b: Builder, variables: Sequence[Var], offsets: Sequence[int], excepted: Sequence[int] = ()) -> None:
    """Raise differences that are already posted to GAC, unless there are too many values.

    A wide variable has too many. Under `auto`, the others are matched without it.
    """
    narrow = [i for i, x in enumerate(variables) if not b.wide(x.domain)]
    if not b.faithful and len(narrow) < len(variables):
        b.unmatched.update(x.index for x in variables if b.wide(x.domain))
        if len(narrow) < FEWEST_TO_MATCH:
            return
        variables, offsets = [variables[i] for i in narrow], [offsets[i] for i in narrow]
    if values := common_values(b, variables, offsets):
        universe = universe_of(b, variables, offsets, values)
        b.net.add(Matching(b.d, indexes(variables), universe, places_of(values, excepted)))


def _shifted(b: Builder, term: Term, steps: Steps) -> Shifted:
    if type(term) is Var:
        return Shifted(term, 0)
    # Half of the range, so that the difference of two offsets cannot overflow.
    if type(term) is Call and magnitude(term) <= MAX_VALUE // 2:
        form = Form((1, term))
        if list(form.atoms.values()) == [1]:
            return Shifted(steps.variable_for(b, next(iter(form.atoms))), form.constant)
    return Shifted(steps.variable_for(b, term), 0)


def _post_clique(b: Builder, terms: Sequence[Term], excepted: Sequence[int], steps: Steps) -> None:
    """One binary constraint for each pair. Pairs of variables with the same domains share a relation."""
    relations: dict[tuple[Domain, Domain], Relation | None] = {}
    for x, y in combinations(terms, 2):
        b.tick()
        different = Call("or", Call("ne", x, y), Call("in", x, *excepted)) if excepted else Call("ne", x, y)
        if type(x) is Var and type(y) is Var and x is not y:
            if (x.domain, y.domain) not in relations:
                relations[x.domain, y.domain] = predicate_relation(b, different, [x, y])
            if relation := relations[x.domain, y.domain]:
                relation([x.index, y.index])
                continue
        steps.require(b, different)
