"""Posting predicates: as a matrix, a table, a linear constraint or GAC3rm where one of those suits, else decomposed."""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations, pairwise

import numpy as np

from cspsolver.build.arithmetic import Form, definedness, divides, magnitude
from cspsolver.build.builder import LARGEST_DIVIDING, Builder, Relation
from cspsolver.build.relations import from_grid, from_supports
from cspsolver.build.tabulate import cells, grid
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import COMPARISONS, Call, Term, Var, substitute, variables_of
from cspsolver.model.generic import Intension

# The most cells to tabulate, and to enumerate with GAC3rm, for the paper's network.
FAITHFUL_TABLE, FAITHFUL_ENUMERATION = 2**22, 2**27
# Otherwise: for a linear predicate, for any other, for a binary one, and in all before only tiny ones are tabulated.
LINEAR_TABLE, TABLE, MATRIX, ALL_TABLES = 2**12, 2**16, 2**23, 2**28


def post_intension(b: Builder, constraint: Intension) -> None:
    predicate = constraint.predicate
    if not _post_whole(b, predicate, True):
        from cspsolver.build.decompose import enforce

        if (defined := definedness(predicate)) is not None:
            require(b, defined)
        enforce(b, predicate)


def require(b: Builder, predicate: Term) -> None:
    """Post a predicate whose divisors have been seen to."""
    if not _post_whole(b, predicate, False):
        from cspsolver.build.decompose import enforce

        enforce(b, predicate)


def _post_whole(b: Builder, predicate: Term, guarded: bool) -> bool:
    scope = variables_of([predicate])
    relation = predicate_relation(b, predicate, scope, guarded)
    if relation:
        relation([x.index for x in scope])
    return relation is not None


def generic(b: Builder, term: Term, scope: Sequence[Var]) -> tuple[Term, list[Var]]:
    """`term` on stand-ins that depend only on rank and domain, so that equal relations are equal terms."""
    stand_ins: dict[Term, Var] = {}
    for rank, x in enumerate(scope):
        if (rank, x.domain) not in b.cache:
            b.cache[rank, x.domain] = Var(rank, f"%{rank}", x.domain)
        stand_ins[x] = b.cache[rank, x.domain]
    return substitute(term, lambda leaf: stand_ins.get(leaf, leaf)), list(stand_ins.values())


def predicate_relation(b: Builder, predicate: Term, scope: Sequence[Var], guarded: bool = True) -> Relation | None:
    """One propagator for the predicate on variables like `scope`, or None if it is to be decomposed.

    With `guarded`, a zero divisor makes it false.
    """
    predicate, scope = generic(b, predicate, scope)
    key = "predicate", predicate, guarded
    if key not in b.cache:
        defined = definedness(predicate) if guarded else None
        b.cache[key] = _relation(b, predicate if defined is None else Call("and", defined, predicate), scope)
    return b.cache[key]


def _difference(predicate: Term) -> Form | None:
    """Left minus right, if the predicate is a linear comparison."""
    if type(predicate) is Call and predicate.op in COMPARISONS and len(predicate.args) == 2:
        form = Form((1, predicate.args[0]), (-1, predicate.args[1]))
        return form if form.is_linear() else None
    return None


def _is_choice_of_order(predicate: Term) -> bool:
    """A disjunction of two inequalities, on which search does better to branch."""
    return (
        type(predicate) is Call
        and predicate.op == "or"
        and len(predicate.args) == 2
        and all(type(arg) is Call and arg.op in COMPARISONS[:4] and _difference(arg) for arg in predicate.args)
    )


def table_limit(b: Builder, arity: int) -> int:
    if b.faithful:
        return FAITHFUL_TABLE
    return LINEAR_TABLE if b.tabulated > ALL_TABLES else MATRIX if arity == 2 else TABLE


