"""What the posters of global constraints share: result variables, and common numberings of values."""

from collections.abc import Sequence

import numpy as np

from cspsolver.build.builder import Builder, Enumerated
from cspsolver.build.decompose import variable_for
from cspsolver.build.functions import post_equal
from cspsolver.build.predicates import require
from cspsolver.model.constraint import Condition
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Var
from cspsolver.propagators.universe import Universe

LARGEST_UNIVERSE = 2**14


def indexes(variables: Sequence[Var]) -> list[int]:
    return [x.index for x in variables]


def result_for(b: Builder, possible: Domain, condition: Condition) -> Var:
    """A variable for a quantity with those possible values, which must meet the condition."""
    if condition.op == "eq" and not isinstance(condition.operand, Domain):
        return variable_for(b, condition.operand)
    members = condition.members()
    result = b.new(possible if members is None else possible & members)
    if members is None:
        require(b, condition.on(result))
    return result


def common_values(b: Builder, variables: Sequence[Var], offsets: Sequence[int]) -> Domain | None:
    """All the values of the shifted variables, unless they are too many to number."""
    shifted = {(x.domain, offset) for x, offset in zip(variables, offsets)}
    values = Domain((low + offset, high + offset) for domain, offset in shifted for low, high in domain.intervals)
    return None if values.size > LARGEST_UNIVERSE or any(b.wide(domain) for domain, _ in shifted) else values


def universe_of(b: Builder, variables: Sequence[Var], offsets: Sequence[int], values: Domain) -> Universe:
    """`values` has every value of the shifted variables."""
    places = []
    for x, offset in zip(variables, offsets):
        key = "places", x.domain, offset, values
        if key not in b.cache:
            b.cache[key] = np.searchsorted(values.values, x.domain.values + offset).astype(np.int32)
        places.append(b.cache[key])
    return Universe(b.d, indexes(variables), places, values.size)


def places_of(values: Domain, members: Sequence[int]) -> list[int]:
    return [int(np.searchsorted(values.values, member)) for member in members if member in values]


def within(b: Builder, variable: Var, allowed: Domain) -> Var:
    """Restrict a variable, and return it or a copy whose declared values are all allowed and in a bitset."""
    if not b.wide(variable.domain) and variable.domain.size == (variable.domain & allowed).size:
        return variable
    copy = b.new(Enumerated((variable.domain & allowed).intervals or allowed.intervals[:1]))
    post_equal(b, variable, copy)
    return copy
