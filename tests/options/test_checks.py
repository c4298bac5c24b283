"""An option of the wrong type is an error, and one that has no effect gets a remark."""

import re
from dataclasses import fields
from fractions import Fraction

import numpy as np
import pytest

import cspsolver
from tests.support.commands import INSTANCES, ROOT, cspsolve

QUEENS, RULER = INSTANCES / "queens-4.xml", INSTANCES / "golomb-5.xml"


@pytest.mark.parametrize("name", [field.name for field in fields(cspsolver.Options)])
def test_no_option_takes_a_list(name):
    with pytest.raises(cspsolver.OptionError, match=name):
        cspsolver.solve(QUEENS, **{name: [1, 3]})


@pytest.mark.parametrize("option", [{"learn": "no"}, {"gap": "0.1"}, {"jobs": 2.0}, {"seed": None}, {"count": "no"}])
def test_a_value_that_only_looks_right_is_refused(option):
    with pytest.raises(cspsolver.OptionError, match="must be"):
        cspsolver.solve(RULER, **option)


def test_any_kind_of_number_will_do():
    options = {"gap": Fraction(0), "seed": np.int64(3), "timeout": np.float32(60), "learn": 1, "node_limit": 1e6}
    assert cspsolver.solve(RULER, **options).objective == 11
    assert cspsolver.solve(RULER, node_limit=float("inf"), seed=1.0, count=2).complete


def test_an_option_without_effect_gets_a_remark():
    assert cspsolver.preprocess(QUEENS).result.notes == []
    assert (
        "start has no effect on what preprocessing removes"
        in cspsolver.preprocess(QUEENS, start={"q[0]": 1}).result.notes
    )
    assert "gap has no effect without an objective" in cspsolver.solve(QUEENS, gap=0.1).notes
    assert "restarts has no effect on a count" in cspsolver.solve(QUEENS, count=True, restarts="luby").notes
    assert "--to has no effect without -o" in cspsolve("explain", QUEENS, "--to", "xcsp2").stderr
    assert "--no-header has no effect" in cspsolve(QUEENS, "--no-header").stderr


def test_no_message_asks_pip_for_this_package():
    sources = (ROOT / "cspsolver").rglob("*.py")
    assert [path.name for path in sources if re.search(r"pip install .?cspsolver", path.read_text())] == []


@pytest.mark.parametrize(
    "options",
    [{"solutions": 0}, {"start": {}, "count": True}, {"all_optimal": True, "gap": 0.1}, {"solutions": 2, "gap": 0.1}],
)
def test_options_that_do_not_go_together(options):
    with pytest.raises(cspsolver.OptionError):
        cspsolver.solve(QUEENS, **options)
