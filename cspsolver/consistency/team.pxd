cimport cython
from cspsolver.network.bits cimport i32, i64, p_i64, p_u64
from cspsolver.network.limits cimport Limits

@cython.final
cdef class Team:
    cdef object memory
    cdef p_i64 shared
    cdef i32 size
    cdef public i32 rank
    cdef i64 room, step, drawn
    cdef i64 most_spins

    cdef p_u64 page(self, i32 rank) noexcept nogil
    cdef i64 draw(self) noexcept nogil
    cdef void advance(self, i64 tasks) noexcept nogil
    cdef bint meet(self, Limits limits) noexcept nogil
    cdef void leave(self) noexcept nogil
