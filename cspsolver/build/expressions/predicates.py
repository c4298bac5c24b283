"""Posting a predicate whole: as a matrix, a table, a linear constraint or GAC3rm, where one of those suits it.

What none suits is left to decompose.py. Equal predicates on equal domains are prepared once.
"""

from collections.abc import Sequence

import numpy as np

from cspsolver.build import tuning
from cspsolver.build.base.arithmetic import INEQUALITIES, Form, definedness, divides, magnitude
from cspsolver.build.base.builder import Builder, Cache, Relation
from cspsolver.build.expressions.relations import from_grid, from_supports
from cspsolver.build.expressions.tabulate import cells, grid
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import COMPARISONS, Call, Term, Var, substitute, variables_of

_STAND_INS: Cache[tuple[int, Domain], Var] = Cache()  # by rank in the scope, and domain
_RELATIONS: Cache[tuple[Term, bool], Relation | None] = Cache()  # by predicate on stand-ins, and `check_divisors`


def post_whole(b: Builder, predicate: Term, check_divisors: bool) -> bool:
    """Post the predicate as one constraint, or return False if it is to be decomposed."""
    scope = variables_of([predicate])
    relation = predicate_relation(b, predicate, scope, check_divisors)
    if relation:
        relation([x.index for x in scope])
    return relation is not None


def on_stand_ins(b: Builder, term: Term, scope: Sequence[Var]) -> tuple[Term, list[Var]]:
    """The term and its scope, on variables that depend only on rank and domain. Equal relations become equal terms."""
    known = b.cache(_STAND_INS)
    stand_ins: dict[Term, Var] = {}
    for rank, x in enumerate(b.polled(scope)):
        stand_in = known.get((rank, x.domain))
        if stand_in is None:
            stand_in = known[rank, x.domain] = Var(rank, f"%{rank}", x.domain)
        stand_ins[x] = stand_in
    return substitute(term, lambda leaf: stand_ins.get(leaf, leaf)), list(stand_ins.values())


def predicate_relation(
    b: Builder, predicate: Term, scope: Sequence[Var], check_divisors: bool = True, uses: int = 1
) -> Relation | None:
    """One propagator for the predicate on variables like `scope`, or None if it is to be decomposed.

    With `check_divisors`, a zero divisor makes it false. Without, the caller has seen to that. `uses` says how
    many constraints are known to share the result.
    """
    predicate, scope = on_stand_ins(b, predicate, scope)
    known, key = b.cache(_RELATIONS), (predicate, check_divisors)
    if key not in known:
        b.tick()
        defined = definedness(predicate) if check_divisors else None
        known[key] = _relation(b, predicate if defined is None else Call("and", defined, predicate), scope, uses)
    return known[key]


def _relation(b: Builder, predicate: Term, scope: Sequence[Var], uses: int) -> Relation | None:
    domains, size = [x.domain for x in scope], cells(scope)
    if not size:
        return lambda xs: b.fail()
    any_wide = any(map(b.wide, domains))
    fits_words = magnitude(predicate) <= MAX_VALUE
    b.tick()
    form = _difference(predicate) if fits_words else None
    limit = _most_cells(b, predicate, scope, is_linear=form is not None, uses=uses)
    if form and type(predicate) is Call and (any_wide or size > limit or len(scope) > 2):
        from cspsolver.build.expressions.linear import linear_relation

        return linear_relation(b, form, predicate.op, scope)
    if any_wide:
        return None if b.faithful or not fits_words else _extremum(b, predicate, scope)
    if len(scope) > 2 and (relation := _functional(b, predicate, scope, limit)):
        return relation
    if size <= limit:
        b.tabulated += size
        return from_grid(b, grid(predicate, scope, b.tick, truth=True), domains)
    if b.faithful and size <= tuning.FAITHFUL_ENUMERATION and fits_words:
        from cspsolver.build.expressions.postfix import postfix
        from cspsolver.propagators.predicate import Predicate

        program = postfix(predicate)
        return lambda xs: b.net.add(Predicate(b.d, xs, program))
    return None


def _most_cells(b: Builder, predicate: Term, scope: Sequence[Var], is_linear: bool, uses: int) -> int:
    """The largest grid that is worth tabulating for this predicate."""
    binary, budget_left = len(scope) == 2, b.tabulated <= tuning.ALL_TABLES
    if len(scope) <= 1 or (b.faithful and binary and b.fits_matrix(scope[0].domain, scope[1].domain)):
        return cells(scope)
    if binary and budget_left and divides(predicate):
        return tuning.LARGEST_DIVIDING
    if is_linear:
        return tuning.LINEAR_TABLE
    if b.faithful:
        return tuning.FAITHFUL_TABLE
    if _is_choice_of_order(predicate):
        return tuning.LINEAR_TABLE
    most = tuning.AUTO_MATRIX if binary else tuning.AUTO_TABLE
    # Past the budget each constraint still has its own small allowance, and those that share a grid pool theirs.
    return most if budget_left else max(tuning.LINEAR_TABLE, min(most, uses * tuning.LINEAR_TABLE))


def _difference(predicate: Term) -> Form | None:
    """Left minus right, if the predicate is a linear comparison."""
    if type(predicate) is Call and predicate.op in COMPARISONS and len(predicate.args) == 2:
        form = Form((1, predicate.args[0]), (-1, predicate.args[1]))
        return form if form.is_linear() else None
    return None


def _is_choice_of_order(predicate: Term) -> bool:
    """A disjunction of two inequalities. Decomposed, it gets a variable for the choice, which search branches on."""
    return (
        type(predicate) is Call
        and predicate.op == "or"
        and len(predicate.args) == 2
        and all(type(arg) is Call and arg.op in INEQUALITIES and _difference(arg) for arg in predicate.args)
    )


def _functional(b: Builder, predicate: Term, scope: Sequence[Var], limit: int) -> Relation | None:
    """Tabulate z = f(others) over the others alone, if the predicate has that shape."""
    if type(predicate) is not Call or predicate.op != "eq" or len(predicate.args) != 2:
        return None
    for z, function in predicate.args, predicate.args[::-1]:
        others = variables_of([function])
        if type(z) is Var and z not in others and cells(others) <= limit and magnitude(function) <= MAX_VALUE:
            b.tabulated += cells(others)
            relation = function_table(b, grid(function, others, b.tick), others, z.domain)
            places = [scope.index(x) for x in (*others, z)]
            return _rearranged(relation, places)
    return None


def _extremum(b: Builder, predicate: Term, scope: Sequence[Var]) -> Relation | None:
    """z = max(x, y, ...) or min, on distinct variables. As a relation, it is prepared once for a whole group."""
    if type(predicate) is not Call or predicate.op != "eq" or len(predicate.args) != 2:
        return None
    for z, function in predicate.args, predicate.args[::-1]:
        if type(function) is Call and function.op in ("min", "max") and len(function.args) == len(scope) - 1:
            if {z, *function.args} == set(scope):
                from cspsolver.build.expressions.functions import extremum_relation

                places = [scope.index(x) for x in (*function.args, z)]
                return _rearranged(extremum_relation(b, largest=function.op == "max"), places)
    return None


def _rearranged(relation: Relation, places: Sequence[int]) -> Relation:
    return lambda xs: relation([xs[place] for place in places])


def function_table(b: Builder, values: np.ndarray, inputs: Sequence[Var], output: Domain) -> Relation:
    """The relation on the inputs and then the output, from the grid of a function's values."""
    taken = output.contains_each(values)
    b.tick()
    rows = np.column_stack([np.argwhere(taken), np.searchsorted(output.values, values[taken])]).astype(np.int32)
    return from_supports(b, rows, [*[x.domain for x in inputs], output])
