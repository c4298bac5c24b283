"""A solver as a whole process under a wall limit, with the time at which each line of its output came."""

import os
import select
import signal
import subprocess
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

POLL = 0.05


@dataclass
class Trace:
    lines: list[tuple[float, str]]
    wall: float
    mem_mib: int  # peak; never less than the caller's own size, so the caller must stay small
    code: int


def run_timed(command: Sequence[str], folder: str, limit: float, grace: float, stop: threading.Event) -> Trace:
    """SIGTERM at `limit`, and SIGKILL `grace` later. Raises InterruptedError once `stop` is set."""
    start = time.monotonic()
    process = subprocess.Popen(
        command,
        cwd=folder,  # ACE leaves logs
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    assert process.stdout
    lines: list[tuple[float, str]] = []
    partial, terminated = b"", False
    try:
        while (now := time.monotonic() - start) < limit + grace:
            if stop.is_set():
                raise InterruptedError
            if now >= limit and not terminated:
                os.killpg(process.pid, signal.SIGTERM)
                terminated = True
            if select.select([process.stdout], [], [], POLL if terminated else min(POLL, limit - now))[0]:
                block = os.read(process.stdout.fileno(), 2**20)
                *whole, partial = (partial + (block or b"\n")).split(b"\n")
                now = time.monotonic() - start
                lines += [(now, line.decode(errors="replace")) for line in whole if line[:2] in (b"s ", b"o ", b"v ")]
                if not block:
                    break
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        process.stdout.close()
    return Trace(lines, time.monotonic() - start, usage.ru_maxrss // 1024, process.returncode)
