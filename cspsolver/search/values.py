"""Choosing what to try first on a variable.

That is x = v, or on a large domain a bound: x <= v at the least value, and halves once that has failed, since values
refuted one by one would never end. The value is the saved one if it is still there, and else that of the order. The
order LEANING takes the end that the objective prefers, or the least value, and AGAINST the other end. IMPACT tries
values for the bound they leave the objective (BIVS; Fages and Prud'homme 2017). LEANING and IMPACT put two tasks in
the order that leaves more slack (Smith and Cheng 1993).
"""

from collections.abc import Sequence

import cython
from cython import bint, cast
from cython.cimports.cspsolver.network.bits import i32, i64, next_random
from cython.cimports.cspsolver.network.literal import p_Literal
from cython.cimports.cspsolver.network.network import Network

MIN_FIRST, MAX_FIRST, RANDOM, LEANING, IMPACT, AGAINST = range(6)
LARGE = cython.declare(i32, 64)
FAR = cython.declare(i64, 2**62)


class Values:
    def __init__(self, net: Network, leanings: Sequence[int], objective: int, minimize: bool, seed: int) -> None:
        """A leaning is 1 if the objective prefers the variable large."""
        self.net, self.d, self.count = net, net.d, len(leanings)
        self.order, self.saving, self.splitting, self.has_saved = 0, False, False, False
        self.saved, self.leanings = self.d.arena.copy_longs([FAR] * self.count), self.d.arena.copy_ints(leanings)
        self.impact_until = FAR  # the work at which IMPACT, which is costly, gives way to LEANING
        self.refuted = self.d.arena.ints(self.count)
        self.tasks = self.d.arena.copy_ints([-1] * (2 * self.count))  # the two that a variable orders
        self.objective, self.minimize, self.seed = objective, minimize, seed % 2**64

    def follow_tasks(self, orders: Sequence[tuple[int, int, int]]) -> None:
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

    def saved_values(self) -> list[int]:
        return [self.saved[x] for x in range(self.count)]

    def adopt(self, values: Sequence[int]) -> None:
        self.has_saved = True
        for x in range(self.count):
            self.saved[x] = values[x]

    def best_impact(self, x: i32) -> i64:
        best, lowest = self.d.max(x) if self.leanings[x] > 0 else self.d.min(x), FAR
        few: bint = self.d.width(x) > 0 and self.d.size(x) <= 32
        a = self.d.first(x) if few else 0
        while a >= 0:
            value = self.d.value(x, a) if few else self.d.max(x) if a else self.d.min(x)
            self.d.push()
            if self.d.assign(x, value) and self.net.propagate():
                cost = self.d.min(self.objective) if self.minimize else -self.d.max(self.objective)
                if cost < lowest or (cost == lowest and self.leanings[x] > 0):
                    best, lowest = value, cost
            self.d.pop()
            a = self.d.next(x, a) if few else -1 if a else 1
        return best

    def preferred(self, x: i32) -> i64:
        if self.saving and self.d.contains(x, self.saved[x]):
            return self.saved[x]
        if x == self.objective and self.order >= 3:
            return self.d.min(x) if self.minimize else self.d.max(x)
        one, other = self.tasks[2 * x], self.tasks[2 * x + 1]
        if one >= 0 and (self.order == 3 or self.order == 4):  # the order that leaves more slack
            return self.d.max(other) - self.d.min(one) >= self.d.max(one) - self.d.min(other)
        if self.order == 4 and self.objective >= 0 and self.d.limits.work < self.impact_until:
            return self.best_impact(x)
        if self.order == 2:
            steps = next_random(cython.address(self.seed)) % self.d.size(x)
            if not self.d.width(x):
                return self.d.min(x) + cast(i64, steps)
            a = self.d.first(x)
            for _ in range(steps):
                a = self.d.next(x, a)
            return self.d.value(x, a)
        large: bint = self.order == 1 or (self.order >= 3 and (self.leanings[x] > 0) != (self.order == 5))
        return self.d.max(x) if large else self.d.min(x)

    def choose(self, x: i32, literal: p_Literal) -> None:
        value, low, high = self.preferred(x), self.d.min(x), self.d.max(x)
        literal.x, literal.inside, literal.low, literal.high = x, True, value, value
        if self.d.width(x) and not (self.splitting and self.d.size(x) > LARGE and (value == low or value == high)):
            return
        if self.refuted[x] and not (self.saving and value == self.saved[x]):
            middle = low + (high - low) // 2
            literal.low, literal.high = (-FAR if value <= middle else middle + 1), (middle if value <= middle else FAR)
        else:
            literal.low, literal.high = (value if value == high else -FAR), (FAR if value == high else value)

    def forget_refutations(self) -> None:
        for x in range(self.count):
            self.refuted[x] = False
