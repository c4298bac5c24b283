cimport cython
from cspsolver.network.arena cimport Arena
from cspsolver.network.bits cimport i32, i64, p_i32, p_i64, u64

cpdef enum:  # Kinds of node. Up to LOOK_UP, the value follows from `total`, the weighted sum of the operands.
    INPUT              # If its domain has holes, `data` is where `listed` has its size and then its values.
    SUM
    BUCKET             # What spreads add to it. The cells at `data` are the first of them, and how many there are.
    COLLISIONS         # How many operands repeat an earlier one. A coefficient is a mask for the counters at `data`.
    IS_ZERO
    IS_POSITIVE
    ABSOLUTE
    CLAMP              # The nearest value within its bounds.
    FOLLOWER           # The same, but its operand may be a later node, and may depend on it.
    LOOK_UP            # The cell at `data` + `total`.
    PRODUCT
    QUOTIENT           # This and the next are zero if the divisor is.
    REMAINDER
    ELEMENT            # The first operand picks among the others: the nearest, if it is no position.
    ORDER              # The sign of the first difference between two lists, whose terms are given in turn.
    SPREAD             # From a place, a length and an amount: it adds the amount to the buckets from `data` + place on.
    MINIMUM
    MAXIMUM
    SILENT             # An ELEMENT that nothing reads, so that it is computed only for a solution.

cpdef enum:
    NOWHERE = -1

cdef struct Node:
    i64 value, total
    i64 low, high      # The range that it must lie in.
    double weight      # Of a unit of its violation.
    i32 first_user, end_user
    i32 first_operand, end_operand
    i32 data
    short kind
    short queued
ctypedef Node* p_Node

cdef struct Span:      # What moves seldom need to know of a node.
    i64 least, most    # The bounds of its value.
    i64 constant       # A part of its total.
ctypedef Span* p_Span

cdef struct Link:      # To a user or to an operand.
    i64 coefficient
    i32 node
ctypedef Link* p_Link

@cython.final
cdef class Form:
    cdef readonly i64 constant, least, most
    cdef readonly i32 count
    cdef double magnitude
    cdef p_Link links
    cdef Link few[2]

@cython.final
cdef class Circuit:
    cdef Arena arena
    cdef object spare_memory
    cdef p_Node nodes
    cdef p_Span spans
    cdef p_Link operands, users, scratch
    cdef p_i32 cells, known
    cdef p_i64 listed
    cdef i64 node_room, span_room, operand_room, scratch_room, cell_room, listed_room, known_room
    cdef readonly i32 count, link_count, cell_count
    cdef i32 listed_count, scratch_count, known_count
    cdef i64 sum_constant
    cdef double sum_magnitude
    cdef public i64 effort

    cdef int _reserve(self, void** memory, p_i64 room, i64 count, i64 item) except -1
    cpdef Form constant(self, value)
    cpdef Form form_of(self, i32 number)
    cdef int begin(self, i64 constant) except -1
    cdef int gather(self, Form form, i64 factor) except -1
    cdef int push(self, i32 number, i64 coefficient) except -1
    cdef Form end(self)
    cdef Form as_pushed(self)
    cpdef Form total(self, list forms)
    cpdef Form difference(self, Form one, Form other, i64 constant=*)
    cpdef Form scaled(self, Form form, i64 factor, i64 constant=*)
    cdef u64 _hash(self, i32 number) noexcept
    cdef bint _same(self, i32 one, i32 other) noexcept
    cdef int _rehash(self) except -1
    cdef int _set_operands(self, i32 number, Form operands) except -1
    cpdef i32 add_fresh(self, i32 kind, Form operands, i64 least, i64 most, i32 data=*) except -1
    cpdef i32 add(self, i32 kind, Form operands, i64 least, i64 most, i32 data=*) except -1
    cpdef i32 node(self, Form form) except -1
    cpdef Form in_order(self, list forms, i64 coefficient=*)
    cpdef int require(self, Form form, i64 low, i64 high) except -1
