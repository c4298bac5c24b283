cimport cython
from cspsolver.network.bits cimport i32, i64, p_i64
from cspsolver.network.domains cimport Domains
from cspsolver.network.literal cimport Literal, p_Literal
from cspsolver.network.network cimport Network
from cspsolver.search.heuristic cimport Heuristic
from cspsolver.search.nogoods cimport Nogoods
from cspsolver.search.values cimport Values

cdef struct Step:
    Literal literal
    bint positive
    i32 size           # of the domain when it was branched on
ctypedef Step* p_Step

@cython.final
cdef class Mac:
    cdef readonly Network net
    cdef Domains d
    cdef readonly Values values
    cdef Heuristic heuristic
    cdef Nogoods nogoods
    cdef p_Step steps
    cdef i64 length, room
    cdef readonly i32 floor
    cdef i32 auxiliary, conflicting, objective
    cdef readonly i64 nodes, failures, solutions, cost, bound
    cdef public i64 node_limit, deepest
    cdef public bint last_conflict, saves_deepest
    cdef bint minimize, bounded, at_solution, refuted
    cdef p_i64 solution

    cdef bint _propagate(self) noexcept nogil
    cdef void _tighten(self, i64 cost) noexcept nogil
    cdef void _blame(self) noexcept nogil
    cdef bint _extend(self, p_Literal literal, bint positive, i32 size) noexcept nogil
    cdef p_Step _retract(self) noexcept nogil
    cdef bint _refute(self) noexcept nogil
    cdef void _keep_solution(self) noexcept nogil
    cdef i32 _search(self, i64 cutoff, bint counting) noexcept nogil
