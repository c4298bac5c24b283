"""Single constraints that are large enough for every rule of their propagators to come into play.

Each function takes a source of randomness and returns an instance.
"""

from dataclasses import replace
from itertools import product

import numpy as np

from cspsolver.model import comparison, connection, counting, packing
from cspsolver.model.constraint import Condition
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Var
from cspsolver.model.generic import STAR, Extension, Intension, Table
from cspsolver.model.instance import Array, Instance, Objective


def _variables(domains):
    return tuple(Var(i, f"x[{i}]", Domain.of(sorted(values))) for i, values in enumerate(domains))


def _instance(x, constraint):
    return Instance(list(x), [Array("x", (len(x),), x)], [constraint], None)


def _some(random, values, size):
    """A run of the values, or a scattered sample."""
    start = random.randint(0, len(values) - size)
    return random.choice([values[start : start + size], random.sample(values, size)])


def _table(random, share, positive, stars=0.0):
    x = _variables(_some(random, range(7), random.choice([2, 4, 6])) for _ in range(random.choice([3, 4, 4])))
    rows = [row for row in product(*[v.domain for v in x]) if random.random() < share]
    rows = [[STAR if random.random() < stars else cell for cell in row] for row in rows]
    return _instance(x, Extension(x, Table(np.array(rows, dtype=np.int64).reshape(-1, len(x)), positive, ())))


def supports(random):
    return _table(random, random.choice([0.05, 0.2, 0.4]), True)


def starred(random):
    return _table(random, random.choice([0.05, 0.2]), True, stars=0.08)


def conflicts(random):
    return _table(random, random.choice([0.6, 0.9]), False)


def all_different(random):
    x = _variables(_some(random, range(7), random.choice([3, 4, 5])) for _ in range(random.choice([5, 6])))
    terms = [Call("add", v, 1) if random.random() < 0.15 else v for v in x]
    return _instance(x, comparison.AllDifferent(tuple(terms), random.choice([(), (), (0,)])))


def different_lists(random):
    x = _variables([range(2)] * 9)
    return _instance(
        x, comparison.AllDifferentLists(tuple(random.choice([zip(x[:4], x[4:8]), zip(x[:3], x[3:6], x[6:])])), ())
    )


def lex(random):
    x = _variables(_some(random, range(4), random.choice([2, 3])) for _ in range(8))
    return _instance(x, comparison.Lex((x[:4], random.choice([x[4:], x[3:7]])), random.choice(["lt", "le"])))


def element(random):
    if random.random() < 0.3:
        x = _variables([range(2), range(2), range(7), range(8)])
        cells = tuple(random.choice([*x[:2], *range(8)]) for _ in range(7))
    else:
        x = _variables([*(_some(random, range(9), 5) for _ in range(3)), range(3), _some(random, range(9), 7)])
        cells = x[:3]
    return _instance(x, connection.Element(cells, x[-2], Condition("eq", x[-1]), 0, "any"))


def lookup(random):
    x = _variables([_some(random, range(14), 11), _some(random, range(9), 7)])
    return _instance(x, connection.Element(tuple(random.choices(range(9), k=12)), x[0], Condition("eq", x[1]), 1))


def equality(random):
    x = _variables([_some(random, range(12), 8), _some(random, range(12), 8), range(3)])
    equal = Call("eq", x[0], Call("add", x[1], random.randint(-1, 1)))
    return _instance(
        x, Intension(Call(random.choice(["imp", "iff"]), Call(random.choice(["eq", "ge"]), x[2], 1), equal))
    )


def count(random):
    x = _variables([*(_some(random, range(4), 3) for _ in range(5)), _some(random, range(6), 4)])
    return _instance(x, counting.Count(x[:-1], random.choice([(1,), (0, 2)]), Condition("eq", x[-1])))


def distinct_values(random):
    x = _variables([*(_some(random, range(6), 3) for _ in range(5)), range(1, 6)])
    return _instance(x, counting.NValues(x[:-1], random.choice([(), (0,)]), Condition("eq", x[-1])))


def weighted_sum(random):
    x = _variables(_some(random, range(-2, 5), 4) for _ in range(5))
    weights = tuple(random.choice([-5, -2, 1, 3, 7]) for _ in x)
    return _instance(x, counting.Sum(x, weights, Condition(random.choice(["eq", "le", "ne"]), random.randint(0, 9))))


