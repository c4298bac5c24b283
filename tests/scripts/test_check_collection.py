"""The script that finds test files that never run."""

import subprocess
import sys

import pytest

from tests.support.commands import ROOT


@pytest.mark.slow
def test_it_names_the_files_that_pytest_skips(tmp_path):
    (tmp_path / "pytest.ini").write_text("[pytest]\n")
    for name in "test_seen.py", "build/test_hidden.py", "misnamed.py":
        path = tmp_path / "tests" / name
        path.parent.mkdir(exist_ok=True)
        path.write_text("def test_it(): pass\n")
    done = subprocess.run([sys.executable, ROOT / "scripts/check-collection", tmp_path], capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr == "pytest collects no test from tests/build/test_hidden.py, tests/misnamed.py\n"
