"""What the readers take a file to mean, against solutions worked out by hand or in plain Python."""

import csv
from itertools import permutations, product

import pytest

import cspsolver
from cspsolver.xcsp.reader import parse
from tests.support.commands import xcsp3
from tests.support.random_models import shared

X = '<array id="x" size="[4]"> 0..3 </array>'


def tag(name, text="", **parts):
    inside = "".join(f"<{part.strip('_')}> {value} </{part.strip('_')}>" for part, value in parts.items())
    return f"<{name}>{text}{inside}</{name.split()[0]}>"


def cycle_length(x):
    length, node = 1, x[next(i for i in range(4) if x[i] != i)]
    while node != next(i for i in range(4) if x[i] != i):
        length, node = length + 1, x[node]
    return length


FORMS = [
    (tag("intension", "eq(div(sub(x[0],3),2),mod(neg(x[1]),2))"), lambda x: (-1, -1, 0, 0)[x[0]] == -(x[1] % 2)),
    (tag("intension", "or(eq(x[0],0),div(2,x[0]))"), lambda x: x[0] in (1, 2)),
    (tag("intension", "if(x[0],div(2,x[0]),1)"), lambda x: x[0] != 3),
    (tag("intension", "xor(x[0],x[1],x[2])"), lambda x: sum(v > 0 for v in x[:3]) % 2),
    (
        tag("intension", function="and(lt(x[0],x[1],x[2]),notin(x[3],set(1,x[0])))"),
        lambda x: x[0] < x[1] < x[2] and x[3] not in (1, x[0]),
    ),
    (tag("extension", list="x[0]", conflicts="0 2..5"), lambda x: x[0] == 1),
    (tag("extension", list="x[0..1]", supports=""), lambda x: False),
    (
        tag('extension type="hybrid-2"', list="x[0..2]", supports="(∁{0,1},c0-1,﹥c1)(≤0,*,c0+c1)"),
        lambda x: (x[0] > 1 and x[1] == x[0] - 1 and x[2] > x[1]) or (x[0] == 0 and x[2] == x[1]),
    ),
    (
        tag('extension type="hybrid-1"', list="x[0..1]", conflicts="(∁1..2,≥2)(﹤1,{0})"),
        lambda x: not (x[0] in (0, 3) and x[1] > 1) and x[:2] != (0, 0),
    ),
    (
        tag(
            "group",
            tag("intension", "eq(%0,add(%...))") + tag("args", "x[0] x[1..2] 1") + tag("args", "x[3] mul(x[1],2)"),
        ),
        lambda x: x[0] == x[1] + x[2] + 1 and x[3] == 2 * x[1],
    ),
    (tag("group", tag("sum", list="%...", condition="(in,%0)") + tag("args", "2..3 x[]")), lambda x: 2 <= sum(x) <= 3),
    (
        tag("slide", '<list offset="2"> x[] </list>' + tag("intension", "lt(%0,%1)")),
        lambda x: x[0] < x[1] and x[2] < x[3],
    ),
    (
        tag("slide", tag("list", "x[0..1]") + tag("list", "x[2..3]") + tag("intension", "lt(%0,%1)")),
        lambda x: x[0] < x[2] and x[1] < x[3],
    ),
    (tag("allDifferent", matrix="(x[0],x[1])(x[2],x[3])"), lambda x: x[0] not in x[1:3] and x[3] not in x[1:3]),
    (tag("allDifferent", list="x[0..1]", list_="x[2..3]", except_="(0,0)"), lambda x: x[:2] != x[2:] or not any(x)),
    (tag("allEqual", list="x[]", except_="0"), lambda x: len(set(x) - {0}) < 2),
    (tag("ordered", list="x[0..2]", lengths="1 x[3]", operator="le"), lambda x: x[0] < x[1] <= x[2] - x[3]),
    (tag("lex", matrix="(x[0],x[1])(x[2],x[3])", operator="gt"), lambda x: x[:2] > x[2:] and x[::2] > x[1::2]),
    (tag("precedence", "x[]"), lambda x: all(v <= max(x[:i], default=-1) + 1 for i, v in enumerate(x))),
    (
        tag("sum", list="x[0..1]", coeffs="x[2] 2x1", condition="(notin,{1,2})"),
        lambda x: x[0] * x[2] + 2 * x[1] not in (1, 2),
    ),
    (
        tag("count", list="x[0..1]", values="x[2] 0", condition="(ge,x[3])"),
        lambda x: sum(v in (0, x[2]) for v in x[:2]) >= x[3],
    ),
    (
        tag("cardinality", tag("list", "x[0..2]") + tag('values closed="true"', "0 1"), occurs="1..2 x[3]"),
        lambda x: max(x[:3]) < 2 and 1 <= x[3] == sum(x[:3]) <= 2,
    ),
    (
        tag('maximumArg rank="last"', list="x[0..2]", condition="(eq,x[3])"),
        lambda x: x[3] == max(range(3), key=lambda i: (x[i], i)),
    ),
    (tag("minimum", list="x[0..2]", condition="(gt,x[3])"), lambda x: min(x[:3]) > x[3]),
    (
        tag("element", tag('list startIndex="1"', "x[0] 2"), index="x[2]", value="x[3]"),
        lambda x: x[3] == {1: x[0], 2: 2}.get(x[2]),
    ),
    (tag("element", list="x[0..2]", value="x[3]"), lambda x: x[3] in x[:3]),
    (
        tag("element", tag('matrix startColIndex="1"', "(0,1)(2,3)"), index="x[0] x[1]", value="x[2]"),
        lambda x: x[0] < 2 and x[1] in (1, 2) and x[2] == 2 * x[0] + x[1] - 1,
    ),
    (tag("channel", "x[]"), lambda x: all(x[x[i]] == i for i in range(4))),
    (tag("channel", list="x[0]", list_="x[1..3]"), lambda x: x[0] < 3 and x[1 + x[0]] == 0),
    (
        tag("circuit", list="x[]", size="3"),
        lambda x: x in permutations(range(4)) and sum(map(int.__ne__, x, range(4))) == 3 == cycle_length(x),
    ),
    (
        tag("noOverlap", origins="x[0..1]", lengths="2 x[2]"),
        lambda x: not x[2] or x[0] + 2 <= x[1] or x[1] + x[2] <= x[0],
    ),
    (tag('noOverlap zeroIgnored="false"', origins="x[0..1]", lengths="2 0"), lambda x: x[1] != x[0] + 1),
    (
        tag("cumulative", origins="x[0..1]", lengths="1 2", ends="x[2..3]", heights="2 2", condition="(le,3)"),
        lambda x: x[2:] == (x[0] + 1, x[1] + 2) and x[0] - x[1] not in (0, 1),
    ),
    (
        tag("binPacking", list="x[0..2]", sizes="1 2 3", condition="(ge,3)"),
        lambda x: x[0] == x[1] or x[0] == x[1] == x[2],
    ),
    (
        tag("binPacking", list="x[0..1]", sizes="1 2", loads="x[2..3]"),
        lambda x: x in [(0, 0, 3, 0), (0, 1, 1, 2), (1, 0, 2, 1), (1, 1, 0, 3)],
    ),
    (
        tag("knapsack", list="x[0..1]", weights="1 2", condition="(le,x[2])", profits="2 1", condition_="(ge,2)"),
        lambda x: x[0] + 2 * x[1] <= x[2] and 2 * x[0] + x[1] >= 2,
    ),
    (
        tag("mdd", list="x[0..1]", transitions="(r,0,a)(r,1,b)(a,1,t)(b,2,t)(b,3,t)"),
        lambda x: x[:2] in [(0, 1), (1, 2), (1, 3)],
    ),
    (
        tag("knapsack", list="x[0..1]", profits="2 1", condition="(ge,2)", weights="1 2", condition_="(le,x[2])"),
        lambda x: x[0] + 2 * x[1] <= x[2] and 2 * x[0] + x[1] >= 2,
    ),
    (
        tag("slide", '<list collect="3"> x[] </list>' + tag("sum", list="%...", condition="(eq,%0)")),
        lambda x: x[0] == x[1] + x[2] and x[1] == x[2] + x[3],
    ),
    (
        tag('extension type="hybrid-2"', list="x[0..2]", supports=f"(*,*,c0-1+c1{'+1-1' * 3000})"),
        lambda x: x[2] == x[0] + x[1] - 1,
    ),
    (tag("extension", list="x[0..1]", supports=f"({'∁' * 3001}1,{'∁' * 3000}2)"), lambda x: x[0] != 1 and x[1] == 2),
    (tag("clause", "x[0] not(x[1])"), lambda x: x[0] or not x[1]),
    (tag("instantiation", list="x[0..2]", values="2x2 1"), lambda x: x[:3] == (2, 2, 1)),
]


