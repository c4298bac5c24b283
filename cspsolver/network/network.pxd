cimport cython
from cspsolver.network.arcs cimport Arcs
from cspsolver.network.bits cimport i32, i64, p_i32
from cspsolver.network.domains cimport Domains
from cspsolver.network.limits cimport Limits
from cspsolver.network.propagator cimport Propagator

cdef enum:
    MOST_PICKS = 1024

cdef struct Watch:
    void* propagator
    i32 events
    i32 position       # -1 unless the propagator is advised
ctypedef Watch* p_Watch

cdef struct Watches:
    p_Watch items
    i32 count, room
ctypedef Watches* p_Watches

@cython.final
cdef class Network:
    cdef readonly Domains d
    cdef readonly Arcs arcs
    cdef readonly Limits limits
    cdef readonly list propagators
    cdef p_Watches watches
    cdef i32 watched, attached
    cdef p_Watches awake
    cdef p_Watch awake_items
    cdef void** by_id
    cdef Propagator log_reader
    cdef list dormant
    cdef void* heads[4]
    cdef void* tails[4]
    cdef void* culprit
    cdef p_i32 picks
    cdef i32 pick_count
    cdef public bint adaptive
    cdef readonly bint wiped_out
    cdef readonly i32 basis
    cdef readonly object origins

    cpdef void admit(self, i32 basis) noexcept nogil
    cpdef void refute(self) noexcept nogil
    cdef int _attach(self, Propagator p) except -1
    cdef void schedule(self, Propagator p) noexcept nogil
    cdef i32 _next_variable(self) noexcept nogil
    cdef void _wake(self, Watches watches, i32 x, i32 events, i32 cause) noexcept nogil
    cdef bint _run(self, Propagator p) noexcept nogil
    cdef void _picked(self, i32 x) noexcept nogil
    cdef bint _abandon(self, bint failed) noexcept nogil
    cdef bint propagate(self) noexcept nogil
    cdef bint _propagate_logged(self) noexcept nogil
    cdef void blame(self) noexcept nogil
