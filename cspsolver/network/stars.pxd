from cspsolver.network.arena cimport Arena
from cspsolver.network.bits cimport Chunk, check, i32, i64, p_Chunk, p_i32, p_u64
from cspsolver.network.domains cimport Domains

cdef enum:  # where the rows of an arc are, if not in a chunk
    SHARED = -1
    PRIVATE = -2

cdef struct Arc:       # from x to y
    p_u64 rows         # for each value of x, its supports in y
    i32 stride
    i32 y
    i32 back           # the place of the reverse arc among those of y
    i32 conflicts      # no value of y conflicts with more values of x
    i32 chunk
    char tightened     # a consistency changed it
    char added         # a consistency made it
    i64 weight         # one, and the failures it caused; zero once it is dropped
    p_i32 residues     # for each value of y, the word of x that last supported it; may be NULL
ctypedef Arc* p_Arc

cdef struct Star:      # the arcs that leave a variable
    p_Arc arcs
    p_Chunk chunks
    p_i32 loose        # the arcs that are in no chunk
    i32 degree, room, chunk_count, loose_count
    i32 conflicts      # the largest of its arcs
    bint has_block     # its arcs are in a block of their own, and not in the one of `reserve`
ctypedef Star* p_Star

cdef class Stars:
    cdef Domains d
    cdef Arena arena
    cdef p_Star stars
    cdef i32 star_count
    cdef bint packed
    cdef p_i32 listed  # room for one revision
    cdef p_u64 lost

    cdef i32 append(self, i32 x, i32 y) noexcept nogil
    cdef bint fits_chunk(self, i32 x, i32 y) noexcept nogil
    cdef bint place(self, i32 x, i32 i, bint in_chunk) noexcept nogil
    cdef bint own(self, i32 x, p_Arc arc) noexcept nogil
    cdef void raise_conflicts(self, i32 x, p_Arc arc, i32 conflicts) noexcept nogil
    cdef void _recount(self, i32 x, p_Arc arc) noexcept nogil
    cdef bint _pack_star(self, i32 x, i32 most_words) except -1
    cdef i32 find(self, i32 x, i32 y) noexcept nogil

    cdef inline p_Arc arc(self, i32 x, i32 i) noexcept nogil:
        check(0 <= x < self.star_count and 0 <= i < self.stars[x].degree)
        return self.stars[x].arcs + i

    cdef inline p_Arc reverse(self, p_Arc arc) noexcept nogil:
        return self.arc(arc.y, arc.back)

    cdef inline i32 degree(self, i32 x) noexcept nogil:
        check(0 <= x < self.star_count)
        return self.stars[x].degree

cdef inline p_u64 row(p_Arc arc, i64 a) noexcept nogil:
    return arc.rows + a * arc.stride
