cimport cython
from cspsolver.consistency.singleton cimport Singleton
from cspsolver.network.bits cimport i32, p_i32, p_u64

cpdef enum:  # What is done with the pairs that a singleton check finds.
    LEARN_NOTHING  # SAC1
    LEARN_PART     # sCDC1
    LEARN_FULL     # sDC1

cdef class Dual(Singleton):
    cdef i32 variant
    cdef p_i32 order
    cdef i32 place, marker
    cdef bint left_marker

    cdef bint run(self) noexcept nogil
    cdef bint revise_variable(self, i32 x) noexcept nogil
    cdef bint singleton_check(self, i32 x, i32 a) noexcept nogil
    cdef bint survives(self, i32 x, i32 a) noexcept nogil
    cdef bint learn_pairs(self, i32 a, i32 y, p_u64 left) noexcept nogil
    @cython.final
    cdef bint learn_part(self, i32 a, i32 y, p_u64 left) noexcept nogil
    @cython.final
    cdef bint learn_full(self, i32 a, i32 y, p_u64 left) noexcept nogil
