cimport cython
from cspsolver.local.searching.moves cimport Move, Moves
from cspsolver.local.searching.state cimport State
from cspsolver.network.bits cimport i32, i64, p_i64

@cython.final
cdef class Chain:
    cdef State state
    cdef Moves moves
    cdef Move* links
    cdef p_i64 moved_in
    cdef i64 serial
    cdef i32 length, longest, samples

    cdef double start(self, Move move) noexcept nogil
    cdef double repair(self, double change) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void _consider_repairs(self, i32 violated) noexcept nogil
