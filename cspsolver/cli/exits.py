"""Exit codes, and errors as one line on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import NoReturn

from cspsolver.errors import CspError, LimitReached, OptionError, UnsupportedError


class Exit(IntEnum):
    """docs/command-line.md defines these. With several files, the highest is the command's."""

    DECIDED = 0
    ERROR = 1
    USAGE = 2
    LIMIT = 3
    UNSUPPORTED = 4
    UNEXPECTED = 5  # the answer is not the one that --expect names

    @staticmethod
    def of(error: CspError) -> "Exit":
        codes = {UnsupportedError: Exit.UNSUPPORTED, LimitReached: Exit.LIMIT, OptionError: Exit.USAGE}
        return codes.get(type(error), Exit.ERROR)


def one_line(text: str) -> str:
    """Users' text with its control characters escaped, so that it cannot start a line of its own."""
    return "".join(letter if letter.isprintable() else letter.encode("unicode_escape").decode() for letter in text)


def complain(message: str) -> None:
    with suppress(BrokenPipeError):
        print(f"cspsolve: {one_line(message)}", file=sys.stderr, flush=True)


def fail(message: str, code: Exit = Exit.ERROR) -> NoReturn:
    complain(message)
    raise SystemExit(code)


@contextmanager
def about(path: str) -> Iterator[None]:
    """End the command with one line that names `path` if the work inside goes wrong."""
    try:
        yield
    except CspError as error:
        fail(f"{path}: {error}", Exit.of(error))
    except OSError as error:
        fail(f"{path}: {error.strerror or error}")
    except OverflowError as error:
        fail(f"{path}: {error}", Exit.UNSUPPORTED)
    except MemoryError:
        fail(f"{path}: out of memory", Exit.LIMIT)
