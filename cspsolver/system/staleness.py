"""In a checkout, a compiled module would shadow its edited source without a word."""

import os
from collections.abc import Iterator
from importlib.machinery import EXTENSION_SUFFIXES

COMPILED = ("xcsp", "network", "propagators", "learning", "relaxation", "consistency", "search", "local")
PACKAGE = os.path.dirname(os.path.dirname(__file__))
REMEDY = "run scripts/run, which rebuilds, or python setup.py build_ext --inplace"


def _times_in(folder: str) -> Iterator[tuple[str, float]]:
    for entry in os.scandir(folder):
        if not entry.is_dir():
            yield entry.path, entry.stat().st_mtime
        elif entry.name != "__pycache__":
            yield from _times_in(entry.path)


def refuse_stale_build(package: str = PACKAGE) -> None:
    if not os.path.exists(os.path.join(os.path.dirname(package), "setup.py")):
        return
    suffix = EXTENSION_SUFFIXES[0]
    times = dict(found for name in COMPILED for found in _times_in(os.path.join(package, name)))
    built = {path.removesuffix(suffix): time for path, time in times.items() if path.endswith(suffix)}
    if not built:
        raise ImportError(f"cspsolver is not built: {REMEDY}")
    for path, time in times.items():
        stem, extension = os.path.splitext(path)
        # Copying into place rounds times to the second. A header is stale if nothing was built after it.
        if extension in (".py", ".pxd", ".h") and time > 1 + built.get(
            stem, time if extension == ".py" else max(built.values())
        ):
            raise ImportError(f"{path} is newer than its compiled module: {REMEDY}")
