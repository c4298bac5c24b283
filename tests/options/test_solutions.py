"""`solutions`, against brute force."""

import pytest

import cspsolver
from tests.support.option_cases import QUEENS


@pytest.mark.parametrize("learn", [False, True])
def test_solutions_stops_at_its_number(learn):
    for most, expected in (1, (1, "solutions", False)), (92, (92, "solutions", False)), (93, (92, None, True)):
        result = cspsolver.solve(QUEENS, solutions=most, learn=learn)
        assert (result.solutions, result.limit, result.complete) == expected
    assert (
        list(cspsolver.solutions(QUEENS, solutions=5, learn=learn))
        == list(cspsolver.solutions(QUEENS, learn=learn))[:5]
    )
