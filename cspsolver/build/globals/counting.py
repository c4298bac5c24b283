"""Posting the constraints that add up or count."""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cspsolver.build import tuning
from cspsolver.build.base.arithmetic import Form, magnitude
from cspsolver.build.base.builder import Builder, Cache, Relation, indexes
from cspsolver.build.base.limits import check_tests, check_watches
from cspsolver.build.expressions.decompose import flatten, require, sum_variable, variable_for, variables_for
from cspsolver.build.expressions.linear import comparison_relation, post_comparison, post_sum_between, sum_bounds
from cspsolver.build.expressions.operands import result_for
from cspsolver.build.expressions.universes import common_values, places_of, universe_of
from cspsolver.model import counting as model
from cspsolver.model.constraint import Condition
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import Call, Term, Var, member_predicate
from cspsolver.network.matrix import pack_rows

LARGEST_REDUNDANT_SUM = 2**40  # Far from overflow, so that a redundant sum is never the cause of a refusal.


class SumShape(NamedTuple):
    """All that the relation of a sum depends on."""

    op: str
    constant: int
    coefficients: tuple[int, ...]
    domains: tuple[int, ...]  # by identity, which is much quicker to hash than content


_SUMS: Cache[SumShape, Relation] = Cache()
_MASKS: Cache[tuple[Domain, Domain], NDArray[np.uint64] | None] = Cache()  # by domain and counted values


def weighted(terms: Sequence[Term], coeffs: Sequence[Term]) -> list[tuple[int, Term]]:
    """Each term after a constant coefficient. A coefficient that is not constant joins its term in a product."""
    return [(c, term) if isinstance(c, int) else (1, Call("mul", c, term)) for term, c in zip(terms, coeffs)]


def post_sum(b: Builder, constraint: model.Sum) -> None:
    post_total(b, weighted(constraint.terms, constraint.coeffs), constraint.condition)


def post_total(b: Builder, terms: Sequence[tuple[int, Term]], condition: Condition) -> None:
    """The sum of the terms, each given after its coefficient, meets the condition."""
    operand = condition.operand
    form = Form(*terms) if isinstance(operand, Domain) else Form(*terms, (-1, operand))
    b.tick()
    # As a predicate, a binary sum can become a matrix, and one that would overflow can be tabulated exactly.
    if len(form.atoms) <= 2 or (len(form.atoms) <= tuning.OVERFLOWING_SUM_TERMS and _overflows(form)):
        require(b, condition.on(form.term()) if isinstance(operand, Domain) else Call(condition.op, form.term(), 0))
    elif not isinstance(operand, Domain):
        flat, known = flatten(b, form), b.cache(_SUMS)
        key = SumShape(condition.op, form.constant, tuple(flat.values()), tuple([id(x.domain) for x in flat]))
        if key not in known:
            known[key] = comparison_relation(b, flat, condition.op, -form.constant, strong=True)
        b.tick()
        known[key](indexes(flat))
    elif condition.op == "in" and len(operand.intervals) == 1:
        post_sum_between(b, flatten(b, form), operand.min - form.constant, operand.max - form.constant)
    else:
        b.restrict(sum_variable(b, form), operand if condition.op == "in" else operand.complement())


def _overflows(form: Form) -> bool:
    sizes = [max(-x.domain.min, x.domain.max) if type(x) is Var else magnitude(x) for x in form.atoms]
    return sum(map(mul, map(abs, form.atoms.values()), sizes)) > MAX_VALUE


def _constants(terms: Sequence[Term]) -> list[int] | None:
    """The terms, if all are constants."""
    values = [term for term in terms if isinstance(term, int)]
    return values if len(values) == len(terms) else None


def post_count(b: Builder, constraint: model.Count) -> None:
    variables, values = variables_for(b, constraint.terms), _constants(constraint.values)
    if values is None:
        check_tests(len(variables) * len(constraint.values), "<count> with variables for values")
        tests = [Call("or", *[Call("eq", x, value) for value in constraint.values]) for x in b.ticking(variables)]
        post_total(b, [(1, test) for test in tests], constraint.condition)
    else:
        _count(b, variables, values, constraint.condition)


