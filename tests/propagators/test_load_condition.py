"""Two-sided time-tabling against the definition of `cumulative`."""

from itertools import product
from random import Random

import pytest

from cspsolver.model.constraint import Condition
from cspsolver.model.domain import Domain
from cspsolver.model.expression import COMPARISONS, Var
from cspsolver.model.packing import Cumulative
from cspsolver.network.limits import Limits
from cspsolver.network.network import Network
from cspsolver.propagators.load_condition import LoadCondition


def _network(ranges, origins, lengths, heights, offset, allowed, wide=False):
    net = Network(Limits())
    for low, high in ranges:
        (net.d.add_wide if wide else net.d.add_interval)(low, high)
    net.add(LoadCondition(net.d, origins, lengths, heights, offset, allowed.intervals))
    net.close()
    return net


def _solutions(net, values=()):
    """Those that backtracking reaches with this propagator alone."""
    d, x = net.d, len(values)
    if not net.enforce():
        return
    if x == d.count:
        yield values
        return
    low, high = d.bounds(x)
    for value in range(low, high + 1):
        d.open_level()
        if d.exclude(x, low, value - 1) and d.exclude(x, value + 1, high):
            yield from _solutions(net, (*values, value))
        d.close_level()


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.unsanitized
@pytest.mark.slow
def test_same_solutions_as_the_definition(wide):
    for seed in range(400):
        random = Random(seed)
        lows = [random.randint(-1, 2) for _ in range(5)]
        ranges = [(low, low + random.choice([0, 1, 2, 3])) for low in lows] + [(0, 0)]
        variables = [Var(i, f"x{i}", Domain.between(*ends)) for i, ends in enumerate(ranges)]
        count = random.randint(1, 4)
        tasks = [random.choices(range(5), k=count) for _ in range(3)]
        if seed % 3:
            offset, op = random.randrange(5), random.choice(COMPARISONS)
            condition, allowed = Condition(op, variables[offset]), Domain.compared(op, 0)
        else:
            condition = Condition(random.choice(["in", "notin"]), Domain.of(random.sample(range(-2, 6), 3)))
            offset, allowed = 5, condition.members()
        constraint = Cumulative(*[tuple(variables[i] for i in column) for column in tasks], condition)
        expected = [values for values in product(*[x.domain for x in variables]) if constraint.holds(values)]
        assert list(_solutions(_network(ranges, *tasks, offset, allowed, wide))) == expected, seed


@pytest.mark.parametrize(
    ("op", "limit", "left"),
    [
        ("ge", 2, (3, 4)),  # The first task is too low alone, so the second must cover it.
        ("ne", 2, (7, 9)),  # The two must not meet.
    ],
)
def test_a_task_is_moved_before_it_is_fixed(op, limit, left):
    # The first task runs during 4..6 with height 1. The second has length 4, and height 2 under `ge`, else 1.
    ranges = [(4, 4), (1, 9), (3, 3), (4, 4), (1, 1), (2, 2), (0, 0)]
    heights = [4, 5] if op == "ge" else [4, 4]
    net = _network(ranges, [0, 1], [2, 3], heights, 6, Domain.compared(op, limit))
    assert net.enforce()
    assert net.d.bounds(1) == left
