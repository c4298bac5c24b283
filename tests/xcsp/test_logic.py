"""Meta-constraints, reification and the other forms beyond XCSP3-core, against their meaning in plain Python."""

from itertools import groupby, pairwise, product

import pytest

import cspsolver
from cspsolver.build.globals import reify_globals
from cspsolver.xcsp.reader import parse
from cspsolver.xcsp.writer import to_text
from tests.support.commands import xcsp3
from tests.xcsp.test_meaning import tag

VARIABLES = '<array id="x" size="[4]"> 0..2 </array><array id="b" size="[2]"> 0 1 </array>'
EVERY_VARIABLE = tag("sum", list="x[] b[]", condition="(ge,0)")
DIFFERENT = tag("allDifferent", "x[0..2]")
SMALL = tag("sum", list="x[]", condition="(le,3)")
ZERO = tag("intension", "eq(x[3],0)")
DIVIDES = tag("intension", "eq(div(x[0],x[1]),1)")


def different(x):
    return len(set(x[:3])) == 3


def runs(x):
    return [(value, len(list(run))) for value, run in groupby(x)]


def group(template, *rows):
    return tag("group", template + "".join(tag("args", row) for row in rows))


def flow(arcs, **cost):
    return tag("flow", list="x[]", balance="2 0 -2", arcs=arcs, **cost)


def flows(x):
    return x[0] + x[2] == 2 and x[0] == x[1]


def automaton(transitions):
    return tag("regular", list="x[]", transitions=transitions, start="a", final="z")


