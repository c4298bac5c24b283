# Comparing the domains of two variables, a word at a time where their values line up.

from cspsolver.network.bits cimport bit, ctz, from_bit, i32, i64, p_u64, u64
from cspsolver.network.domains cimport Domains, p_Variable

cdef inline u64 shared_word(Domains d, i32 x, i32 w, i32 y, i64 offset) noexcept nogil:
    """The values v in word `w` of x such that y has v + offset."""
    cdef p_Variable v = d.at(x), other = d.at(y)
    cdef u64 word = d.bits(x)[w], found = 0
    cdef i64 start, low, high
    if v.values and v.values == other.values and offset == 0:
        return word & d.bits(y)[w]
    if v.values or other.values:
        while word:
            if d.contains(y, d.value(x, (w << 6) + ctz(word)) + offset):
                found |= word & (~word + 1)
            word &= word - 1
        return found
    start = v.base + (w << 6) + offset
    if other.now.max < start or other.now.min > start + 63:
        return 0
    if not other.width:
        low, high = max(other.now.min, start) - start, min(other.now.max, start + 63) - start
        return word & from_bit(low) & (~from_bit(high) | bit(high))
    start -= other.base
    if start < 0:
        return word & d.bits(y)[0] << -start
    found = d.bits(y)[start >> 6] >> (start & 63)
    if start & 63 and (start >> 6) + 1 < other.width:
        found |= d.bits(y)[(start >> 6) + 1] << (64 - (start & 63))
    return word & found

cdef inline bint overlaps(Domains d, i32 x, i32 y, i64 offset) noexcept nogil:
    """Whether y = x + offset is possible."""
    cdef i32 w
    if d.max(x) + offset < d.min(y) or d.min(x) + offset > d.max(y):
        return False
    if d.fixed(x):
        return d.contains(y, d.min(x) + offset)
    if d.fixed(y):
        return d.contains(x, d.min(y) - offset)
    if not d.width(x) or (d.width(y) and d.size(y) < d.size(x)):
        x, y, offset = y, x, -offset
    if not d.width(x):
        return True
    for w in range(d.first(x) >> 6, (d.last(x) >> 6) + 1):
        if shared_word(d, x, w, y, offset):
            return True
    return False

cdef inline bint follow(Domains d, i32 x, i32 y, i64 offset) noexcept nogil:
    """Keep the values of x that y = x + offset allows."""
    cdef i32 w
    cdef u64 lost
    if not (d.at_least(x, d.min(y) - offset) and d.at_most(x, d.max(y) - offset)):
        return False
    if d.width(x) and d.width(y):
        for w in range(d.first(x) >> 6, (d.last(x) >> 6) + 1):
            lost = d.bits(x)[w] ^ shared_word(d, x, w, y, offset)
            if lost and not d.drop(x, w, lost):
                return False
    return True
