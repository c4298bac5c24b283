import os
import select
import subprocess
import sys
import time
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import pytest

from cspsolver.errors import InternalError, LimitReached, OptionError
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Var, substitute
from cspsolver.model.generic import Intension
from cspsolver.model.instance import Objective
from cspsolver.symmetry.breaking import available, break_symmetries
from cspsolver.symmetry.encoding import graph_of
from cspsolver.system.child import run_in_child
from cspsolver.system.monitor import Monitor
from cspsolver.xcsp.reader import parse, read
from tests.support.random_models import KINDS, Maker, shared, solutions


@pytest.fixture
def igraph():
    """Imported here once, rather than by every child."""
    return pytest.importorskip("igraph", reason="the symmetry extra is not installed")


def network(constraints, rest=""):
    body = f'<variables><array id="x" size="[4]">0..2</array></variables><constraints>{constraints}</constraints>'
    return parse(f'<instance format="XCSP3">{body}{rest}</instance>')


def symmetries(instance):
    graph = graph_of(instance)
    every = permutations(range(len(instance.variables)))
    return [images for images in every if graph.is_symmetry({i: j for i, j in enumerate(images) if i != j})]


def symmetric(kind, seed):
    """A random constraint and its images under the powers of a random permutation."""
    maker = Maker(f"{kind}{seed}", wild=seed % 2 * 0.2, domain=Domain.between(0, 2))
    images = maker.random.choice([(1, 0, 3, 2), (1, 2, 0, 3), (1, 2, 3, 0)])

    def moved(term):
        return substitute(term, lambda x: maker.variables[images[x.index]] if isinstance(x, Var) else x)

    constraints = last = list(maker.instance([maker.constraint(kind)]).members())
    for _ in range(3):
        last = [constraint.map_operands(moved) for constraint in last]
        constraints = constraints + last
    return maker, maker.instance(constraints), images


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_what_the_graph_calls_a_symmetry_maps_solutions_to_solutions(kind):
    for seed in range(24 if "tension" in kind else 10):
        maker = Maker(f"{kind}{seed}", wild=seed % 2 * 0.2, domain=Domain.between(0, 2))
        instance = maker.instance([maker.constraint(kind)])
        found = set(solutions(instance))
        for images in symmetries(instance):
            assert {tuple(values[i] for i in images) for values in found} == found


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_a_planted_symmetry_is_found_and_every_class_keeps_its_least_solution(igraph, kind):
    for seed in range(3):
        _, instance, planted = symmetric(kind, seed)
        broken, generators = break_symmetries(instance, Monitor())
        group = symmetries(instance)
        if len(instance.used) == 4:
            assert planted in group and generators
        least = {min(tuple(values[i] for i in images) for images in group) for values in solutions(instance)}
        assert least <= set(solutions(broken)) <= set(solutions(instance))


@pytest.mark.slow
def test_the_optimum_is_kept(igraph):
    pruned = 0
    for seed in range(30):
        maker, instance, _ = symmetric(("sum", "allDifferent", "count")[seed % 3], 2 * seed)
        instance = replace(instance, objective=maker.objective())
        before, after = solutions(instance), solutions(break_symmetries(instance, Monitor())[0])
        assert set(map(instance.objective.value, after)) == set(map(instance.objective.value, before))
        pruned += len(after) < len(before)
    assert pruned > 3


def table(scope, tuples):
    return f"<extension><list>{scope}</list><supports>{tuples}</supports></extension>"


@pytest.mark.parametrize(
    ("constraints", "order"),
    [
        ("<allDifferent>x[]</allDifferent>", 24),
        ("<allDifferent>x[0] x[1]</allDifferent>", 2),
        ("<sum><list>x[]</list><coeffs>1 2 2 1</coeffs><condition>(le,4)</condition></sum>", 4),
        ("<sum><list>x[0] x[] x[1]</list><condition>(le,x[3])</condition></sum>", 2),
        ("<ordered><list>x[]</list><operator>le</operator></ordered>", 1),
        ("<intension>gt(abs(sub(x[0],x[1])),1)</intension><intension>lt(1,dist(x[3],x[2]))</intension>", 8),
        ("<intension>lt(x[0],x[1])</intension><intension>gt(x[3],x[2])</intension>", 2),
        ("<intension>ne(x[0],x[1])</intension><intension>ne(sub(x[3],x[2]),0)</intension>", 8),
        ("<noOverlap><origins>x[]</origins><lengths>1 1 1 2</lengths></noOverlap>", 6),
        (table("x[0] x[1]", "(0,1)(1,0)(2,7)"), 2),
        (table("x[0] x[1]", "(0,1)(1,2)(2,0)") + table("x[3] x[2]", "(1,0)(0,2)(2,1)"), 2),
        (table("x[]", "(0,1,2,*)(2,1,0,*)"), 2),
    ],
)
def test_the_order_of_the_group(igraph, constraints, order):
    graph = graph_of(network(constraints))
    assert len(symmetries(network(constraints))) == order
    assert igraph.Graph(len(graph.nodes), graph.edges()).count_automorphisms(color=graph.colours()) == order


