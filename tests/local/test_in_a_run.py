"""Local search in a whole run: its head start, its trade with tree search, and the limits."""

from itertools import count

import pytest

import cspsolver
from cspsolver.errors import UnsupportedError
from cspsolver.local.solver import LocalSolver
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call
from cspsolver.model.generic import Intension
from cspsolver.model.instance import Objective
from cspsolver.options import Options
from cspsolver.run import pipeline
from cspsolver.run.pipeline import Run
from tests.support.random_models import KINDS, Maker, solutions
from tests.support.tuning import tune
from tests.support.walking import best_found, local_solver, never, short_stretches


@pytest.fixture
def head_start(monkeypatch):
    short_stretches(monkeypatch)
    tune(monkeypatch, HEAD_START_FROM=0, SATISFYING_HEAD_START_FROM=0, PATIENCE_ALONE=100_000)


@pytest.fixture
def eager(monkeypatch):
    short_stretches(monkeypatch)
    tune(monkeypatch, OPTIMISING_LOCAL_DELAY=0, FIRST_TURN=50, FIRST_TURN_PER_VARIABLE=1, LOCAL_TRIAL_WORK=10**6)
    tune(monkeypatch, SEEKING_LOCAL_SHARE=300, TRAILING_LOCAL_SHARE=300, LEADING_LOCAL_SHARE=30)


def cover(n, seed=0, minimize=True, optimises=True):
    maker = Maker(seed, n=n, domain=Domain.between(0, 1))
    x, random = tuple(maker.variables), maker.random
    edges = [Intension(Call("ge", Call("add", *random.sample(x, 2)), 1)) for _ in range(3 * n)]
    weights = tuple(random.randint(1, 99) * (1 if minimize else -1) for _ in x)
    return maker.instance(edges, Objective(minimize, "sum", x, weights) if optimises else None)


def methods_of(instance, **options):
    """The result, and who found each better cost."""
    run, methods = Run(instance, Options(**options)), {}
    run.on_step = lambda step, conflicts, method: methods.setdefault(step.cost, method)
    result = run.execute()
    methods.pop(None, None)
    return result, list(methods.values())


@pytest.mark.parametrize("minimize", [True, False])
@pytest.mark.parametrize("way", ["head_start", "eager"])
def test_the_optimum_is_still_proved(way, minimize, request):
    request.getfixturevalue(way)
    found = 0
    for seed in range(4):
        instance = cover(30, seed, minimize)
        result, methods = methods_of(instance)
        plain, plain_methods = methods_of(instance, pre="AC", heur="dom/wdeg")
        assert (result.status, result.objective) == ("OPTIMUM FOUND", plain.objective)
        assert "local-search" not in plain_methods
        found += "local-search" in methods
    assert found


@pytest.mark.parametrize("kind", KINDS)
def test_answers_after_a_head_start_are_those_of_brute_force(kind, head_start):
    for seed in range(4):
        maker = Maker(seed)
        instance = maker.instance([maker.constraint(kind)], maker.objective() if seed else None)
        expected, result = solutions(instance), cspsolver.solve(instance)
        assert (result.status == "UNSATISFIABLE") == (not expected)
        if expected and seed:
            best = min if instance.objective.minimize else max
            assert (result.status, result.objective) == ("OPTIMUM FOUND", best(map(instance.objective.value, expected)))


def test_a_model_that_the_head_start_solves_needs_no_network(head_start):
    run = Run(cover(50, optimises=False), Options())
    assert run.execute().status == "SATISFIABLE" and not run.prepared and run.result.limit is None
    run = Run(cover(50, optimises=False), Options())
    run.needs_network = True
    assert run.execute().status == "SATISFIABLE" and run.prepared


@pytest.mark.parametrize("options", [{"pre": "AC"}, {"heur": "dom"}, {"count": True}, {"node_limit": 5}])
def test_only_auto_has_a_head_start(head_start, options):
    run = Run(cover(10, optimises=False), Options(**options))
    run.execute()
    assert run.prepared and not run.head_start.has_solved


@pytest.mark.parametrize("error", [MemoryError(), UnsupportedError("too large")])
def test_a_solution_outlasts_a_network_that_cannot_be_built(head_start, monkeypatch, error):
    def refuse(*arguments):
        raise error

    monkeypatch.setattr(pipeline, "build", refuse)
    result = cspsolver.solve(cover(50))
    assert (result.status, result.limit, result.bound) == ("SATISFIABLE", "memory", None)
    assert any(note.startswith("no network") for note in result.notes)


def test_it_goes_on_from_a_better_solution_that_it_is_offered(monkeypatch):
    short_stretches(monkeypatch)
    instance = cover(300)
    other, solver = local_solver(instance, 1), local_solver(instance)
    values = best_found(other, 10_000_000)
    best_found(solver, 5)
    assert solver.cost() > other.cost()
    solver.offer(other.cost(), values)
    best_found(solver, 20_000)
    assert solver.stretches.state.best_cost <= other.cost()


def test_a_limit_stops_it_wherever_it_is():
    instance = cover(2000)
    for polls in 0, 10, 5000, 20_000:
        solver, clock = local_solver(instance), count()
        for _ in range(2):  # The first turn may end at a first solution.
            values = solver.run(1e15, lambda: next(clock) >= polls or solver.work > 3e7)  # noqa: B023
            assert values is None or instance.first_violated(values) is None
        assert not solver.suitable and next(clock) <= polls + 1 and solver.work < 3.1e7


def test_it_gives_up_where_memory_is_short():
    maker = Maker(0, n=100_000, domain=Domain.between(0, 1))
    solver = LocalSolver(maker.instance([]), 0, lambda: 2**20)
    assert solver.run(1e15, never) is None and not solver.suitable and not solver.ready
