cimport cython
from cspsolver.network.bits cimport i32, i64, p_i64
from cspsolver.network.domains cimport Domains
from cspsolver.network.network cimport Network
from cspsolver.search.branching.values cimport Values

@cython.final
cdef class State:
    cdef readonly Network net
    cdef Domains d
    cdef readonly Values values
    cdef i32 objective, incumbent_basis
    cdef i64 sense
    cdef readonly i64 nodes, failures, solutions, learning_work, node_limit, cost, bound
    cdef bint bounded
    cdef p_i64 solution

    cdef void keep_solution(self) noexcept nogil
    cdef void _tighten(self, i64 cost) noexcept nogil
    cdef bint enforce_bound(self) noexcept nogil
