"""scripts/compare, against a made-up peer whose answers the test chooses."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="compare pins processes to cores")

ROOT = Path(__file__).parents[2]
INSTANCE = """<instance format="XCSP3" type="COP"><variables><var id="x"> 0..9 </var></variables>
<constraints><intension> le(x,7) </intension></constraints>
<objectives><maximize> x </maximize></objectives></instance>"""


def solution(value):
    return f"echo 'v <instantiation> <list> x </list> <values> {value} </values> </instantiation>'"


@pytest.fixture
def compare(tmp_path):
    def run(*arguments, peer="exit 1"):
        program = tmp_path / "peers/lib/python/site-packages/cosoco_bin/cosoco"
        program.parent.mkdir(parents=True, exist_ok=True)
        program.write_text(f"#!/bin/sh\n{peer}\n")
        program.chmod(0o755)
        (tmp_path / "a.xml").write_text(INSTANCE)
        command = [sys.executable, ROOT / "scripts/compare", "--out", "rows.jsonl", "--peers", "peers", *arguments]
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return [" ".join(line.split()) for line in done.stdout.splitlines()]

    return run


@pytest.mark.parametrize(
    ("peer", "fault"),
    [
        (f"echo o 9; echo s OPTIMUM FOUND; {solution(9)}", "invalid solution"),
        (f"echo o 5; echo s OPTIMUM FOUND; {solution(5)}", "optimum 5, but cspsolve has 7"),
        ("echo s UNSATISFIABLE", "UNSATISFIABLE, but cspsolve has a solution"),
    ],
    ids=["invalid", "not optimal", "refuted"],
)
@pytest.mark.slow
def test_a_wrong_answer_is_reported_and_not_counted(compare, peer, fault):
    lines = compare("a.xml", "--solvers", "cspsolve,cosoco", "--limit", "60", peer=peer)
    assert {"Total 1 1* 0", "Total 1 1 / 0 / 0"} <= set(lines)
    assert f"not counted: {fault}" in lines[-1]
    assert compare("a.xml", "--solvers", "cspsolve,cosoco", "--limit", "60") == lines  # resumed: nothing ran


def test_what_comes_after_the_limit_does_not_count(compare, tmp_path):
    peer = "trap 'echo o 7; echo s OPTIMUM FOUND' TERM; while :; do sleep 1; done"
    assert "Total 1 0" in compare("a.xml", "--solvers", "cosoco", "--limit", "0.2", "--grace", "0.3", peer=peer)
    row = json.loads((tmp_path / "rows.jsonl").read_text())
    assert (row["status"], row["bound"]) == ("UNKNOWN", None)


def rows_of(folder):
    return [json.loads(line) for line in (folder / "rows.jsonl").read_text().splitlines()]


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


@pytest.fixture
def cpsat(tmp_path, monkeypatch):
    """Makes the peers' Python a shell script, whose $4 is the level."""
    (tmp_path / "peers/lib/python/site-packages/cpmpy").mkdir(parents=True)
    (tmp_path / "shared").mkdir()
    (tmp_path / "shared/cpsat.py").touch()
    monkeypatch.setenv("CSPSOLVER_CORPUS", str(tmp_path / "shared"))
    return lambda text: script(tmp_path / "peers/bin/python", text)


POSTED = "echo c took 1.0 seconds to post model to ortools"
OPTIMAL = f"echo o 7; {solution(7)}; echo s OPTIMUM FOUND"


@pytest.mark.slow
def test_the_limit_of_cpsat_starts_after_its_translation(compare, cpsat, tmp_path):
    cpsat(f"sleep 1.5; {POSTED}; {OPTIMAL}")
    assert "Total 1 1" in compare("a.xml", "--solvers", "cpsat", "--limit", "1", "--grace", "0.1")
    assert rows_of(tmp_path)[0]["uncharged"] >= 1.5


@pytest.mark.parametrize("before", [POSTED, "true"], ids=["search", "translation"])
@pytest.mark.slow
def test_cpsat_is_stopped_in_either_stage(compare, cpsat, before):
    cpsat(f"{before}; sleep 60; {POSTED}; {OPTIMAL}")
    assert "Total 1 0" in compare("a.xml", "--solvers", "cpsat", "--limit", "0.2", "--patience", "0.4")


@pytest.mark.slow
def test_the_level_of_cpsat_is_the_chosen_or_the_known_one(compare, cpsat, tmp_path):
    cpsat(f"echo $4 >> {tmp_path}/levels; {POSTED}; {OPTIMAL}")
    (tmp_path / "answers.tsv").write_text("file\tstatus\tobjective\tcpsat_level\na.xml\tOPTIMUM FOUND\t7\t2\n")
    for level in (), ("--cpsat-level", "0"), ():
        compare("a.xml", "--solvers", "cpsat", *level)
    assert (tmp_path / "levels").read_text().split() == ["2", "0"]


@pytest.mark.slow
def test_our_start_is_left_out_only_beside_cpsat(compare, cpsat, tmp_path):
    cpsat(f"{POSTED}; {OPTIMAL}")
    for solvers in "cspsolve", "cspsolve,cpsat", "cspsolve":
        compare("a.xml", "--solvers", solvers, "--limit", "60")
    assert [row["uncharged"] > 0 for row in rows_of(tmp_path) if row["solver"] == "cspsolve"] == [False, True]


