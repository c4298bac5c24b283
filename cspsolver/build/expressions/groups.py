"""Posting groups: members with the same constants and domains share one relation, and are never built one by one."""

from collections.abc import Hashable
from typing import NamedTuple

from cspsolver.build.base.builder import Builder, Relation
from cspsolver.build.expressions.posting import Poster, post_with
from cspsolver.model.expression import Var
from cspsolver.model.generic import Extension, Group, Intension

BLOCK = 4096  # Arguments that are unpacked at once, between two looks at the limits.


class Recipe(NamedTuple):
    """How to post a member."""

    relation: Relation
    places: list[int]  # where the variables of the relation are, among those of the member's arguments


def post_group(b: Builder, group: Group) -> None:
    columns = [i for i, named in enumerate(group.is_variable) if named]
    constants = [i for i, named in enumerate(group.is_variable) if not named]
    variables, poster = b.variables, _poster(group)
    own = [x.index for x in group.template.scope()]  # variables that the template names itself
    # Two members have the same recipe if they have the same domains and constants, and repeat the same variables.
    recipes: dict[Hashable, Recipe | None] = {}
    step = max(1, BLOCK // max(1, len(group.is_variable) + len(own)))
    for start in range(0, len(group.arguments), step):
        b.tick()
        block = group.arguments[start : start + step]
        for number, (xs, values) in enumerate(zip(block[:, columns].tolist(), block[:, constants].tolist()), start):
            xs += own
            key: Hashable = (*[id(variables[x].domain) for x in xs], *values)
            if len(set(xs)) < len(xs):
                key = key, *map(_first_places(xs).get, xs)
            if key not in recipes:
                b.tick()
                recipes[key] = _recipe(b, group.member(number), xs)
            if recipe := recipes[key]:
                relation, places = recipe
                relation([xs[place] for place in places])
            else:
                post_with(b, group.member(number), poster)


def _poster(group: Group) -> Poster:
    """For the members that have no recipe."""
    if isinstance(group.template, Intension):
        from cspsolver.build.expressions.intension import post_intension

        return post_intension
    from cspsolver.build.expressions.tables import post_extension

    return post_extension


def _recipe(b: Builder, member: Intension | Extension, xs: list[int]) -> Recipe | None:
    """None if the member is no single relation on its variables."""
    scope = member.scope()
    if isinstance(member, Intension):
        from cspsolver.build.expressions.predicates import predicate_relation

        relation = predicate_relation(b, member.predicate, scope)
    elif len(member.terms) == len(scope) and all(type(term) is Var for term in member.terms):
        from cspsolver.build.expressions.tables import table_relation

        relation = table_relation(b, member.table, tuple([x.domain for x in scope]))
    else:
        return None
    places = _first_places(xs)
    return Recipe(relation, [places[x.index] for x in scope]) if relation else None


def _first_places(xs: list[int]) -> dict[int, int]:
    """Where each variable first comes in the list."""
    return {xs[place]: place for place in reversed(range(len(xs)))}
