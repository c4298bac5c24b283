"""On large models the counted work of a descent follows what changes, and the forms for huge ones keep the meaning."""

from math import isqrt
from random import Random

import pytest

import cspsolver
from cspsolver.build import tuning
from cspsolver.model import connection, counting, packing
from cspsolver.model.constraint import Condition
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Var
from cspsolver.model.instance import Array, Instance
from tests.support.engine import expected, found, prepared, take_huge_forms, take_linear_forms
from tests.support.random_models import Maker
from tests.support.tuning import tune

FAR = 2**62


def variables(*domains):
    return tuple(Var(i, f"x[{i}]", domain) for i, domain in enumerate(domains))


def below(size, count):
    return [Domain.between(0, size - 1)] * count


def instance_of(xs, *constraints):
    return Instance(list(xs), [Array("x", (len(xs),), xs)], list(constraints))


def sizes(count, low, high, seed=0):
    return tuple(Random(seed).choices(range(low, high + 1), k=count))


def kinds_of(instance, **options):
    return {type(p).__name__ for p in prepared(instance, **options).builder.net.propagators}


def descend(instance):
    """Give each variable in turn the least value that does not fail. Returns the work of a try, and the new memory."""
    net = prepared(instance, symmetry=False).builder.net
    d, work, memory, tries = net.d, net.limits.work, net.d.arena.size, 0
    net.adaptive = True
    for x in range(len(instance.variables)):
        while d.cardinality(x) > 1:
            value, tries = d.bounds(x)[0], tries + 1
            d.open_level()
            if not (d.exclude(x, value + 1, FAR) and net.enforce()):
                d.close_level()
                assert d.exclude(x, value, value) and net.enforce()
    assert instance.first_violated([d.bounds(x.index)[0] for x in instance.variables]) is None
    return (net.limits.work - work) / tries, d.arena.size - memory


def bins(n):
    xs = variables(*below(n // 2, n))
    return instance_of(xs, packing.BinPacking(xs, sizes(n, 10, 60), Condition("le", 100)))


def boxes(n):
    xs = variables(*below(20 * isqrt(n), 2 * n))
    sides = tuple(zip(sizes(n, 1, 10), sizes(n, 1, 10, seed=1)))
    return instance_of(xs, packing.NoOverlap(tuple(zip(xs[::2], xs[1::2])), sides))


def tasks(n):
    xs = variables(*below(10 * n, n))
    return instance_of(xs, packing.Cumulative(xs, sizes(n, 1, 10), sizes(n, 1, 8, seed=1), Condition("le", 15)))


def tour(n):
    xs = variables(*[Domain.of(set(range(n)) - {i}) for i in range(n)])
    return instance_of(xs, connection.Circuit(xs))


@pytest.mark.parametrize("make", [bins, boxes, tasks, tour])
def test_a_node_is_linear_where_it_changes_every_variable(make):
    small, large = descend(make(150))[0], descend(make(600))[0]
    assert large < 6 * small


def test_a_sum_with_little_slack_skips_its_fixed_terms():
    """The widest term stays unfixed, so no prefix of the terms is fixed."""
    n = 6400
    xs = variables(*below(2, n), Domain.between(-10, 10**6))
    weights = sizes(n, 100, 200)
    net = prepared(instance_of(xs, counting.Sum(xs, (*weights, 1), Condition("le", 50)))).builder.net
    before = net.limits.work
    for low in range(-9, 41):
        assert net.d.exclude(n, -FAR, low) and net.enforce()
    assert net.limits.work - before < 50 * n // 16


@pytest.mark.parametrize("make", [bins, tasks])
def test_the_trail_of_a_huge_constraint_is_linear(make, monkeypatch):
    take_huge_forms(monkeypatch)
    tune(monkeypatch, TASK_QUOTA=8)
    assert descend(make(1600))[1] < 8 * descend(make(400))[1]


@pytest.mark.parametrize("pre", ["auto", "AC"])
def test_many_items_with_wide_domains_are_packed(pre):
    xs = variables(*below(10**9, 1500))
    instance = instance_of(xs, packing.BinPacking(xs, sizes(len(xs), 10, 60), Condition("le", 100)))
    assert cspsolver.solve(instance, pre=pre, heur="lex", symmetry=False).status == "SATISFIABLE"


def test_many_wide_items_are_listed_for_a_condition_that_is_no_upper_limit():
    xs = variables(*below(5000, 1001))
    assert "BinLoads" in kinds_of(instance_of(xs, packing.BinPacking(xs, (1,) * len(xs), Condition("ge", 2))))


def test_upper_limits_on_bounds_have_the_same_solutions(monkeypatch):
    take_huge_forms(monkeypatch)
    take_linear_forms(monkeypatch)
    on_bounds = 0
    for seed in range(120):
        maker = Maker(seed, n=5, wild=0.2 * (seed % 2))
        random, (*xs, other) = maker.random, maker.variables
        limits = tuple(Condition(maker.pick("le", "lt"), random.randint(0, 8)) for _ in range(4))
        conditions = maker.pick(limits, limits[0], Condition(maker.pick("le", "lt"), maker.pick(other, xs[0], -1)))
        constraint = packing.BinPacking(tuple(xs), sizes(4, 0, 4, seed), conditions, maker.pick(-1, 0, 1))
        instance = maker.instance([constraint])
        assert found(instance) == expected(instance), seed
        on_bounds += "Cumulative" in kinds_of(instance)
    assert on_bounds > 60


def test_only_the_long_lists_past_the_allowance_lose_their_matrix(monkeypatch):
    length = tuning.LONG_CONSTANT_LIST
    tune(monkeypatch, MOST_LIST_PAIRS=length)
    index, *values = xs = variables(*below(length, 1), *below(50, 2))

    def lookups(length, seeds):
        lists = [sizes(length, 0, 60, seed) for seed in seeds]
        return instance_of(xs, *[connection.Element(c, index, Condition("eq", y)) for c, y in zip(lists, values)])

    assert "Lookup" in kinds_of(lookups(length, [0, 1]))
    assert "Lookup" not in kinds_of(lookups(length, [0, 1]), pre="AC")
    assert "Lookup" not in kinds_of(lookups(length, [0, 0])) | kinds_of(lookups(length - 1, [0, 1]))
    counts = [cspsolver.solve(lookups(length, [0, 1]), pre=pre, count=True).solutions for pre in ("auto", "AC")]
    assert counts[0] == counts[1] > 0
