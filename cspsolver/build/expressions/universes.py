"""Numbering the values of several variables in common, for the propagators that compare their domains.

The number of a value is called its place. Each variable may be shifted by an offset first.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cspsolver.build import tuning
from cspsolver.build.base.builder import Builder, Cache, indexes
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Var
from cspsolver.propagators.universe import Universe

_PLACES: Cache[tuple[Domain, int, Domain], NDArray[np.int32]] = Cache()  # by domain, offset and common values


def common_values(b: Builder, variables: Sequence[Var], offsets: Sequence[int]) -> Domain | None:
    """All the values of the shifted variables, unless they are too many to number."""
    ranges: set[tuple[int, int]] = set()
    for domain, offset in {(x.domain, offset) for x, offset in zip(variables, offsets)}:
        b.tick()
        if b.wide(domain) or domain.size > tuning.LARGEST_UNIVERSE:
            return None
        ranges.update([(low + offset, high + offset) for low, high in domain.intervals])
    values = Domain(ranges)
    return values if values.size <= tuning.LARGEST_UNIVERSE else None


def universe_of(b: Builder, variables: Sequence[Var], offsets: Sequence[int], values: Domain) -> Universe:
    """`values` has every value of the shifted variables."""
    known, all_places = b.cache(_PLACES), np.arange(values.size, dtype=np.int32)
    places = []
    for x, offset in zip(b.polled(variables), offsets):
        key = x.domain, offset, values
        if key not in known:
            b.tick()
            if len(x.domain.intervals) == 1:  # Its places are consecutive, so a view will do.
                first = int(np.searchsorted(values.values, x.domain.min + offset))
                known[key] = all_places[first : first + x.domain.size]
            else:
                known[key] = np.searchsorted(values.values, x.domain.values + offset).astype(np.int32)
        places.append(known[key])
    return Universe(b.d, indexes(variables), places, values.size)


def places_of(values: Domain, members: Sequence[int]) -> list[int]:
    """The places of those members that are among the values."""
    return np.searchsorted(values.values, [member for member in members if member in values]).tolist()
