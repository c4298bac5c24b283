"""The results file: JSON Lines, one row a run, appended durably. docs/campaigns.md defines the format."""

import codecs
import errno
import fcntl
import json
import os
import platform
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

from cspsolver.campaign.plan import Key, Run, Settings, key_of, settings_of
from cspsolver.campaign.saved import SavedLines
from cspsolver.errors import InputError
from cspsolver.result import ERROR, STATUSES, WHOLE_ALLDIFF, Result, Step
from cspsolver.system.files import refuse_read_only
from cspsolver.version import __version__

FORMAT = 1
TIME_DECIMALS = 4
UNKNOWN_VERSION = "unknown"
NEW_FILE_MODE = 0o666  # less the user's umask, as for any new file
# Pieces of a row, exactly as `Results.append` writes them.
ROW_START = b'{"format": '
INSTANCE_KEY = b', "instance": "'
OPTIONS_KEY = b', "options": '
VERSION_AFTER_OPTIONS = re.compile(rb', "version": "([\w.+!-]+)"')
# What parsing raises on a line that is not JSON, or is JSON of another shape.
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
    pre_complete: bool | None  # None if the row does not say, as those of release 0.1.0 do not
    wall: float
    conflicts: int | None  # None if the row does not say
    bound: int | None
    minimize: bool | None  # None if there is no objective, or the row does not say
    whole_alldiff: bool | None  # whether a pair consistency met a whole allDifferent; None if the row does not say
    steps: tuple[Step, ...] = ()  # read only on request, since they would outweigh all the rest
    version: str = UNKNOWN_VERSION  # of the solver that made the run

    @property
    def key(self) -> Key:
        return key_of(self.series, self.instance, self.hash, self.settings)


_counters = itemgetter("solutions", "nodes", "del_v", "del_t", "new_constraints", "mem_mib")
_decode = json.JSONDecoder().raw_decode  # reads the first value of a text, and ignores what follows


def row_of(run: Run, result: Result) -> Row:
    return {
        "format": FORMAT,
        **result.row(),
        "instance": run.instance,
        "limit": result.limit,
        "minimize": result.minimize,
        "whole_alldiff": WHOLE_ALLDIFF in result.notes,
        "series": run.series,
        "hash": run.hash,
        "options": run.options,
        "version": __version__,
        "host": platform.node(),
        # These two come last, so that readers can skip them.
        "steps": [[round(time, TIME_DECIMALS), cost, bound] for time, cost, bound in result.steps],
        "solution": result.solution,
    }


def bare_row(run: Run, status: str = ERROR, **fields: Any) -> Row:
    """The row of a run that gave no result of its own, so that nobody knows how far it got."""
    result = Result(run.instance, run.options["pre"], run.options["heur"], status, **fields)
    return row_of(run, result) | {name: fields.get(name) for name in ("pre_complete", "conflicts", "whole_alldiff")}


def record_of(row: Row, settings: Settings | None = None) -> Record:
    """`settings` stands for the row's options, if the caller has read those already."""
    if row["format"] > FORMAT:
        raise InputError(f"the results have format {row['format']}, and this release reads {FORMAT}: upgrade cspsolver")
    solutions, nodes, del_v, del_t, new_constraints, mem_mib = map(int, _counters(row))
    return Record(
        str(row["series"]),
        str(row["instance"]),
        row["hash"] and str(row["hash"]),
        _checked_settings(row["options"]) if settings is None else settings,
        str(row["status"]),
        row["limit"],
        _integer(row["objective"]),
        bool(row["complete"]),
        float(row["cpu"]),
        float(row["pcpu"]),
        solutions,
        nodes,
        del_v,
        del_t,
        new_constraints,
        mem_mib,
        _boolean(row.get("pre_complete")),
        float(row.get("wall") or row["cpu"]),
        _integer(row.get("conflicts")),
        _integer(row.get("bound")),
        _boolean(row.get("minimize")),
        _boolean(row.get("whole_alldiff")),
        version=sys.intern(str(row.get("version") or UNKNOWN_VERSION)),
    )


def _integer(value: Any) -> int | None:
    return None if value is None else int(value)


def _boolean(value: Any) -> bool | None:
    return None if value is None else bool(value)


def _steps_of(row: Row) -> tuple[Step, ...]:
    steps = (Step(float(time), _integer(cost), _integer(bound)) for time, cost, bound in row.get("steps") or ())
    return tuple(step for step in steps if (step.cost, step.bound) != (None, None))


def _checked_settings(options: Row) -> Settings:
    if not all(isinstance(value, str | int | float | None) for value in options.values()):
        raise TypeError
    return settings_of(options)


@lru_cache(maxsize=4096)
def _settings_in(text: bytes) -> Settings:
    return _checked_settings(_decode(text.decode())[0])


