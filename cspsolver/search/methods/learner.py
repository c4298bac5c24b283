"""Search with clause learning, as a method: cdcl.py, driven a turn at a time.

Learning is on only during a turn. Each turn takes the next *mode*, which is a way to branch and to restart, since the
one that suits proofs is poor at finding solutions. Clauses and activity are kept from turn to turn, and what learning
decides at the root holds for MAC too.
"""

import math
import operator
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from cspsolver.learning import tuning as learning_tuning
from cspsolver.learning.engine import Engine
from cspsolver.network.literal import Literal
from cspsolver.search import tuning
from cspsolver.search.branching.by_activity import Branching
from cspsolver.search.loops.cdcl import Cdcl
from cspsolver.search.loops.mac import CUT_OFF, HALTED, NO_CUTOFF, SOLUTION
from cspsolver.search.loops.restart_policy import POLICIES
from cspsolver.search.methods.demand import Demand
from cspsolver.search.methods.driver import Driver
from cspsolver.search.methods.method import Progress, Turn
from cspsolver.search.search import Search

STORE_SHRUNK = "the store of learned clauses was made smaller, to fit the memory limit"


def new_cdcl(search: Search) -> Cdcl:
    """A search that learns, with the heuristic, the values and the restarts that the plan names."""
    plan = search.plan
    named = plan.named_heuristic is not None
    # A named heuristic weighs constraints, so they must not disappear into the store.
    engine = Engine(search.net, takes_over=not named)
    search.services.on_engine(engine)
    heuristic = search.problem.heuristic(plan.named_heuristic or "dom")
    branching = Branching(engine, search.values, heuristic, named, search.auxiliary)
    branching.last_conflict = plan.last_conflict
    cdcl = Cdcl(search.state, engine, branching)
    cdcl.restart_policy.kind = POLICIES[plan.restarts or "glue"]
    return cdcl


def fit_store(search: Search, engine: Engine) -> None:
    """Keep the learned clauses to their share of the memory that is left."""
    room = tuning.STORE_MEMORY * (search.services.spare_memory() + engine.learned_bytes())
    engine.limit_store(int(min(learning_tuning.LARGEST_STORE, max(room, tuning.SMALLEST_STORE))))
    if room < learning_tuning.LARGEST_STORE and engine.reduction.forced:
        search.services.note(STORE_SHRUNK)


class Totals(NamedTuple):
    conflicts: int
    glue: int  # Of the learned clauses, added up; and likewise their lengths.
    literals: int
    work: int
    gain: int  # By how much the cost has improved.

    def since(self, earlier: "Totals") -> "Totals":
        return Totals(*map(operator.sub, self, earlier))


