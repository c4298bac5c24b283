"""Every row and every cut, held against all the solutions of its network."""

from itertools import combinations, product
from random import Random

import pytest

from cspsolver.model.connection import Circuit, Element
from cspsolver.model.constraint import Condition
from cspsolver.model.counting import Sum
from cspsolver.model.domain import Domain
from cspsolver.network.objective import as_integers
from cspsolver.relaxation.binary import lower_hull
from cspsolver.relaxation.columns import CHOICE, VARIABLE
from cspsolver.relaxation.covers import Item, Knapsack, lifted
from cspsolver.relaxation.cuts import Cuts
from cspsolver.relaxation.encoding import encode
from cspsolver.relaxation.relaxation import Relaxation
from cspsolver.search.relaxed_root import RelaxedRoot
from tests.learning.auditor import SEEDS, completions
from tests.support.engine import PATHS, prepared, take_path
from tests.support.hard_models import Draft, below
from tests.support.random_models import KINDS, Maker
from tests.support.tuning import tune


def holds(row, point):
    total = sum(c * point[column] for column, c in row.terms.items())
    return (row.low is None or row.low <= total) and (row.high is None or total <= row.high)


def point_of(program, solution):
    """The value of each column that the network has."""
    return {
        j: solution[x] if kind == VARIABLE else int(low <= solution[x] <= high)
        for j, (kind, x, low, high) in enumerate(program.columns)
        if kind != CHOICE
    }


def can_be_completed(rows, point):
    """Whether some values of the other columns satisfy all the rows."""
    for row in rows:
        known = sum(c * point[j] for j, c in row.terms.items() if j in point)
        free = [c for j, c in row.terms.items() if j not in point]
        if row.low is not None and known + sum(c for c in free if c > 0) < row.low:
            return False
        if row.high is not None and known + sum(c for c in free if c < 0) > row.high:
            return False
    column = next((j for row in rows for j in row.terms if j not in point), None)
    return column is None or any(can_be_completed(rows, point | {column: value}) for value in (1, 0))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_the_rows_of_every_form_keep_every_solution(kind, monkeypatch):
    for seed in range(4 * SEEDS):
        maker = Maker(f"{kind}{seed}", wild=(0, 0.3)[seed % 2])
        every_variable = Sum(tuple(maker.variables), (1, 2, 3, 1), Condition("le", 14))
        instance = maker.instance([maker.constraint(kind), every_variable], maker.objective())
        with monkeypatch.context() as patch:
            take_path(patch, PATHS[seed % len(PATHS)])
            tune(patch, RELAXED_SMALL_DOMAIN=maker.pick(0, 16), RELAXED_DIFFERENT=maker.pick(0, 1000))
            problem = prepared(instance).built.problem
            if problem.net.enforce():
                program, _ = encode(problem.net, as_integers(problem.objective)[0])
                for solution in completions(problem.net):
                    assert can_be_completed(program.rows, point_of(program, solution)), (seed, solution)


def knapsack_rows(draft):
    x = draft.new(6, below(2)) + draft.new(draft.randint(0, 2), Domain.between(-1, 4))
    for _ in range(3):
        coeffs = draft.integers(len(x), draft.choice((-9, 1)), 30)
        draft.post(Sum(x, coeffs, Condition("le", sum(coeffs) // 2)))
    draft.minimize(x, draft.integers(len(x), -30, 3))


def packing(draft):
    x = draft.new(8, below(2))
    for pair in draft.sample(list(combinations(x, 2)), 16):
        draft.post(Sum(pair, (1, 1), Condition("le", 1)))
    draft.minimize(x, draft.integers(len(x), -9, -5))


def two_towns(draft):
    """A tour, with loops allowed, on which two separate cycles would be cheap."""
    successors, costs = draft.new(6, below(6)), draft.new(6, below(60))
    draft.post(Circuit(successors))
    for i, (successor, cost) in enumerate(zip(successors, costs)):
        prices = [draft.randint(20, 59) if i == j or i // 3 != j // 3 else draft.randint(0, 5) for j in range(6)]
        draft.post(Element(tuple(prices), successor, Condition("eq", cost)))
    draft.minimize(costs)


@pytest.mark.parametrize("family", [knapsack_rows, packing, two_towns])
def test_cuts_keep_every_solution_and_raise_the_bound(family, monkeypatch):
    cuts, add, raised = [], Relaxation.add, 0
    monkeypatch.setattr(Relaxation, "add", lambda self, cut: (cuts.append(cut), add(self, cut)))
    for seed in range(8 * SEEDS):
        draft = Draft(seed)
        family(draft)
        tune(monkeypatch, LARGEST_CUT_COEFFICIENT=draft.choice((7, 2**14)))
        problem = prepared(draft.instance()).built.problem
        solutions = list(completions(problem.net))
        root = RelaxedRoot(problem)
        cuts.clear()
        root.tighten()
        points = [point_of(root.relaxation.program, solution) for solution in solutions]
        assert all(holds(cut, point) for cut in cuts for point in points), seed
        best = (min if problem.objective.sense > 0 else max)(solution[problem.objective.x] for solution in solutions)
        low, high = problem.net.d.bounds(problem.objective.x)
        assert low <= best <= high
        raised += bool(cuts) and best == (low if problem.objective.sense > 0 else high)
    assert raised >= 2


def test_an_odd_cycle_of_exclusions_gets_its_clique():
    draft = Draft(0)
    x = draft.new(3, below(2))
    draft.post(*[Sum(pair, (1, 1), Condition("le", 1)) for pair in combinations(x, 2)])
    draft.minimize(x, (-2, -2, -2))
    root = RelaxedRoot(prepared(draft.instance()).built.problem)
    assert root.solve()
    (cut,) = Cuts(root.relaxation).cliques.cuts(root.relaxation.columns.solution())
    assert (list(cut.terms.values()), cut.high) == ([1, 1, 1], 1)


def test_a_lifted_cover_holds_for_every_set_that_fits():
    random = Random(0)
    for _ in range(300):
        items = [Item(random.randint(1, random.choice((4, 30))), column, False) for column in range(7)]
        cover = random.sample(items, random.randint(1, 5))
        knapsack = Knapsack(items, random.randrange(sum(item.weight for item in cover)))
        coefficients = lifted(knapsack, cover)
        assert all(coefficients[item] >= 1 for item in cover)
        for taken in product((0, 1), repeat=len(items)):
            if sum(item.weight * take for item, take in zip(items, taken)) <= knapsack.capacity:
                assert sum(coefficients[item] * take for item, take in zip(items, taken)) < len(cover)


def test_the_lower_hull_keeps_the_corners():
    assert lower_hull([(0, 4), (1, 1), (2, 3), (3, 1), (4, 1), (5, 9)]) == [(0, 4), (1, 1), (4, 1), (5, 9)]