def all_solutions(text):
    return sorted(tuple(solution.values()) for solution in cspsolver.solutions(parse(text)))


@pytest.mark.parametrize(("text", "meaning"), FORMS, ids=lambda value: value[1:16] if isinstance(value, str) else "")
def test_xcsp3_forms(text, meaning):
    uses_all = tag("sum", list="x[]", condition="(ge,0)")
    assert all_solutions(xcsp3(X, text + uses_all)) == [x for x in product(range(4), repeat=4) if meaning(x)]


@pytest.mark.parametrize(
    ("name", "parameters", "meaning"),
    [
        ("ALLdifferent", "", lambda x: len(set(x)) == 3),
        ("weightedSum", "[ {/var a /coef 2} [-1 b] ] <ge/> +3", lambda x: 2 * x[0] - x[1] >= 3),
        ("element", "a [ b 2 ] c", lambda x: x[2] == {1: x[1], 2: 2}.get(x[0])),
        ("cumulative", "[ {a 2 <nil/> 1} {<nil/> 1 b 1} ] 1", lambda x: x[1] - 1 - x[0] not in (0, 1)),
        ("cumulative", "[ {a <nil/> b 2} ] c", lambda x: x[0] == x[1] or (x[0] < x[1] and x[2] > 1)),
        ("globalCardinality", "[ a b ] [ {1 c} ]", lambda x: x[:2].count(1) == x[2]),
        ("lexLess", "[ a b ] [ c 1 ]", lambda x: x[:2] < (x[2], 1)),
        ("lexLessEq", "[ a b ] [ c 1 ]", lambda x: x[:2] <= (x[2], 1)),
        ("disjunctive", "[ {a 2} {b 1} ]", lambda x: x[1] - x[0] not in (0, 1)),
    ],
)
def test_xcsp2_globals(name, parameters, meaning):
    variables = "".join(f'<variable name="{v}" domain="D"/>' for v in "abc")
    text = f"""<instance><presentation/><domains><domain name="D">0 1..3</domain></domains>
    <variables>{variables}</variables><constraints>
    <constraint scope="a b c" reference="global:weightedSum">
    <parameters>[{{0 a}}{{0 b}}{{0 c}}]<eq/>0</parameters></constraint>
    <constraint scope="a b c" reference="global:{name}"><parameters>{parameters}</parameters></constraint>
    </constraints></instance>"""
    assert all_solutions(text) == [x for x in product(range(4), repeat=3) if meaning(x)]


