"""Making an image with matplotlib, which is imported only here and only then."""

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from cspsolver.errors import OptionError
from cspsolver.system.targets import Target

KINDS = ("png", "svg", "pdf")
DOTS_PER_INCH = 110


def printable(text: str) -> str:
    """`text` with each control character written as its escape, such as \\n."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else letter.encode("unicode_escape").decode() for letter in text)


def kind_of(path: str) -> str:
    """The image format to write. Call it before long work: it also checks that plots can be drawn."""
    kind = os.path.splitext(path)[1][1:].lower()
    if kind not in KINDS:
        raise OptionError(f"{path}: the name of a plot must end in .png, .svg or .pdf")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise OptionError("plots need matplotlib: pip install matplotlib") from None
    return kind


@contextmanager
def figure_of(width: float, height: float) -> Iterator[Any]:
    """A figure of so many inches. Draw and render it inside the block."""
    import matplotlib
    from matplotlib.figure import Figure

    # Names stay text: a dollar sign in one must not start a formula.
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure(figsize=(width, height), layout="constrained")


def rendered(figure: Any, target: Target) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=kind_of(target.path), dpi=DOTS_PER_INCH, metadata={"Creator": target.creator})
    return image.getvalue()
