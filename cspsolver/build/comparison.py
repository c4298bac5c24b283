"""Posting the constraints that compare."""

from collections.abc import Sequence
from itertools import combinations, pairwise

from cspsolver.build.arithmetic import Form, magnitude
from cspsolver.build.builder import Builder
from cspsolver.build.decompose import enforce, variable_for, variables_for
from cspsolver.build.operands import common_values, indexes, places_of, universe_of
from cspsolver.build.predicates import predicate_relation, require
from cspsolver.model import comparison as model
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import Call, Term, Var
from cspsolver.propagators.distinct import Distinct
from cspsolver.propagators.matching import Matching


def _shifted(b: Builder, term: Term) -> tuple[Var, int]:
    """The term as x + offset."""
    if type(term) is Call and magnitude(term) <= MAX_VALUE // 2:
        form = Form((1, term))
        if list(form.atoms.values()) == [1]:
            return variable_for(b, next(iter(form.atoms))), form.constant
    return variable_for(b, term), 0


def post_all_different(b: Builder, constraint: model.AllDifferent) -> None:
    post_different(b, constraint.terms, constraint.excepted)


def post_different(b: Builder, terms: Sequence[Term], excepted: Sequence[int] = ()) -> None:
    if len(terms) < 2:
        return
    if b.cliques or len(terms) == 2:
        _post_clique(b, terms, excepted)
        return
    shifted = [_shifted(b, term) for term in terms]
    if len(set(shifted)) < len(shifted):
        for term in [term for i, term in enumerate(terms) if shifted[i] in shifted[:i]]:
            require(b, Call("in", term, *excepted))
        shifted = list(dict.fromkeys(shifted))
    variables, offsets = [x for x, _ in shifted], [offset for _, offset in shifted]
    b.net.add(Distinct(b.d, indexes(variables), offsets, excepted))
    post_matching(b, variables, offsets, excepted)


def post_matching(b: Builder, variables: Sequence[Var], offsets: Sequence[int], excepted: Sequence[int] = ()) -> None:
    """Raise differences that are already posted to GAC."""
    if values := common_values(b, variables, offsets):
        universe = universe_of(b, variables, offsets, values)
        b.net.add(Matching(b.d, indexes(variables), universe, places_of(values, excepted)))


def _post_clique(b: Builder, terms: Sequence[Term], excepted: Sequence[int]) -> None:
    relations = {}
    for x, y in combinations(terms, 2):
        b.tick()
        different = Call("or", Call("ne", x, y), Call("in", x, *excepted)) if excepted else Call("ne", x, y)
        if type(x) is Var and type(y) is Var and x is not y:
            if (x.domain, y.domain) not in relations:
                relations[x.domain, y.domain] = predicate_relation(b, different, [x, y])
            if relation := relations[x.domain, y.domain]:
                relation([x.index, y.index])
                continue
        require(b, different)


def post_all_different_lists(b: Builder, constraint: model.AllDifferentLists) -> None:
    from cspsolver.propagators.distinct_lists import DistinctLists

    if constraint.lists[0] and not constraint.excepted:
        b.net.add(DistinctLists(b.d, [indexes(variables_for(b, terms)) for terms in constraint.lists]))
        return
    for one, other in combinations(constraint.lists, 2):
        spared = [Call("and", 1, *[Call("eq", x, v) for x, v in zip(one, row)]) for row in constraint.excepted]
        enforce(b, Call("or", 0, *[Call("ne", x, y) for x, y in zip(one, other)], *spared))


def post_all_equal(b: Builder, constraint: model.AllEqual) -> None:
    excepted = constraint.excepted
    for x, y in combinations(constraint.terms, 2) if excepted else pairwise(constraint.terms):
        same = Call("eq", x, y)
        require(b, Call("or", same, Call("in", x, *excepted), Call("in", y, *excepted)) if excepted else same)


def post_ordered(b: Builder, constraint: model.Ordered) -> None:
    for (x, y), length in zip(pairwise(constraint.terms), constraint.lengths):
        b.tick()
        require(b, Call(constraint.op, x if length == 0 else Call("add", x, length), y))


def post_lex(b: Builder, constraint: model.Lex) -> None:
    from cspsolver.propagators.lex import Lex

    lists = [indexes(variables_for(b, terms)) for terms in constraint.lists]
    for xs, ys in pairwise(lists if constraint.op in ("lt", "le") else lists[::-1]):
        b.net.add(Lex(b.d, xs, ys, constraint.op in ("lt", "gt")))


def post_instantiation(b: Builder, constraint: model.Instantiation) -> None:
    domains = {value: Domain.between(value, value) for value in set(constraint.values)}
    for x, value in zip(variables_for(b, constraint.terms), constraint.values):
        b.restrict(x, domains[value])
