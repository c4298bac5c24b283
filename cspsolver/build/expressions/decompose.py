"""Decomposing large expressions into arithmetic and reified propagators over auxiliary variables.

Two steps call each other. `require` posts a predicate, and `variable_for` gives a variable that equals a term. Each
first tries a single table or propagator, and otherwise takes the top operator apart and goes on with its operands.
A `core` is a predicate in the normal form of logic.py.

Equal subexpressions share a variable. The caller has seen to divisors, so a division by zero may give anything.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cspsolver.build import tuning
from cspsolver.build.base.arithmetic import INEQUALITIES, Form, is_predicate, magnitude, result_domain
from cspsolver.build.base.builder import BOOLEAN, Builder, Cache, Order, Relation, Steps, indexes
from cspsolver.build.base.logic import MIRRORS, OPPOSITES, normal_form, operands_of, truth_of
from cspsolver.build.expressions.cases import restrict_by_cases
from cspsolver.build.expressions.functions import define_function
from cspsolver.build.expressions.linear import linear_variable, post_comparison
from cspsolver.build.expressions.predicates import function_table, on_stand_ins, post_whole
from cspsolver.build.expressions.relations import from_grid
from cspsolver.build.expressions.tabulate import grid
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import COMPARISONS, Call, Term, Var, variables_of
from cspsolver.network.literal import Literal, equals, negated


class Gap(NamedTuple):
    """The predicate earlier + length <= later."""

    earlier: Var
    length: int
    later: Var


class TabulatedFunction(NamedTuple):
    results: Domain
    relation: Relation  # on its variables, and then its result


_FUNCTIONS: Cache[Term, TabulatedFunction] = Cache()  # by term on stand-ins


def require(b: Builder, predicate: Term) -> None:
    """Post a predicate: whole if a propagator suits it, and else decomposed."""
    b.tick()
    if not post_whole(b, predicate, check_divisors=False):
        enforce(b, predicate)


def post_different(b: Builder, terms: Sequence[Term], excepted: Sequence[int] = ()) -> None:
    """No two terms have the same value, unless it is excepted."""
    from cspsolver.build.expressions.different import post_differences

    post_differences(b, terms, excepted, Steps(variable_for, require))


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
    """The literal for `sum op total`, where the sum has at most one variable."""
    x, c = next(iter(terms.items()), None) or (b.constant(0), 1)
    if c < 0:
        c, total, op = -c, -total, MIRRORS[op]
    # Find the range where c * x is equal to the total, or below it. For ne, gt and ge, x is outside that range.
    if op in ("eq", "ne"):
        low, high = -(-total // c), total // c  # Empty if c does not divide the total.
    else:
        low, high = -MAX_VALUE, (total - 1 if op in ("lt", "ge") else total) // c
    inside = op in ("eq", "lt", "le")
    low, high = max(low, -MAX_VALUE), min(high, MAX_VALUE)
    if low > high:  # A literal needs a range, and being inside an empty one is being outside the full one.
        return Literal(x.index, -MAX_VALUE, MAX_VALUE, not inside)
    return Literal(x.index, low, high, inside)


def _is_unary(core: Call) -> bool:
    """Whether the literal of a predicate needs no reified constraint."""
    return core.op in COMPARISONS and len(Form((1, core.args[0]), (-1, core.args[1])).atoms) <= 1


def literal_for(b: Builder, term: Term) -> Literal:
    """A literal that is true exactly when the term is."""
    core = normal_form(term)
    if _is_unary(core):
        terms, total = _sides(b, core)
        return _unary_literal(b, terms, core.op, total)
    return equals(variable_for(b, core).index, 1)


def enforce(b: Builder, predicate: Term, guard: Literal | None = None) -> None:
    """Post guard => predicate, by decomposing at least its top operator."""
    b.tick()
    if guard is None and type(predicate) is Call and predicate.op == "ne" and len(predicate.args) > 2:
        post_different(b, predicate.args)
        return
    core = normal_form(predicate)
    if core.op == "and":
        for operand in operands_of(core, b.tick):
            if guard:
                enforce(b, operand, guard)
            else:
                require(b, operand)
    elif core.op == "or":
        _enforce_any(b, operands_of(core, b.tick), guard)
    elif guard or not _define_in_place(b, core):
        terms, total = _sides(b, core)
        post_comparison(b, terms, core.op, total, guard, strong=b.faithful and not guard)


def _define_in_place(b: Builder, core: Call) -> bool:
    """Post z = f(...) with z itself for the result, which saves a variable. False if the predicate is not like that."""
    if core.op != "eq":
        return False
    for z, function in core.args, core.args[::-1]:
        if type(z) is Var and type(function) is Call and function not in b.defined:
            fits = not is_predicate(function) or (z.domain.min >= 0 and z.domain.max <= 1)
            if fits and Form((1, function)).atoms == {function: 1} and not _small_scope(b, function):
                b.defined[function] = _define(b, function, z)
                return True
    return False


def _enforce_any(b: Builder, operands: list[Call], guard: Literal | None) -> None:
    """Post guard => some operand holds. Two operands need at most one new variable."""
    if guard is None and not b.faithful:
        restrict_by_cases(b, operands)
    if guard is None and len(operands) == 2:
        one, other = operands
        one_is_unary, other_is_unary = _is_unary(one), _is_unary(other)
        if not one_is_unary and not other_is_unary:
            _enforce_either(b, one, other)
            return
        if one_is_unary != other_is_unary:
            unary, rest = (one, other) if one_is_unary else (other, one)
            enforce(b, rest, negated(literal_for(b, unary)))
            return
    literals = [literal_for(b, operand) for operand in b.polled(operands)]
    b.clause([*literals, negated(guard)] if guard else literals)


def _as_gap(b: Builder, core: Call) -> Gap | None:
    if core.op not in INEQUALITIES:
        return None
    terms, total = _sides(b, core)
    if sorted(terms.values()) != [-1, 1] or abs(total) + max(map(magnitude, terms)) > MAX_VALUE:
        return None
    minus, plus = sorted(terms, key=terms.__getitem__)
    margin = 1 if core.op in ("lt", "gt") else 0
    return Gap(plus, margin - total, minus) if core.op in ("lt", "le") else Gap(minus, margin + total, plus)


def _enforce_either(b: Builder, one: Call, other: Call) -> None:
    """Post `one or other`, with a 0-1 variable that chooses which must hold."""
    first, second = _as_gap(b, one), _as_gap(b, other)
    if first and second and first.earlier is second.later and first.later is second.earlier:
        post_disjunction(b, first.earlier, first.length, second.earlier, second.length)
        return
    choice = equals(b.new(BOOLEAN).index, 1)
    enforce(b, one, choice)
    enforce(b, other, negated(choice))


def post_disjunction(b: Builder, x: Var, p: int, y: Var, q: int) -> None:
    """x + p <= y or y + q <= x."""
    from cspsolver.propagators.disjunction import Disjunction

    before = b.new(BOOLEAN)
    b.orders.append(Order(before.index, x.index, y.index))
    b.note_gap(x.index, p, y.index, equals(before.index, 1))
    b.note_gap(y.index, q, x.index, equals(before.index, 0))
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
        # As in add(x, 0), the term may be just another way to write a constant or an atom.
        if not form.atoms or (list(form.atoms.values()) == [1] and not form.constant and term not in form.atoms):
            b.defined[term] = variable_for(b, next(iter(form.atoms), form.constant))
        elif scope := _small_scope(b, term):
            b.defined[term] = _tabulated(b, term, scope)
        else:
            b.defined[term] = _define(b, term, None) if term in form.atoms else sum_variable(b, form)
    return b.defined[term]


def sum_variable(b: Builder, form: Form) -> Var:
    """A new variable that equals the form."""
    return linear_variable(b, flatten(b, form), form.constant)


def _small_scope(b: Builder, term: Call) -> list[Var] | None:
    """The variables of a term, if it is small enough to tabulate."""
    size, seen, stack = 1, set(), [term]
    while stack:  # Unlike `variables_of`, this gives up early on a large term.
        for arg in stack.pop().args:
            if type(arg) is Call:
                stack.append(arg)
            elif type(arg) is Var and arg not in seen:
                seen.add(arg)
                size *= arg.domain.size
        if size > tuning.SMALL_FUNCTION or len(seen) > tuning.SMALL_FUNCTION_ARITY:
            return None
    if len(seen) == 1:
        limit = tuning.SMALL_UNARY_FUNCTION
    else:
        limit = tuning.SMALL_PREDICATE if is_predicate(term) else tuning.SMALL_FUNCTION
    limit = min(limit, b.largest_bitset)  # A table needs its variables and its result to be bitsets.
    return variables_of([term]) if 0 < size <= limit and magnitude(term) <= MAX_VALUE else None


def _tabulated(b: Builder, term: Call, scope: list[Var]) -> Var:
    """A new variable that a table, or a matrix, makes equal to the term."""
    function, inputs = on_stand_ins(b, term, scope)
    known = b.cache(_FUNCTIONS)
    if function not in known:
        values = grid(function, inputs, b.tick).astype(np.int64)
        results = Domain.of_sorted(np.unique(values))
        if len(inputs) == 1:
            relation = from_grid(b, values[:, None] == results.values, [inputs[0].domain, results])
        else:
            relation = function_table(b, values, inputs, results)
        known[function] = TabulatedFunction(results, relation)
    results, relation = known[function]
    result = b.new(results)
    relation(indexes([*scope, result]))
    return result


def _define(b: Builder, term: Call, result: Var | None) -> Var:
    """Make `result`, or a new variable, equal to a term that is not linear."""
    if is_predicate(term):
        result = result or b.new(BOOLEAN)
        _reify(b, normal_form(term), equals(result.index, 1))
        return result
    # Rewrite the operators that `define_function` lacks. A square goes through abs, so as not to seem negative.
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
    domain = result_domain(op, operands)
    if max(-domain.min, domain.max) > MAX_VALUE:
        raise b.too_large()
    if result is None:
        result = b.new(domain)
    else:
        b.restrict(result, domain)
    define_function(b, op, result, operands, Steps(variable_for, require))
    return result


def _reify(b: Builder, core: Call, truth: Literal) -> None:
    """Post truth <=> core."""
    if core.op in COMPARISONS:
        terms, total = _sides(b, core)
        if len(terms) > 1:
            post_comparison(b, terms, core.op, total, truth)
            post_comparison(b, terms, OPPOSITES[core.op], total, negated(truth))
            return
        literals = [_unary_literal(b, terms, core.op, total)]
    else:
        literals = [literal_for(b, operand) for operand in b.polled(operands_of(core, b.tick))]
    if core.op == "and":  # A conjunction is false exactly when some operand is.
        literals, truth = list(map(negated, literals)), negated(truth)
    b.clause([*literals, negated(truth)])
    for literal in b.polled(literals):
        b.clause([negated(literal), truth])
