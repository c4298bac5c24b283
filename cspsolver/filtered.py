"""A network as preprocessing leaves it."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from cspsolver.model.domain import Domain, Ints
from cspsolver.model.expression import Var
from cspsolver.model.generic import Extension, Intension, Table
from cspsolver.model.instance import Instance
from cspsolver.result import Result
from cspsolver.xcsp.reduction import with_domains

if TYPE_CHECKING:
    from cspsolver.pipeline import Run


@dataclass(frozen=True)
class Preprocessed:
    """Public. `relations[x, y][i, j]` says whether `domains[x][i]` goes with `domains[y][j]`; x is declared first.

    A variable held by its bounds is in `bounds` alone. A symbolic one has codes for values, which index `symbols`.
    All three maps are empty if preprocessing proved the instance unsatisfiable, or a limit came before it began.
    """

    result: Result
    domains: dict[str, Ints]
    bounds: dict[str, tuple[int, int]]
    relations: dict[tuple[str, str], NDArray[np.bool_]]
    symbols: tuple[str, ...] = ()


def _relation(run: "Run", x: int, y: int, arc: int) -> NDArray[np.bool_]:
    net = run.builder.net
    return net.arcs.allowed(x, arc)[np.ix_(net.d.present(x), net.d.present(y))]


def _domain(run: "Run", x: Var) -> Domain:
    b = run.builder
    if b.wide(x.domain):
        return x.domain & Domain.between(*b.d.bounds(x.index))
    unchanged = b.d.cardinality(x.index) == x.domain.size
    return x.domain if unchanged else Domain.of_sorted(x.domain.values[b.d.present(x.index)])


def preprocessed(run: "Run") -> Preprocessed:
    if not run.prepared or run.builder.net.wiped_out:
        return Preprocessed(run.result, {}, {}, {})
    b, variables = run.builder, run.instance.variables
    return Preprocessed(
        run.result,
        {x.name: _domain(run, x).values.copy() for x in variables if not b.wide(x.domain)},
        {x.name: b.d.bounds(x.index) for x in variables},
        {
            (variables[x].name, variables[y].name): _relation(run, x, y, arc)
            for x, y, arc in b.net.arcs.pairs()
            if y < b.declared
        },
        run.instance.symbols,
    )


def filtered_instance(run: "Run") -> Instance:
    """The constraints that were posted, on the remaining domains, and a table for each relation that was learned."""
    source, b = run.posted, run.builder
    if b.net.wiped_out:
        return replace(source, constraints=[Intension(0)])
    domains = [_domain(run, x) for x in source.variables]
    constraints = list(source.constraints)
    for x, y, arc in b.net.arcs.pairs(tightened_only=True):
        allowed = _relation(run, x, y, arc)
        if y < b.declared and not allowed.all():
            positive = bool(2 * allowed.sum() <= allowed.size)
            rows, columns = np.nonzero(allowed == positive)
            tuples = np.column_stack([domains[x].values[rows], domains[y].values[columns]])
            constraints.append(Extension((source.variables[x], source.variables[y]), Table(tuples, positive)))
    return with_domains(replace(source, constraints=constraints), domains)
