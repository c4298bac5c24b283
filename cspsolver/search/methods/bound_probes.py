"""Work from below: raising the proved bound on the objective, by probes. cores.py does it by cores.

A *probe* supposes that a variable is within a step of its best value, and searches briefly with clause learning. If
that is refuted, the root loses those values, and the step doubles. If the search is cut off, the step shrinks. A step
never takes more than half of the values left, so at first this is a dichotomy by propagation alone.

The words here are those of minimising. An `Objective` turns them round for a variable that is better when it is large.
Invariant: the root domains hold every solution that is better than the best one known.
"""

from collections.abc import Generator

from cspsolver.network.objective import Objective
from cspsolver.search import tuning
from cspsolver.search.loops.mac import CUT_OFF, EXHAUSTED, NO_CUTOFF
from cspsolver.search.methods.learner import Learner
from cspsolver.search.methods.method import Progress, Turn


class FromBelow:
    """What the two methods share. Each earns its work by closing the gap between the bound and the best cost."""

    def __init__(self, learner: Learner) -> None:
        self.learner = learner
        self.driver = driver = learner.driver
        self.net, self.d, self.limits = driver.problem.net, driver.problem.net.d, driver.limits
        assert driver.problem.objective
        self.objective = driver.problem.objective

    def take_turn(self, work: float) -> Turn:
        driver = self.driver
        if not driver.improving():
            return Progress.IDLE
        before, start = self.gap(), self.limits.work
        yield from self.work_until(start + int(work))
        if not self.back_to_root():
            return Progress.OVER
        after, spent = self.gap(), self.limits.work - start
        driver.restart()
        in_sight = after * spent < (before - after) * tuning.GAP_PATIENCE * (self.limits.work - driver.work_before)
        return Progress.ADVANCED if in_sight else Progress.STALLED

    def work_until(self, end: int) -> Generator[None, None, None]:
        """The work of a turn, from the root and back to it, with learning off at both ends. Yields at each solution."""
        raise NotImplementedError

    def back_to_root(self) -> bool:
        """Go back to the root, and propagate. False if search is over."""
        if self.learner.is_on:
            self.learner.leave()
        if not self.driver.mac.propagate_root() and not self.limits.halted:
            self.net.refute()
        return not self.driver.state.is_over()

    def bound(self) -> int:
        """The bound that the method is judged by."""
        return self.objective.span(self.d)[0]

    def gap(self) -> int:
        """How many costs lie between that bound and the best solution."""
        return self.objective.sense * self.driver.state.bound - self.bound() + 1

    def probe(self, cost: Objective, step: int, end: int, failures: int) -> Generator[None, None, int]:
        """At the propagated root: search among the best `step` values, or the better half. Returns the status."""
        best, worst = cost.span(self.d)
        limit = best + min(step - 1, (worst - best) // 2)
        # An only assumption fails at the root, so a refutation needs no recording.
        return (yield from self.learner.attempt([cost.at_most(limit)], end, failures))


class Probes(FromBelow):
    def __init__(self, learner: Learner) -> None:
        super().__init__(learner)
        self.step = 1

    def work_until(self, end: int) -> Generator[None, None, None]:
        with self.learner.session():
            while self.limits.work < end and self.back_to_root():
                self.step = min(self.step, self.gap())
                failures = tuning.PROBE_FAILURES if self.step > 1 else NO_CUTOFF
                status = yield from self.probe(self.objective, self.step, end, failures)
                if status == EXHAUSTED:
                    self.step *= 2
                elif status == CUT_OFF and self.limits.work < end:
                    self.step = max(1, self.step // tuning.PROBE_RETREAT)
