"""Running work that cannot be interrupted in a process that can be killed."""

import os
import pickle
import select
from collections.abc import Callable
from typing import BinaryIO, TypeVar

from cspsolver.errors import CspError, InternalError
from cspsolver.system.forks import forked
from cspsolver.system.monitor import Monitor

T = TypeVar("T")
POLL_MILLISECONDS = 4  # between two looks at the child, which may take a few MiB in that time
BLOCK = 2**20  # bytes of its answer that are read at once


def run_in_child(work: Callable[[], T], monitor: Monitor, tick: Callable[[], None] | None = None) -> T | None:
    """Run `work` in a fork, and return or raise what it does. None if it ran out of memory or died.

    The fork is killed at a limit of the monitor, or when `tick` raises. It may take what memory the run has to spare.
    """
    room = monitor.spare_memory()
    ends = os.pipe()
    with (
        open(ends[0], "rb", buffering=0) as reading,
        open(ends[1], "wb") as writing,
        forked(lambda _: _answer(work, writing), [0]) as (child,),
    ):
        writing.close()
        poll = select.poll()
        poll.register(reading, select.POLLIN)
        blocks: list[bytes] = []
        while not blocks or blocks[-1]:  # an empty block is the end of the pipe
            (tick or monitor.tick)()
            if monitor.weigh_child(child) > room:
                return None
            if poll.poll(POLL_MILLISECONDS):
                blocks.append(reading.read(BLOCK))
    try:
        outcome = pickle.loads(b"".join(blocks))
    except (EOFError, pickle.UnpicklingError):
        return None
    if isinstance(outcome, CspError):
        raise outcome
    return outcome


def _answer(work: Callable[[], object], pipe: BinaryIO) -> None:
    try:
        outcome = work()
    except CspError as error:
        outcome = error
    except MemoryError:
        outcome = None
    except Exception as error:
        outcome = InternalError(f"internal error ({error!r})")
    pickle.dump(outcome, pipe)
    pipe.close()
