"""Declarations of variables, and the compact forms that refer to them."""

import math
import re
from itertools import compress, count, islice, product

from cspsolver.errors import InputError, UnsupportedError
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Param, Symbol, Term, Terms, Var
from cspsolver.model.instance import Array
from cspsolver.model.labels import Labels
from cspsolver.xcsp import text
from cspsolver.xcsp.elements import (
    Element,
    attribute,
    check_attributes,
    children_of,
    choice,
    located,
    text_of,
    unexpected,
)
from cspsolver.xcsp.limits import MAX_EXPANDED, MAX_VARIABLES
from cspsolver.xcsp.source import Tick
from cspsolver.xcsp.tables import NO_VALUE, Value
from cspsolver.xcsp.text import checked_length
from cspsolver.xcsp.v3 import unsupported

REFERENCE = re.compile(r"([^\[\]]+)((?:\[[^\[\]]*\])+)")
SYMBOL = re.compile(r"[^\W\d]\w*")
MAX_DIMENSIONS = 32
ITEMS_PER_TICK = 64  # a shorter expansion does not poll the limits
CELLS_PER_TICK = 4096
LONGEST_KEPT_REPEAT = 100  # items; a longer `vxk` is expanded again each time, to save memory


class Names:
    """The variables, arrays and symbols of an instance."""

    def __init__(self, tick: Tick) -> None:
        self.tick = tick
        self.variables: list[Var] = []
        self.arrays: dict[str, Array] = {}
        self.symbols: dict[str, Symbol] = {}
        self.known: dict[str, Term] = {}  # tokens that stand for one term
        self._domains: dict[tuple[str, bool], Domain] = {}
        self._compact: dict[str, list[Term]] = {}
        self._cell_count = 0
        self.labels = Labels()
        self.expanded = 0  # items so far, towards MAX_EXPANDED
        self.surplus_lines: list[int] = []  # of each <args> with more arguments than its template takes

    def expand(self, items: int) -> None:
        """Account for so many items that the file stands for without listing them."""
        self.expanded += items
        if self.expanded > MAX_EXPANDED:
            raise InputError(f"compact forms, groups and slides expand past the limit of {MAX_EXPANDED:,} items in all")
        if items > ITEMS_PER_TICK:
            self.tick()

    def declare(self, element: Element) -> None:
        """Add the variables of a <var> or an <array>."""
        if element.tag not in ("var", "array"):
            raise unexpected(element, ("var", "array"))
        check_attributes(element, ("type", "as", "size", "startIndex") if element.tag == "array" else ("type", "as"))
        if text.integer(element.get("startIndex", "0").strip()):
            raise UnsupportedError("an <array> with a startIndex other than 0 is not supported")
        name = attribute(element, "id")
        if name in self.arrays:
            raise InputError(f"{text.quoted(name)} is declared twice")
        if re.search(r"^[-+%*\d]|[\s\[\](),]", name):
            raise InputError(f"{text.quoted(name)} cannot be the name of a variable")
        symbolic = choice(element, "type", ("integer", "symbolic"), unsupported.VARIABLE_TYPES) == "symbolic"
        shape = self._shape(element) if element.tag == "array" else ()
        if element.get("as") is None:
            domains = self._cell_domains(element, name, shape, symbolic)
        elif text_of(element).strip():
            raise InputError(f"{text.quoted(name)} has both the attribute as and a domain of its own")
        else:
            domains, symbolic = self._borrowed(attribute(element, "as"), shape)
        cells: list[Var | None] = []
        cell_names = map("".join, product([name], *[[f"[{i}]" for i in range(size)] for size in shape]))
        for start in range(0, len(domains), CELLS_PER_TICK):
            self.tick()
            block = domains[start : start + CELLS_PER_TICK]
            cells += self._new_cells(list(islice(cell_names, len(block))), block, symbolic)
        self.arrays[name] = Array(name, shape, tuple(cells))

    def _new_cells(self, names: list[str], domains: list[Domain | None], symbolic: bool) -> list[Var | None]:
        indexes = count(len(self.variables))
        cells = [Var(next(indexes), name, of, symbolic) if of else None for name, of in zip(names, domains)]
        self.variables += filter(None, cells)
        self.known.update(compress(zip(names, cells), cells))  # type: ignore[arg-type]
        return cells

    def _shape(self, element: Element) -> tuple[int, ...]:
        size = "".join(attribute(element, "size").split())
        if not re.fullmatch(r"(\[[0-9]+\])+", size):
            raise InputError(f"the size {text.quoted(size)} is not of the form [3][4]")
        shape = tuple(map(text.integer, size[1:-1].split("][")))
        self._cell_count += math.prod(max(extent, 1) for extent in shape[:MAX_DIMENSIONS])
        if self._cell_count > MAX_VARIABLES or len(shape) > MAX_DIMENSIONS:
            limits = f"{MAX_VARIABLES:,} variables and {MAX_DIMENSIONS} dimensions"
            raise InputError(f"an array of size {text.quoted(size)} passes the limit of {limits}")
        return shape

    def _borrowed(self, source: str, shape: tuple[int, ...]) -> tuple[list[Domain | None], bool]:
        """The domain of each cell of a declaration with `as="source"`, and whether they are symbolic."""
        lender = self.arrays.get(source)
        cells = lender.cells if lender else [term for term in self.resolve(source) if isinstance(term, Var)]
        domains = [cell.domain if cell else None for cell in cells]
        symbolic = any(cell.symbolic for cell in cells if cell)
        if lender and lender.shape == shape:
            return domains, symbolic
        if len(set(domains) - {None}) != 1:
            raise InputError(f"{text.quoted(source)} has no single domain to lend")
        return [next(filter(None, domains))] * math.prod(shape), symbolic

    def _cell_domains(self, element: Element, name: str, shape: tuple[int, ...], symbolic: bool) -> list[Domain | None]:
        """The domain of each cell in row-major order, or None for a hole."""
        if not shape or not len(element):
            return [self._domain(text_of(element), symbolic)] * math.prod(shape)
        domains: list[Domain | None] = [None] * math.prod(shape)
        others = None
        for child in children_of(element):
            if child.tag != "domain":
                raise unexpected(child, ("domain",))
            check_attributes(child, ("for",))
            with located(child):
                values = self._domain(text_of(child), symbolic)
                for token in attribute(child, "for").split():
                    self.tick()
                    if token == "others":
                        if others is not None:
                            raise InputError("'others' is given a second domain")
                        others = values
                        continue
                    if token.partition("[")[0] != name:
                        raise InputError(f"{text.quoted(token)} is not part of the array {name}")
                    for cell in self._select(token, name, shape)[0]:
                        if domains[cell] is not None:
                            raise InputError(f"{text.quoted(token)} is given a second domain")
                        domains[cell] = values
        return [values or others for values in domains]

    def _domain(self, content: str, symbolic: bool) -> Domain:
        if (content, symbolic) not in self._domains:
            values = Domain.of(map(self._symbol, content.split())) if symbolic else text.domain(content)
            self._domains[content, symbolic] = values
        return self._domains[content, symbolic]

    def _symbol(self, name: str) -> Symbol:
        if text.INTEGER.fullmatch(name):
            raise UnsupportedError(f"the integer {name} as a value of a symbolic <var> is not supported")
        if name not in self.symbols:
            self.symbols[name] = Symbol(len(self.symbols))
            self.symbols[name].name = name
        return self.symbols[name]

    def _select(self, token: str, name: str, shape: tuple[int, ...]) -> tuple[list[int], list[int]]:
        """The row-major cell numbers that `token` covers, and the length of each range in it."""
        match = REFERENCE.fullmatch(token)
        axes = match[2][1:-1].split("][") if match else []
        if len(axes) != len(shape):
            raise InputError(f"{text.quoted(token)} does not fit the array {name}, which has {len(shape)} dimensions")
        numbers, lengths = [0], []
        for axis, extent in zip(axes, shape):
            low, high = text.interval(axis) if axis else (0, extent - 1)
            if low < 0 or high >= extent:
                raise InputError(f"{text.quoted(token)} is outside the array {name}")
            numbers = [cell for first in numbers for cell in range(first * extent + low, first * extent + high + 1)]
            if not axis or ".." in axis:
                lengths.append(high - low + 1)
        return numbers, lengths

    def _array(self, token: str) -> Array:
        array = self.arrays.get(token.partition("[")[0])
        if array is None:
            raise InputError(f"the variable {text.quoted(token)} is not declared")
        return array

    def cells(self, token: str) -> list[Var | None]:
        """The cells of a name or a compact form, holes included."""
        array = self._array(token)
        return [array.cells[cell] for cell in self._select(token, array.name, array.shape)[0]]

    def rows(self, token: str) -> list[Terms]:
        """The variables of a compact form with two ranges."""
        array = self._array(token)
        numbers, lengths = self._select(token, array.name, array.shape)
        if len(lengths) != 2:
            raise InputError(f"{text.quoted(token)} is not a matrix")
        height, width = lengths
        self.expand(len(numbers))
        rows = [[array.cells[cell] for cell in numbers[i * width : (i + 1) * width]] for i in range(height)]
        if len({tuple(map(bool, row)) for row in rows}) > 1:  # closing them up would move cells to other columns
            raise UnsupportedError(f"the matrix {text.quoted(token)} has holes, which is not supported: list its rows")
        return [tuple(filter(None, row)) for row in rows]

    def value(self, token: str) -> int:
        """An integer, or the code of a symbol that is in some domain."""
        return self.symbols[token] if token in self.symbols else text.integer(token)

    def value_reader(self, terms: Terms) -> Value:
        """How to read the values that a table or an automaton gives to `terms`.

        Where a term may be symbolic, a symbol that is in no domain matches nothing. Elsewhere it is a mistake.
        """
        if self.symbols and any(type(term) is Param or (type(term) is Var and term.symbolic) for term in terms):
            return self._value_or_nothing
        return self.value

    def _value_or_nothing(self, token: str) -> int:
        return NO_VALUE if token not in self.symbols and SYMBOL.fullmatch(token) else self.value(token)

    def resolve(self, token: str) -> list[Term]:
        """The terms of a name, a symbol, an integer, a compact form, a range or a repeat."""
        if token in self.known:
            return [self.known[token]]
        if token in self._compact:
            return self._compact[token]
        if token in self.symbols:
            return [self.symbols[token]]
        self.tick()
        if token[0] not in "+-0123456789":
            cells = self.cells(token)
            if cells == [None] and "[]" not in token and ".." not in token:
                raise InputError(f"{text.quoted(token)} is a hole in its array")
            self._compact[token] = [cell for cell in cells if cell]
            return self._compact[token]
        if "x" in token:
            value, _, times = token.partition("x")
            repeats: list[Term] = [text.integer(value)] * checked_length(text.integer(times), token)
            return self._compact.setdefault(token, repeats) if len(repeats) < LONGEST_KEPT_REPEAT else repeats
        low, high = text.interval(token)
        if low == high:
            self.known[token] = low
        return list(range(low, low + checked_length(high - low + 1, token)))
