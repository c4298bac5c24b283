"""Batches of singleton checks, against the plain algorithm, on networks that take it several passes."""

from random import Random

import numpy as np
import pytest

import cspsolver
from cspsolver.generate.model_b import model_b
from cspsolver.network import stars
from tests.learning.auditor import SEEDS
from tests.support.naive import random_network, state_of
from tests.support.tuning import tune

SETTINGS = [
    {},
    {"SMALLEST_BATCH": 1, "MOST_SHRUNK_ROWS": 1.0},
    {"SMALLEST_BATCH": 2, "MOST_SHRUNK_ROWS": 0.0},
    {"LARGEST_BATCH": 2**15},  # This has room for some batches, and not for others.
]


def near_the_transition(seed, pre):
    """Networks on both sides of the least tightness at which the consistency refutes one."""
    random = Random(seed)
    n, d = random.choice([(14, 6), (10, 12), (9, 20), (6, 64), (6, 70), (5, 130)])
    density = random.choice((0.4, 0.7, 1.0))
    low, high = 0.0, 1.0
    for step in range(9):
        instance = model_b(n, d, 2, density, (low + high) / 2, seed)
        is_refuted = cspsolver.solve(instance, pre=pre, pre_only=True).status == "UNSATISFIABLE"
        low, high = (low, (low + high) / 2) if is_refuted else ((low + high) / 2, high)
        if step in (3, 6, 8):
            yield instance


def outcome(instance, pre, settings, **options):
    with pytest.MonkeyPatch.context() as patch:
        tune(patch, **settings)
        result = cspsolver.solve(instance, pre=pre, heur="dom/wdeg", node_limit=300, **options)
    return result.status, result.del_v, result.del_t, result.new_constraints, result.nodes, result.solution


@pytest.mark.parametrize("pre", ["SAC1", "sCDC1", "sDC1"])
@pytest.mark.portable
@pytest.mark.slow
def test_counters_and_search_are_those_of_plain_checks(pre, monkeypatch):
    removed = np.zeros(2, int)
    for seed in range(6 * SEEDS):
        monkeypatch.setattr(stars, "PACKED_BYTES", 0 if seed % 6 == 5 else 2**26)
        for instance in near_the_transition(seed, pre):
            plain = outcome(instance, pre, {"LARGEST_BATCH": 0})
            for settings in SETTINGS:
                assert outcome(instance, pre, settings) == plain, (seed, settings)
            removed += plain[1:3]
    assert removed[0] and (removed[1] or pre == "SAC1")


@pytest.mark.parametrize("pre", ["SAC1", "sCDC1", "sDC1", "sC2SAC", "s2SAC"])
@pytest.mark.unsanitized
@pytest.mark.slow
def test_the_closure_is_that_of_the_definition_in_batches_of_any_size(pre, monkeypatch):
    tune(monkeypatch, SMALLEST_BATCH=1)
    for seed in range(12):
        found = state_of(cspsolver.preprocess(random_network(seed, True).instance(), pre=pre))
        assert found == random_network(seed, True).closure(pre), seed


@pytest.mark.parametrize("pre", ["sC2SAC", "s2SAC"])
def test_deeper_checks_are_not_answered_from_a_batch(pre):
    instance = model_b(10, 6, 2, 0.8, 0.28, 1)
    plain = outcome(instance, pre, {"LARGEST_BATCH": 0})
    assert outcome(instance, pre, {}) == plain != outcome(instance, "sCDC1" if pre == "sC2SAC" else "sDC1", {})


@pytest.mark.parametrize("pre", ["sCDC1", "sDC1"])
@pytest.mark.slow
def test_several_jobs_share_out_batches(pre):
    for seed in range(2 * SEEDS):
        for instance in near_the_transition(seed, pre):
            plain = outcome(instance, pre, {"LARGEST_BATCH": 0}, pre_only=True)
            assert outcome(instance, pre, SETTINGS[1], pre_only=True, jobs=2 + seed % 2) == plain, seed
