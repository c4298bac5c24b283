"""What posting any constraint of the instance involves, around the function that knows its kind."""

from collections.abc import Callable
from typing import Any

from cspsolver.build.base.arithmetic import definedness
from cspsolver.build.base.builder import Builder
from cspsolver.errors import CspError
from cspsolver.model.constraint import Constraint
from cspsolver.model.expression import Call
from cspsolver.model.generic import Group, Intension
from cspsolver.model.logic import Logic

Poster = Callable[[Builder, Any], None]


def post_with(b: Builder, constraint: Constraint, poster: Poster) -> None:
    """Post a constraint by `poster`, and give any error the constraint's line."""
    b.tick()
    try:
        # A predicate sees to its own divisors and its own matrix, and a group to those of its members.
        if not isinstance(constraint, Intension | Group):
            if not isinstance(constraint, Logic):  # There a zero divisor only makes one part false.
                _forbid_zero_divisors(b, constraint)
            if b.faithful and len(scope := constraint.scope()) == 2:
                b.connect(*scope)
        poster(b, constraint)
    except CspError as error:
        error.line = error.line or constraint.line
        raise
    except OverflowError as error:
        raise b.too_large(constraint.line) from error


def _forbid_zero_divisors(b: Builder, constraint: Constraint) -> None:
    for operand in b.polled(constraint.operands()):
        if type(operand) is Call and (defined := definedness(operand)) is not None:
            from cspsolver.build.expressions.decompose import require

            require(b, defined)
