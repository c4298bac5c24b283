cimport cython
from cspsolver.network.arena cimport Arena
from cspsolver.network.bits cimport i32, p_u64

@cython.final
cdef class Matrix:
    cdef readonly object forward, backward
    cdef p_u64 forward_rows, backward_rows
    cdef i32 forward_conflicts, backward_conflicts
    cdef Arena arena
