"""Small files that stand for something huge get an answer or one line, and soon."""

import resource

import pytest

import cspsolver
from cspsolver.xcsp.reader import parse
from cspsolver.xcsp.v3 import names
from cspsolver.xcsp.writer import to_text
from tests.support.commands import cspsolve, xcsp3
from tests.support.random_models import solutions
from tests.xcsp.test_meaning import tag

X = '<array id="x" size="[1000]"> 0..3 </array><array id="m" size="[100][100]"> 0 1 </array>'
Y = '<var id="y"> 2 3 </var><var id="z"> 0 1 </var>'


def nested(pattern, depth=60):
    before, after = pattern.split("@")
    return tag("intension", before * depth + "y" + after * depth)


def group(template, args, times):
    return tag("group", template + tag("args", args) * times)


@pytest.fixture
def run(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    def run(command, variables, constraints, *more, **settings):
        (tmp_path / "a.xml").write_text(xcsp3(variables, constraints))
        return cspsolve(command, tmp_path / "a.xml", *more, preexec_fn=limit, **settings)

    return run


def refused(done, code, cause):
    return done.returncode == code and cause in done.stderr and len(done.stderr.splitlines()) == 1


TOO_LARGE = {
    "expression": tag("intension", f"add({'m[][],' * 10**5}1)"),
    "range": tag("intension", f"add({'0x9999999,' * 1000}1)"),
    "matrix": tag("allDifferent", matrix="m[][] " * 10**5),
    "rows": tag("allDifferent", matrix="(0x9999999)" * 1000),
    "set": tag("sum", list="x[]", condition=f"(in,{{{'0x9999999,' * 1000}1}})"),
    "slide": tag("slide", '<list collect="100000"> 0x1000000 </list>' + tag("allEqual", "%...")),
    "chain": nested("le(0,@,5)"),
}


@pytest.mark.parametrize("name", TOO_LARGE)
@pytest.mark.slow
def test_an_expansion_stops_at_a_stated_limit(run, name):
    assert refused(run("solve", X + Y, TOO_LARGE[name]), 1, "limit")


@pytest.mark.parametrize(
    "constraints",
    [
        tag("allEqual", "x[]") * 200,
        tag("allDifferent", matrix="m[][]") * 20,
        group(tag("allEqual", "%..."), "x[]", 200),
        group(tag("allEqual", "%... " * 200), "x[]", 1),
        group(tag("sum", list="x[]", condition="(le,%0)"), "1", 200),
        group(tag("lex", matrix="m[][]", operator="le"), "1", 20),
        group(tag("intension", "eq(%0,add(x[]))"), "1", 200),
        group(tag("intension", f"add({'%0,' * 200}1)"), "add(x[])", 1),
        "<cardinality><list> x[0] </list><values> 0 </values><occurs> 0..1x200000 </occurs></cardinality>",
        tag("precedence", "w"),
        tag("extension", list="add(x[]) w", supports="(1,c0)" * 200),
    ],
    ids=lambda text: text[1:30],
)
def test_expansions_add_up_over_the_file(monkeypatch, constraints):
    monkeypatch.setattr(names, "MAX_EXPANDED", 10**5)
    with pytest.raises(cspsolver.InputError, match="line 4: .* limit of 100,000 items in all"):
        parse(xcsp3(X + '<var id="w"> 0..200000 </var>', constraints))


def test_elements_share_their_list(monkeypatch):
    monkeypatch.setattr(names, "MAX_EXPANDED", 10**5)
    assert (
        len(parse(xcsp3(X, group(tag("element", list="x[]", index="%0", value="1"), "x[0]", 200))).constraints) == 200
    )


def test_long_blanks(run):
    blanks = " " * 10**6
    constraints = tag("extension", list="y", supports=f"1{blanks}2 .. 3") + tag(
        "sum", list="y", condition=f"(in,{{3,{blanks}4}})"
    )
    assert "<values> 3 <" in run("solve", f'<var id="y"> 0{blanks}2 .. 5 </var>', constraints).stdout


@pytest.mark.parametrize("predicate", [nested("sqr(@)"), tag("intension", "mul(y,3x5000000)")], ids=["sqr", "mul"])
@pytest.mark.slow
def test_huge_integers(run, predicate):
    assert refused(run("check", Y, predicate, "-", stdin=b"2 0"), 4, "4096 bits")


def test_a_huge_constant_in_a_conversion(run):
    assert refused(run("convert", Y, tag("intension", "pow(2,1000000)"), "-"), 4, "4096 bits")


@pytest.mark.parametrize(
    ("constraint", "form"),
    [
        (nested("eq(z,@,1)"), "xcsp3"),
        (nested("ne(@,z,5)"), "xcsp3"),
        (nested("in(@,set(z,1))"), "xcsp3"),
        (nested("in(@,set())"), "xcsp3"),
        (nested("in(@,set(1,2))"), "xcsp2"),
        (tag("count", list="0x100000 y", values="1..100000", condition="(eq,z)"), "xcsp2"),
        (tag("nValues", list="0x100000 y", condition="(eq,z)"), "xcsp2"),
        (tag("element", tag("list", "0x100000") + tag('index rank="first"', "y"), value="z"), "xcsp2"),
    ],
    ids=lambda text: text[1:30],
)
@pytest.mark.slow
def test_what_would_be_huge_is_not_written(run, constraint, form):
    assert refused(run("convert", Y, constraint, "-", "--to", form), 4, "line 4")


SYMBOLS = '<array id="s" type="symbolic" size="[40]"> a b c </array>'


@pytest.mark.parametrize(
    ("variables", "constraint", "form"),
    [
        (Y, nested("sqr(@)"), "xcsp2"),
        (Y, tag("sum", list="y z", condition=f"(in,{{-5,3..{10**15}}})"), "xcsp3"),
        (SYMBOLS, tag("extension", list="s[]", conflicts=f"(a{',*' * 39})"), "xcsp3"),
        (SYMBOLS, tag('extension type="hybrid-1"', list="s[]", supports=f"(a{',≠b' * 39})"), "xcsp3"),
    ],
    ids=["squares", "set", "stars", "symbolic sets"],
)
def test_what_can_stay_small_does(run, variables, constraint, form):
    done = run("convert", variables, constraint, "-", "--to", form)
    assert done.returncode == 0 and len(done.stdout) < 2000
    source, written = parse(xcsp3(variables, constraint)), parse(done.stdout)
    points = [[a] + [b] * (len(source.variables) - 1) for a in range(3) for b in range(3)]
    for point in points[:6] if form == "xcsp2" else points:
        assert (source.first_violated(point) is None) == (written.first_violated(point) is None)


def test_a_set_of_occurrences_is_written_exactly():
    source = parse(xcsp3(Y, group(tag("cardinality", list="y z", values="2", occurs="%0"), "{0,2}", 1)))
    assert solutions(parse(to_text(source))) == solutions(source) != []


def test_a_symbol_that_would_be_misread_is_not_written():
    with pytest.raises(cspsolver.UnsupportedError, match="'a&b'"):
        to_text(parse(xcsp3('<var id="s" type="symbolic"> a&amp;b c </var>', "")))


@pytest.mark.slow
def test_a_long_solution_is_checked_soon(run):
    variables = '<array id="x" size="[200000]"> 0..200000 </array>'
    constraints = tag("noOverlap", origins="x[]", lengths="1x200000") + tag(
        "allDifferent", list="x[]", except_="-200000..-1"
    )
    assert run("check", variables, constraints, "-", stdin="\n".join(map(str, range(200000))).encode()).returncode == 0


@pytest.mark.parametrize(
    "solution",
    ["0x9999999\n" * 1000, f"o {'9' * 5000}\nv 0", tag("instantiation", list="m[][] " * 10**5, values="0")],
    ids=["repeats", "cost", "list"],
)
def test_a_huge_solution_is_refused(run, solution):
    assert refused(run("check", X, "", "-", stdin=solution.encode()), 1, "limit")


def test_nested_squares_are_refused_without_the_commands_alarm():
    with pytest.raises(cspsolver.UnsupportedError, match="62 bits"):
        cspsolver.solve(parse(xcsp3(Y, nested("sqr(@)"))))