def _parse(line: bytes, with_steps: bool) -> Record | None:
    """None for a line that is no row."""
    head, _, rest = line.partition(OPTIONS_KEY)
    if rest.endswith(b"}\n") and INSTANCE_KEY not in rest and not with_steps:
        # A shortcut for rows as we write them. Many rows have the same options, which are parsed once, and the
        # solution after them may be long, and is not parsed at all.
        try:
            options_text = rest[: rest.index(b"}") + 1]
            if version := VERSION_AFTER_OPTIONS.match(rest, len(options_text)):
                row, _ = _decode(head.decode() + "}")
                row["version"] = version[1].decode()
                return record_of(row, _settings_in(options_text))
        except MALFORMED:
            pass
    try:
        row = json.loads(line)
        return record_of(row)._replace(steps=_steps_of(row)) if with_steps else record_of(row)
    except MALFORMED:
        return None


def _is_torn(line: bytes) -> bool:
    """Whether this is the beginning of one row and no more, as a write that was cut short leaves it."""
    if not ROW_START.startswith(line[: len(ROW_START)]) or line.count(INSTANCE_KEY) > 1:
        return False
    try:
        _decode(line.decode(errors="replace"))
    except MALFORMED:
        return True
    return False  # it holds a whole object, which is not ours to cut off


def _scan(lines: Iterable[bytes], with_steps: bool = False) -> tuple[list[Record], int]:
    """The records, and how many bytes come before a torn last line."""
    records, size = [], 0
    for number, line in enumerate(lines, 1):
        ended = line.endswith((b"\n", b"\r"))
        if not ended:
            line = line.rstrip(b"\0")  # a power cut may leave zeros
        if record := _parse(line, with_steps):
            if record.status not in STATUSES:
                known = ", ".join(STATUSES)
                raise InputError(
                    f"the status {record.status!r} is none of {known}: correct or delete this line", number
                )
            records.append(record)
        elif not ended and _is_torn(line):
            break
        elif line.removeprefix(codecs.BOM_UTF8).strip():
            remedy = "delete this line, and bench repeats its run" if records else "is this the right file?"
            raise InputError(f"not a row written by cspsolve bench: {remedy}", number)
        size += len(line)
    return records, size


def read_records(path: str, with_steps: bool = False) -> list[Record]:
    """Read a file, or standard input for "-". This needs no lock: a row that is being written looks torn."""
    is_input = path == "-"
    with open(sys.stdin.fileno() if is_input else path, "rb", closefd=not is_input) as stream:
        return _scan(SavedLines(stream), with_steps)[0]


class Results:
    """A results file that this process alone appends to. One that cannot take a row is only read."""

    def __init__(self, descriptor: int, read_only: bool) -> None:
        self._descriptor = descriptor
        with open(descriptor, "rb", closefd=False) as stream:
            lines = SavedLines(stream)
            self.records, self._size = _scan(lines)
        self._obstacle = _obstacle_to_appending(lines, read_only)
        if not self._obstacle:
            self._mend_last_line()

    def _mend_last_line(self) -> None:
        """Cut off a torn line, and end a whole one."""
        os.ftruncate(self._descriptor, self._size)
        if self._size and os.pread(self._descriptor, 1, self._size - 1) not in (b"\n", b"\r"):
            self._write(b"\n")

    def check_appendable(self) -> None:
        if self._obstacle:
            raise InputError(f"cannot add rows, as the file is {self._obstacle}, or choose another --out")

    def append(self, row: Row) -> Record:
        self.check_appendable()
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


def _obstacle_to_appending(lines: SavedLines, read_only: bool) -> str | None:
    """What the file is, and what the user can do about it."""
    if lines.compression:
        return "compressed: decompress it"
    if lines.encoding:
        return f"in {lines.encoding}: save it as UTF-8"
    return "read-only: make it writable" if read_only else None


def _open(path: str) -> tuple[int, bool]:
    """The descriptor, and whether the file is read-only."""
    try:
        refuse_read_only(path)
    except PermissionError:
        return os.open(path, os.O_RDONLY), True
    return os.open(path, os.O_RDWR | os.O_CREAT, NEW_FILE_MODE), False


@contextmanager
def open_results(path: str) -> Iterator[Results]:
    """Create or open the file, lock it, and cut its torn last line. The lock goes when the process does."""
    descriptor, read_only = _open(path)
    try:
        if not stat.S_ISREG(os.fstat(descriptor).st_mode):
            raise InputError("the results must go to a regular file")
        try:
            fcntl.flock(descriptor, (fcntl.LOCK_SH if read_only else fcntl.LOCK_EX) | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise InputError("another bench is writing here: wait for it, or choose another --out") from None
            raise InputError(f"cannot lock the file: {error.strerror}; choose an --out on a local disk") from None
        _sync_folder(path)
        yield Results(descriptor, read_only)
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
