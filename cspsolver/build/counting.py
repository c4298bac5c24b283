"""Posting the constraints that add up or count."""

from collections.abc import Sequence
from operator import mul

from cspsolver.build.arithmetic import Form, magnitude
from cspsolver.build.builder import Builder
from cspsolver.build.decompose import flatten, sum_variable, variables_for
from cspsolver.build.linear import comparison, post_comparison, span, within
from cspsolver.build.operands import common_values, indexes, places_of, result_for, universe_of
from cspsolver.build.predicates import require
from cspsolver.model import counting as model
from cspsolver.model.constraint import Condition
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import Call, Term, Var
from cspsolver.network.matrix import pack_rows


def weighted(terms: Sequence[Term], coeffs: Sequence[Term]) -> list[tuple[int, Term]]:
    return [(c, term) if isinstance(c, int) else (1, Call("mul", c, term)) for term, c in zip(terms, coeffs)]


def post_sum(b: Builder, constraint: model.Sum) -> None:
    post_total(b, weighted(constraint.terms, constraint.coeffs), constraint.condition)


def post_total(b: Builder, terms: Sequence[tuple[int, Term]], condition: Condition) -> None:
    operand = condition.operand
    form = Form(*terms) if isinstance(operand, Domain) else Form(*terms, (-1, operand))
    if len(form.atoms) <= 2 or (len(form.atoms) <= 16 and _overflows(form)):
        require(b, condition.on(form.term()) if isinstance(operand, Domain) else Call(condition.op, form.term(), 0))
        return
    if not isinstance(operand, Domain):
        flat = flatten(b, form)
        key = "sum", condition.op, form.constant, *flat.values(), *[id(x.domain) for x in flat]
        if key not in b.cache:
            b.cache[key] = comparison(b, flat, condition.op, -form.constant, strong=True)
        b.cache[key]([x.index for x in flat])
    elif condition.op == "in" and len(operand.intervals) == 1:
        flat = flatten(b, form)
        within(b, flat, operand.min - form.constant, operand.max - form.constant)([x.index for x in flat])
    else:
        b.restrict(sum_variable(b, form), operand if condition.op == "in" else operand.complement())


def _overflows(form: Form) -> bool:
    sizes = [max(-x.domain.min, x.domain.max) if type(x) is Var else magnitude(x) for x in form.atoms]
    return sum(map(mul, map(abs, form.atoms.values()), sizes)) > MAX_VALUE


def _constants(terms: Sequence[Term]) -> list[int] | None:
    values = [term for term in terms if isinstance(term, int)]
    return values if len(values) == len(terms) else None


def post_count(b: Builder, constraint: model.Count) -> None:
    variables, values = variables_for(b, constraint.terms), _constants(constraint.values)
    if values is None:
        tests = [Call("or", *[Call("eq", x, value) for value in constraint.values]) for x in variables]
        post_total(b, [(1, test) for test in tests], constraint.condition)
    else:
        _count(b, variables, values, constraint.condition)


def _domains(variables: Sequence[Var]) -> list[Domain]:
    """Each object once. Identity is much quicker to hash than content."""
    return list({id(x.domain): x.domain for x in variables}.values())


def _count(b: Builder, variables: Sequence[Var], values: Sequence[int], condition: Condition) -> Var:
    """Returns the variable that holds the count."""
    from cspsolver.propagators.count import Count

    members = Domain.of(values)
    if any(map(b.wide, _domains(variables))):
        variables, members = variables_for(b, [Call("in", x, *values) for x in variables]), Domain.between(1, 1)
    masks = {}
    for domain in _domains(variables):
        if ("mask", domain, members) not in b.cache:
            counted = members.contains_each(domain.values)
            b.cache["mask", domain, members] = pack_rows(counted[None, :]) if counted.any() else None
        masks[id(domain)] = b.cache["mask", domain, members]
    variables = [x for x in variables if masks[id(x.domain)] is not None]
    total = result_for(b, Domain.between(0, len(variables)), condition)
    b.net.add(Count(b.d, indexes(variables), [masks[id(x.domain)] for x in variables], total.index))
    return total


def post_cardinality(b: Builder, constraint: model.Cardinality) -> None:
    variables, values = variables_for(b, constraint.terms), _constants(constraint.values)
    if values is None:
        for value, occurs in zip(constraint.values, constraint.occurs):
            post_count(b, model.Count(tuple(variables), (value,), occurs))
        for x in variables if constraint.closed else ():
            require(b, Call("in", x, *constraint.values))
        return
    listed = Domain.of(values)
    for x in variables if constraint.closed else ():
        b.restrict(x, listed)
    totals = {}
    for value, occurs in zip(values, constraint.occurs):
        b.tick()
        totals[value] = _count(b, variables, [value], occurs)
    # Redundant, but the separate counts cannot see it: together they account for the variables.
    outside = listed.complement()
    escaping = {
        domain: not constraint.closed and (domain & outside).size > 0 for domain in {x.domain for x in variables}
    }
    form = Form(*[(1, total) for total in totals.values()])
    flat = flatten(b, form)
    if max(map(abs, span(flat))) < 2**40:
        post_comparison(b, flat, "le", len(variables))
        post_comparison(b, flat, "ge", sum(not escaping[x.domain] for x in variables))


def post_nvalues(b: Builder, constraint: model.NValues) -> None:
    from cspsolver.propagators.nvalues import NValues

    variables, excepted = list(dict.fromkeys(variables_for(b, constraint.terms))), constraint.excepted
    offsets = [0] * len(variables)
    if variables and (values := common_values(b, variables, offsets)):
        total = result_for(b, Domain.between(0, min(len(variables), values.size)), constraint.condition)
        universe = universe_of(b, variables, offsets, values)
        b.net.add(NValues(b.d, indexes(variables), universe, places_of(values, excepted), total.index))
    else:
        firsts = [Call("notin", x, *excepted, *variables[:i]) for i, x in enumerate(variables)]
        post_total(b, [(1, first) for first in firsts], constraint.condition)
