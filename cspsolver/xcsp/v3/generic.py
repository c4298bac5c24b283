"""Readers of <intension> and <extension>."""

from collections.abc import Callable

from cspsolver.errors import InputError
from cspsolver.model.expression import nested_size
from cspsolver.model.generic import Extension, Intension
from cspsolver.xcsp import tables, text
from cspsolver.xcsp.elements import choice, located
from cspsolver.xcsp.limits import MAX_EXPANDED
from cspsolver.xcsp.v3.parts import Parts


def intension(parts: Parts) -> Intension:
    return Intension(text.expression(parts.text("function"), parts.resolve), line=parts.line)


def extension(parts: Parts) -> Intension | Extension:
    kind = choice(parts.element, "type", ("ordinary", "starred", "short", "hybrid-1", "hybrid-2", "hybrid", "smart"))
    positive = "supports" in parts
    tag = "supports" if positive else "conflicts"
    parts.only(tag, "list")
    terms, names = parts.terms("list"), parts.names
    if not terms:
        raise InputError("<extension> has an empty <list>")
    content = parts.text(tag)
    may_name_columns = kind in ("hybrid-2", "hybrid", "smart") or not names.symbols  # or else c1 is a symbol
    with located(parts.child(tag)):
        if may_name_columns and "c" in content and tables.COLUMN.search(content):
            names.expand(nested_size(terms, MAX_EXPANDED) * content.count("("))  # each row states the terms again
            return Intension(
                tables.hybrid_predicate(content, terms, positive, names.value, names.tick), line=parts.line
            )
        return Extension(terms, tables.table(content, len(terms), positive, names.value, names.tick), line=parts.line)


# element: (reader, form)
GENERIC: dict[str, tuple[Callable[[Parts], Intension | Extension], dict[str, tuple[str, ...]]]] = {
    "intension": (intension, {"function": ()}),
    "extension": (extension, {"": ("type",), "list": (), "supports": (), "conflicts": ()}),
}
