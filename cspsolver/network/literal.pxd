# A literal says that x lies in a range, or outside it. On a fixed variable it is always true or false.

from cspsolver.network.bits cimport i32, i64
from cspsolver.network.domains cimport Domains

cdef struct CLiteral:
    i32 x
    bint inside
    i64 low
    i64 high
ctypedef CLiteral* p_Literal

cdef inline int read_literal(p_Literal literal, fields) except -1:
    """From (x, low, high, inside). None gives a guard that always holds."""
    if fields is None:
        literal.x = -1
    else:
        literal.x, literal.low, literal.high, literal.inside = fields[0], fields[1], fields[2], fields[3]
    return 0

cdef inline bint _all_inside(Domains d, p_Literal literal) noexcept nogil:
    return literal.low <= d.min(literal.x) and d.max(literal.x) <= literal.high

cdef inline bint _all_outside(Domains d, p_Literal literal) noexcept nogil:
    if literal.low == literal.high:
        return not d.contains(literal.x, literal.low)
    return d.max(literal.x) < literal.low or d.min(literal.x) > literal.high

cdef inline bint is_true(Domains d, p_Literal literal) noexcept nogil:
    return literal.x < 0 or (_all_inside(d, literal) if literal.inside else _all_outside(d, literal))

cdef inline bint is_false(Domains d, p_Literal literal) noexcept nogil:
    return literal.x >= 0 and (_all_outside(d, literal) if literal.inside else _all_inside(d, literal))

cdef inline bint decide(Domains d, p_Literal literal, bint truth) noexcept nogil:
    """Make the literal true or false, as far as its domain can show it."""
    if literal.x < 0:
        return truth
    if literal.inside == truth:
        return d.at_least(literal.x, literal.low) and d.at_most(literal.x, literal.high)
    return d.remove_between(literal.x, literal.low, literal.high)

cdef inline i64 far() noexcept nogil:
    """Beyond every value: the end of a range that is open on one side."""
    return (<i64>1) << 62
