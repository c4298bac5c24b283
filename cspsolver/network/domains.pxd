cimport cython
from cspsolver.network.arena cimport Arena
from cspsolver.network.bits cimport bit, check, clz, ctz, from_bit, i32, i64, p_i32, p_i64, p_u64, popcount, test_bit, u64
from cspsolver.network.limits cimport Limits
from cspsolver.network.log cimport Log, p_Change

cdef enum:  # events
    DOMAIN = 1
    MIN = 2
    MAX = 4
    BOUNDS = 6
    FIXED = 8

cdef enum:
    WIDE_SIZE = 1 << 30  # where the size of a wide domain is capped
    SPAN_SHIFT = 12      # A span is 2 ** 12 variables, which is 64 words of `dirty`.

cdef struct State:  # what the trail restores
    i64 min
    i64 max
    i32 size
    i32 first       # indexes of min and max
    i32 last
    i32 depth       # of the latest copy on the trail

cdef struct Variable:
    State now
    i32 offset      # of its first word
    i32 width       # in words; 0 for a wide variable
    i32 events      # since it entered the queue; 0 when it is not there
    i32 cause       # the idempotent propagator behind all those events, or -1
    i32 capacity    # how many values it was given
    i64 base        # the value of index 0
    p_i64 values    # NULL for an interval
    p_i32 ranks     # by value - base, the first index at or above; may be NULL
ctypedef Variable* p_Variable

cdef struct Snapshot:
    State state
    u64 word        # the whole domain, if it has one word
    i32 x
ctypedef Snapshot* p_Snapshot

cdef struct Cell:
    p_i64 address
    i64 value
ctypedef Cell* p_Cell

cdef struct Level:
    i64 snapshots
    i64 cells
ctypedef Level* p_Level

