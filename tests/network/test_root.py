"""The root knows what it rests on, and each propagator and matrix where it came from."""

import re

import pytest

from cspsolver.network.basis import Basis
from cspsolver.network.origins import SYMMETRY
from cspsolver.options import Options
from cspsolver.run.pipeline import Run
from cspsolver.xcsp.reader import parse
from tests.support.commands import ROOT, pigeons, xcsp3
from tests.support.random_models import KINDS, Maker

GOAL = '<minimize type="sum"> x[] </minimize>'


def solved(text, **options):
    run = Run(parse(text), Options(**{"pre": "AC", "heur": "dom/wdeg"} | options))
    run.execute()
    assert run.result.complete
    return run.built.problem.net


@pytest.mark.parametrize("learn", [False, True])
@pytest.mark.parametrize(
    ("text", "options", "basis"),
    [
        (pigeons(5), {}, Basis.MODEL),
        (pigeons(5), {"symmetry": True}, Basis.EQUIVALENCE),
        (pigeons(3, GOAL), {}, Basis.INCUMBENT),
        (pigeons(3, GOAL), {"count": True}, Basis.INCUMBENT),
        (pigeons(3, GOAL), {"symmetry": True}, Basis.INCUMBENT | Basis.EQUIVALENCE),
    ],
)
def test_a_proof_names_what_it_rests_on(text, options, basis, learn):
    net = solved(text, learn=learn, **options)
    assert net.wiped_out and net.basis == basis


def test_only_the_network_writes_its_conclusion():
    sources = [*(ROOT / "cspsolver").rglob("*.py"), *(ROOT / "cspsolver").rglob("*.pxd")]
    writers = {path.name for path in sources if re.search(r"\.(wiped_out|basis) \|?= ", path.read_text("utf-8"))}
    assert writers == {"network.py"}


def test_a_matrix_names_every_constraint_on_its_pair():
    predicates = "lt(x[0],x[1])", "ne(x[1],x[2])", "ne(add(x[0],1),x[1])"
    text = xcsp3('<array id="x" size="[3]"> 0..4 </array>', "".join(f"<intension>{p}</intension>" for p in predicates))
    run = Run(parse(text), Options(pre="AC"))
    run.prepare()
    found = {
        pair: [o.constraints.start for o in origins] for pair, origins in run.builder.origins_of_matrices().items()
    }
    assert found == {(0, 1): [0, 2], (1, 2): [1]}


def test_what_breaks_symmetries_says_so():
    net = solved(pigeons(5), symmetry=True)
    assert net.propagators and {net.origins[number] == SYMMETRY for number in range(len(net.propagators))} == {True}


@pytest.mark.parametrize("pre", ["AC", "auto"])
def test_a_propagator_speaks_only_of_the_variables_of_its_origin(pre):
    checked = 0
    for seed in range(150):
        maker = Maker(seed, wild=0.2)
        instance = maker.instance([maker.constraint(maker.pick(*KINDS)) for _ in range(3)], None)
        run = Run(instance, Options(pre=pre))
        run.prepare()
        net = run.built.problem.net
        for number, propagator in enumerate(net.propagators):
            sources = instance.constraints[net.origins[number].constraints]
            declared = {x for x in propagator.scope() if x < len(instance.variables)}
            assert not sources or declared <= {x.index for source in sources for x in source.scope()}, seed
            checked += len(sources) == 1
    assert checked > 100
