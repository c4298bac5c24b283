"""The clock, the memory and requests to stop, as a run sees them."""

import gc
import os
import resource
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from cspsolver.errors import LimitReached

KIB, MIB = 2**10, 2**20
# With no limit given, a process past the first size stops when the machine has less than the second to spare.
LARGE, RESERVE = 256 * MIB, 64 * MIB
M_MMAP_THRESHOLD = -3
LOOK_PERIOD = 0.02  # Seconds between two readings of the memory and the CPU time, which take system calls.
CPU_FIELDS = slice(11, 15)  # In /proc/PID/stat, after the name: the times of the process and of its ended children.


def peak_memory() -> int:
    """The most bytes that this program has had resident."""
    # On Linux, getrusage starts from the peak of the program that started this one.
    if (peak := _size_in("/proc/self/status", b"VmHWM:")) is not None:
        return peak
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else KIB)


def _read(path: str) -> bytes:
    # Importing pathlib for this would add a few percent to the start of every command.
    with open(path, "rb") as file:
        return file.read()


def _size_in(path: str, label: bytes) -> int | None:
    """The bytes on a line such as "VmHWM: 2068 kB", or None on a system with no such file or line."""
    try:
        return KIB * int(_read(path).partition(label)[2].split()[0])
    except (OSError, ValueError, IndexError):
        return None


def _private_memory(process: int) -> int:
    """The resident bytes that a fork does not share with its parent, or 0 on a system that does not say."""
    return _size_in(f"/proc/{process}/smaps_rollup", b"Private_Dirty:") or 0


def cpu_of_family(process: int) -> float:
    """The CPU seconds of a running process and its descendants. They count as 0 on a system that does not say."""
    seconds = 0.0
    with suppress(OSError):
        fields = _read(f"/proc/{process}/stat").rpartition(b")")[2].split()
        seconds = sum(map(int, fields[CPU_FIELDS])) / os.sysconf("SC_CLK_TCK")
        seconds += sum(cpu_of_family(int(child)) for child in _read(f"/proc/{process}/task/{process}/children").split())
    return seconds


def _cpu_of_running_children() -> float:
    from cspsolver.system.forks import running

    return sum(map(cpu_of_family, list(running)))


def give_back_memory() -> None:
    """Between runs, so that what one freed does not count against the next."""
    import ctypes

    gc.collect()
    if hasattr(libc := ctypes.CDLL(None), "malloc_trim"):  # Only glibc has it.
        libc.mallopt(M_MMAP_THRESHOLD, MIB)  # Freeing large blocks raised it, and the heap shrinks badly.
        libc.malloc_trim(0)


def _memory_now() -> tuple[int, int]:
    """Virtual and resident bytes."""
    try:
        virtual, resident = _read("/proc/self/statm").split()[:2]
    except OSError:
        return 0, peak_memory()
    return int(virtual) * resource.getpagesize(), int(resident) * resource.getpagesize()


def _system_room() -> list[int]:
    """What the machine and the control groups have to spare, where they say."""
    from cspsolver.system.cgroups import room_in_groups

    room = room_in_groups(resident=_memory_now()[1])
    if (available := _size_in("/proc/meminfo", b"MemAvailable:")) is not None:
        room.append(available)
    return room


class Monitor:
    """`reason` says which limit has ended the run, once one has."""

    def __init__(
        self, timeout: float | None = None, memory_limit: int | None = None, cpu_timeout: float | None = None
    ) -> None:
        self.started = time.monotonic()
        self.cpu_before = self._cpu()
        self.deadline = self.started + timeout if timeout is not None else float("inf")
        self.cpu_timeout = cpu_timeout
        self.memory_limit = None if memory_limit is None else memory_limit * MIB
        self.reason: str | None = None
        self.on_progress: Callable[[], None] | None = None
        self._next_look = self.started
        self._peak_with_child = 0

    @staticmethod
    def _cpu() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    def cpu(self) -> float:
        return self._cpu() - self.cpu_before

    def add_cpu(self, seconds: float) -> None:
        """Count time that was spent on other machines."""
        self.cpu_before -= seconds

    def wall(self) -> float:
        return time.monotonic() - self.started

    def peak_memory(self) -> int:
        return max(peak_memory(), self._peak_with_child)

    def weigh_child(self, child: int) -> int:
        """The bytes that a fork adds to this process now. They count towards the peak."""
        added = _private_memory(child)
        self._peak_with_child = max(self._peak_with_child, _memory_now()[1] + added)
        return added

    def stop(self, reason: str) -> None:
        self.reason = self.reason or reason

    def expired(self) -> bool:
        now = time.monotonic()
        if now >= self.deadline:
            self.stop("time")
        if now >= self._next_look:
            self._next_look = now + LOOK_PERIOD
            if self.cpu_timeout is not None and self.cpu() + _cpu_of_running_children() >= self.cpu_timeout:
                self.stop("time")
            if self._out_of_memory():
                self.stop("memory")
            if self.on_progress:
                self.on_progress()
        return self.reason is not None

    def _out_of_memory(self) -> bool:
        resident = _memory_now()[1]
        if self.memory_limit is not None:
            return resident > self.memory_limit
        return resident > LARGE and min(_system_room(), default=RESERVE) < RESERVE

    def check_memory(self) -> None:
        """Raise MemoryError past the limit. This is for work that may go on for a moment after the time is up."""
        if time.monotonic() >= self._next_look:
            self._next_look = time.monotonic() + LOOK_PERIOD
            if self._out_of_memory():
                raise MemoryError

    def tick(self) -> None:
        if self.expired():
            raise LimitReached(f"stopped by the {self.reason} limit")

    def spare_memory(self) -> int:
        """How many more bytes the process may take."""
        virtual, resident = _memory_now()
        if self.memory_limit is None:
            room = [spare - RESERVE for spare in _system_room()]
        else:
            room = [self.memory_limit - resident]
        address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
        if address_space != resource.RLIM_INFINITY:
            room.append(address_space - virtual)
        return max(0, min(room, default=2**60))
