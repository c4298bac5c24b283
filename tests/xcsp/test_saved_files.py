"""Files as users save them read like the clean file; the rest are refused in one line that names the cause."""

import bz2
import gzip
import io
import lzma
import os
import re
import resource
import tarfile
import zipfile

import pytest

import cspsolver
from cspsolver.xcsp import source
from cspsolver.xcsp.reader import parse
from tests.support.commands import INSTANCES, cspsolve, figure, xcsp3

V3 = """<instance format="XCSP3" type="CSP">
<variables><array id="x" size="[3]" note="NOTE"> 0..3 </array></variables>
<constraints>
<extension><list> x[0] x[1] </list><supports> (0,1)(1,2)HERE(2,3)(3,0) </supports></extension>
<intension> lt(add(x[0],1),x[2]) </intension>
</constraints>
</instance>
"""
V2 = """<instance>
<presentation name="NOTE" format="XCSP 2.1"/>
<domains><domain name="D"> 0..3 </domain></domains>
<variables><variable name="a" domain="D"/><variable name="b" domain="D"/><variable name="c" domain="D"/></variables>
<relations><relation name="R" arity="2" semantics="supports">0 1|1 2HERE|2 3|3 0</relation></relations>
<predicates><predicate name="P"><parameters>int u int v</parameters>
<expression><functional>lt(add(u,1),v)</functional></expression></predicate></predicates>
<constraints><constraint name="C" scope="a b" reference="R"/>
<constraint name="E" scope="a c" reference="P"><parameters>a c</parameters></constraint></constraints>
</instance>
"""
SOLUTIONS = [(0, 1, 2), (0, 1, 3), (1, 2, 3)]


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n'


FORMS = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: (declared("UTF-16") + text).encode("utf-16"),
    "UTF-16 that says UTF-8": lambda text: (declared("UTF-8") + text).encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "declared Latin-1": lambda text: (declared("ISO-8859-1") + text.replace("NOTE", "Stéphane")).encode("latin-1"),
    "undeclared Windows-1252": lambda text: text.replace("NOTE", "“é”").replace("HERE", "<!-- € -->").encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "blank lines first": lambda text: "\n\n " + declared("UTF-8") + text,
    "comment in tuples": lambda text: text.replace("HERE", "<!-- (9,9) -->"),
    "CDATA in tuples": lambda text: text.replace("HERE(2,3)", "<![CDATA[(2,3)]]>").replace("HERE|2", "<![CDATA[|2]]>"),
    "instruction in tuples": lambda text: '<?xml-stylesheet href="a"?>' + text.replace("HERE", "<?editor fold?>"),
    "breaks inside": lambda text: re.sub(r"[(),|]", "\t\\g<0>\n", text),
    "namespace": lambda text: text.replace("<instance", '<instance xmlns="urn:xcsp"'),
    "schema": lambda text: text.replace("<instance", '<instance xmlns:s="urn:s" s:noNamespaceSchemaLocation="a.xsd"'),
    "DOCTYPE": lambda text: '<!DOCTYPE instance SYSTEM "absent.dtd">\n' + text,
    **{
        module.__name__: lambda text, m=module: m.compress(text.replace("HERE", "").encode())
        for module in (gzip, bz2, lzma)
    },
    "old lzma": lambda text: lzma.compress(text.replace("HERE", "").encode(), lzma.FORMAT_ALONE),
}


@pytest.mark.parametrize("clean", [V3, V2], ids=["XCSP3", "XCSP 2.1"])
@pytest.mark.parametrize("form", FORMS)
def test_forms(form, clean, tmp_path):
    data = FORMS[form](clean if "tuples" in form or "1252" in form else clean.replace("HERE", ""))
    path = tmp_path / "données de l'été.gz"
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    assert sorted(tuple(solution.values()) for solution in cspsolver.solutions(path)) == SOLUTIONS


