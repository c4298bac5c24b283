"""The parts of one constraint element, read with the arguments of its group."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from cspsolver.errors import InputError, UnsupportedError
from cspsolver.model.constraint import Condition
from cspsolver.model.domain import Domain
from cspsolver.model.expression import COMPARISONS, Term, Terms
from cspsolver.xcsp import text
from cspsolver.xcsp.elements import Element, check_attributes, children_of, choice, line_of, text_of, unsupported
from cspsolver.xcsp.limits import MAX_LIST
from cspsolver.xcsp.tables import tuples_in
from cspsolver.xcsp.text import checked_length
from cspsolver.xcsp.v3.names import Names

PARAMETER = re.compile(r"%([0-9]{1,9})")
RANGE = re.compile(r"(?<!\S)([-+]?\d+\.\.[-+]?\d+|\{[^{}]*\})(?!\S)")


class Parts:
    """`form` maps each child that the element may have to its attributes, and "" to the element's own.

    Text that stands alone in the element is the content of the first child of `form`.
    """

    def __init__(self, element: Element, form: dict[str, tuple[str, ...]], names: Names) -> None:
        self.element = element
        self.names = names
        self.line = line_of(element)
        self.children: dict[str, list[Element]] = {}
        self.args: Sequence[Term | Domain] = ()
        self.rest = 0  # where %... starts
        self.mentions = 0  # of the parameter that is used most
        self.cache: dict[Any, Any] = {}  # what the members of a group share
        first = next(tag for tag in form if tag)
        check_attributes(element, form.get("", ()) + (() if len(element) else form[first]))
        if not len(element):
            self.children[first] = [element]
            return
        for child in children_of(element):
            if child.tag not in form:
                raise unsupported(child)
            check_attributes(child, form[child.tag])
            self.children.setdefault(child.tag, []).append(child)

    def count_parameters(self) -> int:
        """Note, and return, how many numbered parameters the element has as a template."""
        content = self.template_text()
        uses = Counter(map(int, PARAMETER.findall(content)))
        self.rest = max(uses, default=-1) + 1
        self.mentions = max([content.count("%..."), *uses.values()])
        return self.rest

    def template_text(self) -> str:
        """The text in which parameters may stand."""
        parts = [part for tag, found in self.children.items() if tag not in ("supports", "conflicts") for part in found]
        return " ".join(part.text or "" for part in parts)

    def __contains__(self, tag: str) -> bool:
        return tag in self.children

    def only(self, *tags: str) -> None:
        """Refuse children that do not belong to the variant being read."""
        for tag, found in self.children.items():
            if tag not in tags:
                raise InputError(f"<{tag}> does not go with <{tags[0]}> in <{self.element.tag}>", line_of(found[0]))

    def child(self, tag: str) -> Element:
        found = self.children.get(tag, [])
        if len(found) != 1:
            raise InputError(f"<{self.element.tag}> needs one <{tag}> and has {len(found)}")
        return found[0]

    def text(self, tag: str) -> str:
        return text_of(self.child(tag))

    def arguments_in(self, content: str) -> Sequence[Term | Domain]:
        """The content of <args>, where a range or a set is one argument."""
        self.args = ()
        if (".." not in content and "{" not in content) or not RANGE.search(content):
            return self.terms_in(content)
        pieces = enumerate(RANGE.split(content))
        return [
            arg
            for i, piece in pieces
            for arg in ([text.domain(re.sub("[{,}]", " ", piece))] if i % 2 else self.terms_in(piece))
        ]

    def resolve(self, token: str) -> Sequence[Term]:
        found = self.resolve_with_ranges(token)
        if token[0] == "%" and Domain in map(type, found):
            raise InputError(f"{text.quoted(token)} is given a range where a term is expected")
        return found  # type: ignore[return-value]

    def resolve_with_ranges(self, token: str) -> Sequence[Term | Domain]:
        found = self._arguments(token) if token[0] == "%" else self.names.resolve(token)
        if len(found) > 1:
            self.names.expand(len(found))
        return found

    def _arguments(self, token: str) -> Sequence[Term | Domain]:
        if token == "%..." and self.args:
            return self.args[self.rest :]
        match = PARAMETER.fullmatch(token)
        if not match or int(match[1]) >= len(self.args):
            raise InputError(f"the parameter {text.quoted(token)} has no argument")
        return [self.args[int(match[1])]]

    def terms_in(self, content: str) -> Terms:
        if "(" in content:
            return tuple(text.expressions(content, self.resolve))
        tokens = content.split()
        found = tuple(map(self.names.known.get, tokens))
        if None not in found:
            return found  # type: ignore[return-value]
        terms: list[Term] = []
        for token, term in zip(tokens, found):
            if term is not None:
                terms.append(term)
                continue
            terms += self.resolve(token)
            if len(terms) > MAX_LIST:
                checked_length(len(terms), token)
        return tuple(terms)

    def terms(self, tag: str, length: int | None = None) -> Terms:
        content = self.text(tag)
        if "%" in content or content not in self.cache:
            self.cache[content] = self.terms_in(content)
        else:
            self._reuse(len(self.cache[content]))
        terms = self.cache[content]
        if length is not None and len(terms) != length:
            raise InputError(f"<{tag}> has {len(terms)} items where {length} are expected")
        return terms

    def _reuse(self, count: int) -> None:
        if self.element.tag != "element":  # which only looks into its list, so that many can share a long one
            self.names.expand(count)

    def term(self, tag: str) -> Term:
        return self.terms(tag, 1)[0]

    def integers(self, tag: str, length: int | None = None) -> tuple[int, ...]:
        """The constants in a child; none if it is absent and no length is required."""
        return constants(self.terms(tag, length), tag) if tag in self or length is not None else ()

    def lists(self) -> tuple[Terms, ...]:
        if "list" not in self:
            raise InputError(f"<{self.element.tag}> needs a <list>")
        return tuple(self.terms_in(text_of(child)) for child in self.children["list"])

    def is_matrix(self, tag: str) -> bool:
        return self.text(tag).lstrip().startswith("(")

    def matrix(self, tag: str) -> tuple[Terms, ...]:
        content = self.text(tag).strip()
        if "%" not in content and (tag, content) in self.cache:
            self._reuse(sum(map(len, self.cache[tag, content])))
            return self.cache[tag, content]
        rows: list[Terms] = []
        size, listed = 0, content.startswith("(")
        for piece in tuples_in(content) if listed else content.split():
            more = [self.terms_in(_blank_separated(piece))] if listed else self.names.rows(piece)
            size = checked_length(size + sum(map(len, more)), piece)
            rows += more
        self.cache[tag, content] = same_length(tuple(rows), tag)
        return self.cache[tag, content]

    def start(self, tag: str, name: str = "startIndex") -> int:
        return text.integer(self.child(tag).get(name, "0").strip())

    def flag(self, tag: str, name: str) -> bool:
        return tag in self and choice(self.child(tag), name, ("false", "true")) == "true"

    def operator(self) -> str:
        op = self.text("operator").strip().lower()
        if op not in COMPARISONS[:4]:
            raise InputError(f"<operator> must be lt, le, gt or ge, not {text.quoted(op)}")
        return op

    def conditions_in(self, content: str) -> list[Condition]:
        if "%" in content or (Condition, content) not in self.cache:
            self.cache[Condition, content] = [self._condition(inside) for inside in tuples_in(content)]
        return self.cache[Condition, content]

    def condition(self, element: Element | None = None) -> Condition:
        found = self.conditions_in(self.text("condition") if element is None else text_of(element))
        if len(found) != 1:
            raise InputError("<condition> must be one (operator,operand)")
        return found[0]

    def _condition(self, inside: str) -> Condition:
        op, _, operand = (part.strip() for part in inside.partition(","))
        op = op.lower()
        if op in COMPARISONS:
            return Condition(op, text.expression(operand, self.resolve))
        if op not in ("in", "notin"):
            raise UnsupportedError(f"the operator {text.quoted(op)} in <condition> is not supported")
        return Condition(op, self.members(re.sub(r"^set\s*\(|[{}),]", " ", operand)))

    def members(self, content: str) -> Domain:
        """A set of ranges and constants, any of which may be parameters."""
        spans: list[tuple[int, int]] = []
        for token in re.sub(r" ?\.\. ?(?=[-+%\d])", "..", " ".join(content.split())).split():
            if token == "%..." or ".." not in token:
                found = self.resolve_with_ranges(token)
                checked_length(len(spans) + len(found), token)
                found = list(dict.fromkeys(found))
                spans += [span for arg in found if isinstance(arg, Domain) for span in arg.intervals]
                spans += [(v, v) for v in constants([arg for arg in found if not isinstance(arg, Domain)], "condition")]
                continue
            ends = constants([term for end in token.split("..") if end for term in self.resolve(end)], "condition")
            if len(ends) != 2:
                raise InputError(f"{text.quoted(token)} is not a range")
            spans.append((ends[0], ends[1]))
        return Domain(spans)


def _blank_separated(row: str) -> str:
    """A row of a matrix with its own commas, but not those of its expressions, made blanks."""
    if "(" not in row:
        return row.replace(",", " ")
    depth, letters = 0, []
    for letter in row:
        depth += (letter == "(") - (letter == ")")
        letters.append(" " if letter == "," and not depth else letter)
    return "".join(letters)


def constants(terms: Sequence[Term], tag: str) -> tuple[int, ...]:
    values = tuple(term for term in terms if isinstance(term, int))
    if len(values) != len(terms):
        raise UnsupportedError(f"variables in <{tag}> are not supported here, only constants")
    return values


def same_length(lists: tuple[Terms, ...], tag: str) -> tuple[Terms, ...]:
    if len(set(map(len, lists))) > 1:
        raise InputError(f"the lists of <{tag}> differ in length")
    return lists
