"""Expressions as parts of a circuit. Each has the value that model/expression.py gives it."""

from collections.abc import Callable, Sequence
from itertools import combinations, pairwise
from typing import Any

import cython
import numpy as np
from cython import ccall, cfunc
from cython.cimports.cspsolver.local.circuit import NOWHERE, QUOTIENT, REMAINDER, Circuit, Form
from cython.cimports.cspsolver.local.translating.operations import absolute, is_positive, is_zero, product, truth
from cython.cimports.cspsolver.network.bits import i32, i64, p_i32, p_i64

from cspsolver.local.circuit import LARGEST, Unsuitable
from cspsolver.local.translating.operations import division, element, maximum, minimum
from cspsolver.model.expression import Call, Param, Term, Var

# By operator: the range of a - b in which it holds.
RANGES = {"lt": (-LARGEST, -1), "le": (-LARGEST, 0), "gt": (1, LARGEST), "ge": (0, LARGEST), "eq": (0, 0)}
TERM_EFFORT = cython.declare(i64, 25)
TICK_EFFORT = cython.declare(i64, 2**17)
DEEPEST = cython.declare(i32, 1000)  # Compiled recursion has no limit of its own.


@cfunc
def _all(c: Circuit, truths: list) -> Form:
    return is_positive(c, c.scaled(c.total(truths), 1, 1 - len(truths)))


@cfunc
def _any(c: Circuit, truths: list) -> Form:
    return is_positive(c, c.total(truths))


@cfunc
def _truths(c: Circuit, forms: list) -> list:
    return [truth(c, form) for form in forms]


def _equal(c: Circuit, forms: list) -> Form:
    if len(forms) == 2:
        return is_zero(c, c.difference(forms[0], forms[1]))
    return _all(c, [is_zero(c, c.difference(a, b)) for a, b in pairwise(forms)])


def _distinct(c: Circuit, forms: list) -> Form:
    if len(forms) == 2:
        return truth(c, c.difference(forms[0], forms[1]))
    return _all(c, [truth(c, c.difference(a, b)) for a, b in combinations(forms, 2)])


def _member(c: Circuit, forms: list) -> Form:
    return _any(c, [is_zero(c, c.difference(forms[0], form)) for form in forms[1:]])


def _product(c: Circuit, forms: list) -> Form:
    result = forms[0]
    for form in forms[1:]:
        result = product(c, result, form)
    return result


def _power(c: Circuit, forms: list) -> Form:
    base, exponent = forms
    if exponent.count or not 0 <= exponent.constant < LARGEST.bit_length():
        raise Unsuitable
    return _product(c, [c.constant(1)] + [base] * exponent.constant)


def _parity(c: Circuit, forms: list) -> Form:
    result = truth(c, forms[0])
    for form in forms[1:]:
        result = truth(c, c.difference(result, truth(c, form)))
    return result


OPERATIONS: dict[str, Callable[[Any, list], Any]] = {
    "neg": lambda c, a: c.scaled(a[0], -1),
    "abs": lambda c, a: absolute(c, a[0]),
    "sqr": lambda c, a: product(c, a[0], a[0]),
    "add": lambda c, a: c.total(a),
    "sub": lambda c, a: c.difference(a[0], a[1]),
    "mul": _product,
    "div": lambda c, a: division(c, QUOTIENT, a[0], a[1]),
    "mod": lambda c, a: division(c, REMAINDER, a[0], a[1]),
    "pow": _power,
    "dist": lambda c, a: absolute(c, c.difference(a[0], a[1])),
    "min": minimum,
    "max": maximum,
    "lt": lambda c, a: is_positive(c, c.difference(a[1], a[0])),
    "le": lambda c, a: is_positive(c, c.difference(a[1], a[0], 1)),
    "gt": lambda c, a: is_positive(c, c.difference(a[0], a[1])),
    "ge": lambda c, a: is_positive(c, c.difference(a[0], a[1], 1)),
    "eq": _equal,
    "ne": _distinct,
    "in": _member,
    "notin": lambda c, a: is_zero(c, _member(c, a)),
    "not": lambda c, a: is_zero(c, a[0]),
    "and": lambda c, a: _all(c, _truths(c, a)),
    "or": lambda c, a: _any(c, _truths(c, a)),
    "xor": _parity,
    "iff": lambda c, a: _equal(c, _truths(c, a)),
    "imp": lambda c, a: _any(c, [is_zero(c, a[0]), truth(c, a[1])]),
    "if": lambda c, a: element(c, is_zero(c, a[0]), a[1:]),
}


