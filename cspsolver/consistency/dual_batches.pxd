from cspsolver.consistency.batch cimport Batch
from cspsolver.consistency.dual cimport Dual
from cspsolver.consistency.suspects cimport Suspects
from cspsolver.network.bits cimport i32, i64, p_i32, p_i64, p_u64, u64

cdef class DualBatches(Dual):
    cdef Batch batch
    cdef Suspects suspects
    cdef i32 values[64]
    cdef i32 fewest, span, answered, count
    cdef bint is_linking, is_looking_ahead, is_complete
    cdef i64 clock, batched, plain, repeated
    cdef i64 checks_per_repeat
    cdef p_i64 checked_at, changed_at
    cdef p_i32 sizes

    cdef bint revise_variable(self, i32 x) noexcept nogil
    cdef void before_checks(self, i32 x) noexcept nogil
    cdef void after_checks(self, i32 x, bint effective) noexcept nogil
    cdef bint singleton_check(self, i32 x, i32 a) noexcept nogil
    cdef bint learn_pairs(self, i32 a, i32 y, p_u64 left) noexcept nogil
    cdef u64 _suspected(self, i32 x, i32 y) noexcept nogil
    cdef bint _loses_values(self, i32 x) noexcept nogil
    cdef bint _plain_check(self, i32 x, i32 a) noexcept nogil
    cdef bint _run_batch(self, i32 x, i32 first) noexcept nogil
    cdef bint _learns_everything(self) noexcept nogil
    cdef bint _has_changed(self, i32 y, i64 since) noexcept nogil
    cdef i32 _new_neighbours(self) noexcept nogil
