"""Posting groups: members with the same constants and domains share one relation, and are never built one by one."""

from cspsolver.build import post
from cspsolver.build.builder import Builder, Relation
from cspsolver.model.expression import Var
from cspsolver.model.generic import Extension, Group, Intension


def post_group(b: Builder, group: Group) -> None:
    columns = [i for i, named in enumerate(group.is_variable) if named]
    constants = [i for i, named in enumerate(group.is_variable) if not named]
    variables = b.variables
    own = [x.index for x in group.template.scope()]  # variables that the template names itself
    plans: dict[object, tuple[Relation, list[int]] | None] = {}
    for start in range(0, len(group.arguments), 1024):
        b.tick()
        block = group.arguments[start : start + 1024]
        for number, (xs, values) in enumerate(zip(block[:, columns].tolist(), block[:, constants].tolist()), start):
            xs += own
            key: object = (*[id(variables[x].domain) for x in xs], *values)
            if len(set(xs)) < len(xs):
                key = key, *map(xs.index, xs)
            if key not in plans:
                plans[key] = _plan(b, group.member(number), xs)
            if plan := plans[key]:
                plan[0]([xs[place] for place in plan[1]])
            else:
                post(b, group.member(number))


def _plan(b: Builder, member: Intension | Extension, xs: list[int]) -> tuple[Relation, list[int]] | None:
    """The relation of a member, and where its variables are among the arguments."""
    scope = member.scope()
    if isinstance(member, Intension):
        from cspsolver.build.predicates import predicate_relation

        relation = predicate_relation(b, member.predicate, scope)
    elif len(member.terms) == len(scope) and all(type(term) is Var for term in member.terms):
        from cspsolver.build.tables import table_relation

        relation = table_relation(b, member.table, tuple([x.domain for x in scope]))
    else:
        return None
    return relation and (relation, [xs.index(x.index) for x in scope])
