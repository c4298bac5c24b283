"""Search with clause learning, as a user meets it. tests/learning holds the reasons against brute force."""

import json
import os
from dataclasses import replace
from random import Random

import pytest

import cspsolver
from cspsolver.network.literal import Literal
from cspsolver.options import CHOICES, Options
from cspsolver.parallel.race.exchange import Exchange
from cspsolver.search.loops.mac import CUT_OFF, EXHAUSTED, NO_CUTOFF, SOLUTION
from cspsolver.search.methods.learner import STORE_SHRUNK, new_cdcl
from cspsolver.search.schedule import solutions
from cspsolver.search.search import Search, Services
from cspsolver.xcsp.reader import parse
from scripts.common.witness import find_witness, learn_with_witness
from tests.support.commands import cspsolve, figure, pigeons, xcsp3
from tests.support.engine import prepared
from tests.support.fuzzing import hurry
from tests.support.hard_models import FAMILIES, hard_instance
from tests.support.tuning import tune

PLAIN_MAC = {"pre": "AC", "heur": "dom/wdeg"}


def model(*parts):
    return parse("".join(parts).encode())


def parity(vertices, seed=0):
    """Each edge of a cubic graph is in the sums of both its ends, and just one sum is odd."""
    ends = [vertex for vertex in range(vertices) for _ in range(3)]
    random = Random(seed)
    while any(one == other for one, other in zip(ends[::2], ends[1::2])):
        random.shuffle(ends)
    sums = ""
    for vertex in range(vertices):
        edges = ",".join(f"e[{place // 2}]" for place, end in enumerate(ends) if end == vertex)
        sums += f"<intension> eq(xor({edges}),{int(vertex == 0)}) </intension>"
    return xcsp3(f'<array id="e" size="[{len(ends) // 2}]"> 0 1 </array>', sums)


def started(instance, **options):
    run = prepared(instance, learn=True, **options)
    search = Search(run.built.problem, run.plan)
    cdcl = new_cdcl(search)
    cdcl.engine.start()
    cdcl.branching.heuristic.activate()
    return search, cdcl


def test_learning_refutes_what_plain_search_cannot():
    instance, budget = model(parity(44)), {"node_limit": 100_000, "symmetry": False}
    assert cspsolver.solve(instance, learn=True, **budget).status == "UNSATISFIABLE"
    assert cspsolver.solve(instance, **budget).status == "UNSATISFIABLE"
    assert cspsolver.solve(instance, **PLAIN_MAC, **budget).limit == "node"


@pytest.mark.parametrize("pre", CHOICES["pre"])
@pytest.mark.slow
def test_learning_follows_any_preprocessing(pre):
    assert cspsolver.solve("instances/queens-8.xml", pre=pre, learn=True, count=True).solutions == 92
    assert cspsolver.solve("instances/golomb-5.xml", pre=pre, learn=True).objective == 11


@pytest.mark.parametrize("restarts", CHOICES["restarts"])
@pytest.mark.parametrize("heur", CHOICES["heur"])
def test_learning_goes_with_any_heuristic_and_restarts(heur, restarts, monkeypatch):
    tune(monkeypatch, LUBY_UNIT=2)
    options = {"heur": heur, "restarts": restarts, "learn": True, "pre": "AC", "alldiff": "clique"}
    result = cspsolver.solve(model(pigeons(6)), **options)
    assert (result.status, result.conflicts > 10) == ("UNSATISFIABLE", True)
    listed = [tuple(solution.values()) for solution in cspsolver.solutions("instances/queens-8.xml", **options)]
    assert len(listed) == len(set(listed)) == 92


@pytest.mark.parametrize(("options", "learns"), [({}, True), ({"learn": False}, False), ({"heur": "dom"}, False)])
def test_only_auto_learns_unasked(options, learns):
    run = prepared(model(parity(60)), node_limit=60_000, symmetry=False, **options)
    list(run.search(each=False))
    assert (run.main_search.state.learning_work > 0) == learns


@pytest.mark.slow
def test_the_command_reports_conflicts(tmp_path):
    (path := tmp_path / "parity.xml").write_text(parity(16))
    conflicts = int(figure("conflicts", cspsolve(path, "--learn").stdout))
    assert conflicts > 0
    assert json.loads(cspsolve(path, "--learn", "--format", "json").stdout)["conflicts"] == conflicts
    header, row = (line.split(",") for line in cspsolve(path, "--learn", "--format", "csv").stdout.split())
    assert row[header.index("conflicts")] == str(conflicts)
    assert "clause learning" not in cspsolve(path, "--no-learn").stdout


def test_a_run_repeats_exactly():
    first, second = (cspsolver.solve(model(parity(36)), learn=True, seed=3) for _ in range(2))
    assert (first.nodes, first.conflicts) == (second.nodes, second.conflicts) != (0, 0)


