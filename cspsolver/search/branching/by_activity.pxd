cimport cython
from cspsolver.learning.engine cimport Engine
from cspsolver.learning.literals cimport Literals
from cspsolver.network.bits cimport i32, i64
from cspsolver.network.domains cimport Domains
from cspsolver.search.branching.heuristic cimport Heuristic
from cspsolver.search.branching.values cimport Values

cdef class Guide:
    cdef i32 choose(self) noexcept nogil
    cdef void on_failure(self) noexcept nogil

@cython.final
cdef class Branching:
    cdef Domains d
    cdef Engine engine
    cdef Literals literals
    cdef Values values
    cdef readonly Heuristic heuristic
    cdef public Guide guide
    cdef bint named, only_booleans
    cdef public bint by_atoms, assigns, saves_deepest, last_conflict
    cdef public i32 deepest
    cdef public double decay
    cdef double increment
    cdef i32 decided, conflicting, auxiliary

    cdef void before_analysis(self) noexcept nogil
    cdef void after_analysis(self) noexcept nogil
    cdef i32 choose(self) noexcept nogil
    cdef i32 reusable_depth(self, i32 floor) noexcept nogil
    cdef i32 _most_active(self) noexcept nogil
    cdef i32 _on_atom(self, i32 atom) noexcept nogil
    cdef i32 _on_variable(self, i32 x) noexcept nogil
