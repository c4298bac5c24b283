"""Limits, polled by work done. A unit of work is a few nanoseconds, and the same on every run."""

from collections.abc import Callable

import cython
from cython.cimports.cspsolver.network.bits import i64

from cspsolver.errors import InternalError

POLL_EVERY = cython.declare(i64, 2**17)
NO_BUDGET = 2**62


def never_expires() -> bool:
    return False


class Limits:
    """Once `halted`, every loop unwinds without drawing conclusions, until `resume`."""

    def __init__(self, should_halt: Callable[[], bool] = never_expires) -> None:
        self.work = 0
        self.next_poll = 0
        self.budget = NO_BUDGET
        self.halted = False
        self.starved = self.aborted = False
        self.should_halt = should_halt
        self.error: BaseException | None = None

    def poll(self) -> None:
        self.next_poll = min(self.work + POLL_EVERY, self.budget)
        if self.work >= self.budget:
            self.halted = True
        if self.halted:
            return
        with cython.gil:
            try:
                self.halted = self.should_halt()  # a Python call, so signal handlers run here too
            except BaseException as error:
                self.error = error
                self.halted = True

    def should_stop(self) -> bool:
        """Poll now, for work that is not counted here."""
        self.poll()
        return self.halted

    def starve(self) -> None:
        """Memory ran out, and the state can no longer be trusted."""
        self.starved = self.halted = True

    def abort(self) -> None:
        """The solver has caught itself in an error, and must give no answer."""
        self.aborted = self.halted = True

    def poll_with(self, should_halt: Callable[[], bool]) -> None:
        self.should_halt = should_halt

    def charge(self, work: i64) -> None:
        """Count work done outside the compiled loops."""
        self.work += work

    def charge_and_poll(self, work: i64) -> bool:
        """The same, and tell whether to go on."""
        return self.spend(work)

    def poll_now(self) -> bool:
        """For a long loop that counts no work: tell whether to go on. The polls by work come when they would have."""
        due = self.next_poll
        self.poll()
        self.next_poll = due
        return not self.halted

    def resume(self, work: int = NO_BUDGET) -> None:
        """Go on for `work` more units, after raising what a poll caught."""
        self.reraise()
        self.budget = min(self.work + work, NO_BUDGET)
        self.next_poll = self.work
        self.halted = False

    def reraise(self) -> None:
        if self.starved:
            raise MemoryError
        if self.aborted:
            raise InternalError("clause learning could not explain a step; please report this instance")
        if self.error is not None:
            error, self.error = self.error, None
            raise error