def _relation(b: Builder, predicate: Term, scope: Sequence[Var]) -> Relation | None:
    domains, size = [x.domain for x in scope], cells(scope)
    if not size:
        return lambda xs: b.fail()
    narrow = not any(map(b.wide, domains))
    form = _difference(predicate) if magnitude(predicate) <= MAX_VALUE else None
    if len(scope) <= 1 or (b.faithful and len(scope) == 2 and b.fits_matrix(*domains)):
        limit = size
    elif len(scope) == 2 and b.tabulated <= ALL_TABLES and divides(predicate):
        limit = LARGEST_DIVIDING
    else:
        limit = (
            LINEAR_TABLE if form or (not b.faithful and _is_choice_of_order(predicate)) else table_limit(b, len(scope))
        )
    if form and type(predicate) is Call and (not narrow or size > limit or len(scope) > 2):
        from cspsolver.build.linear import linear_relation

        return linear_relation(b, form, predicate.op, scope)
    if not narrow:
        return None
    if len(scope) > 2 and (relation := _functional(b, predicate, scope, limit)):
        return relation
    if size <= limit:
        b.tabulated += size
        return from_grid(b, grid(predicate, scope, b.tick, truth=True), domains)
    if b.faithful and size <= FAITHFUL_ENUMERATION and magnitude(predicate) <= MAX_VALUE:
        from cspsolver.propagators.predicate import Predicate

        program = postfix(predicate)
        return lambda xs: b.net.add(Predicate(b.d, xs, program))
    return None


def _functional(b: Builder, predicate: Term, scope: Sequence[Var], limit: int) -> Relation | None:
    """Tabulate z = f(others) over the others alone."""
    if type(predicate) is not Call or predicate.op != "eq" or len(predicate.args) != 2:
        return None
    for z, function in predicate.args, predicate.args[::-1]:
        others = variables_of([function])
        if type(z) is Var and z not in others and cells(others) <= limit and magnitude(function) <= MAX_VALUE:
            b.tabulated += cells(others)
            return function_table(b, grid(function, others, b.tick), others, z.domain, [*others, z], scope)
    return None


def function_table(
    b: Builder, values: np.ndarray, inputs: Sequence[Var], output: Domain, order: Sequence[Var], scope: Sequence[Var]
) -> Relation:
    """The table of a grid of function values. Its columns are in `order`; it is posted in that of `scope`."""
    taken = output.contains_each(values)
    rows = np.column_stack([np.argwhere(taken), np.searchsorted(output.values, values[taken])]).astype(np.int32)
    relation = from_supports(b, rows, [*[x.domain for x in inputs], output])
    places = [scope.index(x) for x in order]
    return lambda xs: relation([xs[place] for place in places])


def _primitive(term: Call) -> Term:
    """The same value with the operators of the compiled evaluator, which take at most their usual operands."""
    op, args = term.op, term.args
    truths = [Call("ne", arg, 0) for arg in args]
    if op in ("gt", "ge"):
        return Call("lt" if op == "gt" else "le", args[1], args[0])
    if op in ("sqr", "dist"):
        return Call("pow", args[0], 2) if op == "sqr" else Call("abs", Call("sub", *args))
    if op in ("in", "notin"):
        member = Call("or", 0, *[Call("eq", args[0], arg) for arg in args[1:]])
        return member if op == "in" else Call("not", member)
    if op == "imp":
        return Call("or", Call("not", args[0]), args[1])
    if op == "iff":
        return Call("eq", *truths)
    if op == "xor":
        return reduce(lambda a, c: Call("ne", a, c), truths)
    if op in ("eq", "ne") and len(args) > 2:
        return Call("and", *[Call(op, *pair) for pair in (pairwise(args) if op == "eq" else combinations(args, 2))])
    if op in ("and", "or") and len(args) == 1:
        return truths[0]
    return term


def postfix(term: Term) -> list[tuple[str, int]]:
    program: list[tuple[str, int]] = []
    stack: list[Term | str] = [term]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            program.append((item, 0))
        elif isinstance(item, int | Var):
            program.append(("variable", item.index) if isinstance(item, Var) else ("constant", item))
        elif isinstance(item, Call) and (simpler := _primitive(item)) is not item:
            stack.append(simpler)
        elif isinstance(item, Call):
            stack += [item.op] * (1 if item.op in ("neg", "abs", "not", "if") else len(item.args) - 1)
            stack += item.args[::-1]
    return program
