"""Cores and probes, each left alone with the search, against brute force."""

import itertools
from dataclasses import replace
from functools import cache
from random import Random

import pytest

import cspsolver
from cspsolver.model.constraint import Condition
from cspsolver.model.counting import Sum
from cspsolver.model.domain import MAX_VALUE, Domain
from cspsolver.model.expression import Call
from cspsolver.model.instance import Objective
from cspsolver.model.packing import BinPacking
from cspsolver.network.literal import Literal
from cspsolver.options import Options
from cspsolver.search.loops.mac import EXHAUSTED, NO_CUTOFF, SOLUTION
from cspsolver.search.methods.bound_probes import Probes
from cspsolver.search.methods.cores import Cores
from cspsolver.search.methods.driver import Driver
from cspsolver.search.methods.learner import Learner
from cspsolver.search.methods.method import Progress
from cspsolver.search.search import Search
from scripts.common.witness import find_witness, learn_with_witness
from tests.support.engine import best_cost, prepared, take_path
from tests.support.fuzzing import GENEROUS, hurry
from tests.support.hard_models import Draft, below, hard_instance, preferences, tour
from tests.support.random_models import solutions
from tests.support.tuning import tune

DOMAINS = (below(2), below(2), Domain.between(-1, 1), Domain.of([-3, 0, 4]), Domain.of([5, 9]))


def covering(seed, scale=1, offset=0):
    """Each constraint keeps a few variables from all having the value that the objective likes."""
    draft = Draft(seed)
    x = [draft.new(1, Domain.of([offset + v for v in draft.choice(DOMAINS)]))[0] for _ in range(7)]
    weights = {y: draft.choice((1, -1)) * draft.randint(1, 6) for y in x}
    for _ in range(8):
        some = draft.some(x, draft.choice((2, 2, 3)))
        best = [y.domain.min if weights[y] > 0 else y.domain.max for y in some]
        draft.require("or", *(Call("ne", y, value) for y, value in zip(some, best)))
    draft.minimize(x, [scale * weight for weight in weights.values()])
    return draft.instance()


@cache
def optimum_of(*arguments):
    return best_cost(covering(*arguments))


def with_a_partial_sum(seed):
    """The same, with three terms of the objective added up in a variable of their own, which has a constant too."""
    instance, draft = covering(seed), Draft(seed)
    draft.variables, draft.constraints, objective = instance.variables, instance.constraints, instance.objective
    (part,) = draft.new(1, Domain.between(-200, 200))
    draft.post(Sum((*objective.terms[:3], part), (*objective.coeffs[:3], -1), Condition("eq", 7)))
    draft.objective = replace(objective, terms=(*objective.terms[3:], part), coeffs=(*objective.coeffs[3:], 1))
    return draft.instance()


def started(instance, **options):
    run = prepared(instance, learn=True, **options)
    search = Search(run.built.problem, run.plan)
    learner = Learner(Driver(search))
    search.mac.use(learner.branching.heuristic)
    return run, search, learner


def solve_from_below(kind, instance, optimum):
    """Give a method short turns after a poor solution, and watch the root. Returns the method, if it had any work."""
    run, search, learner = started(instance, pre="AC")
    if run.result.complete:
        return None
    method, state = kind(learner), search.state
    sign, d = method.objective.sense, method.d
    with learner.session():
        learner.driver.use_order("against", saved_first=False)
        assert learner.cdcl.run(NO_CUTOFF, NO_CUTOFF) == SOLUTION
    for work in range(1000, 100_000, 1000):
        turn = method.take_turn(work)
        try:
            while True:
                next(turn)
                assert instance.objective.value(state.last_solution()) == state.cost
        except StopIteration as end:
            if end.value is Progress.OVER:
                break
        assert state.cost == optimum or method.objective.span(d)[0] <= sign * optimum
    assert state.is_complete() and state.cost == optimum
    return method


@pytest.mark.parametrize("path", ["usual", "wide"])
@pytest.mark.parametrize("kind", [Cores, Probes])
@pytest.mark.slow
def test_a_method_alone_proves_the_optimum_and_its_bound_never_passes_it(kind, path, monkeypatch):
    take_path(monkeypatch, path)
    methods = [solve_from_below(kind, covering(seed), optimum_of(seed)) for seed in range(25)]
    assert kind is Probes or sum(bool(method and method.sum.definitions) for method in methods) > 10


