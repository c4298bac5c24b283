"""The text of an instance, in either format."""

from collections.abc import Iterator

from cspsolver.errors import OptionError
from cspsolver.model.instance import Instance
from cspsolver.system.targets import Path, Target


def write(instance: Instance, path: Path, format: str = "XCSP3") -> None:
    """Write a file as `cspsolve convert` does, but print nothing. "-" is standard output."""
    Target(path, "convert", (), lambda remark: None).write_instance(text_pieces(instance, format))


def to_text(instance: Instance, format: str = "XCSP3") -> str:
    """`instance` as a file in `format`, "XCSP3" or "XCSP 2.1"."""
    return "".join(text_pieces(instance, format))


def text_pieces(instance: Instance, format: str) -> Iterator[str]:
    """The text of the file, a piece at a time, so that a large one is never held whole."""
    key = format.replace(" ", "").lower()
    if key == "xcsp3":
        from cspsolver.xcsp.v3.writer import instance_text
    elif key in ("xcsp2", "xcsp2.1"):
        from cspsolver.xcsp.v2.writer import instance_text
    else:
        raise OptionError(f"format must be XCSP3 or XCSP 2.1, not {format!r}")
    return instance_text(instance)
