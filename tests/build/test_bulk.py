"""What is posted in bulk must give the network that posting one member at a time gives."""

import itertools
import random

import numpy as np
import pytest

import cspsolver
from cspsolver.model.constraint import Constants
from cspsolver.model.generic import Group
from cspsolver.options import Options
from cspsolver.run.pipeline import Run
from cspsolver.xcsp.reader import parse
from tests.support.engine import expected, found
from tests.support.tuning import tune

TEMPLATES = [
    "<intension> ne(%0,%1) </intension>",
    "<intension> ne(add(%1,%2),%0) </intension>",
    "<intension> or(ne(%0,%2),ne(%1,1)) </intension>",
    "<intension> or(ne(%0,%2),ne(x[0],%2)) </intension>",
    "<intension> or(ne(%0,%2),ne(%1,%2),ne(%3,0)) </intension>",
    "<extension> <list> %1 %0 </list> <conflicts> (0,1)(2,2) </conflicts> </extension>",
]


def instance_of(variables, constraints):
    content = f"<variables>{variables}</variables><constraints>{constraints}</constraints>"
    return parse(f'<instance format="XCSP3" type="CSP">{content}</instance>')


def random_groups(rng, n):
    names = [f"{array}[{i}]" for array in "xy" for i in range(n)]
    groups = ""
    for template in rng.choices(TEMPLATES, k=3):
        repeats, rows = rng.choice([0, 0.1]), ""
        for _ in range(rng.randint(2, 3 * n)):
            x, y, z = rng.sample(names, 3)
            rows += f"<args> {x} {y} {rng.randint(1, 3)} {x if rng.random() < repeats else z} </args>"
        groups += f"<group>{template}{rows}</group>"
    return instance_of(f'<array id="x" size="[{n}]"> 0..3 </array><array id="y" size="[{n}]"> 0..2 5 </array>', groups)


def prepared(instance, pre):
    run = Run(instance, Options(pre=pre, heur="dom/wdeg"))
    run.prepare()
    return run


def network_of(instance, pre):
    run = prepared(instance, pre)
    net = run.builder.net
    arcs = [(x, y, arc, net.arcs.allowed(x, arc).tolist()) for x, y, arc in net.arcs.pairs()]
    propagators = [(type(p), p.scope(), p.as_clauses(net.d), net.origins[k]) for k, p in enumerate(net.propagators)]
    list(run.search(each=False))
    result = run.finish()
    return arcs, propagators, run.builder.origins_of_matrices(), result.nodes, result.del_v, result.del_t


@pytest.mark.parametrize("pre", ["auto", "sDC1"])
def test_a_group_in_bulk_gives_the_network_of_its_members(pre, monkeypatch):
    for seed in range(60):
        instance = random_groups(random.Random(seed), 6)
        tune(monkeypatch, BULK_MEMBERS=10**9)
        singly = network_of(instance, pre)
        tune(monkeypatch, BULK_MEMBERS=1)
        with monkeypatch.context() as patch:
            for module in ("members", "groups") if seed % 2 else ():
                patch.setattr(f"cspsolver.build.expressions.{module}.BLOCK", 20)
            assert network_of(instance, pre) == singly, seed


def test_each_pair_gets_the_conjunction_of_its_constraints_in_their_order(monkeypatch):
    tune(monkeypatch, BULK_MEMBERS=1)
    for seed in range(40):
        instance = random_groups(random.Random(seed), 3)
        by_pair = {}
        for place, whole in enumerate(instance.constraints):
            for member in whole.members() if isinstance(whole, Group) else [whole]:
                if len(member.scope()) == 2:
                    by_pair.setdefault(tuple(sorted(x.index for x in member.scope())), []).append((place, member))
        builder = prepared(instance, "AC").builder
        assert [pair for pair, _ in builder.matrices.items()] == list(by_pair), seed
        for (x, y), (matrix, flipped) in builder.matrices.items():
            values = itertools.product(instance.variables[x].domain, instance.variables[y].domain)
            allowed = [all(member.holds({x: a, y: b}) for _, member in by_pair[x, y]) for a, b in values]
            assert (matrix.allowed().T if flipped else matrix.allowed()).ravel().tolist() == allowed, seed
            places = [origin.constraints.start for origin in builder.origins_of_matrices()[x, y]]
            assert places[0] == by_pair[x, y][0][0] and set(places) <= {place for place, _ in by_pair[x, y]}


