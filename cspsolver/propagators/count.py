"""total = how many of xs take a counted value. GAC when the variables are distinct.

The total lies between the number of variables that must take such a value and the number that may. When it can only
be the first, the undecided variables lose the counted values; when it can only be the second, they lose the others.
Invariant: `advise` has brought the states and their two counts up to date before a run.
"""

from collections.abc import Sequence
from itertools import repeat

import cython
import numpy as np
from cython import bint, cast, cfunc, nogil, sizeof
from cython.cimports.cspsolver.network.bits import ctz, i32, i64, p_i32, p_i64, p_u64, popcount, pp_u64, u64
from cython.cimports.cspsolver.network.domains import DOMAIN, Domains
from cython.cimports.cspsolver.network.explanation import Explanation
from cython.cimports.cspsolver.network.propagator import LINEAR, Propagator
from cython.cimports.cspsolver.propagators.citing import age, choose_oldest, key_of, position_of
from cython.cimports.cspsolver.propagators.polling import hasten_poll
from cython.cimports.libc.stdlib import free, malloc
from numpy.typing import NDArray

# Whether a variable takes a counted value.
MAY = cython.declare(i64, 0)
MUST = cython.declare(i64, 1)
CANNOT = cython.declare(i64, 2)


@cython.final
@cython.cclass
class Count(Propagator):
    masks: pp_u64  # by position, its counted indexes
    ends: p_i32  # the first and last words of each mask that have a bit
    states: p_i64  # by position: MAY, MUST or CANNOT
    must: i64  # how many positions are in each of those two states
    cannot: i64

    def __init__(self, d: Domains, xs: Sequence[int], masks: Sequence[NDArray[np.uint64]], total: int) -> None:
        """`masks[i]` has the counted indexes of `xs[i]`, at least one."""
        self.watch(d, [*xs, total], DOMAIN, LINEAR)
        self.advised = True
        self.masks = cast(pp_u64, d.arena.take(self.n * sizeof(p_u64)))
        self.ends, self.states = d.arena.ints(2 * self.n), d.arena.longs(self.n)
        for i in range(self.n - 1):
            mask = self.masks[i] = cast(p_u64, d.arena.borrow(masks[i]))
            self.ends[2 * i + 1] = d.width(self.xs[i]) - 1
            while not mask[self.ends[2 * i]]:
                self.ends[2 * i] += 1
            while not mask[self.ends[2 * i + 1]]:
                self.ends[2 * i + 1] -= 1

    @cfunc
    @nogil
    def advise(self, d: Domains, i: i32) -> bint:
        if i == self.n - 1:
            return True
        if self.states[i] != MAY:
            return False
        x, counted = self.xs[i], 0
        for w in range(self.ends[2 * i], self.ends[2 * i + 1] + 1):
            counted += popcount(d.bits(x)[w] & self.masks[i][w])
        if not counted:
            d.store(self.states + i, CANNOT)
            d.store(cython.address(self.cannot), self.cannot + 1)
        elif counted == d.size(x):
            d.store(self.states + i, MUST)
            d.store(cython.address(self.must), self.must + 1)
        else:
            return False
        total = self.xs[self.n - 1]
        return self.must >= d.min(total) or self.possible() <= d.max(total)

    @cfunc
    @nogil
    def possible(self) -> i64:
        return self.n - 1 - self.cannot

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        total = self.xs[self.n - 1]
        if not (d.at_least(total, self.must) and d.at_most(total, self.possible())):
            return False
        all_in: bint = d.min(total) == self.possible()
        if self.must == self.possible() or not (all_in or d.max(total) == self.must):
            return True
        d.limits.work += self.n
        hasten_poll(d, cast(i64, self.n) * d.widest)
        for i in range(self.n - 1):
            x, mask = self.xs[i], self.masks[i]
            if self.states[i] != MAY:
                continue
            if all_in:
                if not d.keep(x, mask):
                    return False
                continue
            for w in range(self.ends[2 * i], self.ends[2 * i + 1] + 1):
                if d.bits(x)[w] & mask[w] and not d.drop(x, w, d.bits(x)[w] & mask[w]):
                    return False
        return True

    @cfunc
    @nogil
    def explain(self, d: Domains, why: Explanation) -> bint:
        keys = cast(p_i64, malloc(self.n * sizeof(i64)))
        if not keys:
            return False
        proved = self.cite_decided(d, why, keys)
        free(keys)
        return proved

    @cfunc
    @nogil
    def cite_decided(self, d: Domains, why: Explanation, keys: p_i64) -> bint:
        """More variables must be counted than the total allows, or more cannot be. The oldest of them are cited."""
        terms, total = self.n - 1, self.xs[self.n - 1]
        must: i32 = 0  # Those that must are listed from the start of `keys`, and those that cannot from its end.
        cannot: i32 = 0
        for i in range(terms):
            x, counted, others = self.xs[i], cast(u64, 0), cast(u64, 0)
            bits = why.bits(x)
            for w in range(d.width(x)):
                counted |= bits[w] & self.masks[i][w]
                others |= bits[w] & ~self.masks[i][w]
            d.limits.work += 1 + d.width(x)
            if not others:
                keys[must] = key_of(age(why, x), i)
                must += 1
            elif not counted:
                cannot += 1
                keys[terms - cannot] = key_of(age(why, x), i)
        needed: i64
        if must > why.max(total):
            needed = max(0, 1 + (why.free_max(total) if must > why.free_max(total) else why.max(total)))
            for k in range(choose_oldest(why, keys, must, cython.NULL, cython.address(needed))):
                why.cite_among(self.xs[position_of(keys[k])], self.masks[position_of(keys[k])])
            why.cite_at_most(total, needed - 1)
            return True
        if terms - cannot >= why.min(total):
            return False
        needed = max(0, terms + 1 - (why.free_min(total) if terms - cannot < why.free_min(total) else why.min(total)))
        keys += terms - cannot
        for k in range(choose_oldest(why, keys, cannot, cython.NULL, cython.address(needed))):
            why.cite_absent(self.xs[position_of(keys[k])], self.masks[position_of(keys[k])])
        why.cite_at_least(total, terms - needed + 1)
        return True

    def is_sum(self) -> bool:
        return True

    def shape(self, d: Domains) -> object:
        from cspsolver.network import shapes

        size = 0
        for i in range(self.n - 1):
            for w in range(self.ends[2 * i], self.ends[2 * i + 1] + 1):
                size += popcount(self.masks[i][w] & d.bits(self.xs[i])[w])
        *xs, total = self.scope()
        return shapes.Count(xs, map(self.counted_values, repeat(d), range(len(xs))), size, total)

    def counted_values(self, d: Domains, i: i32) -> list[int]:
        """Those that the variable at that place still has."""
        counted = []
        for w in range(self.ends[2 * i], self.ends[2 * i + 1] + 1):
            word = self.masks[i][w] & d.bits(self.xs[i])[w]
            while word:
                counted.append(d.value(self.xs[i], (w << 6) + ctz(word)))
                word &= word - 1
        return counted