@pytest.mark.parametrize(
    ("objective", "cost"),
    [
        (tag("maximize", "x[1]"), 3),
        (tag("minimize", "sub(x[0],mul(x[1],x[2]))"), -6),
        (tag('maximize type="sum"', list="x[0..1]", coeffs="2 -1"), 6),
        (tag('maximize type="product"', "x[0..2]"), 6),
        (tag('maximize type="minimum"', "x[0..1]"), 2),
        (tag('minimize type="maximum"', "x[0] add(x[1],2)"), 2),
        (tag('minimize type="nValues"', "x[0] x[1] add(x[2],1)"), 2),
    ],
)
def test_objectives(objective, cost):
    result = cspsolver.solve(parse(xcsp3(X, tag("allDifferent", "x[]"), objective)))
    assert (result.status, result.objective) == ("OPTIMUM FOUND", cost)


def test_arrays():
    variables = """<array id="m" size="[2][2]"><domain for="m[0][]"> 1 </domain>
    <domain for="others"> 2 3 </domain></array>
    <array id="n" size="[2][2]" as="m"/><var id="y" as="m[1][0]"/>"""
    instance = parse(xcsp3(variables, tag("allEqual", "m[][1]") + tag("allEqual", "n[1][0..1] y")))
    assert [list(x.domain) for x in instance.variables] == [[1], [1], [2, 3], [2, 3]] * 2 + [[2, 3]]
    assert [[x.name for x in c.terms] for c in instance.constraints] == [
        ["m[0][1]", "m[1][1]"],
        ["n[1][0]", "n[1][1]", "y"],
    ]


def test_an_empty_domain_is_unsatisfiable():
    assert (
        cspsolver.solve(parse(xcsp3('<var id="y"> </var>' + X, tag("allDifferent", "x[] y")))).status == "UNSATISFIABLE"
    )


@pytest.mark.parametrize("pre", ["auto", "AC", "SAC3", "sCDC1", "sDC1"])
def test_the_counts_of_the_shared_cases(pre):
    with open(shared("cases/counts.tsv")) as table:
        for row in csv.DictReader(table, delimiter="\t"):
            result = cspsolver.solve(shared("cases/" + row["file"]), pre=pre, count=True)
            assert result.solutions == int(row["solutions"]), row["file"]


