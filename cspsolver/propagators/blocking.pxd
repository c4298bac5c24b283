cimport cython
from cspsolver.network.bits cimport i32, i64, p_i32, p_i64, p_u64, pp_u64
from cspsolver.network.domains cimport Domains
from cspsolver.propagators.journal cimport Journal

@cython.final
cdef class Blocking:
    cdef Journal journal   # Of the boxes.
    cdef p_i32 xs
    cdef i32 count, ways, steps, width
    cdef p_i64 lowest      # By way, the reach at which the first step begins,
    cdef p_i32 shifts      # and the logarithm of the length of a step.
    cdef p_i32 reached     # By box and way, the last step that its reach has entered.
    cdef p_u64 sets        # By way and step, the boxes that have reached it.
    cdef pp_u64 aimed      # By way, the set that `aim` chose.

    cdef i64 _reach(self, Domains d, i32 box, i32 way) noexcept nogil
    cdef i32 _step_of(self, i32 way, i64 reach) noexcept nogil
    cdef p_u64 _set(self, i32 way, i32 step) noexcept nogil
    cdef void update(self, Domains d) noexcept nogil
    cdef void aim(self, Domains d, i32 box) noexcept nogil
    cdef i32 next_blocker(self, i32 first) noexcept nogil
