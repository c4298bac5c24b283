"""Zeroed memory that lives as long as its arena.

The trail and the learned matrices grow inside loops that touch no Python object, so they cannot be numpy arrays.
Small pieces are cut from shared blocks, except in the checked build, where the sanitizer must see each one.
"""

from collections.abc import Sequence
from typing import Any

import cython
import numpy as np
from cython import cast
from cython.cimports.cpython.buffer import PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.cspsolver.network.arena import Block, p_Block, pp_void
from cython.cimports.cspsolver.network.bits import CHECKED, i64, p_i32, p_i64, p_u64
from cython.cimports.libc.stdlib import calloc, free, realloc
from cython.cimports.libc.string import memcpy, memmove

CACHE_LINE = cython.declare(i64, 64)  # Bytes. A block's header fits in the line before it.
SHARED_BLOCK = cython.declare(i64, 2**18)
LARGEST_PIECE = cython.declare(i64, 2**14)  # Of a shared block. Anything larger gets a block of its own.


@cython.cfunc
@cython.nogil
def _aligned(origin: cython.p_void) -> cython.p_char:
    """The first cache line that leaves room for a header."""
    address = (cast(cython.size_t, origin) + 2 * CACHE_LINE - 1) & ~cast(cython.size_t, CACHE_LINE - 1)
    return cast(cython.p_char, address)


class Arena:
    def __init__(self) -> None:
        self.last = cython.NULL
        self.spare = cython.NULL
        self.spare_size = 0
        self.size = 0
        self.kept: list[Any] = []

    def __dealloc__(self) -> None:
        while self.last:
            origin = self.last.origin
            self.last = self.last.before
            free(origin)

    def allocate(self, size: i64) -> cython.p_void:
        """A block on a cache line, which `release` can give back. NULL if memory is out."""
        origin = calloc(size + 2 * CACHE_LINE, 1)
        if not origin:
            return cython.NULL
        memory = _aligned(origin)
        block = cast(p_Block, memory) - 1
        block.before, block.origin, block.size = self.last, origin, size
        if self.last:
            self.last.after = block
        self.last = block
        self.size += size
        return memory

    def release(self, memory: cython.p_void) -> None:
        if not memory:
            return
        block = cast(p_Block, memory) - 1
        if block.before:
            block.before.after = block.after
        if block.after:
            block.after.before = block.before
        else:
            self.last = block.before
        self.size -= block.size
        free(block.origin)

    def enlarge(self, memory: cython.p_void, used: i64, size: i64) -> cython.p_void:
        """Move an allocated block, or NULL, to a larger one. On failure the old one stays."""
        larger = self.allocate(size)
        if larger and memory:
            memcpy(larger, memory, used)
            self.release(memory)
        return larger

    def stretch(self, memory: cython.p_void, used: i64, size: i64) -> cython.p_void:
        """As `enlarge`, but the new part is not zeroed. A huge block is then remapped, which copies nothing."""
        block = cast(p_Block, memory) - 1
        header: i64 = cast(cython.p_char, block) - cast(cython.p_char, block.origin)
        origin = realloc(block.origin, size + 2 * CACHE_LINE)
        if not origin:
            return cython.NULL
        block = cast(p_Block, _aligned(origin)) - 1
        if cast(cython.p_char, block) != cast(cython.p_char, origin) + header:
            memmove(block, cast(cython.p_char, origin) + header, cython.sizeof(Block) + used)
        self.size += size - block.size
        block.origin, block.size = origin, size
        if block.before:
            block.before.after = block
        if block.after:
            block.after.before = block
        else:
            self.last = block
        return block + 1

    def reserve(self, memory: pp_void, room: p_i64, count: i64, item: i64) -> cython.bint:
        """Let a growing array, at first NULL, hold `count` items of `item` bytes. False if memory is out."""
        if count <= room[0]:
            return True
        wanted = max(count, 2 * room[0])
        larger = self.enlarge(memory[0], room[0] * item, wanted * item)
        if not larger:
            return False
        memory[0], room[0] = larger, wanted
        return True

    def take(self, size: i64) -> cython.p_void:
        """Memory that is never given back. Raises MemoryError."""
        if CHECKED:
            return self.borrow(np.zeros(max(size, 1), dtype="u1"))
        size = (size + 7) & ~7  # Whole words keep the next piece aligned.
        if size > LARGEST_PIECE:
            memory = self.allocate(size)
        else:
            if size >= self.spare_size:
                self.spare = cast(cython.p_char, self.allocate(SHARED_BLOCK))
                self.spare_size = SHARED_BLOCK if self.spare else 0
            memory = self.spare
            if memory:
                self.spare += size
                self.spare_size -= size
        if not memory:
            raise MemoryError
        return memory

    def ints(self, count: i64) -> p_i32:
        return cast(p_i32, self.take(4 * count))

    def longs(self, count: i64) -> p_i64:
        return cast(p_i64, self.take(8 * count))

    def words(self, count: i64) -> p_u64:
        return cast(p_u64, self.take(8 * count))

    def copy_ints(self, values: Sequence[int]) -> p_i32:
        memory = self.ints(len(values))
        i: i64
        for i, value in enumerate(values):
            memory[i] = value
        return memory

    def copy_longs(self, values: Sequence[int]) -> p_i64:
        memory = self.longs(len(values))
        i: i64
        for i, value in enumerate(values):
            memory[i] = value
        return memory

    def borrow(self, array: Any) -> cython.p_void:
        """The data of a contiguous numpy array, which the arena keeps alive."""
        view = cython.declare("Py_buffer")
        PyObject_GetBuffer(array, cython.address(view), PyBUF_C_CONTIGUOUS)
        memory = view.buf
        PyBuffer_Release(cython.address(view))
        self.kept.append(array)
        return memory
