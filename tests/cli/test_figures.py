"""A run that was cut short says so, and its figures are its own."""

import csv
import json
import resource
import subprocess
import sys
from dataclasses import replace

import pytest

import cspsolver
from cspsolver.options import CHOICES
from cspsolver.system.monitor import Monitor
from tests.support.commands import COMMAND, INSTANCES, cspsolve, environment, figure, pigeons

QUEENS, UNSAT, LATIN = (INSTANCES / f"{name}.xml" for name in ("queens-4", "langford-2-5", "qwh-6-20"))


@pytest.mark.parametrize("pre", CHOICES["pre"])
def test_pre_complete_is_true_at_the_fixed_point_alone(pre):
    assert cspsolver.solve(QUEENS, pre=pre, pre_only=True).pre_complete is True
    assert cspsolver.solve(QUEENS, pre=pre, pre_timeout=0).pre_complete is False
    assert cspsolver.solve(QUEENS, pre=pre, timeout=0).pre_complete is False


@pytest.mark.parametrize("pre", ["sDC1", "s2SAC"])
def test_learning_that_ran_out_of_memory_is_not_complete(pre, monkeypatch):
    path = INSTANCES / "all-interval-7.xml"
    closure = cspsolver.solve(path, pre=pre, pre_only=True)
    monkeypatch.setattr(Monitor, "spare_memory", lambda self: 0)
    starved = cspsolver.solve(path, pre=pre, pre_only=True)
    assert starved.del_t < closure.del_t and (closure.pre_complete, starved.pre_complete) == (True, False)


def test_a_refutation_is_complete_and_a_lucky_solution_is_not():
    refuted = cspsolver.solve(INSTANCES / "queens-knights-6-3.xml", pre="SAC1", pre_only=True)
    assert (refuted.status, refuted.pre_complete) == ("UNSATISFIABLE", True)
    lucky = cspsolver.solve(LATIN, pre="SAC3")
    assert "SAC3 found a lucky solution" in lucky.notes and not lucky.pre_complete


def test_a_limit_on_search_leaves_preprocessing_complete():
    result = cspsolver.solve(UNSAT, pre="AC", heur="lex", node_limit=1)
    assert (result.limit, result.pre_complete) == ("node", True)


@pytest.mark.slow
def test_each_format_shows_preprocessing_that_was_cut_short():
    args = QUEENS, "--pre", "sDC1", "--pre-only", "--pre-timeout", 0
    assert figure("pre_complete", cspsolve(*args).stdout) == "no"
    assert json.loads(cspsolve(*args, "--format", "json").stdout)["pre_complete"] is False
    header, row = csv.reader(cspsolve(*args, "--format", "csv").stdout.splitlines())
    assert (header[15:17], row[16]) == (["error", "pre_complete"], "false")


@pytest.mark.parametrize(
    ("path", "pre", "expected", "code"),
    [(UNSAT, "AC", "unsat", 3), (QUEENS, "AC", "sat", 3), (INSTANCES / "queens-knights-6-3.xml", "SAC1", "unsat", 0)],
)
@pytest.mark.slow
def test_an_expectation_needs_an_answer(path, pre, expected, code):
    assert cspsolve(path, "--pre", pre, "--pre-only", "--expect", expected).returncode == code


def test_the_remarks_of_the_reader_become_notes():
    instance = replace(cspsolver.load(QUEENS), notes=("one remark", "another"))
    assert cspsolver.solve(instance).notes[:2] == ["one remark", "another"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems are not known to pass their peak on")
def test_mem_leaves_out_the_program_that_started_us():
    launcher = "import subprocess, sys; ballast = b'x' * 200 * 2**20; subprocess.run(sys.argv[1:])"
    done = subprocess.run([sys.executable, "-c", launcher, *COMMAND, QUEENS], capture_output=True, env=environment())
    assert 0 < int(figure("mem", done.stdout.decode())) < 200


@pytest.mark.parametrize("limits", [(1, 100), (2, 2)], ids=["soft", "hard"])
@pytest.mark.slow
def test_a_limit_on_cpu_time_ends_the_run_as_a_signal_does(limits, tmp_path):
    (tmp_path / "hard.xml").write_text(pigeons(20))
    args = tmp_path / "hard.xml", "--pre", "AC", "--heur", "lex"
    done = cspsolve(*args, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, limits))
    assert (done.returncode, figure("limit", done.stdout)) == (3, "signal") and "s UNKNOWN" in done.stdout
