from cspsolver.network.bits cimport i32, i64
from cspsolver.network.domains cimport Domains
from cspsolver.network.explanation cimport Explanation
from cspsolver.network.propagator cimport Propagator
from cspsolver.relaxation.columns cimport Columns
from cspsolver.relaxation.rows cimport Term, p_Term

cdef struct Cause:         # A column that has left its bound of the root, and so uses up some of the slack.
    i64 gain
    i64 bound
    Term term
ctypedef Cause* p_Cause

cdef struct Step:          # A change or a failure, with all that its explanation needs.
    i64 first, last        # Its causes, the smallest gain first.
    i64 slack
    i64 bound              # The column's bound on the side that did not move.
    Term term              # Its column is NO_COLUMN if the slack alone was the failure.
ctypedef Step* p_Step

cdef class Bounding(Propagator):
    cdef Domains d
    cdef Columns columns
    cdef object solve
    cdef p_Term terms
    cdef p_Cause causes
    cdef p_Step steps
    cdef i64 term_room, cause_room, step_room
    # The trail restores these six.
    cdef i64 first, last, limit, pushed_at   # The latest inequality of the branch, and the depth at which it came.
    cdef i64 step_count, last_solve
    cdef i32 solves_here, solved_at
    cdef i32 most_solves_here
    cdef public i32 shallowest, fewest_open
    cdef i64 resting
    cdef readonly i64 solves, failures
    cdef public bint has_solution
    cdef public double cost

    cdef i64 _slack(self) noexcept nogil
    cdef i64 _gather_causes(self, i64 first) noexcept nogil
    cdef bint _note_step(self, Domains d, i64 first, i64 last, i64 slack, Term term, i64 bound) noexcept nogil
    cdef bint _filter(self, Domains d) noexcept nogil
    cdef bint _is_nearly_fixed(self) noexcept nogil
    cdef bint _is_due(self) noexcept nogil
    cdef bint propagate(self, Domains d) noexcept nogil
    cdef bint explain(self, Domains d, Explanation why) noexcept nogil
    cdef void _cite(self, Explanation why, Term term, i64 bound) noexcept nogil
    cdef bint is_current(self) noexcept nogil
