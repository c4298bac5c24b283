"""A solver as a whole process under a limit of wall or CPU time, with the time of each line of its output."""

import os
import re
import select
import signal
import subprocess
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cspsolver.system.monitor import cpu_of_family

POLL = 0.05  # seconds
KIB = 1024
KEPT = b"s ", b"o ", b"v ", b"c bound "  # how the lines that matter start


@dataclass(frozen=True)
class Timing:
    limit: float  # SIGTERM comes after so many seconds on the clock,
    grace: float  # and SIGKILL so many later.
    # If there is a mark, the clock runs from the first line that it matches to the `s` line.
    mark: re.Pattern[bytes] | None = None
    patience: float = 0  # seconds to wait for that line, or for a CPU clock that stands still
    counts_cpu: bool = False  # The clock is the CPU time of the process and its children.


class Clock:
    """The seconds that a process has been charged. They can be read until it has been waited for."""

    def __init__(self, process: int, launch: float, timing: Timing) -> None:
        self.process, self.launch, self.timing = process, launch, timing
        self.cpu, self.last_moved = 0.0, launch

    def read(self) -> float:
        now = time.monotonic()
        if not self.timing.counts_cpu:
            return now - self.launch
        if (cpu := cpu_of_family(self.process)) > self.cpu:
            self.cpu, self.last_moved = cpu, now
        # A process that only sleeps must reach its limit too.
        return self.cpu + max(0, now - self.last_moved - self.timing.patience)


@dataclass
class Trace:
    lines: list[tuple[float, str]]
    wall: float  # the seconds on the clock, of either kind
    uncharged: float  # the seconds before the mark
    mem_mib: int  # peak
    code: int


def _peak_kib(process: int | str) -> int:
    """Zero once the process has ended."""
    found = re.search(rb"^VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_bytes(), re.MULTILINE)
    return int(found[1]) if found else 0


def run_timed(command: Sequence[str], folder: str, timing: Timing, stop: threading.Event) -> Trace:
    """Raises InterruptedError once `stop` is set."""
    launch, start = time.monotonic(), 0.0
    process = subprocess.Popen(
        command,
        cwd=folder,  # ACE leaves logs
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    assert process.stdout
    clock = Clock(process.pid, launch, timing)
    lines: list[tuple[float, str]] = []
    awaited, limit = timing.mark, timing.patience if timing.mark else timing.limit
    partial, terminated, sampled_kib = b"", False, 0
    try:
        while (now := clock.read() - start) < limit + timing.grace:
            if stop.is_set():
                raise InterruptedError
            sampled_kib = max(sampled_kib, _peak_kib(process.pid))
            if now >= limit and not terminated:
                os.killpg(process.pid, signal.SIGTERM)
                terminated = True
            if not select.select([process.stdout], [], [], POLL if terminated else min(POLL, limit - now))[0]:
                continue
            block = os.read(process.stdout.fileno(), 2**20)
            arrival = clock.read()
            *whole, partial = (partial + (block or b"\n")).split(b"\n")
            for line in whole:
                if awaited and not terminated and awaited.match(line):
                    start, limit, awaited = arrival, timing.limit, None
                elif line.startswith(KEPT) and not (awaited and terminated):
                    lines.append((arrival - start, line.decode(errors="replace")))
            if not block:
                break
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        wall = clock.read() - start
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        process.stdout.close()
    if timing.mark:
        wall = max((moment for moment, line in lines if line.startswith("s ")), default=wall)
    # The kernel's figure is exact, but starts from our own peak. Unless it is clearly above that, the samples stand in.
    peak_kib = usage.ru_maxrss if usage.ru_maxrss > _peak_kib("self") + KIB else sampled_kib
    return Trace(lines, wall, start, peak_kib // KIB, process.returncode)
