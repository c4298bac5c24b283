"""The results file: JSON Lines, one row a run, appended durably. docs/campaigns.md defines the format."""

import errno
import fcntl
import json
import os
import platform
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from operator import itemgetter
from typing import IO, Any, NamedTuple

from cspsolver import __version__
from cspsolver.campaign.plan import Key, Run, Settings, key_of, settings_of
from cspsolver.errors import InputError
from cspsolver.result import ERROR, Result

FORMAT = 1
START = b'{"format": '
OPTIONS = b', "options": '
MALFORMED = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)

Row = dict[str, Any]


class Record(NamedTuple):
    """What resuming and reporting need of a row."""

    series: str
    instance: str
    hash: str | None
    settings: Settings
    status: str
    limit: str | None
    objective: int | None
    complete: bool
    cpu: float
    pcpu: float
    solutions: int
    nodes: int
    del_v: int
    del_t: int
    new_constraints: int
    mem_mib: int

    @property
    def key(self) -> Key:
        return key_of(self.series, self.instance, self.hash, self.settings)


_counters = itemgetter(*Record._fields[Record._fields.index("solutions") :])
_decode = json.JSONDecoder().raw_decode


def row_of(run: Run, result: Result) -> Row:
    return {
        "format": FORMAT,
        **result.row(),
        "instance": run.instance,
        "limit": result.limit,
        "series": run.series,
        "hash": run.hash,
        "options": run.options,
        "version": __version__,
        "host": platform.node(),
        "solution": result.solution,  # last, so that readers can skip it
    }


def bare_row(run: Run, status: str = ERROR, **fields: Any) -> Row:
    return row_of(run, Result(run.instance, run.options["pre"], run.options["heur"], status, **fields))


def record_of(row: Row, settings: Settings | None = None) -> Record:
    if row["format"] > FORMAT:
        raise InputError(f"the results have format {row['format']}, and this release reads {FORMAT}: upgrade cspsolver")
    return Record(
        str(row["series"]),
        str(row["instance"]),
        row["hash"] and str(row["hash"]),
        _checked(row["options"]) if settings is None else settings,
        str(row["status"]),
        row["limit"],
        None if row["objective"] is None else int(row["objective"]),
        bool(row["complete"]),
        float(row["cpu"]),
        float(row["pcpu"]),
        *map(int, _counters(row)),
    )


def _checked(options: Row) -> Settings:
    if not all(isinstance(value, str | int | float | None) for value in options.values()):
        raise TypeError
    return settings_of(options)


@lru_cache(maxsize=4096)
def _settings_in(text: bytes) -> Settings:
    return _checked(_decode(text.decode())[0])


def _parse(line: bytes) -> Record | None:
    """None for a line that is no row."""
    head, _, rest = line.partition(OPTIONS)
    if rest.endswith(b"}\n"):
        # In a row as we write it, what follows is the same for many rows, and then a solution, which may be long.
        try:
            return record_of(_decode(head.decode() + "}")[0], _settings_in(rest[: rest.index(b"}") + 1]))
        except MALFORMED:
            pass
    try:
        return record_of(json.loads(line))
    except MALFORMED:
        return None


def _scan(stream: IO[bytes]) -> tuple[list[Record], int]:
    """The records, and the size of the file without its torn last line."""
    records, size = [], 0
    for number, line in enumerate(stream, 1):
        if record := _parse(line):
            records.append(record)
        elif not line.endswith(b"\n") and START.startswith(line.rstrip(b"\0")[: len(START)]):
            break  # a write was cut short; a power cut may leave zeros
        elif line.strip():
            remedy = "delete this line, and bench repeats its run" if records else "is this the right file?"
            raise InputError(f"not a row written by cspsolve bench: {remedy}", number)
        size += len(line)
    return records, size


def read_records(path: str) -> list[Record]:
    """Needs no lock: a row that is being written looks torn, and is left out."""
    with open(path, "rb") as stream:
        return _scan(stream)[0]


class Results:
    """A results file that this process alone appends to."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        with open(descriptor, "rb", closefd=False) as stream:
            self.records, self._size = _scan(stream)
        os.ftruncate(descriptor, self._size)
        if self._size and os.pread(descriptor, 1, self._size - 1) != b"\n":
            self._write(b"\n")

    def append(self, row: Row) -> Record:
        self._write(json.dumps(row).encode() + b"\n")
        self.records.append(record_of(row))
        return self.records[-1]

    def _write(self, data: bytes) -> None:
        try:
            written = 0
            while written < len(data):
                written += os.pwrite(self._descriptor, data[written:], self._size + written)
            os.fsync(self._descriptor)
        except OSError as error:
            with suppress(OSError):  # otherwise the next opening cuts the torn line
                os.ftruncate(self._descriptor, self._size)
            raise InputError(f"cannot add a row: {error.strerror}; make room and run the same command again") from None
        self._size += len(data)


@contextmanager
def open_results(path: str) -> Iterator[Results]:
    """Create or open the file, lock it, and cut its torn last line. The lock goes when the process does."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        if not stat.S_ISREG(os.fstat(descriptor).st_mode):
            raise InputError("the results must go to a regular file")
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise InputError("another bench is writing here: wait for it, or choose another --out") from None
            raise InputError(f"cannot lock the file: {error.strerror}; choose an --out on a local disk") from None
        _sync_folder(path)
        yield Results(descriptor)
    finally:
        os.close(descriptor)


def _sync_folder(path: str) -> None:
    """Make a new file's name as durable as its rows, where the file system can."""
    with suppress(OSError):
        folder = os.open(os.path.dirname(os.path.realpath(path)), os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
