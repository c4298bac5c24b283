"""Evaluating an expression on every combination of its variables' values, with numpy.

Division by zero gives some value here: callers have conjoined `definedness`, which makes that value irrelevant.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cspsolver.build.base.arithmetic import magnitude
from cspsolver.build.expressions.relations import grid_size
from cspsolver.model.expression import OPERATORS, Call, Term, Var

Array = NDArray[Any]
SLICE = 2**20  # Cells that are evaluated at once.
OBJECT_SLICE = 2**14  # The same with Python's integers, which are far slower.
# The magnitudes that each type is used for. One bit is left spare, for the steps inside an operator.
NUMBER_TYPES = ((2**14, np.int16), (2**30, np.int32), (2**62, np.int64))


def _div(a: Array, b: Array) -> Array:
    """Truncates toward zero, as XCSP does. numpy would round down."""
    return abs(a) // np.maximum(abs(b), 1) * np.where((a < 0) == (b < 0), 1, -1).astype(np.int8)


def _pow(a: Array, b: Array) -> Array:
    """A negative power truncates to zero, unless the base is 1 or -1."""
    if a.dtype == object:
        _, _, power = OPERATORS["pow"]
        return np.frompyfunc(lambda x, y: power(x, y) if x or y >= 0 else 0, 2, 1)(a, b)
    return np.where(b >= 0, a ** np.maximum(b, 0), (abs(a) == 1) * a ** (b & 1))


# Operators on a fixed number of operands.
FIXED: dict[str, Callable[..., Any]] = {
    "neg": np.negative,
    "abs": np.abs,
    "sqr": lambda a: _pow(a, np.array([2], object)) if a.dtype == object else a * a,
    "sub": np.subtract,
    "div": _div,
    "mod": lambda a, b: (a - b * _div(a, b)) * (b != 0),
    "pow": _pow,
    "dist": lambda a, b: abs(a - b),
    "lt": np.less,
    "le": np.less_equal,
    "gt": np.greater,
    "ge": np.greater_equal,
    "if": lambda test, a, b: np.where(test != 0, a, b),
    "not": np.logical_not,
    "imp": lambda a, b: ~a | b,
}
# Operators on any number of operands, which are combined two at a time.
FOLDS: dict[str, np.ufunc] = {
    "add": np.add,
    "mul": np.multiply,
    "min": np.minimum,
    "max": np.maximum,
    "and": np.logical_and,
    "or": np.logical_or,
    "xor": np.logical_xor,
}
# Operators that compare their first operand with each other one: the test, and whether all must pass it or just one.
AGAINST_FIRST: dict[str, tuple[np.ufunc, bool]] = {
    "eq": (np.equal, True),
    "iff": (np.equal, True),
    "in": (np.equal, False),
    "notin": (np.not_equal, True),
}
LOGICAL = frozenset(["not", "imp", "and", "or", "xor", "iff"])  # These take truth values, and the others numbers.


class _Evaluator:
    """Evaluates terms on one slice of the grid.

    An operand can be as large as the slice, so long lists of them are taken one at a time. That is done by plain loops:
    a generator would recurse through C, whose stack a deep expression overflows.
    """

    def __init__(self, leaves: dict[Term, Array], number_type: Any, tick: Callable[[], None]) -> None:
        self.leaves = leaves
        self.number_type = number_type
        self.tick = tick

    def value(self, term: Term) -> Array:
        if isinstance(term, Var):
            return self.leaves[term]
        if not isinstance(term, Call):
            return np.array([int(term)], self.number_type)  # type: ignore[arg-type]
        op, args = term.op, term.args
        if op in FIXED:
            return np.asarray(FIXED[op](*[self.operand(op, arg) for arg in args]))
        if op in FOLDS:
            result = self.operand(op, args[0])
            for arg in args[1:]:
                result = FOLDS[op](result, self.operand(op, arg))
            return result
        if op in AGAINST_FIRST:
            test, all_must_pass = AGAINST_FIRST[op]
            first, tests = self.operand(op, args[0]), None
            for arg in args[1:]:
                passed = test(first, self.operand(op, arg))
                tests = passed if tests is None else tests & passed if all_must_pass else tests | passed
            return np.array([all_must_pass]) if tests is None else tests
        return self.all_different([self.operand(op, arg) for arg in args])

    def operand(self, op: str, term: Term) -> Array:
        """The value of a term, in the type that the operator takes."""
        array = self.value(term)
        self.tick()
        if op in LOGICAL:
            return array.astype(np.bool_, copy=False)
        return (array.view(np.int8) if array.dtype == np.bool_ else array).astype(self.number_type, copy=False)

    def all_different(self, operands: list[Array]) -> Array:
        result = None
        for a, b in combinations(operands, 2):
            self.tick()
            result = a != b if result is None else result & (a != b)
        return np.asarray(result)


def cells(scope: Sequence[Var]) -> int:
    """How many combinations of values the variables have, as `grid_size` counts them."""
    return grid_size([variable.domain for variable in scope])


def _number_type(term: Term) -> Any:
    """The narrowest type that holds every step of evaluating the term. Python's integers are the last resort."""
    size = magnitude(term)
    return next((kind for limit, kind in NUMBER_TYPES if size < limit), object)


def grid(term: Term, scope: Sequence[Var], tick: Callable[[], None], truth: bool = False) -> Array:
    """The values of `term`, or with `truth` whether they are true, with an axis for each variable."""
    kind = _number_type(term)
    shape = [variable.domain.size for variable in scope] or [1]
    # Each variable lies along its own axis, and broadcasting makes the combinations.
    leaves: dict[Term, Array] = {
        variable: variable.domain.values.astype(kind).reshape([-1] + [1] * (len(scope) - 1 - axis))
        for axis, variable in enumerate(scope)
    }
    evaluator = _Evaluator(leaves, kind, tick)
    result = np.empty(shape, np.bool_ if truth else kind)
    # A slice takes some values of the first variable, and all values of the others.
    step = max(1, (OBJECT_SLICE if kind is object else SLICE) * shape[0] // max(result.size, 1))
    first_values = leaves[scope[0]] if scope else None
    for start in range(0, shape[0], step):
        tick()
        if first_values is not None:
            leaves[scope[0]] = first_values[start : start + step]
        result[start : start + step] = evaluator.value(term)
    return result
