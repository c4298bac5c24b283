"""Learned clauses, and the reasons that come from them, against all the solutions of several constraints."""

from collections import Counter
from itertools import combinations, product
from random import Random

import numpy as np
import pytest

from cspsolver.model import comparison, counting
from cspsolver.model.constraint import Condition
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call
from cspsolver.model.generic import Extension, Intension, Table
from tests.learning.auditor import SEEDS, Case
from tests.support.engine import PATHS, take_path
from tests.support.random_models import KINDS, Maker
from tests.support.tuning import tune

TIGHT_FORMS = 6


def puzzle(seed):
    """Constraints that one hidden assignment satisfies: enough for search to fail often, and not at the root."""
    maker = Maker(seed, n=6, domain=Domain.between(0, 3))
    random, x = maker.random, maker.variables
    hidden = random.choices(range(4), k=len(x))

    def candidate():
        scope = tuple(random.sample(x, 3))
        rows = np.array(random.sample(list(product(range(4), repeat=3)), 45))
        return maker.pick(
            maker.constraint(maker.pick(*KINDS)),
            maker.constraint(maker.pick(*KINDS)),
            Extension(scope, Table(rows, True, ())),
            comparison.AllDifferent(scope, ()),
            counting.Sum(tuple(x), maker.integers(len(x)), Condition(maker.pick("eq", "le"), random.randint(3, 12))),
        )

    constraints = []
    while len(constraints) < TIGHT_FORMS:
        if maker.instance([constraint := candidate()]).first_violated(hidden) is None:
            constraints.append(constraint)
    return maker.instance(constraints)


def creeping(seed):
    """Either of two tasks may go first, and some choices form a cycle, round which bounds creep step by step."""
    maker = Maker(seed, n=3, domain=Domain.between(0, 17))
    gaps = [
        Call("or", Call("le", Call("add", x, maker.pick(1, 2)), y), Call("le", Call("add", y, maker.pick(1, 2)), x))
        for x, y in combinations(maker.variables, 2)
    ]
    return maker.instance(list(map(Intension, gaps)))


def learn(case, random, steps, condense_at=None, reduces=False):
    """Returns what was seen: the reasons by maker, the clauses, and the reductions."""
    auditor = case.auditor(random)
    if auditor is None:
        return Counter()
    for step in range(steps):
        if condense_at:
            auditor.engine.store.condense_at = condense_at
        if not auditor.learn():
            break
        if reduces and step % 5 == 0:
            auditor.audit.backtrack(0)
            if auditor.net.enforce():
                auditor.engine.reduction.most_cells = random.choice([0, 40, 10**6])
                auditor.audit.reduce()
    return auditor.asked + Counter(clauses=auditor.clauses, reductions=auditor.engine.reduction.count)


@pytest.mark.slow
def test_clauses_follow_from_the_constraints():
    seen = Counter()
    for seed in range(12 * SEEDS):
        case = Case(puzzle(seed))
        for path in PATHS:
            with pytest.MonkeyPatch.context() as patch:
                take_path(patch, path)
                seen += learn(case, Random(seed), 25, condense_at=(None, None, 6)[seed % 3], reduces=seed % 2)
    assert seen["clauses"] > 100 and seen["clause"] > 100 and seen["branch"] > 100 and seen["reductions"] > 50


@pytest.mark.parametrize("path", ["decomposed", "wide"])
def test_a_condensed_log_still_explains(path, monkeypatch):
    take_path(monkeypatch, path)
    seen = Counter()
    for seed in range(2 * SEEDS):
        seen += learn(Case(creeping(seed)), Random(seed), 60, condense_at=8)
    assert seen["branch"] > 100 and seen["clauses"]


@pytest.mark.slow
def test_a_clause_that_would_list_too_many_values_names_the_decisions(monkeypatch):
    def audits(most_lost_values):
        tune(monkeypatch, MOST_LOST_VALUES=most_lost_values)
        return [learn(Case(puzzle(seed)), Random(seed), 25) for seed in range(8)]

    assert audits(0) != audits(100)  # The auditor has checked every clause of both.
