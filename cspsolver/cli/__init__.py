"""The `cspsolve` command: arguments in, text out, one command a file."""

import gc
import os
import signal
import sys


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no linear algebra here, and its threads slow the start
    gc.disable()  # imports and models make many objects and hardly a cycle; commands that run long turn it back on
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    for stream in sys.stdout, sys.stderr:
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    from cspsolver.cli.group import cspsolve

    cspsolve(prog_name="cspsolve")
