"""The rows of binary constraints, read back from their bit matrices.

Small sums and predicates on two variables have become matrices, and so has `element` on constants. A matrix gives:

    y = f(x), for a function     y is the sum of f(v) over the columns x = v; with two values, y needs no column
    the convex hull of its pairs  which finds x <= 110 * y again, and bounds a convex function
    its conflicts                 at most one of two sets of values that exclude each other, where both have columns
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cspsolver.network.network import Network
from cspsolver.relaxation import tuning
from cspsolver.relaxation.program import Program, added, weighted

Arc = tuple[int, int, int]  # x, y, and the place of the arc among those of x
Point = tuple[int, int]
Facet = tuple[int, int, int]  # a, b and c of a * x + b * y <= c


def lower_hull(points: Sequence[Point]) -> list[Point]:
    """The corners of the hull from below, for points in increasing order of x (Andrew 1979)."""
    hull: list[Point] = []
    for x, y in points:
        while len(hull) >= 2:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    return hull


def _facets_below(points: Sequence[Point]) -> list[Facet]:
    edges = pairwise(lower_hull(points))
    return [(y1 - y0, x0 - x1, (y1 - y0) * x0 + (x0 - x1) * y0) for (x0, y0), (x1, y1) in edges if y0 != y1]


class Relation:
    """A matrix on the values that are left, each of which has a support. Equal ones are worked out once."""

    def __init__(self, allowed: NDArray[np.bool_], x_values: list[int], y_values: list[int]) -> None:
        self.allowed, self.x_values, self.y_values = allowed, x_values, y_values

    @cached_property
    def reversed(self) -> "Relation":
        return Relation(self.allowed.T, self.y_values, self.x_values)

    @cached_property
    def function(self) -> list[Point] | None:
        """The pairs, if each value of x has just one."""
        return self._ends(greatest=False) if (self.allowed.sum(axis=1) == 1).all() else None

    def _ends(self, greatest: bool) -> list[Point]:
        """Each value of x, with its least or its greatest support."""
        places = -1 - self.allowed[:, ::-1].argmax(axis=1) if greatest else self.allowed.argmax(axis=1)
        return [(x, self.y_values[b]) for x, b in zip(self.x_values, places.tolist())]

    @cached_property
    def facets(self) -> list[Facet]:
        above = _facets_below([(x, -y) for x, y in self._ends(greatest=True)])[: tuning.RELAXED_FACETS]
        return _facets_below(self._ends(greatest=False))[: tuning.RELAXED_FACETS] + [(a, -b, c) for a, b, c in above]

    @cached_property
    def is_convex_or_concave(self) -> bool:
        """For a function: whether its slope only rises, or only falls."""
        triples = pairwise(pairwise(self.function or []))
        bends = [(y2 - y1) * (x1 - x0) - (y1 - y0) * (x2 - x1) for ((x0, y0), (x1, y1)), (_, (x2, y2)) in triples]
        return min(bends, default=0) >= 0 or max(bends) <= 0

    @cached_property
    def conflicts(self) -> list[tuple[list[int], list[int]]]:
        """Sets of values of x, each with the values of y that they all exclude."""
        sharing = defaultdict(list)
        for x, row in zip(self.x_values, self.allowed):
            sharing[tuple(np.flatnonzero(~row).tolist())].append(x)
        return [(xs, [self.y_values[b] for b in excluded]) for excluded, xs in sharing.items() if excluded]


class Matrices:
    """Each method is one pass over `arcs`. An arc that a pass has fully encoded is left alone by the later ones."""

    def __init__(self, net: Network) -> None:
        self.net = net
        sizes = [net.d.cardinality(x) for x in range(net.d.count)]
        self.arcs = [
            (x, y, i)
            for x, y, i in net.arcs.pairs()
            if min(sizes[x], sizes[y]) > 1 and sizes[x] * sizes[y] <= tuning.RELAXED_MATRIX
        ]
        self.relations: dict[Arc, Relation] = {}
        self.shared: dict[tuple[bytes, int, int], Relation] = {}
        self.domains: dict[tuple[bytes, tuple[int, ...]], int] = {}  # A number for each domain that occurs.
        self.domain_of: dict[int, int] = {}
        self.done: set[Arc] = set()

    def _domain(self, program: Program, x: int) -> int:
        if x not in self.domain_of:
            key = self.net.d.present(x).tobytes(), tuple(program.values(x))
            self.domain_of[x] = self.domains.setdefault(key, len(self.domains))
        return self.domain_of[x]

    def _relation(self, program: Program, arc: Arc) -> Relation:
        if arc not in self.relations:
            x, y, i = arc
            allowed = self.net.arcs.allowed(x, i)
            self.net.limits.charge(allowed.size)
            program.allowance.count(allowed.size)
            key = np.packbits(allowed).tobytes(), self._domain(program, x), self._domain(program, y)
            if key not in self.shared:
                left = allowed[self.net.d.present(x)][:, self.net.d.present(y)]
                self.shared[key] = Relation(left, program.values(x), program.values(y))
            self.relations[arc] = self.shared[key]
        return self.relations[arc]

    def _functions(self, program: Program, arc: Arc) -> list[tuple[int, int, Relation]]:
        """The directions, as x, y and their relation, in which y is a function of x."""
        relation, (x, y, _) = self._relation(program, arc), arc
        directions = (x, y, relation), (y, x, relation.reversed)
        return [(x, y, relation) for x, y, relation in directions if relation.function and program.is_listable(x)]

    def define_pair(self, program: Program, arc: Arc) -> None:
        """Let a variable with two values be just another name for literals of the variable that decides it."""
        for x, y, relation in self._functions(program, arc):
            if program.is_pair(y):
                greater = [v for v, w in relation.function or () if w == relation.y_values[1]]
                lesser_count = len(relation.x_values) - len(greater)
                if min(len(greater), lesser_count) <= tuning.RELAXED_SMALL_DOMAIN:
                    truth = program.among(x, greater)
                    program.equate(program.pairs.setdefault(y, truth), truth)
                    self.done.add(arc)
                    return

    def encode_function(self, program: Program, arc: Arc) -> None:
        if arc in self.done:
            return
        for x, y, relation in self._functions(program, arc):
            if program.has_value_columns(x) or not relation.is_convex_or_concave:
                image = weighted((w, program.equals(x, v)) for v, w in relation.function or ())
                program.equate(program.term(y), image)
                return
        x, y, _ = arc
        for a, b, c in self._relation(program, arc).facets:
            program.add(weighted([(a, program.term(x)), (b, program.term(y))]), high=c, lazy=True)

    def encode_conflicts(self, program: Program, arc: Arc) -> None:
        x, y, _ = arc
        if arc in self.done or not program.has_value_columns(x) or not program.has_value_columns(y):
            return
        if not (program.is_pair(x) and program.is_pair(y)):  # The hull has said it all.
            for xs, ys in self._relation(program, arc).conflicts:
                program.add(added([program.among(x, xs), program.among(y, ys)]), high=1, lazy=True)
