"""The sections of an XCSP3 file: variables, constraints, the objective and annotations."""

from collections.abc import Iterator

from cspsolver.errors import InputError, UnsupportedError
from cspsolver.model.constraint import Constraint
from cspsolver.model.expression import Var, variables_of
from cspsolver.model.instance import AGGREGATES, Instance, Objective
from cspsolver.spelling import slip_for
from cspsolver.xcsp.elements import Element, check_attributes, children_of, choice, located, unexpected
from cspsolver.xcsp.source import Tick
from cspsolver.xcsp.v3 import unsupported
from cspsolver.xcsp.v3.constraints import read_constraints
from cspsolver.xcsp.v3.names import Names
from cspsolver.xcsp.v3.parts import OWN, Parts

SECTIONS = ("variables", "constraints", "objectives", "annotations")
COMBINATIONS = ("lexico", "pareto")  # Of objectives. With just one, they mean the same.
# The annotations of the specification. Solvers add their own, so any other name is valid too.
ANNOTATIONS = ("decision", "output", "varHeuristic", "valHeuristic", "filtering", "prepro", "search", "restarts")


def read_instance(root: Element, tick: Tick) -> Instance:
    _check_outline(root)
    names = Names(tick)
    constraints: list[Constraint] = []
    objectives: list[Objective] = []
    decision: list[Var] = []
    unused_annotations: list[str] = []
    for section in children_of(root):
        for element in _annotations(section) if section.tag == "annotations" else children_of(section):
            with located(element):
                if section.tag == "variables":
                    names.declare(element)
                elif section.tag == "constraints":
                    constraints += read_constraints(element, names)
                elif section.tag == "objectives":
                    objectives.append(_objective(element, names))
                elif element.tag == "decision":
                    decision += variables_of(Parts(element, {"list": ()}, names).terms("list"))
                elif element.tag not in ANNOTATIONS and slip_for(element.tag, ANNOTATIONS):
                    raise unexpected(element, ANNOTATIONS)
                else:
                    unused_annotations.append(element.tag)
    if len(objectives) > 1:
        raise UnsupportedError("<objectives> with more than one objective is not supported", objectives[1].line)
    if root.get("type") == "COP" and not objectives:
        raise InputError("the instance has the type COP and no objective")
    return Instance(
        names.variables,
        list(names.arrays.values()),
        constraints,
        objectives[0] if objectives else None,
        tuple(names.symbols),
        tuple(decision),
        notes=_notes(unused_annotations, names.surplus_lines),
        labels=names.labels,
    )


def _annotations(section: Element) -> Iterator[Element]:
    """Those about variables may be gathered in a <variables>."""
    for element in children_of(section):
        if element.tag == "variables" and len(element):
            yield from element
        else:
            yield element


def _check_outline(root: Element) -> None:
    """Check the root and its sections, before anything inside them is read."""
    not_xcsp = InputError('not an XCSP file: expected <instance format="XCSP3"> with <variables>, or a <presentation>')
    check_attributes(root, ("format", "type"))
    if root.get("format", "XCSP3").strip() != "XCSP3":
        raise not_xcsp
    choice(root, "type", ("CSP", "COP"), unsupported.FRAMEWORKS)
    for section in children_of(root):
        if section.tag not in SECTIONS:
            raise unexpected(section, SECTIONS, unsupported.SECTIONS)
        known = ("combination",) if section.tag == "objectives" else ()
        check_attributes(section, known, unsupported.CONSTRAINTS_ATTRIBUTES if section.tag == "constraints" else ())
        choice(section, "combination", COMBINATIONS)
    if root.find("variables") is None:
        raise not_xcsp


def _objective(element: Element, names: Names) -> Objective:
    if element.tag not in ("minimize", "maximize"):
        raise unexpected(element, ("minimize", "maximize"))
    parts = Parts(element, {"list": (), "coeffs": (), OWN: ("type",)}, names)
    kind = choice(element, "type", ("expression", *AGGREGATES), unsupported.OBJECTIVE_TYPES)
    terms = parts.terms("list", 1 if kind == "expression" else None)
    if not terms:
        raise InputError(f"<{element.tag}> is empty")
    coeffs = parts.terms("coeffs", len(terms)) if "coeffs" in parts else (1,) * len(terms)
    aggregate = "sum" if kind == "expression" else kind
    is_expression = kind == "expression" and "coeffs" not in parts
    return Objective(element.tag == "minimize", aggregate, terms, coeffs, parts.line, is_expression)


def _notes(unused_annotations: list[str], surplus_lines: list[int]) -> tuple[str, ...]:
    notes = []
    if unused_annotations:
        notes.append(f"annotations not used: {', '.join(dict.fromkeys(unused_annotations))}")
    if surplus_lines:
        where = f"on line {surplus_lines[0]}"
        if len(surplus_lines) > 1:
            where += f" and in {len(surplus_lines) - 1:,} more"
        notes.append(f"surplus arguments not used: in the <args> {where}")
    return tuple(notes)
