"""Folding long runs of plain <args> into one element each, before the XML parser sees them.

A node of the tree takes some 400 bytes, and a group can have millions of rows. In the folded element each row begins
with SEPARATOR, and line breaks stay where they were. The first and last rows of a run are left as they are, so whatever
is wrong around a run is reported at a real element.
"""

import os
import re
from collections.abc import Iterator

FIRST_LINE = "line" + os.urandom(8).hex()  # The attribute of a folded element. No file can know its name.
SEPARATOR = ";"
SHORTEST_RUN = 16  # rows
# Printable ASCII, without the signs of XML and the separator.
_ROW = rb"<args>[\t\n\r -%'-:=?-~]*+</args>[\t\n\r ]*+"
_RUN = re.compile(rb"(%b)((?:%b(?=<args>)){%d,}+)" % (_ROW, _ROW, SHORTEST_RUN))


class Folder:
    """Takes the blocks of one file in order. A run ends with its block."""

    def __init__(self) -> None:
        self.line = 1
        self.tail = b""  # The last bytes that were passed, in case a keyword began there.
        self.is_plain = True
        self.in_comment = False

    def fold(self, block: bytes) -> bytes:
        return b"".join(self._pieces(block))

    def _pieces(self, block: bytes) -> Iterator[bytes]:
        done = 0
        for run in _RUN.finditer(block):
            yield self._passed(block[done : run.start(2)])
            done = run.start(2)
            if self.is_plain and not self.in_comment:
                yield b'<args %b="%d">' % (FIRST_LINE.encode(), self.line)
                # The parser would make a lone carriage return a line break, which it does not count as a line.
                rows = run[2].replace(b"</args>", b"").replace(b"<args>", SEPARATOR.encode()).replace(b"\r", b" ")
                yield self._counted(rows)
                yield b"</args>"
                done = run.end()
        yield self._passed(block[done:])

    def _passed(self, piece: bytes) -> bytes:
        """Note what a piece that is not folded opens and closes."""
        text = self.tail + piece
        self.tail = text[-len(b"<![CDATA[") :]
        if self.in_comment or b"!" in text:  # One letter is far quicker to seek than a word.
            # In a CDATA section a row is mere text, and a DOCTYPE can give it attributes.
            self.is_plain = self.is_plain and b"<![CDATA[" not in text and b"<!DOCTYPE" not in text
            opened, closed = text.rfind(b"<!--"), text.rfind(b"-->")
            self.in_comment = opened > closed or (self.in_comment and closed < 0)
        return self._counted(piece)

    def _counted(self, piece: bytes) -> bytes:
        self.line += piece.count(b"\n")
        return piece


def unfolded(text: str, line: int) -> Iterator[tuple[str, int]]:
    """The content and the line of each row of a folded element that starts on this line."""
    for row in text.split(SEPARATOR)[1:]:
        yield row, line
        line += row.count("\n")
