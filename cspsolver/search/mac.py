"""MAC (Sabin and Freuder 1994) with binary branching, as a loop that can be left and resumed.

Each positive decision opens a level. When it fails, its negation takes its place on the branch, at the level below.
With an objective, every solution tightens a bound that all later nodes enforce: branch and bound.
"""

from collections.abc import Sequence
from typing import Any

import cython
from cython import bint, cast, sizeof
from cython.cimports.cspsolver.network.bits import i32, i64
from cython.cimports.cspsolver.network.literal import Literal, decide, p_Literal, read_literal
from cython.cimports.cspsolver.network.network import Network
from cython.cimports.cspsolver.network.propagator import Propagator
from cython.cimports.cspsolver.search.heuristic import Heuristic
from cython.cimports.cspsolver.search.mac import Step, p_Step
from cython.cimports.cspsolver.search.nogoods import Nogoods
from cython.cimports.cspsolver.search.values import Values

SOLUTION, EXHAUSTED, CUT_OFF, HALTED = range(4)
LONGEST_NOGOOD = 400


@cython.cfunc
@cython.nogil
def _weigh(p: Propagator) -> cython.void:
    p.weight += min(p.weight, 1)


class Mac:
    def __init__(self, net: Network, values: Values, auxiliary: int) -> None:
        """Solutions that differ only from variable `auxiliary` on are one and the same."""
        self.net, self.d, self.values, self.auxiliary = net, net.d, values, auxiliary
        self.heuristic: Heuristic = None
        self.nogoods: Nogoods = None
        self.steps, self.length, self.room = cython.NULL, 0, 0
        self.floor = 0  # the levels up to here hold assumptions
        self.nodes = self.failures = self.solutions = 0
        self.node_limit = 2**62
        self.last_conflict, self.conflicting = False, -1
        self.saves_deepest, self.deepest = False, 0
        self.objective, self.minimize = values.objective, values.minimize
        self.bounded, self.bound = False, 0
        self.at_solution = self.refuted = False
        self.cost = 0
        self.solution = self.d.arena.longs(values.count)

    def use(self, heuristic: Heuristic) -> None:
        self.heuristic = heuristic
        heuristic.activate()

    def record_nogoods(self) -> None:
        self.nogoods = Nogoods(self.d)
        self.net.add(self.nogoods)
        self.net.close()

    def last_solution(self) -> list[int]:
        return [self.solution[x] for x in range(self.values.count)]

    def improve_on(self, cost: i64) -> None:
        self._tighten(cost)

    def _tighten(self, cost: i64) -> None:
        if not self.bounded or (cost <= self.bound if self.minimize else cost >= self.bound):
            self.bounded, self.bound = True, cost - 1 if self.minimize else cost + 1

    def progress(self) -> float:
        """The share of the tree that this run has refuted, if all values of a variable were alike."""
        done, share = 0.0, 1.0
        for k in range(self.length):
            part = share / self.steps[k].size
            done += 0 if self.steps[k].positive else part
            share = part if self.steps[k].positive else share - part
        return done

    def _propagate(self) -> bint:
        if self.bounded:
            z = self.objective
            if not (self.d.at_most(z, self.bound) if self.minimize else self.d.at_least(z, self.bound)):
                return False
        if self.net.propagate():
            return True
        if not self.d.limits.halted and not self.net.wiped_out:
            self._blame()
        return False

    def _blame(self) -> None:
        if self.net.culprit:
            _weigh(cast(Propagator, self.net.culprit))
        else:
            arc = self.net.arcs.arc(self.net.arcs.failed_x, self.net.arcs.failed_arc)
            arc.weight += 1
            self.net.arcs.reverse(arc).weight += 1
        self.heuristic.on_failure()

    def _extend(self, literal: p_Literal, positive: bint, size: i32) -> bint:
        """Add a step to the branch, and propagate it."""
        if self.length == self.room:
            steps = self.d.arena.enlarge(self.steps, self.room * sizeof(Step), (2 * self.room + 64) * sizeof(Step))
            if not steps:
                self.d.limits.starve()
                return False
            self.steps, self.room = cast(p_Step, steps), 2 * self.room + 64
        step = self.steps + self.length
        step.literal, step.positive, step.size = literal[0], positive, size
        self.length += 1
        if positive:
            self.d.push()
        return decide(self.d, literal, positive) and self._propagate()

    def _retract(self) -> p_Step:
        """Undo the last positive decision, which stays on the branch, negated."""
        while not self.steps[self.length - 1].positive:
            self.length -= 1
        self.d.pop()
        self.steps[self.length - 1].positive = False
        return self.steps + self.length - 1

    def _refute(self) -> bint:
        step = self._retract()
        # Another way to fix the auxiliary variables would give the same solution again.
        while self.at_solution and step.literal.x >= self.auxiliary:
            if self.d.depth == self.floor:
                return False
            step = self._retract()
        self.at_solution = False
        self.nodes += 1
        self.values.refuted[step.literal.x] = True
        return decide(self.d, cython.address(step.literal), False) and self._propagate()

    def _keep_solution(self) -> None:
        self.at_solution = True
        self.solutions += 1
        for x in range(self.values.count):
            self.solution[x] = self.d.min(x)
        if self.objective >= 0:
            self.cost = self.d.min(self.objective)
            self._tighten(self.cost)
            self.values.save()

    def _search(self, cutoff: i64, counting: bint) -> i32:
        literal = cython.declare(Literal)
        alive = not self.at_solution and not self.refuted and self._propagate()
        self.refuted = False
        while self.d.limits.spend(16):
            if not alive:
                if self.d.depth == self.floor:
                    return 1
                if self.nodes >= self.node_limit:
                    break
                self.failures += not self.at_solution
                if self.saves_deepest and self.d.depth > self.deepest:
                    self.deepest = self.d.depth
                    self.values.save()
                alive = self._refute()
                continue
            if self.failures >= cutoff:
                return 2
            x = self.conflicting
            if x < 0 or self.d.fixed(x):
                self.conflicting, x = -1, self.heuristic.select()
            if x < 0:
                self._keep_solution()
                if not counting:
                    return 0
                alive = False
                continue
            if self.nodes >= self.node_limit:
                break
            self.values.choose(x, cython.address(literal))
            self.nodes += 1
            alive = self._extend(cython.address(literal), True, self.d.size(x) if literal.low == literal.high else 2)
            self.heuristic.on_decision(x, not alive)
            if not alive and self.last_conflict and self.conflicting < 0 and x < self.auxiliary:
                self.conflicting = x
        return 3

    def run(self, failures: int = 2**61, counting: bool = False) -> int:
        """Search on, to a solution (unless counting), the end, that many more failures, or a limit.

        After a limit, only `restart` may follow. Under assumptions, EXHAUSTED says nothing about the rest of the space.
        """
        return self._search(self.failures + failures, counting)

    def settle(self) -> bool:
        """At the root, enforce the bound and the nogoods. False if that leaves nothing, or the limits halt."""
        return self._propagate()

    def branch(self) -> list[tuple[Any, bool, int]]:
        """Each step: its literal, whether it is positive, and how many alternatives it had."""
        found = []
        for k in range(self.length):
            literal = self.steps[k].literal
            found.append(
                ([literal.x, literal.low, literal.high, True], bool(self.steps[k].positive), self.steps[k].size)
            )
        return found

    def follow(self, branch: Sequence[tuple[Any, bool, int]]) -> None:
        """From the root, take these steps, as far as they hold. The negative ones must have been refuted."""
        literal = cython.declare(Literal)
        self.refuted = not self._propagate()
        for fields, positive, size in branch:
            if self.refuted:
                break
            read_literal(cython.address(literal), fields)
            self.refuted = not self._extend(cython.address(literal), positive, size)

    def assume_saved(self, xs: Sequence[int], patience: int) -> None:
        """From the root, give variables their saved values. A batch that fails is halved, `patience` times."""
        if not self._propagate():
            self.refuted = True
            return
        batches = [xs]
        while batches and not self.d.limits.halted:
            batch = batches.pop()
            self.d.push()
            x: i32
            for x in batch:
                self.d.assign(x, self.values.saved[x])
            if self.net.propagate():
                self.floor = self.d.depth
                continue
            self.d.pop()
            patience -= 1
            if patience > 0 and len(batch) > 1:
                batches += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]

    def restart(self, record: bool = True) -> None:
        """Go back to the root, and `record` as nogoods what the branch has refuted."""
        length = self.length if record and self.nogoods is not None and not self.floor else 0
        while self.d.depth:
            self.d.pop()
        self.length = self.floor = 0
        self.at_solution, self.refuted, self.conflicting = False, False, -1
        self.values.forget_refutations()
        positives = cast(p_Literal, self.d.arena.allocate((LONGEST_NOGOOD + 1) * sizeof(Literal)))
        if not positives:
            raise MemoryError
        count: i32 = 0
        for k in range(length):
            positives[count] = self.steps[k].literal
            if self.steps[k].positive:
                count += 1
                if count > LONGEST_NOGOOD:
                    break
            elif count and not self.nogoods.add(self.d, positives, count + 1):
                self.net.wiped_out = True
        self.d.arena.release(positives)
