"""Posting the constraints that link values with positions."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cspsolver.build import tuning
from cspsolver.build.base.arithmetic import result_domain
from cspsolver.build.base.builder import Builder, Cache, Enumerated, indexes
from cspsolver.build.base.limits import check_watches
from cspsolver.build.expressions.decompose import enforce, post_different, require, variable_for, variables_for
from cspsolver.build.expressions.different import post_matching
from cspsolver.build.expressions.functions import define_extremum
from cspsolver.build.expressions.operands import confined, result_for
from cspsolver.build.expressions.tables import post_table
from cspsolver.build.expressions.universes import universe_of
from cspsolver.build.globals.constant_elements import Starts, constant_cells, position_table, post_matrix_lookup
from cspsolver.build.globals.counting import post_total
from cspsolver.build.globals.lookups import post_lookup
from cspsolver.model import connection as model
from cspsolver.model.constraint import Condition
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Term, Var
from cspsolver.model.generic import Table
from cspsolver.network.literal import differs


class Layout(NamedTuple):
    """The shape of a matrix."""

    height: int
    width: int
    starts: Starts


_NUMBER_TABLES: Cache[Layout, Table] = Cache()
_CELL_NUMBERS: Cache[tuple[Var, Var, Layout], Var] = Cache()  # by row, column and layout


def _positions(start: int, count: int) -> Domain:
    return Domain.between(start, start + count - 1)


def post_extremum(b: Builder, constraint: model.Extremum) -> None:
    variables = variables_for(b, constraint.terms)
    possible = result_domain(constraint.op, variables)
    define_extremum(b, result_for(b, possible, constraint.condition), variables, constraint.op == "max")


def post_extremum_arg(b: Builder, constraint: model.ExtremumArg) -> None:
    """The position is the index of an element that equals the extremum."""
    variables = tuple(variables_for(b, constraint.terms))
    best = Condition("eq", variable_for(b, Call(constraint.op, *variables)))
    index = result_for(b, _positions(constraint.start, len(variables)), constraint.condition)
    post_element(b, model.Element(variables, index, best, constraint.start, constraint.rank))


def _result_among(b: Builder, terms: Sequence[Term], condition: Condition) -> Var:
    """A variable for one of the terms, which must meet the condition."""
    if condition.op == "eq":  # The operand is the result, so the values of a long list need not be gathered.
        return result_for(b, Domain([]), condition)
    return result_for(b, Domain.union(x.domain for x in variables_for(b, terms)), condition)


def post_element(b: Builder, constraint: model.Element) -> None:
    from cspsolver.propagators.element import Element

    terms, condition, start = constraint.terms, constraint.condition, constraint.start
    if constraint.index is None or not terms:
        enforce(b, Call("or", 0, *map(condition.on, b.polled(terms))))
        return
    index, value = variable_for(b, constraint.index), _result_among(b, terms, condition)
    if constants := constant_cells(b, terms, (start,)):
        post_lookup(b, index, value, constants.table)
    else:
        index = b.narrowed(index, _positions(start, len(terms)))
        b.net.add(Element(b.d, indexes(variables_for(b, terms)), index.index, value.index, start))
    if constraint.rank != "any":
        # No position that meets the condition comes before the index, or for "last" after it.
        op, post = "le" if constraint.rank == "first" else "ge", _for_each_position(terms)
        for position, term in enumerate(terms, start):
            post(b, Call("imp", condition.on(term), Call(op, index, position)))


def _for_each_position(terms: Sequence[Term]) -> Callable[[Builder, Term], None]:
    """How to post one predicate for each position. Tabulated, each would be as large as the list."""
    return require if len(terms) <= tuning.TABULATED_POSITIONS else enforce


def post_element_matrix(b: Builder, constraint: model.ElementMatrix) -> None:
    matrix, starts = constraint.matrix, (constraint.start_row, constraint.start_column)
    row, column = variables_for(b, [constraint.row, constraint.column])
    if not matrix or not matrix[0]:
        b.fail()
    elif constants := constant_cells(b, matrix, starts):
        possible = [] if constraint.condition.op == "eq" else constants.distinct
        post_matrix_lookup(b, constants, row, column, _result_among(b, possible, constraint.condition))
    else:
        cells = [cell for line in matrix for cell in line]
        number = _cell_number(b, row, column, Layout(len(matrix), len(matrix[0]), starts))
        post_element(b, model.Element(tuple(cells), number, constraint.condition))


def _cell_number(b: Builder, row: Var, column: Var, layout: Layout) -> Var:
    """A variable for the place of a cell, when the rows of the matrix are put end to end."""
    tables, numbers = b.cache(_NUMBER_TABLES), b.cache(_CELL_NUMBERS)
    count = layout.height * layout.width
    if layout not in tables:
        tables[layout] = position_table(np.arange(count).reshape(layout.height, layout.width), layout.starts)
    if (row, column, layout) not in numbers:
        number = numbers[row, column, layout] = b.new(Enumerated([(0, count - 1)]))
        post_table(b, [row, column, number], tables[layout])
    return numbers[row, column, layout]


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
        check_watches(len(xs) * len(ys), "<channel> to wide variables")
        for position, x in enumerate(xs, start_x):
            b.tick()
            post_element(b, model.Element(tuple(ys), x, Condition("eq", position), start_y))
        return
    if b.net.wiped_out:  # The domains may then point outside the lists.
        return
    b.net.add(Inverse(b.d, indexes(xs), indexes(ys), start_x, start_y))
    # Lists of one length are each other's inverse. A list that is its own inverse needs only one propagator.
    if len(xs) == len(ys) and (xs, start_x) != (ys, start_y):
        b.net.add(Inverse(b.d, indexes(ys), indexes(xs), start_y, start_x))
    post_matching(b, xs, [0] * len(xs))


def post_channel_value(b: Builder, constraint: model.ChannelValue) -> None:
    value = b.narrowed(variable_for(b, constraint.value), _positions(constraint.start, len(constraint.terms)))
    post = _for_each_position(constraint.terms)
    for position, x in enumerate(variables_for(b, constraint.terms), constraint.start):
        post(b, Call("eq", Call("eq", x, 1), Call("eq", value, position)))


def post_circuit(b: Builder, constraint: model.Circuit) -> None:
    from cspsolver.propagators.circuit import Circuit

    start, nodes = constraint.start, _positions(constraint.start, len(constraint.terms))
    if nodes.size < 2:
        b.fail()
        return
    xs = [confined(b, x, nodes) for x in b.polled(variables_for(b, constraint.terms))]
    post_different(b, xs)
    b.clause([differs(x.index, node) for node, x in enumerate(xs, start)])  # Not all nodes are loops.
    b.net.add(Circuit(b.d, indexes(xs), universe_of(b, xs, [0] * len(xs), nodes), start))
    if constraint.size is not None:
        post_total(b, [(1, Call("ne", x, node)) for node, x in enumerate(xs, start)], Condition("eq", constraint.size))
