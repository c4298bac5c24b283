from dataclasses import replace

import pytest

import cspsolver
from tests.support.fuzzing import reader_round, solver_round
from tests.support.hard_fuzzing import Case, check, hard_round
from tests.support.hard_models import FAMILIES, gates, hard_instance


@pytest.mark.parametrize("block", range(4))
@pytest.mark.slow
def test_random_instances_and_options_agree_with_brute_force(block):
    for seed in range(100 * block, 100 * block + 100):
        solver_round(seed)


@pytest.mark.parametrize("block", range(2))
@pytest.mark.unsanitized
@pytest.mark.slow
def test_hard_instances_and_random_options_agree_with_plain_mac(block):
    for seed in range(15 * block, 15 * block + 15):
        hard_round(seed)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.unsanitized
@pytest.mark.slow
def test_each_family_gives_learning_conflicts_to_learn_from(family):
    cases = [Case("", hard_instance(family, seed), {"learn": True}, "usual", {}, False) for seed in range(4)]
    assert sum(check(case).conflicts for case in cases) >= 20


def test_a_solver_that_loses_solutions_is_caught(monkeypatch):
    solve = cspsolver.solve

    def faulty(instance, **options):
        result = solve(instance, **options)
        return replace(result, status="UNSATISFIABLE", solution=None) if options["learn"] else result

    monkeypatch.setattr(cspsolver, "solve", faulty)
    with pytest.raises(AssertionError, match="refuted"):
        for seed in range(10):
            check(Case("", hard_instance(gates, seed), {"learn": True}, "usual", {}, False))


@pytest.mark.parametrize("block", range(2))
@pytest.mark.slow
def test_damaged_files_are_solved_or_refused(block):
    for seed in range(400 * block, 400 * block + 400):
        reader_round(seed)
