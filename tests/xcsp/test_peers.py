"""Written files in the hands of another solver."""

import re
import shutil
import subprocess

import pytest

from cspsolver.xcsp.solution import read_solution
from cspsolver.xcsp.writer import write
from tests.support.random_models import Maker, solutions


@pytest.mark.skipif(not shutil.which("cosoco"), reason="cosoco is not on the PATH")
@pytest.mark.parametrize("kind", ["extension", "extension group", "allDifferent", "lex", "element"])
def test_cosoco_agrees(tmp_path, kind):
    for seed in range(4):
        maker = Maker(f"{kind}{seed}")
        source = maker.instance([maker.constraint(kind), maker.constraint("allDifferent")])
        write(source, tmp_path / "out.xml")
        output = subprocess.run(["cosoco", tmp_path / "out.xml", "-model=1"], capture_output=True, text=True).stdout
        assert re.search(r"\bs (\w*SATISFIABLE)", output)[1] == (
            "SATISFIABLE" if solutions(source) else "UNSATISFIABLE"
        )
        if solutions(source):
            assert source.first_violated([value or 0 for value in read_solution(output, source).values]) is None
