"""Local search with no objective, alone and as a method of `auto`."""

from random import Random

import pytest

import cspsolver
from cspsolver.local import tuning
from cspsolver.local.solver import LocalSolver
from cspsolver.local.translating.pools import pool_of
from cspsolver.model.comparison import AllDifferent
from cspsolver.model.constraint import Condition
from cspsolver.model.counting import Cardinality, Sum
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call
from cspsolver.model.generic import Intension
from tests.support.random_models import Maker, solutions
from tests.support.tuning import tune
from tests.support.walking import best_found, local_solver, never

NO_LIMIT = 1e12


def test_a_pool_starts_with_its_constraint_met_whenever_that_can_be():
    for seed in range(100):
        maker = Maker(seed)
        x = tuple(maker.variables)
        counted = Cardinality(x, (0, 1, 2), tuple(Condition("eq", count) for count in (2, 1, 1)))
        for constraint in AllDifferent(x), counted:
            pool = pool_of(constraint, lambda x: x.domain, Random(seed), lambda: None)
            expected = solutions(maker.instance([constraint]))
            assert tuple(pool.held[member] for member in x) in expected if expected else pool is None


def magic_square(n):
    maker = Maker(0, n=n * n, domain=Domain.between(1, n * n))
    x = tuple(maker.variables)
    lines = [x[i * n : i * n + n] for i in range(n)] + [x[i::n] for i in range(n)] + [x[:: n + 1]]
    return maker.instance([AllDifferent(x), *[Sum(line, (1,) * n, Condition("eq", (n**3 + n) // 2)) for line in lines]])


@pytest.mark.parametrize("style", tuning.WALK_STYLES)
def test_each_style_solves_a_magic_square(style, monkeypatch):
    tune(monkeypatch, WALK_STYLES=[style], SHORTEST_STRETCH=NO_LIMIT)
    assert best_found(local_solver(magic_square(6)), 100_000_000) is not None


def test_building_goes_on_over_several_turns():
    instance, turns = magic_square(6), 0
    solver = local_solver(instance)
    while not solver.ready:
        solver.run(1, never)
        turns += 1
    assert turns > len(instance.constraints)
    assert best_found(solver, 100_000_000) is not None


@pytest.fixture
def eager(monkeypatch):
    tune(monkeypatch, LOCAL_SEARCH_DELAY=0, FIRST_LOCAL_SHARE=1000, FIRST_TURN=1000, FIRST_TURN_PER_VARIABLE=1)


def test_auto_reports_a_solution_of_local_search(eager):
    first, again = (cspsolver.solve(magic_square(12)) for _ in range(2))
    assert first.status == "SATISFIABLE" and any("local search" in note for note in first.notes)
    assert first.solution == again.solution


def test_the_other_methods_search_as_they_would_without_it(eager, monkeypatch):
    maker = Maker(0, n=8, domain=Domain.between(0, 13))
    x = maker.variables
    apart = [Intension(Call("gt", Call("dist", a, b), 1)) for i, a in enumerate(x) for b in x[:i]]
    searches = []
    run = LocalSolver.run
    monkeypatch.setattr(LocalSolver, "run", lambda *args: searches.append(args) or run(*args))
    beside = cspsolver.solve(maker.instance(apart), symmetry=False)
    tune(monkeypatch, LOCAL_SEARCH_DELAY=NO_LIMIT)
    alone = cspsolver.solve(maker.instance(apart), symmetry=False)
    assert searches and beside.status == alone.status == "UNSATISFIABLE"
    assert beside.nodes == alone.nodes
