"""Making a variable equal to an arithmetic operator on other variables."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cspsolver.build.base.arithmetic import result_domain
from cspsolver.build.base.builder import Builder, Cache, Relation, Steps, indexes
from cspsolver.build.expressions.linear import linear_variable
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import Call, Term, Var
from cspsolver.network.literal import Literal

LARGEST_EXPONENT = MAX_VALUE.bit_length()  # Past it, a power of 2 or more would have been refused as too large.


class Division(NamedTuple):
    quotient: Var
    remainder: Var


_DIVISIONS: Cache[tuple[Var, Var], Division] = Cache()  # by dividend and divisor, so that div and mod share one


def define_function(b: Builder, op: str, result: Var, operands: Sequence[Var], steps: Steps) -> None:
    """Post result = op(operands), for abs, min, max, if, div, mod, pow, or mul of two."""
    if op in ("min", "max"):
        define_extremum(b, result, operands, largest=op == "max")
    elif op == "abs":
        _define_abs(b, result, *operands)
    elif op == "mul":
        _define_product(b, result, *operands)
    elif op == "if":
        _define_choice(b, result, *operands)
    elif op == "pow":
        steps.require(b, Call("eq", result, steps.variable_for(b, _power(*operands))))
    else:
        quotient, remainder = _division(b, operands[0], operands[1], steps)
        steps.require(b, Call("eq", result, quotient if op == "div" else remainder))


def define_extremum(b: Builder, result: Var, operands: Iterable[Var], largest: bool) -> None:
    extremum_relation(b, largest)([*indexes(dict.fromkeys(operands)), result.index])


def extremum_relation(b: Builder, largest: bool) -> Relation:
    """The last variable is the largest of the others, or the smallest."""
    from cspsolver.propagators.extremum import Extremum

    def post(xs: Sequence[int]) -> None:
        *operands, result = xs
        for x in b.polled(operands):
            smaller, larger = (x, result) if largest else (result, x)
            b.note_gap(smaller, 0, larger)
        b.net.add(Extremum(b.d, operands, result, largest))

    return post


def _define_abs(b: Builder, result: Var, x: Var) -> None:
    """|x| is the larger of x and -x."""
    define_extremum(b, result, [x] if x.domain.min >= 0 else [x, linear_variable(b, {x: -1}, 0)], largest=True)


def _define_product(b: Builder, result: Var, x: Var, y: Var) -> None:
    from cspsolver.propagators.product import Product

    b.net.add(Product(b.d, x.index, y.index, result.index))


def _define_choice(b: Builder, result: Var, test: Var, then: Var, otherwise: Var) -> None:
    """The test is 0 or 1, so it can index a list of the two branches."""
    from cspsolver.propagators.element import Element

    b.net.add(Element(b.d, [otherwise.index, then.index], test.index, result.index, 0))


def _division(b: Builder, x: Var, y: Var, steps: Steps) -> Division:
    """x = q * y + r, with r smaller than y in size, and of the sign of x."""
    known = b.cache(_DIVISIONS)
    if (x, y) in known:
        return known[x, y]
    # A zero divisor is replaced by 1. The result does not matter then, but there must be one.
    divisor = steps.variable_for(b, Call("add", y, Call("eq", y, 0))) if 0 in y.domain else y
    q, r = b.new(result_domain("div", [x, divisor])), b.new(result_domain("mod", [x, divisor]))
    factor = divisor.domain.min if divisor.domain.size == 1 else divisor
    steps.require(b, Call("eq", x, Call("add", Call("mul", q, factor), r)))
    # The domain of r already sees to its size for a constant divisor, and to its sign if x has only one.
    if divisor.domain.size > 1:
        steps.require(b, Call("lt", Call("abs", r), Call("abs", divisor)))
    if x.domain.min < 0 < x.domain.max:
        b.clause([Literal(x.index, 1, MAX_VALUE), Literal(r.index, -MAX_VALUE, 0)])
        b.clause([Literal(x.index, -MAX_VALUE, -1), Literal(r.index, 0, MAX_VALUE)])
    known[x, y] = Division(q, r)
    return known[x, y]


def _power(base: Var, exponent: Var) -> Term:
    """The power as a choice among products. Either the base is at most 1 in size, or the exponent is small."""
    # This much is right for a base of -1, 0 or 1, and for an exponent that is not positive.
    of_unit_base = Call("if", Call("eq", Call("mod", exponent, 2), 0), 1, base)
    power: Term = Call("if", Call("eq", Call("abs", base), 1), of_unit_base, Call("eq", exponent, 0))
    if max(-base.domain.min, base.domain.max) > 1:
        for k in exponent.domain & Domain.between(1, LARGEST_EXPONENT):
            product = Call("mul", *[base] * k)
            power = product if exponent.domain.size == 1 else Call("if", Call("eq", exponent, k), product, power)
    return power
