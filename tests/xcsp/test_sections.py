"""The annotations and the objectives of an XCSP3 file."""

import pytest

from cspsolver.errors import InputError
from cspsolver.xcsp.reader import parse


def with_section(section):
    variables = '<variables><array id="x" size="[3]"> 0..2 </array></variables>'
    return parse(f'<instance format="XCSP3">{variables}{section}</instance>'.encode())


def test_annotations_may_be_gathered_in_variables():
    inner = "<decision> x[2] x[0] </decision><output> x[] </output>"
    instance = with_section(f"<annotations><variables>{inner}</variables></annotations>")
    assert [x.name for x in instance.decision] == ["x[2]", "x[0]"]
    assert instance.notes == ("annotations not used: output",)


def test_a_combination_is_one_of_the_specification():
    objectives = '<objectives combination="{}"><minimize> x[0] </minimize></objectives>'
    assert all(with_section(objectives.format(name)).objective.minimize for name in ("lexico", "pareto"))
    with pytest.raises(InputError, match="combination.*bogus.* is not valid"):
        with_section(objectives.format("bogus"))
