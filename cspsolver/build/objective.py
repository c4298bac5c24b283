"""The variable that holds the objective, and which way the objective pulls the others."""

from collections import defaultdict

from cspsolver.build.arithmetic import Form, definedness
from cspsolver.build.builder import Builder
from cspsolver.build.counting import post_nvalues, weighted
from cspsolver.build.decompose import sum_variable, variable_for
from cspsolver.build.predicates import require
from cspsolver.errors import CspError
from cspsolver.model.constraint import Condition
from cspsolver.model.counting import NValues
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Var
from cspsolver.model.instance import Objective

OPERATORS = {"product": "mul", "minimum": "min", "maximum": "max"}


def post_objective(b: Builder, objective: Objective) -> Var:
    try:
        return _variable(b, objective)
    except CspError as error:
        error.line = error.line or objective.line
        raise
    except OverflowError as error:
        raise b.too_large(objective.line) from error


def _variable(b: Builder, objective: Objective) -> Var:
    for term in objective.terms + objective.coeffs:
        if (defined := definedness(term)) is not None:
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


def leanings(b: Builder, objective: int, minimize: bool) -> list[int]:
    """By variable, 1 if the objective is better with it large, -1 if small, 0 if linear equalities do not tell."""
    equalities = defaultdict(list)
    for number, (xs, coefficients) in enumerate(b.equalities):
        b.tick()
        for x, c in zip(xs, coefficients):
            equalities[x].append((number, c))
    found = [0] * len(b.variables)
    found[objective] = -1 if minimize else 1
    pending, followed = [objective], set()
    for z in pending:
        # In more than two, the one that led here and its own definition, it is too entangled to follow.
        for number, own in equalities[z] if len(equalities[z]) <= 2 else ():
            if number not in followed:
                followed.add(number)
                for x, c in zip(*b.equalities[number]):
                    if not found[x]:
                        found[x] = found[z] if (c > 0) != (own > 0) else -found[z]
                        pending.append(x)
    return found
