"""Large constraints are posted at a size that is linear in theirs, or refused at once, and keep their meaning."""

import numpy as np
import pytest

import cspsolver
from cspsolver.build import listed_domains, post
from cspsolver.build.base.builder import BATCH, Builder
from cspsolver.errors import UnsupportedError
from cspsolver.model import comparison, connection, counting, packing
from cspsolver.model.constraint import Condition
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Var
from cspsolver.model.generic import Extension, Intension, Table
from cspsolver.model.instance import Array, Instance
from cspsolver.network.limits import Limits
from tests.support.engine import best_cost, expected, found, take_linear_forms, take_path
from tests.support.random_models import KINDS, Maker
from tests.support.tuning import tune

WIDE = 10**6


def variables(count, size, first=0):
    domain = Domain.between(0, size - 1)
    return tuple(Var(i, f"x[{i}]", domain) for i in range(first, first + count))


def instance_of(constraint, declared=None):
    declared = declared or sorted(constraint.scope(), key=lambda x: x.index)
    return Instance(list(declared), [Array("x", (len(declared),), tuple(declared))], [constraint])


def built(instance, tick=lambda: None):
    b = Builder(instance.variables, Limits(), tick, faithful=False, listed=listed_domains(instance))
    for constraint in instance.constraints:
        post(b, constraint)
    b.close()
    return b


def _size(constraint):
    b = built(instance_of(constraint))
    return np.array([len(b.variables), len(b.net.propagators), b.d.arena.size, b.tabulated])


def _lists(n):
    xs = variables(2 * n, 100)
    return comparison.AllDifferentLists(tuple(zip(xs[::2], xs[1::2])), ((0, 0),))


LINEAR = {
    "precedence": lambda n: comparison.Precedence(variables(n, n), tuple(range(n))),
    "precedence, shuffled": lambda n: comparison.Precedence(variables(100, n), tuple(range(n))[::-1]),
    "cumulative": lambda n: packing.Cumulative(variables(n, WIDE), (2,) * n, (1,) * n, Condition("ge", 2)),
    "allEqual": lambda n: comparison.AllEqual(variables(n, 5), (0,)),
    "lists": _lists,
    "binPacking": lambda n: packing.BinPacking(variables(n, 10), (1, -2) * (n // 2), Condition("ne", 3)),
    "channel value": lambda n: connection.ChannelValue(variables(10 * n, 2), *variables(1, 10 * n, first=10 * n)),
}


@pytest.mark.parametrize("form", LINEAR)
@pytest.mark.slow
def test_ten_times_the_constraint_is_about_ten_times_the_network(form):
    small, large = _size(LINEAR[form](110)), _size(LINEAR[form](1100))
    assert (large <= 15 * small).all()


@pytest.mark.parametrize(
    "make",
    [
        lambda: counting.NValues(variables(2000, WIDE), (), Condition("le", 3)),
        lambda: packing.BinPacking(variables(2000, WIDE), (1,) * 2000, Condition("ge", 3)),
        lambda: counting.Count(variables(2000, 5), variables(2000, 5, first=2000), Condition("eq", 3)),
        lambda: counting.Cardinality(variables(8000, 4000), tuple(range(4000)), (Condition("eq", 2),) * 4000),
    ],
)
def test_a_quadratic_form_is_refused_before_anything_is_posted(make):
    instance = instance_of(make())
    b = Builder(instance.variables, Limits(), lambda: None, faithful=False)
    with pytest.raises(UnsupportedError, match="the limit is"):
        post(b, instance.constraints[0])
    assert not b.net.propagators


@pytest.mark.parametrize("path", ["usual", "wide"])
@pytest.mark.parametrize(
    "kind",
    ["precedence", "cumulative", "allEqual", "allDifferent lists", "binPacking", "bins", "channel value", "element"],
)
@pytest.mark.slow
def test_the_linear_forms_have_the_solutions_of_brute_force(kind, path, monkeypatch):
    take_path(monkeypatch, path)
    take_linear_forms(monkeypatch)
    for seed in range(100, 140):
        maker = Maker(seed, wild=(0, 0.3)[seed % 2])
        constraint = maker.constraint(kind)
        if isinstance(constraint, packing.BinPacking) and seed % 3:
            sizes = maker.integers(len(constraint.terms), low=-2)
            constraint = packing.BinPacking(constraint.terms, sizes, constraint.conditions, constraint.start)
        elif kind == "precedence" and seed % 3:
            constraint = comparison.Precedence(constraint.terms, (0, 1, 2, 3), seed % 5 == 0)
        instance = maker.instance([constraint])
        assert found(instance, pre=("AC", "auto", "sDC1")[seed % 3]) == expected(instance), seed


def test_a_table_lists_only_its_own_variables():
    xs = variables(50, 40_000)
    table = Table(np.array([(4 * k, 4 * k + 1) for k in range(10_000)]), True)
    instance = instance_of(Extension(xs[:2], table), xs)
    b = built(instance)
    assert [x.index for x in xs if not b.holds_bounds_of(x)] == [0, 1]
    assert len(b.variables) == len(xs)
    domains = cspsolver.preprocess(instance, pre="AC").domains
    assert domains["x[1]"].tolist() == table.rows[:, 1].tolist()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_variables_listed_on_their_own_keep_the_meaning(kind, monkeypatch):
    for name in "AUTO_BITSET", "FAITHFUL_BITSET", "VALUES_PER_RANGE":
        tune(monkeypatch, **{name: 2})  # A 0-1 variable is never wide.
    tune(monkeypatch, LISTED_FRACTION=2)
    table = Table(np.array([(a, b) for a in range(3) for b in range(3) if a + b]), True)
    for seed in range(4):
        maker = Maker(seed, wild=0.2, domain=Domain.between(0, 2))
        constraints = [maker.constraint(kind), Extension(tuple(maker.variables[:2]), table)]
        instance = maker.instance(constraints)
        assert set(maker.variables[:2]) <= set(listed_domains(instance).variables)
        assert found(instance, pre=("auto", "sDC1")[seed % 2]) == expected(instance), seed
        instance = maker.instance(constraints, maker.objective())
        assert cspsolver.solve(instance).objective == best_cost(instance), seed


@pytest.mark.parametrize(
    "make",
    [
        lambda n: Intension(Call("in", Call("mul", *variables(2, 30)), *range(n))),
        lambda n: Intension(Call("or", *[Call("eq", x, 1) for x in variables(1, WIDE) * n])),
        lambda n: comparison.Lex(tuple((x,) for x in variables(2, 5) * (n // 2)), "le"),
        lambda n: comparison.Instantiation(variables(1, 5) * n, (1,) * n),
    ],
)
@pytest.mark.slow
def test_a_long_list_of_operands_is_polled(make):
    """The variables are few, so the looks at the limits come from the loops over operands."""
    ticks = []
    built(instance_of(make(20 * BATCH)), tick=lambda: ticks.append(None))
    assert len(ticks) >= 20
