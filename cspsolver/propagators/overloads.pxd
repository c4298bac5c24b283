cimport cython
from cspsolver.network.bits cimport i32, i64, p_i32, p_i64
from cspsolver.network.domains cimport Domains
from cspsolver.network.explanation cimport Explanation
from cspsolver.propagators.profile cimport Profile

@cython.final
cdef class Overloads:
    cdef i32 count, capacity
    cdef p_i32 origins, lengths, heights
    cdef p_i64 starts, ends  # By task, its sure part when the domains had made `read_at` changes.
    cdef i64 read_at
    cdef Profile view
    cdef p_i32 events        # Those of a profile that has only some of the tasks.
    cdef p_i32 ahead         # The sorted events that the sweep has yet to pass.
    cdef p_i32 covering      # The tasks that run at the time that it has reached.
    cdef i32 ahead_count, covering_count
    cdef p_i64 ages          # By task, how long ago its start last changed.

    cdef bint explain(self, Domains d, Explanation why) noexcept nogil
    cdef void _read_present(self, Domains d) noexcept nogil
    cdef void _show(self, Explanation why, i32 i) noexcept nogil
    cdef bint _show_between(self, Domains d, Explanation why, i64 start, i64 end) noexcept nogil
    cdef void _start_sweep(self, p_i32 events, i32 count) noexcept nogil
    cdef void _sweep_to(self, i64 time, i32 pushed) noexcept nogil
    cdef bint _explain_push(self, Domains d, Explanation why, i32 i, i64 limit) noexcept nogil
    cdef void _cite_load(
        self, Domains d, Explanation why, i32 pushed, i64 first, i64 last, i64 load, i64 limit
    ) noexcept nogil
