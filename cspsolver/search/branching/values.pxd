cimport cython
from cspsolver.network.bits cimport i32, i64, p_i32, p_i64, u64
from cspsolver.network.domains cimport Domains
from cspsolver.network.literal cimport p_Literal
from cspsolver.network.network cimport Network

cpdef enum:  # The value orders, which values.py describes.
    MIN_FIRST
    MAX_FIRST
    RANDOM
    LEANING
    IMPACT
    AGAINST

@cython.final
cdef class Values:
    cdef Network net
    cdef Domains d
    cdef public i32 order
    cdef public i64 impact_until
    cdef public bint saving, splitting
    cdef readonly bint has_saved
    cdef p_i64 saved
    cdef p_i32 leanings, refuted, tasks
    cdef i32 count, objective
    cdef i32 split_size, impact_values
    cdef i32 sense
    cdef u64 seed

    cdef void save(self) noexcept nogil
    cdef i64 best_impact(self, i32 x) noexcept nogil
    cdef i64 any_value(self, i32 x) noexcept nogil
    cdef i64 preferred(self, i32 x) noexcept nogil
    cdef void choose(self, i32 x, p_Literal literal) noexcept nogil
