"""Domains, the trail that restores them, and the queue of variables that changed.

A domain is a bitset over the indexes of its sorted values, with its size and bounds at hand. A wide variable has
bounds alone: removing a value from inside it does nothing, so a propagator must still check once it is fixed.
A domain is never emptied. A variable is copied to the trail at most once a level; its further words, and the state
of propagators, are trailed cell by cell. While clauses are learned, each change is also entered in the log
(log.py). The accessors that must inline are in domains.pxd.
"""

import cython
import numpy as np
from cython import cast, sizeof
from cython.cimports.cspsolver.network.arena import Arena
from cython.cimports.cspsolver.network.bits import (
    bit,
    clz,
    ctz,
    from_bit,
    i32,
    i64,
    p_i32,
    p_i64,
    p_u64,
    popcount,
    u64,
    words_for,
)
from cython.cimports.cspsolver.network.domains import (
    DOMAIN,
    FIXED,
    MAX,
    MIN,
    SPAN_SHIFT,
    WIDE_SIZE,
    Cell,
    Level,
    Snapshot,
    Variable,
    p_Cell,
    p_Level,
    p_Snapshot,
    p_Variable,
)
from cython.cimports.cspsolver.network.limits import Limits
from cython.cimports.cspsolver.network.log import DECISION, NO_WORD, ROOT, Log
from numpy.typing import NDArray

FIRST_ROOM = cython.declare(i64, 64)  # The items in an array before it first doubles. The queue needs a power of two.
# A table finds the index of a value at once, where bisection would take several steps. It is made only up to this many
# cells in all, and this many for each value.
LARGEST_RANK_TABLE, SPARSEST_RANK_TABLE = 2**16, 256


