"""Running tasks never need more than the limit, by time-tabling (Le Pape 1988).

A task surely runs from its latest start to its earliest end. Those parts add up to a profile, and each task is pushed
off the segments where it would not fit. Heights and the limit are never negative. A run mends the profile where sure
parts have changed. It then revises the tasks that changed, and those that would start or end where the profile rose.
Invariant: the profile has the bounds at the start of a run, so it never overstates the load as they narrow.

Placing one task may push all the others, so the trail of a branch can grow with the square of their number. A huge
constraint therefore has a *quota*: a run revises only so many of the tasks that the profile affects, the first ones.
The others wait for a later run. A task that changes itself never waits, which is enough to reject any overload.
"""

from collections.abc import Sequence

import cython
from cython import address, bint, cast, cfunc, nogil
from cython.cimports.cspsolver.network.bits import (
    bit,
    clear_bit,
    ctz,
    i32,
    i64,
    p_i32,
    p_i64,
    p_u64,
    popcount,
    set_bit,
    words_for,
)
from cython.cimports.cspsolver.network.domains import BOUNDS, Domains
from cython.cimports.cspsolver.network.explanation import Explanation
from cython.cimports.cspsolver.network.literal import far
from cython.cimports.cspsolver.network.propagator import SLOW, Propagator
from cython.cimports.cspsolver.propagators.journal import Journal
from cython.cimports.cspsolver.propagators.overloads import Overloads
from cython.cimports.cspsolver.propagators.polling import hasten_poll, interrupted
from cython.cimports.cspsolver.propagators.profile import Profile

from cspsolver.propagators import tuning

PUSH_WORK = cython.declare(i64, 8)  # The work of finding the segments at both ends of a task.


