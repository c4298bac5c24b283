from cspsolver.consistency.singleton cimport Singleton
from cspsolver.consistency.team cimport Team
from cspsolver.network.bits cimport i32, i64, p_i32, p_u64

cdef class Dual(Singleton):
    cdef i32 learning
    cdef p_i32 order
    cdef i32 place, marker
    cdef bint started
    cdef Team team

    cdef bint run(self) noexcept nogil
    cdef bint revise_variable(self, i32 x) noexcept nogil
    cdef bint singleton_check(self, i32 x, i32 a) noexcept nogil
    cdef i64 outcome(self, i32 x, i32 a, p_u64 record) noexcept nogil
    cdef p_u64 apply(self, p_u64 record) noexcept nogil
    cdef bint check_in_team(self, i32 x) noexcept nogil
