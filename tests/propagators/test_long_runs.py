"""One run of a propagator on a huge constraint polls the limits, and loses nothing when it is cut short."""

from itertools import pairwise
from random import Random

import numpy as np
import pytest

from cspsolver.network.limits import Limits
from cspsolver.network.network import Network
from cspsolver.propagators.bin_loads import BinLoads
from cspsolver.propagators.circuit import Circuit
from cspsolver.propagators.cumulative import Cumulative
from cspsolver.propagators.distinct import Distinct
from cspsolver.propagators.distinct_lists import DistinctLists
from cspsolver.propagators.edge_finding import EdgeFinding
from cspsolver.propagators.element import Element
from cspsolver.propagators.inverse import Inverse
from cspsolver.propagators.load_condition import LoadCondition
from cspsolver.propagators.matching import Matching
from cspsolver.propagators.nvalues import NValues
from cspsolver.propagators.universe import Universe

LONGEST_STRETCH = 2**23  # Work between two polls: twice what a run may take past a due one.


def fixed(d, values):
    return [d.add_interval(value, value) for value in values]


def over(d, domains, size):
    """Variables with these values, and their universe 0..size-1."""
    arrays = [np.array(values, dtype=np.int64) for values in domains]
    xs = [d.add_values(values) for values in arrays]
    return xs, Universe(d, xs, [values.astype(np.int32) for values in arrays], size)


def distinct(d, n=5000):
    return Distinct(d, [*fixed(d, range(n)), d.add_interval(0, n)], [0] * (n + 1), [])


def distinct_lists(d, n=2000):
    return DistinctLists(d, [[x] for x in (*fixed(d, range(n)), d.add_interval(0, n))])


def bin_loads(d, n=2500):
    xs = [d.add_interval(0, n - 1) for _ in range(n)]
    universe = Universe(d, xs, [np.arange(n, dtype=np.int32)] * n, n)
    return BinLoads(d, xs, universe, [2] * n, [d.add_interval(0, 1 + k % 3) for k in range(n)])


def cumulative(d, n=3000):
    """Each free task is pushed past all the fixed ones."""
    origins = [*fixed(d, range(n)), *[d.add_wide(0, 10 * n) for _ in range(n)]]
    ones = fixed(d, [1]) * (2 * n)
    return Cumulative(d, origins, ones, ones, ones[0])


def load_condition(d, n=1500):
    origins = [*fixed(d, range(n)), *[d.add_wide(0, 10 * n) for _ in range(n)]]
    ones = fixed(d, [1]) * (2 * n)
    return LoadCondition(d, origins, ones, ones, ones[0], [(0, 0)])


def matching(d, n=1500):
    """A chain in which each variable leads to the free value only through the next."""
    xs, universe = over(d, [(k, k + 1) for k in range(n)] + [(n + 1, n + 2)] * 2 + [(0, n + 1, n + 3)], n + 4)
    return Matching(d, xs, universe, [])


def circuit(d, n=1200):
    """A ladder whose nodes lead back to the root only through nodes that were found earlier."""
    xs, universe = over(d, [(1, 2)] + [range(k - 1, min(k + 2, n)) for k in range(1, n)], n)
    return Circuit(d, xs, universe, 0)


def inverse(d, n=2500):
    xs = [d.add_interval(0, n - 1) for _ in range(n)]
    return Inverse(d, xs, [d.add_interval(k % 2, n - 1) for k in range(n)], 0, 0)


def element(d, n=3000):
    evens, odds = np.arange(0, 2 * n, 2), np.arange(1, 2 * n, 2)
    xs = [d.add_values(odds if k else evens) for k in range(n)]
    return Element(d, xs, d.add_interval(0, n - 1), d.add_values(evens.copy()), 0)


def nvalues(d, n=3000):
    evens = np.arange(0, 2 * n, 2)
    xs = [*[d.add_values(evens) for _ in range(n)], d.add_values(evens[:1].copy())]
    universe = Universe(d, xs, [evens.astype(np.int32)] * (n + 1), 2 * n)
    return NValues(d, xs, universe, [], d.add_interval(1, 1))


class Watched:
    """A network of one propagator, which notes the work at each poll and halts at the poll numbered `halt_at`."""

    def __init__(self, make, halt_at=None):
        self.polls, self.halt_at = [], halt_at
        self.limits = Limits(self.poll)
        self.net = Network(self.limits)
        self.net.add(make(self.net.d))
        self.net.close()

    def poll(self):
        self.polls.append(self.limits.work)
        return len(self.polls) == self.halt_at

    def state(self):
        d = self.net.d
        return [d.bounds(x) for x in range(d.count)], d.export().tobytes()


HUGE = [distinct, distinct_lists, bin_loads, cumulative, load_condition, matching, circuit, inverse, element, nvalues]


@pytest.mark.parametrize("make", HUGE)
@pytest.mark.slow
def test_a_long_run_polls_and_can_be_resumed(make):
    whole = Watched(make)
    assert whole.net.enforce()
    assert max(after - before for before, after in pairwise([0, *whole.polls, whole.limits.work])) < LONGEST_STRETCH
    assert len(whole.polls) >= 3
    for halt_at in {1, 2, len(whole.polls) // 2}:
        cut = Watched(make, halt_at)
        assert not cut.net.enforce() and not cut.net.wiped_out
        cut.limits.resume()
        assert cut.net.enforce()
        assert cut.state() == whole.state()


def _work_on_reversed_tasks(n):
    def make(d):
        ones = fixed(d, [1]) * n
        return Cumulative(d, fixed(d, range(n, 0, -1)), ones, ones, ones[0])

    run = Watched(make)
    assert run.net.enforce()
    return run.limits.work


def test_sorting_tasks_in_reverse_order_is_not_quadratic():
    assert _work_on_reversed_tasks(10_000) < 15 * _work_on_reversed_tasks(1000)


@pytest.mark.parametrize("seed", range(5))
def test_shuffled_tasks_are_sorted_right(seed):
    """Unit tasks fill 0..n-1, in an order that takes the merge sort. One more must come after them."""
    n = 300 + seed
    times = Random(seed).sample(range(n), n)

    def timetable(d):
        ones = fixed(d, [1]) * (n + 1)
        return Cumulative(d, [*fixed(d, times), d.add_wide(0, 2 * n)], ones, ones, ones[0])

    def edge_finding(d):
        return EdgeFinding(d, [*fixed(d, times), d.add_wide(0, 2 * n)], fixed(d, [1]) * (n + 1))

    for make, last in (timetable, n + 1), (edge_finding, n):
        run = Watched(make)
        assert run.net.enforce()
        assert run.net.d.bounds(last) == (n, 2 * n)
