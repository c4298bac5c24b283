"""Local search against the model: it finds only solutions, and does find those of every form of constraint."""

from random import Random

import pytest

import cspsolver
from cspsolver.local import tuning
from cspsolver.local.pools import pool_of
from cspsolver.local.solver import LocalSolver
from cspsolver.model.comparison import AllDifferent
from cspsolver.model.constraint import Condition
from cspsolver.model.counting import Cardinality, Sum
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call
from cspsolver.model.generic import Intension
from cspsolver.network.domains import Domains
from cspsolver.network.limits import Limits
from tests.support.random_models import COMPOUNDS, KINDS, Maker, solutions
from tests.support.tuning import tune

NO_LIMIT = 1e12


def local_solver(instance, seed=0, wide=False):
    """On the declared domains, so that no propagator hides a fault of the circuit."""
    d = Domains(Limits())
    for x in instance.variables:
        d.add_wide(x.domain.min, x.domain.max) if wide else d.add_values(x.domain.values)
    solver = LocalSolver(instance, d, lambda x: x.domain, seed, lambda: None)
    solver.build(NO_LIMIT)
    return solver


def walked(solver, work=20_000):
    for style in tuning.WALK_STYLES:
        if (values := solver.search(style, work)) is not None:
            return tuple(values)
    return None


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in (*COMPOUNDS, "circuit")])
def test_it_finds_solutions_and_nothing_else(kind):
    satisfiable = solved = 0
    for seed in range(150 if "intension" in kind else 18):
        maker = Maker(seed, wild=(0, 0.2, 0.5)[seed % 3])
        instance = maker.instance([maker.constraint(kind)])
        solver = local_solver(instance, seed, wide=seed % 4 == 3)
        if solver.suitable:
            values, expected = walked(solver), solutions(instance)
            assert values is None or values in expected, seed
            satisfiable += bool(expected)
            solved += values is not None
    assert solved > 0.75 * satisfiable  # It may miss some, as it never divides by zero even in a branch not taken.


def test_pools_and_definitions_that_share_variables():
    kinds = ["allDifferent", "sum", "cardinality", "count", "element", "intension"]
    solved = 0
    for seed in range(400):
        maker = Maker(seed)
        y, *others = maker.random.sample(maker.variables, 3)
        definition = Intension(Call("eq", y, maker.expression(others, 1)))
        instance = maker.instance([definition, *[maker.constraint(maker.pick(*kinds)) for _ in range(2)]])
        solver = local_solver(instance, seed, wide=seed % 4 == 3)
        if solver.suitable and (values := walked(solver, 5_000)) is not None:
            assert all(value in x.domain for x, value in zip(instance.variables, values)), seed
            assert instance.first_violated(values) is None, seed
            solved += 1
    assert solved > 20


def test_a_pool_starts_with_its_constraint_met_whenever_that_can_be():
    for seed in range(100):
        maker = Maker(seed)
        x = tuple(maker.variables)
        counted = Cardinality(x, (0, 1, 2), tuple(Condition("eq", count) for count in (2, 1, 1)))
        for constraint in AllDifferent(x), counted:
            pool = pool_of(constraint, lambda x: x.domain, Random(seed), lambda: None)
            expected = solutions(maker.instance([constraint]))
            assert tuple(pool.held[member] for member in x) in expected if expected else pool is None


def test_arithmetic_that_could_wrap_is_refused():
    maker = Maker(0, domain=Domain.between(0, 2**40))
    x, y, z, _ = maker.variables
    assert not local_solver(maker.instance([Intension(Call("lt", Call("mul", x, y), z))]), wide=True).suitable


def test_a_long_chain_of_definitions_is_refused():
    maker = Maker(0, n=20_000, domain=Domain.between(0, 1))
    chain = [Intension(Call("eq", a, Call("not", b))) for a, b in zip(maker.variables, maker.variables[1:])]
    assert not local_solver(maker.instance(chain)).suitable


def magic_square(n):
    maker = Maker(0, n=n * n, domain=Domain.between(1, n * n))
    x = tuple(maker.variables)
    lines = [x[i * n : i * n + n] for i in range(n)] + [x[i::n] for i in range(n)] + [x[:: n + 1]]
    return maker.instance([AllDifferent(x), *[Sum(line, (1,) * n, Condition("eq", (n**3 + n) // 2)) for line in lines]])


@pytest.mark.parametrize("style", tuning.WALK_STYLES)
def test_each_style_solves_a_magic_square(style):
    instance = magic_square(6)
    assert instance.first_violated(local_solver(instance).search(style, 100_000_000)) is None


def test_building_goes_on_over_several_turns():
    instance, turns = magic_square(6), 0
    d = Domains(Limits())
    for _ in instance.variables:
        d.add_interval(1, 36)
    solver = LocalSolver(instance, d, lambda x: x.domain, 0, lambda: None)
    while not solver.build(1):
        turns += 1
    assert turns > len(instance.constraints)
    assert instance.first_violated(walked(solver, 100_000_000)) is None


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
    search = LocalSolver.search
    monkeypatch.setattr(LocalSolver, "search", lambda *args: searches.append(args) or search(*args))
    beside = cspsolver.solve(maker.instance(apart), symmetry=False)
    tune(monkeypatch, LOCAL_SEARCH_DELAY=NO_LIMIT)
    alone = cspsolver.solve(maker.instance(apart), symmetry=False)
    assert searches and beside.status == alone.status == "UNSATISFIABLE"
    assert beside.nodes == alone.nodes
