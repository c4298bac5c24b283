"""The rows of a network. Each propagator gives its shape (network/shapes.py), and each shape has a function here.

Leaving rows out only weakens the relaxation. So the shapes that suit a linear program best come first, and encoding
stops when the program is large. The last shapes add rows only on variables that the earlier ones have given columns.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from cspsolver.network import shapes
from cspsolver.network.network import Network
from cspsolver.relaxation import tuning
from cspsolver.relaxation.allowance import Allowance, Halted
from cspsolver.relaxation.binary import Arc, Matrices
from cspsolver.relaxation.columns import is_implied, live_propagators
from cspsolver.relaxation.program import LISTED_BYTES, Affine, Program, added, constant, minus, weighted
from cspsolver.relaxation.tables import encode_table


def _sum(program: Program, shape: shapes.Sum) -> None:
    total = weighted(zip(shape.coefficients, map(program.term, shape.xs)))
    if shape.guard is None:
        program.add(total, shape.low, shape.high, lazy=shape.low != shape.high and len(shape.xs) <= 2)
        return
    guard = program.truth(shape.guard)
    if shape.high is not None:
        program.imply(guard, total, shape.high)
    if shape.low is not None:
        program.imply(guard, weighted([(-1, total)]), -shape.low)


def _any_of(program: Program, shape: shapes.AnyOf) -> None:
    program.add(added(map(program.truth, shape.literals)), low=1, lazy=True)


def _has_room(program: Program, literals: int) -> bool:
    """Whether the program can take so many more. A shape that needs one for each value must ask before it begins."""
    return max(program.size, len(program.columns)) + literals <= tuning.LARGEST_RELAXATION


def _count(program: Program, shape: shapes.Count) -> None:
    if _has_room(program, shape.size):
        program.equate(added(map(program.among, shape.xs, shape.counted)), program.term(shape.total))


def _loads(program: Program, shape: shapes.Loads) -> None:
    if not _has_room(program, sum(map(program.d.cardinality, shape.xs))):
        return
    items: list[list[tuple[int, Affine]]] = [[] for _ in shape.loads]
    for i, (x, size) in enumerate(zip(shape.xs, shape.sizes)):
        for a, value in zip(program.d.present(x).nonzero()[0].tolist(), program.values(x)):
            items[shape.bin_of(i, a)].append((size, program.equals(x, value)))
    for load, packed in zip(shape.loads, items):
        program.equate(weighted(packed), program.term(load))


def _extremum(program: Program, shape: shapes.Extremum) -> None:
    """A minimum is the maximum of the opposites. It is at most its least bound, plus what each term adds to its own."""
    sign = 1 if shape.largest else -1
    result, *terms = (weighted([(sign, program.term(x))]) for x in (shape.y, *shape.xs))
    for term in terms:
        program.add(minus(result, term), low=0, lazy=True)
    floors = [program.span(term)[0] for term in terms]
    program.add(minus(result, added(terms)), high=max(floors) - sum(floors), lazy=True)


def _product(program: Program, shape: shapes.Product) -> None:
    """The sign of (x - a)(y - b) is known when a and b are bounds (McCormick 1976). Likewise (x - k)(x - k - 1)."""
    x, y, z = map(program.term, shape)
    (x_low, x_high), (y_low, y_high) = program.d.bounds(shape.x), program.d.bounds(shape.y)
    same_sign = [(x_low, y_low), (x_high, y_high)]
    if shape.x == shape.y:
        same_sign += [(k, k + 1) for k in range(x_low, min(x_high, x_low + tuning.RELAXED_FACETS))]
    for a, b in same_sign:
        program.add(weighted([(1, z), (-b, x), (-a, y)]), low=-a * b, lazy=True)
    for a, b in (x_low, y_high), (x_high, y_low):
        program.add(weighted([(1, z), (-b, x), (-a, y)]), high=-a * b, lazy=True)


def _element(program: Program, shape: shapes.Element) -> None:
    if not program.is_listable(shape.position):
        return
    value = program.term(shape.value)
    cases = [(program.equals(shape.position, i), shape.xs[i - shape.start]) for i in program.values(shape.position)]
    lows, highs = zip(*[program.d.bounds(x) for _, x in cases])
    least, most = min(lows), max(highs)
    rises = weighted((low - least, chosen) for low, (chosen, _) in zip(lows, cases))
    falls = weighted((high - most, chosen) for high, (chosen, _) in zip(highs, cases))
    program.add(minus(value, rises), low=least, lazy=True)
    program.add(minus(value, falls), high=most, lazy=True)
    if len(cases) <= tuning.RELAXED_SMALL_DOMAIN:
        for chosen, x in cases:
            program.imply(chosen, minus(value, program.term(x)), 0)
            program.imply(chosen, minus(program.term(x), value), 0)


def _takers(program: Program, xs: Sequence[int], offsets: Sequence[int]) -> dict[int, list[Affine]]:
    """By value, the literals that say that a term x + offset takes it."""
    takers = defaultdict(list)
    for x, offset in zip(xs, offsets):
        for value in program.values(x):
            takers[value + offset].append(program.equals(x, value))
    return takers


def _has_room_for_values(program: Program, xs: Sequence[int]) -> bool:
    return all(map(program.is_listable, xs)) and _has_room(program, sum(map(program.d.cardinality, xs)))


def _nvalues(program: Program, shape: shapes.NValues) -> None:
    if not _has_room_for_values(program, shape.xs):
        return
    taken = []
    for literals in _takers(program, shape.xs, [0] * len(shape.xs)).values():
        taken.append(program.choice())
        program.add(minus(added(literals), taken[-1]), low=0, lazy=True)
        for literal in literals:
            program.add(minus(taken[-1], literal), low=0, lazy=True)
    program.equate(added(taken), program.term(shape.total))


def _circuit(program: Program, shape: shapes.Circuit) -> None:
    """This only makes the columns. The differences between successors have their own shape, and subtours are cuts."""
    if _has_room_for_values(program, shape.xs):
        _takers(program, shape.xs, [0] * len(shape.xs))


def _different(program: Program, shape: shapes.Different) -> None:
    xs = shape.xs
    if 2 * sum(map(program.is_used, xs)) < len(xs):
        return
    is_cheap = sum(map(program.d.cardinality, xs)) <= tuning.RELAXED_DIFFERENT
    if _has_room_for_values(program, xs) and (is_cheap or 2 * sum(map(program.has_value_columns, xs)) >= len(xs)):
        takers = _takers(program, xs, shape.offsets)
        is_permutation = len(takers) == len(xs) and not shape.excepted
        for value, literals in takers.items():
            if value not in shape.excepted:
                program.add(added(literals), low=1 if is_permutation else None, high=1)
    elif not shape.excepted:
        lows, highs = zip(*[[end + offset for end in program.d.bounds(x)] for x, offset in zip(xs, shape.offsets)])
        steps = sum(range(len(xs)))  # What distinct values add to the least of them, at the very least.
        total = added([*map(program.term, xs), constant(sum(shape.offsets))])
        program.add(total, len(xs) * min(lows) + steps, len(xs) * max(highs) - steps)


def _inverse(program: Program, shape: shapes.Inverse) -> None:
    if any(map(program.is_used, shape.ys)) and _has_room_for_values(program, [*shape.xs, *shape.ys]):
        for i, x in enumerate(shape.xs, shape.start_x):
            for j in program.values(x):
                back = program.equals(shape.ys[j - shape.start_y], i)
                program.add(minus(back, program.equals(x, j)), low=0, lazy=True)
    _different(program, shapes.Different(shape.xs, [0] * len(shape.xs), ()))


Encoder = Callable[[Program, Any], None]
LINEAR_SHAPES: dict[type, Encoder] = {shapes.Sum: _sum, shapes.Count: _count, shapes.Loads: _loads}
OTHER_SHAPES: dict[type, Encoder] = {
    shapes.Circuit: _circuit,
    shapes.Extremum: _extremum,
    shapes.NValues: _nvalues,
    shapes.AnyOf: _any_of,
    shapes.Product: _product,
    shapes.Element: _element,
}
LAST_SHAPES: dict[type, Encoder] = {shapes.Table: encode_table, shapes.Inverse: _inverse, shapes.Different: _different}


def _shapes_by_kind(net: Network, allowance: Allowance) -> dict[type, list[Any]]:
    found = defaultdict(list)
    for propagator in live_propagators(net):
        if not net.limits.charge_and_poll(tuning.ENCODING_WORK):
            raise Halted
        shape = propagator.shape(net.d)
        found[type(shape)].append(shape)
        allowance.count(LISTED_BYTES * len(propagator.scope()))
        if isinstance(shape, shapes.Table):
            allowance.count(sum(supports.nbytes for supports in shape.supports))
    return found


def _linear_share(program: Program, net: Network, found: dict[type, list[Any]], arcs: Sequence[Arc]) -> float:
    """Constraints weigh by their variables. Sums, clauses, and matrices with a two-valued end count as linear."""
    if program.size > tuning.LARGEST_RELAXATION:
        return 0
    linear = sum(len(shape.xs) for kind in LINEAR_SHAPES for shape in found[kind])
    linear += sum(len(shape.literals) for shape in found[shapes.AnyOf])
    linear += 2 * sum(program.is_pair(x) or program.is_pair(y) for x, y, _ in arcs)
    whole = sum(len(p.scope()) for p in live_propagators(net) if not is_implied(p)) + 2 * len(arcs)
    return linear / max(1, linear, whole)


def encode(net: Network, objective: int, allowance: Allowance | None = None) -> tuple[Program, list[shapes.Circuit]]:
    """At the fixed point of the root: the program, and the circuits, whose subtours are still to be cut.

    It raises Halted at a limit, and NoRoom if the program outgrows the allowance.
    """
    program = Program(net.d, objective, allowance)
    found = _shapes_by_kind(net, program.allowance)

    def each(encoder: Encoder, items: Sequence[Any]) -> None:
        for item in items:
            size = program.size
            if size > tuning.LARGEST_RELAXATION:
                return
            encoder(program, item)
            if not net.limits.charge_and_poll(tuning.ENCODING_WORK * (1 + program.size - size)):
                raise Halted

    def each_shape(encoders: dict[type, Encoder]) -> None:
        for kind, encoder in encoders.items():
            each(encoder, found[kind])

    matrices = Matrices(net)
    each(matrices.define_pair, matrices.arcs)
    each_shape(LINEAR_SHAPES)
    each(matrices.encode_function, matrices.arcs)
    each_shape(OTHER_SHAPES)
    each_shape(LAST_SHAPES)
    each(matrices.encode_conflicts, matrices.arcs)
    program.linear_share = _linear_share(program, net, found, matrices.arcs)
    program.tie_columns()
    if objective >= 0:
        program.drop_rows_apart_from_objective()
    return program, found[shapes.Circuit]
