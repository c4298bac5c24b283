cimport cython
from cspsolver.network.bits cimport i32, i64, p_u64, u64
from cspsolver.network.domains cimport Domains
from cspsolver.network.network cimport Network
from cspsolver.network.propagator cimport Propagator

@cython.final
cdef class Tracer(Propagator):
    cdef Network net
    cdef Domains d
    cdef object listener
    cdef i32 visited
    cdef bint failed_in_building
    cdef i64 condense_at
    cdef p_u64 new_pairs

    cdef void on_visit(self, i32 x) noexcept nogil
    cdef void on_pass(self) noexcept nogil
    cdef bint forbid(self, i32 x, i32 i, i32 a, p_u64 left) noexcept nogil
    cdef void on_rows(self, i32 x, i32 a) noexcept nogil
    cdef void on_path(self, i32 y, i32 w, u64 lost, i32 z) noexcept nogil