def test_failed_assumptions_prove_nothing_else():
    search, cdcl = started(cspsolver.load("instances/queens-8.xml"), pre="AC")
    cdcl.assume([Literal(0, 0, 0), Literal(1, 2, 2)])  # No solution begins so.
    assert cdcl.run(NO_CUTOFF, NO_CUTOFF) == EXHAUSTED
    assert cdcl.engine.conflicts and not search.problem.net.wiped_out
    conflicts = cdcl.engine.conflicts
    cdcl.assume([Literal(0, 0, 0), Literal(1, 2, 2)])
    assert (cdcl.run(NO_CUTOFF, NO_CUTOFF), cdcl.engine.conflicts) == (EXHAUSTED, conflicts)  # The clauses were kept.
    cdcl.assume([Literal(0, 0, 0), Literal(1, 2, 2)], patience=1)
    assert cdcl.run(NO_CUTOFF, NO_CUTOFF) == SOLUTION
    assert search.state.last_solution()[0] == 0


def test_the_store_keeps_to_its_size():
    _, cdcl = started(model(pigeons(12)), pre="AC")
    cdcl.engine.limit_store(20_000)
    for _ in range(30):
        assert cdcl.run(NO_CUTOFF, 100) == CUT_OFF
        assert cdcl.engine.learned_bytes() < 22_000
    assert cdcl.engine.reduction.forced


def test_search_ends_however_small_the_store():
    _, cdcl = started(model(pigeons(6)), pre="AC", heur="lex", restarts="none")
    cdcl.engine.limit_store(0)
    assert cdcl.run(NO_CUTOFF, 100_000) == EXHAUSTED


@pytest.mark.parametrize(("spare", "shrinks"), [(400_000, True), (10**10, False)])
def test_little_memory_shrinks_the_store_and_says_so(spare, shrinks):
    run = prepared(model(pigeons(13)), pre="AC", learn=True, node_limit=20_000)
    engines = []
    services = Services(note=run.note, spare_memory=lambda: spare, on_engine=engines.append)
    list(solutions(Search(run.built.problem, run.plan, services)))
    assert (STORE_SHRUNK in run.result.notes) == shrinks == (engines[0].learned_bytes() < 110_000)


def test_creeping_bounds_do_not_fill_the_log(monkeypatch):
    tune(monkeypatch, LONGEST_LOG=100)
    variables = '<var id="b"> 0 1 </var><var id="x"> 0..1000000 </var><var id="y"> 0..1000000 </var>'
    creep = "<intension> lt(mul(2,x),mul(2,y)) </intension><intension> or(b,le(mul(3,y),add(mul(3,x),b))) </intension>"
    search, cdcl = started(model(xcsp3(variables, creep)), pre="AC")
    before = search.problem.net.d.arena.size
    cdcl.assume([Literal(0, 0, 0)])
    assert (cdcl.run(NO_CUTOFF, NO_CUTOFF), cdcl.engine.conflicts) == (EXHAUSTED, 1)
    assert search.problem.net.d.arena.size - before < 100_000


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.slow
def test_nothing_learned_excludes_a_known_solution(family, monkeypatch):
    hurry(monkeypatch)
    checked = 0
    for seed in range(12):
        instance, options = hard_instance(family, seed), Options(node_limit=500)
        if witness := find_witness(instance, replace(options, learn=False)):
            for count in False, True:
                verdict = learn_with_witness(instance, replace(options, count=count), witness)
                assert not verdict.broken, seed
                checked += verdict.checked
    assert checked


def test_a_false_witness_is_caught():
    instance, options = cspsolver.load("instances/queens-8.xml"), Options(count=True)
    assert learn_with_witness(instance, options, [0] * len(find_witness(instance, options))).broken


def test_clauses_reach_every_other_member_once():
    exchange = Exchange(3, variables=5)
    clauses = [[Literal(0, high=7), Literal(4, 1, 1, False)], [Literal(5, 0, 0)], [Literal(2, low=3)]]
    assert exchange.trade(0, clauses) == []
    for rank in 1, 2:  # The second clause names a variable that only its sender has.
        assert exchange.trade(rank, []) == [clauses[2], clauses[0]]
        assert exchange.trade(rank, []) == []
    exchange.trade(1, [clauses[0]] * 10_000)
    received = exchange.trade(0, [])
    assert 0 < len(received) < 10_000 and all(clause == clauses[0] for clause in received)
    exchange.close()


@pytest.mark.slow
def test_jobs_take_in_each_others_clauses(monkeypatch):
    received, trade = [], Exchange.trade

    def listening(self, rank, clauses):
        received.extend(found := trade(self, rank, clauses))
        return found

    monkeypatch.setattr(Exchange, "trade", listening)
    tune(monkeypatch, FIRST_TURN=1000, TURN_GROWTH=1.02)
    descriptors = len(os.listdir("/dev/fd"))
    assert cspsolver.solve(model(parity(60)), learn=True, jobs=2, symmetry=False).status == "UNSATISFIABLE"
    assert received and len(os.listdir("/dev/fd")) == descriptors


def test_a_wide_domain_is_halved_after_a_conflict():
    variables = "".join(f'<var id="{name}"> 0..1000000000 </var>' for name in "xyuv")
    rules = "le(u,x)", "le(v,x)", "ge(add(u,v),1000000000)", "ge(add(x,y),1)"
    instance = model(xcsp3(variables, "".join(f"<intension> {rule} </intension>" for rule in rules)))
    assert cspsolver.solve(instance, learn=True, node_limit=1000).status == "SATISFIABLE"
