"""The variable that holds the objective, and which way the objective pulls the others."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from cspsolver.build.base.arithmetic import Form, definedness
from cspsolver.build.base.builder import Builder
from cspsolver.build.expressions.decompose import require, sum_variable, variable_for
from cspsolver.build.globals.counting import post_nvalues, weighted
from cspsolver.errors import CspError
from cspsolver.model.constraint import Condition
from cspsolver.model.counting import NValues
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Var
from cspsolver.model.instance import Objective
from cspsolver.network.limits import never_expires
from cspsolver.sense import Sense

OPERATORS = {"product": "mul", "minimum": "min", "maximum": "max"}
# A variable leads on only if it is in no more equalities than the one that led to it and the one that defines it.
MOST_EQUALITIES = 2


def post_objective(b: Builder, objective: Objective) -> Var:
    """Return a variable that equals the objective."""
    terms, coeffs = b.own_terms(objective.terms), b.own_terms(objective.coeffs)
    try:
        return _variable(b, replace(objective, terms=terms, coeffs=coeffs))
    except CspError as error:
        error.line = error.line or objective.line
        raise
    except OverflowError as error:
        raise b.too_large(objective.line) from error


def _variable(b: Builder, objective: Objective) -> Var:
    for term in b.polled(objective.terms + objective.coeffs):
        if type(term) is Call and (defined := definedness(term)) is not None:
            require(b, defined)
    parts = weighted(objective.terms, objective.coeffs)
    if objective.aggregate == "sum":
        form = Form(*parts)
        return sum_variable(b, form) if len(form.atoms) > 1 else variable_for(b, form.term())
    terms = tuple(term if c == 1 else Call("mul", c, term) for c, term in parts)
    if objective.aggregate != "nValues":
        return variable_for(b, Call(OPERATORS[objective.aggregate], *terms))
    total = b.new(Domain.between(1, len(terms)))
    post_nvalues(b, NValues(terms, (), Condition("eq", total)))
    return total


def _equalities_by_variable(b: Builder, tick: Callable[[], object]) -> defaultdict[int, list[tuple[int, int]]]:
    """The number of each equality that a variable is in, and its coefficient there."""
    equalities = defaultdict(list)
    for number, (xs, coefficients, _) in enumerate(b.equalities):
        tick()
        for x, c in zip(xs, coefficients):
            equalities[x].append((number, c))
    return equalities


def as_sum(b: Builder, objective: int) -> tuple[dict[int, int], int]:
    """The coefficients, by variable, and the constant of a sum that equals the objective. No terms if there is none.

    A term that is itself a sum is replaced by that. It is taken for one if it has a coefficient of 1 or -1 in an
    equality, and more values than any other variable there.
    """
    equalities = _equalities_by_variable(b, never_expires)
    terms, constant = defaultdict(int, {objective: 1}), 0
    pending, used = [objective], set()
    for z in pending:
        unused = [(number, own) for number, own in equalities[z] if number not in used and abs(own) == 1]
        if not terms.get(z) or (z != objective and len(unused) > 1):
            continue
        for number, own in unused:
            xs, coefficients, total = b.equalities[number]
            size = b.variables[z].domain.size
            if z == objective or all(x == z or b.variables[x].domain.size < size for x in xs):
                used.add(number)
                factor = terms[z] * own
                constant += factor * total
                for x, c in zip(xs, coefficients):
                    terms[x] -= factor * c
                pending += xs
                break
    return ({}, 0) if terms[objective] else ({x: c for x, c in terms.items() if c}, constant)


def leanings(b: Builder, objective: int, sense: Sense) -> list[int]:
    """By variable, 1 if the objective is better with it large, -1 if small, 0 if linear equalities do not tell."""
    equalities = _equalities_by_variable(b, b.tick)
    found = [0] * len(b.variables)
    found[objective] = -sense
    pending, visited = [objective], set()
    for z in pending:
        if len(equalities[z]) > MOST_EQUALITIES:
            continue
        for number, own in equalities[z]:
            if number not in visited:
                b.tick()
                visited.add(number)
                for x, c in zip(b.equalities[number].xs, b.equalities[number].coefficients):
                    if not found[x]:
                        # With coefficients of opposite signs, x grows as z does.
                        found[x] = found[z] if (c > 0) != (own > 0) else -found[z]
                        pending.append(x)
    return found