def test_a_group_holds_when_each_member_does(monkeypatch):
    monkeypatch.setattr("cspsolver.model.generic.CHECKED_AT_ONCE", 10)
    rng, answers = random.Random(0), set()
    for _ in range(100):
        instance = random_groups(rng, 4)
        values = [rng.choice(list(x.domain)) for x in instance.variables]
        for group in instance.constraints:
            answers.add(group.holds(values))
            assert group.holds(values) == all(member.holds(values) for member in group.members())
    assert answers == {False, True}


def test_members_that_share_a_grid_are_tabulated_past_the_budget(monkeypatch):
    tune(monkeypatch, ALL_TABLES=-1, LINEAR_TABLE=100)
    rows = "".join(f"<args> x[{i}] {d} x[{i + 1}] </args>" for i in range(4) for d in (2, 3))
    group = f"<group><intension> or(ne(mod(%0,%1),0),ne(mod(%2,%1),0)) </intension>{rows}</group>"
    builder = prepared(instance_of('<array id="x" size="[5]"> 1..20 </array>', group), "auto").builder
    assert len(builder.matrices) == 4 and not builder.net.propagators


def random_elements(rng):
    def domain():
        return " ".join(map(str, sorted(rng.sample(range(-1, 6), rng.randint(2, 6)))))

    def cells(count):
        return ",".join(str(rng.randint(-2, 6)) for _ in range(count))

    rows = "".join(f"({cells(4)})" for _ in range(3))
    starts = f'startRowIndex="{rng.randint(0, 1)}" startColIndex="{rng.randint(-1, 1)}"'
    template = f"<matrix {starts}> {rows} </matrix><index> %0 %1 </index>"
    template += rng.choice(["<value> %2 </value>"] * 3 + ["<condition> (le,%2) </condition>"])
    uses = "".join(f"<args> {' '.join(rng.sample('abcd', 3))} </args>" for _ in range(2))
    variables = "".join(f'<var id="{name}"> {domain()} </var>' for name in "abcd")
    return instance_of(variables, f"<group><element>{template}</element>{uses}</group>")


def test_looking_cells_up_filters_as_a_table_does(monkeypatch):
    def root(instance):
        run = prepared(instance, "auto")
        net = run.builder.net
        kinds.update(type(p).__name__ for p in net.propagators)
        return net.wiped_out or [run.built.domain_left(x) for x in instance.variables]

    kinds = set()
    for seed in range(150):
        instance = random_elements(random.Random(seed))
        as_tables = root(instance)
        with monkeypatch.context() as patch:
            tune(patch, LARGEST_ELEMENT_TABLE=0)
            assert root(instance) == as_tables, seed
            assert found(instance) == expected(instance), seed
            assert (cspsolver.solve(instance, learn=True).solution is not None) == bool(expected(instance)), seed
    assert "MatrixLookup" in kinds


def test_the_elements_of_a_group_share_one_matrix_of_constants():
    rows = "".join(f"({','.join(map(str, row))})" for row in np.arange(9).reshape(3, 3))
    element = f"<element><matrix> {rows} </matrix><index> %0 %1 </index><value> %2 </value></element>"
    uses = "<args> x[0] x[1] x[2] </args><args> x[2] x[1] x[0] </args>"
    one, other = instance_of('<array id="x" size="[3]"> 0..8 </array>', f"<group>{element}{uses}</group>").constraints
    assert type(one.matrix) is Constants and one.matrix is other.matrix
    assert one.holds([1, 2, 5]) and not one.holds([1, 2, 4]) and len(one.scope()) == 3
