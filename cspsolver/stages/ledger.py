"""The counters of a run: the time of preprocessing, what it removed, and the nodes and conflicts of every search.

`--pre auto` preprocesses in many pieces, between restarts, so the account has to stay open throughout a run.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from cspsolver.result import Result
from cspsolver.stages import tuning
from cspsolver.stages.building import Built
from cspsolver.system.monitor import Monitor


class Ledger:
    """It keeps `pcpu`, `del_v`, `del_t`, `new_constraints`, `nodes` and `conflicts` of the result up to date."""

    def __init__(
        self, built: Built, pre_timeout: float | None, monitor: Monitor, result: Result, note: Callable[[str], None]
    ) -> None:
        self.built = built
        self.net = built.problem.net
        self.pre_timeout = pre_timeout
        self.monitor = monitor
        self.result = result
        self.note = note
        self.should_halt: Callable[[], bool] = monitor.expired  # What the network polls, apart from `pre_timeout`.

    def values_left(self) -> int:
        return self.built.values_left()

    def count_search(self, nodes: int, conflicts: int) -> None:
        self.result.nodes += nodes
        self.result.conflicts += conflicts

    @contextmanager
    def preprocessing(self, values_before: int, forbids_pairs: bool) -> Iterator[None]:
        """Count the block as preprocessing, and halt it at `pre_timeout`."""
        result, net, limits = self.result, self.net, self.net.limits
        if forbids_pairs:
            net.arcs.memory_limit = net.d.arena.size + int(tuning.PAIR_MEMORY * self.monitor.spare_memory())
        deadline = float("inf")
        if self.pre_timeout is not None:
            deadline = time.monotonic() + self.pre_timeout - result.pcpu
            limits.poll_with(lambda: self.should_halt() or time.monotonic() >= deadline)
        started = self.monitor.cpu()
        try:
            yield
        finally:
            result.pcpu += self.monitor.cpu() - started
            result.del_v += max(0, values_before - self.values_left())
            result.del_t, result.new_constraints = net.arcs.forbidden, net.arcs.added
            limits.poll_with(self.should_halt)
        if net.arcs.full:
            self.note("preprocessing stopped learning at the memory limit")
        if limits.halted and time.monotonic() >= deadline:
            self.note("preprocessing stopped at its time limit")
        limits.resume()

    def halt_also_when(self, condition: Callable[[], bool]) -> None:
        """Give the network one more reason to halt, during preprocessing and outside it."""
        earlier = self.should_halt
        self.should_halt = lambda: earlier() or condition()
        self.net.limits.poll_with(self.should_halt)
