"""The lines of a results file as users save it: compressed, in another encoding, or with other line ends."""

import codecs
import importlib
import io
import zlib
from collections.abc import Iterator
from typing import IO, Any

from cspsolver.errors import InputError

SIGNATURE_LENGTH = 8  # bytes, enough to tell each compression and encoding
# How a file starts in each wide encoding, with its byte order mark and without. Longer starts come first.
WIDE_ENCODINGS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    "{".encode("utf-16-le") + '"'.encode("utf-16-le"): "UTF-16-LE",
    "{".encode("utf-16-be"): "UTF-16-BE",
}


class SavedLines:
    """Iterates over lines in UTF-8, each with its own line end: LF, CR LF or CR."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self.compression = _compression(_start(stream))
        self.encoding: str | None = None  # if it is a wide one; known once reading has begun

    def __iter__(self) -> Iterator[bytes]:
        if self.compression is None:
            yield from self._lines(self._stream)
            return
        library = importlib.import_module(self.compression)
        try:
            yield from self._lines(library.open(self._stream))
        except (EOFError, OSError, zlib.error, getattr(library, "LZMAError", OSError)) as error:
            raise InputError(f"the {self.compression} data is truncated or damaged ({error})") from None

    def _lines(self, stream: IO[bytes]) -> Iterator[bytes]:
        start = _start(stream)
        self.encoding = next((name for mark, name in WIDE_ENCODINGS.items() if start.startswith(mark)), None)
        if self.encoding:
            yield from (line.encode() for line in io.TextIOWrapper(stream, self.encoding, errors="replace"))
            return
        for line in stream:
            if b"\r" in line:
                yield from line.splitlines(keepends=True)
            else:
                yield line


def _start(stream: Any) -> bytes:
    return stream.peek(SIGNATURE_LENGTH)[:SIGNATURE_LENGTH]


def _compression(start: bytes) -> str | None:
    """The name of the module that unpacks a file with this start."""
    if not start or start.startswith(b"{"):
        return None  # the usual case, which need not load the XML reader
    from cspsolver.system.compression import COMPRESSIONS

    return next((module for magic, module in COMPRESSIONS.items() if start.startswith(magic)), None)
