cimport cython
from cspsolver.local.searching.state cimport State
from cspsolver.network.bits cimport i32, i64

@cython.final
cdef class Weights:
    cdef State state
    cdef double* units
    cdef double kept

    cdef i64 _widest_term(self, i32 number) noexcept nogil
    cdef void raise_weight(self, i32 number, double gain) noexcept nogil
    cdef void fade(self) noexcept nogil
