"""Pools: variables that hold a fixed collection of values, and only ever swap them.

A permutation stays one under swaps, and a count stays the same. So the constraint of a pool is met at the start, by a
matching, and is left out of the circuit. Values that no variable holds lie with *spare* members.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple

from cspsolver.local import tuning
from cspsolver.model.comparison import AllDifferent
from cspsolver.model.counting import Cardinality, Sum
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Var


class Pool(NamedTuple):
    held: dict[Var, int]  # By member: its first value.
    spare: list[int]


def pool_of(
    constraint: AllDifferent | Cardinality | Sum,
    domain: Callable[[Var], Domain],
    random: Random,
    tick: Callable[[], None],
) -> Pool | None:
    """A pool in which the constraint always holds, if it has one."""
    members = [term for term in constraint.terms if isinstance(term, Var)]
    if not members or len(set(members)) < len(constraint.terms):
        return None
    domains = list(map(domain, members))
    alike = len(set(domains)) == 1
    if not alike and sum(values.size for values in domains) > tuning.LARGEST_POOL:
        return None
    stock = _stock(constraint, Domain.union(domains), len(members))
    if stock is None:
        return None
    matched = _deal(domains, stock, random) if alike else _match(domains, stock, random, tick)
    if matched is None:
        return None
    return Pool(dict(zip(members, matched)), list((stock - Counter(matched)).elements()))


def _stock(c: AllDifferent | Cardinality | Sum, values: Domain, size: int) -> Counter[int] | None:
    """How often each value is held, by `size` members that have these values among them."""
    if isinstance(c, AllDifferent):
        return None if c.excepted or values.size > tuning.POOL_VALUES_PER_MEMBER * size else Counter(values)
    if isinstance(c, Sum):
        wanted = c.condition.operand
        if values.size != 2 or set(c.coeffs) != {1} or c.condition.op != "eq" or not isinstance(wanted, int):
            return None
        low, high = values
        highs, rest = divmod(wanted - size * low, high - low)
        return None if rest or not 0 <= highs <= size else Counter({low: size - highs, high: highs})
    stock: Counter[int] = Counter()
    for value, occurs in zip(c.values, c.occurs):
        counts = occurs.members()
        if not isinstance(value, int) or value in stock or counts is None or counts.size != 1 or counts.min < 0:
            return None
        stock[value] = counts.min
    others = [value for value in values if value not in stock]
    if len(others) == 1 and not c.closed:
        stock[others[0]] = max(0, size - stock.total())
    return stock if stock.total() == size else None


def _deal(domains: Sequence[Domain], stock: Counter[int], random: Random) -> list[int] | None:
    """As `_match`, for domains that are all the same."""
    values = [value for value in stock.elements() if value in domains[0]]
    return random.sample(values, len(domains)) if len(values) >= len(domains) else None


def _match(
    domains: Sequence[Domain], stock: Counter[int], random: Random, tick: Callable[[], None]
) -> list[int] | None:
    """A random value from each domain, and none more often than the stock has it. Augmenting paths, breadth first."""
    held: dict[int, int] = {}
    holders: dict[int, list[int]] = {value: [] for value in stock}
    for start in random.sample(range(len(domains)), len(domains)):
        wanted_by: dict[int, int] = {}  # By value: the member that would take it.
        queue, free = [start], None
        for member in queue:
            tick()
            reached = [value for value in domains[member] if value in stock and value not in wanted_by]
            wanted_by.update(dict.fromkeys(reached, member))
            if with_room := [value for value in reached if len(holders[value]) < stock[value]]:
                free = random.choice(with_room)
                break
            queue += [holder for value in reached for holder in holders[value]]
        if free is None:
            return None
        while free is not None:
            member = wanted_by[free]
            holders[free].append(member)
            held[member], free = free, held.get(member)
            if free is not None:
                holders[free].remove(member)
    return [held[member] for member in range(len(domains))]
