import subprocess
import sys

import pytest

from tests.support.commands import ROOT

SMALL = "--variables 5 --values 4 --samples 2 --points 2 --markdown".split()


@pytest.mark.slow
def test_a_figure_resumes_from_its_results_file(tmp_path):
    out = tmp_path / "runs.jsonl"
    command = [sys.executable, ROOT / "scripts/figure-15", *SMALL, "--out", out]
    first = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    rows = out.read_text()
    assert len(rows.splitlines()) == 2 * 2 * (4 + 2)  # Tightnesses, seeds, and the algorithms of the two densities.
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == first
    assert out.read_text() == rows and "| 67 % |" in first
