"""Choosing what to try first on a variable.

The value is the saved one, if saving is on and that value is still there. Otherwise it is that of the order:

    MIN_FIRST, MAX_FIRST, RANDOM   the least value, the greatest, or any
    LEANING                        the end that the objective prefers, or else the least value
    AGAINST                        the other end
    IMPACT                         the value that leaves the objective its best bound (BIVS; Fages and Prud'homme 2017)

LEANING and IMPACT put two tasks in the order that leaves more slack (Smith and Cheng 1993).

The decision is x = v. On a large domain, refuting values one by one would never end, so it is a bound instead: at first
x <= v or x >= v, and once a decision on x has been refuted, the half of the domain that holds v.
"""

from collections.abc import Sequence

import cython
from cython import bint, cast
from cython.cimports.cspsolver.network.bits import i32, i64, next_random
from cython.cimports.cspsolver.network.literal import p_Literal
from cython.cimports.cspsolver.network.network import Network
from cython.cimports.cspsolver.search.branching.values import AGAINST, IMPACT, LEANING, MAX_FIRST, MIN_FIRST, RANDOM

from cspsolver.network.literal import UNBOUNDED
from cspsolver.network.objective import Objective, as_integers
from cspsolver.search import tuning

ORDERS = {
    "min": MIN_FIRST,
    "max": MAX_FIRST,
    "random": RANDOM,
    "leaning": LEANING,
    "impact": IMPACT,
    "against": AGAINST,
}
FAR = cython.declare(i64, UNBOUNDED)


class Values:
    def __init__(self, net: Network, leanings: Sequence[int], objective: Objective | None, seed: int) -> None:
        """A leaning is 1 if the objective prefers the variable large."""
        self.net, self.d, self.count = net, net.d, len(leanings)
        self.order = MIN_FIRST
        self.split_size, self.impact_values = tuning.SPLIT_SIZE, tuning.IMPACT_VALUES
        self.saving = False  # If set, saved values come first.
        self.splitting = False  # If set, large listed domains are split by bounds, as wide ones always are.
        self.has_saved = False
        self.saved, self.leanings = self.d.arena.copy_longs([FAR] * self.count), self.d.arena.copy_ints(leanings)
        self.impact_until = FAR  # The work at which IMPACT, which is costly, gives way to LEANING.
        self.refuted = self.d.arena.ints(self.count)  # By variable: whether this run has refuted a decision on it.
        self.tasks = self.d.arena.copy_ints([-1] * (2 * self.count))  # By variable: the two tasks that it orders.
        self.objective, self.sense = as_integers(objective)
        self.seed = seed % 2**64

    def set_task_orders(self, orders: Sequence[tuple[int, int, int]]) -> None:
        """Each is a variable that is 1 if one task comes before another, and those two."""
        x: i32
        for x, one, other in orders:
            self.tasks[2 * x], self.tasks[2 * x + 1] = one, other

    def save(self) -> None:
        """Remember the values of the fixed variables."""
        self.has_saved = True
        for x in range(self.count):
            if self.d.fixed(x):
                self.saved[x] = self.d.min(x)
        self.d.limits.work += self.count

    def save_fixed(self) -> None:
        """`save`, for code that is not compiled."""
        self.save()

    def saved_values(self) -> list[int]:
        return [self.saved[x] for x in range(self.count)]

    def adopt(self, values: Sequence[int]) -> None:
        """Save a solution that was found elsewhere."""
        self.has_saved = True
        for x in range(self.count):
            self.saved[x] = values[x]

    def best_impact(self, x: i32) -> i64:
        """Propagate each value of a small domain, or the two ends of a large one, and compare the bounds."""
        best, lowest = self.d.max(x) if self.leanings[x] > 0 else self.d.min(x), FAR
        few: bint = self.d.width(x) > 0 and self.d.size(x) <= self.impact_values
        a = self.d.first(x) if few else 0  # An index if there are few, and otherwise 0 and then 1 for the two ends.
        while a >= 0:
            if few:
                value = self.d.value(x, a)
            else:
                value = self.d.max(x) if a else self.d.min(x)
            self.d.push()
            if self.d.assign(x, value) and self.net.propagate():
                cost = self.d.min(self.objective) if self.sense > 0 else -self.d.max(self.objective)
                if cost < lowest or (cost == lowest and self.leanings[x] > 0):
                    best, lowest = value, cost
            self.d.pop()
            if few:
                a = self.d.next(x, a)
            else:
                a = -1 if a else 1
        return best

    def any_value(self, x: i32) -> i64:
        steps = next_random(cython.address(self.seed)) % self.d.size(x)
        if not self.d.width(x):
            return self.d.min(x) + cast(i64, steps)
        a = self.d.first(x)
        for _ in range(steps):
            a = self.d.next(x, a)
        return self.d.value(x, a)

    def preferred(self, x: i32) -> i64:
        if self.saving and self.d.contains(x, self.saved[x]):
            return self.saved[x]
        if self.order == MIN_FIRST:
            return self.d.min(x)
        if self.order == MAX_FIRST:
            return self.d.max(x)
        if self.order == RANDOM:
            return self.any_value(x)
        if x == self.objective:
            return self.d.min(x) if self.sense > 0 else self.d.max(x)
        if self.order == AGAINST:
            return self.d.min(x) if self.leanings[x] > 0 else self.d.max(x)
        one, other = self.tasks[2 * x], self.tasks[2 * x + 1]
        if one >= 0:  # The value 1 puts `one` first.
            return self.d.max(other) - self.d.min(one) >= self.d.max(one) - self.d.min(other)
        if self.order == IMPACT and self.sense and self.d.limits.work < self.impact_until:
            return self.best_impact(x)
        return self.d.max(x) if self.leanings[x] > 0 else self.d.min(x)

    def choose(self, x: i32, literal: p_Literal) -> None:
        """Write the decision to make on x."""
        value, low, high = self.preferred(x), self.d.min(x), self.d.max(x)
        literal.x, literal.inside, literal.low, literal.high = x, True, value, value
        split: bint = self.splitting and self.d.size(x) > self.split_size and (value == low or value == high)
        if self.d.width(x) and not split:
            return
        if self.refuted[x] and not (self.saving and value == self.saved[x]):
            middle = low + (high - low) // 2
            if value <= middle:
                literal.low, literal.high = -FAR, middle
            else:
                literal.low, literal.high = middle + 1, FAR
        elif value == high:
            literal.high = FAR
        else:
            literal.low = -FAR

    def forget_refutations(self) -> None:
        for x in range(self.count):
            self.refuted[x] = False
