"""What the redundant propagators of `auto` must find. test_harness.py checks that they lose no solution."""

from fractions import Fraction
from itertools import product
from math import floor
from operator import mul

import pytest

import cspsolver
from cspsolver.model.constraint import Condition
from cspsolver.model.counting import Sum
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call
from cspsolver.model.instance import Objective
from cspsolver.model.packing import Cumulative, NoOverlap
from tests.support.engine import prepared
from tests.support.hard_models import Draft, below
from tests.support.tuning import tune

HUGE = below(10**15)
LITTLE_WORK = 10**6


def root_of(draft):
    """The network at its fixed point, which must take little work."""
    net = prepared(draft.instance(), timeout=20).builder.net
    assert net.limits.work < LITTLE_WORK
    return net


def has_positive_cycle(count, edges):
    longest = [0] * count
    for _ in range(count):
        for x, gap, y in edges:
            longest[y] = max(longest[y], longest[x] + gap)
    return any(longest[x] + gap > longest[y] for x, gap, y in edges)


def random_edge(random, count):
    x, y = random.sample(range(count), 2)
    return x, random.randint(-4, 3), y


def test_the_root_fails_exactly_on_a_positive_cycle():
    outcomes = set()
    for seed in range(60):
        draft = Draft(seed)
        x, edges = draft.new(draft.randint(2, 12), HUGE), []
        for _ in range(2 * len(x)):
            i, gap, j = random_edge(draft, len(x))
            op = draft.choice(["le"] * 9 + ["eq"])
            draft.require(op, Call("add", x[i], gap), x[j])
            edges += [(i, gap, j), (j, -gap, i)] if op == "eq" else [(i, gap, j)]
        outcomes.add(refuted := has_positive_cycle(len(x), edges))
        assert root_of(draft).wiped_out == refuted, seed
    assert outcomes == {True, False}


@pytest.mark.parametrize("learn", [True, False])
def test_choices_of_differences_are_decided_on_huge_domains(learn):
    outcomes = set()
    for seed in range(20):
        draft = Draft(seed)
        x, choices = draft.new(3, HUGE), [(random_edge(draft, 3), random_edge(draft, 3)) for _ in range(9)]
        for flag, choice in zip(draft.new(len(choices), below(2)), choices):
            for value, (i, gap, j) in enumerate(choice):
                draft.require("or", Call("eq", flag, value), Call("le", Call("add", x[i], gap), x[j]))
        outcomes.add(refuted := all(has_positive_cycle(3, edges) for edges in product(*choices)))
        result = cspsolver.solve(draft.instance(), learn=learn, node_limit=5000, timeout=20)
        assert result.status == ("UNSATISFIABLE" if refuted else "SATISFIABLE"), seed
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    "make",
    [
        lambda x, y, z: [("eq", z, Call("max", x, y)), ("lt", z, x)],
        lambda x, y, z: [("eq", z, Call("min", x, y)), ("gt", z, y)],
        lambda x, y, z: [("le", Call("add", x, z), y), ("gt", z, 0), ("le", y, x)],
        lambda x, y, z: [("le", Call("add", x, y), 10**15), ("ge", Call("add", x, z), 10**15), ("lt", z, y)],
        lambda x, y, z: [("le", x, y), ("le", y, z), ("le", z, x), ("ne", x, y)],
        lambda x, y, z: [("eq", z, Call("sub", x, y)), ("ne", x, y), ("le", x, y)],
    ],
)
def test_cycles_through_other_constraints(make):
    draft = Draft(0)
    for predicate in make(*draft.new(3, HUGE)):
        draft.require(*predicate)
    assert cspsolver.solve(draft.instance(), node_limit=100, timeout=20).status == "UNSATISFIABLE"


@pytest.mark.parametrize(("lag", "status"), [(6, "UNSATISFIABLE"), (7, "SATISFIABLE")])
def test_tasks_with_maximum_lags(lag, status):
    draft = Draft(0)
    starts = draft.new(3, HUGE)
    draft.post(NoOverlap(tuple((start,) for start in starts), ((5,), (4,), (3,))))
    for one, other in product(starts, repeat=2):
        draft.require("le", one, Call("add", other, lag))
    assert cspsolver.solve(draft.instance(), node_limit=1000, timeout=20).status == status


def test_a_task_is_pushed_out_of_a_window_that_has_no_energy_for_it():
    for mirrored in False, True:
        draft = Draft(0)
        starts = draft.new(3, Domain.between(16, 18) if mirrored else below(3)) + draft.new(1, below(18))
        draft.post(Cumulative(starts, (2, 2, 2, 3), (1, 1, 1, 1), Condition("le", 2)))
        assert root_of(draft).d.bounds(3) == ((0, 15) if mirrored else (2, 17))


