"""Running work that cannot be interrupted in a process that can be killed."""

import os
import pickle
import select
import signal
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn, TypeVar

from cspsolver.errors import CspError, InternalError

T = TypeVar("T")
POLL_MILLISECONDS = 20
PR_SET_PDEATHSIG = 1


def run_in_child(work: Callable[[], T], tick: Callable[[], None]) -> T | None:
    """What `work` returns or raises in a fork, which ends if `tick` raises. None if it ran out of memory or died."""
    parent = os.getpid()
    reading, writing = os.pipe()
    with open(reading, "rb", buffering=0) as pipe:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", DeprecationWarning)  # about threads, whose locks the child never takes
                child = os.fork()
            if not child:
                pipe.close()
                _serve(work, writing, parent)
        finally:
            os.close(writing)
        try:
            poll, blocks = select.poll(), [b""]
            poll.register(pipe, select.POLLIN)
            while len(blocks) == 1 or blocks[-1]:
                tick()
                if poll.poll(POLL_MILLISECONDS):
                    blocks.append(pipe.read(2**20))
        finally:
            with suppress(ProcessLookupError, ChildProcessError):  # already reaped, if SIGCHLD is ignored
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
    try:
        outcome = pickle.loads(b"".join(blocks))
    except (EOFError, pickle.UnpicklingError):
        return None
    if isinstance(outcome, CspError):
        raise outcome
    return outcome


def _serve(work: Callable[[], object], writing: int, parent: int) -> NoReturn:
    try:
        try:
            _die_with(parent)
            outcome = work()
        except CspError as error:
            outcome = error
        except MemoryError:
            outcome = None
        except Exception as error:
            outcome = InternalError(f"the search for symmetries failed: {error!r}")
        with open(writing, "wb") as pipe:
            pickle.dump(outcome, pipe)
    finally:
        os._exit(0)  # without the parent's clean-up, or a second flush of its buffers


def _die_with(parent: int) -> None:
    """Have the kernel end this process with its parent: a watching thread would not run while bliss does."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(0)
