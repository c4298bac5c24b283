"""The disjunctions hidden in cumulative constraints."""

from random import Random

import pytest

from cspsolver.model.constraint import Condition
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call
from cspsolver.model.generic import Intension
from cspsolver.model.packing import Cumulative
from tests.support.engine import domains_of, expected, found, prepared
from tests.support.random_models import Maker


def apart(one, other, lengths):
    return Cumulative((one, other), lengths, (2, 2), Condition("le", 3))


@pytest.mark.parametrize("learn", [False, True])
@pytest.mark.slow
def test_no_schedule_is_lost(learn):
    ordered = 0
    for seed in range(60):
        random, maker = Random(seed), Maker(seed, n=4, domain=Domain.between(0, 4))
        x, constraints = maker.variables, []
        for _ in range(2):
            starts = tuple(random.choices(x, k=3))
            lengths = tuple(random.choice((0, 1, 2, 2, 3, x[3])) for _ in starts)
            heights = tuple(random.choice((1, 2, 2, x[2])) for _ in starts)
            constraints.append(Cumulative(starts, lengths, heights, Condition(random.choice(("le", "lt")), 3)))
        for _ in range(2):
            one, other = random.sample(x, 2)
            op = random.choice(("lt", "le", "ge", "gt"))
            constraints.append(Intension(Call(op, Call("add", one, random.randint(-1, 2)), other)))
        instance = maker.instance(constraints)
        assert found(instance, learn=learn) == expected(instance), seed
        ordered += bool(prepared(instance).builder.orders)
    assert ordered > 15


@pytest.mark.parametrize("by_precedence", [False, True])
def test_tasks_that_exclude_each_other_in_different_ways_get_edge_finding(by_precedence):
    """No task has a sure part, even after the precedence has narrowed x and y, so the timetable alone finds nothing."""
    maker = Maker(0, n=3)
    x, y, z = maker.variables
    x.domain, y.domain, z.domain = Domain.between(0, 6), Domain.between(0, 6), Domain.between(0, 11)
    first = Intension(Call("le", Call("add", x, 3), y)) if by_precedence else apart(x, y, (3, 3))
    instance = maker.instance([first, apart(x, z, (3, 4)), apart(y, z, (3, 4))])
    assert domains_of(prepared(instance))[2] == set(range(6, 12))
    assert min(domains_of(prepared(instance, pre="AC"))[2]) < 6  # A named --pre builds the plain network.
