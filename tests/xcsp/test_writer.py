import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from cspsolver.errors import OptionError, UnsupportedError
from cspsolver.model.decompose import decompose
from cspsolver.model.domain import Domain
from cspsolver.model.generic import Extension, Group, Intension, Table
from cspsolver.model.language import Regular
from cspsolver.model.logic import Logic
from cspsolver.xcsp.identifiers import identifiers
from cspsolver.xcsp.reader import parse, read
from cspsolver.xcsp.reduction import with_domains
from cspsolver.xcsp.v3.declarations import Declarations
from cspsolver.xcsp.v3.write_globals import global_text
from cspsolver.xcsp.writer import to_text, write
from tests.support.random_models import COMPOUNDS, KINDS, PARTS, Maker, shared, solutions

FORMATS = ("XCSP3", "XCSP 2.1")
ONLY_XCSP3 = ("circuit", "regular", "mdd", "regular sets", "stretch")


def xcsp3(variables, constraints="", rest=""):
    body = f"<variables>{variables}</variables>\n<constraints>{constraints}</constraints>{rest}"
    return parse(f'<instance format="XCSP3">{body}</instance>')


def only_in_xcsp3(constraint):
    if isinstance(constraint, Logic):
        return any(map(only_in_xcsp3, constraint.parts))
    return constraint.kind in ONLY_XCSP3


def reduced(instance, **domains):
    return with_domains(instance, [domains.get(x.name, x.domain) for x in instance.variables])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_each_constraint_keeps_its_solutions_and_its_variables(kind):
    for seed in range(60 if "tension" in kind else 12):
        maker = Maker(f"{kind}{seed}", wild=seed % 2 * 0.4)
        source = maker.instance([maker.constraint(kind)])
        expected = solutions(source)
        for form in FORMATS[: 1 if only_in_xcsp3(source.constraints[0]) else 2]:
            text = to_text(source, form)
            written = parse(text)
            assert written.format == form
            assert solutions(written) == expected, text
            assert not expected or [x.index for x in written.used] == [x.index for x in source.used], text


@pytest.mark.parametrize("kind", [kind for kind in PARTS if "tension" not in kind and kind not in ONLY_XCSP3])
def test_decompositions_are_exact(kind):
    for seed in range(8):
        maker = Maker(f"{seed}{kind}", wild=0.1)
        constraint = maker.constraint(kind)
        predicates = [Intension(term) for term in decompose(constraint)]
        assert solutions(maker.instance(predicates)) == solutions(maker.instance([constraint]))


@pytest.mark.parametrize("kind", [kind for kind in PARTS if "tension" not in kind])
def test_each_global_can_be_written_whole(kind):
    """Also in the forms that are decomposed unless they are too large for that."""
    for seed in range(6):
        maker = Maker(f"{kind}{seed}", wild=0.1)
        constraint = maker.constraint(kind)
        source = maker.instance([constraint])
        written = xcsp3("".join(Declarations(source).text()), global_text(constraint, Declarations(source)))
        assert [type(c) for c in written.constraints] == [Regular if kind == "stretch" else type(constraint)]
        assert solutions(written) == solutions(source)


@pytest.mark.parametrize("kind", COMPOUNDS)
@pytest.mark.parametrize("largest", [-1, 10**4])
def test_a_meta_constraint_is_written_as_itself_or_as_a_predicate(kind, largest, monkeypatch):
    monkeypatch.setattr("cspsolver.xcsp.v3.writer.MAX_LOGIC_PREDICATE", largest)
    for seed in range(100):
        maker = Maker(seed, wild=seed % 2 * 0.4)
        source = maker.instance([maker.constraint(kind)])
        written = parse(to_text(source))
        assert solutions(written) == solutions(source), seed
        assert not solutions(source) or [x.index for x in written.used] == [x.index for x in source.used], seed


