"""The real PyCSP3 with this solver. Importing it changes Python's built-in types, so each model has its own process."""

import importlib.util
import re
import subprocess
import sys

import pytest

from tests.support.commands import ROOT, environment

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("pycsp3"), reason="pycsp3 is not installed")

CHECKS = """
from pycsp3 import *
from pycsp3.solvers.external import ExternalProcess
import cspsolver
from cspsolver.pycsp3 import solve

x = VarArray(size=[2, 2], dom=lambda i, j: range(3) if i + j else None)
shade = Var(dom={"wax", "ox"})
satisfy(
    AllDifferent(x),
    # a rising row
    x[1][0] < x[1][1],
    shade == "ox",
)
assert solve(sols=ALL, pre="sDC1", learn=False) is SAT and status() is SAT and n_solutions() == 3
assert sorted(value(x[0][1], sol=i) for i in range(3)) == [0, 1, 2] and value(shade) == "ox"
assert x.values[0][0] is None and x.values[1] == values(x[1]) and "<instantiation" in str(solution())
assert solve(start={x[0][1]: 1}) is SAT and values(x[1]) == [0, 2] and bound() is None
satisfy(
    # a high start
    x[1][0] > 1
)
assert solve(extraction=True) is CORE and solution() is None
assert core().splitlines() == ["lt(x[1][0],x[1][1])  # a rising row", "gt(x[1][0],1)  # a high start"], core()
try:
    solve(extraction=True, jobs=2)
    raise AssertionError
except cspsolver.OptionError as error:
    assert "jobs" in str(error)

clear()
y = VarArray(size=2, dom=range(-3, 3))
satisfy(y[0] < y[1])
maximize(y[0] - y[1])
external = ExternalProcess("cspsolve", "PYTHON -m cspsolver --all-optimal")
assert external.solve(compile("logs/"), "limit=no") is OPTIMUM
assert (external.bound, external.n_solutions, sorted(y[0].values)) == (-1, 5, [-3, -2, -1, 0, 1])
print("done")
"""


def output_of(model, folder):
    (folder / "model.py").write_text(model)
    done = subprocess.run([sys.executable, "model.py"], cwd=folder, env=environment(), capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip().splitlines()


def test_the_example_of_the_manual(tmp_path):
    model = re.search(r"```python\n(.*?)```", (ROOT / "docs/pycsp3.md").read_text(), re.DOTALL)[1]
    assert output_of(model, tmp_path) == re.findall(r"  # (.*)", model)
    assert [path.name for path in tmp_path.iterdir()] == ["model.py"]


@pytest.mark.slow
def test_listing_starting_explaining_and_the_text_that_pycsp3_parses(tmp_path):
    (tmp_path / "logs").mkdir()
    assert output_of(CHECKS.replace("PYTHON", sys.executable), tmp_path)[-1] == "done"


INTERRUPTED = """
import builtins
from pycsp3 import *
from cspsolver.pycsp3 import solve

x = VarArray(size=20, dom=range(25))
satisfy(x[i] != x[j] for i, j in combinations(20, 2))
maximize(Sum(x))
log = []

def press_ctrl_c_at_the_third_cost(line, **settings):
    log.append(line)
    if len([line for line in log if line.endswith(" mac")]) == 3 and line.endswith(" mac"):
        builtins.print = usual
        raise KeyboardInterrupt

usual, builtins.print = builtins.print, press_ctrl_c_at_the_third_cost
try:
    solve(pre="AC", heur="lex", verbose=1)
except KeyboardInterrupt as interrupt:
    assert (interrupt.result.limit, interrupt.result.objective) == ("signal", bound())
    assert status() is SAT and bound() == sum(values(x)) and n_solutions() == len(x[0].values) == 1
    print("kept")
"""


def test_ctrl_c_keeps_the_best_solution_and_verbose_shows_the_log(tmp_path):
    assert output_of(INTERRUPTED, tmp_path)[-1] == "kept"
