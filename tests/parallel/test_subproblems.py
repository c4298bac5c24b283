"""Subproblems, the searcher and the coordinator, against brute force."""

import itertools
import os
import signal
from random import Random
from types import SimpleNamespace

import pytest

import cspsolver
from cspsolver.generate.academic import golomb, queens
from cspsolver.network.literal import Literal
from cspsolver.options import Options
from cspsolver.parallel.race.refuting import Refuter
from cspsolver.parallel.split.coordinator import Coordinator
from cspsolver.parallel.split.forks import Forks
from cspsolver.parallel.split.searcher import Request, Searcher
from cspsolver.parallel.split.subproblem import Subproblem
from cspsolver.plan import Plan
from cspsolver.run.pipeline import Run
from cspsolver.search.branch import Step
from cspsolver.search.search import Search
from cspsolver.search.state import NO_NODE_LIMIT
from cspsolver.stages.checking import Incumbent
from cspsolver.xcsp.reader import parse
from tests.support.commands import pigeons, xcsp3
from tests.support.engine import found, prepared
from tests.support.fuzzing import solver_round
from tests.support.splitting import pretend_cluster, tiny_thresholds
from tests.support.tuning import tune

PLAIN = {"pre": "AC", "heur": "dom/wdeg"}
QUEENS_8 = 92
POINTS = list(itertools.product(range(3), repeat=4))


@pytest.fixture
def eager(monkeypatch):
    pretend_cluster(monkeypatch)
    tune(monkeypatch, **tiny_thresholds(slice_work=3000))


@pytest.fixture
def no_racer(monkeypatch):
    """The other members of a race would often win it before a tree is handed over."""
    monkeypatch.setattr("cspsolver.parallel.race.portfolio.Portfolio._work", lambda self, rank: None)


def was_split(result):
    return any(note.startswith("split into subproblems") for note in result.notes)


def holds(literal, point):
    return (literal.low <= point[literal.x] <= literal.high) == literal.inside


def is_open(subproblem, point):
    """By the definition: the point leaves the branch at a decision, or follows it to its end."""
    if not all(holds(literal, point) for literal in subproblem.assumed):
        return False
    left_at = next((step for step in subproblem.branch if holds(step.literal, point) != step.positive), None)
    return left_at is None or left_at.positive


def test_a_cut_leaves_each_open_point_on_exactly_one_side():
    random = Random(0)
    for _ in range(100):
        literals = [Literal(random.randrange(4), *[random.randrange(3)] * 2) for _ in range(5)]
        branch = [Step(literal, random.random() < 0.6, 3) for literal in literals]
        whole = Subproblem().moved_to(branch)
        sides = whole.cut() if whole.branch else [whole]
        assert sum(side.share() for side in sides) == pytest.approx(whole.share())
        for point in POINTS:
            assert sum(is_open(side, point) for side in sides) == is_open(Subproblem((), tuple(branch)), point)


@pytest.mark.slow
def test_split_searches_of_random_instances_agree_with_brute_force():
    for seed in range(15):
        solver_round(seed, split_only=True)


@pytest.mark.parametrize("workers", [{"jobs": 3}, {"scheduler": "1"}, {"scheduler": "2", "pre": "sDC1"}], ids=str)
def test_a_split_count_is_exact_and_lists_each_solution_once(eager, workers):
    result = cspsolver.solve(queens(8), count=True, **workers)
    assert (result.solutions, result.complete, was_split(result)) == (QUEENS_8, True, True)
    assert found(queens(8), **workers) == found(queens(8))


def test_no_request_holds_most_of_the_tree_while_other_workers_run_dry():
    run = prepared(queens(12), count=True, pre="AC")
    searcher = Searcher(Search(run.built.problem, Plan.of(Options(count=True))))
    coordinator = Coordinator(searcher, Subproblem(), lambda report, from_crew: None, lambda: None)
    sent = []
    crew = SimpleNamespace(
        message_work=1, size=lambda: 2, room=lambda: 4 - len(sent), send=sent.append, receive=lambda patience: []
    )
    coordinator.step(crew, 0)
    assert len(sent) == 4 and max(request.subproblem.share() for request in sent) <= 1 / 4


def test_a_small_count_starts_no_worker(monkeypatch):
    monkeypatch.delattr(os, "fork")
    assert cspsolver.solve(queens(8), count=True, jobs=2).nodes == cspsolver.solve(queens(8), count=True).nodes


def test_a_solution_is_counted_once_however_its_auxiliary_variables_can_be_fixed():
    """Here the last two variables play the auxiliary ones, which nothing makes functions of the others."""
    text = xcsp3('<array id="x" size="[5]"> 0..5 </array>', "<allDifferent> x[] </allDifferent>")
    run = prepared(parse(text.encode()), count=True, pre="AC", alldiff="clique")
    search = Search(run.built.problem._replace(declared=3), Plan.of(Options(count=True, heur="lex")))
    searcher, waiting, listed = Searcher(search), [Subproblem()], []
    for work in itertools.cycle(range(1, 400, 7)):
        if not waiting:
            break
        report = searcher.search(Request(waiting.pop(), work, NO_NODE_LIMIT, None))
        listed += map(tuple, report.solutions)
        if report.rest:
            waiting += report.rest.cut() if report.rest.branch else [report.rest]
    assert sorted(listed) == list(itertools.permutations(range(6), 3))


