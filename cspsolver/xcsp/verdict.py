"""Holding a claimed solution against the model."""

from cspsolver.model.expression import Var, to_text
from cspsolver.model.generic import Intension
from cspsolver.model.instance import Instance
from cspsolver.xcsp.solution import Claim

SHOWN_VARIABLES = 8
SHOWN_LETTERS = 120


def judge(instance: Instance, claim: Claim) -> tuple[bool, str]:
    """Whether the claimed solution is valid, and a sentence that says why."""
    assignment = [x.domain.min if value is None else value for x, value in zip(instance.variables, claim.values)]

    def shown(x: Var) -> str:
        return f"{x.name} = {instance.shown(x, assignment[x.index])}"

    used = set(instance.used) if None in claim.values else set()
    for x, value in zip(instance.variables, claim.values):
        if value is None and (x in used or not x.domain.size):
            return False, f"{x.name} has no value"
        if assignment[x.index] not in x.domain:
            return False, f"{shown(x)} is outside its domain"
    if violated := instance.first_violated(assignment):
        text = f" {to_text(violated.predicate)}" if isinstance(violated, Intension) else ""
        text = text if len(text) <= SHOWN_LETTERS else text[:SHOWN_LETTERS] + "..."
        scope = violated.scope()
        values = ", ".join(map(shown, scope[:SHOWN_VARIABLES]))
        if len(scope) > SHOWN_VARIABLES:
            values += ", ..."
        return False, f"line {violated.line}: {violated.kind}{text} is violated" + (f" by {values}" if values else "")
    if not instance.objective:
        return True, "the solution is valid"
    try:
        cost = instance.objective.value(assignment)
    except ZeroDivisionError:
        return False, f"line {instance.objective.line}: the objective divides by zero"
    if claim.cost not in (None, cost):
        return False, f"the stated cost is {claim.cost}, but the solution costs {cost}"
    return True, f"the solution is valid and costs {cost}"
