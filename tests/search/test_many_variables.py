"""Choosing among more variables than one span of the heuristic holds."""

import random

import pytest

import cspsolver
from cspsolver.xcsp.reader import parse

USED = 30


def colouring(seed, stride):
    """The same small graph, on every so manyth variable."""
    rng = random.Random(seed)
    edges = [rng.sample(range(USED), 2) for _ in range(4 * USED + USED // 3)]
    rows = "".join(f"<args> x[{i * stride}] x[{j * stride}] </args>" for i, j in edges)
    variables = f'<variables><array id="x" size="[{USED * stride}]"> 0..3 </array></variables>'
    constraints = f"<constraints><group><intension> ne(%0,%1) </intension>{rows}</group></constraints>"
    return parse(f'<instance format="XCSP3" type="CSP">{variables}{constraints}</instance>')


@pytest.mark.parametrize("heur", ["dom/wdeg", "dom/ddeg", "dom", "cacd"])
def test_search_is_the_same_when_the_variables_lie_far_apart(heur):
    conflicts = 0
    for seed in range(4):
        near, far = (cspsolver.solve(colouring(seed, stride), pre="AC", heur=heur) for stride in (1, 700))
        assert (far.status, far.nodes, far.conflicts) == (near.status, near.nodes, near.conflicts), seed
        conflicts += near.conflicts
    assert conflicts
