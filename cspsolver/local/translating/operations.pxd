from cspsolver.local.circuit cimport Circuit, Form
from cspsolver.network.bits cimport i32, i64

cpdef Form apply(Circuit c, i32 kind, list operands, least, most)
cpdef Form is_zero(Circuit c, Form form)
cpdef Form is_positive(Circuit c, Form form)
cpdef Form truth(Circuit c, Form form)
cpdef Form absolute(Circuit c, Form form)
cpdef Form clamp(Circuit c, Form form, i64 least, i64 most)
cpdef Form product(Circuit c, Form one, Form other)
