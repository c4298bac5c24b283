cimport cython
from cspsolver.local.searching.state cimport State
from cspsolver.network.bits cimport i32, i64, p_i32, p_i64

cdef enum:  # Kinds of move. The first three are those of a stop in a tour.
    RELOCATION
    CROSSING
    REVERSAL
    TOUR_MOVES

cdef struct Stop:
    i64 shift          # Its input has this plus the number of the next stop.
    i64 row            # With the number of another stop, where `costs` has the arc to it.
    i32 input
    i32 first, size    # The stops of its tour.
    i32 near_count[2]  # How many neighbours it has, forwards and backwards.
    bint optional, is_depot
ctypedef Stop* p_Stop

@cython.final
cdef class Tours:
    cdef State state
    cdef p_Stop stops
    cdef p_i32 stop_of, tails, heads
    cdef p_i32 along[2]
    cdef p_i32 near[2]
    cdef p_i64 costs
    cdef char* allowed
    cdef readonly i32 count
    cdef i32 most_near, far_period, longest_segment, arc_count, way, turn_from, turn_to
    cdef bint symmetric, has_depots
    cdef i64 estimate

    cdef bint draw(self, i32 kind, i32 stop) noexcept nogil
    cdef void play(self) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef i64 _cost(self, i32 one, i32 other) noexcept nogil
    cdef void _join(self, i32 one, i32 other) noexcept nogil
    cdef i32 _end_of_segment(self, i32 before, i32 length, i32 barred) noexcept nogil
    cdef bint _draw_exchange(self, i32 a, i32 b, i32 given, i32 taken) noexcept nogil
    cdef bint _draw_reversal(self, i32 a, i32 b) noexcept nogil
    cdef bint _draw_visit(self, i32 a, i32 b) noexcept nogil
    cdef void _reverse(self, i32 a, i32 b) noexcept nogil
    cdef void _measure(self, i32 stop) noexcept nogil
    cdef void _find_neighbours(self, i32 stop, i32 way) noexcept nogil
