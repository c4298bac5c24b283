cimport cython
from cspsolver.local.searching.profiles cimport p_Profile
from cspsolver.local.searching.state cimport State
from cspsolver.network.bits cimport i32, i64, p_i32, p_i64

cdef struct Use:       # Of a resource by a task. tasks.py describes the fields.
    i64 offset, side_offset
    i32 resource, length, height, capacity, side
ctypedef Use* p_Use

cdef struct Lag:       # `after` starts no sooner than `before`, plus the value of the node `gap`.
    i32 before, after, gap
ctypedef Lag* p_Lag

cdef struct Task:
    i64 start
    i32 input, project, place
    i32 first_use, end_use
    i32 first_lag[2]   # In `lags`, those that end at it and those that start from it.
    i32 end_lag[2]
ctypedef Task* p_Task

cdef struct Project:   # Tasks that share nothing with the others. They are together in `order`.
    i32 first, end
    i32 first_resource, end_resource
    i32 overrun        # An input, for how far the starts would have passed their domains.
    bint has_strip, is_stale
ctypedef Project* p_Project

cdef struct Keyed:
    i64 key
    i32 place, task
ctypedef Keyed* p_Keyed

@cython.final
cdef class Schedule:
    cdef State state
    cdef p_Task tasks
    cdef p_Use uses
    cdef p_Lag lags[2]
    cdef p_Project projects
    cdef p_Profile profiles
    cdef p_Keyed keyed
    cdef p_i32 order, old_order, first_reader, readers, stale
    cdef readonly i32 count
    cdef i32 project_count, stale_count, reordered, lookahead

    cdef bint shift_task(self, i32 task) noexcept nogil
    cdef bint justify(self, i32 task) noexcept nogil
    cdef double place_stale(self) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void undo(self) noexcept nogil
    cdef void _mark_stale(self, i32 project) noexcept nogil
    cdef void _begin_reordering(self, i32 project) noexcept nogil
    cdef void _sort(self, p_Project project) noexcept nogil
    cdef void _bring_forward(self, p_Project project, i32 place) noexcept nogil
    cdef void _move_task(self, i32 task, i32 target) noexcept nogil
    cdef i64 _span(self, p_Task task) noexcept nogil
    cdef i64 _place(self, p_Project project, i32 way) noexcept nogil
    cdef i64 _ready(self, p_Task task, i32 way) noexcept nogil
    cdef i64 _drop_box(self, p_Use use, i64 start) noexcept nogil
    cdef i64 _fit(self, p_Task task, i64 start, i32 way) noexcept nogil
    cdef i64 _occupy(self, p_Task task, i32 way) noexcept nogil
