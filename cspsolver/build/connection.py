"""Posting the constraints that link values with positions."""

from collections.abc import Sequence

import numpy as np

from cspsolver.build.arithmetic import RULES
from cspsolver.build.builder import Builder, Enumerated
from cspsolver.build.comparison import post_different, post_matching
from cspsolver.build.counting import post_total
from cspsolver.build.decompose import enforce, variable_for, variables_for
from cspsolver.build.functions import define_extremum
from cspsolver.build.operands import indexes, result_for, universe_of, within
from cspsolver.build.predicates import require
from cspsolver.build.tables import post_table
from cspsolver.model import connection as model
from cspsolver.model.constraint import Condition
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Term, Terms, Var
from cspsolver.model.generic import Table


def _positions(start: int, count: int) -> Domain:
    return Domain.between(start, start + count - 1)


def post_extremum(b: Builder, constraint: model.Extremum) -> None:
    variables = variables_for(b, constraint.terms)
    possible = Domain.between(*RULES[constraint.op](*[(x.domain.min, x.domain.max) for x in variables]))
    define_extremum(b, result_for(b, possible, constraint.condition), variables, constraint.op == "max")


def post_extremum_arg(b: Builder, constraint: model.ExtremumArg) -> None:
    variables = tuple(variables_for(b, constraint.terms))
    best = Condition("eq", variable_for(b, Call(constraint.op, *variables)))
    index = result_for(b, _positions(constraint.start, len(variables)), constraint.condition)
    post_element(b, model.Element(variables, index, best, constraint.start, constraint.rank))


def _constant_table(b: Builder, cells: Sequence[Terms], starts: tuple[int, ...]) -> Table | None:
    """The rows (position..., value) of a list or a matrix of constants."""
    key = "constants", tuple(cells), starts
    if key not in b.cache:
        b.cache[key] = None
        if not any({Var, Call} & set(map(type, row)) for row in cells):
            values = np.array(cells if len(starts) == 2 else cells[0], dtype=np.int64)
            positions = np.indices(values.shape).reshape(len(starts), -1).T + starts
            b.cache[key] = Table(np.column_stack([positions, values.ravel()]), True)
    return b.cache[key]


def _result_among(b: Builder, terms: Sequence[Term], condition: Condition) -> Var:
    if condition.op == "eq":
        return result_for(b, Domain([]), condition)
    return result_for(b, Domain.union(x.domain for x in variables_for(b, terms)), condition)


def post_element(b: Builder, constraint: model.Element) -> None:
    from cspsolver.propagators.element import Element

    terms, condition, start = constraint.terms, constraint.condition, constraint.start
    if constraint.index is None or not terms:
        enforce(b, Call("or", 0, *map(condition.on, terms)))
        return
    index, value = variable_for(b, constraint.index), _result_among(b, terms, condition)
    if table := _constant_table(b, [terms], (start,)):
        post_table(b, [index, value], table)
    else:
        index = b.narrowed(index, _positions(start, len(terms)))
        b.net.add(Element(b.d, indexes(variables_for(b, terms)), index.index, value.index, start))
    for position, term in enumerate(terms if constraint.rank != "any" else (), start):
        require(b, Call("imp", condition.on(term), Call("le" if constraint.rank == "first" else "ge", index, position)))


def post_element_matrix(b: Builder, constraint: model.ElementMatrix) -> None:
    matrix, starts = constraint.matrix, (constraint.start_row, constraint.start_column)
    row, column = variables_for(b, [constraint.row, constraint.column])
    if not matrix or not matrix[0]:
        b.fail()
    elif table := _constant_table(b, matrix, starts):
        cells = [] if constraint.condition.op == "eq" else list({cell for line in matrix for cell in line})
        post_table(b, [row, column, _result_among(b, cells, constraint.condition)], table)
    else:
        width, cells = len(matrix[0]), [cell for line in matrix for cell in line]
        key = "numbers", len(matrix), width, starts
        if key not in b.cache:
            numbers = [tuple(range(first, first + width)) for first in range(0, len(cells), width)]
            b.cache[key] = _constant_table(b, numbers, starts)
        if ("cell", row, column, key) not in b.cache:
            b.cache["cell", row, column, key] = b.new(Enumerated([(0, len(cells) - 1)]))
            post_table(b, [row, column, b.cache["cell", row, column, key]], b.cache[key])
        post_element(b, model.Element(tuple(cells), b.cache["cell", row, column, key], constraint.condition))


def post_channel(b: Builder, constraint: model.Channel) -> None:
    from cspsolver.propagators.inverse import Inverse

    start_x, start_y = constraint.start_first, constraint.start_second
    xs, ys = variables_for(b, constraint.first), variables_for(b, constraint.second)
    if len(xs) > len(ys):
        b.fail()
        return
    of_xs, of_ys = _positions(start_x, len(xs)), _positions(start_y, len(ys))
    xs = [b.narrowed(x, of_ys) for x in xs]
    if len(xs) == len(ys):
        ys = [b.narrowed(y, of_xs) for y in ys]
    if any(b.wide(y.domain) for y in ys):
        for position, x in enumerate(xs, start_x):
            post_element(b, model.Element(tuple(ys), x, Condition("eq", position), start_y))
        return
    if b.net.wiped_out:  # the domains may then point outside the lists
        return
    b.net.add(Inverse(b.d, indexes(xs), indexes(ys), start_x, start_y))
    if len(xs) == len(ys) and (xs, start_x) != (ys, start_y):
        b.net.add(Inverse(b.d, indexes(ys), indexes(xs), start_y, start_x))
    post_matching(b, xs, [0] * len(xs))


def post_channel_value(b: Builder, constraint: model.ChannelValue) -> None:
    value = b.narrowed(variable_for(b, constraint.value), _positions(constraint.start, len(constraint.terms)))
    for position, x in enumerate(variables_for(b, constraint.terms), constraint.start):
        require(b, Call("eq", Call("eq", x, 1), Call("eq", value, position)))


def post_circuit(b: Builder, constraint: model.Circuit) -> None:
    from cspsolver.propagators.circuit import Circuit

    start, nodes = constraint.start, _positions(constraint.start, len(constraint.terms))
    if nodes.size < 2:
        b.fail()
        return
    xs = [within(b, x, nodes) for x in variables_for(b, constraint.terms)]
    post_different(b, xs)
    b.clause([(x.index, node, node, False) for node, x in enumerate(xs, start)])
    b.net.add(Circuit(b.d, indexes(xs), universe_of(b, xs, [0] * len(xs), nodes), start))
    if constraint.size is not None:
        post_total(b, [(1, Call("ne", x, node)) for node, x in enumerate(xs, start)], Condition("eq", constraint.size))
