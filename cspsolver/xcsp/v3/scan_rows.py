"""A compiled scanner for the rows of a group, when each argument is one variable or one integer."""

from typing import Any

import cython
import numpy as np
from cython import bint, cast, longlong, p_char, p_longlong
from cython.cimports.libc.string import memcmp

MOST_DIGITS = cython.declare(cython.int, 18)  # More could overflow.


def scan_rows(text: bytes, arrays: dict[str, Any]) -> Any:
    """The rows of `; x[0] 3 ; x[1] 4`, which columns are variables, and the line breaks before each row.

    A variable is given by its index. None if the text is anything else, valid or not, or if the rows differ in form.
    """
    count: longlong = text.count(b";")
    width: longlong = len(text.split(b";", 2)[1].split()) if text.startswith(b";") else 0
    if not width or count * width > len(text):
        return None
    rows, breaks = np.empty((count, width), dtype=np.int64), np.empty(count, dtype=np.int64)
    is_variable = np.empty(width, dtype=np.int64)
    cells, before, named = _data(rows), _data(breaks), _data(is_variable)
    scanner = Scanner(text, arrays)
    for row in range(count):
        if not scanner.take(ord(";")):
            return None
        before[row] = scanner.breaks
        scanner.skip_blanks()
        for column in range(width):
            is_name: bint = scanner.at[0] >= ord("A")
            if row and is_name != named[column]:
                return None
            named[column], cell = is_name, cells + row * width + column
            if not (scanner.variable(cell) if is_name else scanner.integer(cell)) or not _ends_word(scanner.at[0]):
                return None
            scanner.skip_blanks()
    return None if scanner.at[0] else (rows, tuple(map(bool, is_variable)), breaks)


@cython.cfunc
def _data(array: Any) -> p_longlong:
    return cast(p_longlong, cast(cython.size_t, array.ctypes.data))


@cython.cfunc
@cython.inline
def _ends_word(letter: cython.char) -> bint:
    return 0 <= letter <= ord(" ") or letter == ord(";")


@cython.final
@cython.cclass
class Scanner:
    at: p_char  # The caller keeps the text alive.
    breaks: longlong
    arrays: dict
    # The array that was named last, which is usually the next one too.
    name: p_char
    name_length: longlong
    shape: tuple
    cells: tuple
    first: longlong  # The index of its first variable, or -1 if it has holes.

    def __init__(self, text: bytes, arrays: dict[str, Any]) -> None:
        self.at = self.name = text
        self.arrays, self.name_length = arrays, -1

    @cython.cfunc
    def take(self, letter: cython.char) -> bint:
        found: bint = self.at[0] == letter
        self.at += found
        return found

    @cython.cfunc
    def skip_blanks(self) -> cython.void:
        while 0 < self.at[0] <= ord(" "):
            self.breaks += self.at[0] == ord("\n")
            self.at += 1

    @cython.cfunc
    def digits(self) -> longlong:
        """The number that starts here, or -1."""
        start = self.at
        value: longlong = 0
        while ord("0") <= self.at[0] <= ord("9") and self.at - start < MOST_DIGITS:
            value = value * 10 + (self.at[0] - ord("0"))
            self.at += 1
        return value if self.at != start else -1

    @cython.cfunc
    def integer(self, cell: p_longlong) -> bint:
        is_negative = self.take(ord("-"))
        value = self.digits()
        cell[0] = -value if is_negative else value
        return value >= 0

    @cython.cfunc
    @cython.exceptval(-1)
    def array(self) -> bint:
        """Read the name of a declaration."""
        start = self.at
        while self.at[0] != ord("[") and not _ends_word(self.at[0]):
            self.at += 1
        length: longlong = self.at - start
        if length != self.name_length or memcmp(start, self.name, length):
            array = self.arrays.get(start[:length].decode())
            if array is None or not array.cells:
                return False
            self.name, self.name_length, self.shape, self.cells = start, length, array.shape, array.cells
            first, last = self.cells[0], self.cells[-1]
            self.first = first.index if first and last and last.index - first.index == len(self.cells) - 1 else -1
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def variable(self, cell: p_longlong) -> bint:
        if not self.array():
            return False
        number: longlong = 0
        extent: longlong
        for extent in self.shape:
            position: longlong = self.digits() if self.take(ord("[")) else -1
            if not 0 <= position < extent or not self.take(ord("]")):
                return False
            number = number * extent + position
        if self.first >= 0:
            cell[0] = self.first + number
        elif self.cells[number] is not None:
            cell[0] = self.cells[number].index
        else:
            return False
        return True
