"""check, info, convert and generate, as users call them."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from cspsolver.cli.group import cspsolve
from cspsolver.xcsp.reader import parse, read

QUEENS = str(Path(__file__).parents[2] / "instances/queens-4.xml")
MIXED = """<instance format="XCSP3" type="COP">
  <variables>
    <array id="x" size="[2][2]"> <domain for="x[0][] x[1][1]"> 0..99 </domain> </array>
    <var id="c" type="symbolic"> red blue </var> <var id="free"> 4..5 </var> <var id="w"> 0..99999 </var>
  </variables>
  <constraints>
    <intension> eq(c,blue) </intension>
    <sum> <list> x[][] </list> <condition> (ge,w) </condition> </sum>
    <group> <intension> le(%0,%1) </intension> <args> w w </args> <args> w x[0][0] </args> </group>
  </constraints>
  <objectives> <minimize> add(x[0][0],1) </minimize> </objectives>
</instance>"""


def run(*args, stdin=None):
    return CliRunner().invoke(cspsolve, [str(arg) for arg in args], input=stdin, catch_exceptions=False)


def listed(names, values, attributes=""):
    return f"<instantiation{attributes}> <list> {names} </list> <values> {values} </values> </instantiation>"


@pytest.fixture
def mixed(tmp_path):
    (tmp_path / "mixed.xml").write_text(MIXED)
    return tmp_path / "mixed.xml"


@pytest.mark.parametrize(
    "output",
    [
        f"c note\ns SATISFIABLE\nv {listed('q[]', '1 3 0 2')}\nc cpu 0.1\n",
        f"v {listed('q[]', '0x4')}\n\x1b[92mv\x1b[0m {listed('q[3] q[0..2]', '2 1 3 0')}\r\n",
        "v <instantiation id='sol1'>\nv <list>q[]</list>\nc between\nv <values>1 3\nv 0 2</values>\nv </instantiation>",
        listed("q[]", "\n1 3 0 2\n"),
        "v 0 0 0 0\nv 1 3\nv 0 2\ns SATISFIABLE",
        "1 3 0 2",
        b"\xff\xfe" + "v 1 3 0 2".encode("utf-16-le"),
        json.dumps({"solution": {"q[0]": 1, "q[1]": 3, "q[2]": 0, "q[3]": 2}}, indent=2),
        '{"instance": "queens-4.xml", "solution": {"q[0]": 1, "q[1]": 3, "q[2]": 0, "q[3]": 2}}\n'
        '{"instance": "other.xml", "solution": {"y": 0}}\n',
    ],
)
def test_check_reads_each_form_of_output(output):
    result = run("check", QUEENS, "-", stdin=output)
    assert (result.exit_code, result.output) == (0, "OK: the solution is valid\n")


@pytest.mark.parametrize(
    ("output", "message"),
    [
        (
            "v 1 3 0 1",
            "INVALID: line 10: intension and(ne(q[0],q[3]),ne(dist(q[0],q[3]),3)) is violated by q[0] = 1, q",
        ),
        ("v 1 3 0 4", "INVALID: q[3] = 4 is outside its domain"),
        ("v 1 3 0 *", "INVALID: q[3] has no value"),
        ("v 1 3 0", "3 values for 4 variables"),
        ("v 1 3 0 2 1 3 0 2", "8 values for 4 variables"),
        ("v 1 3 0 two", "'two' is not a value of q[3]"),
        ("v 1x99999999999", "the limit is"),
        ("s UNSATISFIABLE", "no solution here: the status is 'UNSATISFIABLE'"),
        ("", "no solution here"),
        ('{"solution": null}', "no solution here"),
        ('{"solution": ', "JSON is malformed"),
        (listed("q[] z", "1 3 0 2 0"), "'z' is not declared"),
        (listed("q[] q[0]", "1 3 0 2 0"), "gives q[0] two values"),
        (listed("q[]", "1 3 0 2") + "<instantiation> <list> q[", "cut short"),
    ],
)
def test_check_says_what_is_wrong_in_one_line(output, message):
    result = run("check", QUEENS, "-", stdin=output)
    assert result.exit_code == 1 and message in result.output and result.output.count("\n") == 1


@pytest.mark.parametrize(
    ("output", "code", "message"),
    [
        (listed("x[][] c free w", "2x2 * 0 blue * 1", ' cost="3"'), 0, "valid and costs 3"),
        (listed("x[][] c w", "2x2 0 blue 1", " cost='4'"), 1, "the stated cost is 4, but the solution costs 3"),
        (f"o 9\no 5 0.2s\nv {listed('x[][] c w', '2x2 0 blue 1')}", 1, "the stated cost is 5"),
        (listed("x[][] c w", "2x2 0 red 1"), 1, "line 7: intension eq(c,blue) is violated by c = red"),
        (listed("x[][] c w", "2x2 0 blue 5"), 1, "line 8: sum is violated"),
    ],
)
def test_check_knows_holes_symbols_and_costs(mixed, output, code, message):
    result = run("check", mixed, "-", stdin=output)
    assert result.exit_code == code and message in result.output


def test_check_takes_the_names_of_a_converted_file():
    assert run("check", QUEENS, "-", stdin=listed("q_0 q_1 q_2 q_3", "1 3 0 2")).exit_code == 0


def test_info(mixed):
    facts = json.loads(run("info", mixed, "--format", "JSON").output)
    assert (facts["variables"], facts["unconstrained"], facts["wide_intervals"], facts["binary_pairs"]) == (6, 1, 1, 1)
    assert [tuple(row.values()) for row in facts["kinds"]] == [("intension", 1, 2), ("intension", 2, 1), ("sum", 4, 1)]
    assert facts["sdc1_bytes"] == 3 * (2 * 100 * 2 * 8) + 3 * (100 * 8 + 2 * 2 * 8)
    text = run("info", QUEENS).output
    assert "6 of arity 2" in text and "at most 384 bytes" in text


def test_convert_there_and_back(tmp_path):
    assert run("convert", QUEENS, tmp_path / "old.xml.gz", "--to", "XCSP2").exit_code == 0
    assert read(str(tmp_path / "old.xml.gz")).format == "XCSP 2.1"
    back = parse(run("convert", tmp_path / "old.xml.gz", "-").stdout)
    assert back.format == "XCSP3" and not back.first_violated([1, 3, 0, 2]) and back.first_violated([1, 3, 2, 0])


def test_convert_names_the_file_at_fault(mixed, tmp_path):
    refused = run("convert", mixed, "-", "--to", "xcsp2")
    assert (refused.exit_code, refused.stdout) == (4, "") and "mixed.xml: line 11: <minimize>" in refused.stderr
    nowhere = run("convert", mixed, tmp_path / "no/out.xml")
    assert nowhere.exit_code == 1 and "no/out.xml: No such file" in nowhere.stderr


@pytest.mark.parametrize(
    ("args", "variables"),
    [
        ("model-b 6 3 --density 0.5 --tightness 0.5 --arity 3", 6),
        ("composed 5 2 3", 21),
        ("qwh 3 4 --balanced", 9),
        ("queens 5", 5),
        ("queens-knights 4 5 --mul", 9),
        ("langford 3 2", 6),
        ("all-interval 4", 7),
        ("golomb 6 4", 10),
    ],
)
def test_generate_each_family_in_each_format(args, variables):
    for to, form in ("xcsp3", "XCSP3"), ("xcsp2", "XCSP 2.1"):
        instance = parse(run("generate", *args.split(), "--to", to).stdout)
        assert (instance.format, len(instance.variables)) == (form, variables)


@pytest.mark.parametrize("args", ["queens -3", "qwh 3 10", "golomb 6 4 --minimize --to xcsp2"])
def test_generate_refuses_in_one_line(args):
    result = run("generate", *args.split())
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
