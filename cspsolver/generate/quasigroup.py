"""Quasigroups with holes: a random Latin square with some cells erased, so always satisfiable."""

from itertools import product

import numpy as np
from numpy.random import RandomState

from cspsolver.generate.draft import Draft, pairs, require, require_size
from cspsolver.generate.sampling import sample, seeded
from cspsolver.model.domain import Domain, Ints
from cspsolver.model.instance import Instance


def quasigroup_with_holes(order: int, holes: int, balanced: bool = False, seed: int = 0) -> Instance:
    """If `balanced`, the numbers of holes in any two rows, or columns, differ by one at most."""
    require("the order", order, 1)
    require_size(2 * order * pairs(order))
    require("the number of holes", holes, 0, order * order)
    random, draft = seeded(seed), Draft()
    domains = [Domain.of([value]) for value in latin_square(random, order).ravel().tolist()]
    if balanced:  # each symbol of a second square has one cell in every row and column
        erased = np.lexsort((random.permutation(order * order), latin_square(random, order).ravel()))[:holes]
    else:
        erased = sample(random, order * order, holes)
    for cell in erased.tolist():
        domains[cell] = Domain.between(0, order - 1)
    x = draft.array("x", (order, order), domains)
    draft.different(*[x[i * order : (i + 1) * order] for i in range(order)], *[x[j::order] for j in range(order)])
    return draft.instance(f"{'b' if balanced else ''}qwh-{order}-{holes}-{seed}")


def latin_square(random: RandomState, n: int) -> Ints:
    """A nearly uniform draw, by the Markov chain of Jacobson and Matthews.

    The square is a 0/1 cube whose lines all add up to 1. A move adds 1 and -1 in turn around the corners of a box,
    which may leave one -1; the next move then starts there.
    """
    square = (np.add.outer(random.permutation(n), random.permutation(n))) % n
    cube = (square[:, :, None] == np.arange(n)).astype(np.int8)
    improper = None
    squares = 0  # counting only the proper ones keeps the draw unbiased; about one move in n gives one
    while n > 1 and squares < n * n + 10:
        r, c, s = improper or random.randint(n, size=3).tolist()
        if cube[r, c, s] == 1:
            squares += 1
            continue
        lines = [(line == 1).nonzero()[0] for line in (cube[:, c, s], cube[r, :, s], cube[r, c, :])]
        r2, c2, s2 = (int(ones[random.randint(len(ones))]) for ones in lines)
        for (i, a), (j, b), (k, sign) in product(((r, 1), (r2, -1)), ((c, 1), (c2, -1)), ((s, 1), (s2, -1))):
            cube[i, j, k] += a * b * sign
        improper = (r2, c2, s2) if cube[r2, c2, s2] < 0 else None
        squares += improper is None
    return cube.argmax(axis=2)
