"""The output, statistics and exit codes that users script against."""

import csv
import io
import json
import os
import pty
import signal
import subprocess
import time
from pathlib import Path

import pytest

import cspsolver
from tests.support.commands import INSTANCES, cspsolve, figure, pigeons, start, xcsp3

QUEENS, UNSAT, GOLOMB = INSTANCES / "queens-4.xml", INSTANCES / "langford-2-5.xml", INSTANCES / "golomb-5.xml"
PLAIN = "--pre", "AC", "--heur", "lex"
MAXIMUM = '<minimize type="maximum"> x[] </minimize>'


@pytest.fixture
def save(tmp_path):
    def write(text, name="instance.xml"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.slow
def test_text_output():
    done = cspsolve(QUEENS, "--pre", "sdc1", "--heur", "DOM/wdeg")
    lines = done.stdout.splitlines()
    assert (done.returncode, done.stderr) == (0, "")
    assert lines[:5] == [
        f"c instance  {QUEENS}",
        "c pre       sDC1",
        "c heur      dom/wdeg",
        "s SATISFIABLE",
        'v <instantiation type="solution"> <list> q[] </list> <values> 1 3 0 2 </values> </instantiation>',
    ]
    figures = ["cpu", "pcpu", "nodes", "del v", "del t", "new c", "mem", "conflicts"]
    assert [line[2:11].strip() for line in lines[5:-1]] == figures and lines[-1] == "d FOUND SOLUTIONS 1"
    assert [figure(name, done.stdout) for name in ("nodes", "del v", "new c")] == ["1", "8", "0"]
    assert cspsolve("check", QUEENS, "-", stdin=done.stdout.encode()).returncode == 0


@pytest.mark.slow
def test_xcsp2_solutions_are_bare_values(tmp_path):
    assert cspsolve("convert", QUEENS, tmp_path / "old.xml", "--to", "xcsp2").returncode == 0
    assert "\nv 1 3 0 2\n" in cspsolve(tmp_path / "old.xml", *PLAIN).stdout


@pytest.mark.slow
def test_holes_and_symbols_in_solutions(save):
    variables = '<array id="x" size="[2][2]"><domain for="x[0][0] x[1][1]"> 3 </domain></array>'
    path = save(xcsp3(variables + '<var id="c" type="symbolic"> red blue </var>', "<intension> ne(c,red) </intension>"))
    assert "<list> x[][] c </list> <values> 3 * * 3 blue </values>" in cspsolve(path).stdout
    assert json.loads(cspsolve(path, "--format", "json").stdout)["solution"] == {
        "x[0][0]": 3,
        "x[1][1]": 3,
        "c": "blue",
    }


def test_optimisation_prints_each_improvement():
    done = cspsolve(GOLOMB, "--values", "max", *PLAIN)
    costs = [int(line[2:]) for line in done.stdout.splitlines() if line.startswith("o ")]
    assert costs == sorted(set(costs), reverse=True) and len(costs) > 1 and costs[-1] == 11
    assert 's OPTIMUM FOUND\nv <instantiation type="optimum" cost="11">' in done.stdout


@pytest.mark.slow
def test_count_and_all(save):
    listed = cspsolve(QUEENS, "--all").stdout
    assert (listed.count("\nv "), figure("solutions", listed), figure("complete", listed)) == (2, "2", "yes")
    path = save(xcsp3('<array id="x" size="[3]"> 0..2 </array>', "<intension> lt(x[0],x[2]) </intension>"))
    counted = cspsolve(path, "--count").stdout
    assert (figure("solutions", counted), figure("variables in no constraint, not enumerated", counted)) == ("3", "1")


@pytest.mark.slow
def test_several_files_give_a_row_each_and_the_highest_code(save, tmp_path):
    unsupported = save(xcsp3('<var id="x"> 0 1 </var>', "<grammar/>"), "=odd.xml")
    files = QUEENS, tmp_path / "missing.xml", unsupported.name, UNSAT
    done = cspsolve(*files, "--format", "csv", cwd=tmp_path)
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [row["status"] for row in rows] == ["SATISFIABLE", "ERROR", "UNSUPPORTED", "UNSATISFIABLE"]
    assert (done.returncode, len(done.stderr.splitlines())) == (4, 2)
    assert "line 4" in rows[2]["error"] and "<grammar>" in rows[2]["error"] and rows[2]["instance"] == "'=odd.xml"
    objects = [json.loads(line) for line in cspsolve(*files, "--format", "json", cwd=tmp_path).stdout.splitlines()]
    assert all(set(rows[0]) | {"solution"} <= set(each) for each in objects)
    assert [each["complete"] for each in objects] == [False, False, False, True]
    assert len(cspsolve(QUEENS, "--format", "csv", "--no-header").stdout.splitlines()) == 1


@pytest.mark.parametrize(
    ("args", "code"),
    [
        ((QUEENS, "--expect", "sat"), 0),
        ((QUEENS, "--expect", "unsat"), 5),
        ((UNSAT, "--expect", "SAT"), 5),
        ((UNSAT, "--pre-only", "--pre", "AC"), 0),
        ((UNSAT, *PLAIN, "--node-limit", 1, "--expect", "sat"), 3),
        ((UNSAT, "--timeout", 0), 3),
        ((QUEENS, "--memory-limit", 1), 3),
        ((QUEENS, "--symmetry", "--count"), 2),
        ((QUEENS, "--timeout", "-1"), 2),
    ],
)
@pytest.mark.slow
def test_exit_codes(args, code):
    done = cspsolve(*args)
    assert done.returncode == code and "Traceback" not in done.stderr


def test_a_wrong_choice_lists_the_choices():
    done = cspsolve(QUEENS, "--pre", "DC")
    assert done.returncode == 2 and "sCPC8, sCDC1, sDC1" in done.stderr


@pytest.mark.slow
def test_help_version_and_completion():
    assert cspsolve("--version").stdout == f"cspsolve {cspsolver.__version__}\n"
    text = cspsolve("--help").stdout
    assert all(word in text for word in ("Preprocessing:", "Limits:", "Examples:", "bench", "--pre-timeout"))
    for words, offered in [
        ("cspsolve a.xml --pre sC", "sCDC1"),
        ("cspsolve --he", "--heur"),
        ("cspsolve con", "convert"),
        ("cspsolve bench a --pre AC,sd", "AC,sDC1"),
    ]:
        env = {"_CSPSOLVE_COMPLETE": "bash_complete", "COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
        assert f"plain,{offered}\n" in cspsolve(env=env).stdout
    env = {"_CSPSOLVE_COMPLETE": "bash_complete", "COMP_WORDS": "cspsolve check inst", "COMP_CWORD": "2"}
    assert cspsolve(env=env).stdout == "file,inst\n"


def test_a_limit_leaves_the_best_solution(save):
    done = cspsolve(save(pigeons(20, MAXIMUM)), *PLAIN, "--node-limit", 1000)
    assert (done.returncode, figure("nodes", done.stdout), figure("limit", done.stdout)) == (0, "1000", "node")
    assert 'o 20\ns SATISFIABLE\nv <instantiation type="solution" cost="20">' in done.stdout


def _children(pid):
    return Path(f"/proc/{pid}/task/{pid}/children").read_text().split()


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_a_signal_prints_the_best_solution(save, number, jobs):
    with start(save(pigeons(20, MAXIMUM)), "--pre", "AC", "--jobs", jobs) as process:
        next(line for line in process.stdout if line.startswith("o "))
        process.send_signal(number)
        rest = process.stdout.read()
    assert process.returncode == 0 and "s SATISFIABLE\nv " in rest and figure("limit", rest) == "signal"


@pytest.mark.parametrize("stop", ["signal", "time"])
@pytest.mark.slow
def test_a_read_that_never_returns_is_stopped(stop):
    with start("-", *(["--timeout", "0.3"] if stop == "time" else []), stdin=subprocess.PIPE) as process:
        process.stdout.readline()
        if stop == "signal":
            process.terminate()
        rest = process.stdout.read()
    assert process.returncode == 3 and "s UNKNOWN" in rest and figure("limit", rest) == stop


# Each step of propagation moves a bound by one. The maximum hides the cycle from the propagator of differences.
CYCLE = xcsp3(
    '<array id="x" size="[4]"> 0..4000000000000 </array>',
    "<intension> lt(x[0],max(x[1],x[2])) </intension> <intension> lt(x[1],x[3]) </intension>"
    "<intension> lt(x[2],x[3]) </intension> <intension> lt(x[3],x[0]) </intension>",
)


@pytest.mark.parametrize(
    ("text", "options"),
    [(pigeons(20), PLAIN), (pigeons(20), ("--pre", "AC", "--jobs", 2)), (CYCLE, ()), (pigeons(90), ("--pre", "s2SAC"))],
    ids=["search", "jobs", "one propagation", "preprocessing"],
)
@pytest.mark.slow
def test_the_timeout_ends_work_that_would_take_hours(save, text, options):
    done = cspsolve(save(text), "--timeout", 0.5, *options)
    assert (done.returncode, figure("limit", done.stdout)) == (3, "time") and "s UNKNOWN" in done.stdout


def test_search_follows_the_pre_timeout():
    done = cspsolve(INSTANCES / "queens-8.xml", "--pre", "s2SAC", "--pre-timeout", 0, "--count")
    assert (figure("solutions", done.stdout), figure("del t", done.stdout)) == ("92", "0")
    assert "c preprocessing stopped at its time limit" in done.stdout


@pytest.mark.skipif(not os.path.exists("/proc/self/task"), reason="needs /proc")
@pytest.mark.parametrize("options", [("--pre", "AC"), ("--pre", "s2SAC")], ids=["portfolio", "singleton checks"])
@pytest.mark.slow
def test_no_worker_outlives_a_killed_command(save, options):
    with start(save(pigeons(60)), "--jobs", 2, *options) as process:
        while not _children(process.pid):
            assert process.poll() is None
            time.sleep(0.02)
        process.kill()
        # Workers hold the pipe open, so this returns only when they are gone.
        assert "\ns " not in process.communicate(timeout=60)[0]


def test_a_closed_pipe_ends_quietly(save):
    path = save(xcsp3('<array id="x" size="[12]"> 0..11 </array>', "<allDifferent> x[] </allDifferent>"))
    with start(path, "--all", stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == ""


@pytest.mark.slow
def test_progress_is_drawn_only_on_a_terminal(save):
    reading, terminal = pty.openpty()
    with start(save(pigeons(20)), *PLAIN, "--timeout", 60, stderr=terminal) as process:
        os.close(terminal)
        drawn = b""
        while b"nodes" not in drawn:
            drawn += os.read(reading, 4096)
        process.terminate()
        assert b"searching" in drawn and "\x1b" not in process.stdout.read()
    os.close(reading)


@pytest.mark.parametrize("pre", ["AC", "SAC1", "sCPC8", "sCDC1", "sDC1", "s2SAC"])
@pytest.mark.parametrize("name", ["qwh-6-20", "all-interval-7", "langford-2-5"])
@pytest.mark.slow
def test_a_written_network_is_an_equivalent_fixed_point(name, pre, tmp_path):
    source, written = INSTANCES / f"{name}.xml", tmp_path / "filtered.xml"
    assert cspsolve(source, "--pre", pre, "--pre-only", "--write-network", written).returncode == 0
    again = cspsolver.solve(written, pre=pre, pre_only=True)
    assert (again.del_v, again.del_t, again.new_constraints) == (0, 0, 0)
    every = [sorted(tuple(s.values()) for s in cspsolver.solutions(path)) for path in (source, written)]
    assert every[0] == every[1]


def test_the_written_network_never_replaces_the_instance(save):
    path = save(QUEENS.read_text())
    assert cspsolve(path, "--write-network", path).returncode == 2
    assert path.read_text() == QUEENS.read_text()


@pytest.mark.parametrize("stop", ["signal", "time"])
@pytest.mark.slow
def test_a_write_that_never_ends_is_stopped(stop, tmp_path):
    os.mkfifo(tmp_path / "unread")
    options = "--pre-only", "--write-network", tmp_path / "unread", *(["--timeout", "0.5"] if stop == "time" else [])
    with start(QUEENS, *options, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        if stop == "signal":
            time.sleep(0.5)
            process.terminate()
        out, error = process.communicate(timeout=60)
    assert (process.returncode, figure("limit", out)) == (3, stop) and "unread was not written" in error


@pytest.mark.slow
def test_json_lists_every_solution_or_none():
    rows = [json.loads(line) for line in cspsolve(QUEENS, UNSAT, "--all", "--format", "json").stdout.splitlines()]
    assert [list(one.values()) for one in rows[0]["all_solutions"]] == [[1, 3, 0, 2], [2, 0, 3, 1]]
    assert rows[1]["all_solutions"] == []


@pytest.mark.slow
def test_all_lists_the_solution_that_preprocessing_left(save):
    args = save(xcsp3('<var id="x"> 0..3 </var>', "<intension> eq(x,2) </intension>")), "--all", "--pre-only"
    assert cspsolve(*args).stdout.count("<values> 2 </values>") == 1
    assert json.loads(cspsolve(*args, "--format", "json").stdout)["all_solutions"] == [{"x": 2}]


@pytest.mark.slow
def test_the_memory_of_one_file_does_not_count_against_the_next(save):
    large = save(xcsp3('<array id="x" size="[100000]"> 0..4000 </array>', ""))
    limit = int(figure("mem", cspsolve(large, "--pre-only").stdout)) + 25
    rows = cspsolve(large, large, "--pre-only", "--memory-limit", limit, "--format", "json").stdout.splitlines()
    assert [json.loads(row)["limit"] for row in rows] == [None, None]


@pytest.mark.slow
def test_the_portable_loops_give_the_same_counters():
    def counters(**env):
        done = cspsolve(*INSTANCES.glob("*.xml"), "--pre", "sDC1", "--format", "json", env=env)
        return [
            [json.loads(row)[key] for key in ("status", "nodes", "del_v", "del_t")] for row in done.stdout.splitlines()
        ]

    assert counters(CSPSOLVER_PORTABLE="1") == counters() != []