@pytest.mark.parametrize(
    ("constraint", "kinds"),
    [
        ("<allDifferent>x[]</allDifferent>", {"allDifferent"}),
        ("<allDifferent>x[] 1</allDifferent>", {"allDifferent", "intension"}),
        ("<allDifferent>x[] x[0]</allDifferent>", {"intension"}),
        ("<lex><list>x[0..1]</list><list>x[2..3]</list><operator>le</operator></lex>", {"lex"}),
        ("<lex><list>x[0..1]</list><list>x[1..2]</list><operator>le</operator></lex>", {"intension"}),
        ("<element><list>x[0] 5</list><index>x[2]</index><value>x[3]</value></element>", {"intension"}),
    ],
)
def test_only_irregular_globals_become_predicates(constraint, kinds):
    assert {
        c.kind for c in parse(to_text(xcsp3('<array id="x" size="[4]">0..4</array>', constraint))).members()
    } == kinds


@pytest.mark.parametrize("kind", KINDS)
def test_reduced_domains_keep_the_solutions_inside_them(kind):
    for seed in range(4):
        maker = Maker(f"{kind}{seed}")
        source = maker.instance([maker.constraint(kind)])
        domains = [Domain.of(maker.random.sample(list(x.domain), maker.pick(1, 2, 2))) for x in source.variables]
        written = parse(to_text(with_domains(source, domains)))
        assert solutions(written) == [s for s in solutions(source) if all(v in d for v, d in zip(s, domains))]
        if kind in ("sum", "extension"):
            assert [x.domain for x in written.variables] == domains
        if kind in ONLY_XCSP3:
            assert all(written.variables[x.index].domain == x.domain for x in source.used)


@pytest.mark.parametrize(
    ("matrix", "text"), [("x[][1][]", "x[0..1][1][0..2]"), ("(x[0][0][0],x[1][0][0])(x[0][0][1],x[1][0][1])", None)]
)
def test_a_matrix_is_compact_where_it_can_be(matrix, text):
    element = f"<element><matrix>{matrix}</matrix><index>x[0][0][0..1]</index><value>1</value></element>"
    assert f"<matrix> {text or matrix} <" in to_text(xcsp3('<array id="x" size="[2][2][3]">0 1</array>', element))


def test_objectives_and_decisions():
    for seed in range(20):
        maker = Maker(seed)
        source = replace(maker.instance([], maker.objective()), decision=tuple(maker.variables[:0:-1]))
        written = parse(to_text(source))
        assert written.objective.minimize == source.objective.minimize
        assert all(written.objective.value(s) == source.objective.value(s) for s in solutions(source))
        assert [x.name for x in written.decision] == ["x[3]", "x[2]", "x[1]"]


def test_arrays_keep_their_holes_domains_and_order():
    wide = " ".join(map(str, range(0, 90, 2)))
    source = xcsp3(
        f'<var id="z">{wide}</var><array id="a" size="[2][2]"><domain for="a[0][1]">1 5</domain>'
        '<domain for="a[1][]">0..1000000000</domain></array><array id="b" size="[3]"><domain for="b[2]">7</domain>'
        f'<domain for="others">0 1</domain></array><var id="y">{wide}</var>'
    )
    written = parse(to_text(source))
    assert [(x.name, x.domain) for x in written.variables] == [(x.name, x.domain) for x in source.variables]
    assert [array.shape for array in written.arrays] == [(), (2, 2), (3,), ()]


def test_groups_stay_groups_and_tuples_are_cleaned():
    table = "<extension><list>%0 %1</list><supports>(2,1)(0,9)(0,1)(2,1)</supports></extension>"
    args = "<args>x[0] x[1]</args><args>x[1] x[2]</args>"
    groups = f"<group>{table}{args}</group><group><intension>ne(%1,%0)</intension>{args}</group>"
    text = to_text(xcsp3('<array id="x" size="[3]">0..2</array>', groups))
    assert "<supports> (0,1)(2,1) </supports>" in text
    assert [type(constraint) for constraint in parse(text).constraints] == [Group, Group]