def test_standard_input_and_a_c_locale(tmp_path):
    data, bare = (
        (INSTANCES / "queens-8.xml").read_bytes(),
        {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
    )
    for given in data, bz2.compress(data):
        assert figure("solutions", cspsolve("-", "--count", stdin=given).stdout) == "92"
    (tmp_path / "é x").write_bytes(data)
    assert figure("solutions", cspsolve(tmp_path / "é x", "--count", env=bare).stdout) == "92"


def archive(kind):
    data = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(data, "w") as packed:
            packed.writestr("a.xml", V3)
    else:
        with tarfile.open(fileobj=data, mode="w:gz") as packed:
            packed.add(INSTANCES / "queens-4.xml", "a.xml")
    return data.getvalue()


X = '<array id="x" size="[2]"> 0..9 </array>'
NESTED = "<!DOCTYPE instance [<!ENTITY a 'aaaa'><!ENTITY b '&a;&a;&a;&a;'>]>"


def constraint(text):
    return xcsp3(X, text)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (V3[:150], "truncated"),
        (gzip.compress(V3.encode())[:60], "truncated"),
        ("<html/>", "<html>"),
        ("some notes", "not XML"),
        (archive("zip"), "archive"),
        (archive("tar"), "archive"),
        ("c comment\np cnf 2 1\n1 2 0\n", "DIMACS"),
        ("var 1..3: x;\nsolve satisfy;\n", "FlatZinc"),
        (NESTED + V3, "entities"),
        ('<!DOCTYPE instance [<!ENTITY a SYSTEM "local.txt">]>' + V3.replace("HERE", "&a;"), "entities"),
        ('<!DOCTYPE instance SYSTEM "local.dtd">' + V3.replace("HERE", "&a;"), "&a;"),
        (constraint("<intension> eq(x[0],y) </intension>"), "line 4: the variable 'y' is not declared"),
        (V2.replace("HERE", "").replace('"a b"', '"a z"'), "line 8: the variable 'z' is not declared"),
        (constraint("<intension> eq(x[0],x[2]) </intension>"), "outside the array"),
        (constraint("<intension> eq(x[0] x[1]) </intension>"), "unexpected"),
        (constraint("<intension> sub(x[0]) </intension>"), "sub cannot take 1"),
        (constraint("<extension><list> x[] </list><supports> (1,2)(3) </supports></extension>"), "1 values"),
        (constraint("<extension><list> x[] </list><supports> (1 1,2) </supports></extension>"), "commas"),
        (constraint("<sum><list> x[] </list><coeffs> 1 </coeffs><condition> (eq,1) </condition></sum>"), "<coeffs>"),
        (constraint("<group><intension> eq(%0,%1) </intension><args> x[0] </args></group>"), "needs 2 arguments"),
        (constraint("intension> eq(x[0],1) <allDifferent> x[] </allDifferent>"), "unexpected text"),
        (constraint("<intension> or(x[1],ne(x[0],10..70000)) </intension>"), "limit of 1000"),
        (xcsp3(X + X, ""), "declared twice"),
        (xcsp3('<array id="x" size="[100000][100000]"> 0 1 </array>', ""), "limit of 10,000,000 variables"),
        (xcsp3('<var id="x"> 0..99999999999999999999 </var>', ""), "62 bits"),
        (constraint("<instantiation><list> x[] </list><values> 1x99999999999 </values></instantiation>"), "limit"),
        (constraint("<intension>" + "neg(" * 10_001 + "x[0]" + ")" * 10_001 + "</intension>"), "deeper than"),
        (constraint("<block>" * 250 + "</block>" * 250), "deeper than"),
        (constraint("<block>" * 5000 + "</block>" * 5000), "deeper than"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_bad_input_is_named(data, cause):
    with pytest.raises(cspsolver.InputError, match=re.escape(cause)):
        parse(data)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (constraint('<intension violationCost="2"> eq(x[0],1) </intension>'), "line 4: the attribute violationCost"),
        (constraint("<allDifferent><set> x[] </set></allDifferent>"), "line 4: the element <set>"),
        (xcsp3('<var id="x" type="real"> [0,1] </var>', ""), "real"),
        (V2.replace('format="XCSP 2.1"', 'type="WCSP"'), "WCSP"),
        (
            constraint("<intension> gt(pow(x[0],pow(9,x[1])),5) </intension>"),
            "line 4: this arithmetic can pass 62 bits",
        ),
        (
            xcsp3('<array id="x" size="[3]"> 0..999999999 </array>', "<intension> gt(mul(x[]),5) </intension>"),
            "62 bits",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_understood_is_unsupported(data, cause):
    with pytest.raises(cspsolver.UnsupportedError, match=re.escape(cause)):
        cspsolver.solve(parse(data))


def test_decompression_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 2**22)
    with pytest.raises(cspsolver.InputError, match="limit of 4 MiB"):
        parse(gzip.compress(b"<instance>" + b" " * 2**23))


def test_a_missing_file_and_a_folder_get_one_line(tmp_path):
    for path, cause in (tmp_path / "absent.xml", "No such file"), (tmp_path, "folder"):
        done = cspsolve(path)
        assert (done.returncode, done.stderr.count("\n")) == (1, 1) and cause in done.stderr


@pytest.mark.parametrize("domain", ["0..9", "0..999999"])
@pytest.mark.parametrize("step", ["add(1,", "max(0,", "if(lt(y,0),0,"])
@pytest.mark.slow
def test_an_expression_nested_5000_deep(step, domain):
    variables = f'<var id="x"> {domain} </var><var id="y"> {domain} </var>'
    goal = 5007 if "add" in step else 7
    instance = parse(xcsp3(variables, f"<intension> eq({step * 5000}x{')' * 5000},{goal}) </intension>"))
    assert cspsolver.solve(instance).solution["x"] == 7


@pytest.mark.slow
def test_wide_domains_cost_nothing_and_running_out_is_unknown(tmp_path):
    if "libasan" in os.environ.get("LD_PRELOAD", ""):
        pytest.skip("the sanitizer needs terabytes of address space")

    def solve(text):
        (tmp_path / "a.xml").write_text(text)
        return cspsolve(tmp_path / "a.xml", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29)))

    wide = solve(
        xcsp3(
            '<array id="x" size="[50]"> 0..1000000000 </array>',
            "<sum><list> x[] </list><condition> (eq,31415926535) </condition></sum>",
        )
    )
    assert (
        "s SATISFIABLE" in wide.stdout
        and figure("variables held by their bounds, outside pair learning", wide.stdout) == "50"
    )
    huge = solve(xcsp3('<array id="x" size="[3000][3000]"> 0..4000 </array>', ""))
    assert (huge.returncode, figure("limit", huge.stdout)) == (3, "memory") and "out of memory" in huge.stderr
