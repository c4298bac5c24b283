cimport cython
from cspsolver.network.bits cimport i32, i64, p_i32, p_i64
from cspsolver.network.domains cimport Domains
from cspsolver.propagators.sorting cimport first_at_least

@cython.final
cdef class Profile:
    cdef i32 count
    cdef p_i64 moments     # By event: 2i is the start of task i's sure part, and 2i + 1 its end.
    cdef p_i64 sure        # By task, the height of its sure part; zero if it has none.
    cdef p_i32 order       # The events by time, as of the last `build`.
    cdef p_i32 scratch
    cdef p_i64 times       # Segment s lasts from times[s] to times[s + 1].
    cdef p_i64 loads       # By segment.
    cdef p_i32 events      # By time, how many sure parts start or end there.
    cdef i32 points        # How many times there are.
    cdef i32 segments
    cdef i32 finger        # The segment that was last looked for.

    cdef bint build(self, Domains d) noexcept nogil
    cdef bint build_from(self, Domains d, p_i32 order, i32 count) noexcept nogil
    cdef void mend(self, Domains d, i32 i, i64 start, i64 end, i64 height) noexcept nogil
    cdef void _add(self, Domains d, i64 start, i64 end, i64 height) noexcept nogil
    cdef i32 _cut(self, Domains d, i64 time) noexcept nogil
    cdef void _count_event(self, Domains d, i32 s, i32 change) noexcept nogil
    cdef void _shift(self, Domains d, i32 source, i32 target) noexcept nogil
    cdef i64 highest(self, Domains d, i64 start, i64 end) noexcept nogil

    cdef inline void place(self, i32 i, i64 start, i64 end, i64 height) noexcept nogil:
        """Note a sure part, for `build`. The events of a task that has none stay, which keeps sorting cheap."""
        self.sure[i] = height if start < end else 0
        if self.sure[i]:
            self.moments[2 * i], self.moments[2 * i + 1] = start, end

    cdef inline bint covers(self, i32 i, i64 time) noexcept nogil:
        return self.sure[i] != 0 and self.moments[2 * i] <= time < self.moments[2 * i + 1]

    cdef inline i64 others(self, i32 i, i32 s) noexcept nogil:
        """The load of segment `s` without task `i`."""
        return self.loads[s] - (self.sure[i] if self.covers(i, self.times[s]) else 0)

    cdef inline i32 segment_at(self, i64 time) noexcept nogil:
        """The first segment that ends after `time`. Many tasks ask for the same one, or for a time past them all."""
        if not self.segments or time >= self.times[self.segments]:
            return self.segments
        if self.finger >= self.segments or not self.times[self.finger] <= time < self.times[self.finger + 1]:
            self.finger = first_at_least(self.times + 1, self.segments, time + 1)
        return self.finger
