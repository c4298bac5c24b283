"""The memory and the time that the relaxation may take. It is optional, so it gives way before it ends a run.

While the program is written, each column, row and term adds what HiGHS and the cuts will later take for it. That
estimate and the memory already in use must leave a reserve for the rest of the search. Later, solves and new cuts look
at what is really left. None of this counts as work, so it changes no run that has the room.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from cspsolver.network.limits import Limits
from cspsolver.relaxation import tuning

Item = TypeVar("Item")
SpareMemory = Callable[[], float]  # How many more bytes the process may take.


class NoRoom(MemoryError):
    """The relaxation would leave the rest of the search too little."""


class Halted(Exception):
    """A limit came while the relaxation was being made."""


def unlimited() -> float:
    return math.inf


class Allowance:
    def __init__(self, limits: Limits, spare_memory: SpareMemory = unlimited) -> None:
        self.limits, self.spare_memory = limits, spare_memory
        self.reserve = min(tuning.RELAXATION_RESERVE * spare_memory(), tuning.LARGEST_RELAXATION_RESERVE)
        self.expected = 0  # The bytes that are still to come.
        self.unseen = 0  # Those taken or expected since the last look.
        self.next_check = 0  # The work at which a solve next looks at the memory.

    def expect(self, size: int) -> None:
        """So many more bytes will be taken later."""
        self.expected += size
        self.count(size)

    def count(self, size: int) -> None:
        """About so many bytes have just been taken. It may raise NoRoom or Halted."""
        self.unseen += size
        if self.unseen >= tuning.RELAXATION_LOOK_BYTES:
            self.look()

    def look(self) -> None:
        self.unseen = 0
        if self.spare_memory() - self.expected < self.reserve:
            raise NoRoom
        if not self.limits.poll_now():
            raise Halted

    def polled(self, items: Iterable[Item], every: int = 1) -> Iterator[Item]:
        """For a loop that counts no work. It raises Halted at a limit."""
        for number, item in enumerate(items):
            if number % every == 0 and not self.limits.poll_now():
                raise Halted
            yield item

    def is_exceeded(self) -> bool:
        """Once the relaxation is made: whether the search, or HiGHS itself, has eaten too far into the reserve."""
        if self.limits.work < self.next_check:
            return False
        self.next_check = self.limits.work + tuning.RELAXATION_LOOK_WORK
        return not self._can_spare(0)

    def require(self, size: int) -> None:
        """Once the relaxation is made, before it grows by about so many bytes. It may raise NoRoom."""
        self.unseen += size
        if self.unseen >= tuning.RELAXATION_LOOK_BYTES:
            self.unseen = 0
            if not self._can_spare(size):
                raise NoRoom

    def _can_spare(self, size: int) -> bool:
        return self.spare_memory() - size >= tuning.LAST_OF_RESERVE * self.reserve
