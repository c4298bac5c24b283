from cspsolver.local.searching.state cimport State
from cspsolver.network.bits cimport i32

cdef i32 suspect(State state, i32 number) noexcept nogil
