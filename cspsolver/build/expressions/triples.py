"""The ternary constraints as grids, which 3-consistency needs."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import NDArray

from cspsolver.build.base.arithmetic import definedness
from cspsolver.build.base.builder import Builder
from cspsolver.build.expressions.relations import to_grid
from cspsolver.build.expressions.tables import index_rows
from cspsolver.build.expressions.tabulate import cells, grid
from cspsolver.model.constraint import Constraint
from cspsolver.model.expression import Call, Var
from cspsolver.model.generic import Extension, Intension
from cspsolver.model.instance import Instance

LARGEST_GRID = 2**27  # A grid takes a byte for each triple. A constraint with a larger one is left out.


def ternary_grids(b: Builder, instance: Instance) -> Iterator[tuple[tuple[int, int, int], NDArray[np.bool_]]]:
    """For each set of three variables with constraints, in declaration order, the triples of indexes that all allow."""
    scopes: dict[tuple[Var, ...], list[Constraint]] = {}
    for constraint in map(b.own_constraint, instance.members()):
        b.tick()
        scope = tuple(sorted(constraint.scope(), key=lambda x: x.index))
        if len(scope) == 3 and cells(scope) <= LARGEST_GRID and not any(b.wide(x.domain) for x in scope):
            scopes.setdefault(scope, []).append(constraint)
    for (x, y, z), constraints in scopes.items():
        yield (x.index, y.index, z.index), np.logical_and.reduce([_grid(b, c, (x, y, z)) for c in constraints])


def _grid(b: Builder, constraint: Constraint, scope: tuple[Var, ...]) -> NDArray[np.bool_]:
    if isinstance(constraint, Intension):
        predicate = Call("and", definedness(constraint.predicate) or 1, constraint.predicate)
        return grid(predicate, scope, b.tick, truth=True)
    if isinstance(constraint, Extension) and list(constraint.terms) == (order := constraint.scope()):
        domains = [x.domain for x in order]
        rows, sets = index_rows(b, constraint.table, domains)
        return (to_grid(b, rows, domains, sets) == constraint.table.positive).transpose([order.index(x) for x in scope])
    # Any other constraint is asked about each triple.
    assignment, found = [0] * b.declared, []
    for values in product(*[x.domain for x in scope]):
        b.tick()
        for x, value in zip(scope, values):
            assignment[x.index] = value
        found.append(constraint.holds(assignment))
    return np.array(found).reshape([x.domain.size for x in scope])
