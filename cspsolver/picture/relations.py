"""The binary relations of a preprocessed network, as the file has them and as they are now.

Most are matrices in the network. But a global constraint on two variables has a propagator instead, and under
`--pre auto` so may a predicate. Those are worked out from the model, pair by pair.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cspsolver.model.constraint import Constraint
from cspsolver.model.expression import Var
from cspsolver.model.generic import Extension, Intension
from cspsolver.stages.building import Built

Bits = NDArray[np.bool_]
MOST_EVALUATIONS = 10**6  # A few seconds.


class Relation(NamedTuple):
    """The rows are the values of the later variable."""

    earlier: Var
    later: Var
    before: Bits | None  # None if preprocessing added the constraint.
    after: Bits  # It takes no account of the values that are gone.


class Relations:
    """Iterating gives those among `variables`."""

    def __init__(self, built: Built, variables: list[Var]) -> None:
        self.built = built
        self.variables = variables
        self.by_index = {x.index: x for x in variables}
        self.posted = dict(built.builder.matrices.items())
        self.omitted = 0  # The constraints that would have taken too long to work out.
        self.evaluated: dict[tuple[int, int], Bits] = {}  # By two indexes, the lower first.
        assignment, left = [0] * len(built.instance.variables), MOST_EVALUATIONS
        for (x, y), constraints in self._not_in_matrices():
            cost = len(constraints) * self.by_index[x].domain.size * self.by_index[y].domain.size
            if cost > left:
                self.omitted += len(constraints)
            else:
                left -= cost
                self.evaluated[x, y] = _evaluate(constraints, self.by_index[x], self.by_index[y], assignment)

    def _not_in_matrices(self) -> Iterator[tuple[tuple[int, int], list[Constraint]]]:
        builder, by_pair = self.built.builder, defaultdict(list)
        for constraint in self.built.posted.members():
            scope = sorted(x.index for x in constraint.scope())
            if len(scope) == 2 and all(x in self.by_index for x in scope):
                by_pair[scope[0], scope[1]].append(constraint)
        for pair, constraints in by_pair.items():
            are_plain = all(isinstance(constraint, Intension | Extension) for constraint in constraints)
            if not (are_plain and pair in self.posted and (builder.faithful or len(constraints) == 1)):
                yield pair, constraints

    def __iter__(self) -> Iterator[Relation]:
        arcs = self.built.builder.net.arcs
        linked = {(x, y): arc for x, y, arc in arcs.pairs() if x in self.by_index and y in self.by_index}
        for x, y in sorted(linked.keys() | self.evaluated.keys()):
            before = self._before(x, y)
            after = arcs.allowed(x, linked[x, y]).T if (x, y) in linked else self.evaluated[x, y]
            yield Relation(self.by_index[x], self.by_index[y], before, after if before is None else after & before)

    def _before(self, x: int, y: int) -> Bits | None:
        evaluated, posted = self.evaluated.get((x, y)), self.posted.get((x, y))
        if posted is None:
            return evaluated
        # The network tightens its own copy of a matrix, so this one is still as it was posted.
        allowed = posted.matrix.allowed() if posted.flipped else posted.matrix.allowed().T
        return allowed if evaluated is None else allowed & evaluated


def _evaluate(constraints: list[Constraint], earlier: Var, later: Var, assignment: list[int]) -> Bits:
    def allows(a: int, b: int) -> bool:
        assignment[earlier.index], assignment[later.index] = a, b
        return all(constraint.holds(assignment) for constraint in constraints)

    return np.array([[allows(a, b) for a in earlier.domain] for b in later.domain], dtype=np.bool_)