def test_sets_over_wide_domains_stay_sets():
    cells = "(\u22645,10..99999999)(\u22603,*)(\u2201{1,4},{2,7})(\u22012..8,\u22656)"
    table = f'<extension type="hybrid-1"><list>x[]</list><conflicts>{cells}</conflicts></extension>'
    source = xcsp3('<array id="x" size="[2]">0..1000000000</array>', table)
    written = parse(to_text(source))
    assert set(written.constraints[0].table.sets) == set(source.constraints[0].table.sets)
    points = [(a, b) for a in range(10) for b in (0, 2, 6, 10, 10**8)]
    assert [written.first_violated(p) is None for p in points] == [source.first_violated(p) is None for p in points]
    with pytest.raises(UnsupportedError, match="line 2: this <extension>"):
        to_text(source, "xcsp2")


def test_symbols_survive_reduced_domains_and_learned_tables():
    source = xcsp3(
        '<var id="a" type="symbolic">red green blue</var><var id="b" as="a"/><var id="n">0..2</var>',
        "<intension>or(eq(a,red),ne(a,b))</intension><extension><list>b</list><conflicts>red</conflicts></extension>",
    )
    learned = Extension((source.variables[0], source.variables[2]), Table(np.array([[1, 1], [0, 2]]), False))
    source = reduced(source, a=Domain.of([1, 2]), b=Domain.of([1, 2]))
    source = replace(source, constraints=[*source.constraints, learned])
    written = parse(to_text(source))
    assert written.symbols == source.symbols
    assert solutions(written) == solutions(source) != []


@pytest.mark.parametrize("form", FORMATS)
def test_false_is_said_of_a_variable(form):
    source = xcsp3('<var id="x">0..2</var>')
    text = to_text(replace(source, constraints=[Intension(0)]), form)
    assert solutions(parse(text)) == [] and ("lt(x,0)" in text or 'scope="x"' in text)
    assert solutions(parse(to_text(reduced(source, x=Domain([])), form))) == []


def test_identifiers_are_legal_and_distinct():
    names = ["x[1]", "x_1", "1a", "caf\u00e9", "cafe", "add", "\u4e00", "\u4e8c", 'a"<b', "V0"]
    assert identifiers(names) == ["x_1_2", "x_1", "v1a", "cafe_2", "cafe", "add_2", "v", "v_2", "a_b", "V0"]


@pytest.mark.parametrize(
    ("variables", "constraints", "rest", "message"),
    [
        ("", "<circuit>x[]</circuit>", "", "line 2: this <circuit> cannot"),
        ("", "", "<objectives><maximize>x[0]</maximize></objectives>", "line 2: <maximize> cannot"),
        ('<var id="s" type="symbolic">a b</var>', "", "", "symbolic variable s cannot"),
    ],
)
def test_what_xcsp2_lacks_is_refused_and_leaves_the_old_file(tmp_path, variables, constraints, rest, message):
    (tmp_path / "out.xml").write_text("old")
    with pytest.raises(UnsupportedError, match=message):
        write(
            xcsp3('<array id="x" size="[3]">0..2</array>' + variables, constraints, rest), tmp_path / "out.xml", "xcsp2"
        )
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.xml", "old")]


def test_unknown_format():
    with pytest.raises(OptionError, match="XCSP3 or XCSP 2.1"):
        to_text(Maker(0).instance([]), "dimacs")


@pytest.mark.parametrize(
    ("name", "magic"),
    [("a.xml", b"<ins"), ("a.gz", b"\x1f\x8b"), ("a.BZ2", b"BZh"), ("a.xz", b"\xfd7z"), ("a.lzma", b"\x5d\0\0")],
)
def test_compression_follows_the_extension(tmp_path, name, magic):
    maker = Maker(3)
    source = maker.instance([maker.constraint("sum")])
    write(source, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(magic)
    assert to_text(read(str(tmp_path / name))) == to_text(source)


def test_shared_cases_keep_their_solutions():
    small = [i for i in map(read, map(str, Path(shared("cases")).glob("*.xml"))) if len(i.variables) < 6]
    small = [i for i in small if np.prod([float(x.domain.size) for x in i.variables]) < 2000]
    assert len(small) > 15
    for source in small:
        assert solutions(parse(to_text(source))) == solutions(source), os.path.basename(source.name)