def test_a_swap_gives_one_comparison_and_its_predicate(igraph):
    instance = network("<intension>ne(x[3],x[1])</intension>")
    broken, generators = break_symmetries(instance, Monitor())
    x = instance.variables
    original, lex, implied = broken.constraints
    assert (generators, original, lex.lists, lex.op) == (1, instance.constraints[0], ((x[1],), (x[3],)), "le")
    assert isinstance(implied, Intension) and implied.predicate == Call("le", x[1], x[3])
    assert break_symmetries(replace(instance, objective=Objective(True, "sum", (x[3],), (1,))), Monitor())[1] == 0


@pytest.mark.parametrize(("max_nodes", "generators"), [(4, 0), (6, 0), (7, 3)])
def test_a_graph_past_the_limit_gives_nothing(igraph, max_nodes, generators):
    instance = network("<intension>ne(add(x[0],x[1]),add(x[2],x[3]))</intension>")
    assert break_symmetries(instance, Monitor(), max_nodes)[1] == generators


def test_without_igraph_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "igraph", None)
    assert not available()
    with pytest.raises(OptionError, match="pip install igraph"):
        break_symmetries(network(""), Monitor())


@pytest.mark.parametrize("name", ["scen11-f8", "Rlfap-ext-scen-11-f01_c18", "Rlfap-scen-11-f06"])
@pytest.mark.slow
def test_scen11_has_the_same_generators_in_every_encoding(igraph, name):
    path = min(Path(shared("corpus")).glob(f"**/{name}.xml*"))
    assert break_symmetries(read(str(path)), Monitor())[1] == 38


def test_a_limit_ends_the_child():
    reading, writing = os.pipe()
    ticks = []

    def tick():
        ticks.append(time.monotonic())
        if len(ticks) == 5:
            raise LimitReached("time")

    with pytest.raises(LimitReached):
        run_in_child(lambda: time.sleep(30), Monitor(), tick)
    os.close(writing)
    with open(reading, "rb") as pipe:  # at its end only once the child's copy is closed too
        assert select.select([pipe], [], [], 0)[0] and ticks[-1] - ticks[0] < 2


def test_outcomes_of_the_child():
    assert run_in_child(lambda: list(range(10**5)), Monitor()) == list(range(10**5))
    assert run_in_child(lambda: os._exit(1), Monitor()) is None
    with pytest.raises(InternalError, match="ZeroDivisionError"):
        run_in_child(lambda: 1 / 0, Monitor())


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ties a process to its parent")
def test_the_child_dies_with_its_parent():
    script = (
        "import time; from cspsolver.system.child import Monitor, run_in_child\n"
        "run_in_child(lambda: (print(flush=True), time.sleep(30)), Monitor())"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, cwd=Path(__file__).parents[2]) as run:
        assert run.stdout.readline() == b"\n"
        run.kill()
        assert select.select([run.stdout], [], [], 10)[0] and run.stdout.read() == b""


@pytest.mark.parametrize(("connective", "count"), [("or", 2), ("and", 2), ("xor", 2), ("iff", 2), ("ifThen", 1)])
def test_only_a_commutative_connective_lets_its_parts_be_exchanged(connective, count):
    parts = "<intension>lt(x[0],x[1])</intension><intension>lt(x[2],x[3])</intension>"
    assert len(symmetries(network(f"<{connective}>{parts}</{connective}>"))) == count


def test_a_meta_constraint_is_not_taken_for_the_operator_of_its_name():
    """They differ where the divisor is zero."""
    meta = "<not><intension>div(x[0],x[1])</intension></not>"
    assert len(symmetries(network(meta + "<intension>not(div(x[2],x[3]))</intension>"))) == 1
