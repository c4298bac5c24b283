"""Deletion: leave some constraints out of a core, and see whether the rest still has no solution.

If it has none, it is the new core. If it has a solution that breaks just one constraint, the core *needs* that one, and
so does every smaller core. The core is minimal once it needs all its constraints. Three things make this quick.

- Constraints go in batches, first those far from where search failed (Hemery, Lecoutre, Sais and Boussemart 2006).
  A batch doubles when it can go, and halves when it cannot.
- A proof by assumptions drops all the constraints that it did not use (selecting.py).
- One solution may show that many constraints are needed (rotation.py).

A subset can be far harder than the whole. So each question gets only so much work, and one that is left open comes
back after the others, with more. `core` has no solution at any moment, so a limit may end the work anywhere.
"""

from collections.abc import Sequence

from cspsolver.errors import InternalError, UnsupportedError
from cspsolver.explaining import tuning
from cspsolver.explaining.deciding import UNDECIDED, Answer, Decider
from cspsolver.explaining.members import Member
from cspsolver.explaining.rotation import Rotation
from cspsolver.explaining.selecting import Selecting
from cspsolver.model.expression import Var
from cspsolver.stages.checking import PLEASE_REPORT


class Shrinker:
    def __init__(self, members: Sequence[Member], decider: Decider) -> None:
        """`decider` has just proved that the members have no solution."""
        self.decider = decider
        self.monitor = decider.monitor
        self.core = list(members)  # In the order of the file.
        self.needed: set[Member] = set()
        self.doubtful = list(members)  # The rest of the core, in the order in which to leave them out.
        self.work = self.least_work = max(tuning.QUESTION_WORK, tuning.QUESTION_WORK_FACTOR * decider.work)
        self.assignment = [x.domain.min for x in decider.instance.variables]
        self.selecting: Selecting | None = None
        self.can_select = True
        self.rotation: Rotation | None = None  # For the core as it is now.

    def shrink(self) -> None:
        self._order_by_failures()
        # Halving is cheaper than a network with selectors, for as long as it works.
        while len(self.doubtful) > tuning.HALVED_CORE and self._leave_out(len(self.doubtful) // 2, assuming=False):
            pass
        self._trim()
        batch = 1 if self.selecting and not self.selecting.always else len(self.doubtful) // 2
        while self.doubtful:
            batch = max(1, min(batch, len(self.doubtful) // 2))
            batch = batch * 2 if self._leave_out(batch, assuming=True) else batch // 2
        self._confirm()

    def _trim(self) -> None:
        """Ask about the core itself, for as long as the proof uses clearly less than all of it."""
        while self.doubtful:
            size = len(self.core)
            smaller = self._assume(self._keeping(0)).core
            if smaller is None:
                return
            self._keep_only(smaller)
            if len(self.core) > tuning.TRIMMED_SHARE * size:
                return

    def _keeping(self, left_out: int) -> list[Member]:
        """The core without its first doubtful members, and with the likeliest to stay first."""
        return [member for member in self.core if member in self.needed] + self.doubtful[left_out:][::-1]

    def _leave_out(self, count: int, assuming: bool) -> bool:
        """Try the core without its first doubtful members. True if it does without them."""
        rest = self._keeping(count)
        answer = self._assume(rest) if assuming else UNDECIDED
        if answer == UNDECIDED:
            answer = self.decider.decide(rest, self.work)
            if answer.core is not None:
                self._order_by_failures()
        if answer == UNDECIDED:
            self.doubtful = self.doubtful[count:] + self.doubtful[:count]
            self.work = int(self.work * tuning.QUESTION_WORK_GROWTH)
            return False
        self.work = max(self.least_work, int(self.work * tuning.QUESTION_WORK_DECAY))
        if answer.solution is not None:
            self._learn_from(answer.solution, rest, self.doubtful[:count])
            return False
        assert answer.core is not None
        self._keep_only(answer.core)
        return True

    def _assume(self, members: Sequence[Member]) -> Answer:
        selecting = self.selecting
        if selecting and (not selecting.covers(self.core) or len(self.core) < tuning.REBUILT_SHARE * selecting.size):
            self.decider.discard(selecting.net)
            selecting = self.selecting = None
        if selecting is None and self.can_select:
            try:
                selecting = Selecting(self.decider.instance, self.core, self.decider.options.seed, self.monitor)
            except UnsupportedError:  # Some constraint is too large to be posted under a selector.
                self.can_select = False
            self.selecting = selecting
        if selecting is None or not selecting.covers(members):
            return UNDECIDED
        return selecting.decide(members, self.work)

    def _keep_only(self, members: Sequence[Member]) -> None:
        kept = set(members)
        if not self.needed <= kept:
            raise InternalError(f"a core lacks a constraint that it was shown to need; {PLEASE_REPORT}")
        self.core = [member for member in self.core if member in kept]
        self.doubtful = [member for member in self.doubtful if member in kept]
        self.rotation = None

    def _learn_from(self, solution: dict[Var, int], rest: Sequence[Member], left_out: Sequence[Member]) -> None:
        """The model itself must accept the solution, since minimality rests on it."""
        for x, value in solution.items():
            self.assignment[x.index] = value
        broken = [member for member in left_out if not member.constraint.holds(self.assignment)]
        if not broken or not all(member.constraint.holds(self.assignment) for member in rest):
            raise InternalError(f"the model disagrees with an answer about a core; {PLEASE_REPORT}")
        if len(broken) == 1:
            self.rotation = self.rotation or Rotation(self.core, self.monitor.tick)
            self.rotation.spread(broken[0], self.assignment, self.needed)
            self.doubtful = [member for member in self.doubtful if member not in self.needed]
        else:  # One of them must stay, or else one that does the same job. Try the others first.
            self.doubtful.sort(key=set(broken).__contains__)

    def _order_by_failures(self) -> None:
        failures = self.decider.failures
        self.doubtful.sort(key=lambda member: min((failures.get(x, 0) for x in member.scope), default=float("inf")))

    def _confirm(self) -> None:
        """A second opinion, from a network with no selectors, if that comes at a like cost."""
        if self.decider.decide(self.core, self.work).solution is not None:
            raise InternalError(f"a core has a solution; {PLEASE_REPORT}")
