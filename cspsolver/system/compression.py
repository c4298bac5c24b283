"""Compressed files. Writing goes by the extension of the name, and reading by the first bytes."""

import importlib
import os
from contextlib import AbstractContextManager, nullcontext
from typing import IO, Any, BinaryIO

COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\x00": "lzma", b"\x5d\x00\x00": "lzma"}  # The modules.
GZIP_LEVEL, LZMA_LEVEL = 6, 3  # Out of 9. The higher levels are much slower.


def compressing(file: BinaryIO, name: str) -> AbstractContextManager[Any]:
    """A stream into `file`, which compresses if the extension of `name` asks for it."""
    extension = os.path.splitext(name)[1].lower()
    if extension == ".gz":
        import gzip

        # With no name and no date in the header, the same text gives the same bytes.
        return gzip.GzipFile("", "wb", GZIP_LEVEL, file, mtime=0)
    if extension == ".bz2":
        import bz2

        return bz2.open(file, "wb")
    if extension in (".xz", ".lzma"):
        import lzma

        form = lzma.FORMAT_XZ if extension == ".xz" else lzma.FORMAT_ALONE
        return lzma.open(file, "wb", format=form, preset=LZMA_LEVEL)
    return nullcontext(file)


def decompressing(path: str) -> IO[bytes]:
    """The content of a regular file, plain or compressed."""
    with open(path, "rb") as stream:
        start = stream.read(max(map(len, COMPRESSIONS)))
    for magic, module in COMPRESSIONS.items():
        if start.startswith(magic):
            return importlib.import_module(module).open(path)
    return open(path, "rb")
