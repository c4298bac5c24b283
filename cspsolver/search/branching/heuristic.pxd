from cspsolver.network.bits cimport i32, i64, p_i32, p_u64, u64
from cspsolver.network.domains cimport Domains
from cspsolver.network.network cimport Network

cpdef enum:  # Tiers. The variables of an earlier one are branched on first.
    FIRST     # Those that the file names as decision variables.
    ORDINARY
    LAST      # Auxiliary variables.
    NEVER     # Variables in no constraint.

cdef class Heuristic:
    cdef Network net
    cdef Domains d
    cdef i32 count
    cdef double* weights
    cdef p_i32 tiers, leaders, best_blocks
    cdef p_u64 keys, best_keys, span_keys
    cdef char* fixed
    cdef bint by_size, tracks_fixing

    cdef void add_weight(self, i32 x, double weight) noexcept nogil
    cdef void on_fixing(self, i32 x) noexcept nogil
    cdef void on_decision(self, i32 x, bint failed) noexcept nogil
    cdef void on_failure(self) noexcept nogil
    cdef void _rank_block(self, i32 block) noexcept nogil
    cdef void _note_fixings(self, i32 first, i32 end) noexcept nogil
    cdef i32 _rank_span(self, i32 first, i32 end) noexcept nogil
    cdef u64 present(self, i32 block) noexcept nogil
    cdef i32 select(self) noexcept nogil
