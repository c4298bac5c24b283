cimport cython
from cspsolver.network.bits cimport i32, i64

cpdef enum:  # Policies.
    BY_GLUE
    LUBY
    GEOMETRIC
    NO_RESTARTS

@cython.final
cdef class RestartPolicy:
    cdef public i32 kind
    cdef public i64 luby_unit, shortest_run
    cdef public double margin
    cdef double recent_glue, usual_glue, geometric
    cdef double geometric_growth
    cdef i64 recent_conflicts, usual_conflicts
    cdef i64 conflicts, run_length, block, term

    cdef void note_conflict(self, i32 glue) noexcept nogil
    cdef bint restart_is_due(self) noexcept nogil
