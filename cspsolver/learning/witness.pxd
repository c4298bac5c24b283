cimport cython
from cspsolver.learning.literals cimport Literals
from cspsolver.network.bits cimport i32, i64, p_i32, p_i64
from cspsolver.network.domains cimport Domains
from cspsolver.network.explanation cimport Explanation, p_Fact

@cython.final
cdef class Witness:
    cdef Domains d
    cdef p_i64 values
    cdef i32 count
    cdef readonly i64 checked, broken
    cdef readonly i32 first_source

    cdef bint _holds(self, p_Fact fact) noexcept nogil
    cdef void check_reason(self, Explanation why, i64 start, p_Fact conclusion) noexcept nogil
    cdef void check_clause(self, Literals literals, p_i32 members, i32 size) noexcept nogil
