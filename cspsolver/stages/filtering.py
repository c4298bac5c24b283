"""Reading a preprocessed network back: as arrays for the API, or as an instance for `--write-network`."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cspsolver.filtered import Preprocessed
from cspsolver.model.domain import Domain
from cspsolver.model.generic import Extension, Intension, Table
from cspsolver.model.instance import Instance
from cspsolver.result import Result
from cspsolver.stages.building import Built
from cspsolver.xcsp.reduction import with_domains


def _relation(built: Built, x: int, y: int, arc: int) -> NDArray[np.bool_]:
    net = built.builder.net
    return net.arcs.allowed(x, arc)[np.ix_(net.d.present(x), net.d.present(y))]


def preprocessed(built: Built | None, result: Result) -> Preprocessed:
    """`built` is None if a limit came before there was a network."""
    if built is None or built.builder.net.wiped_out:
        return Preprocessed(result, {}, {}, {})
    b, variables = built.builder, built.instance.variables
    return Preprocessed(
        result,
        {x.name: built.domain_left(x).values.copy() for x in variables if not b.holds_bounds_of(x)},
        {x.name: b.d.bounds(x.index) for x in variables},
        {
            (variables[x].name, variables[y].name): _relation(built, x, y, arc)
            for x, y, arc in b.net.arcs.pairs()
            if y < b.declared
        },
        built.instance.symbols,
    )


def filtered_instance(built: Built, tick: Callable[[], None]) -> Instance:
    """The constraints that were posted, on the remaining domains, and a table for each relation that was learned."""
    source, b = built.posted, built.builder
    if b.net.wiped_out:
        return replace(source, constraints=[Intension(0)])
    domains = [built.domain_left(x) for x in source.variables]
    return with_domains(
        replace(source, constraints=[*source.constraints, *tightened_tables(built, domains, tick)]), domains
    )


def tightened_tables(built: Built, domains: list[Domain], tick: Callable[[], None]) -> list[Extension]:
    """The relations between declared variables that preprocessing tightened or added, on the remaining `domains`."""
    source, b = built.posted, built.builder
    constraints = []
    for x, y, arc in b.net.arcs.pairs(tightened_only=True):
        tick()
        allowed = _relation(built, x, y, arc)
        if y < b.declared and not allowed.all():
            positive = bool(2 * allowed.sum() <= allowed.size)  # List supports or conflicts, whichever are fewer.
            rows, columns = np.nonzero(allowed == positive)
            tuples = np.column_stack([domains[x].values[rows], domains[y].values[columns]])
            constraints.append(Extension((source.variables[x], source.variables[y]), Table(tuples, positive)))
    return constraints
