"""The explanations of time-tabling (cumulative.py).

An explanation names the tasks that run at one point of time, with the weakest bounds that make them run then. A long
push takes a chain of such points (Schutt, Feydy, Stuckey and Wallace 2011).

A push needs only the profile of the times that the task can cover. Sure parts only grow along a branch, so the present
ones tell which tasks may matter, and the view is read for those alone.
"""

from collections.abc import Sequence

from cython import bint, cast
from cython.cimports.cspsolver.network.bits import i32, i64, p_i32
from cython.cimports.cspsolver.network.domains import Domains
from cython.cimports.cspsolver.network.explanation import Explanation
from cython.cimports.cspsolver.network.literal import far
from cython.cimports.cspsolver.propagators.citing import key_of
from cython.cimports.cspsolver.propagators.excess import cite_too_late
from cython.cimports.cspsolver.propagators.polling import interrupted
from cython.cimports.cspsolver.propagators.profile import Profile
from cython.cimports.cspsolver.propagators.sorting import sort_by


class Overloads:
    def __init__(
        self, d: Domains, origins: Sequence[int], lengths: Sequence[int], heights: Sequence[int], limit: int
    ) -> None:
        arena, count = d.arena, len(origins)
        self.count, self.capacity, self.view = count, limit, Profile(d, count)
        self.origins, self.lengths = arena.copy_ints(origins), arena.copy_ints(lengths)
        self.heights = arena.copy_ints(heights)
        self.starts, self.ends, self.read_at = arena.longs(count), arena.longs(count), -1
        self.events = arena.ints(2 * count)
        self.covering, self.ages = arena.ints(count), arena.longs(count)

    def explain(self, d: Domains, why: Explanation) -> bint:
        limit, cited, subject = why.max(self.capacity), why.count, why.subject
        for i in range(self.count):
            if self.origins[i] == subject and why.min(self.lengths[i]) > 0:
                if not self._show_between(d, why, why.min(subject), why.max(subject) + why.min(self.lengths[i])):
                    return False
                if self._explain_push(d, why, i, limit):
                    return True
                why.count = cited
        for i in range(self.count):
            self._show(why, i)
        if not self.view.build(d):
            return False
        self._start_sweep(self.view.order, 2 * self.count)
        for s in range(self.view.segments):
            if self.view.loads[s] > limit:
                middle = self.view.times[s] + (self.view.times[s + 1] - self.view.times[s] - 1) // 2
                self._cite_load(d, why, -1, middle, middle, self.view.loads[s], limit)
                return True
        for i in range(self.count):
            if why.min(self.heights[i]) > limit and why.min(self.lengths[i]) > 0:
                why.cite_at_least(self.lengths[i], 1)
                return cite_too_late(why, self.heights[i], 0, self.capacity)
        return False

    def _read_present(self, d: Domains) -> None:
        """Note the sure parts, once for all the questions about one conflict. Backtracking only shrinks them."""
        if self.read_at == d.changes:
            return
        self.read_at = d.changes
        for i in range(self.count):
            start, end = d.max(self.origins[i]), d.min(self.origins[i]) + d.min(self.lengths[i])
            self.starts[i], self.ends[i] = start if start < end else far(), end
        d.limits.work += self.count

    def _show(self, why: Explanation, i: i32) -> None:
        """Place the sure part that a task has in the view."""
        start, end = why.max(self.origins[i]), why.min(self.origins[i]) + why.min(self.lengths[i])
        self.view.place(i, start, end, why.min(self.heights[i]) if start < end else 0)

    def _show_between(self, d: Domains, why: Explanation, start: i64, end: i64) -> bint:
        """Build a profile that is right from `start` up to `end`. False if the limits interrupt that."""
        self._read_present(d)
        count, subject = cast(i32, 0), why.subject
        for i in range(self.count):
            meets: bint = (self.starts[i] < end) & (self.ends[i] > start)
            if meets or self.origins[i] == subject or self.lengths[i] == subject:
                self._show(why, i)
                if self.view.sure[i]:
                    self.events[count], self.events[count + 1] = 2 * i, 2 * i + 1
                    count += 2
        self._start_sweep(self.events, count)
        return self.view.build_from(d, self.events, count)

    def _start_sweep(self, events: p_i32, count: i32) -> None:
        self.ahead, self.ahead_count, self.covering_count = events, count, 0

    def _sweep_to(self, time: i64, pushed: i32) -> None:
        """Find the tasks, other than the pushed one, that run at a time. It is no earlier than the last one."""
        count = self.covering_count
        while self.ahead_count and self.view.moments[self.ahead[0]] <= time:
            if not self.ahead[0] & 1 and self.ahead[0] >> 1 != pushed:
                self.covering[count] = self.ahead[0] >> 1
                count += 1
            self.ahead, self.ahead_count = self.ahead + 1, self.ahead_count - 1
        self.covering_count = 0
        for k in range(count):
            self.covering[self.covering_count] = self.covering[k]
            self.covering_count += self.view.covers(self.covering[k], time)

    def _explain_push(self, d: Domains, why: Explanation, i: i32, limit: i64) -> bint:
        """Wherever task `i` starts in the view, it runs at a time that has no room for it."""
        x, length, height = self.origins[i], why.min(self.lengths[i]), why.min(self.heights[i])
        start, last_start = why.min(x), why.max(x)
        # Of the two bounds of the task, the assumed one is free, so the other should be as weak as it can.
        late: bint = why.free_min(x) > why.root_min(x)
        while start <= last_start:
            full, s = -1, self.view.segment_at(start)
            while s < self.view.segments and self.view.times[s] < start + length:
                if self.view.others(i, s) + height > limit and (
                    late or full < 0 or self.view.times[full + 1] <= last_start
                ):
                    full = s
                s += 1
            if full < 0 or interrupted(d):
                return False
            first = min(start + length, self.view.times[full + 1]) - 1
            if not late and first > last_start:
                first = max(last_start, self.view.times[full])
            last = max(first, min(last_start, self.view.times[full + 1] - 1))
            if start == why.min(x):
                why.cite_at_least(x, first - length + 1)
            self._cite_load(d, why, i, first, last, self.view.others(i, full) + height, limit)
            start = last + 1
        why.cite_at_most(x, start - 1)
        why.cite_at_least(self.lengths[i], length)
        why.cite_at_least(self.heights[i], height)
        return True

    def _cite_load(
        self, d: Domains, why: Explanation, pushed: i32, first: i64, last: i64, load: i64, limit: i64
    ) -> None:
        """Cite enough of the tasks, other than the pushed one, that bring the times first..last to a load too high."""
        self._sweep_to(first, pushed)
        count = self.covering_count
        for k in range(count):
            i = self.covering[k]
            self.ages[i] = key_of(why.time - why.last_change(self.origins[i]), i)
        sort_by(d, self.covering, count, self.ages, self.view.scratch)
        for k in range(count):
            i = self.covering[k]
            if load - self.view.sure[i] > limit:
                load -= self.view.sure[i]
                continue
            length = why.min(self.lengths[i])
            why.cite_at_most(self.origins[i], first)
            why.cite_at_least(self.origins[i], last - length + 1)
            why.cite_at_least(self.lengths[i], length)
            why.cite_at_least(self.heights[i], self.view.sure[i])
        why.cite_at_most(self.capacity, load - 1)
        d.limits.work += 8 * count