def _domains(variables: Sequence[Var]) -> list[Domain]:
    """The domains of the variables, each object once. Identity is much quicker to hash than content."""
    return list({id(x.domain): x.domain for x in variables}.values())


def _count(b: Builder, variables: Sequence[Var], values: Sequence[int], condition: Condition) -> Var:
    """Post a count of constant values, and return the variable that holds it."""
    from cspsolver.propagators.count import Count

    members = Domain.of(values)
    if any(map(b.wide, _domains(variables))):  # Count 0-1 variables for the tests instead.
        check_tests(len(variables) * len(members.intervals), "<count> on wide variables")
        variables = [variable_for(b, member_predicate(x, members)) for x in variables]
        members = Domain.between(1, 1)
    masks = {id(domain): mask for domain in _domains(variables) if (mask := _mask(b, domain, members)) is not None}
    variables = [x for x in variables if id(x.domain) in masks]
    total = result_for(b, Domain.between(0, len(variables)), condition)
    b.net.add(Count(b.d, indexes(variables), [masks[id(x.domain)] for x in variables], total.index))
    return total


def _mask(b: Builder, domain: Domain, members: Domain) -> NDArray[np.uint64] | None:
    """The indexes of the members in a domain, as a bitset. None if it has no member."""
    known = b.cache(_MASKS)
    if (domain, members) not in known:
        b.tick()
        counted = members.contains_each(domain.values)
        known[domain, members] = pack_rows(counted[None, :]) if counted.any() else None
    return known[domain, members]


def post_cardinality(b: Builder, constraint: model.Cardinality) -> None:
    variables, values = variables_for(b, constraint.terms), _constants(constraint.values)
    if values is None or any(map(b.wide, _domains(variables))):
        check_tests(len(variables) * len(constraint.values), "<cardinality> with wide variables or variable values")
    check_watches(len(variables) * len(constraint.values), "<cardinality>")
    if values is None:
        for value, occurs in zip(constraint.values, constraint.occurs):
            b.tick()
            post_count(b, model.Count(tuple(variables), (value,), occurs))
        if constraint.closed:
            for x in variables:
                require(b, Call("in", x, *constraint.values))
        return
    listed = Domain.of(values)
    if constraint.closed:
        for x in variables:
            b.restrict(x, listed)
    totals = {}
    for value, occurs in zip(values, constraint.occurs):
        b.tick()
        totals[value] = _count(b, variables, [value], occurs)
    _post_sum_of_counts(b, variables, list(totals.values()), None if constraint.closed else listed.complement())


def _post_sum_of_counts(b: Builder, variables: Sequence[Var], totals: Sequence[Var], uncounted: Domain | None) -> None:
    """Redundant, but the separate counts cannot see it: together they account for the variables.

    `uncounted` has the values that a variable may take without being counted, if there are any.
    """
    escapes = {
        domain: uncounted is not None and (domain & uncounted).size > 0
        for domain in b.ticking({x.domain for x in variables})
    }
    flat = flatten(b, Form(*[(1, total) for total in totals]))
    if max(map(abs, sum_bounds(flat))) < LARGEST_REDUNDANT_SUM:
        post_comparison(b, flat, "le", len(variables))
        post_comparison(b, flat, "ge", sum(not escapes[x.domain] for x in variables))


def post_nvalues(b: Builder, constraint: model.NValues) -> None:
    from cspsolver.propagators.nvalues import NValues

    variables, excepted = list(dict.fromkeys(variables_for(b, constraint.terms))), constraint.excepted
    offsets = [0] * len(variables)
    if variables and (values := common_values(b, variables, offsets)):
        total = result_for(b, Domain.between(0, min(len(variables), values.size)), constraint.condition)
        universe = universe_of(b, variables, offsets, values)
        b.net.add(NValues(b.d, indexes(variables), universe, places_of(values, excepted), total.index))
    else:
        # Each value is counted at the first variable that takes it.
        check_tests(len(variables) * (len(variables) // 2 + len(excepted)), "<nValues> with so many possible values")
        firsts = [Call("notin", x, *excepted, *variables[:i]) for i, x in enumerate(variables)]
        post_total(b, [(1, first) for first in firsts], constraint.condition)