def test_a_solution_whose_report_was_lost_is_reported_again():
    run = prepared(golomb(20, 5, minimize=True), **PLAIN)
    searcher, request = Searcher(Search(run.built.problem, run.plan)), Request(Subproblem(), 10**9, 10**9, None)
    lost, again = searcher.search(request), searcher.search(request)
    assert lost.rest is again.rest is None and len(lost.solutions) == 1 and again.solutions == lost.solutions
    assert searcher.search(request._replace(cost=11)).solutions == []


def test_what_a_dismissed_crew_held_is_searched_again(eager):
    run, reports, held = prepared(queens(8), count=True), [], []
    searcher = Searcher(Search(run.built.problem, run.plan))
    coordinator = Coordinator(searcher, Subproblem(), lambda report, from_crew: reports.append(report), lambda: None)
    silent = SimpleNamespace(
        message_work=1, size=lambda: 3, room=lambda: 3 - len(held), send=held.append, receive=lambda patience: []
    )
    coordinator.step(silent, 0)
    while coordinator.waiting:
        coordinator.search_here(10**6)
    assert len(held) == 3 and not coordinator.finished() and sum(report.found for report in reports) < QUEENS_8
    coordinator.recall()
    while not coordinator.finished():
        coordinator.search_here(10**6)
    assert sum(report.found for report in reports) == QUEENS_8


@pytest.fixture(params=[1, 2], ids=["one dies", "both die"])
def dying_forks(request, monkeypatch):
    """So many forks are killed when the fifth request is sent."""
    send, numbers = Forks.send, itertools.count(1)

    def send_and_kill(crew, message):
        if next(numbers) == 5:
            for process in crew.processes[: request.param]:
                os.kill(process, signal.SIGKILL)
                os.waitid(os.P_PID, process, os.WEXITED | os.WNOWAIT)
        send(crew, message)

    monkeypatch.setattr(Forks, "send", send_and_kill)


def lost_some(result):
    return any("lost workers" in note for note in result.notes)


def test_a_count_is_exact_though_forks_are_killed(eager, dying_forks):
    result = cspsolver.solve(queens(8), count=True, jobs=2)
    assert (result.solutions, result.complete, lost_some(result)) == (QUEENS_8, True, True)


def test_an_optimum_is_right_though_forks_are_killed(eager, no_racer, dying_forks):
    result = cspsolver.solve(golomb(40, 7, minimize=True), jobs=2, **PLAIN)
    assert (result.status, result.objective, lost_some(result)) == ("OPTIMUM FOUND", 25, True)


@pytest.mark.parametrize("options", [PLAIN, {"pre": "AC", "learn": False}], ids=str)
def test_a_race_hands_over_a_refutation(eager, no_racer, monkeypatch, options):
    tune(monkeypatch, FIRST_TURN=20_000)
    result = cspsolver.solve(parse(pigeons(8).encode()), jobs=2, symmetry=False, **options)
    assert (result.status, was_split(result)) == ("UNSATISFIABLE", True)


@pytest.mark.slow
def test_a_tree_that_is_given_back_loses_no_solution(eager, no_racer, monkeypatch):
    tune(monkeypatch, REFUTING_DRIFT=0, REFUTING_TRIAL=0)
    take_over, turns = Refuter.take_over, []
    monkeypatch.setattr(Refuter, "take_over", lambda *arguments: turns.append(take_over(*arguments)))
    result = cspsolver.solve(golomb(30, 6, minimize=True), jobs=2, **PLAIN)
    assert (result.status, result.objective) == ("OPTIMUM FOUND", 17) and len(turns) > 1


def test_a_tree_with_no_end_in_sight_is_left_to_the_race(no_racer, monkeypatch):
    tune(monkeypatch, WORK_BEFORE_REFUTING=0, LEAST_REFUTED_WORK=0)
    result = cspsolver.solve(parse(pigeons(20).encode()), jobs=2, node_limit=20_000, **PLAIN)
    assert (result.limit, was_split(result)) == ("node", False)


@pytest.mark.parametrize("workers, most_nodes", [({"jobs": 2}, 400), ({"scheduler": "1"}, 200)], ids=str)
def test_a_split_count_keeps_the_node_limit(eager, workers, most_nodes):
    result = cspsolver.solve(queens(8), count=True, node_limit=200, **workers)
    assert (result.limit, result.complete, result.nodes) == ("node", False, most_nodes)
    assert 0 < result.solutions < QUEENS_8


def test_a_split_listing_stops_once_it_has_enough(eager, monkeypatch):
    monkeypatch.setattr(Incumbent, "suffices", lambda incumbent: incumbent.result.solutions >= 30)
    run = Run(queens(8), Options(count=True, jobs=2))
    run.prepare()
    assert sum(1 for _ in run.search(each=True)) == 30
    assert (run.finish().solutions, run.result.complete) == (30, False)


def test_a_wrong_solution_of_a_fork_is_never_listed(eager, monkeypatch):
    parent, solution = os.getpid(), Searcher._solution
    monkeypatch.setattr(Searcher, "_solution", lambda self: solution(self) if os.getpid() == parent else [0] * 8)
    assert found(queens(8), jobs=2) == found(queens(8))