@cython.final
cdef class Domains:
    cdef readonly Arena arena
    cdef readonly Limits limits
    cdef readonly i32 count
    cdef readonly i32 depth
    cdef p_Variable variables
    cdef p_u64 words
    cdef i64 word_count, word_room, room
    cdef i32 widest, largest
    cdef p_u64 dirty
    cdef p_i32 dirty_spans
    cdef dict tables
    cdef p_Snapshot snapshots
    cdef i64 snapshot_count, snapshot_room
    cdef p_Cell cells
    cdef i64 cell_count, cell_room
    cdef p_Level levels
    cdef i64 level_room
    cdef p_i32 queue
    cdef i64 head, tail, changes
    cdef i32 cause
    cdef readonly Log log
    cdef readonly bint logging
    cdef i32 source, detail, emptied

    cdef i32 _append(self, i64 low, i64 high, i64 capacity) except -1
    cdef void* _grow(self, void* memory, i64* room, i64 item) noexcept nogil
    cdef void _grow_snapshots(self) noexcept nogil
    cdef void _grow_cells(self) noexcept nogil
    cdef void push(self) noexcept nogil
    cdef void pop(self) noexcept nogil
    cdef void clear_queue(self) noexcept nogil
    cdef void fold_log(self) noexcept nogil
    cdef void _fold(self, i32 x) noexcept nogil
    cdef i32 rank(self, i32 x, i64 value) noexcept nogil
    cdef i32 _search_values(self, i32 x, i64 value, i32 low, i32 high) noexcept nogil
    cdef void _update_bounds(self, i32 x) noexcept nogil
    cdef bint _narrow_wide(self, i32 x, i64 low, i64 high) noexcept nogil
    cdef bint keep_range(self, i32 x, i32 first, i32 last) noexcept nogil
    cdef bint keep(self, i32 x, p_u64 kept) noexcept nogil
    cdef bint drop(self, i32 x, i32 w, u64 lost) noexcept nogil
    cdef bint _raise_min(self, i32 x, i64 value) noexcept nogil
    cdef bint _lower_max(self, i32 x, i64 value) noexcept nogil
    cdef bint remove(self, i32 x, i64 value) noexcept nogil
    cdef bint assign(self, i32 x, i64 value) noexcept nogil
    cdef bint remove_between(self, i32 x, i64 low, i64 high) noexcept nogil

    # Reading. `a` is an index among the values that a variable was given; a wide variable has no indexes.

    cdef inline p_Variable at(self, i32 x) noexcept nogil:
        check(0 <= x < self.count)
        return self.variables + x

    cdef inline i64 min(self, i32 x) noexcept nogil:
        return self.at(x).now.min

    cdef inline i64 max(self, i32 x) noexcept nogil:
        return self.at(x).now.max

    cdef inline i32 size(self, i32 x) noexcept nogil:
        return self.at(x).now.size

    cdef inline bint fixed(self, i32 x) noexcept nogil:
        return self.at(x).now.size == 1

    cdef inline i32 width(self, i32 x) noexcept nogil:
        return self.at(x).width

    cdef inline i32 capacity(self, i32 x) noexcept nogil:
        return self.at(x).capacity

    cdef inline p_u64 bits(self, i32 x) noexcept nogil:
        check(self.width(x) > 0)
        return self.words + self.at(x).offset

    cdef inline bint has(self, i32 x, i32 a) noexcept nogil:
        check(0 <= a < self.capacity(x))
        return test_bit(self.bits(x), a)

    cdef inline i64 value(self, i32 x, i32 a) noexcept nogil:
        cdef p_Variable v = self.at(x)
        check(0 <= a < v.capacity)
        return v.values[a] if v.values else v.base + a

    cdef inline i32 index(self, i32 x, i64 value) noexcept nogil:
        """The index of a value that is still in the domain, or -1."""
        cdef p_Variable v = self.at(x)
        if value < v.now.min or value > v.now.max:
            return -1
        cdef i32 a = self.rank(x, value) if v.values else <i32>(value - v.base)
        return a if self.has(x, a) and (not v.values or v.values[a] == value) else -1

    cdef inline i32 declared_rank(self, i32 x, i64 value) noexcept nogil:
        """How many of the values that x was given lie below `value`, whether they are left or not."""
        cdef p_Variable v = self.at(x)
        if value <= v.base:
            return 0
        if value > self.value(x, v.capacity - 1):
            return v.capacity
        return self._search_values(x, value, 0, v.capacity - 1) if v.values else <i32>(value - v.base)

    cdef inline bint contains(self, i32 x, i64 value) noexcept nogil:
        return self.index(x, value) >= 0 if self.width(x) else self.min(x) <= value <= self.max(x)

    cdef inline i32 first(self, i32 x) noexcept nogil:
        check(self.width(x) > 0)
        return self.at(x).now.first

    cdef inline i32 last(self, i32 x) noexcept nogil:
        check(self.width(x) > 0)
        return self.at(x).now.last

    cdef inline i32 next(self, i32 x, i32 a) noexcept nogil:
        """The first index in the domain after `a`, or -1."""
        if a >= self.last(x):
            return -1
        cdef p_u64 bits = self.bits(x)
        cdef i32 w = (a + 1) >> 6
        cdef u64 word = bits[w] & from_bit(a + 1)
        while not word:
            w += 1
            word = bits[w]
        return (w << 6) + ctz(word)

    # The trail.

    cdef inline void store(self, p_i64 address, i64 value) noexcept nogil:
        """Write a cell so that `pop` restores it."""
        if self.depth:
            if self.cell_count == self.cell_room:
                self._grow_cells()
            self.cells[self.cell_count].address = address
            self.cells[self.cell_count].value = address[0]
            self.cell_count += 1
        address[0] = value

    cdef inline void _snapshot(self, i32 x, p_Variable v) noexcept nogil:
        # Written every time and kept only the first time in a level: a branch here would often be mispredicted.
        cdef p_Snapshot copy = self.snapshots + self.snapshot_count
        copy.state, copy.word, copy.x = v.now, self.words[v.offset], x
        self.snapshot_count += v.now.depth != self.depth
        v.now.depth = self.depth
        if self.snapshot_count == self.snapshot_room:
            self._grow_snapshots()

    # Writing. Each returns False, and changes nothing, if it would empty the domain.

    cdef inline void notify(self, i32 x, i32 events) noexcept nogil:
        cdef p_Variable v = self.at(x)
        cdef bint new = v.events == 0
        if events & FIXED and new:
            self.head -= 1
            self.queue[self.head & (self.room - 1)] = x
        else:  # there is always a spare place to write to
            self.queue[self.tail & (self.room - 1)] = x
            self.tail += new
        v.cause = self.cause | (<i32>(new | (v.cause == self.cause)) - 1)
        v.events |= events
        self.mark_dirty(x)
        self.changes += 1

    cdef inline void mark_dirty(self, i32 x) noexcept nogil:
        self.dirty[x >> 6] |= bit(x)
        self.dirty_spans[x >> SPAN_SHIFT] = True

    cdef inline bint refuse(self, i32 x) noexcept nogil:
        """Note that a write would have emptied x: the explanation of the failure starts there."""
        self.emptied = x
        return False

    cdef inline void _log(self, i32 x, i32 w, u64 lost) noexcept nogil:
        cdef p_Change change = self.log.append(x, self.min(x), self.max(x))
        change.word, change.lost, change.depth = w, lost, self.depth
        change.source, change.detail = self.source, self.detail

    cdef inline bint set_word(self, i32 x, u64 word) noexcept nogil:
        """Make a one-word domain `word`, a strict subset of it."""
        if not word:
            return self.refuse(x)
        cdef p_Variable v = self.at(x)
        check(v.width == 1 and not word & ~self.words[v.offset])
        self._snapshot(x, v)
        cdef u64 lost = self.words[v.offset] ^ word
        self.words[v.offset] = word
        cdef i32 first = ctz(word), last = 63 - clz(word)
        cdef i32 events = DOMAIN | MIN * (first != v.now.first) | MAX * (last != v.now.last) | FIXED * (first == last)
        v.now.size, v.now.first, v.now.last = popcount(word), first, last
        if v.values:
            v.now.min, v.now.max = v.values[first], v.values[last]
        else:
            v.now.min, v.now.max = v.base + first, v.base + last
        self.notify(x, events)
        if self.logging:
            self._log(x, 0, lost)
        return True

    cdef inline bint remove_index(self, i32 x, i32 a) noexcept nogil:
        return not self.has(x, a) or self.drop(x, a >> 6, bit(a))

    cdef inline bint assign_index(self, i32 x, i32 a) noexcept nogil:
        if not self.has(x, a):
            return self.refuse(x)
        return self.fixed(x) or self.keep_range(x, a, a)

    cdef inline bint at_least(self, i32 x, i64 value) noexcept nogil:
        return value <= self.min(x) or self._raise_min(x, value)

    cdef inline bint at_most(self, i32 x, i64 value) noexcept nogil:
        return value >= self.max(x) or self._lower_max(x, value)
