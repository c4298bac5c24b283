"""Every constraint form against its `holds`: solutions, filtering level and backtracking."""

from random import Random

import pytest

import cspsolver
from cspsolver.model import comparison, connection, counting, packing
from cspsolver.model.constraint import Condition
from cspsolver.model.domain import Domain
from cspsolver.model.expression import COMPARISONS, Call
from cspsolver.model.generic import Extension, Intension
from cspsolver.model.language import Automaton, Regular
from cspsolver.model.logic import REIFICATIONS, Logic, reified
from tests.learning import scenes
from tests.support.engine import PATHS, best_cost, domains_of, expected, found, prepared, take_path
from tests.support.random_models import KINDS, PARTS, Maker, solutions
from tests.support.tuning import tune


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_same_solutions_as_brute_force(kind, path, monkeypatch):
    take_path(monkeypatch, path)
    for seed in range(60 if "intension" in kind else 24):
        maker = Maker(seed, wild=(0, 0.2, 0.5)[seed % 3])
        instance = maker.instance([maker.constraint(kind)])
        assert found(instance, pre=("AC", "auto", "sDC1", "SAC3")[seed % 4]) == expected(instance), seed


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("kind", PARTS)
@pytest.mark.slow
def test_every_constraint_can_be_reified_and_negated(kind, path, monkeypatch):
    take_path(monkeypatch, path)
    for seed in range(16):
        if seed == 8:  # from here on, take the forms that are meant for large constraints
            tune(monkeypatch, SMALL_DECOMPOSITION=0)
        maker = Maker(f"{path}{seed}", wild=(0, 0.2, 0.5)[seed % 3])
        constraint, way = maker.constraint(kind), (*REIFICATIONS, "not")[seed % 4]
        instance = maker.instance([Logic("not", (constraint,)) if way == "not" else maker.reified(constraint, way)])
        assert found(instance, pre=maker.pick("AC", "auto", "sDC1", "SAC3")) == expected(instance), seed


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("attribute", REIFICATIONS)
def test_a_reified_circuit_on_every_list_of_successors(attribute, start):
    maker = Maker(0, n=5, domain=Domain.between(0, 4))
    *x, flag = maker.variables
    flag.domain = Domain.between(0, 1)
    instance = maker.instance([reified(connection.Circuit(tuple(x), start), attribute, flag, "circuit")])
    assert found(instance) == expected(instance)


@pytest.mark.parametrize("path", PATHS)
def test_optimum_is_that_of_brute_force(path, monkeypatch):
    take_path(monkeypatch, path)
    for seed in range(120):
        maker = Maker(seed, wild=0.3)
        instance = maker.instance([maker.constraint(maker.pick(*KINDS))], maker.objective())
        result = cspsolver.solve(instance, pre=("auto", "SAC3", "sCDC1")[seed % 3], heur=("auto", "dom")[seed % 2])
        assert result.objective == best_cost(instance), seed
        assert result.status == ("UNSATISFIABLE" if result.objective is None else "OPTIMUM FOUND")


def _last_condition(maker, x):
    return Condition(maker.pick(*COMPARISONS), maker.pick(x[-1], 1, 2))


def _flagged(maker, make, attribute="reifiedBy", value=None):
    """The constraint that `make` gives for the first four variables, reified by the last."""
    *x, flag = maker.variables
    flag.domain = Domain.between(0, 1) if value is None else Domain.of([value])
    return reified(make(tuple(x)), attribute, flag, "constraint")


def _deterministic(maker):
    moves = [(state, value, maker.pick("a", "b")) for state in "ab" for value in maker.distinct(2)]
    return Automaton(moves, "a", frozenset("b"))


