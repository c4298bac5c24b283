cimport cython
from cspsolver.learning.store cimport Store, p_Clause
from cspsolver.network.bits cimport i32, i64, p_i64

@cython.final
cdef class Reduction:
    cdef Store store
    cdef public i64 interval, growth, most_cells
    cdef public double dropped_share
    cdef readonly i64 count, forced
    cdef i64 due_at
    cdef i64 most_growth
    cdef i32 kept_glue, middle_glue
    cdef p_i64 sizes

    cdef void run(self) noexcept nogil
    cdef i32 _rank(self, p_Clause clause) noexcept nogil
    cdef i32 _simplify(self, i32 place) noexcept nogil

    cdef inline bint is_due(self) noexcept nogil:
        if self.store.learned_cells > self.most_cells and self.store.learned > self.forced:
            return True
        return self.store.learned >= self.due_at + self.interval

    cdef inline void note_use(self, p_Clause clause) noexcept nogil:
        clause.life = 2 if clause.glue <= self.middle_glue else 1
