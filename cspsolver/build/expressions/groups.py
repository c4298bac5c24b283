"""Posting groups: members with the same constants and domains share one relation, and are never built one by one."""

from typing import NamedTuple

import numpy as np

from cspsolver.build import tuning
from cspsolver.build.base.builder import Builder, MatrixRelation, Relation, post_nothing
from cspsolver.build.expressions.members import BLOCK, Members, first_places
from cspsolver.build.expressions.posting import Poster, post_with
from cspsolver.build.expressions.relations import Conflict
from cspsolver.model.domain import Ints
from cspsolver.model.expression import Var
from cspsolver.model.generic import Extension, Group, Intension

SMALL_BLOCK = 4096  # Arguments that Python takes at once, between two looks at the limits.


class Recipe(NamedTuple):
    """How to post a member."""

    relation: Relation
    places: list[int]  # where the variables of the relation are, among those of the member's arguments


def post_group(b: Builder, group: Group) -> None:
    """Members are posted in order, and each kind is prepared when its first member comes."""
    members, poster = Members(b, group), _poster(group)
    kinds = members.kinds()
    recipes: list[Recipe | None] = []  # by kind

    def prepare_next_kind() -> None:
        b.tick()
        first, uses = kinds.firsts[len(recipes)], kinds.sizes[len(recipes)]
        recipes.append(_recipe(b, group.member(first), members.variables_of(first), uses))

    done, count = 0, len(group.arguments)
    if count >= tuning.BULK_MEMBERS and not b.closed:
        # All members go at once, up to the first that cannot.
        done = count
        for first in kinds.firsts:
            prepare_next_kind()
            if not _goes_in_bulk(recipes[-1]):
                done = first
                break
        _post_in_bulk(b, members, kinds.of_members[:done], recipes)
    step = max(1, SMALL_BLOCK // members.width)
    for start in range(done, count, step):
        b.tick()
        block = zip(members.variables(start, start + step).tolist(), kinds.of_members[start : start + step].tolist())
        for number, (xs, kind) in enumerate(block, start):
            if kind == len(recipes):
                prepare_next_kind()
            if recipe := recipes[kind]:
                relation, places = recipe
                relation([xs[place] for place in places])
            else:
                post_with(b, group.member(number), poster)


def _goes_in_bulk(recipe: Recipe | None) -> bool:
    if recipe is None:
        return False
    return recipe.relation is post_nothing or isinstance(recipe.relation, MatrixRelation | Conflict)


def _post_in_bulk(b: Builder, members: Members, kinds: Ints, recipes: list[Recipe | None]) -> None:
    """Post the first members, which have these kinds. Matrices keep their order, and so do clauses."""
    is_matrix, is_clause = np.zeros((2, len(recipes)), dtype=np.bool_)
    matrices = np.zeros((len(recipes), 3), dtype=np.intp)  # by kind: the places of two variables, and a matrix
    clauses = {}  # by kind: the places of the variables, and their values
    for kind, recipe in enumerate(b.polled(recipes)):
        if recipe and isinstance(recipe.relation, MatrixRelation):
            is_matrix[kind], matrices[kind] = True, (*recipe.places, recipe.relation.number)
        elif recipe and isinstance(recipe.relation, Conflict):
            is_clause[kind], clauses[kind] = True, (recipe.places, recipe.relation.values)
    step = max(1, BLOCK // members.width)
    for start in range(0, len(kinds), step):
        b.tick()
        block = kinds[start : start + step]
        xs, rows = members.variables(start, start + len(block)), np.flatnonzero(is_matrix[block])
        one, other, numbers = matrices.take(block[rows], axis=0).T
        b.matrices.add_all(xs[rows, one], xs[rows, other], numbers)
        if clauses:
            from cspsolver.propagators.clause import add_conflicts

            rows = np.flatnonzero(is_clause[block])
            forms = [clauses[kind] for kind in block[rows].tolist()]
            add_conflicts(b.net, np.ascontiguousarray(xs[rows], dtype=np.int64), forms)


def _poster(group: Group) -> Poster:
    """For the members that have no recipe."""
    if isinstance(group.template, Intension):
        from cspsolver.build.expressions.intension import post_intension

        return post_intension
    from cspsolver.build.expressions.tables import post_extension

    return post_extension


def _recipe(b: Builder, member: Intension | Extension, xs: list[int], uses: int) -> Recipe | None:
    """None if the member is no single relation on its variables. `uses` counts the members of its kind."""
    scope = member.scope()
    if isinstance(member, Intension):
        from cspsolver.build.expressions.predicates import predicate_relation

        relation = predicate_relation(b, member.predicate, scope, uses=uses)
    elif len(member.terms) == len(scope) and all(type(term) is Var for term in member.terms):
        from cspsolver.build.expressions.tables import table_relation

        relation = table_relation(b, member.table, tuple([x.domain for x in scope]))
    else:
        return None
    places = first_places(xs)
    return Recipe(relation, [places[x.index] for x in scope]) if relation else None