@pytest.mark.parametrize("kind", [Cores, Probes])
@pytest.mark.parametrize(("scale", "offset"), [(MAX_VALUE // 500, 0), (1, MAX_VALUE // 90), (1, -MAX_VALUE // 90)])
@pytest.mark.slow
def test_arithmetic_near_62_bits(kind, scale, offset):
    for seed in range(8):
        solve_from_below(kind, covering(seed, scale, offset), optimum_of(seed, scale, offset))


def test_a_term_that_is_a_sum_is_opened():
    for seed in range(8):
        instance, plain = with_a_partial_sum(seed), covering(seed)
        coefficients, constant = prepared(instance, pre="AC").built.problem.objective_sum()
        assert (coefficients, constant) == (dict(enumerate(plain.objective.coeffs)), -7)
        solve_from_below(Cores, instance, optimum_of(seed) - 7)


@pytest.mark.parametrize("path", ["usual", "wide"])
@pytest.mark.slow
def test_a_core_has_no_solution_and_leaves_out_what_played_no_part(path, monkeypatch):
    take_path(monkeypatch, path)
    sizes = []
    for seed in range(12):
        instance, random = covering(seed), Random(seed)
        every = list(solutions(instance))
        _, _, learner = started(replace(instance, objective=None), pre="AC")
        with learner.session():
            for _ in range(15):
                cuts = [(x.index, random.choice(list(x.domain))) for x in random.choices(instance.variables, k=9)]
                assumed = [random.choice((Literal(x, low=value), Literal(x, high=value))) for x, value in cuts]
                learner.cdcl.assume(assumed)
                if learner.cdcl.run(NO_CUTOFF, NO_CUTOFF) == EXHAUSTED:
                    core = [assumed[place] for place in learner.cdcl.core()]
                    assert not any(all(a.low <= values[a.x] <= a.high for a in core) for values in every)
                    sizes.append(len(core))
    assert len(sizes) > 50 and max(sizes) <= 4


def triangles(count):
    """Two corners of each triangle must be paid for. Search from above meets every way to spread the budget."""
    draft = Draft(0)
    for _ in range(count):
        for pair in itertools.combinations(draft.new(3, below(2)), 2):
            draft.require("or", *pair)
    x = tuple(draft.variables)
    draft.objective = Objective(True, "sum", x, draft.integers(len(x), 5, 9))
    triples = (draft.objective.coeffs[k : k + 3] for k in range(0, len(x), 3))
    return draft.instance(), sum(sum(triple) - max(triple) for triple in triples)


@pytest.mark.parametrize("options", [{}, {"learn": True}, {"jobs": 2}])
@pytest.mark.slow
def test_cores_prove_what_the_other_methods_cannot(options, monkeypatch):
    tune(monkeypatch, FIRST_TURN=200_000)
    instance, optimum = triangles(40)
    options = options | {"node_limit": 60_000, "symmetry": False, "lp": False}
    result = cspsolver.solve(instance, **options)
    assert (result.status, result.objective) == ("OPTIMUM FOUND", optimum)
    if "learn" not in options and "jobs" not in options:
        monkeypatch.setattr("cspsolver.build.objective.as_sum", lambda builder, objective: ({}, 0))
        assert cspsolver.solve(instance, **options).limit == "node"


def test_loads_take_only_the_sums_that_their_items_can_make():
    draft = Draft(0)
    x, loads = draft.new(4, below(3)), draft.new(3, below(30))
    draft.post(BinPacking(x, (6, 6, 4, 10), tuple(Condition("eq", load) for load in loads)))
    run = prepared(draft.instance())
    assert list(run.built.domain_left(loads[0])) == [0, 4, 6, 10, 12, 14, 16, 20, 22, 26]


def test_the_builder_numbers_its_variables_after_those_of_cores():
    run, _, learner = started(triangles(8)[0])
    with learner.session():
        learner.driver.use_order("against", saved_first=False)
        learner.cdcl.run(NO_CUTOFF, NO_CUTOFF)
    cores = Cores(learner)
    list(cores.take_turn(30_000))
    assert cores.sum.definitions
    assert run.builder.new(below(2)).index == max(cores.sum.definitions) + 1


@pytest.mark.parametrize("family", [preferences, tour])
@pytest.mark.slow
def test_nothing_learned_from_below_excludes_an_optimum(family, monkeypatch):
    hurry(monkeypatch)
    tune(monkeypatch, CORES_SHARE=GENEROUS)
    options = Options(pre="AC", node_limit=20_000)
    instances = [instance for seed in range(8) if (instance := hard_instance(family, seed)).objective]
    verdicts = [learn_with_witness(i, options, witness) for i in instances if (witness := find_witness(i, options))]
    assert sum(verdict.checked for verdict in verdicts) > 100
    assert not any(verdict.broken for verdict in verdicts)
