"""Sharing a process with a program that uses HiGHS itself, and what a failed run means."""

import tomllib

import highspy
import pytest
from packaging.requirements import Requirement

import cspsolver
from cspsolver.relaxation.highs import Broken, Highs, Outcome
from tests.support.commands import ROOT
from tests.support.hard_models import hard_instance, integer_program

OK = highspy.HighsStatus.kOk


@pytest.fixture(params=["as installed", "unable to tell its pool"])
def fresh_pool(request, monkeypatch):
    class Older(highspy.Highs):
        @property
        def getThreadSchedulerNumThreads(self):
            raise AttributeError

    if request.param != "as installed":
        monkeypatch.setattr(highspy, "Highs", Older)
    highspy.Highs.resetGlobalScheduler(True)
    yield
    highspy.Highs.resetGlobalScheduler(True)


def callers_run(threads):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", threads)
    solver.addVar(0, 1)
    return solver.run()


def our_run(**options):
    result = cspsolver.solve(hard_instance(integer_program, 0), lp=True, symmetry=False, **options)
    assert result.complete and not any("HiGHS" in note for note in result.notes)
    return result.objective, result.nodes


def test_we_solve_the_same_after_the_caller_and_leave_its_pool(fresh_pool):
    alone = our_run()
    highspy.Highs.resetGlobalScheduler(True)
    assert callers_run(threads=2) == OK
    assert Highs([0], [1], 1).solve(10, 5)[0] is Outcome.OPTIMAL
    assert our_run() == alone
    assert callers_run(threads=3) != OK and callers_run(threads=2) == OK


def test_forks_solve_although_the_callers_threads_are_not_in_them(fresh_pool):
    assert callers_run(threads=2) == OK
    assert our_run(jobs=2, timeout=60)[0] == our_run()[0]


def test_the_caller_chooses_its_threads_after_us_and_between_our_solves(fresh_pool):
    our_run()
    ours = Highs([0], [1], 1)
    assert ours.solve(10, 5)[0] is Outcome.OPTIMAL
    assert callers_run(threads=2) == OK
    assert ours.solve(10, 5)[0] is Outcome.OPTIMAL


def test_a_run_that_returns_an_error_is_not_believed(monkeypatch):
    solved, unsolved = Highs([0], [1], 1), Highs([0], [1], 1)
    assert solved.solve(10, 5)[0] is Outcome.OPTIMAL
    monkeypatch.setattr(highspy.Highs, "run", lambda self: highspy.HighsStatus.kError)
    assert solved.solve(10, 5)[0] is Outcome.FAILED
    with pytest.raises(Broken):
        unsolved.solve(10, 5)


def test_the_releases_that_disturb_a_process_are_excluded():
    needs = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    (allowed,) = [need.specifier for need in needs if need.name == "highspy"]
    assert list(allowed.filter(["1.11.0", "1.15.0", "1.15.1", "1.16.0", "1.16.1"])) == ["1.11.0", "1.16.1"]
