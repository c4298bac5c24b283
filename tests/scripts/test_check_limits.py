"""The script that checks timeouts and growth runs, and its instances are valid. Its verdicts depend on the clock."""

import subprocess
import sys
from pathlib import Path
from random import Random

import pytest

import cspsolver
from scripts.common.large_instances import CASES
from scripts.common.stages import MODELS

SCRIPT = Path(__file__).parents[2] / "scripts" / "check-limits"


@pytest.mark.parametrize("name", CASES)
def test_each_form_is_read_and_built(name, tmp_path):
    path = tmp_path / "small.xml"
    path.write_text(CASES[name].text(40))
    assert cspsolver.solve(path, pre_only=True).limit is None


@pytest.mark.parametrize("name", MODELS)
def test_each_model_is_read_and_built(name, tmp_path):
    path = tmp_path / "small.xml"
    path.write_text(MODELS[name](8, Random(0)))
    assert cspsolver.solve(path, pre_only=True).limit is None


@pytest.mark.slow
def test_a_trial_gets_a_line():
    command = [sys.executable, SCRIPT, "list-json", "--seconds", "0.5"]
    line = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()[1]
    assert line.split()[0] == "list-json" and "crashed" not in line


@pytest.mark.slow
def test_a_form_gets_a_line():
    output = subprocess.run([sys.executable, SCRIPT, "deep-predicate"], capture_output=True, text=True).stdout
    assert output.splitlines()[1].split()[:3] == ["deep-predicate", "3000", "done"]
