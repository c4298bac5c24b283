"""Finding allDifferent constraints hidden in binary ones, so that matching can filter them."""

import numpy as np

from cspsolver.build import tuning
from cspsolver.build.base.builder import Builder
from cspsolver.build.expressions.different import post_matching
from cspsolver.build.expressions.relations import WORD_BITS
from cspsolver.model.domain import Domain
from cspsolver.network.matrix import Matrix

LOOKUPS_PER_STEP = 16  # Looking up so many variables in a set counts as one step of the search.
MANY_CANDIDATES = 64  # With more, it pays to test whether they already form a clique.

Graph = dict[int, set[int]]  # the neighbours of each variable


def _forbids_equal_values(matrix: Matrix, one: Domain, other: Domain) -> bool:
    _, rows, columns = np.intersect1d(one.values, other.values, assume_unique=True, return_indices=True)
    words, bits = np.divmod(columns, WORD_BITS)
    return not (matrix.forward[rows, words] >> bits.astype(np.uint64) & np.uint64(1)).any()


def _difference_graph(b: Builder) -> Graph:
    """Two unfixed variables are neighbours if their matrix forbids them to be equal."""
    neighbours: Graph = {}
    known: dict[tuple[Matrix, Domain, Domain], bool] = {}
    for (x, y), (matrix, flipped) in b.matrices.items():
        key = matrix, b.variables[y if flipped else x].domain, b.variables[x if flipped else y].domain
        if key not in known:
            b.tick()
            known[key] = _forbids_equal_values(*key)
        if known[key] and b.d.cardinality(x) > 1 and b.d.cardinality(y) > 1:
            neighbours.setdefault(x, set()).add(y)
            neighbours.setdefault(y, set()).add(x)
    return neighbours


def post_hidden_cliques(b: Builder) -> int:
    """Cover the differences with greedy cliques, and post those with few values to spare. Returns how many."""
    neighbours = _difference_graph(b)
    uncovered = {x: set(ys) for x, ys in b.ticking(neighbours.items())}
    posted = steps = 0
    for x in sorted(neighbours, key=lambda x: -len(neighbours[x])):
        while uncovered[x] and steps < tuning.CLIQUE_STEPS:
            b.tick()
            clique = [x, min(uncovered[x])]
            steps += _grow(b, neighbours, clique)
            for y in clique:
                uncovered[y].difference_update(clique)
            steps += len(clique)
            if len(clique) >= tuning.SMALLEST_CLIQUE and _is_tight(b, clique):
                post_matching(b, [b.variables[y] for y in clique], [0] * len(clique))
                posted += 1
    return posted


def _grow(b: Builder, neighbours: Graph, clique: list[int]) -> int:
    """Extend two neighbours to a maximal clique, each time by the candidate that keeps the most. Returns the steps."""
    candidates = neighbours[clique[0]] & neighbours[clique[1]]

    def degree(y: int) -> int:
        if len(candidates) > MANY_CANDIDATES:
            b.tick()
        return len(neighbours[y] & candidates)

    steps = 0
    while candidates:
        steps += len(candidates) * (1 + len(candidates) // LOOKUPS_PER_STEP)
        best = max(sorted(candidates), key=degree)
        clique.append(best)
        candidates = candidates & neighbours[best]
        if len(candidates) > MANY_CANDIDATES and all(degree(y) == len(candidates) - 1 for y in candidates):
            clique += sorted(candidates)
            break
    return steps


def _is_tight(b: Builder, clique: list[int]) -> bool:
    """Whether the variables have few more values, all together, than they need."""
    values = np.concatenate([b.variables[x].domain.values[b.d.present(x)] for x in clique])
    return len(np.unique(values)) <= len(clique) + 1 + len(clique) // tuning.VARIABLES_PER_SPARE_VALUE
