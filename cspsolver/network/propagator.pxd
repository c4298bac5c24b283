from cspsolver.network.bits cimport i32, i64, p_i32
from cspsolver.network.domains cimport Domains
from cspsolver.network.explanation cimport Explanation

cdef enum:  # priorities: cheap propagators run first
    FAST = 0
    LINEAR = 1
    SLOW = 2
    COSTLY = 3
    PRIORITIES = 4

cdef class Propagator:
    cdef i64 asleep        # It is entailed, retired or switched off. A whole cell, so that the trail can restore it.
    cdef bint queued
    cdef i32 priority
    cdef void* behind      # The next in its queue.
    cdef i32 id
    cdef i32 n             # The length of its scope, `xs`.
    cdef p_i32 xs
    cdef i32 events
    cdef i32 waker         # The variable whose change scheduled it.
    cdef bint advised, idempotent, optional, dormant
    cdef i32 idle, rest    # How many runs have found nothing, and how many are now to be skipped.
    cdef i64 weight

    cdef int watch(self, Domains d, xs, i32 events, i32 priority) except -1
    cdef i32 wakes_on(self, i32 i) noexcept nogil
    cdef bint advise(self, Domains d, i32 i) noexcept nogil
    cdef bint propagate(self, Domains d) noexcept nogil
    cdef bint explain(self, Domains d, Explanation why) noexcept nogil
    cdef bint entail(self, Domains d) noexcept nogil
