"""What can be said of an expression without trying values: its bounds, where it is defined, and its linear form."""

from collections.abc import Callable, Sequence
from functools import reduce

from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Term, Var

Bounds = tuple[int, int]  # The least and the greatest value. A plain tuple, since one is made for every subexpression.
HUGE_BITS = 200
HUGE = 2**HUGE_BITS  # Bounds saturate here, far past anything that can be posted.
INEQUALITIES = ("lt", "le", "gt", "ge")


def _sum(*args: Bounds) -> Bounds:
    return sum([low for low, _ in args]), sum([high for _, high in args])


def _negation(a: Bounds) -> Bounds:
    low, high = a
    return -high, -low


def _difference(a: Bounds, b: Bounds) -> Bounds:
    (a_low, a_high), (b_low, b_high) = a, b
    return a_low - b_high, a_high - b_low


def _product(a: Bounds, b: Bounds) -> Bounds:
    corners = [x * y for x in a for y in b]
    return max(min(corners), -HUGE), min(max(corners), HUGE)


def _absolute(a: Bounds) -> Bounds:
    low, high = a
    return max(low, -high, 0), max(-low, high)


def _quotient(a: Bounds, b: Bounds) -> Bounds:
    (a_low, a_high), (b_low, b_high) = a, b
    if a_low >= 0 and b_low > 0:
        return a_low // b_high, a_high // b_low
    smallest_divisor = max(b_low, -b_high, 1)
    size = max(-a_low, a_high) // smallest_divisor
    return (0 if a_low >= 0 and b_low >= 0 else -size), size


def _remainder(a: Bounds, b: Bounds) -> Bounds:
    """It has the sign of the dividend, and is smaller than the divisor."""
    (a_low, a_high), (b_low, b_high) = a, b
    size = max(-b_low, b_high, 1) - 1
    return min(0, max(a_low, -size)), max(0, min(a_high, size))


def _power(a: Bounds, b: Bounds) -> Bounds:
    (a_low, a_high), (_, b_high) = a, b
    base, exponent = max(-a_low, a_high, 1), max(b_high, 0)
    size = HUGE if (base.bit_length() - 1) * exponent > HUGE_BITS else base**exponent
    return (0 if a_low >= 0 else -size), size


def _hull(*args: Bounds) -> Bounds:
    return min([low for low, _ in args]), max([high for _, high in args])


# For each operator that gives a number, the bounds of its result from those of its operands. The others give 0 or 1.
RULES: dict[str, Callable[..., Bounds]] = {
    "neg": _negation,
    "abs": _absolute,
    "sqr": lambda a: _product(_absolute(a), _absolute(a)),
    "add": _sum,
    "sub": _difference,
    "mul": lambda *args: reduce(_product, args),
    "div": _quotient,
    "mod": _remainder,
    "pow": _power,
    "dist": lambda a, b: _absolute(_difference(a, b)),
    "min": lambda *args: (min([low for low, _ in args]), min([high for _, high in args])),
    "max": lambda *args: (max([low for low, _ in args]), max([high for _, high in args])),
    "if": lambda test, then, otherwise: _hull(then, otherwise),
}


def result_domain(op: str, operands: Sequence[Var]) -> Domain:
    """A range that holds every result of the operator on these variables."""
    return Domain.between(*RULES[op](*[(x.domain.min, x.domain.max) for x in operands]))


def is_predicate(term: Term) -> bool:
    return type(term) is Call and term.op not in RULES


def divides(term: Term) -> bool:
    """Whether it takes numbers apart with div or mod, as when they name cells. Their bounds then say little."""
    stack = [term]
    while stack:
        if type(top := stack.pop()) is Call:
            if top.op in ("div", "mod"):
                return True
            stack += top.args
    return False


def _survey(term: Term) -> tuple[Bounds, int]:
    """The bounds of a term and its magnitude, in one walk."""
    if isinstance(term, Var):
        return (term.domain.min, term.domain.max), max(-term.domain.min, term.domain.max)
    if not isinstance(term, Call):
        assert isinstance(term, int)
        return (term, term), abs(term)
    found = [_survey(arg) for arg in term.args]
    low, high = RULES[term.op](*[ends for ends, _ in found]) if term.op in RULES else (0, 1)
    sizes = [size for _, size in found]
    # Part of a sum or of a product can be larger than the whole.
    partial = sum(sizes) if term.op in ("add", "dist") else 0
    if term.op == "mul":
        _, partial = reduce(_product, [(0, max(-least, most, 1)) for (least, most), _ in found])
    return (low, high), max(partial, *sizes, -low, high)


def bounds(term: Term) -> Bounds:
    return _survey(term)[0]


def magnitude(term: Term) -> int:
    """No step of evaluating `term` is further from zero than this."""
    return _survey(term)[1]


def definedness(term: Term) -> Term | None:
    """The predicate that no divisor is zero, or None if none can be."""
    if type(term) is not Call:
        return None
    needs = [definedness(arg) if type(arg) is Call else None for arg in term.args]
    if term.op == "if":
        # Only the branch that is taken has to be defined.
        test, (of_test, of_then, of_else) = term.args[0], needs
        needs = [of_test, of_then and Call("imp", test, of_then), of_else and Call("or", test, of_else)]
    elif term.op in ("div", "mod"):
        low, high = bounds(term.args[1])
        needs.append(Call("ne", term.args[1], 0) if low <= 0 <= high else None)
    elif term.op == "pow" and bounds(term.args[1])[0] < 0:  # A negative power divides by its base.
        needs.append(Call("or", Call("ne", term.args[0], 0), Call("ge", term.args[1], 0)))
    found = [need for need in needs if need is not None]
    if len(found) > 1:
        return Call("and", *found)
    return found[0] if found else None


class Form:
    """constant + the sum of coefficient * atom. An atom is a variable, or an expression that is not linear."""

    __slots__ = ("atoms", "constant")

    def __init__(self, *weighted: tuple[int, Term]) -> None:
        """The form of a sum of terms, each given after its coefficient."""
        self.atoms: dict[Term, int] = {}  # the coefficient of each, never zero
        self.constant = 0
        atoms, stack = self.atoms, list(weighted)[::-1]
        while stack:
            factor, term = stack.pop()
            if isinstance(term, int):
                self.constant += factor * term
            elif type(term) is Call and (parts := _linear_parts(term, factor)) is not None:
                stack += parts[::-1]
            elif total := atoms.get(term, 0) + factor:
                atoms[term] = total
            else:
                atoms.pop(term, None)

    def is_linear(self) -> bool:
        return Call not in map(type, self.atoms)

    def term(self) -> Term:
        return Call("add", *[atom if c == 1 else Call("mul", c, atom) for atom, c in self.atoms.items()], self.constant)


def _linear_parts(term: Call, factor: int) -> list[tuple[int, Term]] | None:
    """factor * term as a sum of smaller terms with their coefficients, or None if the term is an atom."""
    if term.op == "add":
        return [(factor, arg) for arg in term.args]
    if term.op in ("sub", "neg"):
        return [(factor, arg) for arg in term.args[:-1]] + [(-factor, term.args[-1])]
    if term.op == "mul":
        others = [arg for arg in term.args if not isinstance(arg, int)]
        if len(others) > 1 and len(others) == len(term.args):
            return None
        for arg in term.args:
            factor *= arg if isinstance(arg, int) else 1
        return [(factor, Call("mul", *others) if len(others) > 1 else others[0] if others else 1)]
    return None