def extremum(random):
    x = _variables(_some(random, range(8), 5) for _ in range(4))
    return _instance(x, connection.Extremum(random.choice(["min", "max"]), x[:-1], Condition("eq", x[-1])))


def multiplication(random):
    x = _variables([_some(random, range(-5, 6), 6), _some(random, range(-5, 6), 6), _some(random, range(-12, 13), 14)])
    return _instance(x, Intension(Call("eq", Call("mul", x[0], random.choice([x[0], x[1], x[1]])), x[2])))


def channel(random):
    x = _variables([range(4)] * 2 + [_some(random, range(4), 3) for _ in range(5)])
    return _instance(x, connection.Channel(*random.choice([(x[:3], x[3:]), (x[:4], x[:4])]), 0, 0))


def circuit(random):
    x = _variables({(i + 1) % 7, *random.sample(range(7), 2), *random.choice([(), (i,)])} for i in range(7))
    return _instance(x, connection.Circuit(x, 0, None))


def long_circuit(random):
    """More nodes than a word has bits, in paths whose order is to be found."""
    nodes = 70
    ends = random.sample(range(nodes), 5)
    x = _variables(
        {(end + 1) % nodes for end in [i, *random.sample(ends, 3 if i in ends else 0)]} for i in range(nodes)
    )
    return _instance(x, connection.Circuit(x, 0, None))


def bins(random):
    x = _variables([*(_some(random, range(3), random.choice([2, 3])) for _ in range(5)), range(2, 8), range(1, 6)])
    limits = Condition("eq", x[5]), Condition("eq", x[6]), Condition("le", random.randint(3, 6))
    return _instance(x, packing.BinPacking(x[:5], tuple(random.randint(1, 4) for _ in range(5)), limits, 0))


def boxes(random):
    x = _variables([*[range(3)] * 4, range(2), range(2), random.choice([(0, 2), (1, 2)]), (1, 3)])
    lengths = tuple((random.choice([1, 2, x[6]]), random.choice([1, 2, x[7]])) for _ in range(3))
    return _instance(x, packing.NoOverlap(tuple(zip(x[:3], x[3:6])), lengths, random.random() < 0.5))


def one_machine(random):
    lengths = [random.randint(1, 3) for _ in range(4)]
    x = _variables([*(range(random.randint(0, 2), sum(lengths) + 1 - length) for length in lengths), (0, 2)])
    lengths[0] = random.choice([lengths[0], x[4]])
    return _instance(x, packing.NoOverlap(tuple(zip(x[:4])), tuple(zip(lengths)), True))


def _resource(random, heights, operators):
    x = _variables([range(7), *(_some(random, range(6), 3) for _ in range(3)), (1, 3), heights[:2], (2, 3)])
    lengths = tuple(random.choice([1, 2, 3, x[4]]) for _ in range(4))
    heights = tuple(random.choice([*heights, x[5]]) for _ in range(4))
    return _instance(
        x, packing.Cumulative(x[:4], lengths, heights, Condition(random.choice(operators), random.choice([2, x[6]])))
    )


def cumulative(random):
    return _resource(random, (1, 2, 1), ["le"])


def crowded_resource(random):
    """Tasks with little freedom, so that a load often has one to spare, and a task that may be too tall to run."""
    x = _variables([*(_some(random, range(4), 2) for _ in range(5)), (0, 2), (1, 4, 7), (3, 5, 6)])
    lengths = (x[5], *(random.randint(1, 3) for _ in range(4)))
    heights = (x[6], *(random.randint(1, 3) for _ in range(4)))
    return _instance(x, packing.Cumulative(x[:5], lengths, heights, Condition("le", x[7])))


def full_resource(random):
    """Loose tasks that nearly fill the resource, so that energy finds what no sure part shows."""
    x = _variables([*(range(random.choice([4, 5])) for _ in range(4)), (2, 3), (1, 2), (2, 3)])
    lengths, heights = (x[4], 2, 2, random.randint(1, 3)), (1, x[5], 2, random.randint(1, 2))
    return _instance(x, packing.Cumulative(x[:4], lengths, heights, Condition("le", random.choice([3, x[6]]))))


