"""Decomposing large expressions into arithmetic and reified propagators over auxiliary variables.

Equal subexpressions share a variable. The caller has seen to divisors, so a division by zero may give anything.
"""

from collections.abc import Iterable

import numpy as np

from cspsolver.build.arithmetic import RULES, Form, is_predicate, magnitude
from cspsolver.build.builder import BOOLEAN, Builder, Literal, Relation, negated
from cspsolver.build.linear import post_comparison, span
from cspsolver.build.logic import OPPOSITES, normal_form, operands_of, truth_of
from cspsolver.build.predicates import function_table, generic, require
from cspsolver.build.relations import from_grid
from cspsolver.build.tabulate import grid
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import COMPARISONS, Call, Term, Var, variables_of

MIRRORS = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le", "eq": "eq", "ne": "ne"}
SMALL_FUNCTION, SMALL_PREDICATE = 2**12, 2**6  # cells up to which a subexpression is tabulated


def flatten(b: Builder, form: Form) -> dict[Var, int]:
    """The coefficients of a form, with a variable for each atom."""
    if form.is_linear():
        return form.atoms  # type: ignore[return-value]
    return Form(*[(c, variable_for(b, atom)) for atom, c in form.atoms.items()]).atoms  # type: ignore[return-value]


def _sides(b: Builder, core: Call) -> tuple[dict[Var, int], int]:
    """A comparison as `sum op total`."""
    form = Form((1, core.args[0]), (-1, core.args[1]))
    return flatten(b, form), -form.constant


