from cspsolver.network.arcs cimport Arcs
from cspsolver.network.bits cimport i32, i64, p_i32, p_u64
from cspsolver.network.domains cimport Domains
from cspsolver.network.network cimport Network

cdef class Singleton:
    cdef Network net
    cdef Domains d
    cdef Arcs arcs
    cdef i32 declared
    cdef p_i32 arc_to
    cdef i32 focused
    cdef i64 record_size
    cdef p_u64 record, kept

    cdef bint checkable(self, i32 x) noexcept nogil
    cdef void focus(self, i32 x) noexcept nogil
    cdef bint assume(self, i32 x, i32 a) noexcept nogil
    cdef i64 describe(self, i32 x, bint neighbours_only, p_u64 record) noexcept nogil
    cdef bint learn(self, i32 a, i32 y, p_u64 kept, bint add) noexcept nogil
    cdef void keep_all(self, i32 x) noexcept nogil
    cdef bint passes(self, i32 x, i32 a) noexcept nogil
    cdef bint sift(self, i32 x) noexcept nogil
    cdef bint settle(self, i32 x) noexcept nogil
