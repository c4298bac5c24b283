"""The <constraints> of an XCSP3 file: blocks, groups, slides, meta-constraints and reification."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TypeGuard, cast

from cspsolver.errors import CspError, InputError
from cspsolver.model.constraint import Constraint
from cspsolver.model.domain import Domain
from cspsolver.model.expression import MANY, Call, Param, Term, Var, nested_size
from cspsolver.model.generic import Group
from cspsolver.model.labels import NO_LABEL, Label
from cspsolver.model.logic import CONNECTIVES, REIFICATIONS, Logic, conjunction, reified
from cspsolver.xcsp import text
from cspsolver.xcsp.elements import (
    Element,
    check_attributes,
    children_of,
    choice,
    label_of,
    line_of,
    located,
    text_of,
    unexpected,
)
from cspsolver.xcsp.folding import FIRST_LINE, unfolded
from cspsolver.xcsp.groups import Gatherer, Rows
from cspsolver.xcsp.limits import MAX_EXPANDED, MAX_XML_DEPTH
from cspsolver.xcsp.v3 import unsupported
from cspsolver.xcsp.v3.generic import GENERIC
from cspsolver.xcsp.v3.names import Names
from cspsolver.xcsp.v3.parts import OTHER_ATTRIBUTES, Parts
from cspsolver.xcsp.v3.template import Template

Use = tuple[Sequence[Term | Domain], int, Label]  # of a template: arguments, line and label
Uses = Iterable[Use | Rows]  # Only a predicate or a table is given rows.
STRUCTURES = ("block", "group", "slide")
REIFYING = frozenset(REIFICATIONS)
TOP_DEPTH = 3  # of a child of <constraints>, where <instance> is at depth 1


def read_constraints(element: Element, names: Names, depth: int = TOP_DEPTH) -> Iterator[Constraint]:
    """The constraints that one element stands for."""
    label, constraints = label_of(element), _read_element(element, names, depth)
    return constraints if label is NO_LABEL else _labelled(constraints, label, names)


def _labelled(constraints: Iterable[Constraint], label: Label, names: Names) -> Iterator[Constraint]:
    for constraint in constraints:
        names.labels.add(constraint, label)
        yield constraint


def _read_element(element: Element, names: Names, depth: int) -> Iterator[Constraint]:
    names.tick()
    with located(element):
        if _is_compound(element):
            yield from _Compound(element, names, depth).read()
        elif element.tag == "block":
            _check_depth(depth)
            check_attributes(element, (), OTHER_ATTRIBUTES)
            for child in children_of(element):
                yield from read_constraints(child, names, depth + 1)
        elif element.tag == "group":
            yield from _group(element, names, depth)
        elif element.tag == "slide":
            yield from _slide(element, names, depth)
        elif element.tag in GENERIC:
            yield GENERIC[element.tag][0](_parts(element, names))
            for child in element:
                child.text = None  # The text of tables can be most of the memory of a run.
        else:
            yield from _apply(_parts(element, names), [((), line_of(element), NO_LABEL)])


def _check_depth(depth: int) -> None:
    if depth > MAX_XML_DEPTH:
        raise InputError(f"elements nest deeper than the limit of {MAX_XML_DEPTH}")


def _is_compound(element: Element) -> bool:
    return element.tag in CONNECTIVES or not REIFYING.isdisjoint(element.keys())


def _parts(element: Element, names: Names) -> Parts:
    if element.tag in GENERIC:
        return Parts(element, GENERIC[element.tag][1], names)
    from cspsolver.xcsp.v3.globals import GLOBALS

    if element.tag not in GLOBALS:
        raise unexpected(element, [*GENERIC, *GLOBALS, *CONNECTIVES, *STRUCTURES], unsupported.CONSTRAINTS)
    return Parts(element, GLOBALS[element.tag][1], names)


def _read_parts(parts: Parts) -> Sequence[Constraint]:
    """The constraints of one element, with the arguments that it has now."""
    if parts.element.tag in GENERIC:
        return [GENERIC[parts.element.tag][0](parts)]
    from cspsolver.xcsp.v3.globals import GLOBALS

    return GLOBALS[parts.element.tag][0](parts)


class _Compound(Template):
    """A meta-constraint, a reified constraint, or a part of one of these. Each stands for a single constraint.

    A block, a group or a slide stands for the conjunction of its constraints.
    """

    def __init__(self, element: Element, names: Names, depth: int) -> None:
        super().__init__(element, names)
        _check_depth(depth)
        text.allow_nesting(depth)
        self.operands: list[_Compound] = []  # of a meta-constraint
        self.members: list[Constraint] = []  # of a block, a group or a slide
        self.parts: Parts | None = None  # of any other constraint
        with located(element):
            self.reification, self.flag = self._take_reification()
            if element.tag in CONNECTIVES:
                check_attributes(element, (), OTHER_ATTRIBUTES)
                self.operands = [_Compound(child, names, depth + 1) for child in children_of(element)]
                self._check_operand_count()
            elif element.tag in STRUCTURES:
                for constraint in read_constraints(element, names, depth):
                    self.members += constraint.members() if isinstance(constraint, Group) else [constraint]
            else:
                self.parts = _parts(element, names)

    def _take_reification(self) -> tuple[str, str]:
        """Remove the reifying attribute from the element, and return its name and value. Both are empty if none."""
        found = [name for name in REIFICATIONS if name in self.element.attrib]
        if len(found) > 1:
            raise InputError(f"<{self.element.tag}> has both {found[0]} and {found[1]}")
        return (found[0], str(self.element.attrib.pop(found[0], ""))) if found else ("", "")

    def _check_operand_count(self) -> None:
        fewest, most, _ = CONNECTIVES[self.element.tag]
        if not fewest <= len(self.operands) <= most:
            needed = f"{fewest} or more" if most == MANY else fewest
            raise InputError(f"<{self.element.tag}> has {len(self.operands)} constraints and takes {needed}")

    def _inner(self) -> Sequence[Template]:
        return [self.parts] if self.parts else self.operands

    def template_text(self) -> str:
        return " ".join([self.flag, *[inner.template_text() for inner in self._inner()]])

    def read(self) -> Sequence[Constraint]:
        """The one constraint, with the arguments that the template has now."""
        self.names.tick()
        for inner in self._inner():
            inner.args, inner.rest = self.args, self.rest
        tag, line = self.element.tag, self.line
        with located(self.element):
            if self.parts:
                constraint = conjunction([_placed(each, line) for each in _read_parts(self.parts)], line)
            elif self.operands:
                constraint = Logic(tag, tuple([operand.read()[0] for operand in self.operands]), line=line)
            else:
                self.names.expand(len(self.members))
                constraint = Logic("and", tuple(self.members) or (conjunction([], line),), tag, line=line)
            if self.reification:
                constraint = reified(constraint, self.reification, self._flag_term(), tag, line)
        return [constraint]

    def _flag_term(self) -> Term:
        flag = text.expression(self.flag, self.resolve)
        if isinstance(flag, Var) and (flag.symbolic or flag.domain.min < 0 or flag.domain.max > 1):
            raise InputError(f"{self.reification} needs a variable that is 0 or 1, and {flag.name} has other values")
        return flag


def _placed(constraint: Constraint, line: int) -> Constraint:
    """Set the line of a constraint that was just made. A copy would cost as much as reading it did."""
    vars(constraint)["line"] = line
    return constraint


def _template(element: Element, names: Names, depth: int) -> Parts | _Compound:
    """The constraint of a group or a slide."""
    if element.tag in STRUCTURES:
        if element.tag == "slide":
            raise unexpected(element, unsupported=["slide"])
        raise InputError(f"<{element.tag}> cannot be the template of a group or a slide", line_of(element))
    template = _Compound(element, names, depth) if _is_compound(element) else _parts(element, names)
    template.count_parameters()
    return template


def _is_generic(template: Parts | _Compound) -> TypeGuard[Parts]:
    return isinstance(template, Parts) and template.element.tag in GENERIC


def _apply(template: Parts | _Compound, uses: Uses) -> Iterator[Constraint]:
    """The constraints of a template, for each use."""
    if _is_generic(template):
        yield from _gathered(template, uses)
        return
    read: Callable[[], Sequence[Constraint]]
    if isinstance(template, Parts):
        from cspsolver.xcsp.v3.globals import GLOBALS

        read = partial(GLOBALS[template.element.tag][0], template)
    else:
        read = template.read
    for args, line, label in cast(Iterable[Use], uses):
        template.names.tick()
        if len(args) < template.rest or template.mentions > 1:
            _check_use(template, args, line)
        template.args = args
        for constraint in read():
            template.names.labels.add(constraint, label)
            yield _placed(constraint, line)


def _check_use(template: Template, args: Sequence[Term | Domain], line: int) -> None:
    """Callers skip this where neither test can apply, since a group may have a million members."""
    if len(args) < template.rest:
        raise InputError(f"the template needs {template.rest} arguments and is given {len(args)}", line)
    if template.mentions > 1 and Call in map(type, args):  # an expression is then copied to several places
        calls = [arg for arg in args if isinstance(arg, Call)]
        template.names.expand(nested_size(calls, MAX_EXPANDED // template.mentions) * template.mentions)


def _gathered(parts: Parts, uses: Uses) -> Iterator[Constraint]:
    """A predicate or a table is read once for each number of arguments, with parameters in their places."""
    names = parts.names
    gatherers: dict[int, Gatherer] = {}
    expansions: dict[int, int] = {}  # the items that the template expands to, which count again for each member

    def gatherer_for(width: int, count: int) -> Gatherer:
        if width not in gatherers:
            parts.args, before = tuple(map(Param, range(width))), names.expanded
            gatherers[width] = Gatherer(GENERIC[parts.element.tag][0](parts), names.variables, names.labels)
            expansions[width] = names.expanded - before
            count -= 1
        names.expand(count * expansions[width])
        return gatherers[width]

    for use in uses:
        names.tick()
        if isinstance(use, Rows):
            gatherer_for(len(use.is_variable), len(use.lines)).add_rows(use)
            continue
        args, line, label = use
        if len(args) < parts.rest or parts.mentions > 1:
            _check_use(parts, args, line)
        gatherer_for(len(args), 1).add(args, line, label)
    for gatherer in gatherers.values():
        yield from gatherer.constraints()


def _group(element: Element, names: Names, depth: int) -> Iterator[Constraint]:
    check_attributes(element, (), OTHER_ATTRIBUTES)
    children = children_of(element)
    first = next(children, None)
    if first is None or first.tag == "args":
        raise InputError("<group> must start with a constraint")
    template = _template(first, names, depth + 1)
    most_arguments = MANY if "%..." in template.template_text() else template.rest

    def use(content: str, line: int, label: Label) -> Use:
        try:
            args = template.arguments_in(content)
        except CspError as error:  # `located` would do this, but is slow for a million rows
            error.line = error.line or line
            raise
        if len(args) > most_arguments:
            names.surplus_lines.append(line)
        return args, line, label

    def folded_uses(content: str, line: int) -> Uses:
        rows = _scanned(content, line, names) if _is_generic(template) else None
        if rows and template.rest <= len(rows.is_variable) <= most_arguments:
            return [rows]
        return (use(*row, NO_LABEL) for row in unfolded(content, line))

    def uses() -> Uses:
        for child in children:
            if child.tag != "args":
                raise unexpected(child, ("args",))
            label = NO_LABEL
            if child.keys():
                if first_line := child.get(FIRST_LINE):
                    content, child.text = text_of(child), None
                    yield from folded_uses(content, int(first_line))
                    continue
                check_attributes(child)
                label = label_of(child)
            yield use(text_of(child), line_of(child), label)

    return _labelled(_apply(template, uses()), label_of(first), names)


def _scanned(content: str, line: int, names: Names) -> Rows | None:
    """The rows of a folded element that starts on this line, if they are alike and have only variables and integers."""
    from cspsolver.xcsp.v3.scan_rows import scan_rows

    found = scan_rows(content.encode(), names.arrays)
    return Rows(found[0], found[1], found[2] + line) if found else None


def _slide(element: Element, names: Names, depth: int) -> Iterator[Constraint]:
    """Use the template on successive windows. A window takes `collect` terms of each list, then moves by `offset`."""
    check_attributes(element, ("circular",), OTHER_ATTRIBUTES)
    circular = choice(element, "circular", ("false", "true")) == "true"
    children = list(children_of(element))
    if len(children) < 2:
        raise InputError("<slide> must hold lists and then one constraint")
    if children[-1].tag == "intention":  # PyCSP3 spells it so in a slide that is given as an expression
        children[-1].tag = "intension"
    template = _template(children.pop(), names, depth + 1)
    lists = []
    window_counts = []
    for child in children:
        if child.tag != "list":
            raise unexpected(child, ("list",))
        check_attributes(child, ("offset", "collect"))
        terms, offset = template.terms_in(text_of(child)), text.integer(child.get("offset", "1").strip())
        collect = text.integer(child.get("collect", "1").strip())
        if len(children) == 1 and template.rest:  # with one list, the template says how wide a window is
            collect = max(template.rest, collect) if "%..." in template.template_text() else template.rest
        if offset < 1 or collect < 1 or (circular and collect > len(terms)):
            raise InputError("offset and collect must be positive, and a circular window must fit", line_of(child))
        lists.append((terms, offset, collect))
        last_start = len(terms) - 1 if circular else len(terms) - collect
        window_counts.append(max(last_start // offset + 1, 0))
    names.expand(min(window_counts) * sum(collect for _, _, collect in lists))

    def window(number: int) -> list[Term]:
        return [terms[(number * offset + j) % len(terms)] for terms, offset, collect in lists for j in range(collect)]

    uses = ((window(number), line_of(element), NO_LABEL) for number in range(min(window_counts)))
    return _labelled(_apply(template, uses), label_of(template.element), names)
