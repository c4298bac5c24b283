"""The files that commands write: system/targets.py, with its errors and remarks as a command shows them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from cspsolver.cli.exits import complain
from cspsolver.errors import CspError
from cspsolver.system.targets import Path, Target

if TYPE_CHECKING:
    from cspsolver.model.instance import Instance


def checked_target(path: str, writer: str, inputs: Iterable[Path] = ()) -> Target:
    with writing(path):
        return Target(path, writer, inputs, complain)


@contextmanager
def writing(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CspError(f"cannot write {path}: {error.strerror or error}") from error


def write_instance(instance: "Instance", target: Target, format: str) -> None:
    from cspsolver.xcsp.writer import text_pieces

    target.write_instance(text_pieces(instance, format))
