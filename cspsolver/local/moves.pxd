cimport cython
from cspsolver.local.state cimport State
from cspsolver.network.bits cimport i32, i64, p_i32
from cspsolver.network.domains cimport Domains

cdef enum:
    MOST_TABULATED = 64  # The widest span of values whose moves are read from tables all at once.

cdef struct Move:
    i64 value            # The input takes this,
    i32 input
    i32 partner          # and gives its own to this one, unless that is NOWHERE.

@cython.final
cdef class Moves:
    cdef State state
    cdef Domains d
    cdef p_i32 members, ranks, pool_start, pool_end, tabulated
    cdef Move best
    cdef double best_change
    cdef i32 ties, samples
    cdef i32 near_ranks, far_draw_period

    cdef void forget(self) noexcept nogil
    cdef void consider(self, i32 number) noexcept nogil
    cdef void make_best(self) noexcept nogil
    cdef double _apply(self, Move move) noexcept nogil
    cdef void _try(self, Move move) noexcept nogil
    cdef void _offer(self, Move move, double change) noexcept nogil
    cdef bint _allows(self, i32 number, i64 value) noexcept nogil
    cdef i32 _draw_rank(self, i32 number) noexcept nogil
    cdef i64 _draw_value(self, i32 number) noexcept nogil
    cdef void _consider_swaps(self, i32 number) noexcept nogil
    cdef void _consider_values(self, i32 number) noexcept nogil
    cdef void _consider_by_tables(self, i32 number) noexcept nogil