# The forms that docs/formats.md says are GAC, on distinct variables.
GAC = {
    "intension": lambda m, x: Intension(m.expression(x[:4])),
    "extension": lambda m, x: m.constraint("extension"),
    "allDifferent": lambda m, x: comparison.AllDifferent(x[: m.pick(3, 4, 5)], m.pick((), (), (0,))),
    "shifted allDifferent": lambda m, x: comparison.AllDifferent(tuple(Call("add", v, m.pick(0, 1)) for v in x)),
    "two lists": lambda m, x: comparison.AllDifferentLists((x[:2], x[2:4])),
    "allEqual": lambda m, x: comparison.AllEqual(x),
    "ordered": lambda m, x: comparison.Ordered(x[:4], m.integers(3, -3), m.pick("le", "ge")),
    "lex": lambda m, x: comparison.Lex((x[:2], x[2:4]), m.pick(*COMPARISONS[:4])),
    "precedence": lambda m, x: comparison.Precedence(x, (1, 0, 2), m.pick(True, False)),
    "sum": lambda m, x: counting.Sum(x[:4], m.integers(4, -3), _last_condition(m, x)),
    "count": lambda m, x: counting.Count(x[:4], m.distinct(1), _last_condition(m, x)),
    "element": lambda m, x: connection.Element(m.pick(x[:3], m.integers(3)), x[3], Condition("eq", x[4]), m.pick(0, 1)),
    "element matrix": lambda m, x: connection.ElementMatrix(
        (m.integers(3), m.integers(3)), x[0], x[1], Condition("eq", x[2])
    ),
    "channel value": lambda m, x: connection.ChannelValue(x[:4], x[4]),
    "regular": lambda m, x: m.constraint("regular"),
    "mdd": lambda m, x: m.constraint("mdd"),
    "regular sets": lambda m, x: m.constraint("regular sets"),
    "stretch": lambda m, x: m.constraint("stretch"),
    "reified table": lambda m, x: _flagged(m, lambda y: Extension(y[:3], m.table(3)), m.pick(*REIFICATIONS)),
    "reified automaton": lambda m, x: _flagged(m, lambda y: Regular(y, _deterministic(m)), m.pick(*REIFICATIONS)),
    "switched on allDifferent": lambda m, x: _flagged(m, comparison.AllDifferent, value=1),
}
# And those whose bounds are supported, on intervals.
BOUNDS = {
    "extremum": lambda m, x: connection.Extremum(m.pick("min", "max"), x[:4], Condition("eq", x[4])),
}


def _supported(all_solutions, domains):
    left = [values for values in all_solutions if all(v in domain for v, domain in zip(values, domains))]
    return [set(column) for column in zip(*left)]


def _walk(instance, random, intervals, pre="AC"):
    """Remove values and backtrack at random. Yields the domains before and after each propagation; None on failure."""
    run = prepared(instance, pre=pre)
    net, d = run.builder.net, run.builder.d
    yield [set(x.domain) for x in instance.variables], None if net.wiped_out else domains_of(run)
    trail = []
    for _ in range(0 if net.wiped_out else 20):
        before = domains_of(run)
        free = [i for i, domain in enumerate(before) if len(domain) > 1]
        alive = bool(free) and random.random() < 0.75
        if alive:
            trail.append(domains_of(run))
            d.open_level()
            for x in random.sample(free, min(len(free), random.randint(1, 2))):
                value = random.choice([min(before[x]), max(before[x])] if intervals else sorted(before[x]))
                before[x].remove(value)
                assert d.exclude(x, value, value)
            alive = net.enforce()
            yield before, domains_of(run) if alive else None
        if not alive and trail:
            d.close_level()
            assert domains_of(run) == trail.pop()


@pytest.mark.parametrize("path", ["usual", "enumerated"])
@pytest.mark.parametrize("kind", GAC)
@pytest.mark.slow
def test_gac_is_reached_and_backtracking_restores_it(kind, path, monkeypatch):
    take_path(monkeypatch, path)
    for seed in range(25):
        maker = Maker(seed, n=5)
        instance = maker.instance([GAC[kind](maker, tuple(maker.variables))])
        every = solutions(instance)
        for before, after in _walk(instance, Random(seed), intervals=False):
            assert (after or []) == _supported(every, before), seed


