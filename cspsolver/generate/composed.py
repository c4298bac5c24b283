"""A loose random network with tight satellites attached, which misleads heuristics that look at degrees."""

from cspsolver.generate.draft import Draft, pairs, require, require_size
from cspsolver.generate.sampling import conflicts, sample, scopes, seeded, share
from cspsolver.model.domain import Domain
from cspsolver.model.generic import Extension
from cspsolver.model.instance import Instance

# The proportions of the public series. A table has 100 tuples, so its conflicts are also its tightness in percent.
VALUES = 10
MAIN_DEGREE, MAIN_CONFLICTS = 16, 15
SATELLITE_VARIABLES, SATELLITE_CONSTRAINTS = 8, 22
LINK_CONFLICTS = 5


def composed(n: int, satellites: int, links: int, tightness: float | None = None, seed: int = 0) -> Instance:
    """`n` main variables, and `links` constraints to each satellite.

    `tightness` is the satellites'; in the public series it is 0.65 for a lone satellite and 0.5 for several.
    """
    require("the number of main variables", n, 1)
    require("the number of satellites", satellites, 0)
    require("the number of links", links, 0, n * SATELLITE_VARIABLES)
    if tightness is None:
        tightness = 0.65 if satellites == 1 else 0.5
    require("the tightness", tightness, 0, 1)
    main = min(n * MAIN_DEGREE // 2, pairs(n))
    require_size(main + satellites * (SATELLITE_CONSTRAINTS + links))
    random, draft = seeded(seed), Draft()
    x = draft.array("x", (n + satellites * SATELLITE_VARIABLES,), Domain.between(0, VALUES - 1))

    def post(i: int, j: int, forbidden: int) -> None:
        draft.constraints.append(Extension((x[i], x[j]), conflicts(random, VALUES, 2, forbidden)))

    for i, j in scopes(random, n, 2, main):
        post(i, j, MAIN_CONFLICTS)
    for first in range(n, len(x), SATELLITE_VARIABLES):
        for i, j in scopes(random, SATELLITE_VARIABLES, 2, SATELLITE_CONSTRAINTS):
            post(first + i, first + j, share(tightness, VALUES**2))
        for link in sample(random, n * SATELLITE_VARIABLES, links).tolist():
            post(link // SATELLITE_VARIABLES, first + link % SATELLITE_VARIABLES, LINK_CONFLICTS)
    return draft.instance(f"composed-{n}-{satellites}-{links}-{seed}")
