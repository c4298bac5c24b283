"""The network under construction. Variables keep their index in the model, and auxiliary ones follow."""

from collections.abc import Callable, Collection, Hashable, Sequence
from typing import Any

import numpy as np

from cspsolver.errors import UnsupportedError
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import Term, Var
from cspsolver.network.limits import Limits
from cspsolver.network.matrix import Matrix
from cspsolver.network.network import Network

BOOLEAN = Domain.between(0, 1)
LARGEST_BITSET = 2**15  # values
LARGEST_MATRIX = 2**25  # pairs
LARGEST_DIVIDING = 2**27  # pairs, for a predicate with div or mod, which decomposes badly

# x is within low..high, or outside it: (x, low, high, inside)
Literal = tuple[int, int, int, bool]
# Posts a prepared constraint on the variables with these indexes.
Relation = Callable[[Sequence[int]], None]


class Enumerated(Domain):
    """The domain of an auxiliary variable that must be a bitset, whatever its size. It equals no plain domain."""


def is_wide(domain: Domain, largest_bitset: int = LARGEST_BITSET) -> bool:
    """Too large for a bitset, and not listed value by value."""
    return domain.size > largest_bitset and domain.size > 16 * len(domain.intervals)


def negated(literal: Literal) -> Literal:
    return literal[0], literal[1], literal[2], not literal[3]


class Builder:
    """`faithful` asks for the paper's network: tables and predicates at full GAC, and undecomposed where possible.

    The `listed` domains are bitsets however large they are.
    """

    def __init__(
        self,
        variables: Sequence[Var],
        limits: Limits,
        tick: Callable[[], None],
        faithful: bool,
        cliques: bool = False,
        listed: Collection[Domain] = (),
    ) -> None:
        self.net = Network(limits)
        self.d = self.net.d
        self.tick = tick
        self.faithful = faithful
        self.cliques = cliques
        self.largest_bitset = LARGEST_BITSET if faithful else LARGEST_BITSET // 8
        self.listed = listed
        self.variables: list[Var] = []
        self.declared = len(variables)
        self.cache: dict[Hashable, Any] = {}  # relations and other preparations, by what they depend on
        self.defined: dict[Term, Var] = {}  # the variable that stands for a term
        self.matrices: dict[tuple[int, int], tuple[Matrix, bool]] = {}  # by (x, y), x < y; True if it goes from y to x
        self.closed = False
        self.equalities: list[tuple[Sequence[int], list[int]]] = []  # the variables and coefficients of each
        self.tabulated = 0  # cells evaluated so far
        self.orders: list[tuple[int, int, int]] = []  # a 0-1 variable, and the two that it orders
        for variable in variables:
            self._add(variable)

    def wide(self, domain: Domain) -> bool:
        """Whether such a domain is held by its bounds alone."""
        return is_wide(domain, self.largest_bitset) and type(domain) is not Enumerated and domain not in self.listed

    def _add(self, variable: Var) -> Var:
        domain = variable.domain
        if not variable.index & 4095:
            self.tick()
        self.variables.append(variable)
        if not domain.size:
            self.d.add_interval(0, 0)
            self.fail()
        elif self.wide(domain):
            self.d.add_wide(domain.min, domain.max)
            self.restrict(variable, domain)
        elif len(domain.intervals) == 1:
            self.d.add_interval(domain.min, domain.max)
        else:
            self.d.add_values(self.cache.setdefault(domain, domain).values)
        return variable

    def new(self, domain: Domain) -> Var:
        """An auxiliary variable."""
        if max(-domain.min, domain.max) > MAX_VALUE:
            raise self.too_large()
        if not domain.size:
            self.fail()
            domain = BOOLEAN
        return self._add(Var(len(self.variables), f"aux{len(self.variables)}", domain))

    def constant(self, value: int) -> Var:
        if value not in self.defined:
            self.defined[value] = self.new(Domain.between(value, value))
        return self.defined[value]

    def fail(self) -> None:
        self.net.wiped_out = True

    def too_large(self, line: int = 0) -> UnsupportedError:
        return UnsupportedError("this arithmetic can pass 62 bits and a sign: tighten the domains or rescale", line)

    def restrict(self, variable: Var, allowed: Domain) -> None:
        x = variable.index
        low, high = self.d.bounds(x)
        wide = self.wide(variable.domain)
        for start, end in allowed.complement().intervals:
            if end < low or start > high:
                continue
            if not self.d.exclude(x, start, end):
                self.fail()
            elif wide and low < start and end < high:
                self.clause([(x, start, end, False)])

    def narrowed(self, variable: Var, allowed: Domain) -> Var:
        """Restrict a variable to a small set. A wide one is tied to a bitset copy, which is returned."""
        if not self.wide(variable.domain):
            self.restrict(variable, allowed)
            return variable
        from cspsolver.propagators.equal import Equal

        copy = self.new(Enumerated((variable.domain & allowed).intervals or allowed.intervals[:1]))
        self.net.add(Equal(self.d, variable.index, copy.index, 0))
        return copy

    def clause(self, literals: Sequence[Literal]) -> None:
        from cspsolver.propagators.clause import Clause

        if literals:
            self.net.add(Clause(self.d, literals))
        else:
            self.fail()

    def binary(self, x: int, y: int, matrix: Matrix) -> None:
        """Post a matrix, merged with any other on the same pair."""
        pair, entry = ((x, y), (matrix, False)) if x < y else ((y, x), (matrix, True))
        if self.closed:
            self.net.arcs.cover_variables()
            self.net.arcs.add(x, y, matrix)
            return
        known = self.matrices.setdefault(pair, entry)
        if known != entry:
            if (known, entry) not in self.cache:
                both = [matrix.allowed().T if flipped else matrix.allowed() for matrix, flipped in (known, entry)]
                self.cache[known, entry] = Matrix(both[0] & both[1]), False
            self.matrices[pair] = self.cache[known, entry]

    def fits_matrix(self, one: Domain, other: Domain) -> bool:
        return not self.wide(one) and not self.wide(other) and 0 < one.size * other.size <= LARGEST_MATRIX

    def connect(self, x: Var, y: Var) -> None:
        """Make sure that conservative consistencies see a constraint between x and y."""
        if self.fits_matrix(x.domain, y.domain):
            shape = x.domain.size, y.domain.size
            if ("universal", shape) not in self.cache:
                self.cache["universal", shape] = Matrix(np.ones(shape, dtype=np.bool_))
            self.binary(x.index, y.index, self.cache["universal", shape])

    def close(self) -> Network:
        """Make the network ready to propagate. Constraints posted afterwards need another call."""
        arcs = self.net.arcs
        arcs.cover_variables()
        if not self.closed:
            for number, ((x, y), (matrix, flipped)) in enumerate(self.matrices.items()):
                if not number & 4095:
                    self.tick()
                arcs.add(*((y, x) if flipped else (x, y)), matrix)
        self.closed = True
        self.net.close()
        self.cache.clear()
        return self.net
