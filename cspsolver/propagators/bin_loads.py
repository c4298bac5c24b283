"""Each bin's load is the size of the items in it (the basic rules of Shaw 2004).

A load lies between what is packed and what could be. An item leaves a bin that it would overfill, and goes to a bin
that cannot do without it. Sizes are not negative.
"""

from collections.abc import Sequence

import cython
from cython import bint, cast, cfunc, nogil
from cython.cimports.cspsolver.network.bits import i32, i64, p_i32, p_i64, test_bit
from cython.cimports.cspsolver.network.domains import DOMAIN, Domains
from cython.cimports.cspsolver.network.explanation import Explanation
from cython.cimports.cspsolver.network.propagator import SLOW, Propagator
from cython.cimports.cspsolver.propagators.citing import age, choose_oldest, key_of, position_of
from cython.cimports.cspsolver.propagators.polling import hasten_poll, interrupted
from cython.cimports.cspsolver.propagators.universe import Universe


@cython.final
@cython.cclass
class BinLoads(Propagator):
    universe: Universe  # of the bins
    items: i32
    sizes: p_i64
    packed: p_i64  # by bin, the size of the items that are surely in it
    possible: p_i64  # by bin, the size of those that may be
    free: p_i32  # the items that have no bin yet
    keys: p_i64  # the items that an explanation may cite

    def __init__(
        self, d: Domains, xs: Sequence[int], universe: Universe, sizes: Sequence[int], loads: Sequence[int]
    ) -> None:
        self.watch(d, [*xs, *loads], DOMAIN, SLOW)
        self.universe, self.items, self.sizes = universe, len(xs), d.arena.copy_longs(sizes)
        self.packed, self.possible = d.arena.longs(len(loads)), d.arena.longs(len(loads))
        self.free, self.keys = d.arena.ints(len(xs)), d.arena.longs(len(xs))

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        loads, count = self.xs + self.items, 0
        for b in range(self.universe.size):
            self.packed[b] = self.possible[b] = 0
        for i in range(self.items):
            x, bins = self.xs[i], self.universe.places[i]
            if d.fixed(x):
                self.packed[bins[d.first(x)]] += self.sizes[i]
            else:
                self.free[count] = i
                count += 1
            d.limits.work += 3 * d.size(x)
            if interrupted(d):
                return True
            a = d.first(x)
            while a >= 0:
                self.possible[bins[a]] += self.sizes[i]
                a = d.next(x, a)
        for b in range(self.universe.size):
            if not (d.at_least(loads[b], self.packed[b]) and d.at_most(loads[b], self.possible[b])):
                return False
        for k in range(count):
            x, size, bins = self.xs[self.free[k]], self.sizes[self.free[k]], self.universe.places[self.free[k]]
            hasten_poll(d, d.size(x))
            if interrupted(d):
                return True
            a = d.first(x)
            while a >= 0:
                b = bins[a]
                if self.packed[b] + size > d.max(loads[b]) and not d.remove_index(x, a):
                    return False
                if self.possible[b] - size < d.min(loads[b]) and not d.assign_index(x, a):
                    return False
                a = d.next(x, a)
        return True

    @cfunc
    @nogil
    def explain(self, d: Domains, why: Explanation) -> bint:
        """Some bin has too much in it, or too much kept out of it. The bins that concern the subject go first."""
        for i in range(self.n):
            x = self.xs[i]
            if x != why.subject:
                continue
            if i >= self.items:
                if self.cite_overfull(d, why, i - self.items) or self.cite_starved(d, why, i - self.items):
                    return True
            elif why.fixed(x) and self.cite_overfull(d, why, self.universe.places[i][why.first(x)]):
                return True
            elif d.fixed(x) and self.cite_starved(d, why, self.universe.places[i][d.first(x)]):
                return True
        for b in range(self.universe.size):
            if self.cite_overfull(d, why, b) or self.cite_starved(d, why, b):
                return True
            if interrupted(d):
                break
        return False

    @cfunc
    @nogil
    def cite_overfull(self, d: Domains, why: Explanation, b: i32) -> bint:
        """Cite the oldest items in bin `b` that are more than its load, if there are enough."""
        load, count, packed = self.xs[self.items + b], cast(i32, 0), cast(i64, 0)
        d.limits.work += 3 * self.items
        for i in range(self.items):
            x = self.xs[i]
            if self.sizes[i] and why.fixed(x) and self.universe.places[i][why.first(x)] == b:
                self.keys[count] = key_of(age(why, x), i)
                count, packed = count + 1, packed + self.sizes[i]
        if packed <= why.max(load):
            return False
        needed: i64 = 1 + (why.free_max(load) if packed > why.free_max(load) else why.max(load))
        for k in range(choose_oldest(why, self.keys, count, self.sizes, cython.address(needed))):
            x = self.xs[position_of(self.keys[k])]
            why.cite_equal(x, why.min(x))
        why.cite_at_most(load, needed - 1)
        return True

    @cfunc
    @nogil
    def cite_starved(self, d: Domains, why: Explanation, b: i32) -> bint:
        """Cite the oldest items that have left bin `b` and that its load cannot do without, if there are enough."""
        load, count = self.xs[self.items + b], cast(i32, 0)
        offered = gone = cast(i64, 0)  # the size of the items that had the bin at the root, and of those that left it
        d.limits.work += 4 * self.items
        for i in range(self.items):
            x, a = self.xs[i], self.universe.index_of(d, i, b)
            if not self.sizes[i] or a < 0 or not test_bit(why.root_bits(x), a):
                continue
            offered += self.sizes[i]
            if not why.contains(x, d.value(x, a)):
                self.keys[count] = key_of(age(why, x), i)
                count, gone = count + 1, gone + self.sizes[i]
        if offered - gone >= why.min(load):
            return False
        needed: i64 = offered + 1 - (why.free_min(load) if offered - gone < why.free_min(load) else why.min(load))
        for k in range(choose_oldest(why, self.keys, count, self.sizes, cython.address(needed))):
            i = position_of(self.keys[k])
            why.cite_different(self.xs[i], d.value(self.xs[i], self.universe.index_of(d, i, b)))
        why.cite_at_least(load, offered - needed + 1)
        return True

    def is_sum(self) -> bool:
        return True

    def shape(self, d: Domains) -> object:
        from cspsolver.network import shapes

        scope, sizes = self.scope(), [self.sizes[i] for i in range(self.items)]
        return shapes.Loads(scope[: self.items], self.bin_of, sizes, scope[self.items :])

    def bin_of(self, i: i32, a: i32) -> int:
        return self.universe.places[i][a]