def test_a_term_may_span_more_than_62_bits():
    variables = f'<var id="y"> -{3 * 10**18}..{3 * 10**18} </var>' + X
    instance = parse(xcsp3(variables, tag("sum", list="y x[]", condition="(le,5)"), tag("minimize", "y")))
    assert cspsolver.solve(instance).objective == -3 * 10**18
    text = tag("sum", list="x[]", coeffs=f"{3 * 10**18} 1x4", condition="(le,-5)")
    assert len(all_solutions(xcsp3('<array id="x" size="[5]"> -1..1 </array>', text))) == 3**4


@pytest.mark.parametrize("condition", ["(in,1..5)", "(notin,1..5)", "(eq,1)", "(ne,1)", "(le,1)"])
def test_a_sum_that_would_wrap_is_refused(condition):
    text = tag("sum", list="x[]", coeffs=f"{10**18}x16 1", condition=condition)
    with pytest.raises(cspsolver.UnsupportedError, match="62 bits"):
        cspsolver.solve(parse(xcsp3('<array id="x" size="[17]"> 0 1 </array>', text)))


def test_a_set_as_an_argument_and_an_attribute_of_an_omitted_list():
    group = tag("group", tag("sum", list="%...", condition="(in,%0)") + tag("args", "{0,12} x[]"))
    assert all_solutions(xcsp3(X, group)) == [(0, 0, 0, 0), (3, 3, 3, 3)]
    assert all_solutions(xcsp3(X, tag('circuit startIndex="1"', "x[0..1]"))) == [(2, 1, 0, 0)]


def test_a_variable_in_two_decision_annotations():
    notes = tag("annotations", decision="x[0]", decision_="x[0]") + "</instance>"
    instance = parse(xcsp3(X, tag("allDifferent", "x[]")).replace("</instance>", notes))
    assert cspsolver.solve(instance, count=True).solutions == 24


@pytest.mark.parametrize("kind", ["ordinary", "starred", "short", "hybrid-1"])
def test_a_symbol_may_look_like_a_column(kind):
    variables = '<array id="s" type="symbolic" size="[2]"> c0 c1 </array>'
    table = tag(f'extension type="{kind}"', list="s[]", supports="(c1,*)")
    assert all_solutions(xcsp3(variables, table)) == [("c1", "c0"), ("c1", "c1")]


def test_a_constant_in_a_predicate_is_not_the_variable_of_that_name():
    text = """<instance><presentation/><domains><domain name="D">0..2</domain></domains>
    <variables><variable name="0" domain="D"/><variable name="1" domain="D"/></variables>
    <predicates><predicate name="P"><parameters>int A int B</parameters>
    <expression><functional>eq(add(A,B),1)</functional></expression></predicate></predicates>
    <constraints><constraint scope="0 1" reference="P"/></constraints></instance>"""
    assert all_solutions(text) == [(0, 1), (1, 0)]


def holed(cells):
    return f'<array id="m" size="[3][3]"><domain for="{cells}"> 0..2 </domain></array>'


def automaton(start, final, transitions):
    regular = tag("regular", list="%...", transitions=transitions, start=start, final=final)
    return tag("group", regular + tag("args", "0 x[]"))


@pytest.mark.parametrize(
    ("variables", "constraint", "message"),
    [
        (holed("m[0][1..2] m[1][0] m[1][2] m[2][0..1]"), tag("allDifferent", matrix="m[][]"), "holes"),
        (X, automaton("%0", "0", "(0,1,0)"), "parameter in <start>"),
        (X, automaton("0", "%0", "(0,1,0)"), "parameter in <final>"),
        (X, automaton("0", "0", "(0,1,%0)"), "parameter in <transitions>"),
        (X + '<var id="y" as="x[0]"> 7 </var>', "", "both"),
        (X.replace("0..3", tag('domain for="others"', "1") + tag('domain for="others"', "2")), "", "second domain"),
        (X, tag('ordered case="increasing"', list="x[]", operator="gt"), "contradicts"),
    ],
)
def test_what_has_no_one_meaning_is_refused(variables, constraint, message):
    with pytest.raises((cspsolver.InputError, cspsolver.UnsupportedError), match=message):
        parse(xcsp3(variables, constraint))


def test_a_matrix_may_lack_whole_columns():
    assert len(all_solutions(xcsp3(holed("m[][0] m[][2]"), tag("allDifferent", matrix="m[][]")))) == 12