def makespan(random):
    x = _variables([*(range(4) for _ in range(4)), range(8)])
    lengths = tuple(random.randint(1, 3) for _ in range(4))
    instance = _instance(x, packing.Cumulative(x[:4], lengths, (1, 1, 1, random.randint(1, 2)), Condition("le", 2)))
    # A task that may end after the makespan must keep it from being treated as one.
    gaps = [length - (random.random() < 0.1) for length in lengths]
    ends = tuple(Call("add", start, gap) for start, gap in zip(x, gaps))
    if random.random() < 0.5:
        instance.constraints.append(connection.Extremum("max", ends, Condition("le", x[4])))
    else:
        instance.constraints.extend(Intension(Call("le", end, x[4])) for end in ends)
    return replace(instance, objective=Objective(True, "sum", x[4:], (1,)))


def knapsack(random):
    """Some items can be taken twice, and some have a weight or a profit that is not positive."""
    x = _variables([*(random.choice([(0, 1), (0, 1), (-1, 0, 1)]) for _ in range(6)), (9, 14), range(8, 30, 4)])
    weights, profits = (tuple(random.choice([-2, 0, *range(2, 12)]) for _ in range(6)) for _ in range(2))
    instance = _instance(x, counting.Sum(x[:6], weights, Condition(random.choice(["le", "lt"]), x[6])))
    enough = random.choice([Condition("ge", x[7]), Condition("gt", x[7]), Condition("in", Domain.between(15, 25))])
    instance.constraints.append(counting.Sum(x[:6], profits, enough))
    return instance


def differences(random):
    """Differences under conditions, some with a gap that is a variable, and one that has a name."""
    x = _variables([*(range(6) for _ in range(3)), range(-2, 3), *((0, 1) for _ in range(3))])
    instance = _instance(x, Intension(Call("eq", Call("add", x[3], random.randint(-1, 1)), Call("sub", x[0], x[1]))))
    for flag in x[4:]:
        for value in 0, 1:
            one, other = random.sample(x[:3], 2)
            size, gap = random.choice([1, 1, 1, 2]), random.choice([-1, 0, 0, 1, x[3], Call("mul", 3, x[4])])
            sides = Call("add", Call("mul", size, one), gap), Call("mul", size, other)
            comparison = Call(random.choice(["le", "le", "lt", "ge", "eq", "ne"]), *sides)
            instance.constraints.append(Intension(Call("or", Call("eq", flag, value), comparison)))
    return instance


def load_condition(random):
    return _resource(random, (-1, 2, 1), ["le", "ge", "ne", "eq"])


def different_sum(random):
    x = _variables([*(_some(random, range(-2, 5), 3) for _ in range(3)), range(2)])
    differs = Call("ne", Call("add", x[0], Call("mul", random.choice([-2, 3]), x[1])), x[2])
    return _instance(x, Intension(Call("imp", x[3], differs)))


def large_pair(random):
    """Two domains of several words, which the root leaves nearly whole."""
    x = _variables([_some(random, range(90), 66), _some(random, range(-70, 140), 130)])
    gap = Call("sub", x[0], x[1])
    return _instance(
        x, Intension(random.choice([Call("eq", gap, 3), Call("eq", Call("mod", Call("abs", gap), 37), 1)]))
    )


def long_sum(random):
    x = _variables(random.choice([(0, 1), (0, 1), (-1, 2)]) for _ in range(11))
    weights = tuple(random.choice([-9, -4, 1, 2, 5, 11]) for _ in x)
    return _instance(x, counting.Sum(x, weights, Condition(random.choice(["eq", "le", "ge"]), random.randint(0, 9))))


def huge_multiplication(random):
    size = 2**30 * random.choice([-1, 1])
    products = {(size + a) * (size + b) for a, b in product(range(4), repeat=2)}
    x = _variables([range(size, size + 4), range(size, size + 4), {0, *products}])
    return _instance(x, Intension(Call("eq", Call("mul", x[0], x[1]), x[2])))


def padded(instance, random):
    """Give the variables two to four words of values. Returns their former values, for the root to be cut down to."""
    kept = [list(x.domain) for x in instance.variables]
    for x in instance.variables:
        values = range(random.choice([-126, -63, -62, -61]), random.choice([14, 67, 73]))
        x.domain = Domain.of(random.choice([values, [value for value in values if value != -20]]))
    return kept


def shifted(instance, count, shift):
    """Move the values of the first `count` variables."""
    for x in instance.variables[:count]:
        x.domain = Domain.of([value + shift for value in x.domain])
    return instance
