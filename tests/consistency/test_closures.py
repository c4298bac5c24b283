from itertools import product

import pytest

import cspsolver
from cspsolver.build.base.builder import Builder
from cspsolver.generate.model_b import model_b
from cspsolver.network import stars
from cspsolver.options import CHOICES
from cspsolver.xcsp.reader import parse
from tests.support.commands import xcsp3
from tests.support.engine import expected, found
from tests.support.naive import DEFINITIONS, Naive, random_network, state_of, stretched


def closure(network, pre, **options):
    return state_of(cspsolver.preprocess(network.instance(), pre=pre, **options))


def test_every_consistency_has_a_definition():
    assert {"auto", *DEFINITIONS} == set(CHOICES["pre"])


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize("pre", DEFINITIONS)
@pytest.mark.unsanitized
@pytest.mark.slow
def test_closure_is_that_of_the_definition(pre, binary):
    for seed in range(30):
        assert closure(random_network(seed, binary), pre) == random_network(seed, binary).closure(pre), seed


@pytest.mark.parametrize("packed_bytes", [0, 2**26])
@pytest.mark.parametrize("pre", DEFINITIONS)
@pytest.mark.portable
@pytest.mark.slow
def test_closure_across_word_boundaries(pre, packed_bytes, monkeypatch):
    monkeypatch.setattr(stars, "PACKED_BYTES", packed_bytes)
    for seed in range(10):
        network = random_network(seed, binary=seed % 3 > 0, n=5)
        instance, names = stretched(network, (63, 64, 65, 130) if seed % 3 == 0 else (5, 64, 65, 130, 600), seed)
        assert state_of(cspsolver.preprocess(instance, pre=pre), names) == network.closure(pre), seed


@pytest.mark.parametrize("size", [63, 64, 65, 130])
@pytest.mark.parametrize("pre", ["AC", "SAC1", "sCPC8", "sCDC1"])
@pytest.mark.unsanitized
@pytest.mark.portable
@pytest.mark.slow
def test_closure_on_full_large_domains(pre, size):
    """Here all values start alive, so sweeps and conflict counts see whole words."""

    def network():
        pairs = list(product(range(size), repeat=2))
        near = [(a, b) for a, b in pairs if 0 < b - a <= 2 and (a * b + size) % 7]
        return Naive(
            [range(size)] * 3, [((0, 1), near), ((1, 2), near), ((0, 2), [(a, b) for a, b in pairs if b - a == 3])]
        )

    if pre == "sCDC1":  # on a triangle it equals sCPC, whose definition is quicker to apply
        assert closure(network(), pre) == network().closure("sCPC8")
    else:
        assert closure(network(), pre) == network().closure(pre)


def algorithm_1(network, full):
    """del t and new constraints, counted as Algorithms 1 to 4 go."""
    pairs, links = 0, len(network.binary)
    network.domains = network.gac(network.domains)
    x = marker = 0
    while network.domains:
        effective = False
        for a in sorted(network.domains[x]):
            state = network.check((x, a))
            if state is None:
                network.domains[x], effective = network.domains[x] - {a}, True
                continue
            for y, domain in enumerate(network.domains):
                for b in domain - state[y] if y != x and (full or (x, y) in network.binary) else ():
                    if network.allows(x, a, y, b):
                        network.forbid(x, a, y, b)
                        pairs, effective = pairs + 1, True
        if effective:
            network.domains, marker = network.gac(network.domains), x
        x = (x + 1) % len(network.domains or [0])
        if x == marker and network.domains:
            return pairs, (len(network.binary) - links) // 2
    return None


@pytest.mark.parametrize("jobs", [1, 3])
@pytest.mark.parametrize("pre", ["sCDC1", "sDC1"])
@pytest.mark.slow
def test_del_t_is_counted_in_the_order_of_algorithm_1(pre, jobs):
    for seed in range(60 if jobs == 1 else 12):
        result = cspsolver.solve(random_network(seed, seed % 2).instance(), pre=pre, pre_only=True, jobs=jobs)
        counters = None if result.status == "UNSATISFIABLE" else (result.del_t, result.new_constraints)
        assert counters == algorithm_1(random_network(seed, seed % 2), pre == "sDC1"), seed


