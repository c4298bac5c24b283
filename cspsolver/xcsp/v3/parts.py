"""The parts of one constraint element, read with the arguments of its group."""

import re
from collections.abc import Sequence
from typing import Any

from cspsolver.errors import CspError, InputError, UnsupportedError
from cspsolver.model.constraint import Condition, Constants
from cspsolver.model.domain import Domain
from cspsolver.model.expression import COMPARISONS, ORDERINGS, Term, Terms
from cspsolver.model.logic import REIFICATIONS
from cspsolver.spelling import advice
from cspsolver.xcsp import text
from cspsolver.xcsp.elements import Element, check_attributes, children_of, choice, line_of, text_of, unexpected
from cspsolver.xcsp.tables import tuples_in
from cspsolver.xcsp.text import checked_length
from cspsolver.xcsp.v3 import unsupported
from cspsolver.xcsp.v3.names import Names
from cspsolver.xcsp.v3.template import Template

# The children that an element may have, each with its attributes. The key OWN has the attributes of the element itself.
Form = dict[str, tuple[str, ...]]
OWN = ""
# Reification is taken off a constraint before its parts are read. It is listed so that a misspelling can be named.
OTHER_ATTRIBUTES = (*unsupported.CONSTRAINT_ATTRIBUTES, *REIFICATIONS)


class Parts(Template):
    """The children of a constraint, by tag, checked against its `form`.

    The first child of `form` may be left implicit: `<allDifferent> x[] </allDifferent>` has a <list>.
    """

    def __init__(self, element: Element, form: Form, names: Names) -> None:
        super().__init__(element, names)
        self.children: dict[str, list[Element]] = {}
        self.cache: dict[Any, Any] = {}  # what the members of a group share
        if not len(element):
            first = next(tag for tag in form if tag != OWN)
            check_attributes(element, form.get(OWN, ()) + form[first], OTHER_ATTRIBUTES)
            self.children[first] = [element]
            return
        check_attributes(element, form.get(OWN, ()), OTHER_ATTRIBUTES)
        for child in children_of(element):
            if child.tag not in form:
                known = [tag for tag in form if tag != OWN]
                raise unexpected(child, known, unsupported.PARTS_OF.get(element.tag, ()) + unsupported.PARTS)
            check_attributes(child, form[child.tag], unsupported.PART_ATTRIBUTES)
            self.children.setdefault(child.tag, []).append(child)

    def template_text(self) -> str:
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

    def terms(self, tag: str, length: int | None = None) -> Terms:
        """The terms in a child, of which there must be `length` if that is given."""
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
        """Charge for a list that another member of the group has already read."""
        if self.element.tag != "element":  # an element only looks into its list, so many can share a long one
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
        """The rows in a child, which are in parentheses or are a compact form such as `x[][]`."""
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

    def looked_into(self, tag: str) -> Any:
        """The <list> or <matrix> of an <element>. Without parameters it is read once, for all members of a group."""
        if (Constants, tag) in self.cache:
            return self.cache[Constants, tag]
        found = self.matrix(tag) if tag == "matrix" else self.terms(tag)
        rows: Sequence[Any] = found if tag == "matrix" else [found]
        if all(set(map(type, row)) == {int} for row in rows):
            found = Constants(found)
        if "%" not in self.text(tag):
            self.cache[Constants, tag] = found
        return found

    def start(self, tag: str, name: str = "startIndex") -> int:
        return text.integer(self.child(tag).get(name, "0").strip())

    def flag(self, tag: str, name: str) -> bool:
        return tag in self and choice(self.child(tag), name, ("false", "true")) == "true"

    def operator(self) -> str:
        op = self.text("operator").strip().lower()
        if op not in ORDERINGS:
            raise InputError(f"<operator> must be lt, le, gt or ge, not {text.quoted(op)}")
        return op

    def conditions_in(self, content: str) -> list[Condition]:
        """The conditions of `(le,3)(eq,x)`."""
        if "%" in content or (Condition, content) not in self.cache:
            self.cache[Condition, content] = [self._condition(inside) for inside in tuples_in(content)]
        return self.cache[Condition, content]

    def condition(self, element: Element | None = None) -> Condition:
        """The condition in `element`, which by default is the one <condition>."""
        element = self.child("condition") if element is None else element
        try:
            found = self.conditions_in(text_of(element))
            if len(found) != 1:
                raise InputError("<condition> must be one (operator,operand)")
        except CspError as error:  # `located` would do this, but is slow for a large group
            error.line = error.line or line_of(element)
            raise
        return found[0]

    def counts(self, tag: str) -> list[Condition]:
        """A list of values, variables and ranges, each as the condition that a number is equal to it or in it."""
        found: list[Condition] = []
        for token in self.text(tag).split():
            span, _, times = token.partition("x")
            is_range = token[0] in "+-%0123456789" and ".." in span and token != "%..."
            if is_range:
                repeats = checked_length(text.integer(times or "1"), token)
                self.names.expand(repeats)
                found += [Condition("in", self.members(span))] * repeats
            else:
                args = self.resolve_with_ranges(token)
                conditions = {arg: Condition("in" if isinstance(arg, Domain) else "eq", arg) for arg in set(args)}
                found += [conditions[arg] for arg in args]
            checked_length(len(found), token)
        return found

    def _condition(self, inside: str) -> Condition:
        op, _, operand = (part.strip() for part in inside.partition(","))
        op = op.lower()
        if op in COMPARISONS:
            return Condition(op, text.expression(operand, self.resolve))
        if op not in ("in", "notin"):
            valid = (*COMPARISONS, "in", "notin")
            raise InputError(f"the operator {text.quoted(op)} in <condition> is not valid{advice(op, valid)}")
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
    """`terms`, which must all be constants."""
    values = tuple(term for term in terms if isinstance(term, int))
    if len(values) != len(terms):
        raise UnsupportedError(f"variables in <{tag}> are not supported here, only constants")
    return values


def same_length(lists: tuple[Terms, ...], tag: str) -> tuple[Terms, ...]:
    if len(set(map(len, lists))) > 1:
        raise InputError(f"the lists of <{tag}> differ in length")
    return lists
