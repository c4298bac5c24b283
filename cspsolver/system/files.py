"""Writing a file whole or not at all."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def refuse_read_only(path: str | os.PathLike[str]) -> None:
    """Raise PermissionError if the file is there and protected. Renaming over it would succeed, as would root."""
    if os.path.isfile(path) and not (os.stat(path).st_mode & WRITABLE and os.access(path, os.W_OK)):
        raise PermissionError(errno.EACCES, "the file is read-only", os.fspath(path))


def refuse_unwritable(path: str) -> None:
    """Raise the OSError that writing would meet, and leave no trace. Only trying tells, on some file systems."""
    refuse_read_only(path)
    if os.path.isdir(path) or path.endswith(os.sep):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), path)
    with suppress(FileNotFoundError):
        if not stat.S_ISREG(os.stat(path).st_mode):
            return
    temporary = _temporary_beside(os.path.realpath(path))
    try:
        open(temporary, "xb").close()
    except OSError as error:
        error.filename = path
        raise
    os.unlink(temporary)


def _temporary_beside(target: str) -> str:
    return os.path.join(os.path.dirname(target), f".cspsolve-{os.urandom(8).hex()}.tmp")


@contextmanager
def atomic_write(path: str | os.PathLike[str], like: str | None = None) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` if the block ends well, and otherwise leaves no trace.

    It gets the permissions of the file that it replaces, or those of the file `like`.
    """
    refuse_read_only(path)
    try:
        mode = os.stat(like or path).st_mode
    except FileNotFoundError:
        mode = None
    if mode is not None and not stat.S_ISREG(mode):  # A pipe or a device must be written to, not replaced.
        with open(path, "wb") as stream:
            yield stream
        return
    target = os.path.realpath(path)
    temporary = _temporary_beside(target)
    try:
        with open(temporary, "xb") as stream:
            if mode is not None:
                os.fchmod(stream.fileno(), stat.S_IMODE(mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise
