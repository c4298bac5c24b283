"""value = constants[index], to GAC, at a cost that follows the values which went.

A bit matrix filters as much, but takes a bit for each pair, and each revision looks at every value. Here each index has
its *image* among the values, and the indexes with one image form a ring. An index goes with its image, and a value with
the last index of its ring. The two variables are distinct, and neither is wide.

Invariant: GAC holds on the domains in `seen`, which are those that the last run on this branch left.
"""

from typing import Any

import cython
from cython import address, bint, cast, cfunc, nogil
from cython.cimports.cspsolver.network.bits import (
    clear_bit,
    clear_words,
    ctz,
    i32,
    i64,
    p_i32,
    p_i64,
    p_u64,
    popcount,
    set_bit,
    test_bit,
)
from cython.cimports.cspsolver.network.domains import DOMAIN, Domains
from cython.cimports.cspsolver.network.explanation import Explanation
from cython.cimports.cspsolver.network.propagator import FAST, Propagator
from cython.cimports.cspsolver.propagators.citing import free_word

NONE = cython.declare(i32, -1)


@cython.final
@cython.cclass
class Lookup(Propagator):
    index: i32
    value: i32
    images: p_i32  # by index; NONE if the value was never given that constant
    rings: p_i32  # by index, the next with the same image
    sources: p_i32  # by value, an index of its ring: the last that was found to support it
    seen_indexes: p_u64  # trailed
    seen_values: p_u64  # trailed
    has_run: i64  # trailed
    indexes: p_u64  # scratch
    values: p_u64  # scratch

    def __init__(self, d: Domains, index: int, value: int, images: Any) -> None:
        """`images` is an array of 32-bit integers."""
        self.watch(d, [index, value], DOMAIN, FAST)
        self.idempotent, self.index, self.value = True, index, value
        self.images = cast(p_i32, d.arena.borrow(images))
        self.rings, self.sources = d.arena.ints(d.capacity(index)), d.arena.ints(d.capacity(value))
        self.seen_indexes, self.indexes = d.arena.words(d.width(index)), d.arena.words(d.width(index))
        self.seen_values, self.values = d.arena.words(d.width(value)), d.arena.words(d.width(value))
        for v in range(d.capacity(self.value)):
            self.sources[v] = NONE
        for a in range(d.capacity(self.index)):
            v = self.images[a]
            if v == NONE:
                continue
            if self.sources[v] == NONE:
                self.sources[v] = self.rings[a] = a
            else:
                self.rings[a], self.rings[self.sources[v]] = self.rings[self.sources[v]], a

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        lost = count_lost(d, self.index, self.seen_indexes) + count_lost(d, self.value, self.seen_values)
        d.limits.work += d.width(self.index) + d.width(self.value) + 3 * min(lost, d.size(self.index))
        if not self.has_run:
            d.store(address(self.has_run), True)
            lost = d.size(self.index)
        if not (self.follow_losses(d) if lost < d.size(self.index) else self.filter_afresh(d)):
            return False
        remember(d, self.index, self.seen_indexes)
        remember(d, self.value, self.seen_values)
        return True

    @cfunc
    @nogil
    def filter_afresh(self, d: Domains) -> bint:
        clear_words(self.indexes, d.width(self.index))
        clear_words(self.values, d.width(self.value))
        a = d.first(self.index)
        while a >= 0:
            if self.images[a] != NONE and d.has(self.value, self.images[a]):
                set_bit(self.indexes, a)
                set_bit(self.values, self.images[a])
            a = d.next(self.index, a)
        return d.keep(self.index, self.indexes) and d.keep(self.value, self.values)

    @cfunc
    @nogil
    def follow_losses(self, d: Domains) -> bint:
        indexes, values = d.bits(self.index), d.bits(self.value)
        for w in range(d.width(self.index)):
            self.indexes[w] = indexes[w]
        for w in range(d.width(self.value)):
            self.values[w], word = values[w], self.seen_values[w] & ~values[w]
            while word:
                self.drop_ring(d, self.sources[(w << 6) + ctz(word)])
                word &= word - 1
        for w in range(d.width(self.index)):
            word = self.seen_indexes[w] & ~indexes[w]
            while word:
                v = self.images[(w << 6) + ctz(word)]
                word &= word - 1
                if test_bit(self.values, v) and not self.find_source(d, v):
                    clear_bit(self.values, v)
        return d.keep(self.index, self.indexes) and d.keep(self.value, self.values)

    @cfunc
    @nogil
    def drop_ring(self, d: Domains, first: i32) -> cython.void:
        clear_bit(self.indexes, first)
        a = self.rings[first]
        while a != first:
            clear_bit(self.indexes, a)
            a = self.rings[a]
            d.limits.work += 1

    @cfunc
    @nogil
    def find_source(self, d: Domains, v: i32) -> bint:
        """Whether some index of the ring of `v` is left."""
        a = self.sources[v]
        while not test_bit(self.indexes, a):
            a = self.rings[a]
            d.limits.work += 1
            if a == self.sources[v]:
                return False
        self.sources[v] = a
        return True

    @cfunc
    @nogil
    def explain(self, d: Domains, why: Explanation) -> bint:
        """Of each index and its image, one is gone. Where both are, the one that is not the subject's is cited."""
        indexes, values = why.bits(self.index), why.bits(self.value)
        clear_words(self.indexes, d.width(self.index))
        clear_words(self.values, d.width(self.value))
        for w in range(d.width(self.value)):
            why.absent[w] = free_word(why, self.value, w)  # It serves as scratch.
        for w in range(d.width(self.index)):
            word = free_word(why, self.index, w)
            d.limits.work += 2 + 2 * popcount(word)
            while word:
                a = (w << 6) + ctz(word)
                word &= word - 1
                v = self.images[a]
                if v == NONE or not test_bit(why.absent, v):
                    continue
                if not test_bit(values, v) and (why.subject == self.index or test_bit(indexes, a)):
                    set_bit(self.values, v)
                elif not test_bit(indexes, a):
                    set_bit(self.indexes, a)
                else:
                    return False
        why.cite_absent(self.index, self.indexes)
        why.cite_absent(self.value, self.values)
        return True


@cfunc
@nogil
@cython.inline
def count_lost(d: Domains, x: i32, seen: p_u64) -> i32:
    bits, count = d.bits(x), cast(i32, 0)
    for w in range(d.width(x)):
        count += popcount(seen[w] & ~bits[w])
    return count


@cfunc
@nogil
@cython.inline
def remember(d: Domains, x: i32, seen: p_u64) -> cython.void:
    bits = d.bits(x)
    for w in range(d.width(x)):
        if seen[w] != bits[w]:
            d.store(cast(p_i64, seen + w), cast(i64, bits[w]))
