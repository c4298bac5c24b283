"""Standard output and standard error, set up once so that no command needs to guard its printing."""

import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from cspsolver.cli.exits import Exit, complain, fail


class _StandardOutput(io.FileIO):
    """Ends the command with one line if its output cannot be written, as on a full disk."""

    outlasts_reader = False

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:  # A reader such as `head` has simply seen enough.
            if self.outlasts_reader:
                return len(data)
            os._exit(Exit.ERROR)
        except OSError as error:
            with suppress(OSError):
                complain(f"cannot write to standard output: {error.strerror}")
            os._exit(Exit.ERROR)  # an ordinary exit would try to write the same bytes again


@contextmanager
def outlasting_the_reader(has_file_to_write: bool) -> Iterator[None]:
    """A closed pipe ends a command at once, unless it has yet to write a file. Until then, its output is dropped."""
    if not has_file_to_write:
        yield
        return
    usual = signal.signal(signal.SIGPIPE, signal.SIG_IGN)
    _StandardOutput.outlasts_reader = True
    try:
        yield
    finally:
        _StandardOutput.outlasts_reader = False
        signal.signal(signal.SIGPIPE, usual)


def set_up_streams() -> None:
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w")
    if sys.stdout is None:
        fail("cannot write to standard output: it is closed")
    given: Any = sys.stdout
    sys.stdout = io.TextIOWrapper(
        io.BufferedWriter(_StandardOutput(given.fileno(), "w", closefd=False)),
        encoding=given.encoding,
        errors="backslashreplace",  # a name in any alphabet can be printed in any locale
        line_buffering=given.line_buffering or given.write_through,
    )
