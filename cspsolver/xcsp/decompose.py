"""Global constraints as predicates over the same variables, for the forms that a format lacks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any

from cspsolver.model import comparison, connection, counting, packing
from cspsolver.model.constraint import Condition, Constraint
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import Call, Term, Terms, Var, variables_of

Predicates = Iterator[Term]
MAX_OPERATIONS = 2 * 10**6


def decompose(constraint: Constraint) -> list[Term] | None:
    """Predicates that hold together when `constraint` does. None if it has no such form of a sensible size."""
    if type(constraint) not in RULES:
        return None
    rule, quadratic = RULES[type(constraint)]
    operands = constraint.operands()
    if max(len(operands) ** 2 * quadratic, _operations(constraint)) > MAX_OPERATIONS:
        return None
    return with_guards(list(rule(constraint)), operands)


def _operations(c: Constraint) -> int:
    """About how large a decomposition gets where constants, which are not operands, multiply it."""
    condition = getattr(c, "condition", None)
    spans = len(condition.operand.intervals) if condition and isinstance(condition.operand, Domain) else 1
    match c:
        case comparison.AllDifferent() | comparison.AllEqual():
            return len(c.terms) ** 2 * max(len(c.excepted), 1)
        case comparison.AllDifferentLists():
            return len(c.lists) * sum(map(len, c.lists)) * max(len(c.excepted), 1)
        case comparison.Precedence():
            return len(c.terms) ** 2 * len(c.values)
        case counting.Count() | counting.Cardinality():
            return len(c.terms) * len(c.values)
        case counting.NValues():
            return len(c.terms) * (len(c.terms) + len(c.excepted))
        case connection.Element(rank="any"):
            return len(c.terms) * spans
        case connection.Element() | connection.ExtremumArg():
            return len(c.terms) ** 2 * spans
        case connection.ElementMatrix():
            return sum(map(len, c.matrix)) * spans
        case connection.Channel():
            return len(c.first) * len(c.second)
        case packing.NoOverlap() | packing.Cumulative():
            return len(c.origins) ** 2
        case packing.BinPacking():
            return len(c.terms) * len(c.terms if isinstance(c.conditions, Condition) else c.conditions)
    return 0


def with_guards(predicates: list[Term], operands: Sequence[Term]) -> list[Term]:
    """Add what keeps each variable constrained, which counting sees, and each zero divisor a violation."""
    predicates = predicates + [Call("eq", term, term) for term in operands if _may_divide(term)]
    present = set(variables_of(predicates))
    return predicates + [Call("ge", x, x.domain.min) for x in variables_of(operands) if x not in present]


def _may_divide(term: Term) -> bool:
    if not isinstance(term, Call):
        return False
    if term.op in ("div", "mod", "pow") and not (isinstance(term.args[1], int) and term.args[1] > 0):
        return True
    return any([_may_divide(arg) for arg in term.args])  # noqa: C419  (recursion through a generator takes C stack)


def any_of(terms: Iterable[Term]) -> Term:
    return Call("or", 0, *terms)


def all_of(terms: Iterable[Term]) -> Term:
    return Call("and", 1, *terms)


def within(term: Term, members: Domain) -> Term:
    spans = [
        all_of([low == -MAX_VALUE or Call("ge", term, low), high == MAX_VALUE or Call("le", term, high)])
        for low, high in members.intervals
        if low < high
    ]
    return any_of([_among(term, tuple(low for low, high in members.intervals if low == high)), *spans])


def _total(terms: Iterable[Term]) -> Term:
    return Call("add", 0, *terms)


def _among(term: Term, values: Terms) -> Term:
    return Call("in", term, *values) if values else 0


def _equal(first: Iterable[Term], second: Iterable[Term]) -> Term:
    return all_of(Call("eq", a, b) for a, b in zip(first, second))


def _meets(term: Term, condition: Condition) -> Term:
    if not isinstance(condition.operand, Domain):
        return Call(condition.op, term, condition.operand)
    inside = within(term, condition.operand)
    return inside if condition.op == "in" else Call("not", inside)


def _position(term: Term, start: int, length: int) -> Term:
    return within(term, Domain.between(start, start + length - 1))


def _all_different(c: comparison.AllDifferent) -> Predicates:
    return (any_of([Call("ne", a, b), _among(a, c.excepted)]) for a, b in combinations(c.terms, 2))


def _all_different_lists(c: comparison.AllDifferentLists) -> Predicates:
    for a, b in combinations(c.lists, 2):
        yield any_of([Call("not", _equal(a, b)), *[_equal(a, row) for row in c.excepted]])


def _all_equal(c: comparison.AllEqual) -> Predicates:
    for a, b in combinations(c.terms, 2) if c.excepted else pairwise(c.terms):
        yield any_of([Call("eq", a, b), _among(a, c.excepted), _among(b, c.excepted)])


def _ordered(c: comparison.Ordered) -> Predicates:
    return (Call(c.op, Call("add", a, length), b) for (a, b), length in zip(pairwise(c.terms), c.lengths))


def _lex_pair(a: Terms, b: Terms, op: str) -> Term:
    if len(a) < 2:
        return Call(op, a[0], b[0]) if a else int(op in ("le", "ge"))
    half = len(a) // 2  # by halves, so that long lists nest little
    rest = all_of([_equal(a[:half], b[:half]), _lex_pair(a[half:], b[half:], op)])
    return any_of([_lex_pair(a[:half], b[:half], op[0] + "t"), rest])


def _precedence(c: comparison.Precedence) -> Predicates:
    for before, after in pairwise(c.values):
        for i, term in enumerate(c.terms):
            yield any_of([Call("ne", term, after), *[Call("eq", earlier, before) for earlier in c.terms[:i]]])
    if c.covered and c.values:
        yield any_of(Call("eq", term, c.values[-1]) for term in c.terms)


def _sum(c: counting.Sum) -> Predicates:
    yield _meets(_total(Call("mul", term, coeff) for term, coeff in zip(c.terms, c.coeffs)), c.condition)


def _count(c: counting.Count) -> Predicates:
    yield _meets(_total(_among(term, c.values) for term in c.terms), c.condition)


def _n_values(c: counting.NValues) -> Predicates:
    firsts = (Call("not", _among(term, c.excepted + c.terms[:i])) for i, term in enumerate(c.terms))
    yield _meets(_total(firsts), c.condition)


def _cardinality(c: counting.Cardinality) -> Predicates:
    for value, occurs in zip(c.values, c.occurs):
        yield _meets(_total(Call("eq", term, value) for term in c.terms), occurs)
    if c.closed:
        yield from (_among(term, c.values) for term in c.terms)


def _extremum_arg(c: connection.ExtremumArg) -> Predicates:
    weak, strict = ("le", "lt") if c.op == "min" else ("ge", "gt")
    before, after = strict if c.rank == "first" else weak, strict if c.rank == "last" else weak
    best = [
        all_of(Call(before if j < i else after, a, b) for j, b in enumerate(c.terms) if j != i)
        for i, a in enumerate(c.terms)
    ]
    yield any_of(all_of([test, _meets(i, c.condition)]) for i, test in enumerate(best, c.start))


def _element(c: connection.Element) -> Predicates:
    tests = [_meets(term, c.condition) for term in c.terms]
    if c.index is None:
        yield any_of(tests)
        return
    yield _position(c.index, c.start, len(tests))
    for i, test in enumerate(tests):
        rivals = tests[:i] if c.rank == "first" else tests[i + 1 :] if c.rank == "last" else []
        yield any_of([Call("ne", c.index, c.start + i), all_of([test, Call("not", any_of(rivals))])])


def _element_matrix(c: connection.ElementMatrix) -> Predicates:
    yield _position(c.row, c.start_row, len(c.matrix))
    yield _position(c.column, c.start_column, len(c.matrix[0]) if c.matrix else 0)
    for i, row in enumerate(c.matrix, c.start_row):
        for j, cell in enumerate(row, c.start_column):
            yield any_of([Call("ne", c.row, i), Call("ne", c.column, j), _meets(cell, c.condition)])


def _channel(c: connection.Channel) -> Predicates:
    for i, term in enumerate(c.first, c.start_first):
        yield from _element(connection.Element(c.second, term, Condition("eq", i), c.start_second))


def _channel_value(c: connection.ChannelValue) -> Predicates:
    yield _position(c.value, c.start, len(c.terms))
    yield from (Call("iff", Call("eq", term, 1), Call("eq", c.value, i)) for i, term in enumerate(c.terms, c.start))


def _no_overlap(c: packing.NoOverlap) -> Predicates:
    for (a, p), (b, q) in combinations(zip(c.origins, c.lengths), 2):
        apart = [Call("le", Call("add", x, length), y) for x, length, y in [*zip(a, p, b), *zip(b, q, a)]]
        yield any_of([*apart, *[Call("eq", length, 0) for length in p + q if c.zero_ignored]])


def _cumulative(c: packing.Cumulative) -> Predicates:
    ends = tuple(Call("add", origin, length) for origin, length in zip(c.origins, c.lengths))
    lowest = [height.domain.min if isinstance(height, Var) else height for height in c.heights]
    worst_at_a_start = c.condition.op in ("le", "lt") and all(isinstance(low, int) and low >= 0 for low in lowest)
    for time in c.origins if worst_at_a_start else c.origins + ends:
        running = [all_of([Call("le", origin, time), Call("lt", time, end)]) for origin, end in zip(c.origins, ends)]
        load = _total(Call("mul", runs, height) for runs, height in zip(running, c.heights))
        yield any_of([Call("not", any_of(running)), _meets(load, c.condition)])


def _bin_packing(c: packing.BinPacking) -> Predicates:
    def load(place: Term) -> Term:
        return _total(Call("mul", Call("eq", term, place), size) for term, size in zip(c.terms, c.sizes))

    if isinstance(c.conditions, Condition):
        yield from (_meets(load(term), c.conditions) for term in c.terms)
        return
    yield from (_position(term, c.start, len(c.conditions)) for term in c.terms)
    yield from (_meets(load(place), condition) for place, condition in enumerate(c.conditions, c.start))


# class: (rule, whether its size can grow with the square of the constraint's)
RULES: dict[type, tuple[Callable[[Any], Iterable[Term]], bool]] = {
    comparison.AllDifferent: (_all_different, True),
    comparison.AllDifferentLists: (_all_different_lists, True),
    comparison.AllEqual: (_all_equal, True),
    comparison.Ordered: (_ordered, False),
    comparison.Lex: (lambda c: [_lex_pair(a, b, c.op) for a, b in pairwise(c.lists)], False),
    comparison.Precedence: (_precedence, True),
    comparison.Instantiation: (lambda c: [Call("eq", *pair) for pair in zip(c.terms, c.values)], False),
    counting.Sum: (_sum, False),
    counting.Count: (_count, False),
    counting.NValues: (_n_values, True),
    counting.Cardinality: (_cardinality, True),
    connection.Extremum: (lambda c: [_meets(Call(c.op, *c.terms), c.condition)], False),
    connection.ExtremumArg: (_extremum_arg, True),
    connection.Element: (_element, True),
    connection.ElementMatrix: (_element_matrix, False),
    connection.Channel: (_channel, True),
    connection.ChannelValue: (_channel_value, False),
    packing.NoOverlap: (_no_overlap, True),
    packing.Cumulative: (_cumulative, True),
    packing.BinPacking: (_bin_packing, True),
}
