"""The network under construction. Variables keep their index in the model, and auxiliary ones follow."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from cspsolver.build import tuning
from cspsolver.build.base.listing import Listing
from cspsolver.build.base.matrices import Matrices
from cspsolver.errors import UnsupportedError
from cspsolver.model.constraint import Constraint
from cspsolver.model.domain import MAX_VALUE, Domain, Ints
from cspsolver.model.expression import Term, Terms, Var, substitute
from cspsolver.model.generic import Group
from cspsolver.network.basis import Basis
from cspsolver.network.limits import Limits
from cspsolver.network.literal import Literal
from cspsolver.network.matrix import Matrix
from cspsolver.network.network import Network
from cspsolver.network.origins import DEFINITION, EVERY_CONSTRAINT, Origin

BOOLEAN = Domain.between(0, 1)
BATCH = 1024  # Turns of a cheap loop between two looks at the limits.
NOTHING_LISTED = Listing()

# A constraint that is prepared for variables with certain domains. Calling it with their indexes posts it on them.
Relation = Callable[[Sequence[int]], None]
Item = TypeVar("Item")
Key = TypeVar("Key")
Value = TypeVar("Value")


class Cache(Generic[Key, Value]):
    """Names one kind of preparation that constraints can share. `Builder.cache` gives the dictionary for it."""


class Enumerated(Domain):
    """The domain of a variable that must be a bitset, whatever its size. It equals no plain domain."""


class Resource(NamedTuple):
    """A `cumulative` constraint with an upper limit, and no height below zero."""

    origins: Sequence[Var]
    lengths: Sequence[Var]
    heights: Sequence[Var]
    limit: Var


class Equality(NamedTuple):
    """A linear equality, kept to find which way the objective pulls each variable, and what it is a sum of."""

    xs: Sequence[int]
    coefficients: list[int]
    total: int


class ShortSum(NamedTuple):
    """guard => low <= sum <= high, on a few variables, kept to find cycles of differences. None is no limit."""

    xs: Sequence[int]
    coefficients: Sequence[int]
    low: int | None
    high: int | None
    guard: Literal | None = None


class Order(NamedTuple):
    """A 0-1 variable that says which of two tasks comes first, and their origins. All three are indexes."""

    before: int
    one: int
    other: int


class Steps(NamedTuple):
    """The two recursive steps of decompose.py, for the modules below it that must take them too."""

    variable_for: Callable[["Builder", Term], Var]
    require: Callable[["Builder", Term], None]


_EQUAL_DOMAINS: Cache[Domain, Domain] = Cache()  # One object for equal domains, so that they share an array of values.
_UNIVERSAL: Cache[tuple[int, int], Relation] = Cache()  # by the sizes of the two domains


def is_wide(domain: Domain, largest_bitset: int) -> bool:
    """Too large for a bitset, and not listed value by value."""
    return domain.size > largest_bitset and domain.size > tuning.VALUES_PER_RANGE * len(domain.intervals)


def indexes(variables: Iterable[Var]) -> list[int]:
    return [x.index for x in variables]


def post_nothing(xs: Sequence[int]) -> None:
    """The relation that always holds."""


class Builder:
    """Holds the network, and what the constraints that are posted to it share.

    `tick` looks at the limits, and raises LimitReached past one. `faithful` asks for the paper's network: tables and
    predicates at full GAC, and undecomposed where possible. `cliques` posts allDifferent as binary constraints.
    `narrowed` gives smaller domains for some variables, which must hold all their values in any solution.
    """

    def __init__(
        self,
        variables: Sequence[Var],
        limits: Limits,
        tick: Callable[[], None],
        faithful: bool,
        cliques: bool = False,
        listed: Listing = NOTHING_LISTED,
        narrowed: Mapping[Var, Domain] | None = None,
    ) -> None:
        self.net = Network(limits)
        self.d = self.net.d
        self.tick = tick
        self.faithful = faithful
        self.cliques = cliques
        self.largest_bitset = tuning.FAITHFUL_BITSET if faithful else tuning.AUTO_BITSET
        self.listed = listed.domains
        self.variables: list[Var] = []
        self.declared = len(variables)
        self.defined: dict[Term, Var] = {}  # the variable that stands for a term
        self.matrices = Matrices(tick)
        self.origin = DEFINITION
        self.equalities: list[Equality] = []
        self.resources: list[Resource] = []
        self.orders: list[Order] = []
        self.short_sums: list[ShortSum] = []
        self.unequal_pairs: list[ShortSum] = []  # Each says that a difference lies outside its limits.
        self.unmatched: set[int] = set()  # The wide variables that a matching had to leave out.
        self.whole_alldiffs = 0  # The allDifferent constraints that are not posted as binary ones.
        self.tabulated = 0  # combinations evaluated so far
        self.closed = False
        self._caches: defaultdict[Cache[Any, Any], dict[Any, Any]] = defaultdict(dict)
        self.wide_variables: list[int] = []  # the indexes of the declared ones
        self._twins = self._twins_of(listed.variables)
        for x, domain in (narrowed or {}).items():
            self._twins[x] = Var(x.index, x.name, domain, x.symbolic)
        for start in range(0, len(variables), BATCH):
            self._declare(variables[start : start + BATCH])

    def cache(self, name: Cache[Key, Value]) -> dict[Key, Value]:
        """The preparations of one kind. They are dropped when the network is closed."""
        return self._caches[name]

    # Origins

    def begin(self, origin: Origin) -> None:
        """What is posted from now on comes from these constraints."""
        self.origin = origin
        self.net.admit(origin.basis)
        self.net.origins.begin(origin, len(self.net.propagators))
        self.matrices.begin(origin)

    def whole_root(self) -> Origin:
        """The origin of what is derived from all that has been posted."""
        return Origin(EVERY_CONSTRAINT, Basis(self.net.basis))

    def origins_of_matrices(self) -> dict[tuple[int, int], list[Origin]]:
        """By two indexes, the lower first. The pairs that a consistency forbids later follow from the whole root."""
        return self.matrices.origins_by_pair()

    # Limits

    def polled(self, items: Sequence[Item]) -> Iterable[Item]:
        """The items, with a look at the limits before each batch: for loops whose turns are short."""
        return items if len(items) <= BATCH else self._in_batches(items)

    def _in_batches(self, items: Sequence[Item]) -> Iterator[Item]:
        for start in range(0, len(items), BATCH):
            self.tick()
            yield from items[start : start + BATCH]

    def ticking(self, items: Iterable[Item]) -> Iterator[Item]:
        """The items, with a look at the limits before each: for loops whose turns can be long."""
        for item in items:
            self.tick()
            yield item

    def too_large(self, line: int = 0) -> UnsupportedError:
        return UnsupportedError("this arithmetic can pass 62 bits and a sign: tighten the domains or rescale", line)

    # Variables

    def wide(self, domain: Domain) -> bool:
        """Whether such a domain is held by its bounds alone."""
        return is_wide(domain, self.largest_bitset) and type(domain) is not Enumerated and domain not in self.listed

    def holds_bounds_of(self, variable: Var) -> bool:
        """Whether a variable of the model is wide. Its own domain does not tell, since it may have a twin."""
        return self.wide(self.variables[variable.index].domain)

    @cached_property
    def domain_identities(self) -> Ints:
        """By declared variable, a number that it shares with those that have the very same domain object."""
        return np.fromiter(map(id, map(attrgetter("domain"), self.variables)), np.int64, self.declared)

    def _twins_of(self, variables: Iterable[Var]) -> dict[Term, Var]:
        """Posting goes by domains, so a variable that is listed on its own gets a twin whose domain says so."""
        twins: dict[Term, Var] = {}
        enumerated: dict[Domain, Domain] = {}
        for x in variables:
            if self.wide(x.domain):
                if x.domain not in enumerated:
                    enumerated[x.domain] = Enumerated(x.domain.intervals)
                twins[x] = Var(x.index, x.name, enumerated[x.domain], x.symbolic)
        return twins

    def own_term(self, term: Term) -> Term:
        """A term of the model, on the variables of this builder."""
        return substitute(term, lambda leaf: self._twins.get(leaf, leaf)) if self._twins else term

    def own_terms(self, terms: Terms) -> Terms:
        return tuple(map(self.own_term, terms)) if self._twins else terms

    def own_constraint(self, constraint: Constraint) -> Constraint:
        """A constraint of the model, on the variables of this builder."""
        if not self._twins:
            return constraint
        if isinstance(constraint, Group):
            template = constraint.template.map_operands(self.own_term)
            return replace(constraint, template=template, variables=self.variables)
        if self._twins.keys().isdisjoint(constraint.scope()):
            return constraint
        return constraint.map_operands(self.own_term)

    def _declare(self, variables: Sequence[Var]) -> None:
        """As `_add` for each, but neighbours with one plain range skip its tests."""
        self.tick()
        if self._twins:
            variables = [self._twins.get(x, x) for x in variables]
        for domain, alike in groupby(variables, attrgetter("domain")):
            if len(domain.intervals) == 1 and not self.wide(domain):
                add, low, high = self.d.add_interval, domain.min, domain.max
                self.variables += alike
                for _ in range(len(self.variables) - self.d.count):
                    add(low, high)
            else:
                for variable in alike:
                    self._add(variable)

    def _add(self, variable: Var) -> Var:
        domain = variable.domain
        if not variable.index % BATCH:
            self.tick()
        self.variables.append(variable)
        if not domain.size:
            self.d.add_interval(0, 0)
            self.fail()
        elif self.wide(domain):
            if variable.index < self.declared:
                self.wide_variables.append(variable.index)
            self.d.add_wide(domain.min, domain.max)
            if len(domain.intervals) > 1:
                self.restrict(variable, domain)
        elif len(domain.intervals) == 1:
            self.d.add_interval(domain.min, domain.max)
        else:
            self.d.add_values(self.cache(_EQUAL_DOMAINS).setdefault(domain, domain).values)
        return variable

    def new(self, domain: Domain) -> Var:
        """An auxiliary variable. An empty domain makes the network fail."""
        if max(-domain.min, domain.max) > MAX_VALUE:
            raise self.too_large()
        if not domain.size:
            self.fail()
            domain = BOOLEAN
        for x in range(len(self.variables), self.d.count):  # Search may have added variables of its own.
            self.variables.append(Var(x, f"aux{x}", Domain.between(*self.d.bounds(x))))
        return self._add(Var(len(self.variables), f"aux{len(self.variables)}", domain))

    def constant(self, value: int) -> Var:
        if value not in self.defined:
            self.defined[value] = self.new(Domain.between(value, value))
        return self.defined[value]

    # Constraints

    def fail(self) -> None:
        """Note that there is no solution. Posting may go on, and changes nothing."""
        self.net.refute()

    def restrict(self, variable: Var, allowed: Domain) -> None:
        """Remove the values that are not allowed. A wide variable cannot have holes, so it gets a clause for each."""
        x = variable.index
        low, high = self.d.bounds(x)
        wide = self.wide(variable.domain)
        self.tick()
        for start, end in self.polled(allowed.complement().intervals):
            if end < low or start > high:
                continue
            if not self.d.exclude(x, start, end):
                self.fail()
            elif wide and low < start and end < high:
                self.clause([Literal(x, start, end, inside=False)])

    def narrowed(self, variable: Var, allowed: Domain) -> Var:
        """Restrict a variable to a small set, and return a bitset variable for it: itself, or a copy if it is wide."""
        if not self.wide(variable.domain):
            self.restrict(variable, allowed)
            return variable
        from cspsolver.propagators.equal import Equal

        copy = self.new_bitset(variable, allowed)
        self.net.add(Equal(self.d, variable.index, copy.index, 0))
        return copy

    def new_bitset(self, like: Var, allowed: Domain) -> Var:
        """A bitset variable with the allowed values of another. If there are none, making the two equal will fail."""
        self.tick()
        return self.new(Enumerated((like.domain & allowed).intervals or allowed.intervals[:1]))

    def clause(self, literals: Sequence[Literal]) -> None:
        from cspsolver.propagators.clause import Clause

        if literals:
            self.net.add(Clause(self.d, literals))
        else:
            self.fail()

    def note_gap(self, x: int, gap: int, y: int, guard: Literal | None = None) -> None:
        """Note that some propagator sees to guard => x + gap <= y."""
        self.short_sums.append(ShortSum((x, y), (1, -1), None, -gap, guard))

    def matrix_relation(self, matrix: Matrix) -> Relation:
        """Posts a matrix, merged with any other on the same two variables."""
        return MatrixRelation(self, matrix)

    def fits_matrix(self, one: Domain, other: Domain) -> bool:
        return not self.wide(one) and not self.wide(other) and 0 < one.size * other.size <= tuning.LARGEST_MATRIX

    def connect(self, x: Var, y: Var) -> None:
        """Make sure that conservative consistencies see a constraint between x and y, by one that allows everything."""
        if self.fits_matrix(x.domain, y.domain):
            known, shape = self.cache(_UNIVERSAL), (x.domain.size, y.domain.size)
            if shape not in known:
                known[shape] = self.matrix_relation(Matrix(np.ones(shape, dtype=np.bool_)))
            known[shape]((x.index, y.index))

    def close(self) -> Network:
        """Make the network ready to propagate. Constraints posted afterwards need another call."""
        arcs = self.net.arcs
        arcs.cover_variables()
        if not self.closed:
            self.matrices.move_to(arcs, self.d.count)
            vars(self).pop("domain_identities", None)
        self.closed = True
        self.begin(self.whole_root())
        self.net.close(self.tick)
        self._caches.clear()
        return self.net


class MatrixRelation:
    """The relation of a matrix. Until the network is closed, `Matrices.add_all` can post it by its number."""

    def __init__(self, b: Builder, matrix: Matrix) -> None:
        self.b = b
        self.matrix = matrix
        self.number = -1 if b.closed else b.matrices.number(matrix)

    def __call__(self, xs: Sequence[int]) -> None:
        b, (x, y) = self.b, xs
        if b.closed:
            b.net.arcs.cover_variables()
            b.net.arcs.add(x, y, self.matrix)
            b.matrices.late_origins[min(x, y), max(x, y)].append(b.origin)
        else:
            b.matrices.add(x, y, self.number)
