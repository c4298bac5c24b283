"""A pair consistency that meets a whole allDifferent is not the paper's experiment, and every command says so."""

import json
import re

import pytest

import cspsolver
from cspsolver.options import CHOICES, PAIR_CONSISTENCIES
from cspsolver.result import WHOLE_ALLDIFF
from cspsolver.xcsp.reader import parse
from tests.support.commands import ROOT, cspsolve, xcsp3

WHOLE = "<allDifferent> x[] </allDifferent>"
MANUAL = (ROOT / "docs/consistencies.md").read_text()


def notes(constraint, **options):
    return cspsolver.solve(
        parse(xcsp3('<array id="x" size="[3]"> 1..3 </array>', constraint).encode()), **options
    ).notes


def test_the_note_is_for_the_consistencies_that_forbid_pairs():
    section = MANUAL.partition("### Those that forbid pairs of values")[2].partition("\n#")[0]
    listed = set(re.findall(r"^\| `(\w+)` \|", section, re.MULTILINE))
    assert (
        {pre for pre in CHOICES["pre"] if WHOLE_ALLDIFF in notes(WHOLE, pre=pre)} == listed == set(PAIR_CONSISTENCIES)
    )
    assert f"    c {WHOLE_ALLDIFF}\n" in MANUAL


@pytest.mark.parametrize(
    ("constraint", "alldiff", "noted"),
    [
        (WHOLE, "clique", False),
        ("<allDifferent> x[0] x[1] </allDifferent>", "gac", False),
        ("<intension> lt(x[0],x[1]) </intension>", "gac", False),
        ("<group><allDifferent> %... </allDifferent><args> x[] </args></group>", "gac", True),
    ],
)
def test_the_note_needs_a_whole_constraint(constraint, alldiff, noted):
    assert (WHOLE_ALLDIFF in notes(constraint, pre="sCDC1", alldiff=alldiff)) == noted


@pytest.mark.slow
def test_bench_and_report_say_so(lab):
    def report(*arguments):
        done = cspsolve("report", lab.out, *arguments)
        return " ".join(done.stdout.split()), done.stderr

    lab.pigeons("s/three.xml", 3, 3), lab.pigeons("s/two.xml", 2, 2)
    said = "a pair consistency met a whole allDifferent: 1; the paper's results need --alldiff clique."
    for _ in range(2):  # on resuming too
        assert said in lab.bench("s", "--pre", "AC,sDC1").stdout
    assert "allDifferent" not in lab.bench("s", "--pre", "AC,sDC1", "--alldiff", "clique").stdout
    assert said in report()[0] and said in report("--per", "instance", "--layout", "paper")[0]
    figures, complaint = report("--format", "csv")
    assert said in complaint and "allDifferent" not in figures
    assert "allDifferent" not in report("--where", "alldiff=clique")[0]

    rows = [{key: value for key, value in row.items() if key != "whole_alldiff"} for row in lab.rows()]
    lab.out.write_text("".join(json.dumps(row) + "\n" for row in rows))
    assert "do not say whether a pair consistency met a whole allDifferent: 2;" in report()[0]


def test_the_first_example_of_a_campaign_is_the_papers_experiment():
    page = (ROOT / "docs/campaigns.md").read_text()
    assert "--alldiff clique" in page.partition("cspsolve bench")[2].partition("cspsolve report")[0]
