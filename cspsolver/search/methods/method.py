"""The interface of the methods that `auto` chooses among: take a turn of so much work, and report progress."""

from collections.abc import Callable, Generator
from enum import Enum
from functools import cache
from typing import Protocol


class Progress(Enum):
    """What a turn came to. Each method judges that in its own terms: a better solution, say, or a value removed."""

    ADVANCED = "advanced"
    STALLED = "stalled"
    IDLE = "idle"  # The method had nothing to work on, so the turn says nothing about it.
    OVER = "over"  # Search has ended, by a proof or at a limit. The state says which.


# A turn yields at each solution, which the state then holds, and returns its progress.
Turn = Generator[None, None, Progress]


class Method(Protocol):
    def take_turn(self, work: float) -> Turn:
        """Go on for about `work` units, from the root and back to it. The next turn may carry on from this one."""


class Deferred:
    """A method that is made at its first turn, so that an easy instance never pays for it."""

    def __init__(self, make: Callable[[], Method]) -> None:
        self.method = cache(make)

    def take_turn(self, work: float) -> Turn:
        return self.method().take_turn(work)
