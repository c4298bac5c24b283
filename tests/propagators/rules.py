"""The filtering rules of the incremental propagators, stated on plain sets. Each makes one pass over `domains`."""

from collections import Counter
from itertools import combinations


class WipeOutError(Exception):
    pass


def keep(domains, x, values):
    domains[x] = domains[x] & set(values)
    if not domains[x]:
        raise WipeOutError


def at_least(domains, x, low):
    if min(domains[x]) < low:
        keep(domains, x, [value for value in domains[x] if value >= low])


def at_most(domains, x, high):
    if max(domains[x]) > high:
        keep(domains, x, [value for value in domains[x] if value <= high])


def closure(rule, domains):
    """The fixed point of a rule, or None."""
    domains, before = list(domains), None
    try:
        while domains != before:
            before = list(domains)
            rule(domains)
    except WipeOutError:
        return None
    return domains


def time_table(domains, origins, lengths, heights, capacity):
    parts = [
        dict.fromkeys(range(max(domains[x]), min(domains[x]) + min(domains[p])), min(domains[h]))
        for x, p, h in zip(origins, lengths, heights)
    ]
    loads = Counter()
    for part in parts:
        loads.update(part)
    at_least(domains, capacity, max(loads.values(), default=0))
    limit = max(domains[capacity])
    for x, p, h, part in zip(origins, lengths, heights, parts):
        length, height = min(domains[p]), min(domains[h])
        if height > limit:
            at_most(domains, p, 0)
        if length <= 0:
            continue
        at_least(domains, capacity, height)
        full = {time for time, load in loads.items() if load - part.get(time, 0) + height > limit}
        starts = [start for start in domains[x] if full.isdisjoint(range(start, start + length))]
        if not starts:
            raise WipeOutError
        at_least(domains, x, min(starts))
        at_most(domains, x, max(starts))
        for time in part:
            at_most(domains, h, limit - loads[time] + part[time])


def boxes_apart(domains, origins, lengths):
    lows, highs = [min(domain) for domain in domains], [max(domain) for domain in domains]
    for i, j in combinations(range(len(origins)), 2):
        ways = [
            (x, p, y)
            for one, other in ((i, j), (j, i))
            for x, p, y in zip(origins[one], lengths[one], origins[other])
            if lows[x] + lows[p] <= highs[y]
        ]
        if not ways:
            raise WipeOutError
        if len(ways) == 1:
            [(x, p, y)] = ways
            at_least(domains, y, lows[x] + lows[p])
            at_most(domains, x, highs[y] - lows[p])
            at_most(domains, p, highs[y] - lows[x])


def bin_loads(domains, xs, sizes, loads):
    items = [(x, size, domains[x]) for x, size in zip(xs, sizes)]
    for b, load in enumerate(loads):
        packed = sum(size for _, size, bins in items if bins == {b})
        possible = sum(size for _, size, bins in items if b in bins)
        at_least(domains, load, packed)
        at_most(domains, load, possible)
        for x, size, bins in items:
            if b in bins and len(bins) > 1:
                if packed + size > max(domains[load]):
                    keep(domains, x, bins - {b})
                if possible - size < min(domains[load]):
                    keep(domains, x, {b})


def circuit(domains):
    """Values of fixed nodes are removed too, as the `allDifferent` beside it does."""
    nodes = range(len(domains))
    for i in nodes:
        for j in nodes if len(domains[i]) == 1 else ():
            if j != i and domains[i] <= domains[j]:
                keep(domains, j, domains[j] - domains[i])
    mandatory = {i for i in nodes if i not in domains[i]}
    successors = {i: min(domains[i]) for i in mandatory if len(domains[i]) == 1}
    if len(set(successors.values())) < len(successors):
        raise WipeOutError
    for head in successors.keys() - successors.values():
        chain = [head]
        while chain[-1] in successors:
            chain.append(successors[chain[-1]])
        if mandatory - set(chain):
            keep(domains, chain[-1], domains[chain[-1]] - {head})
    if mandatory:
        sources = [{j for j in nodes if i in domains[j]} for i in nodes]
        for i in set(nodes) - (_reached(domains, min(mandatory)) & _reached(sources, min(mandatory))):
            keep(domains, i, {i})


def _reached(neighbours, root):
    reached, pending = {root}, [root]
    for node in pending:
        pending += neighbours[node] - reached
        reached |= neighbours[node]
    return reached


def sum_between(domains, coefficients, low, high):
    terms = [[c * value for value in domain] for c, domain in zip(coefficients, domains)]
    least, most = sum(map(min, terms)), sum(map(max, terms))
    for x, (c, term) in enumerate(zip(coefficients, terms)):
        keep(domains, x, [v for v in domains[x] if low - most + max(term) <= c * v <= high - least + min(term)])


def maximum(domains):
    *xs, y = range(len(domains))
    at_least(domains, y, max(min(domains[x]) for x in xs))
    at_most(domains, y, max(max(domains[x]) for x in xs))
    for x in xs:
        at_most(domains, x, max(domains[y]))
    reaching = [x for x in xs if max(domains[x]) >= min(domains[y])]
    if len(reaching) == 1:
        at_least(domains, reaching[0], min(domains[y]))


def lookup(domains, constants):
    keep(domains, 0, [i for i in domains[0] if constants[i] in domains[1]])
    keep(domains, 1, [constants[i] for i in domains[0]])
