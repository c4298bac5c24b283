"""Posting meta-constraints and reified constraints.

There is one mechanism. Each part of a meta-constraint becomes a predicate that stands for its truth. The connective
joins these into one predicate, which is posted like any other. The predicate of a part is its decomposition
(model/truth.py), unless STRONGER_FORMS has a rule that puts the part's own propagator to work.

Often one direction is enough. In `or(c, d)` the predicate for c need only imply c, since nothing is lost if it is false
while c holds. Under `not` the other direction is needed, and under `iff` both are. `Directions` says which.
An auxiliary variable may then be left free by the declared ones, which counting allows for.
"""

from collections.abc import Callable
from typing import Any

from cspsolver.build.base.builder import Builder
from cspsolver.build.expressions.decompose import require
from cspsolver.build.globals.reify_globals import (
    all_different_truth,
    circuit_truth,
    decomposed_truth,
    element_truth,
    nvalues_truth,
    packing_truth,
)
from cspsolver.build.globals.reify_tables import Directions, regular_truth, table_truth
from cspsolver.model.comparison import AllDifferent
from cspsolver.model.connection import Circuit, Element
from cspsolver.model.constraint import Constraint
from cspsolver.model.counting import NValues
from cspsolver.model.decompose import RULES
from cspsolver.model.expression import Term
from cspsolver.model.generic import Extension
from cspsolver.model.language import Mdd, Regular, Stretch
from cspsolver.model.logic import Logic
from cspsolver.model.packing import Cumulative, NoOverlap
from cspsolver.model.truth import defined, provided

# A rule may give any truth value where the constraint divides by zero: `_truth` makes it false there.
STRONGER_FORMS: dict[type, Callable[[Builder, Any, Directions], Term]] = {
    Extension: table_truth,
    Regular: regular_truth,
    Mdd: regular_truth,
    Stretch: regular_truth,
    AllDifferent: all_different_truth,
    NValues: nvalues_truth,
    Element: element_truth,
    Circuit: circuit_truth,
    Cumulative: packing_truth,
    NoOverlap: packing_truth,
}


def post_logic(b: Builder, constraint: Logic) -> None:
    require(b, _truth(b, constraint, Directions(implies=True, is_implied=False)))


def post_decomposed(b: Builder, constraint: Constraint) -> None:
    """Post a constraint that has no propagator, as the predicates that it decomposes into."""
    for predicate in RULES[type(constraint)].predicates(constraint):
        b.tick()
        require(b, predicate)


def _truth(b: Builder, constraint: Constraint, directions: Directions) -> Term:
    """A predicate that is tied to the truth of `constraint` in the given directions."""
    b.tick()
    if isinstance(constraint, Logic):
        parts = enumerate(constraint.parts)
        return constraint.combine([_truth(b, part, _directions_of(constraint, i, directions)) for i, part in parts])
    if rule := STRONGER_FORMS.get(type(constraint)):
        return provided(defined(constraint.operands()), rule(b, constraint, directions))
    return decomposed_truth(b, constraint)


def _directions_of(logic: Logic, position: int, whole: Directions) -> Directions:
    """The directions that the part at `position` needs, given those that the whole needs."""
    is_test = position == 0
    if logic.connective == "not" or (logic.connective == "ifThen" and is_test):
        return Directions(implies=whole.is_implied, is_implied=whole.implies)
    if logic.connective in ("xor", "iff") or (logic.connective == "ifThenElse" and is_test):
        return Directions(implies=True, is_implied=True)
    return whole
