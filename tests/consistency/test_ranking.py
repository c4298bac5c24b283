"""Figure 13 of the paper: which consistency is stronger than which."""

from functools import cache
from itertools import combinations, product
from random import Random

import pytest

import cspsolver
from tests.support.naive import Naive, random_network, state_of

STRICTLY_STRONGER = [
    *[("s2SAC", weaker) for weaker in ("sDC1", "s3C")],
    *[("sDC1", weaker) for weaker in ("sPC8", "sCDC1", "BiSAC")],
    ("s2SAC", "sC2SAC"),
    ("s3C", "sPC8"),
    ("s3C", "sC3C"),
    ("sPC8", "sPPC"),
    ("sC2SAC", "sC3C"),
    ("sCDC1", "sPPC"),
    ("sCDC1", "SAC1"),
    ("sPPC", "sCPC8"),
    ("sC3C", "sCPC8"),
    ("sCPC8", "MaxRPC"),
    ("BiSAC", "SAC1"),
    ("SAC1", "MaxRPC"),
    ("MaxRPC", "AC"),
]
# On other networks sCDC1 enforces SAC as well, which sC2SAC does not.
ON_BINARY_NETWORKS = [("sC2SAC", "sCDC1"), ("sPPC", "sC3C"), ("sPC8", "sCDC1"), ("sPC8", "BiSAC")]


def sparse_network(seed):
    """Permutations and near-permutations on few edges: long cycles, where the weaker ones are blind."""
    random = Random(seed)
    n, d = random.randint(4, 7), random.choice((2, 3, 3))
    scopes = [pair for pair in combinations(range(n), 2) if random.random() < 0.55]

    def relation():
        matched, keep = random.sample(range(d), d), random.choice((0.3, 0.6, 0.8))
        return [(a, b) for a, b in product(range(d), repeat=2) if b == matched[a] or random.random() < keep]

    return Naive([range(d)] * n, [(scope, relation()) for scope in scopes])


@cache
def closure(pre, seed):
    """Seeds that are not multiples of three give binary networks."""
    network = sparse_network(seed) if seed % 3 == 1 else random_network(seed, binary=seed % 3 == 2)
    return state_of(cspsolver.preprocess(network.instance(), pre=pre)) or set()


@pytest.mark.parametrize(("stronger", "weaker"), STRICTLY_STRONGER + ON_BINARY_NETWORKS)
@pytest.mark.slow
def test_stronger_everywhere_and_strictly_somewhere(stronger, weaker):
    witnesses = 0
    for seed in range(3000):
        if seed % 3 or (stronger, weaker) in STRICTLY_STRONGER:
            assert closure(stronger, seed) <= closure(weaker, seed), seed
            witnesses += closure(stronger, seed) < closure(weaker, seed)
        if witnesses and seed >= 90:
            break
    assert witnesses


@pytest.mark.parametrize("same", [("sPC8", "s3C", "sDC1"), ("sC3C", "sCPC8"), ("SAC1", "SAC3")])
def test_equivalent_on_binary_networks(same):
    for seed in range(90):
        assert not seed % 3 or all(closure(pre, seed) == closure(same[0], seed) for pre in same), seed
