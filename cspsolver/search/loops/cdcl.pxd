cimport cython
from cspsolver.learning.engine cimport Engine
from cspsolver.learning.literals cimport Literals
from cspsolver.network.bits cimport i32, i64
from cspsolver.network.domains cimport Domains
from cspsolver.network.literal cimport CLiteral, p_Literal
from cspsolver.network.network cimport Network
from cspsolver.search.branching.by_activity cimport Branching
from cspsolver.search.state cimport State
from cspsolver.search.loops.restart_policy cimport RestartPolicy

cdef struct Assumption:
    CLiteral literal
    bint given_up      # Search goes on without it.
    bint flipped       # For enumeration: the other side has been searched.
ctypedef Assumption* p_Assumption

@cython.final
cdef class Cdcl:
    cdef Network net
    cdef Domains d
    cdef State state
    cdef readonly Engine engine
    cdef Literals literals
    cdef readonly Branching branching
    cdef readonly RestartPolicy restart_policy
    cdef object final
    cdef p_Assumption assumptions
    cdef i64 room
    cdef i32 assumed, patience

    cdef bint push_assumption(self, p_Literal literal) noexcept nogil
    cdef bint _take_assumption(self) noexcept nogil
    cdef bint _on_failure(self) noexcept nogil
    cdef i32 search(self, i64 end, i64 cutoff) noexcept nogil
