"""The load that the sure parts of tasks put on a resource, as a sorted array of segments of time.

Invariant: the times are those at which some sure part starts or ends, whether the profile was built or mended. The
load from the last time on is zero.
"""

import cython
from cython import bint, cast, sizeof
from cython.cimports.cspsolver.network.bits import i32, i64, p_i32
from cython.cimports.cspsolver.network.domains import Domains
from cython.cimports.cspsolver.propagators.sorting import first_at_least, sort_by
from cython.cimports.libc.string import memmove

CUT_WORK = cython.declare(i64, 8)  # The work of finding a time among the others.
SHIFTS_PER_WORK = cython.declare(i64, 4)  # So many segments are shifted in a unit of work.


class Profile:
    def __init__(self, d: Domains, count: int) -> None:
        self.count, self.points, self.segments, self.finger = count, 0, 0, 0
        self.moments, self.sure = d.arena.longs(2 * count), d.arena.longs(count)
        self.order, self.scratch = d.arena.copy_ints(range(2 * count)), d.arena.ints(2 * count)
        room = 2 * (count + 1)  # While a task is mended, it has two sure parts.
        self.times, self.loads, self.events = d.arena.longs(room), d.arena.longs(room), d.arena.ints(room)

    def build(self, d: Domains) -> bint:
        """Cut time at the events of the parts that were placed. False if the limits interrupt that."""
        return self.build_from(d, self.order, 2 * self.count)

    def build_from(self, d: Domains, order: p_i32, count: i32) -> bint:
        """The same for only these `count` events, which it sorts."""
        moments, sure = self.moments, self.sure
        if not sort_by(d, order, count, moments, self.scratch):
            return False
        load, last = cast(i64, 0), cast(i32, -1)
        for k in range(count):
            event = order[k]
            if sure[event >> 1]:
                load += -sure[event >> 1] if event & 1 else sure[event >> 1]
                if last < 0 or self.times[last] != moments[event]:
                    last += 1
                    self.times[last], self.events[last] = moments[event], 0
                self.loads[last] = load
                self.events[last] += 1
        self.points, self.segments = last + 1, max(last, 0)
        d.limits.work += count >> 1
        return True

    def mend(self, d: Domains, i: i32, start: i64, end: i64, height: i64) -> None:
        """Give task `i` another sure part. The new one comes first, so that a time which both have stays put."""
        old_start, old_end, old_height = self.moments[2 * i], self.moments[2 * i + 1], self.sure[i]
        self.place(i, start, end, height)
        if self.sure[i] == old_height and start == old_start and end == old_end:
            return
        if self.sure[i]:
            self._add(d, start, end, height)
        if old_height:
            self._add(d, old_start, old_end, -old_height)
        self.segments = max(self.points - 1, 0)

    def _add(self, d: Domains, start: i64, end: i64, height: i64) -> None:
        """Add a sure part, or with a negative height take one away."""
        first = self._cut(d, start)
        last = self._cut(d, end)
        for s in range(first, last):
            self.loads[s] += height
        self._count_event(d, last, 1 if height > 0 else -1)
        self._count_event(d, first, 1 if height > 0 else -1)
        d.limits.work += 2 * CUT_WORK + last - first

    def _cut(self, d: Domains, time: i64) -> i32:
        """The place of a time, which is inserted if it is new."""
        s: i32 = first_at_least(self.times, self.points, time)
        if s == self.points or self.times[s] != time:
            self._shift(d, s, s + 1)
            self.times[s], self.loads[s], self.events[s] = time, self.loads[s - 1] if s else 0, 0
        return s

    def _count_event(self, d: Domains, s: i32, change: i32) -> None:
        self.events[s] += change
        if not self.events[s]:
            self._shift(d, s + 1, s)

    def _shift(self, d: Domains, source: i32, target: i32) -> None:
        """Move all the times from place `source` on."""
        moved = self.points - source
        memmove(self.times + target, self.times + source, moved * sizeof(i64))
        memmove(self.loads + target, self.loads + source, moved * sizeof(i64))
        memmove(self.events + target, self.events + source, moved * sizeof(i32))
        self.points = target + moved
        d.limits.work += moved // SHIFTS_PER_WORK

    def highest(self, d: Domains, start: i64, end: i64) -> i64:
        """The highest load from `start` up to `end`."""
        s = first = self.segment_at(start)
        load: i64 = 0
        while s < self.segments and self.times[s] < end:
            load = max(load, self.loads[s])
            s += 1
        d.limits.work += (s - first) >> 1
        return load