class Learner:
    def __init__(self, driver: Driver) -> None:
        self.driver = driver
        self.search, self.state = driver.search, driver.state
        self.cdcl = new_cdcl(driver.search)
        self.is_on = False  # Whether it is within a session.
        self.engine, self.branching = self.cdcl.engine, self.cdcl.branching
        self.demand = Demand(driver.search)
        self.turns_taken = 0
        self.first_bound: int | None = None  # The first bound on the objective that it saw.
        self.after_last_turn = self._totals()
        if driver.seed and driver.plan.adapts_search:
            self.branching.heuristic.shake(1.0, driver.seed % 2**64)

    def take_turn(self, work: float) -> Turn:
        driver = self.driver
        before = self._totals()
        with self.session():
            self._choose_mode(self.turns_taken + driver.rank)
            self.turns_taken += 1
            status = yield from self._search(driver.limits.work + int(work))
        if status != CUT_OFF:
            return Progress.OVER
        after = self._totals()
        did_well = self._did_well(after.since(before), before.since(self.after_last_turn))
        self.after_last_turn = after
        driver.restart()
        return Progress.ADVANCED if did_well else Progress.STALLED

    def _totals(self) -> Totals:
        engine, driver = self.engine, self.driver
        if driver.improving() and self.first_bound is None:
            self.first_bound = driver.state.bound
        gain = 0 if self.first_bound is None else abs(driver.state.bound - self.first_bound)
        return Totals(engine.conflicts, engine.glue_total, engine.size_total, driver.limits.work, gain)

    def _did_well(self, turn: Totals, others: Totals) -> bool:
        """While the cost still improves, what counts is who improves it faster. After that, it is the clauses."""
        if turn.gain or others.gain:
            return turn.gain * others.work >= others.gain * turn.work
        return self._price(turn) <= tuning.PROMISING_PRICE

    def _price(self, turn: Totals) -> float:
        """How poorly a turn did: the bulk of its clauses, times the failures that MAC meets in the work of one.

        The bulk is the geometric mean of glue and length. A small clause prunes much, so it is worth many failures of
        MAC, and a large one is worth hardly one.
        """
        if not turn.conflicts:
            return 0.0
        driver = self.driver
        bulk = math.sqrt(turn.glue * turn.literals) / turn.conflicts
        mac_failures = driver.state.failures - self.engine.conflicts
        mac_work = max(1, driver.limits.work - driver.work_before - self.state.learning_work)
        slowdown = (turn.work / turn.conflicts) * (mac_failures / mac_work)
        # MAC also fails seldom when it is making long descents that nearly succeed, which is no point for learning.
        return bulk * max(slowdown, 1.0)

    @contextmanager
    def session(self) -> Iterator[None]:
        """Learning is on within the block. The short clauses that it learned are then handed on."""
        engine, start = self.engine, self.driver.limits.work
        engine.start()
        self.is_on = True
        fit_store(self.search, engine)
        self.branching.heuristic.activate()
        yield
        self.cdcl.assume(())
        if not engine.net.wiped_out and not self.driver.limits.halted:
            self._trade_clauses()
        engine.stop()
        self.is_on = False
        self.state.count_learning(self.driver.limits.work - start)

    def _trade_clauses(self) -> None:
        if trade := self.driver.hooks.trade_clauses:
            for clause in trade(self.engine.new_clauses(tuning.LONGEST_SHARED_CLAUSE)):
                self.engine.add(clause, glue=len(clause))

    def explore(self, kept: Sequence[int]) -> Generator[None, None, int]:
        """Within a session: search the neighbourhood in which these variables keep their saved values."""
        self.branching.by_atoms = True
        self.cdcl.assume_saved(kept, tuning.KEEPING_PATIENCE)
        while (status := self.run(NO_CUTOFF, tuning.NEIGHBOURHOOD_FAILURES)) == SOLUTION:
            yield
            self.cdcl.restart()
        return status

    def attempt(self, assumptions: Sequence[Literal], end: int, failures: int) -> Generator[None, None, int]:
        """Within a session: search under assumptions, up to one solution, so many failures, or the work `end`."""
        limits = self.driver.limits
        self.branching.by_atoms = True
        self.driver.use_order(*self.driver.improving_orders()[0])
        self.cdcl.assume(assumptions)
        limits.charge(tuning.ATTEMPT_WORK + tuning.ASSUMPTION_WORK * len(assumptions))
        status = self.run(end - limits.work, failures)
        if status == SOLUTION:
            yield
        return status

    def leave(self) -> None:
        self.cdcl.assume(())

    def _choose_mode(self, turn: int) -> None:
        driver, plan = self.driver, self.driver.plan
        optimising = driver.problem.objective is not None
        if plan.adapts_search:
            mode = tuning.LEARNING_MODES[turn % len(tuning.LEARNING_MODES)]
            self.branching.by_atoms, self.branching.assigns = mode.by_atoms, mode.assigns
            if plan.restarts is None:
                self.cdcl.restart_policy.kind = POLICIES[mode.restarts]
            if driver.improving():
                driver.use_order("leaning", saved_first=True)
            else:
                orders = tuning.SATISFYING_ORDERS
                driver.use_order(orders[turn % len(orders)], saved_first=mode.guided and not optimising)
                self.branching.forget_values()
        if not plan.adapts_search or plan.values is not None:
            self.search.order_values_as_planned()
        self.branching.saves_deepest = driver.values.saving and not optimising
        self.branching.deepest = 0

    def _search(self, end: int) -> Generator[None, None, int]:
        """CUT_OFF if search can go on after that much work."""
        driver, limits = self.driver, self.driver.limits
        while limits.work < end:
            self.cdcl.assume(())
            demand = self.demand.literals() if driver.plan.adapts_search else []
            self.cdcl.assume(demand)
            failures = driver.state.failures
            status = self.run(end - limits.work, tuning.DEMAND_FAILURES if demand else NO_CUTOFF)
            if status == HALTED or self.state.is_complete():
                return status
            if status != SOLUTION:
                self.demand.retreat()
                continue
            yield
            if demand or driver.state.failures - failures < tuning.EASY_SOLUTION_FAILURES:
                self.demand.grow()
        return CUT_OFF

    def run(self, work: int, failures: int) -> int:
        """As `Cdcl.run`, with a look at the memory now and then."""
        limits, state = self.driver.limits, self.state
        end, cutoff = limits.work + work, state.failures + failures
        while True:
            status = self.cdcl.run(min(end - limits.work, tuning.MEMORY_CHECK_WORK), cutoff - state.failures)
            if status != CUT_OFF or limits.work >= end or state.failures >= cutoff:
                return status
            fit_store(self.search, self.engine)
