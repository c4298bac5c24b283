"""The structure of an XCSP3 file: sections, blocks, groups, slides and the objective."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from cspsolver.errors import CspError, InputError, UnsupportedError
from cspsolver.model.constraint import Constraint
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Param, Term, Var, nested_size, variables_of
from cspsolver.model.instance import AGGREGATES, Instance, Objective
from cspsolver.xcsp import text
from cspsolver.xcsp.elements import (
    Element,
    check_attributes,
    children_of,
    choice,
    line_of,
    located,
    text_of,
    unsupported,
)
from cspsolver.xcsp.groups import Gatherer
from cspsolver.xcsp.limits import MAX_EXPANDED, MAX_XML_DEPTH
from cspsolver.xcsp.source import Tick
from cspsolver.xcsp.v3.generic import GENERIC
from cspsolver.xcsp.v3.names import Names
from cspsolver.xcsp.v3.parts import Parts

Uses = Iterable[tuple[Sequence[Term | Domain], int]]  # arguments, and the line that gives them


def read_instance(root: Element, tick: Tick) -> Instance:
    check_attributes(root, ("format", "type"))
    if root.get("format", "XCSP3").strip() != "XCSP3" or root.find("variables") is None:
        raise InputError('not an XCSP file: expected <instance format="XCSP3"> with <variables>, or a <presentation>')
    choice(root, "type", ("CSP", "COP"))
    names = Names(tick)
    constraints: list[Constraint] = []
    objectives: list[Objective] = []
    decision: list[Var] = []
    for section in children_of(root):
        if section.tag not in ("variables", "constraints", "objectives", "annotations"):
            raise unsupported(section)
        check_attributes(section, ("combination",) if section.tag == "objectives" else ())
        for element in children_of(section):
            with located(element):
                if section.tag == "variables":
                    names.declare(element)
                elif section.tag == "constraints":
                    constraints += _constraints(element, names, 0)
                elif section.tag == "objectives":
                    objectives.append(_objective(element, names))
                elif element.tag == "decision":
                    decision += variables_of(Parts(element, {"list": ()}, names).terms("list"))
                else:
                    raise unsupported(element)
    if len(objectives) > 1:
        raise UnsupportedError("<objectives> with more than one objective is not supported", objectives[1].line)
    if root.get("type") == "COP" and not objectives:
        raise InputError("the instance has the type COP and no objective")
    objective = objectives[0] if objectives else None
    arrays = list(names.arrays.values())
    return Instance(names.variables, arrays, constraints, objective, tuple(names.symbols), tuple(decision))


def _constraints(element: Element, names: Names, depth: int) -> Iterator[Constraint]:
    names.tick()
    with located(element):
        if element.tag == "block":
            check_attributes(element)
            if depth + 3 > MAX_XML_DEPTH:
                raise InputError(f"elements nest deeper than the limit of {MAX_XML_DEPTH}")
            for child in children_of(element):
                yield from _constraints(child, names, depth + 1)
        elif element.tag == "group":
            yield from _group(element, names)
        elif element.tag == "slide":
            yield from _slide(element, names)
        elif element.tag in GENERIC:
            yield GENERIC[element.tag][0](_parts(element, names))
        else:
            yield from _apply(_parts(element, names), [((), line_of(element))])


def _parts(element: Element, names: Names) -> Parts:
    if element.tag in GENERIC:
        return Parts(element, GENERIC[element.tag][1], names)
    from cspsolver.xcsp.v3.globals import GLOBALS

    if element.tag not in GLOBALS:
        raise unsupported(element)
    return Parts(element, GLOBALS[element.tag][1], names)


def _apply(parts: Parts, uses: Uses) -> Iterator[Constraint]:
    """The constraints of a template. Predicates and tables are read once, with parameters."""
    tag, names = parts.element.tag, parts.names
    gatherers: dict[int, Gatherer] = {}
    expansions: dict[int, int] = {}  # of the template, which each member has again
    read: Callable[[Parts], Sequence[Constraint]] | None = None
    if tag not in GENERIC:
        from cspsolver.xcsp.v3.globals import GLOBALS

        read = GLOBALS[tag][0]
    for args, line in uses:
        names.tick()
        if len(args) < parts.rest:
            raise InputError(f"the template needs {parts.rest} arguments and is given {len(args)}", line)
        if parts.mentions > 1 and Call in map(type, args):
            calls = [arg for arg in args if isinstance(arg, Call)]
            names.expand(nested_size(calls, MAX_EXPANDED // parts.mentions) * parts.mentions)
        if read:
            parts.args = args
            for constraint in read(parts):
                vars(constraint)["line"] = line  # it is new, and copying it costs as much as reading it
                yield constraint
            continue
        if len(args) in gatherers:
            names.expand(expansions[len(args)])
        else:
            parts.args, before = tuple(map(Param, range(len(args)))), names.expanded
            gatherers[len(args)] = Gatherer(GENERIC[tag][0](parts), names.variables)
            expansions[len(args)] = names.expanded - before
        gatherers[len(args)].add(args, line)
    for gatherer in gatherers.values():
        yield from gatherer.constraints()


def _group(element: Element, names: Names) -> Iterator[Constraint]:
    check_attributes(element)
    children = children_of(element)
    template = next(children, None)
    if template is None or template.tag == "args":
        raise InputError("<group> must start with a constraint")
    parts = _parts(template, names)
    parts.count_parameters()

    def uses() -> Uses:
        for child in children:
            if child.tag != "args":
                raise unsupported(child)
            check_attributes(child)
            try:
                yield parts.arguments_in(text_of(child)), line_of(child)
            except CspError as error:  # not `located`, which is slow for a million rows
                error.line = error.line or line_of(child)
                raise

    return _apply(parts, uses())


def _slide(element: Element, names: Names) -> Iterator[Constraint]:
    check_attributes(element, ("circular",))
    circular = choice(element, "circular", ("false", "true")) == "true"
    children = list(children_of(element))
    if len(children) < 2 or any(child.tag != "list" for child in children[:-1]):
        raise InputError("<slide> must hold lists and then one constraint")
    parts = _parts(children.pop(), names)
    arity = parts.count_parameters()
    lists = []
    for child in children:
        check_attributes(child, ("offset", "collect"))
        terms, offset = parts.terms_in(text_of(child)), text.integer(child.get("offset", "1").strip())
        collect = text.integer(child.get("collect", "1").strip())
        if len(children) == 1 and arity:
            collect = max(arity, collect) if "%..." in parts.template_text() else arity
        if offset < 1 or collect < 1 or (circular and collect > len(terms)):
            raise InputError("offset and collect must be positive, and a circular window must fit", line_of(child))
        lists.append((terms, offset, collect))
    windows = min(
        -(-len(t) // offset) if circular else (len(t) - collect) // offset + 1 for t, offset, collect in lists
    )
    names.expand(max(windows, 0) * sum(collect for _, _, collect in lists))
    rows = (
        [terms[(i * offset + j) % len(terms)] for terms, offset, collect in lists for j in range(collect)]
        for i in range(windows)
    )
    return _apply(parts, ((row, line_of(element)) for row in rows))


def _objective(element: Element, names: Names) -> Objective:
    if element.tag not in ("minimize", "maximize"):
        raise unsupported(element)
    parts = Parts(element, {"list": (), "coeffs": (), "": ("type",)}, names)
    kind = choice(element, "type", ("expression", *AGGREGATES))
    terms = parts.terms("list", 1 if kind == "expression" else None)
    if not terms:
        raise InputError(f"<{element.tag}> is empty")
    coeffs = parts.terms("coeffs", len(terms)) if "coeffs" in parts else (1,) * len(terms)
    return Objective(element.tag == "minimize", "sum" if kind == "expression" else kind, terms, coeffs, parts.line)