@cython.final
@cython.cclass
class Terms:
    """A variable must be bound to its form before any term reads it."""

    circuit: Circuit
    nodes = cython.declare(object, visibility="readonly")  # By variable: its node, or NOWHERE if it is constant.
    constants = cython.declare(object, visibility="readonly")
    node_of: p_i32
    constant_of: p_i64
    arguments: list  # The forms that the parameters of a template stand for.
    depth: i32
    tick: Any
    next_tick: i64  # The effort at which it is called again.

    def __init__(self, circuit: Circuit, variable_count: int, tick: Callable[[], None]) -> None:
        self.circuit, self.tick = circuit, tick
        self.nodes = np.full(variable_count + 1, NOWHERE, dtype=np.int32)
        self.constants = np.zeros(variable_count + 1, dtype=np.int64)
        self.node_of = cython.cast(p_i32, circuit.arena.borrow(self.nodes))
        self.constant_of = cython.cast(p_i64, circuit.arena.borrow(self.constants))

    def bind(self, x: i32, form: Form) -> None:
        self.node_of[x] = self.circuit.node(form) if form.count else NOWHERE
        self.constant_of[x] = form.constant

    @ccall
    def variable(self, x: i32) -> Form:
        if self.node_of[x] == NOWHERE:
            return self.circuit.constant(self.constant_of[x])
        return self.circuit.form_of(self.node_of[x])

    def take_arguments(self, row: list, is_variable: tuple) -> None:
        """Let the parameters stand for a row of the arguments of a group."""
        self.arguments = [
            self.variable(row[k]) if is_variable[k] else self.circuit.constant(row[k]) for k in range(len(row))
        ]

    @ccall
    def form(self, term: Any) -> Form:
        self.circuit.effort += TERM_EFFORT
        if self.circuit.effort >= self.next_tick:
            self.next_tick = self.circuit.effort + TICK_EFFORT
            self.tick()
        kind = type(term)
        if kind is Var:
            return self.variable(term.index)
        if kind is Param:
            return self.arguments[term.index]
        if kind is Call:
            return OPERATIONS[term.op](self.circuit, self.forms(term.args))
        return self.circuit.constant(term)

    @ccall
    def forms(self, terms: Sequence[Term]) -> list:
        self.depth += 1
        if self.depth > DEEPEST:
            raise Unsuitable
        found = [self.form(term) for term in terms]
        self.depth -= 1
        return found

    def products(self, terms: Sequence[Term], coefficients: Sequence[Term]) -> list[Form]:
        return [product(self.circuit, self.form(term), self.form(factor)) for term, factor in zip(terms, coefficients)]

    def compare(self, op: str, left: Form, right: Form) -> None:
        """Require a comparison. Its violation is the distance to go, which guides search better than true or false."""
        c = self.circuit
        if op == "ne":
            c.require(is_zero(c, c.difference(left, right)), 0, 0)
        else:
            low, high = RANGES[op]
            c.require(c.difference(left, right), low, high)

    def require_members(self, template: Term, rows: list, is_variable: tuple) -> None:
        for row in rows:
            self.take_arguments(row, is_variable)
            self.require(template)

    def require(self, predicate: Any) -> None:
        pending = [predicate]
        while pending:
            part = pending.pop()
            op = part.op if type(part) is Call else None
            if op == "and":
                pending += part.args[::-1]
            elif (op == "ne" or op in RANGES) and len(part.args) == 2:
                self.compare(op, self.form(part.args[0]), self.form(part.args[1]))
            else:
                self.circuit.require(truth(self.circuit, self.form(part)), 1, 1)
