"""One piece of work in a forked child, watched from outside.

The solver keeps its own limits. The watch is for when it cannot: it crashes, hangs, or is killed by the system.
"""

import os
import select
import signal
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

from cspsolver.system.monitor import cpu_of_family

POLL = 0.1  # seconds between looks at the clock and the memory
PIPE_BLOCK = 2**16  # bytes read at a time
KIB, MIB = 2**10, 2**20


@dataclass
class Outcome:
    output: bytes | None  # None unless the child ended well
    limit: str | None  # the limit at which it was killed
    code: int  # its exit code, or minus its signal
    cpu: float
    wall: float
    mem_mib: int

    @property
    def cause(self) -> str:
        if self.code < 0:
            return f"the run died of signal {-self.code} ({signal.strsignal(-self.code)})"
        return f"the run ended with code {self.code} and no result"


def watch(
    work: Callable[[], bytes], seconds: float | None, mib: float | None, lifeline: int, cpu_seconds: float | None = None
) -> Outcome:
    """Do `work` in a child, which is killed once it has lasted `seconds`, used `cpu_seconds` or holds `mib` of memory.

    `lifeline` is a descriptor that becomes readable when nobody waits for the work any more. The child is then killed,
    and EOFError is raised.
    """
    source, sink = os.pipe()
    start = time.monotonic()
    child = os.fork()
    if child == 0:
        try:
            os.close(source)
            with open(sink, "wb") as stream:
                stream.write(work())
            os._exit(0)
        finally:
            os._exit(1)
    os.close(sink)
    blocks, limit, pipe_closed = [], None, False
    cpu_seen = 0.0
    try:
        while limit is None and not pipe_closed:
            ready = select.select([source, lifeline], [], [], POLL)[0]
            if lifeline in ready:
                raise EOFError
            if ready:
                blocks.append(os.read(source, PIPE_BLOCK))
                pipe_closed = not blocks[-1]
            elif seconds is not None and time.monotonic() - start > seconds:
                limit = "time"
            elif cpu_seconds is not None and (cpu_seen := cpu_of_family(child)) > cpu_seconds:
                limit = "time"
            elif mib is not None and _resident_mib(child) > mib:
                limit = "memory"
    finally:
        if not pipe_closed:  # so the child is not ending by itself
            os.kill(child, signal.SIGKILL)
        os.close(source)
        _, status, usage = os.wait4(child, 0)
    code = os.waitstatus_to_exitcode(status)
    if code == -signal.SIGXCPU:  # the system's own limit on CPU time, which is no crash
        limit = "time"
    peak = usage.ru_maxrss // (MIB if sys.platform == "darwin" else KIB)  # macOS counts bytes, and Linux KiB
    output = b"".join(blocks) if code == 0 else None
    cpu = max(cpu_seen, usage.ru_utime + usage.ru_stime)  # the usage of a killed child leaves out its workers
    return Outcome(output, limit, code, cpu, time.monotonic() - start, peak)


def _resident_mib(pid: int) -> float:
    try:
        with open(f"/proc/{pid}/statm") as stream:
            _, resident_pages, *_ = stream.read().split()
        return int(resident_pages) * os.sysconf("SC_PAGE_SIZE") / MIB
    except OSError:
        return 0  # not Linux: the solver's own limit is the only one
