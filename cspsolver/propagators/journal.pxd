cimport cython
from cspsolver.network.bits cimport i32, i64, p_i32, p_i64
from cspsolver.network.domains cimport Domains

@cython.final
cdef class Journal:
    cdef p_i32 entries     # The items that changed on this branch, level after level.
    cdef i64 length, level, level_start  # All three are trailed. `level` is the depth of the latest entries.
    cdef i64 written, room  # The entries from `length` to `written` have been undone.
    cdef p_i64 latest      # By item, the place of its last entry.
    cdef p_i32 stale       # The items to read again.
    cdef p_i32 is_stale
    cdef i32 stale_count

    cdef void _enter(self, Domains d, i32 item) noexcept nogil

    cdef inline void _mark(self, i32 item) noexcept nogil:
        if not self.is_stale[item]:
            self.is_stale[item] = True
            self.stale[self.stale_count] = item
            self.stale_count += 1

    cdef inline void note(self, Domains d, i32 item) noexcept nogil:
        """The item has changed, at this level."""
        self._mark(item)
        if d.depth:
            self._enter(d, item)

    cdef inline i32 collect(self) noexcept nogil:
        """Add the items that backtracking has changed to the stale ones, and count them all."""
        while self.written > self.length:
            self.written -= 1
            self._mark(self.entries[self.written])
        return self.stale_count

    cdef inline i32 take(self) noexcept nogil:
        """One of the stale items, which the caller now reads. There must be one."""
        self.stale_count -= 1
        self.is_stale[self.stale[self.stale_count]] = False
        return self.stale[self.stale_count]
