"""Hints from HiGHS's MIP search: they give solutions, no answer rests on them, and the fork keeps to the limits."""

import math
import os
import signal
import time
from random import Random

import highspy
import numpy as np
import pytest

import cspsolver
from cspsolver.model.constraint import Condition
from cspsolver.model.counting import Sum
from cspsolver.relaxation import mip
from cspsolver.relaxation.encoding import encode
from cspsolver.relaxation.highs import Broken, Outcome
from cspsolver.relaxation.kernel import Box, Vertex, column_values, kernel, literals
from cspsolver.search.methods.branch_and_cut import BranchAndCut
from cspsolver.search.methods.method import Progress
from cspsolver.search.methods.mip_hints import GAVE_UP, NO_ROOM, MipHints
from cspsolver.search.relaxed_root import RelaxedRoot
from cspsolver.search.tuning import Share
from cspsolver.system import forks
from cspsolver.system.monitor import MIB, Monitor
from tests.learning.auditor import completions
from tests.relaxation.test_answers import NONSENSE, small_program
from tests.support.engine import best_cost, prepared
from tests.support.fuzzing import hurry
from tests.support.hard_models import Draft, below, hard_instance, integer_program, job_shop, knapsack, tour
from tests.support.tuning import tune

USED = "MIP search"


@pytest.fixture
def eager(monkeypatch):
    """The MIP search comes at once, on any model, and the relaxation's own search leaves it something to find."""

    def stand_aside(self, work):
        if self.driver.improving() and self.relaxation.working:
            self.root.find_vertex(10**9)
        return Progress.IDLE
        yield

    hurry(monkeypatch)
    tune(monkeypatch, MIP_SHARE=Share(1e5, 1e5, 1e5), MIP_DELAY=0, LEAST_MIP_WORK=0, LEAST_LINEAR_SHARE=0)
    monkeypatch.setattr(BranchAndCut, "take_turn", stand_aside)
    yield
    assert not forks.running


