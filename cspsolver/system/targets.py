"""The one door through which the command line and the API write a file that the user names.

A writer replaces its own unedited output. Of any other file it first keeps a copy, so that a slip such as
`cspsolve convert *.xml` loses nothing. docs/tools.md has the rules.
"""

import io
import itertools
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import IO

from cspsolver.errors import OptionError
from cspsolver.system.compression import compressing
from cspsolver.system.files import atomic_write, refuse_unwritable

STANDARD_OUTPUT = ("-", "/dev/stdout", "/dev/fd/1")
STANDARD_INPUT_DESCRIPTOR = 0
CREATOR_FIELDS = ("tEXtCreator\0{}", "<dc:title>{}</dc:title>", "/Creator ({})")  # In PNG, SVG and PDF.

Path = str | os.PathLike[str]


class Target:
    """A file to write. Make it before long work, since that is when a bad name is refused."""

    def __init__(self, path: Path, writer: str, inputs: Iterable[Path], tell: Callable[[str], None]) -> None:
        """`writer` is the command or the option, and `tell` hears of a copy that is kept. It may raise OSError."""
        self.path = os.fspath(path)
        self.writer = writer
        self.tell = tell
        self.is_standard_output = self.path in STANDARD_OUTPUT
        if not self.path:
            raise OptionError("the name of the file to write is empty")
        if self.is_standard_output:
            return
        if os.path.isfile(self.path) and any(_is_same_file(self.path, source) for source in inputs):
            raise OptionError(f"{self.path} is also an input, and would be overwritten: choose another name")
        refuse_unwritable(self.path)

    @property
    def place(self) -> str:
        """The same for all the names of a file."""
        return "-" if self.is_standard_output else os.path.realpath(self.path)

    def write_instance(self, pieces: Iterable[str]) -> None:
        """Write it whole or not at all. Only a regular file gets a seal, since nothing else can be replaced later."""
        if self.is_standard_output:
            blocks = [piece.encode() for piece in pieces]  # Nothing is printed if a constraint is refused.
            sys.stdout.flush()
            sys.stdout.buffer.writelines(blocks)
            sys.stdout.buffer.flush()
            return
        from cspsolver.system.seals import Summing, instance_seal, split_off

        with atomic_write(self.path) as file, compressing(file, self.path) as stream:
            summing = Summing(stream, 0)
            for piece in pieces:
                summing.write(piece.encode())
            if self._is_device():
                return
            # The old file is dealt with only now, when the writer can no longer refuse.
            seal, checksum = instance_seal(self.writer), summing.checksum.hexdigest()
            if self._holds_something():
                if split_off(self.path, 0)[0] == checksum:
                    return  # The same text with no seal stays the same, so that `bench` repeats no run on it.
                if not seal.holds_on(self.path):
                    self._keep_copy()
            stream.write(seal.around(checksum))

    @contextmanager
    def open_trace(self) -> Iterator[IO[str]]:
        """A trace is written in place, so that it can be followed as it grows. It gets a seal if it ends well."""
        if self.is_standard_output:
            yield sys.stdout
            return
        from cspsolver.system.seals import TRACE_SEAL, Summing

        if self._holds_something() and not TRACE_SEAL.holds_on(self.path):
            self._keep_copy()
        with open(self.path, "wb") as file, compressing(file, self.path) as stream:
            summing, has_ended = Summing(stream, len(TRACE_SEAL.ending)), False
            try:
                with io.TextIOWrapper(io.BufferedWriter(summing), "ascii") as text:
                    yield text
                has_ended = True
            finally:
                is_sealed = has_ended and not self._is_device()
                stream.write(TRACE_SEAL.around(summing.checksum.hexdigest()) if is_sealed else summing.held)

    @property
    def creator(self) -> str:
        """An image has this in its metadata, in place of a seal."""
        return f"cspsolve {self.writer}"

    def write_image(self, image: bytes) -> None:
        if self._holds_something():
            with open(self.path, "rb") as old:
                content = old.read()
            if not any(field.format(self.creator).encode() in content for field in CREATOR_FIELDS):
                self._keep_copy()
        with atomic_write(self.path) as stream:
            stream.write(image)

    def _is_device(self) -> bool:
        return os.path.exists(self.path) and not os.path.isfile(self.path)

    def _holds_something(self) -> bool:
        return os.path.isfile(self.path) and os.path.getsize(self.path) > 0

    def _keep_copy(self) -> None:
        """The copy is NAME.bak, or NAME.2.bak and so on, which `*.xml` does not match. No earlier one is replaced."""
        import filecmp
        import shutil

        path = self.place if os.path.islink(self.path) else self.path
        for number in itertools.count(1):
            copy = f"{path}.bak" if number == 1 else f"{path}.{number}.bak"
            if not os.path.lexists(copy):
                with open(path, "rb") as old, atomic_write(copy, like=path) as new:
                    shutil.copyfileobj(old, new)
                break
            if not os.path.islink(copy) and filecmp.cmp(path, copy, shallow=False):
                break
        self.tell(f"kept a copy of {self.path} in {copy}, as it is not an unedited output of {self.creator}")


def refuse_shared_places(targets: Iterable[Target]) -> None:
    places: set[str] = set()
    for target in targets:
        if target.place in places:
            raise OptionError(f"two options both write to {target.path}: choose another name")
        places.add(target.place)


def _is_same_file(target: str, source: Path) -> bool:
    try:
        return os.path.samestat(os.stat(target), os.stat(STANDARD_INPUT_DESCRIPTOR if source == "-" else source))
    except (OSError, ValueError):
        return False  # Reading the source will say what is wrong with it.