@cython.final
@cython.cclass
class Cumulative(Propagator):
    count: i32
    origins: p_i32
    lengths: p_i32
    heights: p_i32
    profile: Profile
    journal: Journal  # of the tasks whose sure parts change
    most_mends: i32
    tallest: i64  # the greatest height of a task
    is_built: bint  # False if the limits have interrupted building the profile
    rise_start: i64  # since the last run, the profile rose only from here up to `rise_end`
    rise_end: i64
    highest: i64  # the highest load, as of the last run; trailed
    limit: i64  # the limit, likewise
    unfixed: p_u64  # the tasks that were not seen to be fixed; trailed
    pending: p_u64  # the tasks to revise
    quota: i32
    frontier: i64  # the unfixed tasks from this one on may be waiting; trailed
    revises_all: bint
    reasons: Overloads

    def __init__(
        self,
        d: Domains,
        origins: Sequence[int],
        lengths: Sequence[int],
        heights: Sequence[int],
        limit: int,
        quota: int | None = None,
        revises_all: bool = False,
    ) -> None:
        """With `revises_all`, a task that shares a variable with an earlier one sees its change in the same run."""
        self.watch(d, [*origins, *lengths, *heights, limit], BOUNDS, SLOW)
        self.advised, self.revises_all = True, revises_all
        self.count = count = len(origins)
        self.origins, self.lengths, self.heights = self.xs, self.xs + self.count, self.xs + 2 * self.count
        self.profile, self.journal = Profile(d, count), Journal(d, count)
        self.most_mends, self.is_built = min(count // tuning.TASKS_PER_MEND, tuning.MOST_MENDS), True
        self.rise_start, self.rise_end, self.limit = far(), -far(), d.max(limit)
        self.unfixed, self.pending = d.arena.words(words_for(count)), d.arena.words(words_for(count))
        for i in range(self.count):
            set_bit(self.unfixed, i)
        self.quota, self.frontier = count if quota is None else min(quota, count), count
        self.tallest = max([d.max(height) for height in heights], default=0)
        self.reasons = Overloads(d, origins, lengths, heights, limit)

    @cfunc
    @nogil
    def advise(self, d: Domains, i: i32) -> bint:
        if i == self.n - 1:
            return True
        while i >= self.count:
            i -= self.count
        set_bit(self.pending, i)
        start, end = d.max(self.origins[i]), d.min(self.origins[i]) + d.min(self.lengths[i])
        if start < end:
            self.journal.note(d, i)
            self.rise_start, self.rise_end = min(self.rise_start, start), max(self.rise_end, end)
        return True

    @cfunc
    @nogil
    def update_profile(self, d: Domains) -> bint:
        """False if the limits interrupt that."""
        moved = self.journal.collect()
        mending: bint = self.is_built and moved <= self.most_mends
        for _ in range(moved):
            i = self.journal.take()
            start, end = d.max(self.origins[i]), d.min(self.origins[i]) + d.min(self.lengths[i])
            if mending:
                self.profile.mend(d, i, start, end, d.min(self.heights[i]))
            else:
                self.profile.place(i, start, end, d.min(self.heights[i]))
        d.limits.work += 3 * moved
        if not mending:
            self.is_built = self.profile.build(d)
        return self.is_built

    @cfunc
    @nogil
    def find_affected(self, d: Domains, waiting: i64, room: i64) -> cython.void:
        """Add to the pending tasks those from `waiting` on, and those that the rise may push, up to the quota.

        The latter are higher than the `room` that is left at its peak, and meet it at either bound.
        """
        start, end, i = self.rise_start, self.rise_end, cast(i64, 0)
        left, frontier = self.quota, self.count
        for w in range(words_for(self.count)):
            word = self.unfixed[w]
            d.limits.work += 1 + popcount(word)
            while word and left:
                i = (w << 6) + ctz(word)
                word &= word - 1
                early, late, length = d.min(self.origins[i]), d.max(self.origins[i]), d.min(self.lengths[i])
                meets: bint = (early < end and early + length > start) or (late < end and late + length > start)
                if i >= waiting or (meets and d.max(self.heights[i]) > room):
                    set_bit(self.pending, i)
                    left -= 1
            if not left:
                frontier = i + 1
                break
        if frontier != self.frontier:
            d.store(address(self.frontier), frontier)

    @cfunc
    @nogil
    def push_later(self, d: Domains, i: i32) -> bint:
        """Move the earliest start of a task off the segments that have no room for it.

        Each segment makes a change of its own, which has a short reason. With a quota they would be too many to log.
        """
        x, length, room = self.origins[i], d.min(self.lengths[i]), self.limit - d.min(self.heights[i])
        times, start = self.profile.times, d.min(x)
        s = first = self.profile.segment_at(start)
        while s < self.profile.segments and times[s] < start + length:
            if self.profile.others(i, s) > room:
                start = max(start, times[s + 1])
                if self.quota == self.count or start > d.max(x):
                    if not d.at_least(x, start):
                        return False
                    start = d.min(x)
            s += 1
        d.limits.work += PUSH_WORK + 2 * (s - first)
        return d.at_least(x, start)

    @cfunc
    @nogil
    def push_earlier(self, d: Domains, i: i32) -> bint:
        """The same for its latest start."""
        x, length, room = self.origins[i], d.min(self.lengths[i]), self.limit - d.min(self.heights[i])
        times, start = self.profile.times, d.max(x)
        s = last = min(self.profile.segment_at(start + length - 1), self.profile.segments - 1)
        while s >= 0 and times[s + 1] > start:
            if self.profile.others(i, s) > room:
                start = min(start, times[s] - length)
                if self.quota == self.count or start < d.min(x):
                    if not d.at_most(x, start):
                        return False
                    start = d.max(x)
            s -= 1
        d.limits.work += 2 * (last - s)
        return d.at_most(x, start)

    @cfunc
    @nogil
    def lower(self, d: Domains, i: i32) -> bint:
        """Bound the height of a task by what is free along its sure part."""
        end = d.min(self.origins[i]) + d.min(self.lengths[i])
        s, room = self.profile.segment_at(d.max(self.origins[i])), self.limit
        while d.max(self.origins[i]) < end and s < self.profile.segments and self.profile.times[s] < end:
            room = min(room, self.limit - self.profile.others(i, s))
            s += 1
            hasten_poll(d, 2)
        return d.at_most(self.heights[i], room)

    @cfunc
    @nogil
    def revise(self, d: Domains, i: i32) -> bint:
        height = d.min(self.heights[i])
        if d.min(self.lengths[i]) <= 0:  # The task may never run, and must not if it is too high.
            return height <= self.limit or d.at_most(self.lengths[i], 0)
        if not d.at_least(self.xs[self.n - 1], height):
            return False
        may_be_pushed: bint = height + self.highest > self.limit and not d.fixed(self.origins[i])
        if may_be_pushed and not (self.push_later(d, i) and self.push_earlier(d, i)):
            return False
        return d.fixed(self.heights[i]) or self.lower(d, i)

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        if not self.update_profile(d):
            return True
        capacity, peak = self.xs[self.n - 1], self.profile.highest(d, self.rise_start, self.rise_end)
        if peak > self.highest:
            d.store(address(self.highest), peak)
        alive = d.at_least(capacity, self.highest)
        waiting: i64 = 0 if self.revises_all else self.frontier
        if d.max(capacity) != self.limit:
            d.store(address(self.limit), d.max(capacity))
            waiting = 0
        # Only a rise gives the waiting tasks a turn, or the runs that their own changes cause would serve them all.
        if alive and (not waiting or (peak and (waiting < self.count or peak + self.tallest > self.limit))):
            self.find_affected(d, waiting, self.limit - peak)
        self.rise_start, self.rise_end = far(), -far()
        return alive and self.revise_pending(d)

    @cfunc
    @nogil
    def revise_pending(self, d: Domains) -> bint:
        d.limits.work += words_for(self.count)
        for w in range(words_for(self.count)):
            while self.pending[w]:
                i = (w << 6) + ctz(self.pending[w])
                clear_bit(self.pending, i)
                d.limits.work += 3
                if not self.revise(d, i):
                    return False
                if d.fixed(self.origins[i]) and d.fixed(self.lengths[i]) and d.fixed(self.heights[i]):
                    d.store(cast(p_i64, self.unfixed + w), self.unfixed[w] & ~bit(i))
                if interrupted(d):
                    return True
        return True

    @cfunc
    @nogil
    def explain(self, d: Domains, why: Explanation) -> bint:
        return self.reasons.explain(d, why)
