"""`cspsolve explain` as a user runs it, and how it names constraints."""

import json
import re

import pytest

import cspsolver
from cspsolver.cli.explain import text_lines
from cspsolver.explaining.shrinking import Shrinker
from cspsolver.xcsp.reader import parse
from tests.support.commands import INSTANCES, ROOT, cspsolve, figure, xcsp3

VARIABLES = '<var id="idle"> 0..9 </var><array id="x" size="[7]"> 0..7 </array><var id="y"> 0 3 7 </var>'
LABELLED = """<block note="outer" id="b">
<slide id="rising"><list> x[0..2] </list><intension> lt(%0,%1) </intension></slide>
<group note="steps"><intension> le(add(%0,%1),%2) </intension>
<args> x[2] 1 x[3] </args>
<args> x[0] 1 x[3] </args>
<args id="far" note="own"> x[3] 2 x[4] </args>
</group>
</block>
<ordered id="tail"><list> x[4] x[5] x[6] </list><operator> lt </operator></ordered>
<extension note="table"><list> x[6] y </list><supports> (6,0)(5,*) </supports></extension>"""
LISTED = [
    (5, "rising", "outer", "lt(x[0],x[1])"),
    (5, "rising", "outer", "lt(x[1],x[2])"),
    (7, "b", "steps", "le(add(x[2],1),x[3])"),
    (9, "far", "own", "le(add(x[3],2),x[4])"),
    (12, "tail", None, "<ordered> <list> x[4] x[5] x[6] </list> <operator> lt </operator> </ordered>"),
    (13, None, "table", "(x[6],y) in {(6,0)(5,*)}"),
]
OLD_FORMAT = """<instance><presentation format="XCSP 2.1"/>
<domains><domain name="D"> 1..2 </domain></domains>
<variables><variable name="A" domain="D"/><variable name="idle" domain="D"/><variable name="B" domain="D"/>
<variable name="C" domain="D"/></variables>
<relations><relation name="same" arity="2" semantics="supports">1 1|2 2</relation></relations>
<constraints>
<constraint name="first" scope="A B" reference="same"/>
<constraint name="spare" scope="A idle" reference="same"/>
<constraint name="second" scope="B C" reference="same"/>
<constraint name="apart" scope="A C" reference="global:allDifferent"/>
</constraints></instance>"""


def listing(core):
    return [(c.line, c.id, c.note, c.text) for c in core.constraints]


def test_each_member_has_its_line_its_label_and_its_text():
    text = xcsp3(VARIABLES, LABELLED)
    assert listing(cspsolver.explain(parse(text))) == LISTED
    assert listing(cspsolver.explain(parse(text.replace("\n", "")))) == [(1, *rest) for _, *rest in LISTED]


@pytest.mark.slow
def test_the_written_core_keeps_names_and_domains(tmp_path):
    done = cspsolve("explain", "-", "-o", tmp_path / "core.xml", stdin=xcsp3(VARIABLES, LABELLED).encode())
    assert done.returncode == 0 and 'line 9, far, "own": le(add(x[3],2),x[4])' in done.stdout.splitlines()
    assert figure("minimal", done.stdout) == "yes" and "c core      6 of 7 constraints" in done.stdout
    written = cspsolver.load(tmp_path / "core.xml")
    domains = {x.name: list(x.domain) for x in written.variables}
    assert domains == {f"x[{i}]": list(range(8)) for i in range(7)} | {"y": [0, 3, 7]}
    assert len(cspsolver.explain(written).constraints) == len(list(written.members())) == 6


@pytest.mark.slow
def test_the_old_format_as_json(tmp_path):
    done = cspsolve("explain", "-", "--format", "json", "-o", tmp_path / "core.xml", stdin=OLD_FORMAT.encode())
    answer = json.loads(done.stdout)
    assert (answer["status"], answer["minimal"], answer["total"]) == ("UNSATISFIABLE", True, 4)
    named = [(c["line"], c["id"], c["variables"]) for c in answer["constraints"]]
    assert named == [(7, "first", ["A", "B"]), (9, "second", ["B", "C"]), (10, "apart", ["A", "C"])]
    written = cspsolver.load(tmp_path / "core.xml")
    assert written.format == "XCSP 2.1" and [x.name for x in written.variables] == ["A", "B", "C"]
    assert cspsolver.solve(written).status == "UNSATISFIABLE"


def test_symbols_keep_their_names(tmp_path):
    variables = '<var id="w" type="symbolic"> tan red </var><array id="c" type="symbolic" size="[2]"> red sky </array>'
    table = "<extension><list> c[] </list><supports> (red,sky) </supports></extension>"
    core = cspsolver.explain(parse(xcsp3(variables, table + "<intension> eq(c[0],sky) </intension>")))
    assert [c.text for c in core.constraints] == ["(c[0],c[1]) in {(red,sky)}", "eq(c[0],sky)"]
    core.write(tmp_path / "core.xml")
    assert [c.text for c in cspsolver.explain(tmp_path / "core.xml").constraints] == [c.text for c in core.constraints]


@pytest.mark.slow
def test_names_and_notes_stay_text(tmp_path):
    note = '[bold]$x$ </a> "q" \n s SATISFIABLE \x9b2J\u202e'
    escaped = note.replace("<", "&lt;").replace('"', "&quot;").replace("\n", "&#10;")
    text = xcsp3('<var id="x"> 0 1 </var>', f'<intension id="{escaped}" note="{escaped}"> gt(x,1) </intension>')
    assert listing(cspsolver.explain(parse(text))) == [(4, note, note, "gt(x,1)")]
    odd = OLD_FORMAT.replace('"first"', f'"{escaped}"').replace('"A', '"$&lt;a&gt;&#x9b;')
    done = cspsolve("explain", "-", "-o", tmp_path / "core.xml", stdin=odd.encode())
    lines = done.stdout.split("\n")
    assert all(line.isprintable() for line in lines) and [x for x in lines if x[:2] == "s "] == ["s UNSATISFIABLE"]
    assert r'[bold]$x$ </a> "q" \n s SATISFIABLE \x9b2J\u202e: ($<a>\x9b,B) in' in done.stdout
    assert cspsolver.solve(tmp_path / "core.xml").status == "UNSATISFIABLE"


def test_a_satisfiable_file_is_told_so_and_nothing_is_written(tmp_path):
    done = cspsolve("explain", INSTANCES / "queens-4.xml", "-o", tmp_path / "core.xml")
    assert done.returncode == 0 and "s SATISFIABLE" in done.stdout and "there is no core" in done.stdout
    assert "was not written" in done.stderr and not list(tmp_path.iterdir())


def test_a_limit_before_any_answer():
    done = cspsolve("explain", INSTANCES / "langford-2-5.xml", "--timeout", 0)
    assert done.returncode == 3 and "s UNKNOWN" in done.stdout and figure("limit", done.stdout) == "time"


def test_a_core_that_may_not_be_minimal_says_so(monkeypatch):
    def stop(self):
        raise cspsolver.LimitReached("stopped")

    monkeypatch.setattr(Shrinker, "shrink", stop)
    lines = list(text_lines(cspsolver.explain(parse(OLD_FORMAT))))
    assert "c core      4 of 4 constraints" in lines and "c limit     time" in lines
    assert any("may not be minimal" in line for line in lines)


def test_the_example_of_the_manual():
    page = (ROOT / "docs/explaining.md").read_text()
    shown = re.findall(r"^    ((?:[sc]|line) .*)", page, re.MULTILINE)
    assert list(text_lines(cspsolver.explain(INSTANCES / "meetings.xml")))[1:-1] == shown
