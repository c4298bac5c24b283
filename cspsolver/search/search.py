"""One search of one network: what it is given, and what all its methods share.

What it is given is fixed when it is made. `Services` come from the run, and `Hooks` from whoever works beside it.
"""

import math
from collections.abc import Callable, Generator, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from cspsolver.network.basis import Basis
from cspsolver.network.literal import Literal
from cspsolver.plan import Plan
from cspsolver.search import tuning
from cspsolver.search.branching.values import MIN_FIRST, ORDERS, Values
from cspsolver.search.forecast import Finisher
from cspsolver.search.loops.mac import SOLUTION, Mac
from cspsolver.search.problem import Problem
from cspsolver.search.state import State

if TYPE_CHECKING:
    from cspsolver.learning.engine import Engine
    from cspsolver.search.relaxed_root import RelaxedRoot

Clause = Sequence[Literal]
WORKER = "worker"  # The search log's name for another process.


class Walker(Protocol):
    """What local search is to `auto`. local/solver.py describes each of these."""

    seed: int
    suitable: bool
    ready: bool
    ready_at: int
    improved_at: int

    @property
    def work(self) -> int: ...

    def run(self, work: float, expired: Callable[[], bool]) -> list[int] | None: ...

    def cost(self) -> int: ...

    def offer(self, cost: int, values: Sequence[int] | None) -> None: ...

    def fewest_violated(self) -> int | None: ...


def _ignore(*anything: object) -> None:
    pass


class Services(NamedTuple):
    """What the run does for search."""

    note: Callable[[str], None] = _ignore  # It tells the user.
    spare_memory: Callable[[], float] = lambda: math.inf
    before_hand_over: Callable[[], None] = _ignore
    make_walker: Callable[[int], Walker] | None = None  # From a seed.
    on_engine: Callable[["Engine"], None] = _ignore  # It hears that clause learning begins.
    weigh_child: Callable[[int], int] = lambda child: 0  # The bytes of a fork, which count towards the peak.
    head_start: Sequence[int] | None = None  # A solution that local search found before there was a network.

    def in_worker(self) -> "Services":
        """A worker reports only to its parent."""
        return self._replace(note=_ignore, before_hand_over=_ignore)


class Hooks(NamedTuple):
    """How others take part in a search."""

    # These are called at the root, at each restart. Each returns True if it changed the constraints.
    between_runs: tuple[Callable[[], bool], ...] = ()
    trade_clauses: Callable[[Sequence[Clause]], Sequence[Clause]] | None = None  # Short learned ones, for others.
    finisher: Finisher | None = None  # It is offered a tree whose end is in sight.


NO_SERVICES, NO_HOOKS = Services(), Hooks()


class Search:
    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        services: Services = NO_SERVICES,
        relaxed: "RelaxedRoot | None" = None,
        rank: int = 0,
    ) -> None:
        """`relaxed` is a relaxation that every node solves. `rank` is the place in a race."""
        self.problem, self.plan, self.services, self.relaxed, self.rank = problem, plan, services, relaxed, rank
        self.net, self.limits = problem.net, problem.net.limits
        # Solutions that differ only from this variable on are one and the same.
        self.auxiliary = problem.declared if plan.counts else len(problem.tiers)
        self.values = Values(self.net, problem.leanings, problem.objective, plan.seed)
        self.values.set_task_orders(problem.orders)
        self.state = State(self.net, problem.objective, self.values, plan.node_limit)
        self.mac = Mac(self.state, self.auxiliary)
        self.method = "learning" if plan.always_learns else "mac"  # The one at work, for the search log.
        self.description = _first_description(plan)

    @staticmethod
    def prepared(problem: Problem, plan: Plan, services: Services) -> "Search":
        """A search, with its network set up as the plan says."""
        problem.net.adaptive = plan.skips_idle_propagators
        if not plan.always_relaxes:
            return Search(problem, plan, services)
        from cspsolver.search.relaxed_root import relax_every_node

        return Search(problem, plan, services, relax_every_node(problem, services.note, services.spare_memory))

    def racer(self, rank: int) -> "Search":
        """In a fork: another search of the same network."""
        plan = self.plan.for_racer()
        self.net.adaptive = plan.skips_idle_propagators
        return Search(self.problem, plan, self.services.in_worker(), self.relaxed, rank)

    def hand_over(self, method: str) -> None:
        """What happens from now on is the doing of this method."""
        if not self.limits.halted:
            self.services.before_hand_over()
        self.method = method

    def mention(self, method: str) -> None:
        """Add a method to what the user is told of `auto`."""
        self.description += f", and {method}"

    def follow_solution(self, values: Sequence[int]) -> None:
        """At the root: let a solution on the declared variables guide search.

        The auxiliary variables get the values that it forces, unless the root has ruled it out, as it does once its
        cost is known here.
        """
        self.values.adopt([*values, *self.values.saved_values()[len(values) :]])
        self.mac.assume_saved(range(len(values)), 1)
        if self.mac.has_assumptions():
            self.values.save_fixed()
        self.mac.restart(record=False)

    def accept_proof(self) -> None:
        """Workers have searched the whole space, and every solution of theirs has been taken in."""
        if not self.state.is_complete():
            self.method = WORKER
            self.net.admit(Basis.INCUMBENT)
            self.net.refute()

    def order_values_as_planned(self) -> None:
        """With no choice, and behind the saved value, the least value comes first."""
        name = self.plan.values
        self.values.order = ORDERS.get(name or "min", MIN_FIRST)
        self.values.saving = name == "saved"
        self.mac.saves_deepest = name == "saved" and not self.problem.objective

    def run(self, failures: int) -> Generator[None, None, int]:
        """Go on with MAC for so many failures, and yield at each solution. Returns the status that ended the run."""
        while (status := self.mac.run(failures, self.plan.counts_silently)) == SOLUTION:
            yield
        return status


def _first_description(plan: Plan) -> str:
    if plan.always_learns:
        return "clause learning"
    return "restarts over " + ", ".join(tuning.HEURISTIC_ROTATION) if plan.adapts_search else plan.heuristic
