"""The propagators that keep state between runs reach the fixed point of their rules, wherever search has been."""

from collections import Counter
from functools import partial
from random import Random

import numpy as np
import pytest

from cspsolver.network.limits import Limits
from cspsolver.network.network import Network
from cspsolver.propagators import tuning
from cspsolver.propagators.bin_loads import BinLoads
from cspsolver.propagators.boxes import Boxes
from cspsolver.propagators.circuit import Circuit
from cspsolver.propagators.cumulative import Cumulative
from cspsolver.propagators.distinct import Distinct
from cspsolver.propagators.extremum import Extremum
from cspsolver.propagators.linear import NO_BOUND, Linear
from cspsolver.propagators.lookup import Lookup
from cspsolver.propagators.universe import Universe
from tests.propagators import rules

SEEDS, STEPS = 6, 50


class Scene:
    """A network with random domains."""

    def __init__(self, seed):
        self.random, self.limits = Random(seed), Limits(bool)
        self.net, self.values = Network(self.limits), []
        self.d = self.net.d

    def listed(self, values):
        self.values.append(np.array(sorted(values), dtype=np.int64))
        return self.d.add_values(self.values[-1])

    def between(self, low, high):
        """Some have holes."""
        density = self.random.choice([1, 1, 0.7])
        return self.listed({low, high, *[v for v in range(low, high) if self.random.random() < density]})

    def size(self, low, high):
        """Most are constants."""
        value = self.random.randint(low, high)
        return self.between(value, high if self.random.random() < 0.2 else value)

    def universe(self, xs, size):
        return Universe(self.d, xs, [self.values[x].astype(np.int32) for x in xs], size)

    def domains(self):
        return [set(values[self.d.present(x)].tolist()) for x, values in enumerate(self.values)]

    def narrow(self, domains):
        """Fix a variable, move a bound or make a hole, here and in `domains`."""
        free = [x for x, domain in enumerate(domains) if len(domain) > 1]
        if not free:
            return
        x = self.random.choice([*free, *free[-1:] * (len(free) // 10)])  # The last one is often a limit or a result.
        values = sorted(domains[x])
        k = self.random.randrange(1, len(values))
        some = self.random.sample(values, max(1, len(values) * 9 // 10))
        domains[x] = set(self.random.choice([[values[k]], values[:1], values[:k], values[k:], some, some]))
        for value in set(values) - domains[x]:
            assert self.d.exclude(x, value, value)

    def walk(self, steps):
        """Yields the domains before and after each propagation; None after a failure."""
        self.net.close()
        before, alive = self.domains(), self.net.enforce()
        yield before, self.domains() if alive else None
        for _ in range(steps if alive else 0):
            before = self.domains()
            self.d.open_level()
            for _ in range(self.random.choice([1, 1, 2, 1 + len(before) // 12])):
                self.narrow(before)
            alive = self.net.enforce()
            yield before, self.domains() if alive else None
            is_solved = all(len(domain) == 1 for domain in self.domains())
            undone = self.d.depth if is_solved else self.random.choice([0] * 12 + [1, 1, 3])
            for _ in range(min(self.d.depth, max(undone, not alive))):
                self.d.close_level()


def tasks(scene, count=70):
    origins = [scene.between(scene.random.randint(-5, 5), count + 10) for _ in range(count)]
    lengths, heights = [scene.size(0, 6) for _ in origins], [scene.size(0, 5) for _ in origins]
    origins[-1], heights[0] = origins[0], lengths[1]
    return origins, lengths, heights, scene.between(6, 10)


def cumulative(scene):
    origins, lengths, heights, limit = tasks(scene)
    scene.net.add(Cumulative(scene.d, origins, lengths, heights, limit, revises_all=scene.random.random() < 0.3))
    return partial(rules.time_table, origins=origins, lengths=lengths, heights=heights, capacity=limit)


def boxes(scene):
    dimensions, count = scene.random.choice([2, 2, 3]), max(66, tuning.INDEXED_BOXES)
    sides = [scene.random.choice([8, 150]), 30] if dimensions == 2 else [6, 6, 6]
    origins = [[scene.between(-3, side) for side in sides] for _ in range(count)]
    lengths = [[scene.size(1, 2 + side // 8) for side in sides] for _ in range(count)]
    origins[-1][0] = origins[0][0]
    scene.net.add(Boxes(scene.d, origins, lengths, zero_ignored=False))
    return partial(rules.boxes_apart, origins=origins, lengths=lengths)


def bin_loads(scene):
    random, bins = scene.random, scene.random.choice([12, 70])
    xs = [scene.between(random.randint(0, 2), bins - 1) for _ in range(30)]
    xs += [scene.listed(random.sample(range(bins), 4)) for _ in range(bins // 2)]
    xs[0] = xs[1]
    sizes, loads = [random.randint(0, 9) for _ in xs], [scene.between(0, 8 + 120 // bins) for _ in range(bins)]
    loads[0] = random.choice([loads[0], loads[1], xs[2]])
    scene.net.add(BinLoads(scene.d, xs, scene.universe(xs, bins), sizes, loads))
    return partial(rules.bin_loads, xs=xs, sizes=sizes, loads=loads)


def circuit(scene, count=70):
    random = scene.random
    tour, degree, looping = random.sample(range(count), count), random.choice([2, 4, count]), random.choice([0, 0.9])
    successors = dict(zip(tour, tour[1:] + tour[:1]))
    for i in range(count):
        targets = {successors[i], *random.sample(range(count), degree)} - {i}
        scene.listed(targets | {i} if random.random() < looping else targets)
    xs = range(count)
    scene.net.add(Distinct(scene.d, xs, [0] * count, []))
    scene.net.add(Circuit(scene.d, xs, scene.universe(xs, count), 0))
    return rules.circuit


def long_sum(scene):
    random = scene.random
    xs = [scene.between(0, random.choice([1, 1, 6])) for _ in range(tuning.BLOCKED_SUM_TERMS + 70)]
    coefficients = [random.choice([1, 1, 1, -1]) * random.randint(1, 40) for _ in xs]
    least = sum(min(0, c * int(values[-1])) for c, values in zip(coefficients, scene.values))
    low, high = random.choice([-NO_BOUND, least + 290]), least + 300
    if random.random() < 0.5:
        coefficients, low, high = [-c for c in coefficients], -high, -low
    scene.net.add(Linear(scene.d, xs, coefficients, low, high))
    return partial(rules.sum_between, coefficients=coefficients, low=low, high=high)


def maximum(scene):
    xs = [scene.between(0, scene.random.randint(1, 60)) for _ in range(tuning.WATCHED_EXTREMUM)]
    scene.net.add(Extremum(scene.d, xs, scene.between(-5, 70), largest=True))
    return rules.maximum


def lookup(scene):
    constants = [scene.random.randint(-3, 140) for _ in range(200)]
    index, value = scene.between(0, len(constants) - 1), scene.between(0, 150)
    ranks = {v: rank for rank, v in enumerate(scene.values[value].tolist())}
    images = [ranks.get(constants[i], -1) for i in scene.values[index]]
    scene.net.add(Lookup(scene.d, index, value, np.array(images, dtype=np.int32)))
    return partial(rules.lookup, constants=constants)


@pytest.mark.parametrize("post", [cumulative, boxes, bin_loads, circuit, long_sum, maximum, lookup])
def test_the_fixed_point_is_that_of_the_rules(post):
    seen = Counter()
    for seed in range(SEEDS):
        scene = Scene(seed)
        rule = post(scene)
        for before, after in scene.walk(STEPS):
            assert after == rules.closure(rule, before), seed
            seen["failed" if after is None else "idle" if after == before else "filtered"] += 1
    assert seen["filtered"] >= 5 * SEEDS, seen
    assert seen["failed"] or post in (maximum, lookup), seen  # These two leave little that can fail.


def test_a_quota_loses_no_value_and_misses_no_overload():
    weaker = 0
    for seed in range(SEEDS):
        scene = Scene(seed)
        origins, lengths, heights, limit = tasks(scene)
        scene.net.add(Cumulative(scene.d, origins, lengths, heights, limit, quota=2))
        rule = partial(rules.time_table, origins=origins, lengths=lengths, heights=heights, capacity=limit)
        for before, after in scene.walk(STEPS):
            full = rules.closure(rule, before)
            weaker += after != full
            if after is None:
                assert full is None, seed
                continue
            assert full is None or all(needed <= left for needed, left in zip(full, after)), seed
            loads = Counter()
            for x, p, h in zip(origins, lengths, heights):
                loads.update(dict.fromkeys(range(max(after[x]), min(after[x]) + min(after[p])), min(after[h])))
            assert max(loads.values(), default=0) <= min(after[limit]), seed
    assert weaker


def test_the_same_decision_after_backtracking_filters_again():
    """The propagators' own copies of the domains are then already up to date."""
    scene = Scene(0)
    x, y, u, v = [scene.listed(range(3)) for _ in range(4)]
    one, loads = scene.listed([1]), [scene.listed(range(2)) for _ in range(3)]
    scene.net.add(Cumulative(scene.d, [x, y], [one] * 2, [one] * 2, one))
    scene.net.add(BinLoads(scene.d, [u, v], scene.universe([u, v], 3), [1, 1], loads))
    scene.net.close()
    assert scene.net.enforce()
    for _ in range(2):
        scene.d.open_level()
        assert scene.d.exclude(x, 1, 2) and scene.d.exclude(u, 1, 2) and scene.net.enforce()
        assert [scene.d.bounds(z) for z in (y, v, loads[0])] == [(1, 2), (1, 2), (1, 1)]
        scene.d.close_level()