class Domains:
    def __init__(self, limits: Limits) -> None:
        self.arena = Arena()
        self.limits = limits
        self.count = self.room = self.depth = 0
        self.widest = self.largest = 1  # the most words, and values, of a variable
        self.word_count = self.word_room = 1  # Word 0 is always zero, for the unused lanes of the sweep.
        self.words = cast(p_u64, self.arena.allocate(8))
        self.variables = self.queue = cython.NULL
        self.dirty = cython.NULL  # the variables that changed since the heuristic last looked
        self.dirty_spans = cython.NULL  # by span, whether it may have such a variable
        self.tables: dict[int, tuple[int, int]] = {}
        self.snapshot_count = self.cell_count = 0
        self.snapshot_room = self.cell_room = self.level_room = FIRST_ROOM
        self.snapshots = cast(p_Snapshot, self.arena.allocate(FIRST_ROOM * sizeof(Snapshot)))
        self.cells = cast(p_Cell, self.arena.allocate(FIRST_ROOM * sizeof(Cell)))
        self.levels = cast(p_Level, self.arena.allocate(FIRST_ROOM * sizeof(Level)))
        self.head = self.tail = self.changes = 0
        self.cause = -1
        self.log, self.logging = Log(self.arena, limits), False
        self.source, self.detail = DECISION, 0  # what the log is to give as the maker of the next changes
        self.emptied = -1
        if not (self.words and self.snapshots and self.cells and self.levels):
            raise MemoryError

    def _append(self, low: i64, high: i64, capacity: i64) -> i32:
        arena = self.arena
        if self.count + 1 >= self.room:
            room = max(FIRST_ROOM, 2 * self.room)
            queue, dirty, spans = arena.ints(room), arena.words(room >> 6), arena.ints((room >> SPAN_SHIFT) + 1)
            variables = arena.enlarge(self.variables, self.count * sizeof(Variable), room * sizeof(Variable))
            if not variables:
                raise MemoryError
            for i in range(self.head, self.tail):
                queue[i & (room - 1)] = self.queue[i & (self.room - 1)]
            self.variables, self.queue = cast(p_Variable, variables), queue
            self.dirty, self.dirty_spans, self.room = dirty, spans, room
        width = words_for(capacity)
        if self.word_count + width > self.word_room:
            room = 2 * (self.word_count + width)
            words = arena.enlarge(self.words, 8 * self.word_count, 8 * room) if room < 2**31 else cython.NULL
            if not words:
                raise MemoryError
            self.words, self.word_room = cast(p_u64, words), room
        v = self.variables + self.count
        v.now.min, v.now.max, v.now.last = low, high, capacity - 1
        v.now.size = capacity if width else min(high - low, WIDE_SIZE - 1) + 1
        v.offset, v.width, v.capacity, v.base = self.word_count if width else 0, width, capacity, low
        for w in range(width):
            self.words[v.offset + w] = ~from_bit(capacity) if w == capacity >> 6 else ~cast(u64, 0)
        self.word_count += width
        self.widest, self.largest = max(self.widest, width), max(self.largest, capacity)
        self.count += 1
        return self.count - 1

    def add_interval(self, low: int, high: int) -> int:
        return self._append(low, high, high - low + 1)

    def add_wide(self, low: int, high: int) -> int:
        return self._append(low, high, 0)

    def add_values(self, values: NDArray[np.int64]) -> int:
        """A variable over increasing values. Variables given the same array share its tables."""
        if id(values) not in self.tables:
            ranks = 0
            if int(values[-1]) - int(values[0]) < min(LARGEST_RANK_TABLE, SPARSEST_RANK_TABLE * len(values)):
                table = np.searchsorted(values, np.arange(values[0], values[-1] + 1)).astype(np.int32)
                ranks = cast(cython.size_t, self.arena.borrow(table))
            self.tables[id(values)] = cast(cython.size_t, self.arena.borrow(values)), ranks
        x = self._append(values[0], values[-1], len(values))
        addresses = self.tables[id(values)]
        self.at(x).values = cast(p_i64, cast(cython.size_t, addresses[0]))
        self.at(x).ranks = cast(p_i32, cast(cython.size_t, addresses[1]))
        return x

    # The trail

    def _grow(self, memory: cython.p_void, room: p_i64, item: i64) -> cython.p_void:
        larger = self.arena.stretch(memory, room[0] * item, 2 * room[0] * item)
        if not larger:
            self.limits.starve()
            return memory
        room[0] *= 2
        return larger

    def _grow_snapshots(self) -> None:
        self.snapshots = cast(
            p_Snapshot, self._grow(self.snapshots, cython.address(self.snapshot_room), sizeof(Snapshot))
        )
        self.snapshot_count = min(self.snapshot_count, self.snapshot_room - 1)

    def _grow_cells(self) -> None:
        self.cells = cast(p_Cell, self._grow(self.cells, cython.address(self.cell_room), sizeof(Cell)))
        self.cell_count = min(self.cell_count, self.cell_room - 1)

    def push(self) -> None:
        """Open a level. The queue must be empty."""
        if self.depth == self.level_room:
            self.levels = cast(p_Level, self._grow(self.levels, cython.address(self.level_room), sizeof(Level)))
            if self.depth == self.level_room:
                return
        self.levels[self.depth].snapshots = self.snapshot_count
        self.levels[self.depth].cells = self.cell_count
        self.depth += 1

    def pop(self) -> None:
        """Undo the last level, and forget the events it left."""
        self.clear_queue()
        if not self.depth:  # only after a push that found no memory
            return
        self.depth -= 1
        if self.logging:
            self.log.undo(self.depth)
        level = self.levels[self.depth]
        for i in range(self.snapshot_count - 1, level.snapshots - 1, -1):
            copy = self.snapshots + i
            v = self.variables + copy.x
            v.now = copy.state
            if v.width == 1:
                self.words[v.offset] = copy.word
            self.mark_dirty(copy.x)
        for i in range(self.cell_count - 1, level.cells - 1, -1):
            self.cells[i].address[0] = self.cells[i].value
        self.snapshot_count, self.cell_count = level.snapshots, level.cells

    def clear_queue(self) -> None:
        for i in range(self.head, self.tail):
            self.variables[self.queue[i & (self.room - 1)]].events = 0
        self.head = self.tail = 0

    # The log

    def start_logging(self) -> None:
        """At the root."""
        self.log.cover(self.count, self.word_count)
        self.log.count = self.log.read = 0
        for x in range(self.count):
            self._fold(x)
        self.logging = True

    def stop_logging(self) -> None:
        self.logging = False

    def fold_log(self) -> None:
        """At the root, make the logged changes part of the root domains, and empty the log."""
        for time in range(self.log.count):
            if self.log.histories[self.log.changes[time].x].latest != ROOT:
                self._fold(self.log.changes[time].x)
        self.log.count = self.log.read = 0

    def _fold(self, x: i32) -> None:
        history, v = self.log.histories + x, self.at(x)
        history.root_min, history.root_max = v.now.min, v.now.max
        history.latest = history.cursor = ROOT
        for w in range(v.offset, v.offset + v.width):
            self.log.root_words[w] = self.words[w]

    # Changing domains

    def rank(self, x: i32, value: i64) -> i32:
        """The first index whose value is at least `value`, which lies within the current bounds."""
        v = self.at(x)
        if not v.values:
            return value - v.base
        return self._search_values(x, value, v.now.first, v.now.last)

    def _search_values(self, x: i32, value: i64, low: i32, high: i32) -> i32:
        """The first index whose value is at least `value`, given that it lies within low..high."""
        v = self.at(x)
        if v.ranks:
            return v.ranks[value - v.base]
        while low < high:
            middle = (low + high) >> 1
            if v.values[middle] < value:
                low = middle + 1
            else:
                high = middle
        return low

    def _update_bounds(self, x: i32) -> None:
        """Find the bounds of a domain of several words that lost values, and announce it."""
        v = self.at(x)
        bits = self.bits(x)
        low, high = v.now.first >> 6, v.now.last >> 6
        while not bits[low]:
            low += 1
        while not bits[high]:
            high -= 1
        first, last = (low << 6) + ctz(bits[low]), (high << 6) + 63 - clz(bits[high])
        events: i32 = DOMAIN | MIN * (first != v.now.first) | MAX * (last != v.now.last) | FIXED * (first == last)
        v.now.first, v.now.last, v.now.min, v.now.max = first, last, self.value(x, first), self.value(x, last)
        self.notify(x, events)

    def drop(self, x: i32, w: i32, lost: u64) -> cython.bint:
        """Remove from word `w` some values, at least one, that are all in the domain."""
        v = self.at(x)
        word = self.words + v.offset + w
        if v.width == 1:
            return self.set_word(x, word[0] ^ lost)
        if popcount(lost) == v.now.size:
            return self.refuse(x)
        self._snapshot(x, v)
        self.store(cast(p_i64, word), word[0] ^ lost)
        v.now.size -= popcount(lost)
        self._update_bounds(x)
        if self.logging:
            self._log(x, w, lost)
        return True

    def keep(self, x: i32, kept: p_u64) -> cython.bint:
        """Intersect with a bitset, of which only the words within the bounds are read."""
        v = self.at(x)
        bits = self.bits(x)
        if v.width == 1:
            return not bits[0] & ~kept[0] or self.set_word(x, bits[0] & kept[0])
        size = 0
        for w in range(v.now.first >> 6, (v.now.last >> 6) + 1):
            size += popcount(bits[w] & kept[w])
        if size == 0 or size == v.now.size:
            return size != 0 or self.refuse(x)
        if self.logging:  # an entry of the log holds one word
            for w in range(v.now.first >> 6, (v.now.last >> 6) + 1):
                if bits[w] & ~kept[w]:
                    self.drop(x, w, bits[w] & ~kept[w])
            return True
        self._snapshot(x, v)
        for w in range(v.now.first >> 6, (v.now.last >> 6) + 1):
            if bits[w] & ~kept[w]:
                self.store(cast(p_i64, bits + w), bits[w] & kept[w])
        v.now.size = size
        self._update_bounds(x)
        return True

    def keep_range(self, x: i32, first: i32, last: i32) -> cython.bint:
        """Keep the indexes from `first` to `last`: a range that has a value of the domain, and not all of them."""
        v = self.at(x)
        bits = self.bits(x)
        if v.width == 1:
            return self.set_word(x, bits[0] & from_bit(first) & (~from_bit(last) | bit(last)))
        self._snapshot(x, v)
        for w in range(v.now.first >> 6, (first >> 6) + 1):
            lost = bits[w] & ~from_bit(first) if w == first >> 6 else bits[w]
            if lost:
                v.now.size -= popcount(lost)
                self.store(cast(p_i64, bits + w), bits[w] ^ lost)
        for w in range(last >> 6, (v.now.last >> 6) + 1):
            lost = bits[w] & from_bit(last) & ~bit(last) if w == last >> 6 else bits[w]
            if lost:
                v.now.size -= popcount(lost)
                self.store(cast(p_i64, bits + w), bits[w] ^ lost)
        self._update_bounds(x)
        if self.logging:
            self._log(x, NO_WORD, 0)
        return True

    def _narrow_wide(self, x: i32, low: i64, high: i64) -> cython.bint:
        v = self.at(x)
        self._snapshot(x, v)
        events: i32 = DOMAIN | MIN * (low != v.now.min) | MAX * (high != v.now.max) | FIXED * (low == high)
        v.now.min, v.now.max, v.now.size = low, high, min(high - low, WIDE_SIZE - 1) + 1
        self.notify(x, events)
        if self.logging:
            self._log(x, NO_WORD, 0)
        return True

    def _raise_min(self, x: i32, value: i64) -> cython.bint:
        if value > self.max(x):
            return self.refuse(x)
        if not self.width(x):
            return self._narrow_wide(x, value, self.max(x))
        return self.keep_range(x, self.rank(x, value), self.last(x))

    def _lower_max(self, x: i32, value: i64) -> cython.bint:
        if value < self.min(x):
            return self.refuse(x)
        if not self.width(x):
            return self._narrow_wide(x, self.min(x), value)
        return self.keep_range(x, self.first(x), self.rank(x, value + 1) - 1)

    def remove(self, x: i32, value: i64) -> cython.bint:
        if not self.width(x):
            return self.remove_between(x, value, value)
        a = self.index(x, value)
        return a < 0 or self.drop(x, a >> 6, bit(a))

    def assign(self, x: i32, value: i64) -> cython.bint:
        if not self.width(x):
            if not self.contains(x, value):
                return self.refuse(x)
            return self.fixed(x) or self._narrow_wide(x, value, value)
        a = self.index(x, value)
        if a < 0:
            return self.refuse(x)
        return self.fixed(x) or self.keep_range(x, a, a)

    def remove_between(self, x: i32, low: i64, high: i64) -> cython.bint:
        if low > high or high < self.min(x) or low > self.max(x):
            return True
        if low <= self.min(x):
            return self._raise_min(x, high + 1)
        if high >= self.max(x):
            return self._lower_max(x, low - 1)
        if self.width(x):
            first, end = self.rank(x, low), self.rank(x, high + 1)
            for w in range(first >> 6, (end >> 6) + 1):
                lost = self.bits(x)[w]
                lost &= from_bit(first) if w == first >> 6 else lost
                lost &= ~from_bit(end) if w == end >> 6 else lost
                if lost:
                    self.drop(x, w, lost)
        return True

    # For Python callers

    def bounds(self, x: int) -> tuple[int, int]:
        return self.min(x), self.max(x)

    def root_bounds(self, x: int) -> tuple[int, int]:
        """The bounds that x would have if every level were undone. Its oldest copy on the trail has them."""
        variable: i32 = x
        if self.depth and self.at(variable).now.depth:
            for i in range(self.levels[0].snapshots, self.snapshot_count):
                if self.snapshots[i].x == variable:
                    return self.snapshots[i].state.min, self.snapshots[i].state.max
        return self.bounds(x)

    def is_wide(self, x: int) -> bool:
        return not self.width(x)

    def cardinality(self, x: int) -> int:
        return self.size(x) if self.width(x) else self.max(x) - self.min(x) + 1

    def present(self, x: int) -> NDArray[np.bool_]:
        """By index, which values are left."""
        data: bytes = cast(cython.p_char, self.bits(x))[: 8 * self.width(x)]
        return np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")[: self.capacity(x)].view(np.bool_)

    def exclude(self, x: int, low: int, high: int) -> bool:
        """Remove a range of values; False if none would be left."""
        return self.remove_between(x, low, high)

    def export(self) -> NDArray[np.uint64]:
        """All bitsets, end to end."""
        return np.frombuffer(cast(cython.p_char, self.words)[: 8 * self.word_count], np.uint64)

    def intersect(self, exported: NDArray[np.uint64]) -> bool:
        """Keep only what a copy of this network still has; False if a domain would be empty."""
        words = cast(p_u64, cast(cython.size_t, exported.ctypes.data))
        count: i64 = len(exported)
        for x in range(self.count):
            if self.width(x) and self.at(x).offset < count and not self.keep(x, words + self.at(x).offset):
                return False
        return True

    def fixed_values(self, count: int) -> list[int] | None:
        """The values of the first `count` variables, if every variable is fixed."""
        x: i32
        for x in range(self.count):
            if not self.fixed(x):
                return None
        return [self.min(x) for x in range(count)]

    def open_level(self) -> None:
        self.push()

    def close_level(self) -> None:
        self.pop()
