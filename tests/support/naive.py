"""Each consistency straight from its definition in the paper, on sets."""

from itertools import combinations, permutations, product
from random import Random

import numpy as np

from cspsolver.model.domain import Domain
from cspsolver.model.expression import Var
from cspsolver.model.generic import Extension, Table
from cspsolver.model.instance import Array, Instance


class Naive:
    """`binary[x, y]` is the set of allowed pairs, in both directions; `others` has (scope, allowed tuples)."""

    def __init__(self, domains, constraints):
        self.domains = [set(domain) for domain in domains]
        self.constraints = constraints
        self.binary, self.others = {}, []
        for scope, allowed in constraints:
            if len(scope) == 2:
                self.link(*scope)
                for a, b in self.binary[scope] - set(allowed):
                    self.forbid(scope[0], a, scope[1], b)
            else:
                self.others.append((scope, set(allowed)))

    def instance(self):
        variables = [Var(i, f"x[{i}]", Domain.of(domain)) for i, domain in enumerate(self.domains)]
        constraints = [
            Extension(
                tuple(variables[x] for x in scope),
                Table(np.array(sorted(rows), np.int64).reshape(-1, len(scope)), True),
            )
            for scope, rows in self.constraints
        ]
        return Instance(variables, [Array("x", (len(variables),), tuple(variables))], constraints)

    def link(self, x, y):
        if (x, y) not in self.binary:
            self.binary[x, y] = set(product(self.domains[x], self.domains[y]))
            self.binary[y, x] = set(product(self.domains[y], self.domains[x]))

    def forbid(self, x, a, y, b):
        self.link(x, y)
        self.binary[x, y].discard((a, b))
        self.binary[y, x].discard((b, a))

    def allows(self, x, a, y, b):
        return (x, y) not in self.binary or (a, b) in self.binary[x, y]

    def gac(self, domains):
        """The GAC closure of some domains, or None."""
        domains, changed = list(domains), True
        while changed and all(domains):
            changed = False
            for scope, allowed in [*[item for item in self.binary.items() if item[0][0] < item[0][1]], *self.others]:
                valid = [row for row in allowed if all(v in domains[x] for x, v in zip(scope, row))]
                for i, x in enumerate(scope):
                    left = {row[i] for row in valid}
                    changed |= left != domains[x]
                    domains[x] = left
        return domains if all(domains) else None

    def check(self, *assignments):
        given = dict(assignments)
        return self.gac([domain & {given[x]} if x in given else domain for x, domain in enumerate(self.domains)])

    def thirds(self, x, y):
        return [z for z in range(len(self.domains)) if z not in (x, y)]

    def extensions(self, x, a, y, b, z):
        return [c for c in self.domains[z] if self.allows(x, a, z, c) and self.allows(y, b, z, c)]

    # Whether a value, or a pair, is consistent

    def sac(self, x, a):
        return self.check((x, a)) is not None

    def bisac(self, x, a):
        def keeps(y, b):
            state = self.check((y, b))
            return state is not None and a in state[x]

        return self.gac([{a} if y == x else {b for b in dom if keeps(y, b)} for y, dom in enumerate(self.domains)])

    def max_rpc(self, x, a):
        neighbours = [y for z, y in self.binary if z == x]
        return all(any(self.allows(x, a, y, b) and self.pc(x, a, y, b) for b in self.domains[y]) for y in neighbours)

    def pc(self, x, a, y, b):
        return all(self.extensions(x, a, y, b, z) for z in self.thirds(x, y))

    def cpc(self, x, a, y, b):
        triangles = [z for z in self.thirds(x, y) if (x, z) in self.binary and (y, z) in self.binary]
        return all(self.extensions(x, a, y, b, z) for z in triangles)

    def ppc(self, x, a, y, b):
        seen = [(x, frozenset([a]))]
        for z, image in seen:
            for w in [w for v, w in self.binary if v == z]:
                step = w, frozenset(d for c, d in self.binary[z, w] if c in image and d in self.domains[w])
                if step not in seen:
                    seen.append(step)
        return all(b in image for z, image in seen if z == y)

    def three(self, x, a, y, b):
        def fits(z, c):
            given = {x: a, y: b, z: c}
            covered = [(scope, allowed) for scope, allowed in self.others if set(scope) <= set(given)]
            return all(tuple(given[v] for v in scope) in allowed for scope, allowed in covered)

        return all(any(fits(z, c) for c in self.extensions(x, a, y, b, z)) for z in self.thirds(x, y))

    def dc(self, x, a, y, b):
        state = self.check((x, a))
        return state is not None and b in state[y]

    def two_sac(self, x, a, y, b):
        return self.check((x, a), (y, b)) is not None

    def closure(self, pre):
        """Discard what is inconsistent until nothing is. Returns what `state` does, or None."""
        value_test, pair_test, conservative = DEFINITIONS[pre]
        changed = True
        while changed:
            self.domains, changed = self.gac(self.domains), False
            if self.domains is None:
                return None
            for x, domain in enumerate(self.domains) if value_test else ():
                self.domains[x] = {a for a in domain if value_test(self, x, a)}
                changed |= self.domains[x] != domain
            for x, y in permutations(range(len(self.domains)), 2) if pair_test else ():
                for a, b in (
                    product(self.domains[x], self.domains[y]) if (x, y) in self.binary or not conservative else ()
                ):
                    if self.allows(x, a, y, b) and not pair_test(self, x, a, y, b):
                        self.forbid(x, a, y, b)
                        changed = True
        return self.state()

    def state(self):
        """The values left, and the pairs of them that are allowed."""
        values = {(x, a) for x, domain in enumerate(self.domains) for a in domain}
        pairs = {(one, other) for one, other in combinations(sorted(values), 2) if one[0] != other[0]}
        return values | {pair for pair in pairs if self.allows(*pair[0], *pair[1])}


