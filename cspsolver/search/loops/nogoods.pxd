from cspsolver.network.bits cimport i32, i64, p_i32
from cspsolver.network.domains cimport Domains
from cspsolver.network.literal cimport p_Literal
from cspsolver.network.propagator cimport Propagator

cdef struct Watcher:   # Nogood k has the watchers 2k and 2k + 1, on its first two literals.
    p_Literal literals
    i32 length
    i32 next
ctypedef Watcher* p_Watcher

cdef class Nogoods(Propagator):
    cdef p_Watcher watchers
    cdef i32 count, room, buckets
    cdef i64 stored
    cdef p_i32 heads, pending, listed, on_bounds
    cdef i32 pending_count

    cdef bint add(self, Domains d, p_Literal literals, i32 length) except -1
    cdef i32 wakes_on(self, i32 i) noexcept nogil
    cdef bint advise(self, Domains d, i32 i) noexcept nogil
    cdef bint propagate(self, Domains d) noexcept nogil
    cdef void link(self, i32 watcher) noexcept nogil
    cdef i32 bucket(self, i32 x, i64 value) noexcept nogil
    cdef bint concerns(self, Domains d, i32 x) noexcept nogil
    cdef bint visit(self, Domains d, i32 k) noexcept nogil
