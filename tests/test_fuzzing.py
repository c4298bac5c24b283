import pytest

from tests.support.fuzzing import reader_round, solver_round


@pytest.mark.parametrize("block", range(4))
def test_random_instances_and_options_agree_with_brute_force(block):
    for seed in range(100 * block, 100 * block + 100):
        solver_round(seed)


@pytest.mark.parametrize("block", range(2))
def test_damaged_files_are_solved_or_refused(block):
    for seed in range(400 * block, 400 * block + 400):
        reader_round(seed)
