"""Local search on an instance, behind one object. It needs no network. Building counts as work, and may be paused.

Every step is a generator that pauses often, so a turn can end anywhere and the next goes on from there.
"""

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from random import Random

from cspsolver.errors import LimitReached
from cspsolver.local import tuning
from cspsolver.local.circuit import Unsuitable
from cspsolver.local.stretches import Stretches
from cspsolver.local.translating.translation import Translation
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Var
from cspsolver.model.instance import Instance
from cspsolver.network.limits import Limits

LONGEST_RUN = 2**40  # Of a compiled loop.


class LocalSolver:
    def __init__(
        self,
        instance: Instance,
        seed: int,
        spare_memory: Callable[[], float],
        domain: Callable[[Var], Domain] = attrgetter("domain"),
    ) -> None:
        """`domain` may give a variable fewer values than were declared."""
        self.instance, self.seed, self.random = instance, seed, Random(seed)
        self.sense = instance.objective.sense if instance.objective else 1
        self.limits = Limits()
        self.translation = Translation(instance, domain, self.random, self._tick, spare_memory)
        self.stretches: Stretches | None = None  # Once there is a circuit.
        self.suitable = True  # Until it is found to have no circuit, or has nothing left to do.
        self.ready = False  # Whether it has a first assignment.
        self.ready_at = self.improved_at = 0  # Its work at that point, and at its last notably better solution.
        self.milestone: int | None = None  # The cost of that solution or of a later offer, times the sense.
        self.until = 0.0  # The work at which this turn ends.
        self.to_beat: int | None = None  # The best cost that went out or came in, times the sense.
        self.offered: Sequence[int] | None = None
        self._steps = self._search()

    @property
    def work(self) -> int:
        return self.translation.circuit.effort + (self.stretches.state.work if self.stretches else 0)

    def run(self, work: float, expired: Callable[[], bool]) -> list[int] | None:
        """Go on for about that much work, or up to a first solution. Returns one that is better than any before.

        Once `expired` has said that a limit is reached, it does no more.
        """
        self.limits.poll_with(expired)
        self.until = self.work + work
        try:
            while self.suitable and self.work < self.until and not (self.to_beat is None and self._has_news()):
                self._tick()
                next(self._steps)
        except (Unsuitable, RecursionError, MemoryError, LimitReached, StopIteration):
            self.suitable = False
        self.limits.reraise()
        if self.stretches is None or not self._has_news():
            return None
        best = self.to_beat = self.stretches.state.best_cost
        if self.milestone is None or self.milestone - best > tuning.MILESTONE_GAIN * abs(best):
            self.milestone, self.improved_at = best, self.work
        return self.translation.values(self.stretches.state.best_values())

    def cost(self) -> int:
        """That of the solution that `run` has just returned."""
        assert self.to_beat is not None
        return self.sense * self.to_beat

    def offer(self, cost: int, values: Sequence[int] | None) -> None:
        """Tell it of a solution found elsewhere. If that is better than its own, the next stretch starts there."""
        if self.to_beat is None or self.sense * cost < self.to_beat:
            self.to_beat = self.milestone = self.sense * cost
            self.offered = values

    def fewest_violated(self) -> int | None:
        """The fewest constraints that the walk has ever violated, or None before it has begun."""
        return self.stretches.walk.fewest if self.stretches and self.ready else None

    def _has_news(self) -> bool:
        state = self.stretches.state if self.stretches else None
        return state is not None and state.solved and (self.to_beat is None or state.best_cost < self.to_beat)

    def _tick(self) -> None:
        if self.limits.should_stop():
            raise LimitReached("local search was stopped")

    def _work_left(self) -> int:
        return int(min(max(self.until - self.work, 1), LONGEST_RUN))

    def _take_offer(self) -> dict[int, int] | None:
        """The inputs for a solution that has come in since the last call, if it is better than the best here."""
        offered, self.offered = self.offered, None
        return None if offered is None or self._has_news() else self.translation.inputs_for(offered)

    def _search(self) -> Iterator[None]:
        yield from self.translation.steps()
        seed = self.random.getrandbits(64)
        self.stretches = Stretches(self.translation, self.limits, seed, self._work_left, self._take_offer)
        yield from self.stretches.construct()
        self.ready, self.ready_at = True, self.work
        yield
        yield from self.stretches.optimise() if self.instance.objective else self.stretches.satisfy()
