"""Each bin's load is the size of the items in it (the basic rules of Shaw 2004).

A load lies between what is packed and what could be. An item leaves a bin that it would overfill, and goes to a bin
that cannot do without it. Sizes are not negative. Neither happens to an item that is within the bin's *tolerance*: the
lesser of the room that the bin has left, and of what it can do without. So a run looks at the items only for the bins
whose tolerance has fallen, which are *tight*.

Invariant: `packed` and `possible` sum up the rows of the universe, which a run first brings up to date.
"""

from collections.abc import Sequence

import cython
from cython import bint, cast, cfunc, nogil
from cython.cimports.cspsolver.network.bits import (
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
from cython.cimports.cspsolver.network.propagator import SLOW, Propagator
from cython.cimports.cspsolver.propagators.citing import age, choose_oldest, key_of, position_of
from cython.cimports.cspsolver.propagators.journal import Journal
from cython.cimports.cspsolver.propagators.polling import interrupted
from cython.cimports.cspsolver.propagators.universe import Universe

NO_BIN = cython.declare(i32, -1)


@cython.final
@cython.cclass
class BinLoads(Propagator):
    universe: Universe  # of the bins
    items: i32
    sizes: p_i64
    journal: Journal  # of the items
    homes: p_i32  # by item, its bin or NO_BIN
    packed: p_i64  # by bin, the size of the items that are surely in it
    possible: p_i64  # by bin, the size of those that may be
    tolerances: p_i64  # by bin, a size that no unfixed item with that bin exceeds; trailed
    tight: p_u64
    tight_words: p_i32  # the words of `tight` that are not empty
    falling: p_i64  # by tight bin, its new tolerance
    is_tangled: bint  # some load is also an item, so a tolerance can fall while the items are revised
    placed: p_i32  # for explanations: by item, its bin when the domains had made `placed_at` changes, or NO_BIN
    placed_at: i64
    keys: p_i64  # the items that an explanation may cite

    def __init__(
        self, d: Domains, xs: Sequence[int], universe: Universe, sizes: Sequence[int], loads: Sequence[int]
    ) -> None:
        self.watch(d, [*xs, *loads], DOMAIN, SLOW)
        self.advised, self.is_tangled = True, not set(xs).isdisjoint([x for x in loads if not d.fixed(x)])
        self.universe, self.items, self.sizes = universe, len(xs), d.arena.copy_longs(sizes)
        self.journal, self.homes = Journal(d, len(xs)), d.arena.copy_ints([NO_BIN] * len(xs))
        self.packed, self.possible = d.arena.longs(len(loads)), d.arena.longs(len(loads))
        self.tolerances = d.arena.copy_longs([max(sizes, default=0)] * len(loads))
        self.tight = d.arena.words(universe.width)
        self.tight_words, self.falling = d.arena.ints(universe.width), d.arena.longs(len(loads))
        self.keys, self.placed, self.placed_at = d.arena.longs(len(xs)), d.arena.ints(len(xs)), -1

    @cfunc
    @nogil
    def advise(self, d: Domains, i: i32) -> bint:
        if i < self.items:
            self.journal.note(d, i)
        return True

    @cfunc
    @nogil
    def read_item(self, d: Domains, i: i32) -> cython.void:
        """Bring the row of an item up to date, and the sums with it."""
        x, size, before = self.xs[i], self.sizes[i], self.universe.scratch
        for w in range(self.universe.width):
            before[w] = self.universe.row(i)[w]
        bins = self.universe.load(d, i)
        for w in range(self.universe.width):
            word = before[w] ^ bins[w]
            d.limits.work += 1 + popcount(word)
            while word:
                self.possible[(w << 6) + ctz(word)] += size if bins[w] >> ctz(word) & 1 else -size
                word &= word - 1
        if self.homes[i] != NO_BIN:
            self.packed[self.homes[i]] -= size
        self.homes[i] = self.universe.places[i][d.first(x)] if d.fixed(x) else NO_BIN
        if self.homes[i] != NO_BIN:
            self.packed[self.homes[i]] += size
        d.limits.work += 4

    @cfunc
    @nogil
    def find_tight(self, d: Domains) -> i32:
        """Fill `tight`, `tight_words` and `falling`, and return how many words there are."""
        loads, count = self.xs + self.items, cast(i32, 0)
        clear_words(self.tight, self.universe.width)
        for b in range(self.universe.size):
            tolerance = min(d.max(loads[b]) - self.packed[b], self.possible[b] - d.min(loads[b]))
            if tolerance < self.tolerances[b] or self.is_tangled:
                if not self.tight[b >> 6]:
                    self.tight_words[count] = b >> 6
                    count += 1
                set_bit(self.tight, b)
                self.falling[b] = tolerance
        return count

    @cfunc
    @nogil
    def revise(self, d: Domains, i: i32, w: i32) -> bint:
        """Hold an item against the tight bins of word `w`."""
        x, size, loads = self.xs[i], self.sizes[i], self.xs + self.items
        word = self.universe.row(i)[w] & self.tight[w]
        d.limits.work += 1 + 2 * popcount(word)
        while word:
            b = (w << 6) + ctz(word)
            word &= word - 1
            overfills: bint = self.packed[b] + size > d.max(loads[b])
            if not overfills and self.possible[b] - size >= d.min(loads[b]):
                continue
            a = self.universe.index_of(d, i, b)
            if not d.has(x, a):
                continue
            if overfills and not d.remove_index(x, a):
                return False
            if self.possible[b] - size < d.min(loads[b]) and not d.assign_index(x, a):
                return False
        return True

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        loads = self.xs + self.items
        for _ in range(self.journal.collect()):
            self.read_item(d, self.journal.take())
            if interrupted(d):
                return True
        d.limits.work += 3 * self.universe.size
        for b in range(self.universe.size):
            if not (d.at_least(loads[b], self.packed[b]) and d.at_most(loads[b], self.possible[b])):
                return False
        words = self.find_tight(d)
        for i in range(self.items if words else 0):
            for k in range(words if self.homes[i] == NO_BIN else 0):
                if not self.revise(d, i, self.tight_words[k]):
                    return False
            d.limits.work += 1
            if interrupted(d):
                return True
        for b in range(self.universe.size if words else 0):
            if test_bit(self.tight, b):
                d.store(self.tolerances + b, self.falling[b])
        return True

    @cfunc
    @nogil
    def explain(self, d: Domains, why: Explanation) -> bint:
        """Some bin has too much in it, or too much kept out of it. The bins that concern the subject go first."""
        if self.placed_at != d.changes:  # What is fixed in a view still is, and one conflict asks many questions.
            self.placed_at = d.changes
            for i in range(self.items):
                self.placed[i] = self.universe.places[i][d.first(self.xs[i])] if d.fixed(self.xs[i]) else NO_BIN
            d.limits.work += self.items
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
        d.limits.work += self.items >> 1
        for i in range(self.items):
            x = self.xs[i]
            if self.placed[i] != b and x != why.subject:
                continue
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
