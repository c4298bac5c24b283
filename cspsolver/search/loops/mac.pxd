cimport cython
from cspsolver.network.bits cimport i32, i64
from cspsolver.network.domains cimport Domains
from cspsolver.network.literal cimport CLiteral, p_Literal
from cspsolver.network.network cimport Network
from cspsolver.search.branching.heuristic cimport Heuristic
from cspsolver.search.loops.nogoods cimport Nogoods
from cspsolver.search.branching.values cimport Values
from cspsolver.search.state cimport State

cpdef enum:  # Why a run ended.
    SOLUTION
    EXHAUSTED  # Nothing is left to search, under the assumptions if there are any.
    CUT_OFF    # It met as many failures as it was allowed.
    HALTED     # A limit on time, memory, work or nodes came.

cdef enum:
    NODE_WORK = 16  # The work counted for one pass of the search loop, apart from propagation.

cdef struct Step:  # branch.py describes the fields.
    CLiteral literal
    bint positive
    i32 alternatives
ctypedef Step* p_Step

@cython.final
cdef class Mac:
    cdef readonly State state
    cdef Network net
    cdef Domains d
    cdef readonly Values values
    cdef readonly Heuristic heuristic
    cdef Nogoods nogoods
    cdef p_Step steps
    cdef i64 length, room
    cdef i32 floor
    cdef i32 auxiliary, conflicting
    cdef public i64 deepest
    cdef public bint last_conflict, saves_deepest
    cdef bint at_solution, refuted

    cdef bint _propagate(self) noexcept nogil
    cdef bint _extend(self, p_Literal literal, bint positive, i32 alternatives) noexcept nogil
    cdef p_Step _retract(self) noexcept nogil
    cdef bint _refute(self) noexcept nogil
    cdef i32 _search(self, i64 cutoff, bint counting) noexcept nogil
