from cspsolver.network.bits cimport i32, i64, p_i64

cdef struct Profile:   # A step function: from `edges[k]` up to the next edge, it is at `levels[k]`.
    p_i64 edges, levels
    i32 count
    i64 work
ctypedef Profile* p_Profile

cdef void flatten(p_Profile profile, i64 level) noexcept nogil
cdef i32 step_at(p_Profile profile, i64 place) noexcept nogil
cdef i64 first_gap(p_Profile profile, i64 start, i64 length, i64 highest) noexcept nogil
cdef void add_load(p_Profile profile, i64 start, i64 end, i64 height) noexcept nogil
cdef void set_level(p_Profile profile, i64 start, i64 end, i64 level) noexcept nogil