def test_another_release_is_a_solver(compare, tmp_path):
    script(tmp_path / "old", 'test "$1" = --flag && echo s UNKNOWN')
    lines = compare("a.xml", "--release", "./old --flag", "--limit", "60", "--per-file")
    ours, theirs = rows_of(tmp_path)
    assert (ours["solver"], theirs["solver"], theirs["code"]) == ("cspsolve", "release", 0)
    assert "Total 1 1* 0" in lines
    total = next(line for line in lines[lines.index("Total time in seconds") + 1 :] if line.startswith("Total"))
    assert total.split()[2] == "60.0"


def test_peak_memory_is_not_that_of_the_script(compare, tmp_path):
    compare("a.xml", "--solvers", "cosoco", peer="sleep 0.2")
    assert rows_of(tmp_path)[0]["mem_mib"] < 10


@pytest.mark.slow
def test_several_levels_of_cpsat_stand_side_by_side(compare, cpsat, tmp_path):
    cpsat(f"{POSTED}; if [ $4 = 2 ]; then {OPTIMAL}; else echo o 5; {solution(5)}; echo s SATISFIABLE; fi")
    lines = compare("a.xml", "--solvers", "cspsolve,cpsat", "--cpsat-level", "0,2", "--limit", "60")
    optima = lines[lines.index("Optima proved within 60 s") :]
    assert optima[2] == "Series Files cspsolve cpsat0 cpsat2" and "Total 1 1* 0 1*" in optima
    assert "Total 1 1 / 0 / 0 0 / 0 / 1" in lines
    assert compare("a.xml", "--solvers", "cspsolve,cpsat0,cpsat2", "--limit", "60") == lines
    assert [row["arguments"] for row in rows_of(tmp_path)] == [[], ["0"], ["2"]]


@pytest.mark.slow
def test_a_bound_that_passes_a_solution_is_reported(compare, tmp_path):
    script(tmp_path / "old", f"echo o 5; echo s SATISFIABLE; {solution(5)}; echo 'c bound     6'")
    lines = compare("a.xml", "--release", "./old", "--limit", "60")
    assert "not counted: proved bound 6, but cspsolve has 7" in lines[-1]


@pytest.mark.slow
def test_the_gap_to_the_records_by_family_and_in_all(compare, tmp_path):
    cases = {  # The sense, the record, and what the peer prints.
        "Up-1": ("maximize", 7, OPTIMAL),
        "Up-2": ("maximize", 8, f"echo o 6; {solution(6)}"),  # 2 / 8
        "Up-3": ("maximize", 5, f"echo o 6; {solution(6)}"),  # Better than the record.
        "Up-4": ("maximize", 7, f"echo o 9; {solution(9)}"),  # Invalid, and so no solution.
        "Down-1": ("minimize", 3, f"echo o 4; {solution(4)}"),  # 1 / 4
        "Down-2": ("minimize", -3, f"echo o 4; {solution(4)}"),  # 7 / 4 counts as 1.
        "Down-3": ("minimize", 0, f"echo o 0; {solution(0)}"),
        "Down-4": ("minimize", 0, "true"),
        "Unlisted": ("minimize", None, "true"),
    }
    (tmp_path / "set").mkdir()
    records = ["file\trecord"]
    for name, (sense, record, _) in cases.items():
        (tmp_path / f"set/{name}.xml").write_text(INSTANCE.replace("maximize", sense) + f"<!-- {name} -->")
        records += [] if record is None else [f"{name}.xml\t{record}"]
    (tmp_path / "set/records.tsv").write_text("\n".join(records))
    peer = "\n".join(f"if grep -q {name} $1; then {answer}; fi" for name, (_, _, answer) in cases.items())
    lines = compare("set", "--solvers", "cosoco", "--limit", "60", peer=peer)
    assert {"Up 4 31.2% / 1 / 1", "Down 4 56.2% / 1 / 0", "Total 8 43.8% / 2 / 1"} <= set(lines)


@pytest.mark.slow
def test_a_cpu_limit_does_not_count_waiting(compare, tmp_path):
    arguments = "a.xml", "--solvers", "cosoco", "--limit", "0.5", "--grace", "0.1"
    assert "Total 1 1" in compare(*arguments, "--cpu", peer=f"sleep 1; {OPTIMAL}")
    assert "Total 1 0" in compare(*arguments, peer=f"sleep 1; {OPTIMAL}")  # The first row is not taken for this.


@pytest.mark.parametrize("child", ["while :; do :; done", "sleep 60"], ids=["busy", "idle"])
@pytest.mark.slow
def test_a_cpu_limit_stops_a_release_that_has_no_such_option(compare, tmp_path, child):
    script(tmp_path / "old", f"finish() {{ {solution(5)}; exit; }}; trap finish TERM; echo o 5; ({child}) & wait")
    patience = "0.5" if "sleep" in child else "1000"
    compare("a.xml", "--solvers", "release", "--release", "./old", "--cpu", "--limit", "0.3", "--patience", patience)
    (row,) = rows_of(tmp_path)
    assert (row["cost"], row["check"]) == (5, "valid") and row["wall"] >= 0.3
