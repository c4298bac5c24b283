"""Forked workers, which share a model or a network for free, and cannot outlive their parent."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

PR_SET_PDEATHSIG = 1
running: set[int] = set()  # The children of this process, whose CPU time the system reports only once they end.


@contextmanager
def forked(work: Callable[[int], None], ranks: Iterable[int]) -> Iterator[list[int]]:
    """Run `work(rank)` in a child for each rank until the block ends. Yields their process ids."""
    lifeline, held = os.pipe()
    children: list[int] = []
    try:
        for rank in ranks:
            # Python warns of forking with threads, but the children never take their locks.
            with warnings.catch_warnings(action="ignore"):
                child = os.fork()
            if not child:
                os.close(held)
                running.clear()
                _serve(work, rank, lifeline)
            children.append(child)
            running.add(child)
        yield children
    finally:
        for child in children:
            running.discard(child)
            with suppress(ProcessLookupError, ChildProcessError):  # It is already reaped if SIGCHLD is ignored.
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
        os.close(lifeline)
        os.close(held)


def _serve(work: Callable[[int], None], rank: int, lifeline: int) -> None:
    def end_with_parent() -> None:
        os.read(lifeline, 1)  # This returns when the parent's end closes, however the parent died.
        os._exit(1)

    code = 1
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        # The thread below cannot run while a library such as bliss holds the interpreter, so ask the kernel too.
        if sys.platform == "linux":
            import ctypes

            ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        threading.Thread(target=end_with_parent, daemon=True).start()
        work(rank)
        code = 0
    finally:
        os._exit(code)