def test_an_overloaded_window_is_found():
    overloads = 0
    for seed in range(60):
        draft = Draft(seed)
        lengths, heights, firsts = draft.integers(12, 1, 4), draft.integers(12, 1, 2), draft.integers(12, 0, 3)
        starts = tuple(draft.new(1, Domain.between(first, first + draft.randint(4, 6)))[0] for first in firsts)
        draft.post(Cumulative(starts, lengths, heights, Condition("le", 4)))
        tasks = [(x.domain.min, x.domain.max + p, p * h) for x, p, h in zip(starts, lengths, heights)]
        if any(
            sum(energy for first, last, energy in tasks if opening <= first and last <= closing)
            > 4 * (closing - opening)
            for opening in range(4)
            for closing in range(5, 14)
        ):
            overloads += 1
            assert root_of(draft).wiped_out, seed
    assert overloads > 10


@pytest.mark.parametrize("goal", ["makespan", "capacity"])
def test_energy_bounds_the_objective(goal):
    for seed in range(10):
        draft = Draft(seed)
        lengths, heights = draft.integers(15, 2, 5), draft.integers(15, 1, 2)
        energy = sum(p * h for p, h in zip(lengths, heights))
        starts, (objective,) = draft.new(15, below(100)), draft.new(1, below(100))
        end, limit = (objective, 4) if goal == "makespan" else (12, objective)
        draft.post(Cumulative(starts, lengths, heights, Condition("le", limit)))
        for start, length in zip(starts, lengths):
            draft.require("le", Call("add", start, length), end)
        draft.objective = Objective(True, "sum", (objective,), (1,))
        assert root_of(draft).d.bounds(objective.index)[0] == -(-energy // (4 if goal == "makespan" else 12)), seed


def random_knapsack(seed, count, scale=1):
    draft = Draft(seed)
    weights, profits = draft.integers(count, 5, 60), draft.integers(count, 5 * scale, 90 * scale)
    x, (total,) = draft.new(count, below(2)), draft.new(1, below(sum(profits) + 1))
    draft.post(Sum(x, weights, Condition("le", sum(weights) // 2)), Sum(x, profits, Condition("eq", total)))
    draft.objective = Objective(False, "sum", (total,), (1,))
    return draft, weights, profits


@pytest.mark.parametrize("scale", [1, 10**11])
def test_the_profit_of_a_knapsack_is_bounded_by_its_relaxation(scale, monkeypatch):
    tune(monkeypatch, KNAPSACK_CELLS=0)
    for seed in range(10):
        draft, weights, profits = random_knapsack(seed, 40, scale)
        room, bound = sum(weights) // 2, 0
        for weight, profit in sorted(zip(weights, profits), key=lambda item: Fraction(*item)):
            bound += Fraction(profit * min(room, weight), weight)
            room -= min(room, weight)
        assert root_of(draft).d.bounds(40)[1] == floor(bound), seed


@pytest.mark.parametrize("learn", [True, False])
def test_a_knapsack_is_proved_in_few_nodes(learn, monkeypatch):
    tune(monkeypatch, KNAPSACK_CELLS=0)
    for seed in range(4):
        draft, weights, profits = random_knapsack(seed, 60)
        best = [0] * (sum(weights) // 2 + 1)
        for weight, profit in zip(weights, profits):
            best[weight:] = [max(without, rest + profit) for without, rest in zip(best[weight:], best)]
        result = cspsolver.solve(draft.instance(), learn=learn, node_limit=20_000)
        assert (result.status, result.objective) == ("OPTIMUM FOUND", best[-1]), seed


def test_a_small_knapsack_gets_its_exact_bound():
    for seed in range(40):
        draft = Draft(seed)
        x, (total,) = draft.new(4, Domain.between(-1, 3)), draft.new(1, Domain.between(-500, 500))
        signs = [draft.choice((1, -1)) for _ in x]
        weights, profits = (tuple(sign * draft.randint(1, 20) for sign in signs) for _ in range(2))
        sums = Sum(x, weights, Condition("le", draft.randint(0, 20))), Sum(x, profits, Condition("ge", total))
        draft.post(*draft.sample(sums, 2))
        fitting = [values for values in product(range(-1, 4), repeat=4) if sums[0].holds(values)]
        assert root_of(draft).d.bounds(4)[1] == max(sum(map(mul, profits, values)) for values in fitting), seed


def test_a_knapsack_whose_combined_sums_would_overflow_is_still_solved():
    draft = Draft(0)
    x, weights, profits = draft.new(4, below(2)), (2**58, 2**58 + 1, 2**59, 3), (2**57, 2**58 + 5, 2**58, 1)
    draft.post(Sum(x, weights, Condition("le", 2**59 + 2)))
    draft.objective = Objective(False, "sum", x, profits)
    assert cspsolver.solve(draft.instance()).objective == 2**57 + 2**58 + 5