# pre: the test of a value, the test of a pair, and whether only pairs with a constraint are tested
DEFINITIONS = {
    "AC": (None, None, True),
    "SAC1": (Naive.sac, None, True),
    "SAC3": (Naive.sac, None, True),
    "BiSAC": (Naive.bisac, None, True),
    "MaxRPC": (Naive.max_rpc, None, True),
    "sCPC8": (None, Naive.cpc, True),
    "sPPC": (None, Naive.ppc, True),
    "sPC8": (None, Naive.pc, False),
    "sC3C": (None, Naive.three, True),
    "s3C": (None, Naive.three, False),
    "sCDC1": (Naive.sac, Naive.dc, True),
    "sDC1": (None, Naive.dc, False),
    "sC2SAC": (None, Naive.two_sac, True),
    "s2SAC": (None, Naive.two_sac, False),
}


def random_network(seed, binary=False, n=None):
    random = Random(seed)
    n = n or random.randint(4, 6)
    domains = [range(random.choice((2, 3, 3, 4))) for _ in range(n)]
    density, tightness = random.uniform(0.4, 0.95), random.uniform(0.12, 0.38)
    scopes = [tuple(random.sample(pair, 2)) for pair in combinations(range(n), 2) if random.random() < density]
    scopes += [tuple(random.sample(range(n), random.choice((2, 3, 3, 4)))) for _ in range(0 if binary else 3)]
    rows = [[row for row in product(*[domains[x] for x in scope]) if random.random() > tightness] for scope in scopes]
    return Naive(domains, list(zip(scopes, rows)))


def stretched(network, sizes, seed):
    """An instance whose values are scattered over larger domains, and the new name of each value."""
    random = Random(seed)
    sizes = [random.choice(sizes) for _ in network.domains]
    names = [[size - 1, *random.sample(range(size - 1), len(dom) - 1)] for size, dom in zip(sizes, network.domains)]
    constraints = [((x,), [(name,) for name in names[x]]) for x in range(len(names))]
    constraints += [
        (s, [tuple(names[x][v] for x, v in zip(s, row)) for row in rows]) for s, rows in network.constraints
    ]
    large = Naive.__new__(Naive)
    large.domains, large.constraints = [range(size) for size in sizes], constraints
    return large.instance(), names


def state_of(preprocessed, names=None):
    """The same as `Naive.state`, from the solver."""
    if preprocessed.result.status == "UNSATISFIABLE":
        return None
    number = {name: x for x, name in enumerate(preprocessed.domains)}
    values = {
        name: [(number[name], names[number[name]].index(v) if names else v) for v in domain.tolist()]
        for name, domain in preprocessed.domains.items()
    }
    state = {value for listed in values.values() for value in listed}
    for x, y in combinations(values, 2):
        allowed = preprocessed.relations.get((x, y), np.ones((len(values[x]), len(values[y]))))
        state |= {(values[x][i], values[y][j]) for i, j in np.argwhere(allowed)}
    return state