@pytest.mark.parametrize("kind", BOUNDS)
def test_bounds_are_supported(kind):
    for seed in range(20):
        maker = Maker(seed, n=5, domain=Domain.between(-1, 2))
        instance = maker.instance([BOUNDS[kind](maker, tuple(maker.variables))])
        every = solutions(instance)
        for before, after in _walk(instance, Random(seed), intervals=True):
            ends = [
                [(min(domain), max(domain)) for domain in state] for state in (after or [], _supported(every, before))
            ]
            assert ends[0] == ends[1], seed


def _has_nvalues(constraint):
    return any(map(_has_nvalues, constraint.parts)) if isinstance(constraint, Logic) else constraint.kind == "nValues"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_backtracking_leaves_no_trace(kind):
    """Whatever the level, a state reached after backtracking is sound, and is the one a fresh network reaches."""
    for seed in range(6):
        maker = Maker(seed)
        instance = maker.instance([maker.constraint(kind)])
        every = solutions(instance)
        for before, after in _walk(instance, Random(seed), intervals=False):
            assert all(needed <= left for needed, left in zip(_supported(every, before), after or [set()] * 4))
            fresh = prepared(instance, pre="AC")
            kept = not fresh.builder.net.wiped_out and all(
                fresh.builder.d.exclude(x.index, v, v)
                for x in instance.variables
                for v in set(x.domain) - before[x.index]
            )
            if not _has_nvalues(instance.constraints[0]):  # its greedy bound is not monotone
                assert (domains_of(fresh) if kept and fresh.builder.net.enforce() else None) == after, seed


@pytest.mark.parametrize("scene", [scenes.differences, scenes.full_resource, scenes.makespan, scenes.knapsack])
@pytest.mark.slow
def test_the_redundant_propagators_of_auto_lose_no_solution(scene, monkeypatch):
    take_path(monkeypatch, "enumerated")
    for seed in range(4):
        instance = scene(Random(seed))
        every = solutions(instance)
        used = {tuple(values[x.index] for x in instance.used) for values in every}
        assert cspsolver.solve(instance, count=True).solutions == len(used), seed
        for before, after in _walk(instance, Random(seed), intervals=seed % 2, pre="auto"):
            needed = _supported(every, before)
            assert all(values <= left for values, left in zip(needed, after or [set()] * len(needed))), seed


def _filtered(domains, make):
    maker = Maker(0, n=len(domains))
    for x, values in zip(maker.variables, domains):
        x.domain = Domain.of(values)
    return domains_of(prepared(maker.instance([make(tuple(maker.variables))]), pre="AC"))


def _boxes(*sides):
    return tuple((side,) for side in sides)


@pytest.mark.parametrize(
    ("domains", "make", "variable", "left"),
    [
        # Time-tabling: the first task surely runs during 1..3.
        ([[0, 1], range(8)], lambda x: packing.Cumulative(x, (4, 2), (2, 2), Condition("le", 3)), 1, {4, 5, 6, 7}),
        # Edge finding: no pair forces it, but the third task cannot fit with the other two.
        (
            [range(5), range(5), range(12)],
            lambda x: packing.NoOverlap(_boxes(*x), _boxes(3, 3, 2)),
            2,
            set(range(6, 12)),
        ),
        ([[0], [0], range(5), [0, 1]], lambda x: packing.NoOverlap((x[:2], x[2:]), ((3, 3), (1, 1))), 2, {3, 4}),
        ([[0], [0, 1], [0, 1]], lambda x: packing.BinPacking(x, (3, 3, 1), Condition("le", 4)), 1, {1}),
        ([[1], range(4), [0, 1, 3], range(3)], lambda x: connection.Circuit(x), 1, {2, 3}),
        ([[0, 1], [2, 3], range(6)], lambda x: counting.NValues(x, (), Condition("le", 2)), 2, {0, 1, 2, 3}),
        ([[0, 2], range(3), range(3)] + [range(3)] * 3, lambda x: connection.Channel(x[:3], x[3:]), 4, {1, 2}),
        (
            [[0], [0, 1], range(3), range(3)],
            lambda x: counting.Cardinality(x, (0, 1), (Condition("eq", 1), Condition("eq", 1))),
            3,
            {2},
        ),
    ],
)
def test_weaker_propagators_still_filter_early(domains, make, variable, left):
    assert _filtered(domains, make)[variable] == left
