"""Solutions in the forms in which users keep them, for `check` and `--start`."""

import bz2
import gzip
import json
import lzma

import pytest

import cspsolver
from cspsolver.errors import InputError
from cspsolver.xcsp.reader import parse
from cspsolver.xcsp.solution import read_solution, solution_text
from tests.support.commands import INSTANCES, cspsolve, xcsp3

QUEENS = INSTANCES / "queens-4.xml"
BY_NAMES = json.dumps({"q[2]": 3, "q[0]": 2, "q[1]": 0, "q[3]": 1}, indent=1)
FILES = {
    "gzip": gzip.compress(b"v 2 0 3 1"),
    "bzip2": bz2.compress(b"2 0 3 1"),
    "xz": lzma.compress(BY_NAMES.encode("utf-16")),
    "names": BY_NAMES.encode(),
    "no byte-order mark": BY_NAMES.encode("utf-16-le"),
    "fence": f"```json\n{BY_NAMES}\n```".encode(),
    "comment": f"// From Monday.\n{BY_NAMES}".encode(),
    "floats": b'{"solution": {"q[0]": 2.0, "q[1]": 0.0, "q[2]": 3.0, "q[3]": 1.0}}',
}


@pytest.mark.parametrize("form", FILES)
def test_each_form_gives_the_values_and_is_a_start(form, tmp_path):
    path = tmp_path / "solution"
    path.write_bytes(FILES[form])
    assert read_solution(solution_text(str(path)), cspsolver.load(QUEENS)).values == [2, 0, 3, 1]
    assert list(cspsolver.solve(QUEENS, start=path).solution.values()) == [2, 0, 3, 1]


def test_check_reads_them_too(tmp_path):
    path = tmp_path / "solution.json.xz"
    path.write_bytes(FILES["xz"])
    assert cspsolve("check", QUEENS, path).stdout.startswith("OK")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (FILES["gzip"][:-9], "truncated or damaged"),
        (b" \n", "it is empty"),
        (b'{"q[0]": 2,}', "malformed.*after.*q"),
        (b'{"q[0]": 2.5}', "not a value of q"),
        (b'{"q[0]": 9007199254740993.0}', "not a value of q"),
        (b'{"queen": 2}', "queen"),
        (b"{}", "there is no solution here"),
        (b'{"instance": "a.xml", "status": "UNKNOWN", "solution": null}', "there is no solution here"),
    ],
)
def test_a_fault_is_named(data, message, tmp_path):
    path = tmp_path / "solution"
    path.write_bytes(data)
    with pytest.raises(InputError, match=message):
        cspsolver.solve(QUEENS, start=path)


def test_variables_may_be_named_like_the_fields_of_a_result():
    variables = "".join(f'<var id="{name}"> 0..5 </var>' for name in ("instance", "status", "solution"))
    instance = parse(xcsp3(variables, "").encode())
    values = {"instance": 1, "status": 2, "solution": 3}
    for fields in values, {"instance": "a.xml", "status": "SATISFIABLE", "solution": values}:
        assert read_solution(json.dumps(fields), instance).values == [1, 2, 3]
    with pytest.raises(InputError, match="there is no solution here"):
        read_solution('{"instance": "a.xml", "status": "UNKNOWN", "solution": null, "nodes": 0}', instance)
