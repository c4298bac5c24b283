cimport cython
from cspsolver.learning.literals cimport Literals
from cspsolver.learning.store cimport Store
from cspsolver.learning.witness cimport Witness
from cspsolver.network.bits cimport i32, i64, u64
from cspsolver.network.domains cimport Domains
from cspsolver.network.explanation cimport Explanation, Fact
from cspsolver.network.log cimport Log, p_Change
from cspsolver.network.network cimport Network
from cspsolver.network.propagator cimport Propagator

@cython.final
cdef class Reasons:
    cdef Network net
    cdef Domains d
    cdef Log log
    cdef Store store
    cdef Literals literals
    cdef readonly Explanation why
    cdef public Witness witness
    cdef readonly i64 generic, faults
    cdef i32 most_separate_values

    cdef void of_failure(self) noexcept nogil
    cdef void of_fact(self, Fact fact) noexcept nogil
    cdef void _of_change(self, Fact fact) noexcept nogil
    cdef i32 _cite_clause(self, i32 place) noexcept nogil
    cdef void _refute(self, i32 source, i32 detail) noexcept nogil
    cdef void _cite_negation(self, i32 literal) noexcept nogil
    cdef bint _ask(self, Propagator p) noexcept nogil
    cdef bint _ask_by_value(self, Propagator p) noexcept nogil
    cdef void _ask_or_cite_scope(self, Propagator p) noexcept nogil