@pytest.mark.parametrize("heur", CHOICES["heur"])
@pytest.mark.unsanitized
@pytest.mark.slow
def test_solutions_are_those_of_brute_force_under_every_option(heur):
    for seed in range(4):
        instance = random_network(seed + 100, seed % 2, n=5).instance()
        every = expected(instance)
        for pre in CHOICES["pre"]:
            assert found(instance, pre=pre, heur=heur) == every, (seed, pre)


@pytest.mark.parametrize("pre", CHOICES["pre"])
def test_solutions_on_large_domains(pre):
    for seed in range(3):
        network = random_network(seed + 200, seed % 2, n=4)
        instance, names = stretched(network, (63, 64, 65, 130), seed)
        named = [tuple(names[x][v] for x, v in enumerate(row)) for row in network_solutions(network)]
        assert found(instance, pre=pre) == sorted(named)


def network_solutions(network):
    rows = product(*network.domains)
    return [row for row in rows if all(tuple(row[x] for x in scope) in ok for scope, ok in network.constraints)]


@pytest.mark.parametrize("pre", [name for name in DEFINITIONS if name != "AC"])
def test_a_halt_at_any_point_keeps_the_solutions(pre, monkeypatch):
    """The work budget stands in for --pre-timeout, so that the halts fall in the same places on every run."""
    instance = model_b(9, 4, 2, 0.6, 0.3, 5)
    count = cspsolver.solve(instance, pre="AC", count=True).solutions
    assert count
    close, learned = Builder.close, []
    for budget in 0, 150, 700, 3000, 9000, 10**9:

        def close_with_budget(self, budget=budget):
            close(self)
            self.net.limits.resume(budget)

        monkeypatch.setattr(Builder, "close", close_with_budget)
        result = cspsolver.solve(instance, pre=pre, count=True)
        assert (result.solutions, result.complete) == (count, True)
        learned.append(result.del_v + result.del_t)
    assert learned[0] == 0 < learned[-1]


def test_sac3_reports_a_lucky_solution():
    result = cspsolver.solve("instances/queens-8.xml", pre="SAC3", heur="lex")
    assert (result.status, result.nodes) == ("SATISFIABLE", 0)
    assert "SAC3 found a lucky solution" in result.notes


def test_learning_stops_at_the_memory_limit_and_the_solve_goes_on(monkeypatch):
    instance = model_b(9, 4, 2, 0.4, 0.4, 1)
    whole = cspsolver.solve(instance, pre="sDC1", count=True)
    monkeypatch.setattr("cspsolver.system.monitor.Monitor.spare_memory", lambda self: 0)
    short = cspsolver.solve(instance, pre="sDC1", count=True)
    assert short.new_constraints == 0 < whole.new_constraints
    assert short.solutions == whole.solutions > 0
    assert "preprocessing stopped learning at the memory limit" in short.notes


def test_the_example_at_the_head_of_dual_py():
    variables = "".join(f'<var id="{name}"> 0 1 </var>' for name in "wxyz")
    predicates = "le(w,x)", "le(x,y)", "le(y,z)", "ge(w,y)"
    instance = parse(xcsp3(variables, "".join(f"<intension> {text} </intension>" for text in predicates)))
    equal, at_most = [[True, False], [False, True]], [[True, True], [False, True]]
    conservative = {("w", "x"): equal, ("w", "y"): equal, ("x", "y"): equal, ("y", "z"): at_most}
    full = conservative | {("w", "z"): at_most, ("x", "z"): at_most}
    for pre, counters, relations in (
        ("SAC1", (0, 0, 0), None),
        ("sCDC1", (0, 3, 0), conservative),
        ("sDC1", (0, 5, 2), full),
    ):
        left = cspsolver.preprocess(instance, pre=pre)
        assert (left.result.del_v, left.result.del_t, left.result.new_constraints) == counters
        if relations:
            assert {scope: allowed.tolist() for scope, allowed in left.relations.items()} == relations
