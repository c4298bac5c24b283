"""What every case of a disjunction says of a wide variable, which then holds outright (constructive disjunction).

Models often define a truth value as or(and(x = 0, ...), and(x = 1, ...)), and declare x as wide as the rest. No clause
can see that x is 0 or 1 until a case is chosen.
"""

from collections.abc import Sequence

from cspsolver.build.base.builder import Builder
from cspsolver.build.base.logic import operands_of
from cspsolver.model.domain import Domain
from cspsolver.model.expression import COMPARISONS, Call, Var


def restrict_by_cases(b: Builder, cases: Sequence[Call]) -> None:
    """Some case holds. Each is in normal form."""
    possible = _bounded_in(b, cases[0])
    for case in cases[1:]:
        if not possible:
            return
        allowed = _bounded_in(b, case)
        possible = {x: Domain.union([possible[x], allowed[x]]) for x in possible if x in allowed}
    for x, values in possible.items():
        if values.size:
            b.restrict(x, Domain.between(values.min, values.max))


def _bounded_in(b: Builder, case: Call) -> dict[Var, Domain]:
    """The values that a case leaves to each wide variable that it compares with a constant."""
    found: dict[Var, Domain] = {}
    for part in operands_of(case, b.tick) if case.op == "and" else [case]:
        if part.op in COMPARISONS:
            x, constant = part.args
            if type(x) is Var and type(constant) is int and b.wide(x.domain):
                found[x] = found.get(x, x.domain) & Domain.compared(part.op, constant)
    return found
