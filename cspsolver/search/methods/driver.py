"""The one MAC that the methods of `auto` drive in turn, and what they hand on to each other with it.

They share its nogoods, the heuristics with their weights, and its demand for better costs (demand.py).
"""

from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager

from cspsolver.search import tuning
from cspsolver.search.branch import Step
from cspsolver.search.branching.heuristic import NEVER, ORDINARY, Heuristic
from cspsolver.search.branching.values import ORDERS
from cspsolver.search.loops.mac import SOLUTION
from cspsolver.search.methods.demand import Demand
from cspsolver.search.search import NO_HOOKS, Hooks, Search


class Driver:
    def __init__(self, search: Search, hooks: Hooks = NO_HOOKS) -> None:
        self.search, self.hooks = search, hooks
        self.problem, self.plan, self.limits = search.problem, search.plan, search.limits
        self.state, self.mac, self.values = search.state, search.mac, search.values
        self.rank = search.rank
        self.seed = search.plan.seed + search.rank
        self.heuristics: dict[tuple[str, bool], Heuristic] = {}
        self.demand = Demand(search)
        self.work_before = search.limits.work  # That of preprocessing.

    def restart(self, record: bool = True) -> None:
        """Go back to the root. With `record`, what the branch has refuted is kept as nogoods."""
        self.mac.restart(record)
        changed = [step() for step in self.hooks.between_runs]
        if any(changed):
            self.mac.heuristic.activate()

    def use_heuristic(self, name: str, flat: bool = False) -> Heuristic:
        """Branch by this heuristic from now on. With `flat`, auxiliary variables compete with the declared ones."""
        if (name, flat) not in self.heuristics:
            tiers = [NEVER if tier == NEVER else ORDINARY for tier in self.problem.tiers] if flat else None
            self.heuristics[name, flat] = self.problem.heuristic(name, tiers)
        self.mac.use(self.heuristics[name, flat])
        return self.heuristics[name, flat]

    def use_order(self, name: str, saved_first: bool) -> None:
        """Order values by this name of `ORDERS` from now on."""
        self.values.order = ORDERS[name]
        self.values.saving = saved_first

    def improving(self) -> bool:
        """Whether there is a solution to improve on."""
        return self.problem.objective is not None and self.values.has_saved

    def improving_orders(self) -> tuple[tuple[str, bool], ...]:
        """The arguments of `use_order` that a method may try on a solution."""
        name = self.plan.values
        if name is None:
            return tuning.IMPROVING_ORDERS
        return (("min", True),) if name == "saved" else ((name, False),)

    def run(self, failures: int) -> Generator[None, None, int]:
        """Like `Search.run`, but a streak of solutions ends it with SOLUTION, so that the next can demand more."""
        impact_work = max(tuning.IMPACT_WORK, int(tuning.IMPACT_FRACTION * self.limits.work))
        self.values.impact_until = self.limits.work + impact_work
        streak = 0
        while (status := self.mac.run(failures)) == SOLUTION:
            yield
            streak += 1
            came_easily = self.demand.amount > 1 or streak >= tuning.SOLUTION_STREAK
            if came_easily and not self.mac.has_assumptions():
                self.demand.grow()
                return SOLUTION
        if not self.mac.has_assumptions():
            self.demand.retreat()
        return status

    @contextmanager
    def session(self) -> Iterator[None]:
        """MAC needs no preparing for neighbourhoods; see `Explorer` in lns.py."""
        yield

    def explore(self, kept: Sequence[int]) -> Generator[None, None, int]:
        """Search the neighbourhood in which these variables keep their saved values."""
        self.mac.assume_saved(kept, tuning.KEEPING_PATIENCE)
        return (yield from self.run(tuning.NEIGHBOURHOOD_FAILURES))

    def leave(self) -> None:
        self.restart()

    def make_demand(self) -> None:
        """At the root, make the demand the first decision of MAC."""
        if demand := self.demand.literals():
            self.mac.replay_branch([Step(literal) for literal in demand])
