"""Posting the constraints that compare terms or lists with each other."""

from collections.abc import Sequence
from itertools import combinations, pairwise

from cspsolver.build import tuning
from cspsolver.build.base.builder import Builder, indexes
from cspsolver.build.base.limits import check_tests
from cspsolver.build.expressions.decompose import enforce, post_different, require, variables_for
from cspsolver.model import comparison as model
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Term


def post_all_different(b: Builder, constraint: model.AllDifferent) -> None:
    post_different(b, constraint.terms, constraint.excepted)


def post_all_different_lists(b: Builder, constraint: model.AllDifferentLists) -> None:
    from cspsolver.propagators.distinct_lists import DistinctLists

    lists, excepted = constraint.lists, constraint.excepted
    if not lists[0] or (excepted and len(lists) ** 2 <= tuning.FEW_PAIRS):
        for one, other in combinations(lists, 2):
            b.tick()
            enforce(b, Call("or", 0, *[Call("ne", x, y) for x, y in zip(one, other)], *_matches(one, excepted)))
        return
    if excepted:
        # One more column is 0 for an ordinary list, and for an excepted one is a number that no other list has.
        check_tests(len(lists) * len(lists[0]) * len(excepted), "<allDifferent> on lists with <except>")
        lists = tuple(
            (*terms, Call("mul", number, Call("or", *_matches(terms, excepted))))
            for number, terms in enumerate(b.polled(lists), 1)
        )
    b.net.add(DistinctLists(b.d, [indexes(variables_for(b, terms)) for terms in b.polled(lists)]))


def _matches(terms: Sequence[Term], rows: Sequence[Sequence[int]]) -> list[Call]:
    """For each row, the predicate that the terms have its values."""
    return [Call("and", 1, *[Call("eq", x, v) for x, v in zip(terms, row)]) for row in rows]


def post_all_equal(b: Builder, constraint: model.AllEqual) -> None:
    terms, excepted = constraint.terms, constraint.excepted
    if not excepted:
        for x, y in pairwise(terms):
            require(b, Call("eq", x, y))
    elif len(terms) ** 2 <= tuning.FEW_PAIRS:
        for x, y in combinations(terms, 2):
            require(b, Call("or", Call("eq", x, y), Call("in", x, *excepted), Call("in", y, *excepted)))
    else:  # One variable holds the value that those which are not excepted share.
        variables = variables_for(b, terms)
        common = b.new(Domain.union(x.domain for x in variables))
        for x in variables:
            require(b, Call("or", Call("eq", x, common), Call("in", x, *excepted)))


def post_ordered(b: Builder, constraint: model.Ordered) -> None:
    for (x, y), length in zip(pairwise(constraint.terms), constraint.lengths):
        require(b, Call(constraint.op, x if length == 0 else Call("add", x, length), y))


def post_lex(b: Builder, constraint: model.Lex) -> None:
    from cspsolver.propagators.lex import Lex

    lists = [indexes(variables_for(b, terms)) for terms in b.polled(constraint.lists)]
    if constraint.op in ("gt", "ge"):
        lists.reverse()
    for xs, ys in pairwise(b.polled(lists)):
        b.net.add(Lex(b.d, xs, ys, strict=constraint.op in ("lt", "gt")))


def post_instantiation(b: Builder, constraint: model.Instantiation) -> None:
    domains = {value: Domain.between(value, value) for value in b.polled(list(set(constraint.values)))}
    for x, value in zip(variables_for(b, constraint.terms), constraint.values):
        b.restrict(x, domains[value])
