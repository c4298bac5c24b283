import hashlib
import json
import os
import resource
import signal

import pytest

from cspsolver import __version__
from cspsolver.campaign import server
from cspsolver.campaign.plan import plan
from cspsolver.campaign.watch import Outcome
from cspsolver.options import Options


@pytest.mark.slow
def test_every_combination_gets_a_row_and_none_is_run_twice(lab):
    fit = lab.pigeons("all/s/fit.xml", 3, 3)
    lab.pigeons("all/t/tight.xml", 4, 3)
    (lab.folder / "all/t/broken.xml").write_text("<instance")
    command = ["all", "--pre", "ac,sDC1", "--heur", "dom/ddeg", "--heur", "lex", "--workers", 2]
    done = lab.bench(*command)
    assert done.returncode == 0, done.stderr
    assert "12 new (8 solved, 0 unsolved, 4 failed)" in done.stdout
    assert len(done.stderr.splitlines()) == 1 and "broken.xml" in done.stderr
    answers = {"all/s/fit.xml": "SATISFIABLE", "all/t/tight.xml": "UNSATISFIABLE", "all/t/broken.xml": "ERROR"}
    assert sorted((row["instance"], row["status"], row["pre"], row["heur"]) for row in lab.rows()) == sorted(
        (*answer, pre, heur) for answer in answers.items() for pre in ("AC", "sDC1") for heur in ("dom/ddeg", "lex")
    )
    row = next(row for row in lab.rows() if row["series"] == "s")
    assert (row["hash"], row["version"]) == (hashlib.sha256(fit.read_bytes()).hexdigest(), __version__)
    assert sorted(row["solution"].values()) == [1, 2, 3]

    before = lab.out.read_bytes()
    assert "12 already there, 0 new" in lab.bench(*command).stdout
    assert lab.out.read_bytes() == before
    lab.pigeons("all/s/fit.xml", 2, 3)
    assert "4 already there, 8 new" in lab.bench(*command, "--retry-errors").stdout


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_a_killed_bench_leaves_no_run_behind_and_resumes(lab, stop):
    lab.pigeons("s/a.xml", 3, 3), lab.endless("s/b.xml"), lab.pigeons("s/c.xml", 3, 2)
    bench = lab.start_bench("s", *lab.PLAIN, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    first = lab.wait(lab.rows)
    family = lab.family(bench)
    bench.send_signal(stop)
    done = lab.finish(bench)
    assert lab.gone(family)
    assert lab.rows() == first
    if stop != signal.SIGKILL:
        assert (done.returncode, len(done.stderr.splitlines())) == (3, 1)
    lab.pigeons("s/b.xml", 2, 2)
    assert lab.bench("s", *lab.PLAIN).returncode == 0
    assert [row["instance"] for row in lab.rows()] == ["s/a.xml", "s/b.xml", "s/c.xml"]
    assert lab.rows()[:1] == first


@pytest.mark.parametrize("victim", [0, 1], ids=["server", "run"])
@pytest.mark.slow
def test_a_crash_is_a_row_and_the_campaign_goes_on(lab, victim):
    lab.endless("s/a.xml"), lab.pigeons("s/b.xml", 3, 3)
    bench = lab.start_bench("s", *lab.PLAIN)
    family = lab.family(bench)
    os.kill(family[victim], signal.SIGKILL)
    assert lab.finish(bench).returncode == 0
    assert [row["status"] for row in lab.rows()] == ["ERROR", "SATISFIABLE"]
    assert "signal 9" in lab.rows()[0]["error"]
    assert lab.gone(family)


@pytest.mark.slow
def test_a_timeout_is_a_row(lab):
    assert lab.bench(lab.endless("s/a.xml"), *lab.PLAIN, "--timeout", 0.1).returncode == 0
    assert [(row["status"], bool(row["limit"])) for row in lab.rows()] == [("UNKNOWN", True)]


@pytest.mark.slow
def test_a_second_bench_is_refused(lab):
    lab.family(lab.start_bench(lab.endless("s/a.xml"), *lab.PLAIN))
    done = lab.bench(lab.pigeons("s/b.xml", 2, 2))
    assert (done.returncode, lab.rows()) == (1, [])
    assert "another bench" in done.stderr


@pytest.mark.slow
def test_a_full_disk_keeps_whole_rows_and_resumes(lab):
    command = [lab.pigeons("s/a.xml", 3, 3), "--seed", "1,2,3,4,5"]
    done = lab.bench(*command, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)))
    assert done.returncode == 1 and "make room" in done.stderr
    kept = lab.rows()
    assert 0 < len(kept) < 5
    assert lab.bench(*command).returncode == 0
    assert lab.rows()[: len(kept)] == kept
    assert [row["options"]["seed"] for row in lab.rows()] == [1, 2, 3, 4, 5]


def test_a_disagreement_fails_now_and_on_resuming(lab, row):
    path = lab.pigeons("s/a.xml", 3, 3)
    wrong = row(status="UNSATISFIABLE", digest=hashlib.sha256(path.read_bytes()).hexdigest())
    lab.out.write_text(json.dumps(wrong) + "\n")
    for _ in range(2):
        done = lab.bench("s", "--pre", "AC")
        assert done.returncode == 1 and "DISAGREEMENT on s/a.xml" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["s", "--pre", "AC,best"], 2, "sCDC1"),
        (["s", "--timeout", "-1"], 2, "zero or more"),
        (["typo"], 1, "no such file"),
        (["s", "--out", "s/a.xml"], 1, "not a row"),
        (["s", "--out", "nowhere/runs.jsonl"], 1, "No such file"),
    ],
)
def test_bad_arguments_get_one_line_and_write_nothing(lab, arguments, code, message):
    path = lab.pigeons("s/a.xml", 3, 3)
    before = path.read_bytes()
    done = lab.bench(*arguments)
    assert (done.returncode, len(done.stderr.splitlines())) == (code, 1) and message in done.stderr
    assert not lab.out.exists() and path.read_bytes() == before


@pytest.mark.slow
def test_a_cpu_timeout_ends_a_run_and_is_part_of_what_is_resumed(lab):
    command = lab.endless("s/a.xml"), *lab.PLAIN, "--cpu-timeout"
    assert lab.bench(*command, 0.1).returncode == 0
    (row,) = lab.rows()
    assert (row["status"], row["limit"], row["error"], row["options"]["cpu_timeout"]) == ("UNKNOWN", "time", None, 0.1)
    assert row["cpu"] >= 0.1
    assert "1 already there, 0 new" in lab.bench(*command, 0.1).stdout
    assert "0 already there, 1 new" in lab.bench(*command, 0.05).stdout
    assert lab.bench(*command, "inf").returncode == 2


def test_the_watch_is_given_the_cpu_timeout(lab, monkeypatch):
    def watch(work, seconds, mib, lifeline, cpu_seconds):
        return Outcome(None, "time", -signal.SIGKILL, cpu_seconds, 0, 0)

    monkeypatch.setattr(server, "watch", watch)
    (run,) = plan([str(lab.endless("s/a.xml"))], [Options(cpu_timeout=5)])
    with open(os.devnull) as nothing:
        monkeypatch.setattr("sys.stdin", nothing)
        row = json.loads(server.answer(run, run.instance))
    assert (row["status"], row["limit"], row["cpu"]) == ("UNKNOWN", "time", 5 + server.GRACE_SECONDS)
