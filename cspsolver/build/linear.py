"""Posting linear constraints."""

import math
from collections.abc import Sequence

import numpy as np

from cspsolver.build.arithmetic import Form
from cspsolver.build.builder import Builder, Literal, Relation, negated
from cspsolver.build.relations import Rows, from_supports
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import Var
from cspsolver.propagators.linear import NO_BOUND, Linear

# What `sum op 0` allows the sum to be.
RANGES = {"lt": (-math.inf, -1), "le": (-math.inf, 0), "gt": (1, math.inf), "ge": (0, math.inf), "eq": (0, 0)}
LARGEST_SUBSET_SUM = 2**19  # word operations a run


def span(terms: dict[Var, int]) -> tuple[int, int]:
    least = most = 0
    for x, c in terms.items():
        least += c * (x.domain.min if c > 0 else x.domain.max)
        most += c * (x.domain.max if c > 0 else x.domain.min)
    return least, most


def _check_size(b: Builder, terms: dict[Var, int]) -> None:
    if sum([abs(c) * max(-x.domain.min, x.domain.max, 1) for x, c in terms.items()]) > MAX_VALUE:
        raise b.too_large()


def linear_relation(b: Builder, form: Form, op: str, scope: Sequence[Var]) -> Relation:
    """`form op 0` on variables like `scope`."""
    terms: dict[Var, int] = form.atoms  # type: ignore[assignment]
    ranks = {x: rank for rank, x in enumerate(scope)}
    places = [ranks[x] for x in terms]
    relation = comparison(b, terms, op, -form.constant, strong=True)
    return lambda xs: relation([xs[place] for place in places])


def post_comparison(
    b: Builder, terms: dict[Var, int], op: str, total: int, guard: Literal | None = None, strong: bool = False
) -> None:
    """guard => sum op total. `strong` asks for GAC on an equality, where the range allows."""
    comparison(b, terms, op, total, guard, strong)([x.index for x in terms])


def comparison(
    b: Builder, terms: dict[Var, int], op: str, total: int, guard: Literal | None = None, strong: bool = False
) -> Relation:
    _check_size(b, terms)
    coefficients = list(terms.values())
    least, most = span(terms)
    if op == "ne":
        from cspsolver.propagators.linear_different import LinearDifferent

        if not least <= total <= most:
            return lambda xs: None
        return lambda xs: b.net.add(LinearDifferent(b.d, xs, coefficients, total, guard))
    low, high = (total + end if isinstance(end, int) else end for end in RANGES[op])
    bounded = within(b, terms, int(max(low, least)), int(min(high, most)), guard)
    if op != "eq" or not least <= total <= most or total % (math.gcd(*coefficients) or 1):
        return bounded
    if sorted(coefficients) == [-1, 1]:
        from cspsolver.propagators.equal import Equal

        return lambda xs: b.net.add(Equal(b.d, xs[0], xs[1], total * coefficients[1], guard))
    stronger = _equality(b, terms, total, bounded) if strong and len(terms) > 1 else bounded

    def post(xs: Sequence[int]) -> None:
        if guard is None:
            b.equalities.append((xs, coefficients))
        stronger(xs)

    return post


def within(b: Builder, terms: dict[Var, int], low: int, high: int, guard: Literal | None = None) -> Relation:
    """guard => low <= sum <= high, on bounds."""
    _check_size(b, terms)
    least, most = span(terms)
    divisor = math.gcd(*terms.values()) or 1
    coefficients = [c // divisor for c in terms.values()]
    if low <= least and most <= high:
        return lambda xs: None
    if -(-max(low, least) // divisor) > min(high, most) // divisor:
        return lambda xs: b.clause([negated(guard)] if guard else [])
    low, high = -NO_BOUND if low <= least else -(-low // divisor), NO_BOUND if high >= most else high // divisor
    return lambda xs: b.net.add(Linear(b.d, xs, coefficients, low, high, guard))


def _equality(b: Builder, terms: dict[Var, int], total: int, bounded: Relation) -> Relation:
    domains, coefficients = [x.domain for x in terms], list(terms.values())
    unit = all(abs(c) == 1 for c in coefficients)
    if any(map(b.wide, domains)) or (unit and all(domain.max - domain.min <= 1 for domain in domains)):
        return bounded
    limit = 2**18 if b.faithful else 2**10 if unit else 2**16
    if len(terms) <= 8 and (rows := _solutions(domains, coefficients, total, limit)) is not None:
        return from_supports(b, rows, domains)
    least, most = span(terms)
    work = sum(domain.size for domain in domains) * ((most - least) // 128 + 2)
    if work > LARGEST_SUBSET_SUM or (not b.faithful and (unit or len(terms) > 32)):
        return bounded
    from cspsolver.propagators.subset_sum import SubsetSum

    def post(xs: Sequence[int]) -> None:
        bounded(xs)
        b.net.add(SubsetSum(b.d, xs, coefficients, total))

    return post


def _solutions(domains: Sequence[Domain], coefficients: Sequence[int], total: int, limit: int) -> Rows | None:
    """The solutions of an equality, over indexes, unless listing them takes more than `limit` partial ones."""
    order = sorted(range(len(domains)), key=lambda i: domains[i].size)
    steps = [domains[i].values * coefficients[i] for i in order]
    rests, rows = np.array([total]), np.zeros((1, 0), dtype=np.int32)
    for k, step in enumerate(steps[:-1], 1):
        if len(rests) * len(step) > 4 * limit:
            return None
        rests = rests[:, None] - step
        viable = (rests >= sum(s.min() for s in steps[k:])) & (rests <= sum(s.max() for s in steps[k:]))
        if k == len(steps) - 1:
            last, c = domains[order[-1]], coefficients[order[-1]]
            viable &= (rests % c == 0) & last.contains_each(rests // c)
        before, indexes = np.nonzero(viable)
        if len(before) > limit:
            return None
        rests, rows = rests[viable], np.column_stack([rows[before], indexes.astype(np.int32)])
    indexes = np.searchsorted(domains[order[-1]].values, rests // coefficients[order[-1]])
    return np.column_stack([rows, indexes.astype(np.int32)])[:, np.argsort(order)]
