"""What can be said of an expression without trying values: its bounds, where it is defined, and its linear form."""

from collections.abc import Callable, Sequence
from typing import Any

from cspsolver.model.expression import Call, Term, Var

Bounds = tuple[int, int]
HUGE = 2**200  # bounds saturate here, far past anything that can be posted


def _product(a: Bounds, b: Bounds) -> Bounds:
    corners = [x * y for x in a for y in b]
    return max(min(corners), -HUGE), min(max(corners), HUGE)


def _magnitude(a: Bounds) -> Bounds:
    return max(a[0], -a[1], 0), max(-a[0], a[1])


def _fold(step: Callable[[Bounds, Bounds], Bounds], args: Sequence[Bounds]) -> Bounds:
    result = args[0]
    for arg in args[1:]:
        result = step(result, arg)
    return result


def _quotient(a: Bounds, b: Bounds) -> Bounds:
    if a[0] >= 0 and b[0] > 0:
        return a[0] // b[1], a[1] // b[0]
    size = _magnitude(a)[1] // max(_magnitude(b)[0], 1)
    return (0 if a[0] >= 0 and b[0] >= 0 else -size), size


def _remainder(a: Bounds, b: Bounds) -> Bounds:
    size = max(_magnitude(b)[1] - 1, 0)
    return min(0, max(a[0], -size)), max(0, min(a[1], size))


def _power(a: Bounds, b: Bounds) -> Bounds:
    base, exponent = max(_magnitude(a)[1], 1), max(b[1], 0)
    size = HUGE if base > 1 and (base.bit_length() - 1) * exponent > 200 else base**exponent
    return (0 if a[0] >= 0 else -size), size


RULES: dict[str, Any] = {  # from the bounds of the operands
    "neg": lambda a: (-a[1], -a[0]),
    "abs": _magnitude,
    "sqr": lambda a: _product(_magnitude(a), _magnitude(a)),
    "add": lambda *args: (sum(a[0] for a in args), sum(a[1] for a in args)),
    "sub": lambda a, b: (a[0] - b[1], a[1] - b[0]),
    "mul": lambda *args: _fold(_product, args),
    "div": _quotient,
    "mod": _remainder,
    "pow": _power,
    "dist": lambda a, b: _magnitude((a[0] - b[1], a[1] - b[0])),
    "min": lambda *args: (min(a[0] for a in args), min(a[1] for a in args)),
    "max": lambda *args: (max(a[0] for a in args), max(a[1] for a in args)),
    "if": lambda _, a, b: (min(a[0], b[0]), max(a[1], b[1])),
}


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
    if isinstance(term, Var):
        return (term.domain.min, term.domain.max), max(-term.domain.min, term.domain.max)
    if not isinstance(term, Call):
        assert isinstance(term, int)
        return (term, term), abs(term)
    found = [_survey(arg) for arg in term.args]
    low, high = RULES[term.op](*[ends for ends, _ in found]) if term.op in RULES else (0, 1)
    sizes = [size for _, size in found]
    partial = sum(sizes) if term.op in ("add", "dist") else max(sizes)
    if term.op == "mul":
        partial = _fold(_product, [(0, max(size, 1)) for size in (max(-a, b) for (a, b), _ in found)])[1]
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
        test = term.args[0]
        needs[1:] = [needs[1] and Call("imp", test, needs[1]), needs[2] and Call("or", test, needs[2])]
    elif term.op in ("div", "mod"):
        low, high = bounds(term.args[1])
        needs.append(Call("ne", term.args[1], 0) if low <= 0 <= high else None)
    elif term.op == "pow" and bounds(term.args[1])[0] < 0:
        needs.append(Call("or", Call("ne", term.args[0], 0), Call("ge", term.args[1], 0)))
    found = [need for need in needs if need is not None]
    return None if not found else found[0] if len(found) == 1 else Call("and", *found)


class Form:
    """constant + the sum of coefficient * atom. An atom is a variable, or an expression that is not linear."""

    __slots__ = ("atoms", "constant")

    def __init__(self, *weighted: tuple[int, Term]) -> None:
        self.atoms: dict[Term, int] = {}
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
