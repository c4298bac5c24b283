"""Evaluating an expression on every combination of its variables' values, with numpy.

Division by zero gives some value here: callers have conjoined `definedness`, which makes that value irrelevant.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cspsolver.build.arithmetic import magnitude
from cspsolver.model.expression import OPERATORS, Call, Term, Var

Array = NDArray[Any]
SLICE = 2**20  # cells evaluated at once


def _div(a: Array, b: Array) -> Array:
    return abs(a) // np.maximum(abs(b), 1) * np.where((a < 0) == (b < 0), 1, -1).astype(np.int8)


def _pow(a: Array, b: Array) -> Array:
    if a.dtype == object:
        return np.frompyfunc(lambda x, y: OPERATORS["pow"][2](x, y) if x or y >= 0 else 0, 2, 1)(a, b)
    return np.where(b >= 0, a ** np.maximum(b, 0), (abs(a) == 1) * a ** (b & 1))


def _all(tests: list[Array]) -> Array:
    return reduce(np.logical_and, tests, np.True_)  # type: ignore[arg-type]


def _any(tests: list[Array]) -> Array:
    return reduce(np.logical_or, tests, np.False_)  # type: ignore[arg-type]


# These take numbers, and the logical ones truth values.
NUMERIC: dict[str, Callable[..., Any]] = {
    "neg": np.negative,
    "abs": np.abs,
    "sqr": lambda a: _pow(a, np.array([2], object)) if a.dtype == object else a * a,
    "add": lambda *args: reduce(np.add, args),
    "sub": np.subtract,
    "mul": lambda *args: reduce(np.multiply, args),
    "div": _div,
    "mod": lambda a, b: (a - b * _div(a, b)) * (b != 0),
    "pow": _pow,
    "dist": lambda a, b: abs(a - b),
    "min": lambda *args: reduce(np.minimum, args),
    "max": lambda *args: reduce(np.maximum, args),
    "lt": np.less,
    "le": np.less_equal,
    "gt": np.greater,
    "ge": np.greater_equal,
    "eq": lambda *args: reduce(np.logical_and, [a == b for a, b in pairwise(args)]),
    "ne": lambda *args: reduce(np.logical_and, (a != b for a, b in combinations(args, 2))),
    "in": lambda a, *members: _any([a == member for member in members]),
    "notin": lambda a, *members: _all([a != member for member in members]),
    "if": lambda test, a, b: np.where(test != 0, a, b),
}
LOGICAL: dict[str, Callable[..., Array]] = {
    "not": np.logical_not,
    "and": lambda *args: reduce(np.logical_and, args),
    "or": lambda *args: reduce(np.logical_or, args),
    "xor": lambda *args: reduce(np.logical_xor, args),
    "iff": NUMERIC["eq"],
    "imp": lambda a, b: ~a | b,
}


def _evaluate(term: Term, leaves: dict[Term, Array], kind: Any) -> Array:
    if not isinstance(term, Call):
        return leaves[term] if isinstance(term, Var) else np.array([int(term)], kind)  # type: ignore[arg-type]
    args = [_evaluate(arg, leaves, kind) for arg in term.args]
    if term.op in LOGICAL:
        return LOGICAL[term.op](*[arg.astype(np.bool_, copy=False) for arg in args])
    numbers = [arg.view(np.int8) if arg.dtype == np.bool_ else arg for arg in args]
    return np.asarray(NUMERIC[term.op](*[arg.astype(kind, copy=False) for arg in numbers]))


def cells(scope: Sequence[Var]) -> int:
    """The size of the grid, or some huge number if there are too many variables for one."""
    return math.prod([variable.domain.size for variable in scope]) if len(scope) <= 30 else 2**100


def grid(term: Term, scope: Sequence[Var], tick: Callable[[], None], truth: bool = False) -> Array:
    """The values of `term`, or with `truth` whether they are true, with an axis for each variable."""
    size = magnitude(term)
    kind = np.int16 if size < 2**14 else np.int32 if size < 2**30 else np.int64 if size < 2**62 else object
    shape = [variable.domain.size for variable in scope] or [1]
    leaves: dict[Term, Array] = {
        variable: variable.domain.values.astype(kind).reshape([-1] + [1] * (len(scope) - 1 - axis))
        for axis, variable in enumerate(scope)
    }
    result = np.empty(shape, np.bool_ if truth else kind)
    step = max(1, (SLICE if kind is not object else SLICE >> 6) * shape[0] // max(result.size, 1))
    whole = leaves.get(scope[0]) if scope else None
    for start in range(0, shape[0], step):
        tick()
        if whole is not None:
            leaves[scope[0]] = whole[start : start + step]
        result[start : start + step] = _evaluate(term, leaves, kind)
    return result
