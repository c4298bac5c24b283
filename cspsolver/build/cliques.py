"""Finding allDifferent constraints hidden in binary ones, so that matching can filter them."""

import numpy as np

from cspsolver.build.builder import Builder
from cspsolver.build.comparison import post_matching
from cspsolver.model.domain import Domain
from cspsolver.network.matrix import Matrix

SMALLEST = 4
MOST_STEPS = 200_000


def _forbids_equal_values(matrix: Matrix, one: Domain, other: Domain) -> bool:
    _, a, c = np.intersect1d(one.values, other.values, assume_unique=True, return_indices=True)
    return not (matrix.forward[a, c >> 6] >> (c & 63).astype(np.uint64) & np.uint64(1)).any()


def _difference_graph(b: Builder) -> dict[int, set[int]]:
    neighbours: dict[int, set[int]] = {}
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
    uncovered = {x: set(ys) for x, ys in neighbours.items()}
    posted = steps = 0
    for x in sorted(neighbours, key=lambda x: -len(neighbours[x])):
        while uncovered[x] and steps < MOST_STEPS:
            b.tick()
            clique = [x, min(uncovered[x])]
            candidates = neighbours[x] & neighbours[clique[1]]
            while candidates:
                steps += len(candidates) * (1 + len(candidates) // 16)
                best = max(sorted(candidates), key=lambda y: len(neighbours[y] & candidates))
                clique.append(best)
                candidates = candidates & neighbours[best]
                if len(candidates) > 64 and all(
                    len(neighbours[y] & candidates) == len(candidates) - 1 for y in candidates
                ):
                    clique += sorted(candidates)
                    break
            for y in clique:
                uncovered[y].difference_update(clique)
            steps += len(clique)
            if len(clique) >= SMALLEST and _is_tight(b, clique):
                post_matching(b, [b.variables[y] for y in clique], [0] * len(clique))
                posted += 1
    return posted


def _is_tight(b: Builder, clique: list[int]) -> bool:
    values = np.concatenate([b.variables[x].domain.values[b.d.present(x)] for x in clique])
    return len(np.unique(values)) <= len(clique) + 1 + len(clique) // 8
