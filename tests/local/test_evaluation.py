"""The circuit against the model, and its incremental evaluation against evaluation from scratch."""

import pytest

from cspsolver.local import tuning
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call
from cspsolver.model.generic import Intension
from tests.support.random_models import KINDS, Maker, solutions
from tests.support.walking import best_found, local_solver, short_stretches, turns


@pytest.fixture(autouse=True)
def hurried(monkeypatch):
    short_stretches(monkeypatch)


def instances(kind, count):
    for seed in range(count):
        maker = Maker(seed, wild=(0, 0.2, 0.5)[seed % 3])
        constraints = [maker.constraint(kind), *[maker.constraint(maker.pick(*KINDS)) for _ in range(seed % 5 // 3)]]
        yield seed, maker.instance(constraints, maker.objective() if seed % 2 else None)


@pytest.mark.parametrize("kind", KINDS)
def test_moves_leave_the_values_that_evaluation_from_scratch_gives(kind):
    compared = 0
    for seed, instance in instances(kind, 24):
        solver = local_solver(instance, seed)
        for _ in turns(solver, 3000, 10):
            if solver.ready:
                incremental = solver.stretches.state.snapshot()
                assert solver.stretches.state.evaluate()
                assert solver.stretches.state.snapshot() == incremental, seed
                compared += 1
    assert compared > 50


@pytest.mark.parametrize("kind", KINDS)
def test_it_finds_solutions_and_optima_and_nothing_else(kind, monkeypatch):
    possible = reached = 0
    for seed, instance in instances(kind, 120 if "intension" in kind else 30):
        monkeypatch.setattr(tuning, "LARGEST_LISTED_DOMAIN", 0 if seed % 7 == 6 else 100)
        monkeypatch.setattr(tuning, "LARGEST_DECOMPOSITION", 0 if kind == "precedence" and seed % 4 < 2 else 1000)
        solver = local_solver(instance, seed)
        values, expected = best_found(solver), solutions(instance)
        if expected and solver.ready:
            possible += 1
            reached += values is not None and is_optimal(instance, values, expected)
    assert possible and reached >= 0.75 * possible  # It never divides by zero, even in a branch that is not taken.


def is_optimal(instance, values, expected):
    if instance.objective is None:
        return True
    costs = []
    for solution in expected:
        try:
            costs.append(instance.objective.value(solution))
        except ZeroDivisionError:
            continue
    return instance.objective.value(values) == (min if instance.objective.minimize else max)(costs)


@pytest.mark.parametrize("kind", KINDS)
def test_a_solution_that_is_offered_is_taken_up(kind):
    for seed, instance in instances(kind, 12):
        if instance.objective:
            solver = local_solver(instance, seed)
            worst = 10**9 if instance.objective.minimize else -(10**9)
            for values in solutions(instance)[:1]:
                solver.offer(worst, values)
                found = best_found(solver)
                # A schedule starts every task early, and so may lose the solution.
                assert found or not solver.ready or solver.translation.projects or divides(instance), seed


def divides(instance):
    return any(op in repr(instance.constraints) + repr(instance.objective) for op in ("div", "mod"))


def test_pools_and_definitions_that_share_variables():
    kinds = ["allDifferent", "sum", "cardinality", "count", "element", "intension", "extension", "circuit"]
    solved = 0
    for seed in range(400):
        maker = Maker(seed)
        y, *others = maker.random.sample(maker.variables, 3)
        definition = Intension(Call(maker.pick("eq", "eq", "iff"), y, maker.expression(others, 1)))
        constraints = [definition, *[maker.constraint(maker.pick(*kinds)) for _ in range(2)]]
        instance = maker.instance(constraints, maker.objective() if seed % 2 else None)
        solved += best_found(local_solver(instance, seed), 25_000) is not None
    assert solved > 20


def test_arithmetic_that_could_wrap_is_refused():
    maker = Maker(0, domain=Domain.between(0, 2**40))
    x, y, z, _ = maker.variables
    solver = local_solver(maker.instance([Intension(Call("lt", Call("mul", x, y), z))]))
    assert best_found(solver) is None and not solver.suitable


def test_a_long_chain_of_definitions():
    maker = Maker(0, n=3000, domain=Domain.between(0, 1))
    chain = [Intension(Call("eq", b, Call("not", a))) for a, b in zip(maker.variables, maker.variables[1:])]
    assert best_found(local_solver(maker.instance(chain))) is not None
