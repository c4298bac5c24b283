"""Nogoods against their definition. One that prunes too much gives a false UNSAT, which no check of solutions sees."""

from itertools import product
from random import Random

import numpy as np
import pytest

from cspsolver.network.limits import Limits
from cspsolver.network.literal import Literal
from cspsolver.network.network import Network
from cspsolver.search.branch import Step
from cspsolver.search.branching.heuristic import ORDINARY, Heuristic
from cspsolver.search.branching.values import Values
from cspsolver.search.loops.mac import EXHAUSTED, SOLUTION, Mac
from cspsolver.search.state import State
from tests.support.tuning import tune

SMALL = [3, 3, 2, 4, 3]
MIXED = [3, 70, 2, 66, 3, 4]  # Search decides bounds only on domains of more than 64 values.


class Store:
    """A network with no constraint but its nogoods, which are also kept as plain lists."""

    def __init__(self, sizes):
        self.sizes, self.nogoods = sizes, []
        self.net = Network(Limits())
        for size in sizes:
            self.net.d.add_interval(0, size - 1)
        self.net.close()
        self.mac = Mac(State(self.net, None, Values(self.net, [0] * len(sizes), None, 0)), len(sizes))
        self.mac.use(Heuristic(self.net, [ORDINARY] * len(sizes)))
        self.mac.record_nogoods()

    def restart_from(self, steps):
        """Each refuted step is a nogood with the decisions above it."""
        self.mac.replay_branch(steps)
        decisions = []
        for step in self.mac.current_branch():
            if step.positive:
                decisions.append(step.literal)
            else:
                self.nogoods.append([*decisions, step.literal])
        self.mac.restart()

    def domains_under(self, decisions):
        """What propagation leaves. After a failure that means nothing."""
        self.mac.replay_branch([Step(literal) for literal in decisions])
        domains = [set(np.flatnonzero(self.net.d.present(x)).tolist()) for x in range(len(self.sizes))]
        self.mac.restart(record=False)
        return domains

    def solutions(self):
        found = []
        while (status := self.mac.run()) == SOLUTION:
            found.append(tuple(self.mac.state.last_solution()))
        assert status == EXHAUSTED
        return sorted(found)


def holds(literal, value):
    return literal.low <= value <= literal.high


def unit_propagation(sizes, nogoods, decisions):
    """When all the literals of a nogood but one are true, that one is made false. None on a failure."""
    domains = [set(range(size)) for size in sizes]
    for literal in decisions:
        domains[literal.x] = {value for value in domains[literal.x] if holds(literal, value)}
    before = None
    while all(domains) and before != domains:
        before = list(domains)
        for nogood in nogoods:
            undecided = [one for one in nogood if not all(holds(one, value) for value in domains[one.x])]
            if not undecided:
                return None
            if len(undecided) == 1:
                (last,) = undecided
                domains[last.x] = {value for value in domains[last.x] if not holds(last, value)}
    return domains if all(domains) else None


def random_literals(random, sizes, count):
    literals = []
    for x in random.sample(range(len(sizes)), count):
        if sizes[x] > 64:
            value = random.choice((10, 30, 50))
            literals.append(random.choice((Literal(x, high=value), Literal(x, low=value), Literal(x, value, value))))
        else:
            value = random.randrange(sizes[x])
            literals.append(Literal(x, value, value))
    return literals


def random_branch(random, sizes):
    first, *rest = random_literals(random, sizes, random.randint(2, 5))
    return [Step(first), *(Step(one, random.random() < 0.5) for one in rest)]


def test_the_solutions_are_exactly_those_that_no_nogood_forbids():
    counts = set()
    for seed in range(150):
        random, store = Random(seed), Store(SMALL)
        for _ in range(random.choice((3, 20, 120))):
            store.restart_from(random_branch(random, SMALL))
        allowed = [
            row
            for row in product(*map(range, SMALL))
            if not any(all(holds(one, row[one.x]) for one in nogood) for nogood in store.nogoods)
        ]
        assert store.solutions() == allowed, seed
        counts.add(len(allowed))
    assert 0 in counts and len(counts) > 30


@pytest.mark.parametrize("sizes", [SMALL, MIXED], ids=["values", "bounds"])
@pytest.mark.slow
def test_propagation_is_unit_propagation_after_any_history(sizes):
    """Watches are not restored on backtracking, so branches, failed ones too, alternate with new nogoods."""
    pruned = 0
    for seed in range(40):
        random, store = Random(seed), Store(sizes)
        for _ in range(25):
            store.restart_from(random_branch(random, sizes))
            for _ in range(4):
                decisions = random_literals(random, sizes, random.randint(0, 4))
                expected, found = unit_propagation(sizes, store.nogoods, decisions), store.domains_under(decisions)
                if expected is not None:
                    assert found == expected, seed
                    pruned += expected != unit_propagation(sizes, [], decisions)
    assert pruned > 1000


def equal(x, value):
    return Literal(x, value, value)


def test_what_is_refuted_under_assumptions_is_not_recorded():
    store = Store([2, 2, 2])
    store.mac.values.adopt([0, 0, 0])
    store.mac.assume_saved([0], 1)
    store.mac.replay_branch([Step(equal(1, 0)), Step(equal(2, 0), positive=False)])
    store.mac.restart()
    assert len(store.solutions()) == 8


def test_a_nogood_past_the_longest_is_left_out_and_not_cut_short(monkeypatch):
    tune(monkeypatch, LONGEST_NOGOOD=1)
    store = Store([2, 2, 2, 2])
    store.restart_from([Step(equal(0, 0)), Step(equal(1, 0), False), Step(equal(2, 0)), Step(equal(3, 0), False)])
    assert store.solutions() == [row for row in product((0, 1), repeat=4) if row[:2] != (0, 0)]


def test_a_full_store_forgets_new_nogoods(monkeypatch):
    tune(monkeypatch, MOST_NOGOOD_LITERALS=1)
    store = Store([2, 2])
    for value in 0, 1:
        store.restart_from([Step(equal(0, value)), Step(equal(1, 0), False)])
    assert store.solutions() == [(0, 1), (1, 0), (1, 1)]
