"""Forked copies of a network that work in step, each writing what it finds on a page that all can read.

A member is never more than one step ahead of another, so two pages each are enough. One that leaves ends the team.
The tasks of a step go to whoever draws their ticket, so that a slow member does not hold up the rest.
"""

import mmap

import cython
import numpy as np
from cython import bint, cast
from cython.cimports.cspsolver.network.bits import count_up, i32, i64, observe, p_i64, p_u64, publish
from cython.cimports.cspsolver.network.limits import Limits
from cython.cimports.posix.unistd import usleep

from cspsolver.consistency import tuning

LINE = cython.declare(i64, 16)  # The words between two counters, which keep them in separate cache lines.
LEFT = cython.declare(i64, -1)  # The counter of a member that has left.
SLEEP_MICROSECONDS = cython.declare(i32, 20)
SLEEP_WORK = cython.declare(i64, 2**12)  # The work that passes in one sleep, so that the limits are still polled.


class Team:
    """The shared memory holds each member's count of finished steps, the count of tickets drawn, and the pages."""

    def __init__(self, size: int, room: int) -> None:
        """`size` members, and `room` words a page."""
        self.size, self.room, self.rank, self.step, self.drawn = size, room, 0, 0, 0
        self.most_spins = tuning.TEAM_SPINS
        self.memory = np.frombuffer(mmap.mmap(-1, 8 * (LINE + size * (LINE + 2 * room))), np.int64)
        self.shared = cast(p_i64, cast(cython.size_t, self.memory.ctypes.data))

    def page(self, rank: i32) -> p_u64:
        return cast(p_u64, self.shared) + (self.size + 1) * LINE + (2 * rank + (self.step & 1)) * self.room

    def draw(self) -> i64:
        """The number of a task of this step. Each member draws until it gets one past the last."""
        return count_up(self.shared + self.size * LINE) - self.drawn

    def advance(self, tasks: i64) -> None:
        """End a step that had so many tasks. Each member also drew one ticket too many."""
        self.step += 1
        self.drawn += tasks + self.size

    def meet(self, limits: Limits) -> bint:
        """Wait until every page of this step is written. False if a member left or the limits halted."""
        publish(self.shared + self.rank * LINE, self.step + 1)
        spins = 0
        for rank in range(self.size):
            while observe(self.shared + rank * LINE) <= self.step:
                work: i64 = 1 if spins < self.most_spins else SLEEP_WORK
                if observe(self.shared + rank * LINE) == LEFT or not limits.spend(work):
                    return False
                spins += 1
                if spins > self.most_spins:  # The other member probably has no core to run on.
                    usleep(SLEEP_MICROSECONDS)
        return True

    def leave(self) -> None:
        publish(self.shared + self.rank * LINE, LEFT)
