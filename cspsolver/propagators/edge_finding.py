"""Overload checking and edge finding for tasks that run one at a time (Carlier and Pinson 1994; Nuijten 1994).

If a task and a set of others cannot all end by the deadline of the set, the task comes after the whole set. The same
is done with time reversed. O(n^2) a run. It runs beside the pairwise constraints, and sees tasks that surely last.
"""

from collections.abc import Sequence

import cython
from cython import bint, cast, cfunc, nogil
from cython.cimports.cspsolver.network.bits import i32, i64, p_i32, p_i64
from cython.cimports.cspsolver.network.domains import BOUNDS, Domains
from cython.cimports.cspsolver.network.propagator import COSTLY, Propagator


@cython.final
@cython.cclass
class EdgeFinding(Propagator):
    count: i32
    order: p_i32  # by earliest start, in each direction; it stays nearly sorted between runs
    starts: p_i64
    ends: p_i64
    lengths: p_i64
    completions: p_i64
    bounds: p_i64

    def __init__(self, d: Domains, origins: Sequence[int], lengths: Sequence[int]) -> None:
        self.watch(d, [*origins, *lengths], BOUNDS, COSTLY)
        self.optional = True
        self.count = len(origins)
        self.order = d.arena.copy_ints([*range(self.count)] * 2)
        self.starts, self.ends, self.lengths = d.arena.longs(self.n), d.arena.longs(self.n), d.arena.longs(self.n)
        self.completions, self.bounds = d.arena.longs(self.n), d.arena.longs(self.n)

    @cfunc
    @nogil
    def load(self, d: Domains, order: p_i32, backward: bint) -> cython.void:
        """Put the tasks in order, cut to their least length."""
        for i in range(self.count):
            self.bounds[i] = -d.max(self.xs[i]) - d.min(self.xs[self.count + i]) if backward else d.min(self.xs[i])
        for k in range(1, self.count):
            i, m = order[k], k
            while m and self.bounds[order[m - 1]] > self.bounds[i]:
                order[m] = order[m - 1]
                m -= 1
            order[m] = i
        for k in range(self.count):
            x, length = self.xs[order[k]], d.min(self.xs[self.count + order[k]])
            self.starts[k], self.lengths[k] = self.bounds[order[k]], length
            self.ends[k] = -d.min(x) if backward else d.max(x) + length
        for k in range(self.count):
            self.bounds[k] = self.starts[k]

    @cfunc
    @nogil
    def sweep_deadline(self, deadline: i64) -> bint:
        """Raise `bounds` with the tasks that must end by `deadline`. False if they cannot."""
        starts, ends, lengths, completions = self.starts, self.ends, self.lengths, self.completions
        work, completion = cast(i64, 0), -cast(i64, 2**62)
        for k in range(self.count - 1, -1, -1):
            if ends[k] <= deadline and lengths[k]:
                work += lengths[k]
                completion = max(completion, starts[k] + work)
            completions[k] = completion
        if completion > deadline:
            return False
        earlier = -cast(i64, 2**62)
        for k in range(self.count):
            if ends[k] <= deadline and lengths[k]:
                earlier = max(earlier, starts[k] + work)
                work -= lengths[k]
            elif lengths[k]:
                if work and starts[k] + work + lengths[k] > deadline:
                    self.bounds[k] = max(self.bounds[k], completions[k])
                if earlier + lengths[k] > deadline:
                    self.bounds[k] = max(self.bounds[k], completion)
        return True

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        for backward in range(2):
            order = self.order + backward * self.count
            self.load(d, order, backward)
            for k in range(self.count):
                if not d.limits.spend(2 * self.count):
                    return True
                if self.lengths[k] and not self.sweep_deadline(self.ends[k]):
                    return False
            for k in range(self.count):
                x = self.xs[order[k]]
                if not (d.at_most(x, -self.bounds[k] - self.lengths[k]) if backward else d.at_least(x, self.bounds[k])):
                    return False
        return True
