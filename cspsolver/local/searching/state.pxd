cimport cython
from cspsolver.local.circuit cimport Circuit, p_Link, p_Node, p_Span
from cspsolver.network.arena cimport Arena
from cspsolver.network.bits cimport i32, i64, next_random, p_i32, p_i64, u64
from cspsolver.network.limits cimport Limits

cdef enum:
    POLL_EVERY = 131072
    END_SHIFT = 32     # The value of a spread is its first bucket, and this far up, the one after its last.

cdef struct Saved:     # A node as it was before a change.
    i64 value, total
    i32 node
ctypedef Saved* p_Saved

cdef struct Mark:      # A point in a move that it can be undone to.
    i32 tail, recounted_count

cdef inline i64 violation(p_Node node, i64 value) noexcept nogil:
    return max(node.low - value, 0) + max(value - node.high, 0)

cdef inline i32 first_bucket(i64 value) noexcept nogil:
    return value & 0xFFFFFFFFLL

cdef inline i32 enqueue(p_Node node, i32 number, p_Saved end) noexcept nogil:
    """Returns by how much the queue has grown. Writing in any case saves a branch that would often be mispredicted."""
    cdef i32 is_new = 1 - node.queued
    end.value, end.total, end.node = node.value, node.total, number
    node.queued = 1
    return is_new

@cython.final
cdef class State:
    cdef readonly Circuit circuit
    cdef Arena arena
    cdef Limits limits
    cdef u64 seed
    cdef public i64 work
    cdef i64 next_poll
    cdef p_Node nodes
    cdef p_Span spans
    cdef p_Link users, operands
    cdef p_i64 listed
    cdef p_Saved queue
    cdef p_i32 cells, recounted, violated, places
    cdef readonly i32 count, violated_count
    cdef i32 head, tail, room, recounted_count
    cdef i32 objective
    cdef p_i64 best
    cdef p_i32 changed
    cdef char* is_changed
    cdef i32 changed_count
    cdef readonly bint solved
    cdef readonly i64 best_cost

    cdef i64 _compute(self, p_Node node) noexcept nogil
    cdef i64 _extreme(self, p_Node node) noexcept nogil
    cdef i64 _cover(self, p_Node node) noexcept nogil
    cdef void _spread(self, p_Node node) noexcept nogil
    cdef void _evaluate_node(self, i32 number) noexcept nogil
    cdef void list_node(self, i32 number) noexcept nogil
    cdef double propagate(self) noexcept nogil
    cdef void undo_to(self, Mark mark) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void note_solution(self) noexcept nogil

    cdef inline bint going(self) noexcept nogil:
        """Whether no limit has been reached."""
        if self.work >= self.next_poll:
            self.next_poll = self.work + POLL_EVERY
            self.limits.poll()
        return not self.limits.halted

    cdef inline void assign(self, i32 number, i64 value) noexcept nogil:
        """Change an input. `propagate` must follow, and then `undo` or `commit`."""
        self.tail += enqueue(self.nodes + number, number, self.queue + self.tail)
        self.nodes[number].total = value

    cdef inline Mark mark(self) noexcept nogil:
        return Mark(tail=self.tail, recounted_count=self.recounted_count)

    cdef inline void undo(self) noexcept nogil:
        self.undo_to(Mark(tail=0, recounted_count=0))

    cdef inline i64 cost(self) noexcept nogil:
        return self.nodes[self.objective].value

    cdef inline void _recount(self, p_Node node, i32 before, i32 after) noexcept nogil:
        """An operand has gone from one counter to another."""
        cdef p_i32 cells = self.cells, record = self.recounted + self.recounted_count
        cells[before] -= 1
        node.total += (cells[after] > 0) - (cells[before] > 0)
        cells[after] += 1
        record[0], record[1] = before, after
        self.recounted_count += 2

    cdef inline i32 below(self, i32 count) noexcept nogil:
        """A random number from 0 to count - 1."""
        return ((next_random(&self.seed) >> 32) * count) >> 32

    cdef inline double chance(self) noexcept nogil:
        """A random number above 0, and at most 1."""
        return ((next_random(&self.seed) >> 32) + 1) / 4294967296.0

    cdef inline i64 operand(self, i32 place) noexcept nogil:
        return self.nodes[self.operands[place].node].value

    # The values of an input are numbered by rank. Its range counts as a part of its domain for `lowest` and `highest`.

    cdef inline i64 size(self, i32 number) noexcept nogil:
        cdef i32 data = self.nodes[number].data
        return self.spans[number].most - self.spans[number].least + 1 if data < 0 else self.listed[data]

    cdef inline i64 value_at(self, i32 number, i64 rank) noexcept nogil:
        cdef i32 data = self.nodes[number].data
        return self.spans[number].least + rank if data < 0 else self.listed[data + 1 + rank]

    cdef inline i64 rank_from(self, i32 number, i64 value) noexcept nogil:
        """The rank of the first value that is no less, or else the last rank."""
        cdef i64 low = 0, high = self.size(number) - 1, middle
        if self.nodes[number].data < 0:
            return min(max(value - self.spans[number].least, 0), high)
        while low < high:
            middle = (low + high) >> 1
            if self.value_at(number, middle) < value:
                low = middle + 1
            else:
                high = middle
        return low

    cdef inline i64 snap(self, i32 number, i64 value) noexcept nogil:
        return self.value_at(number, self.rank_from(number, value))

    cdef inline i64 lowest(self, i32 number) noexcept nogil:
        return self.snap(number, self.nodes[number].low)

    cdef inline i64 highest(self, i32 number) noexcept nogil:
        cdef i64 rank = self.rank_from(number, self.nodes[number].high)
        return self.value_at(number, rank - (rank > 0 and self.value_at(number, rank) > self.nodes[number].high))
