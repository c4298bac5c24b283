"""`all_optimal`, against brute force."""

import pytest

import cspsolver
from cspsolver.xcsp.reader import parse
from tests.support import random_models
from tests.support.commands import pigeons
from tests.support.engine import best_cost
from tests.support.option_cases import SEEDS, cost_of, random_case


def test_all_optimal_lists_the_solutions_of_the_best_cost():
    counts = set()
    for seed in range(SEEDS):
        _, instance, options = random_case(seed)
        best = best_cost(instance)
        optimal = [v for v in random_models.solutions(instance) if best is not None and cost_of(instance, v) == best]
        expected = sorted({tuple(values[x.index] for x in instance.used) for values in optimal})
        found = cspsolver.solutions(instance, all_optimal=True, **options)
        assert sorted(tuple(solution[x.name] for x in instance.used) for solution in found) == expected, seed
        result = cspsolver.solve(instance, all_optimal=True, **options)
        assert (result.objective, result.solutions, result.complete) == (best, len(expected), True), seed
        assert result.status == ("OPTIMUM FOUND" if expected else "UNSATISFIABLE")
        counts.add(len(expected))
    assert {0, 1} < counts


def test_all_optimal_keeps_the_twins_that_symmetry_breaking_discards():
    pytest.importorskip("igraph")
    instance = parse(pigeons(4, '<minimize type="sum"> x[] </minimize>'))
    assert cspsolver.solve(instance, all_optimal=True, symmetry=True).solutions == 24


def test_all_optimal_at_a_limit():
    instance = parse(pigeons(7, '<minimize type="maximum"> x[] </minimize>'))
    options = {"all_optimal": True, "heur": "lex", "pre": "AC"}
    unproved = cspsolver.solve(instance, node_limit=20, **options)
    assert (unproved.status, unproved.limit, unproved.counted) == ("SATISFIABLE", "node", False)
    enough = cspsolver.solve(instance, heur="lex", pre="AC").nodes + 100
    cut = cspsolver.solve(instance, node_limit=enough, **options)
    assert (cut.status, cut.limit, cut.complete, cut.nodes) == ("OPTIMUM FOUND", "node", False, enough)
    assert 0 < cut.solutions < 5040 and cut.meets(count=5040) is None
    with pytest.raises(cspsolver.LimitReached):
        list(cspsolver.solutions(instance, node_limit=enough, **options))
    assert len(list(cspsolver.solutions(instance, solutions=3, **options))) == 3
