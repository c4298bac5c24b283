cimport cython
from cspsolver.network.bits cimport i32, i64, p_i32, p_i64, p_u64

cdef struct Block:
    Block* before
    Block* after
    void* origin
    i64 size
ctypedef Block* p_Block
ctypedef void** pp_void

@cython.final
cdef class Arena:
    cdef Block* last
    cdef char* spare
    cdef i64 spare_size
    cdef readonly i64 size
    cdef list kept

    cdef void* allocate(self, i64 size) noexcept nogil
    cdef void release(self, void* memory) noexcept nogil
    cdef void* enlarge(self, void* memory, i64 used, i64 size) noexcept nogil
    cdef void* stretch(self, void* memory, i64 used, i64 size) noexcept nogil
    cdef bint reserve(self, pp_void memory, p_i64 room, i64 count, i64 item) noexcept nogil
    cdef void* take(self, i64 size) except NULL
    cdef p_i32 ints(self, i64 count) except NULL
    cdef p_i64 longs(self, i64 count) except NULL
    cdef p_u64 words(self, i64 count) except NULL
    cdef p_i32 copy_ints(self, values) except NULL
    cdef p_i64 copy_longs(self, values) except NULL
    cdef void* borrow(self, array) except NULL
