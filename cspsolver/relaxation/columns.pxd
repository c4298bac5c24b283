cimport cython
from cspsolver.network.bits cimport i32, i64, p_i32
from cspsolver.network.domains cimport Domains
from cspsolver.network.literal cimport CLiteral, is_false, is_true

cpdef enum:  # Kinds of column; program.py explains them.
    VARIABLE
    LITERAL
    CHOICE

cdef enum:
    DROPPED = -1

cdef struct Column:
    CLiteral literal           # For a VARIABLE, only `x` is used.
    i32 kind
    i32 place                 # Its number in HiGHS, or DROPPED.
    i64 root_low, root_high   # Its bounds when the root was last read.
    i64 sent_low, sent_high   # Those that HiGHS has.
    double value              # In the last solution.
ctypedef Column* p_Column

@cython.final
cdef class Columns:
    cdef Domains d
    cdef p_Column items
    cdef p_i32 by_place
    cdef readonly i32 count, live
    cdef readonly i32 objective

    cdef bint admit_solution(self) noexcept nogil

    cdef inline i64 low(self, i32 j) noexcept nogil:
        cdef p_Column column = self.items + j
        if column.kind == VARIABLE:
            return self.d.min(column.literal.x)
        return column.kind == LITERAL and is_true(self.d, &column.literal)

    cdef inline i64 high(self, i32 j) noexcept nogil:
        cdef p_Column column = self.items + j
        if column.kind == VARIABLE:
            return self.d.max(column.literal.x)
        return column.kind == CHOICE or not is_false(self.d, &column.literal)

cdef inline double tolerance() noexcept nogil:
    """A value this near to an integer or a bound counts as on it. It steers search, and proves nothing."""
    return 1e-5
