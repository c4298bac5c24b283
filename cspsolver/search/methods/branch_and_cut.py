"""Search that the linear relaxation leads, as a method: the learner's loop, with the relaxation switched on.

A turn goes on with the cuts at the root, while they pay. Then it searches by pseudo-costs, with no restarts, under a
target near the bound (cost_target.py). Until there is a solution, it begins with a dive. If that has not ended the
search soon, the turns become shorter, and every other one has no target, since better solutions may then matter more.

As an `Explorer` (lns.py), it also frees the variables on which the relaxation and the best solution differ, which is
RINS (Danna, Rothberg and Le Pape 2005).
"""

from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from cspsolver.network.literal import Literal
from cspsolver.search import tuning
from cspsolver.search.branching.pseudo_costs import PseudoCosts
from cspsolver.search.loops.mac import CUT_OFF, HALTED, NO_CUTOFF, SOLUTION
from cspsolver.search.loops.restart_policy import POLICIES
from cspsolver.search.methods.cost_target import CostTarget
from cspsolver.search.methods.driver import Driver
from cspsolver.search.methods.learner import Learner
from cspsolver.search.methods.method import Progress, Turn
from cspsolver.search.relaxed_root import RelaxedRoot


class Standing(NamedTuple):
    work: int
    best: int  # The costs that the root allows, negated when maximising.
    worst: int
    conflicts: int
    prunings: int  # The conflicts that the relaxation found.

    def closing_rate(self, earlier: "Standing") -> float:
        """The share of the gap that has been closed since then, for a unit of work."""
        gap_before = earlier.worst - earlier.best + 1
        return (1 - (self.worst - self.best + 1) / gap_before) / max(1, self.work - earlier.work)


class BranchAndCut:
    def __init__(self, driver: Driver, learner: Learner, root: RelaxedRoot) -> None:
        self.driver, self.learner, self.root = driver, learner, root
        self.limits, self.net = driver.limits, driver.problem.net
        self.objective = driver.problem.objective
        self.relaxation, self.bounding = root.relaxation, root.relaxation.bounding
        self.guide = PseudoCosts(learner.engine, driver.values, self.bounding)
        if not root.stays_on:
            self.bounding.fewest_open = tuning.FEWEST_OPEN_COLUMNS
        self.cost_target = CostTarget()
        self.has_target = True  # Whether this turn searches under a target.
        self.spent = 0
        self.has_dived = False
        self.unsolved_turns = 0  # Those in which the root was not even solved once.
        self.at_first = self.after_last_turn = self._standing()

    def _costs(self) -> tuple[int, int]:
        return self.objective.span(self.net.d) if self.objective else (0, 0)

    def _standing(self) -> Standing:
        return Standing(self.limits.work, *self._costs(), self.guide.conflicts, self.bounding.failures)

    @contextmanager
    def session(self) -> Iterator[None]:
        learner = self.learner
        with self.root.switched_on(), learner.session():
            learner.branching.guide, learner.branching.by_atoms = self.guide, True
            learner.branching.saves_deepest = False
            learner.cdcl.restart_policy.kind = POLICIES[self.driver.plan.restarts or "none"]
            self.driver.use_order("leaning", saved_first=self.driver.improving())
            yield
            learner.branching.guide = None

    def take_turn(self, work: float) -> Turn:
        self.relaxation.give_way_if_short_of_memory()
        if not self.relaxation.working:
            self.root.cuts = None
            return Progress.IDLE
        if self.spent > tuning.RELAXATION_PATIENCE:
            work *= tuning.LATE_RELAXATION_TURN
            self.has_target = not self.has_target
        end = self.limits.work + int(work)
        self.relaxation.deadline = end + work
        self.driver.mac.propagate_root()
        before = self._standing()
        with self.session():
            if self.driver.mac.propagate_root():
                self.root.tighten(end)
            if self.root.costs and not self.has_dived:  # Only a solution can show whether the root is tight.
                end = self.limits.work + int(tuning.FIRST_DIVE * work)
                self.relaxation.deadline = end + work
            status = yield from self._search(end)
        if status != CUT_OFF:
            return Progress.OVER
        after = self._standing()
        progress = self._judge(before, after)
        self.after_last_turn = after
        self.spent += self.limits.work - before.work
        self.driver.restart()
        return progress

    def _judge(self, before: Standing, after: Standing) -> Progress:
        """Progress is any two of three: the relaxation is tight, it prunes, it closes the gap faster than the rest."""
        if not self.root.costs:
            self.unsolved_turns += 1
            return Progress.IDLE if self.unsolved_turns <= tuning.UNSOLVED_ROOT_TURNS else Progress.STALLED
        conflicts, prunings = after.conflicts - before.conflicts, after.prunings - before.prunings
        prunes = prunings >= tuning.PRUNING_SHARE * conflicts
        if not self.objective:
            return Progress.ADVANCED if prunes and prunings else Progress.STALLED
        is_faster = after.closing_rate(before) > before.closing_rate(self.after_last_turn)
        if self.is_tight() and (prunes or is_faster):
            return Progress.ADVANCED
        return Progress.ADVANCED if prunings and prunes and is_faster else Progress.STALLED

    def is_tight(self) -> bool:
        """Whether the relaxation of the root has closed much of the gap that propagation had left."""
        if not self.root.costs or not self.relaxation.working:
            return False
        gained, worst = self.root.costs[-1] - self.at_first.best, self._costs()[1]
        return gained > 0 and (
            not self.driver.improving() or gained >= tuning.TIGHT_GAIN * (worst - self.at_first.best)
        )

    def _search(self, end: int) -> Generator[None, None, int]:
        """CUT_OFF if search can go on after that much work."""
        driver, limits = self.driver, self.limits
        dives = not self.has_dived or not driver.improving()
        while True:
            self._back_to_root()
            if limits.work >= end and not self.net.wiped_out and not limits.halted:
                return CUT_OFF
            self.guide.diving, self.has_dived = dives, True
            target = self._target() if self.has_target and not dives else []
            self.learner.cdcl.assume(target)
            start = limits.work
            status = self.learner.run(end - limits.work, tuning.DIVE_FAILURES if dives else NO_CUTOFF)
            if target:
                self.cost_target.work += limits.work - start
            dives = False
            if status == HALTED or driver.state.is_complete():
                return status
            if status == SOLUTION:
                yield

    def _back_to_root(self) -> None:
        self.learner.leave()
        self.guide.forget_pending()
        if self.driver.mac.propagate_root():
            self.root.refresh()

    def _target(self) -> list[Literal]:
        if not self.objective or not self.driver.improving():
            return []
        target = self.cost_target.choose(*self._costs())
        return [] if target is None else [self.objective.at_most(target)]

    def explore(self, kept: Sequence[int]) -> Generator[None, None, int]:
        """Within a session: keep these variables at their saved values, where the relaxation agrees, and search."""
        self._back_to_root()
        if self.bounding.has_solution:
            differing = self.guide.differing()
            kept = [x for x in kept if x not in differing]
        self.guide.diving = False
        self.bounding.shallowest = len(kept)
        status = yield from self.learner.explore(kept)
        self.bounding.shallowest = 0
        return status

    def leave(self) -> None:
        self.learner.leave()
