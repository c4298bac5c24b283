"""What the posters of global constraints share: variables for their results, and checks on their operands."""

from collections.abc import Sequence

from cspsolver.build.base.arithmetic import magnitude
from cspsolver.build.base.builder import Builder
from cspsolver.build.expressions.decompose import require, variable_for
from cspsolver.model.constraint import Condition
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import Call, Term, Var


def check_magnitudes(b: Builder, *lists: Sequence[Term]) -> None:
    """Refuse terms whose sum could overflow."""
    if sum(magnitude(term) for terms in b.polled(lists) for term in b.polled(terms)) > MAX_VALUE:
        raise b.too_large()


def result_for(b: Builder, possible: Domain, condition: Condition) -> Var:
    """A variable for a quantity with those possible values, which must meet the condition.

    Under `eq` that is the operand itself, whatever its domain, so the caller's propagator must hold it to the quantity.
    """
    if condition.op == "eq" and not isinstance(condition.operand, Domain):
        return variable_for(b, condition.operand)
    members = condition.members()
    result = b.new(possible if members is None else possible & members)
    if members is None:
        require(b, condition.on(result))
    return result


def confined(b: Builder, variable: Var, allowed: Domain) -> Var:
    """A bitset variable that equals this one, and whose declared values are all allowed: itself, or a copy.

    A universe numbers every declared value, so merely removing the others, as `Builder.narrowed` does, is not enough.
    """
    if not b.wide(variable.domain) and variable.domain.size == (variable.domain & allowed).size:
        return variable
    copy = b.new_bitset(variable, allowed)
    require(b, Call("eq", variable, copy))
    return copy