def partitioning(seed=0, tasks=60, shifts=300):
    """Shifts cover each task once. The hidden ones that do are the cheapest, and plain search is slow to find them."""
    draft = Draft(seed)
    order = draft.sample(range(tasks), tasks)
    covers = [order[start : start + 6] for start in range(0, tasks, 6)]
    covers += [draft.sample(range(tasks), 6) for _ in range(shifts - len(covers))]
    costs = [10] * (tasks // 6) + list(draft.integers(shifts - tasks // 6, 11, 20))
    covers, costs = zip(*draft.sample(list(zip(covers, costs)), shifts))
    x = draft.new(shifts, below(2))
    for task in range(tasks):
        able = [shift for shift, cover in zip(x, covers) if task in cover]
        draft.post(Sum(able, [1] * len(able), Condition("eq", 1)))
    draft.minimize(x, costs)
    return draft.instance()


def finders(instance, **options):
    """The result, and the methods that found its solutions."""
    run, found = prepared(instance, symmetry=False, **options), []
    for _ in run.search(each=False):
        found.append(run.main_search.method)
    return run.finish(), found


def has_used(result):
    return any(USED in note for note in result.notes)


def test_it_finds_the_first_solution_of_a_partitioning_and_repeats(eager):
    (first, found), (again, _) = finders(partitioning()), finders(partitioning())
    assert found[0] == "mip" and first.complete
    assert (first.nodes, first.conflicts, first.solution) == (again.nodes, again.conflicts, again.solution)


@pytest.mark.parametrize("options", [{"lp": False}, {"heur": "dom/wdeg", "lp": True}, {"learn": True}])
@pytest.mark.slow
def test_only_auto_with_the_relaxation_uses_it(eager, options):
    assert has_used(finders(partitioning(), node_limit=300)[0])
    assert not has_used(finders(partitioning(), node_limit=300, **options)[0])


def test_a_model_that_is_not_linear_does_without(eager, monkeypatch):
    instance = hard_instance(tour, 0)
    assert has_used(finders(instance)[0])
    tune(monkeypatch, LEAST_LINEAR_SHARE=0.8)
    assert not has_used(finders(instance)[0])


def test_an_easy_model_does_without(eager, monkeypatch):
    tune(monkeypatch, MIP_DELAY=10**9)
    assert not has_used(finders(partitioning(), node_limit=300)[0])


def agreements(seeds):
    """Holds optima against searches without it. Returns how many runs used it, and the solutions that it gave."""
    used = solutions = 0
    for seed in seeds:
        for family in integer_program, knapsack, tour, job_shop:
            instance = hard_instance(family, seed)
            result, found = finders(instance, lp=[None, True][seed % 2])
            assert result.complete and result.objective == finders(instance, lp=False)[0].objective, (family, seed)
            used, solutions = used + has_used(result), solutions + found.count("mip")
    return used, solutions


@pytest.mark.slow
def test_optima_are_the_same_where_the_program_is_or_is_not_the_whole_model(eager):
    used, solutions = agreements(range(4))
    assert used >= 5 and solutions >= 5


def lying_search(question, tell, is_alive, honest=mip.search):
    """It spoils proposals, makes some up, and claims at random that there is nothing better."""
    random = Random(question.seed)
    spoilers = [
        lambda number: number,
        lambda number: 1 - number,
        lambda number: number + random.gauss(0, 0.3),
        lambda number: random.choice([number] * 20 + NONSENSE),
    ]

    def lie(report):
        if isinstance(report.news, mip.Ending):
            tell(report._replace(news=mip.Ending.EXHAUSTED))
        tell(report._replace(news=np.array(list(map(random.choice(spoilers), report.news)), float)))
        if random.random() < 0.3:
            tell(mip.Report(0, mip.Ending.EXHAUSTED))

    for values in question.box.lows, question.box.highs:
        lie(mip.Report(0, values))
    honest(question, lie, is_alive)


@pytest.mark.slow
def test_a_search_that_lies_changes_no_answer(eager, monkeypatch):
    monkeypatch.setattr(mip, "search", lying_search)
    assert agreements(range(4))[0] >= 5


@pytest.mark.parametrize("search", [mip.search, lying_search], ids=["honest", "lying"])
@pytest.mark.parametrize("largest", [30, 2**44, 2**62 // 24])
@pytest.mark.slow
def test_answers_are_those_of_brute_force_at_any_size_of_coefficient(eager, monkeypatch, search, largest):
    monkeypatch.setattr(mip, "search", search)
    used = 0
    for seed in range(6):
        result, _ = finders(small_program(seed, largest), pre="AC")
        assert (result.objective, result.complete) == (best_cost(small_program(seed, largest)), True)
        used += has_used(result)
    assert used


def fail(question, tell, is_alive):
    raise Broken


def crash(question, tell, is_alive):
    os.kill(os.getpid(), signal.SIGKILL)


def truncate(question, tell, is_alive):
    tell(mip.Report(0, np.zeros(1)))


def spin(question, tell, is_alive):
    while True:
        pass


def sleep(question, tell, is_alive):
    time.sleep(60)


def hoard(question, tell, is_alive):
    held = np.ones(100 * MIB, np.uint8)
    time.sleep(60)
    return held


def refute(question, tell, is_alive):
    tell(mip.Report(0, mip.Ending.EXHAUSTED))


def flood(question, tell, is_alive):
    while True:
        tell(mip.Report(0, question.box.highs))


@pytest.mark.parametrize(
    ("search", "note"),
    [(fail, GAVE_UP), (crash, GAVE_UP), (truncate, GAVE_UP), (spin, GAVE_UP), (refute, None), (flood, None)],
)
@pytest.mark.slow
def test_search_goes_on_whatever_becomes_of_the_fork(eager, monkeypatch, search, note):
    monkeypatch.setattr(mip, "search", search)
    tune(monkeypatch, MIP_STALL_SECONDS=0.2)
    instance = hard_instance(tour, 0)
    result, _ = finders(instance)
    assert has_used(result) and (GAVE_UP in result.notes) == (note == GAVE_UP)
    assert result.complete and result.objective == finders(instance, lp=False)[0].objective


@pytest.mark.skipif(not os.path.exists("/proc/self/smaps_rollup"), reason="the system does not weigh a fork")
def test_a_fork_that_outgrows_the_spare_memory_is_killed(eager, monkeypatch):
    monkeypatch.setattr(mip, "search", hoard)
    monkeypatch.setattr(Monitor, "spare_memory", lambda self: 80 * MIB)
    result, _ = finders(hard_instance(tour, 0))
    assert result.complete and NO_ROOM in result.notes


@pytest.mark.parametrize("interrupts", [False, True], ids=["signal", "KeyboardInterrupt"])
def test_a_request_to_stop_is_heard_while_the_fork_is_silent(eager, monkeypatch, interrupts):
    looks = []

    def weigh(monitor, child):
        looks.append(child)
        if len(looks) == 3 and interrupts:
            raise KeyboardInterrupt
        if len(looks) == 3:
            monitor.stop("signal")
        return 0

    monkeypatch.setattr(mip, "search", sleep)
    monkeypatch.setattr(Monitor, "weigh_child", weigh)
    try:
        result = cspsolver.solve(partitioning(), symmetry=False)
    except KeyboardInterrupt as interrupt:
        result = interrupt.result
    assert (result.limit, result.complete, len(looks)) == ("signal", False, 3) and GAVE_UP not in result.notes


def test_the_budget_ends_a_search(eager, monkeypatch):
    questions, reports = [], []
    attempt = MipHints._attempt
    monkeypatch.setattr(MipHints, "_attempt", lambda self, asked: questions.append(asked) or attempt(self, asked))
    tune(monkeypatch, FIRST_KERNEL_SHARE=1)
    finders(partitioning())
    highspy.Highs.resetGlobalScheduler(True)
    for budget in 1, math.inf:
        mip.search(questions[0]._replace(budget=budget), reports.append, lambda: None)
    highspy.Highs.resetGlobalScheduler(True)
    assert [news for _, news in reports if isinstance(news, mip.Ending)] == [mip.Ending.CUT_OFF, mip.Ending.EXHAUSTED]


def test_the_fork_searches_the_same_beside_the_callers_threads(eager):
    def callers_run(threads):
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("threads", threads)
        return solver.run() == highspy.HighsStatus.kOk

    alone, _ = finders(partitioning())
    try:
        assert callers_run(threads=2)
        beside, found = finders(partitioning())
        assert callers_run(threads=2) and not callers_run(threads=3)
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    assert "mip" in found and (beside.nodes, beside.notes) == (alone.nodes, alone.notes)


def test_a_race_uses_it(eager):
    result = cspsolver.solve(partitioning(), symmetry=False, jobs=2)
    assert result.complete and result.objective == finders(partitioning())[0].objective


@pytest.mark.parametrize("interrupts", [False, True], ids=["limit", "Ctrl-C"])
def test_an_unsliced_solve_can_be_stopped_and_resumed(interrupts):
    highs = RelaxedRoot(prepared(partitioning()).built.problem).relaxation.highs

    def dawdle(event):
        time.sleep(0.05)

    highs.solver.cbSimplexInterrupt.subscribe(dawdle)
    if interrupts:
        with pytest.raises(KeyboardInterrupt), highs.polled(lambda: signal.default_int_handler(0, None)):
            highs.solve(10**6, math.inf)
    else:
        with highs.polled(lambda: False):
            assert highs.solve(10**6, math.inf)[0] is Outcome.UNFINISHED
    highs.solver.cbSimplexInterrupt.unsubscribe(dawdle)
    outcome, iterations = highs.solve(10**6, math.inf)
    assert outcome is Outcome.OPTIMAL and iterations


def test_a_kernel_keeps_the_fractional_the_differing_and_then_the_cheapest_columns():
    root = Box(np.array([0.0, 0, 0, 0, 0, 0, 1]), np.array([9.0, 1, 1, 1, 1, 1, 1]))
    vertex = Vertex(np.array([4.5, 0, 1, 0.5, 0, 0, 1]), np.array([0, 3, -2, 0, 9, 1, 0]))
    best = np.array([5, 0, 1, 0, 1, math.nan, 1])
    for size in range(6):
        lows, highs = kernel(root, vertex, best, size, seed=size)
        assert set(np.flatnonzero(lows < highs)) == {0, *[3, 4, 5, 2, 1][:size]}
        assert (lows == np.rint(vertex.values))[lows == highs].all()


def test_the_columns_of_a_solution_say_that_solution():
    checked = 0
    for seed in range(6):
        problem = prepared(small_program(seed)).built.problem
        program, _ = encode(problem.net, problem.objective.x)
        box = Box(*np.array(program.bounds, float).T)
        for solution in list(completions(problem.net))[::20]:
            for x, low, high, inside in literals(program.columns, box, column_values(program.columns, solution)):
                assert (low <= solution[x] <= high) == inside
                checked += 1
    assert checked > 100