def _unary_literal(b: Builder, terms: dict[Var, int], op: str, total: int) -> Literal:
    """For a comparison of at most one variable."""
    x, c = next(iter(terms.items()), None) or (b.constant(0), 1)
    if c < 0:
        c, total, op = -c, -total, MIRRORS[op]
    if op in ("eq", "ne"):
        low, high = (total // c, total // c) if total % c == 0 else (1, 0)
    else:
        low, high = -MAX_VALUE, (total - (op in ("lt", "ge"))) // c
    inside = op in ("eq", "lt", "le")
    low, high = max(low, -MAX_VALUE), min(high, MAX_VALUE)
    return (x.index, low, high, inside) if low <= high else (x.index, -MAX_VALUE, MAX_VALUE, not inside)


def _is_unary(core: Call) -> bool:
    """Whether the literal of a predicate needs no reified constraint."""
    return core.op in COMPARISONS and len(Form((1, core.args[0]), (-1, core.args[1])).atoms) <= 1


def literal_for(b: Builder, term: Term) -> Literal:
    core = normal_form(term)
    if _is_unary(core):
        terms, total = _sides(b, core)
        return _unary_literal(b, terms, core.op, total)
    return variable_for(b, core).index, 1, 1, True


def enforce(b: Builder, predicate: Term, guard: Literal | None = None) -> None:
    """Post guard => predicate."""
    b.tick()
    if guard is None and type(predicate) is Call and predicate.op == "ne" and len(predicate.args) > 2:
        from cspsolver.build.comparison import post_different

        post_different(b, predicate.args)
        return
    core = normal_form(predicate)
    if core.op == "and":
        for operand in operands_of(core):
            enforce(b, operand, guard) if guard else require(b, operand)
    elif core.op == "or":
        _enforce_any(b, operands_of(core), guard)
    elif guard or not _define_in_place(b, core):
        terms, total = _sides(b, core)
        post_comparison(b, terms, core.op, total, guard, strong=b.faithful and not guard)


def _define_in_place(b: Builder, core: Call) -> bool:
    """Post z = f(...) with z itself for the result."""
    for z, function in (core.args, core.args[::-1]) if core.op == "eq" else ():
        if type(z) is Var and type(function) is Call and function not in b.defined:
            fits = not is_predicate(function) or (z.domain.min >= 0 and z.domain.max <= 1)
            if fits and Form((1, function)).atoms == {function: 1} and not _small_scope(b, function):
                b.defined[function] = _define(b, function, z)
                return True
    return False


def _enforce_any(b: Builder, operands: list[Call], guard: Literal | None) -> None:
    plain = [operand for operand in operands if _is_unary(operand)]
    others = [operand for operand in operands if not _is_unary(operand)] if len(plain) < len(operands) else []
    if guard is None and len(operands) == 2 and len(others) == 1:
        enforce(b, others[0], negated(literal_for(b, plain[0])))
    elif guard is None and len(operands) == len(others) == 2:
        _enforce_either(b, *others)
    else:
        b.clause([literal_for(b, operand) for operand in operands] + ([negated(guard)] if guard else []))


def _precedence(b: Builder, core: Call) -> tuple[Var, int, Var] | None:
    """(x, gap, y) if the predicate is x + gap <= y."""
    if core.op not in COMPARISONS[:4]:
        return None
    terms, total = _sides(b, core)
    if sorted(terms.values()) != [-1, 1] or abs(total) + max(map(magnitude, terms)) > MAX_VALUE:
        return None
    minus, plus = sorted(terms, key=terms.__getitem__)
    strict = core.op in ("lt", "gt")
    return (plus, strict - total, minus) if core.op in ("lt", "le") else (minus, strict + total, plus)


def _enforce_either(b: Builder, one: Call, other: Call) -> None:
    first, second = _precedence(b, one), _precedence(b, other)
    if first and second and (first[0], first[2]) == (second[2], second[0]):
        post_disjunction(b, first[0], first[1], second[0], second[1])
        return
    choice = b.new(BOOLEAN).index, 1, 1, True
    enforce(b, one, choice)
    enforce(b, other, negated(choice))


def post_disjunction(b: Builder, x: Var, p: int, y: Var, q: int) -> None:
    """x + p <= y or y + q <= x."""
    from cspsolver.propagators.disjunction import Disjunction

    before = b.new(BOOLEAN)
    b.orders.append((before.index, x.index, y.index))
    b.net.add(Disjunction(b.d, x.index, p, y.index, q, before.index))


def variables_for(b: Builder, terms: Iterable[Term]) -> list[Var]:
    return [term if type(term) is Var else variable_for(b, term) for term in terms]


def variable_for(b: Builder, term: Term) -> Var:
    """A variable that equals the term."""
    if isinstance(term, Var | int):
        return term if isinstance(term, Var) else b.constant(term)
    assert isinstance(term, Call)
    if term not in b.defined:
        b.tick()
        form = Form((1, term))
        if not form.atoms or (list(form.atoms.values()) == [1] and not form.constant and term not in form.atoms):
            b.defined[term] = variable_for(b, next(iter(form.atoms), form.constant))
        elif scope := _small_scope(b, term):
            b.defined[term] = _tabulated(b, term, scope)
        else:
            b.defined[term] = _define(b, term, None) if term in form.atoms else sum_variable(b, form)
    return b.defined[term]


def sum_variable(b: Builder, form: Form) -> Var:
    terms = flatten(b, form)
    least, most = span(terms)
    result = b.new(Domain.between(least + form.constant, most + form.constant))
    post_comparison(b, {**terms, result: -1}, "eq", -form.constant)
    return result


def _small_scope(b: Builder, term: Call) -> list[Var] | None:
    """The variables of a term that is best tabulated."""
    size, seen, stack = 1, set(), [term]
    while stack:  # not variables_of, so as to give up early on a large term
        for arg in stack.pop().args:
            if type(arg) is Call:
                stack.append(arg)
            elif type(arg) is Var and arg not in seen:
                seen.add(arg)
                size *= arg.domain.size
        if size > SMALL_FUNCTION or len(seen) > 12:
            return None
    limit = 512 if len(seen) == 1 else SMALL_PREDICATE if is_predicate(term) else SMALL_FUNCTION
    return variables_of([term]) if 0 < size <= limit and magnitude(term) <= MAX_VALUE else None


def _tabulated(b: Builder, term: Call, scope: list[Var]) -> Var:
    function, inputs = generic(b, term, scope)
    if ("function", function) not in b.cache:
        values = grid(function, inputs, b.tick).astype(np.int64)
        domain = Domain.of_sorted(np.unique(values))
        if len(inputs) == 1:
            relation: Relation = from_grid(b, values[:, None] == domain.values, [inputs[0].domain, domain])
        else:
            order = [*inputs, Var(len(inputs), "result", domain)]
            relation = function_table(b, values, inputs, domain, order, order)
        b.cache["function", function] = domain, relation
    domain, relation = b.cache["function", function]
    result = b.new(domain)
    relation([x.index for x in (*scope, result)])
    return result


def _define(b: Builder, term: Call, result: Var | None) -> Var:
    """Make `result`, or a new variable, equal to a term that is not linear."""
    if is_predicate(term):
        result = result or b.new(BOOLEAN)
        _reify(b, normal_form(term), (result.index, 1, 1, True))
        return result
    op, args = term.op, term.args
    if op == "dist":
        op, args = "abs", (Call("sub", *args),)
    elif op == "sqr" or (op == "mul" and len(args) == 2 and args[0] == args[1]):
        op, args = "mul", (Call("abs", args[0]),) * 2
    elif op == "mul" and len(args) > 2:
        args = Call("mul", *args[: len(args) // 2]), Call("mul", *args[len(args) // 2 :])
    elif op == "if":
        args = truth_of(args[0]), *args[1:]
    operands = variables_for(b, args)
    domain = Domain.between(*RULES[op](*[(x.domain.min, x.domain.max) for x in operands]))
    if max(-domain.min, domain.max) > MAX_VALUE:
        raise b.too_large()
    if result is None:
        result = b.new(domain)
    else:
        b.restrict(result, domain)
    from cspsolver.build.functions import DEFINERS

    DEFINERS[op](b, result, *operands)
    return result


def _reify(b: Builder, core: Call, truth: Literal) -> None:
    if core.op in COMPARISONS:
        terms, total = _sides(b, core)
        if len(terms) > 1:
            post_comparison(b, terms, core.op, total, truth)
            post_comparison(b, terms, OPPOSITES[core.op], total, negated(truth))
            return
        literals = [_unary_literal(b, terms, core.op, total)]
    else:
        literals = [literal_for(b, operand) for operand in operands_of(core)]
    if core.op == "and":
        literals, truth = list(map(negated, literals)), negated(truth)
    b.clause([*literals, negated(truth)])
    for literal in literals:
        b.clause([negated(literal), truth])
