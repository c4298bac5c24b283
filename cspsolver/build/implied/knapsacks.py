"""Finding knapsacks: two sums over the same list of variables, one of which may be the objective.

Each gets a propagator for Dantzig's bound. A small one is also solved once on its own, by dynamic programming (Bellman
1957). That bound is exact, which matters where profits follow the weights so closely that the other one says little.
"""

import math
from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from cspsolver.build import tuning
from cspsolver.build.base.arithmetic import Form
from cspsolver.build.base.builder import Builder, indexes
from cspsolver.build.expressions.linear import post_comparison
from cspsolver.model.constraint import Condition
from cspsolver.model.counting import Sum
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import Var
from cspsolver.model.instance import Instance

FEWEST_ITEMS = 3


class Row(NamedTuple):
    """The sum of the terms is at most the limit."""

    terms: dict[Var, int]
    limit: int


class Move(NamedTuple):
    """Some steps of a variable, which add to the weight and take from the cost."""

    weight: int
    saving: int


def post_knapsacks(b: Builder, instance: Instance, objective: int | None) -> None:
    pairs = [pair for sums in _sums_by_list(b, instance, objective) for pair in _opposed_rows(b, sums)]
    for weight, cost in b.ticking(pairs):
        if _can_combine(weight, cost):
            _post_dantzig_bound(b, weight, cost, tuning.KNAPSACK_REST * len(pairs))
            if weight.terms.keys() - cost.terms.keys() and not cost.terms.keys() - weight.terms.keys():
                weight, cost = cost, weight  # The sum to bound is the one with a variable for its limit.
            _post_exact_bound(b, weight, cost, tuning.KNAPSACK_CELLS // len(pairs))


def _sums_by_list(b: Builder, instance: Instance, objective: int | None) -> list[list[Sum]]:
    """The sums that share their list of variables with a few others."""
    sums = [constraint for constraint in instance.constraints if type(constraint) is Sum]
    goal = instance.objective
    if objective is not None and goal and goal.aggregate == "sum":
        sums.append(Sum(goal.terms, goal.coeffs, Condition("le" if goal.minimize else "ge", b.variables[objective])))
    found: dict[frozenset[object], list[Sum]] = {}
    for total in b.polled(sums):
        if len(total.terms) >= FEWEST_ITEMS:
            found.setdefault(frozenset(total.terms), []).append(total)
    return [group for group in found.values() if 1 < len(group) <= tuning.KNAPSACK_SUMS]


def _opposed_rows(b: Builder, sums: list[Sum]) -> Iterator[tuple[Row, Row]]:
    """The pairs of rows, from two of the sums, that pull most of their variables opposite ways."""
    for rows, other_rows in combinations([list(_rows(b, total)) for total in sums], 2):
        for one, other in product(rows, other_rows):
            items = sum(c * other.terms.get(x, 0) < 0 for x, c in one.terms.items())
            if items >= FEWEST_ITEMS and 2 * items > len(one.terms):
                yield one, other


def _rows(b: Builder, total: Sum) -> Iterator[Row]:
    """The inequalities that a sum implies, if it is linear."""
    b.tick()
    op, operand = total.condition.op, total.condition.operand
    if not all(isinstance(c, int) for c in total.coeffs):
        return
    parts = [(c, b.own_term(term)) for c, term in zip(total.coeffs, total.terms) if isinstance(c, int)]
    if isinstance(operand, Domain):
        form = Form(*parts)
        limits = {1: operand.max, -1: -operand.min} if op == "in" and operand.size else {}
    else:
        form = Form(*parts, (-1, b.own_term(operand)))
        limits = {"lt": {1: -1}, "le": {1: 0}, "eq": {1: 0, -1: 0}, "ge": {-1: 0}, "gt": {-1: -1}}.get(op, {})
    if form.is_linear():
        divisor = math.gcd(*form.atoms.values()) or 1  # Dividing by it rounds the limit inward.
        for sign, limit in limits.items():
            terms = {x: sign * c // divisor for x, c in form.atoms.items() if type(x) is Var}
            yield Row(terms, (limit - sign * form.constant) // divisor)


def _post_dantzig_bound(b: Builder, weight: Row, cost: Row, pause: int) -> None:
    from cspsolver.propagators.knapsack import Knapsack

    xs = list(weight.terms | cost.terms)
    weights, costs = [weight.terms.get(x, 0) for x in xs], [cost.terms.get(x, 0) for x in xs]
    b.net.add(Knapsack(b.d, indexes(xs), weights, weight.limit, costs, cost.limit, pause))


def _post_exact_bound(b: Builder, weight: Row, cost: Row, most_cells: int) -> None:
    """Leave the other terms of the cost only what the variables of the weight cannot avoid spending."""
    room, spent = weight.limit, 0  # with each variable at its lightest
    moves: list[Move] = []
    for x, w in weight.terms.items():
        c, span = cost.terms.get(x, 0), x.domain.max - x.domain.min
        lightest = x.domain.min if w > 0 else x.domain.max
        room, spent = room - w * lightest, spent + c * lightest
        if w * c < 0:
            moves += [Move(steps * abs(w), steps * abs(c)) for steps in _powers_adding_to(span)]
    if room >= 0 and (room + 1) * max(1, len(moves)) <= most_cells:
        others = {x: c for x, c in cost.terms.items() if x not in weight.terms}
        post_comparison(b, others, "le", cost.limit - spent + _most_saved(b, moves, room))


def _powers_adding_to(total: int) -> Iterator[int]:
    """1, 2, 4 and so on, and what is left. Some of them add up to any number up to the total."""
    power = 1
    while total > 0:
        yield min(power, total)
        total, power = total - power, 2 * power


def _most_saved(b: Builder, moves: list[Move], room: int) -> int:
    saved = np.zeros(room + 1, dtype=np.int64)  # by the weight allowed
    for weight, saving in b.ticking(moves):
        if weight <= room:
            np.maximum(saved[weight:], saved[:-weight] + saving, out=saved[weight:])
    return int(saved[room])


def _can_combine(one: Row, other: Row) -> bool:
    """Whether each row can be multiplied by any coefficient of the other, and the two added, within 62 bits."""
    return _magnitude(one) * _largest_coefficient(other) + _magnitude(other) * _largest_coefficient(one) <= MAX_VALUE


def _magnitude(row: Row) -> int:
    return abs(row.limit) + sum(abs(c) * max(-x.domain.min, x.domain.max, 1) for x, c in row.terms.items())


def _largest_coefficient(row: Row) -> int:
    return max(map(abs, row.terms.values()))
