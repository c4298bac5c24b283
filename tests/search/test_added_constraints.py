"""Dropping the idle constraints that sDC added must change neither the solutions nor any other constraint."""

import numpy as np
import pytest

import cspsolver
from cspsolver.generate.model_b import model_b
from cspsolver.network import stars
from cspsolver.options import Options
from cspsolver.plan import Plan
from cspsolver.search import schedule, tuning
from cspsolver.search.search import Search
from tests.support.engine import expected, prepared
from tests.support.fuzzing import hurry
from tests.support.naive import random_network, stretched
from tests.support.tuning import tune


def relations(net):
    """Each constraint's matrix over the values that are left."""
    return {
        (x, y): net.arcs.allowed(x, arc)[np.ix_(net.d.present(x), net.d.present(y))] for x, y, arc in net.arcs.pairs()
    }


def solutions(run):
    search = Search(run.built.problem, Plan.of(Options(heur="dom/wdeg", count=True)))
    return sorted(
        tuple(search.state.last_solution()[x.index] for x in run.instance.used) for _ in schedule.solutions(search)
    )


@pytest.mark.parametrize("packed_bytes", [0, 2**26])
@pytest.mark.parametrize("sizes", [None, (5, 64, 65, 130, 600)], ids=["small", "large"])
@pytest.mark.slow
def test_only_added_constraints_go_and_the_solutions_stay(sizes, packed_bytes, monkeypatch):
    monkeypatch.setattr(stars, "PACKED_BYTES", packed_bytes)
    dropped = 0
    for seed in range(40):
        network = random_network(seed, binary=seed % 2, n=5)
        instance = stretched(network, sizes, seed)[0] if sizes else network.instance()
        plain, run = prepared(instance, pre="AC"), prepared(instance, pre="sDC1")
        net = run.built.problem.net
        if net.wiped_out:
            continue
        posted, before = set(relations(plain.built.problem.net)), relations(net)
        assert net.arcs.drop_idle() == run.result.new_constraints, seed
        net.arcs.pack()
        after = relations(net)
        for scope, allowed in before.items():
            if scope in posted:
                assert np.array_equal(after[scope], allowed), seed
            else:
                assert scope not in after or after[scope].all(), seed
        assert solutions(run) == (solutions(plain) if sizes else expected(instance)), seed
        dropped += run.result.new_constraints
    assert dropped > 20


def test_an_added_constraint_that_caused_a_failure_stays():
    run = prepared(model_b(40, 8, 2, 0.25, 0.33, 2), pre="sDC1")
    net = run.built.problem.net
    assert not net.wiped_out
    search = Search(run.built.problem, Plan.of(Options(heur="dom/wdeg", count=True, node_limit=2000)))
    for _ in schedule.solutions(search):
        pass
    search.mac.restart()
    assert 0 < net.arcs.drop_idle() < run.result.new_constraints


@pytest.mark.slow
def test_auto_keeps_its_answers_when_it_drops_constraints(monkeypatch):
    hurry(monkeypatch)
    tune(monkeypatch, CONSISTENCIES_SHARE=tuning.Share(first=1000, least=1000, most=1000))
    answers = set()
    for seed in range(20):
        instance = model_b(40, 8, 2, 0.25, 0.33, seed)
        result = cspsolver.solve(instance, symmetry=False)
        assert result.status == cspsolver.solve(instance, pre="AC", heur="dom/wdeg").status, seed
        if "auto pre dropped the idle constraints of sDC" in result.notes:
            answers.add(result.status)
    assert answers == {"SATISFIABLE", "UNSATISFIABLE"}
