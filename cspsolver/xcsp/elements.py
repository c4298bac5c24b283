"""Strict access to XML elements: what a reader does not understand is refused, with its line."""

from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, contextmanager

from lxml import etree

from cspsolver.errors import CspError, InputError, UnsupportedError
from cspsolver.xcsp.text import quoted

Element = etree._Element
REMARKS = frozenset({"id", "note", "class"})


def line_of(element: Element) -> int:
    return element.sourceline or 0  # type: ignore[return-value]


@contextmanager
def at_line(line: int) -> Iterator[None]:
    """Give errors raised inside that line, unless they have one."""
    try:
        yield
    except CspError as error:
        error.line = error.line or line
        raise


def located(element: Element) -> AbstractContextManager[None]:
    return at_line(line_of(element))


def unsupported(element: Element) -> UnsupportedError:
    parent = element.getparent()
    inside = f" in <{parent.tag}>" if parent is not None else ""
    return UnsupportedError(f"the element <{element.tag}>{inside} is not supported", line_of(element))


def check_attributes(element: Element, known: Collection[str] = ()) -> None:
    for name in map(str, element.keys()):
        if name not in REMARKS and name not in known and not name.startswith("{"):
            raise UnsupportedError(f"the attribute {name} of <{element.tag}> is not supported", line_of(element))


def attribute(element: Element, name: str) -> str:
    value = element.get(name, "").strip()
    if not value:
        raise InputError(f"<{element.tag}> lacks the attribute {name}", line_of(element))
    return value


def choice(element: Element, name: str, choices: tuple[str, ...]) -> str:
    """The value of an attribute, the first of `choices` by default."""
    value = element.get(name, choices[0]).strip()
    if value not in choices:
        raise UnsupportedError(f"<{element.tag} {name}={quoted(value)}> is not supported", line_of(element))
    return value


def text_of(element: Element) -> str:
    """The text of an element that may have no children."""
    if len(element):
        raise unsupported(element[0])
    return element.text or ""


def children_of(element: Element) -> Iterator[Element]:
    """The children of an element that may have no text."""
    _refuse_text(element.text, element, element)
    for child in element:
        _refuse_text(child.tail, element, child)
        yield child


def _refuse_text(text: str | None, parent: Element, near: Element) -> None:
    # Published files have a lone stray letter; anything longer may be a damaged element.
    if text and len(text.strip()) > 1:
        raise InputError(f"unexpected text {quoted(text)} in <{parent.tag}>", line_of(near))
