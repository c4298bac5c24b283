"""The relaxation of a large instance stays within its size, and gives way to the limits."""

import tracemalloc

import pytest

from cspsolver.model.connection import Circuit
from cspsolver.model.constraint import Condition
from cspsolver.model.counting import Count
from cspsolver.model.packing import BinPacking
from cspsolver.relaxation import tuning
from cspsolver.relaxation.allowance import Halted
from cspsolver.relaxation.cuts import _farthest_apart
from cspsolver.relaxation.encoding import encode
from cspsolver.relaxation.program import Row
from tests.support.engine import prepared
from tests.support.hard_models import Draft, below
from tests.support.tuning import tune

N = 20


def counted(draft):
    draft.post(Count(draft.new(N, below(2 * N)), tuple(range(0, 2 * N, 2)), Condition("eq", 5)))


def packed(draft):
    draft.post(BinPacking(draft.new(N, below(N)), draft.integers(N, 2, 6), Condition("le", 10)))


def toured(draft):
    for _ in range(N):
        draft.post(Circuit(draft.new(6, below(6))))


def network_of(family):
    draft = Draft(0)
    family(draft)
    return prepared(draft.instance()).built.problem.net


@pytest.mark.parametrize("family", [counted, packed, toured])
def test_shapes_with_a_column_for_each_value_keep_to_the_size(family, monkeypatch):
    net = network_of(family)
    assert len(encode(net, -1)[0].columns) >= N * N
    tune(monkeypatch, LARGEST_RELAXATION=100)
    assert len(encode(net, -1)[0].columns) <= 200  # The last shape that fits, and the clauses, add a few.


def test_a_program_that_a_limit_interrupts_is_not_finished():
    net = network_of(packed)
    net.limits.resume(N * N * tuning.ENCODING_WORK)
    with pytest.raises(Halted):
        encode(net, -1)


def test_choosing_cuts_takes_no_memory_for_each_cut_and_column():
    count = 3000
    cuts = [Row({j: 1}, None, 0) for j in range(count)]
    solution = [1 - j / count for j in range(count)]
    tracemalloc.start()
    try:
        chosen = _farthest_apart(cuts * 2, solution)  # Each cut is parallel to its copy.
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert chosen == cuts[: tuning.CUTS_PER_ROUND]
    assert peak < count * count
