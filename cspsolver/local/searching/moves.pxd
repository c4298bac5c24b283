cimport cython
from cspsolver.local.searching.state cimport State
from cspsolver.local.searching.tours cimport Tours
from cspsolver.network.bits cimport i32, i64, p_i32

cdef enum:
    MOST_TABULATED = 64  # The widest span of values whose moves are read from tables all at once.

cdef enum:  # The kinds of move that come after those of tours.pxd.
    CHANGE = 3           # The input takes `value`.
    SWAP                 # It and `partner` exchange their values.
    MIRROR               # The members of its pool from it to `partner` take their values in the opposite order.
    ROTATION             # Its value goes to `partner`, and those of the members between move up to close the gap.
    MOVE_KINDS

cdef enum:  # What an input is.
    PLAIN
    TABULATED            # All that it can violate is cells that it looks up.
    PACKED               # It says which buckets an amount goes to.
    POOLED
    TOURING
    HELD                 # It has one value, or a schedule sets it.

cdef struct Move:
    i64 value            # For a move in a tour, the seed that it is drawn from.
    i32 input, partner, kind

cdef struct Member:      # Of a pool.
    i32 start, end       # Where its pool is in `by_value` and `by_place`,
    i32 rank, place      # and where it is.
ctypedef Member* p_Member

@cython.final
cdef class Moves:
    cdef State state
    cdef readonly Tours tours
    cdef char* roles
    cdef p_Member members
    cdef p_i32 by_value, by_place, inputs
    cdef readonly i32 input_count
    cdef i32 pooled_count, near_ranks, far_period
    cdef i64 widest_uniform
    cdef Move best
    cdef double best_change, cost_weight
    cdef i32 ties, samples

    cdef bint draw(self, i32 kind, i32 number, Move* move) noexcept nogil
    cdef double play(self, Move move) noexcept nogil
    cdef void keep(self, Move move) noexcept nogil
    cdef void forget(self) noexcept nogil
    cdef void consider(self, i32 number) noexcept nogil
    cdef void consider_aimed(self, i32 number, i32 violated) noexcept nogil
    cdef void make_best(self) noexcept nogil
    cdef bint allows(self, i32 number, i64 value) noexcept nogil
    cdef char _role(self, i32 number) noexcept nogil
    cdef bint _rearrange(self, Move move, bint for_good) noexcept nogil
    cdef bint _swap(self, i32 one, i32 other, bint for_good) noexcept nogil
    cdef void _try(self, Move move) noexcept nogil
    cdef void _offer(self, Move move, double change) noexcept nogil
    cdef bint _can_swap(self, i32 one, i32 other) noexcept nogil
    cdef i32 _draw_rank(self, i32 number) noexcept nogil
    cdef i64 _draw_step(self, i64 span) noexcept nogil
    cdef i64 _draw_value(self, i32 number) noexcept nogil
    cdef void _consider_drawn(self, i32 kind, i32 number, i32 count) noexcept nogil
    cdef void _consider_swaps(self, i32 number) noexcept nogil
    cdef void _consider_values(self, i32 number) noexcept nogil
    cdef void _consider_by_tables(self, i32 number) noexcept nogil
