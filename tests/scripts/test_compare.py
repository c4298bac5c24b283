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