FORMS = [
    (tag("and", DIFFERENT + SMALL), lambda x, b: different(x) and sum(x) <= 3),
    (tag("or", DIFFERENT + SMALL + ZERO), lambda x, b: different(x) or sum(x) <= 3 or x[3] == 0),
    (tag("xor", DIFFERENT + SMALL + ZERO), lambda x, b: different(x) ^ (sum(x) <= 3) ^ (x[3] == 0)),
    (tag("iff", DIFFERENT + SMALL + ZERO), lambda x, b: different(x) == (sum(x) <= 3) == (x[3] == 0)),
    (tag("not", DIFFERENT), lambda x, b: not different(x)),
    (tag("ifThen", DIFFERENT + SMALL), lambda x, b: not different(x) or sum(x) <= 3),
    (tag("ifThenElse", ZERO + DIFFERENT + SMALL), lambda x, b: different(x) if x[3] == 0 else sum(x) <= 3),
    (tag("not", DIVIDES), lambda x, b: x[1] == 0 or x[0] // x[1] != 1),
    (tag("or", DIVIDES + ZERO), lambda x, b: x[3] == 0 or (x[1] != 0 and x[0] // x[1] == 1)),
    (tag('allDifferent reifiedBy="b[0]"', "x[0..2]"), lambda x, b: b[0] == different(x)),
    (tag('allDifferent hreifiedFrom="b[0]"', "x[0..2]"), lambda x, b: b[0] <= different(x)),
    (tag('allDifferent hreifiedTo="b[0]"', "x[0..2]"), lambda x, b: b[0] >= different(x)),
    (tag('or reifiedBy="b[1]"', DIFFERENT + ZERO), lambda x, b: b[1] == (different(x) or x[3] == 0)),
    (
        tag("not", tag("allDifferent", matrix="(x[0],x[1])(x[2],x[3])")),
        lambda x, b: x[0] in (x[1], x[2]) or x[3] in (x[1], x[2]),
    ),
    (
        group(tag('element reifiedBy="%1"', list="%...", value="%0"), "1 b[0] x[0..1]", "2 b[1] x[1..3]"),
        lambda x, b: b == (1 in x[:2], 2 in x[1:]),
    ),
    (
        group(tag("not", tag("extension", list="%0 %1", supports="(0,*)(1,2)")), "x[0] x[1]", "x[2] x[3]"),
        lambda x, b: all(p != 0 and (p, q) != (1, 2) for p, q in (x[:2], x[2:])),
    ),
    (
        tag('slide reifiedBy="b[0]"', tag("list", "x[]") + tag("intension", "le(%0,%1)")),
        lambda x, b: b[0] == (list(x) == sorted(x)),
    ),
    (
        tag("slide", tag("list", "x[]") + tag("not", tag("allEqual", "%0 %1"))),
        lambda x, b: len(runs(x)) == 4,
    ),
    (
        tag("or", group(tag("intension", "eq(%0,1)"), "x[0]", "x[1]") + ZERO),
        lambda x, b: x[:2] == (1, 1) or x[3] == 0,
    ),
    (flow("(0,1)(1,2)(0,2)(1,1)"), lambda x, b: flows(x)),
    (flow("(1,2)(2,3)(1,3)(1,1)"), lambda x, b: flows(x)),
    (
        flow("(0,1)(1,2)(0,2)(2,2)", weights="1 2 0 1", condition="(le,4)"),
        lambda x, b: flows(x) and x[0] + 2 * x[1] + x[3] <= 4,
    ),
    (tag("not", flow("(0,1)(1,2)(0,2)(1,1)")), lambda x, b: not flows(x)),
    (
        tag("stretch", list="x[]", values="0 1", widths="1..2 2..9"),
        lambda x, b: all((value == 0 and width <= 2) or (value == 1 and width >= 2) for value, width in runs(x)),
    ),
    (
        tag("stretch", list="x[]", values="0 1 2", widths="1..3x2 1", patterns="(0,1)(1,2)(2,0)"),
        lambda x, b: (
            all(width <= (1 if value == 2 else 3) for value, width in runs(x))
            and all(q in (p, (p + 1) % 3) for p, q in pairwise(x))
        ),
    ),
    (automaton("(a,≤1,a)(a,2,z)(z,0..2,z)"), lambda x, b: 2 in x),
    (automaton("(a,{0, 2},a)(a,∁{0,2},z)(z,≠1,z)"), lambda x, b: x.count(1) == 1),
    (tag("not", automaton("(a,*,a)(a,﹥1,z)")), lambda x, b: x[3] != 2),
    (
        tag("allEqual", tag("list", "x[0..1]") + tag("list", "x[2..3]") + tag("list", "b[]"), except_="(1,1)(2,0)"),
        lambda x, b: len({x[:2], x[2:], b} - {(1, 1), (2, 0)}) <= 1,
    ),
    (tag("slide", tag("list", "x[]") + tag("intention", "ne(%0,%1)")), lambda x, b: len(runs(x)) == 4),
    (tag("refutation", list="x[0..1]", values="1 2"), lambda x, b: x[0] != 1 and x[1] != 2),
    (tag('circuit startIndex="1"', list="x[0..1]", size="2"), lambda x, b: x[:2] == (2, 1)),
]


def listed(instance, **options):
    return sorted(tuple(solution.values()) for solution in cspsolver.solutions(instance, **options))


@pytest.mark.parametrize(("constraint", "meaning"), FORMS, ids=range(len(FORMS)))
def test_a_form_is_solved_and_converted_with_its_meaning(constraint, meaning):
    expected = [x + b for x in product(range(3), repeat=4) for b in product((0, 1), repeat=2) if meaning(x, b)]
    instance = parse(xcsp3(VARIABLES, EVERY_VARIABLE + constraint))
    assert listed(instance) == listed(instance, pre="sDC1") == listed(parse(to_text(instance))) == expected
    if any(f"<{name}" in constraint for name in ("regular", "stretch", "circuit")):
        with pytest.raises(cspsolver.UnsupportedError, match=r"cannot be written in XCSP 2\.1"):
            to_text(instance, "XCSP 2.1")
    else:
        assert listed(parse(to_text(instance, "XCSP 2.1"))) == expected


def test_meta_constraints_nest_as_deep_as_elements_may():
    constraint = DIFFERENT
    for _ in range(95):
        constraint = tag("not", tag("or", constraint + tag("intension", "eq(x[0],5)")))
    assert cspsolver.solve(parse(xcsp3(VARIABLES, constraint)), count=True).solutions == 27 - 6


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        (tag("not", DIFFERENT + ZERO), "has 2 constraints and takes 1"),
        (tag("or"), "has 0 constraints and takes 1 or more"),
        (tag('allDifferent reifiedBy="x[3]"', "x[0..2]"), "0 or 1"),
        (tag('allDifferent reifiedBy="b[0]" hreifiedTo="b[1]"', "x[]"), "both"),
        (flow("(0,1)(1,2)"), "one pair of nodes for each"),
        (flow("(0,1)(1,2)(0,2)(0,3)"), "nodes 0 to 3"),
        (tag("stretch", list="x[]", values="0 0", widths="1 2"), "twice"),
    ],
)
def test_mistakes_are_named(constraint, message):
    with pytest.raises(cspsolver.InputError, match=f"line 4: .*{message}"):
        parse(xcsp3(VARIABLES, constraint))


def test_a_decomposition_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(reify_globals, "MAX_OPERATIONS", 10)
    with pytest.raises(cspsolver.UnsupportedError, match="line 4: this <precedence> is too large to reify"):
        cspsolver.solve(parse(xcsp3(VARIABLES, tag("not", tag("precedence", "x[]")))))


def test_a_switched_on_constraint_filters_with_its_own_propagator():
    pigeons = '<array id="p" size="[30]"> 1..29 </array><var id="on"> 1 </var>'
    result = cspsolver.solve(
        parse(xcsp3(pigeons, tag('allDifferent hreifiedFrom="on"', "p[]"))), pre="AC", node_limit=9
    )
    assert (result.status, result.nodes) == ("UNSATISFIABLE", 0)
