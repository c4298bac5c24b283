"""Making a variable equal to an arithmetic operator on other variables."""

from collections.abc import Callable, Iterable

from cspsolver.build.arithmetic import RULES, Form
from cspsolver.build.builder import Builder
from cspsolver.build.decompose import sum_variable, variable_for
from cspsolver.build.predicates import require
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import Call, Term, Var


def define_extremum(b: Builder, result: Var, operands: Iterable[Var], largest: bool) -> None:
    from cspsolver.propagators.extremum import Extremum

    b.net.add(Extremum(b.d, [x.index for x in dict.fromkeys(operands)], result.index, largest))


def _define_abs(b: Builder, result: Var, x: Var) -> None:
    define_extremum(b, result, [x] if x.domain.min >= 0 else [x, sum_variable(b, Form((-1, x)))], True)


def _define_product(b: Builder, result: Var, x: Var, y: Var) -> None:
    from cspsolver.propagators.product import Product

    b.net.add(Product(b.d, x.index, y.index, result.index))


def _define_choice(b: Builder, result: Var, test: Var, then: Var, otherwise: Var) -> None:
    from cspsolver.propagators.element import Element

    b.net.add(Element(b.d, [otherwise.index, then.index], test.index, result.index, 0))


def _division(b: Builder, x: Var, y: Var) -> tuple[Var, Var]:
    """The quotient and the remainder: x = q * y + r, with r smaller than y and of the sign of x."""
    if ("division", x, y) not in b.cache:
        divisor = variable_for(b, Call("add", y, Call("eq", y, 0))) if 0 in y.domain else y
        ends = (x.domain.min, x.domain.max), (divisor.domain.min, divisor.domain.max)
        q, r = b.new(Domain.between(*RULES["div"](*ends))), b.new(Domain.between(*RULES["mod"](*ends)))
        factor = divisor.domain.min if divisor.domain.size == 1 else divisor
        require(b, Call("eq", x, Call("add", Call("mul", q, factor), r)))
        if divisor.domain.size > 1:
            require(b, Call("lt", Call("abs", r), Call("abs", divisor)))
        if x.domain.min < 0 < x.domain.max:
            b.clause([(x.index, 1, MAX_VALUE, True), (r.index, -MAX_VALUE, 0, True)])
            b.clause([(x.index, -MAX_VALUE, -1, True), (r.index, 0, MAX_VALUE, True)])
        b.cache["division", x, y] = q, r
    return b.cache["division", x, y]


def _define_power(b: Builder, result: Var, base: Var, exponent: Var) -> None:
    """Past the bounds check, either the base is at most 1 in size or the exponent is at most 62."""
    parity = Call("if", Call("eq", Call("mod", exponent, 2), 0), 1, base)
    power: Term = Call("if", Call("eq", Call("abs", base), 1), parity, Call("eq", exponent, 0))
    if max(-base.domain.min, base.domain.max) > 1:
        for k in exponent.domain & Domain.between(1, 62):
            product = Call("mul", *[base] * k)
            power = product if exponent.domain.size == 1 else Call("if", Call("eq", exponent, k), product, power)
    post_equal(b, result, variable_for(b, power))


def post_equal(b: Builder, x: Var, y: Var) -> None:
    require(b, Call("eq", x, y))


DEFINERS: dict[str, Callable[..., None]] = {
    "abs": _define_abs,
    "mul": _define_product,
    "if": _define_choice,
    "min": lambda b, result, *operands: define_extremum(b, result, operands, False),
    "max": lambda b, result, *operands: define_extremum(b, result, operands, True),
    "div": lambda b, result, x, y: post_equal(b, result, _division(b, x, y)[0]),
    "mod": lambda b, result, x, y: post_equal(b, result, _division(b, x, y)[1]),
    "pow": _define_power,
}
