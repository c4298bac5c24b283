"""Boxes that do not overlap, by constructive disjunction on each pair.

Two boxes are apart if, in some dimension, one ends before the other starts. When only one such way is left, it is
enforced on their bounds. Lengths are variables: `xs` holds, box after box, an origin and a length for each dimension.
Among many boxes, an index (blocking.py) finds the few pairs that may have only one way left.
Invariant: two boxes that are not marked as changed have been compared since either last changed.
"""

from collections.abc import Sequence

import cython
from cython import bint, cast, cfunc, nogil
from cython.cimports.cspsolver.network.bits import clear_bit, ctz, i32, i64, p_i32, p_u64, set_bit, words_for
from cython.cimports.cspsolver.network.domains import BOUNDS, DOMAIN, Domains
from cython.cimports.cspsolver.network.explanation import NO_SUBJECT, Explanation
from cython.cimports.cspsolver.network.propagator import SLOW, Propagator
from cython.cimports.cspsolver.propagators.blocking import Blocking
from cython.cimports.cspsolver.propagators.excess import cite_excess

from cspsolver.propagators import tuning


@cython.final
@cython.cclass
class Boxes(Propagator):
    count: i32
    dimensions: i32
    zero_ignored: bint
    changed: p_u64  # the boxes that have yet to be compared with the others
    index: Blocking  # None if all pairs are compared
    failed: i32  # the box that was being compared at the last failure

    def __init__(
        self,
        d: Domains,
        origins: Sequence[Sequence[int]],
        lengths: Sequence[Sequence[int]],
        zero_ignored: bool,
        revises_all: bool = False,
    ) -> None:
        """With `revises_all`, a box that shares a variable with another sees its change in the same run."""
        self.watch(d, [x for box in zip(origins, lengths) for side in zip(*box) for x in side], DOMAIN, SLOW)
        self.advised = True
        self.count, self.dimensions, self.zero_ignored = len(origins), len(origins[0]), zero_ignored
        self.changed = d.arena.words(words_for(self.count))
        if self.count >= tuning.INDEXED_BOXES and not revises_all:
            self.index = Blocking(d, self.scope(), self.dimensions, min(self.count, tuning.MOST_AXIS_STEPS))

    @cfunc
    @nogil
    def wakes_on(self, i: i32) -> i32:
        # Odd positions are lengths, where losing the value zero matters too.
        return DOMAIN if i & 1 else BOUNDS

    @cfunc
    @nogil
    def advise(self, d: Domains, i: i32) -> bint:
        box = i // (2 * self.dimensions)
        set_bit(self.changed, box)
        if self.index is not None:
            self.index.journal.note(d, box)
        return True

    @cfunc
    @nogil
    def may_vanish(self, d: Domains, box: p_i32) -> bint:
        """Whether the box may get a zero length, and so be ignored."""
        for k in range(self.dimensions):
            if self.zero_ignored and d.contains(box[2 * k + 1], 0):
                return True
        return False

    @cfunc
    @nogil
    def separate(self, d: Domains, one: p_i32, other: p_i32) -> bint:
        """If only one way is left to keep two boxes apart, enforce it. `one` cannot vanish."""
        before = after = cast(p_i32, cython.NULL)  # Each points to an origin, which its length follows.
        for k in range(2 * self.dimensions):
            # Way k is in dimension k // 2: `one` comes first if k is odd, and `other` if it is even.
            a, b = (one if k & 1 else other) + (k & ~1), (other if k & 1 else one) + (k & ~1)
            if d.min(a[0]) + d.min(a[1]) <= d.max(b[0]):
                if before:
                    return True
                before, after = a, b
        if self.may_vanish(d, other):
            return True
        return (
            before != cython.NULL
            and d.at_least(after[0], d.min(before[0]) + d.min(before[1]))
            and d.at_most(before[0], d.max(after[0]) - d.min(before[1]))
            and d.at_most(before[1], d.max(after[0]) - d.min(before[0]))
        )

    @cfunc
    @nogil
    def compare_with_all(self, d: Domains, i: i32) -> bint:
        step = 2 * self.dimensions
        d.limits.work += 2 * self.count * step
        for j in range(self.count):
            if j != i and not self.separate(d, self.xs + i * step, self.xs + j * step):
                return False
        return True

    @cfunc
    @nogil
    def compare_with_blockers(self, d: Domains, i: i32) -> bint:
        """Make the same changes as `compare_with_all`, in the same order."""
        step = 2 * self.dimensions
        self.index.aim(d, i)
        j = self.index.next_blocker(0)
        while j >= 0:
            changes = d.changes
            d.limits.work += 2 * step
            if j != i and not self.separate(d, self.xs + i * step, self.xs + j * step):
                return False
            if changes != d.changes:
                self.index.journal.note(d, i)
                self.index.journal.note(d, j)
                self.index.update(d)
                self.index.aim(d, i)
            j = self.index.next_blocker(j + 1)
        return True

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        if self.index is not None:
            self.index.update(d)
        for w in range(words_for(self.count)):
            word = self.changed[w]
            while word:
                i = (w << 6) + ctz(word)
                word &= word - 1
                if self.may_vanish(d, self.xs + i * 2 * self.dimensions):
                    continue
                if not d.limits.spend(1):
                    return True
                clear_bit(self.changed, i)
                if not (self.compare_with_all(d, i) if self.index is None else self.compare_with_blockers(d, i)):
                    self.failed = i
                    return False
        return True

    @cfunc
    @nogil
    def explain(self, d: Domains, why: Explanation) -> bint:
        """Two boxes have no way to be apart. One of them has the subject, or is the one that failed."""
        if why.subject == NO_SUBJECT:
            return self.cite_overlap(d, why, self.failed)
        tried: i32 = -1
        for i in range(self.n):
            if self.xs[i] == why.subject and i // (2 * self.dimensions) != tried:
                tried = i // (2 * self.dimensions)
                if self.cite_overlap(d, why, tried):
                    return True
        return False

    @cfunc
    @nogil
    def must_overlap(self, why: Explanation, one: p_i32, other: p_i32) -> bint:
        for k in range(2 * self.dimensions):
            a, b = (one if k & 1 else other) + (k & ~1), (other if k & 1 else one) + (k & ~1)
            if why.min(a[0]) + why.min(a[1]) <= why.max(b[0]) or (self.zero_ignored and why.contains(a[1], 0)):
                return False
        return True

    @cfunc
    @nogil
    def cite_overlap(self, d: Domains, why: Explanation, i: i32) -> bint:
        """Cite that some box overlaps box `i`, if one must."""
        step = 2 * self.dimensions
        terms, signs = cython.declare(i32[3]), cython.declare(i64[3])  # origin + length - origin
        signs[0], signs[1], signs[2] = 1, 1, -1
        for j in range(self.count):
            one, other = self.xs + i * step, self.xs + j * step
            d.limits.work += 2 * step
            if j == i or not self.must_overlap(why, one, other):
                continue
            for k in range(step):
                a, b = (one if k & 1 else other) + (k & ~1), (other if k & 1 else one) + (k & ~1)
                terms[0], terms[1], terms[2] = a[0], a[1], b[0]
                cite_excess(why, terms, signs, 3, 1, 0)
                if self.zero_ignored:
                    why.cite_different(a[1], 0)
            return True
        return False
