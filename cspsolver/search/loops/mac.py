"""MAC (Sabin and Freuder 1994) with binary branching, as a loop that can be left and resumed.

MAC maintains arc consistency: it propagates to the fixed point after every step. The branch is the list of steps from
the root. A positive step is a decision, and opens a level of the trail. When it fails, its negation takes its place on
the branch, at the level below. With an objective, every solution tightens a bound that all later nodes enforce, which
is branch and bound.

Assumptions are levels under the branch that search never refutes. With last conflict (Lecoutre, Sais, Tabary and Vidal
2009), a variable whose decision failed is chosen again until it is fixed.
"""

from collections.abc import Sequence

import cython
from cython import bint, cast, sizeof
from cython.cimports.cspsolver.network.bits import i32, i64
from cython.cimports.cspsolver.network.literal import CLiteral, decide, p_Literal, read_literal
from cython.cimports.cspsolver.search.branching.heuristic import Heuristic
from cython.cimports.cspsolver.search.loops.mac import CUT_OFF, EXHAUSTED, HALTED, NODE_WORK, SOLUTION, Step, p_Step
from cython.cimports.cspsolver.search.loops.nogoods import Nogoods
from cython.cimports.cspsolver.search.state import State

from cspsolver.network.literal import Literal
from cspsolver.search import branch, tuning

NO_CUTOFF = 2**61  # It is added to the failures so far, and the sum must fit in 64 bits.


class Mac:
    def __init__(self, state: State, auxiliary: int) -> None:
        """Solutions that differ only from variable `auxiliary` on are one and the same."""
        self.state, self.net, self.d, self.values, self.auxiliary = state, state.net, state.d, state.values, auxiliary
        self.heuristic: Heuristic = None
        self.nogoods: Nogoods = None
        self.steps, self.length, self.room = cython.NULL, 0, 0
        self.floor = 0  # The levels up to here hold assumptions.
        self.last_conflict = False
        self.conflicting = -1  # The variable that last conflict insists on, or -1.
        self.saves_deepest = False  # If set, the values of the deepest branch so far are saved, like a solution's.
        self.deepest = 0
        self.at_solution = False  # The current node is a solution, so search goes on as if it had failed.
        self.refuted = False  # The current node failed outside the search loop.

    def use(self, heuristic: Heuristic) -> None:
        self.heuristic = heuristic
        heuristic.activate()

    def has_assumptions(self) -> bool:
        return self.floor > 0

    def is_at_solution(self) -> bool:
        return self.at_solution

    def record_nogoods(self) -> None:
        """From now on, restarts keep what their branch has refuted."""
        self.nogoods = Nogoods(self.d)
        self.net.add(self.nogoods)
        self.net.close()

    def refuted_share(self) -> float:
        """The share of the tree that this run has refuted, if all values of a variable were alike."""
        done, below = 0.0, 1.0  # `below` is the share that lies under the steps so far.
        for k in range(self.length):
            part = below / self.steps[k].alternatives
            if self.steps[k].positive:
                below = part
            else:
                done += part
                below -= part
        return done

    def _propagate(self) -> bint:
        """Enforce the bound on the objective, and reach the fixed point. False on a failure or a halt."""
        if not self.state.enforce_bound():
            return False
        if self.net.propagate():
            return True
        if not self.d.limits.halted and not self.net.wiped_out:
            self.net.blame()
            self.heuristic.on_failure()
        return False

    def _extend(self, literal: p_Literal, positive: bint, alternatives: i32) -> bint:
        """Add a step to the branch, and propagate it."""
        if self.length == self.room:
            steps = self.d.arena.enlarge(self.steps, self.room * sizeof(Step), (2 * self.room + 64) * sizeof(Step))
            if not steps:
                self.d.limits.starve()
                return False
            self.steps, self.room = cast(p_Step, steps), 2 * self.room + 64
        step = self.steps + self.length
        step.literal, step.positive, step.alternatives = literal[0], positive, alternatives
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
        """Replace the last decision by its negation, and propagate that."""
        step = self._retract()
        # Another way to fix the auxiliary variables would give the same solution again.
        while self.at_solution and step.literal.x >= self.auxiliary:
            if self.d.depth == self.floor:
                return False
            step = self._retract()
        self.at_solution = False
        self.state.nodes += 1
        self.values.refuted[step.literal.x] = True
        return decide(self.d, cython.address(step.literal), False) and self._propagate()

    def _search(self, cutoff: i64, counting: bint) -> i32:
        """Each pass makes one step: a refutation if the current node has failed, and otherwise a decision."""
        literal = cython.declare(CLiteral)
        alive = not self.at_solution and not self.refuted and self._propagate()
        self.refuted = False
        while self.d.limits.spend(NODE_WORK):
            if not alive:
                if self.d.depth == self.floor:
                    if not self.floor:
                        self.net.refute()
                    return EXHAUSTED
                if self.state.nodes >= self.state.node_limit:
                    break
                self.state.failures += not self.at_solution
                if self.saves_deepest and self.d.depth > self.deepest:
                    self.deepest = self.d.depth
                    self.values.save()
                alive = self._refute()
                continue
            if self.state.failures >= cutoff:
                return CUT_OFF
            x = self.conflicting
            if x < 0 or self.d.fixed(x):
                self.conflicting, x = -1, self.heuristic.select()
            if x < 0:
                self.at_solution = True
                self.state.keep_solution()
                if not counting:
                    return SOLUTION
                alive = False
                continue
            if self.state.nodes >= self.state.node_limit:
                break
            self.values.choose(x, cython.address(literal))
            self.state.nodes += 1
            alternatives: i32 = self.d.size(x) if literal.low == literal.high else 2
            alive = self._extend(cython.address(literal), True, alternatives)
            self.heuristic.on_decision(x, not alive)
            if not alive and self.last_conflict and self.conflicting < 0 and x < self.auxiliary:
                self.conflicting = x
        return HALTED

    def run(self, failures: int = NO_CUTOFF, counting: bool = False) -> int:
        """Search on, to a solution (unless counting), the end, that many more failures, or a limit.

        After a limit, only `restart` may follow. Under assumptions, EXHAUSTED says nothing about the rest of the space.
        """
        return self._search(self.state.failures + failures, counting)

    def propagate_root(self) -> bool:
        """At the root, enforce the bound and the nogoods. False if that leaves nothing, or the limits halt."""
        return self._propagate()

    def current_branch(self) -> list[branch.Step]:
        found = []
        for k in range(self.length):
            step = self.steps + k
            literal = Literal(step.literal.x, step.literal.low, step.literal.high)
            found.append(branch.Step(literal, bool(step.positive), step.alternatives))
        return found

    def replay_branch(self, steps: Sequence[branch.Step]) -> None:
        """From the root, take these steps, as far as they hold. The negative ones must have been refuted."""
        literal = cython.declare(CLiteral)
        self.refuted = not self._propagate()
        for step in steps:
            if self.refuted:
                break
            read_literal(cython.address(literal), step.literal)
            self.refuted = not self._extend(cython.address(literal), step.positive, step.alternatives)

    def assume(self, literals: Sequence[Literal]) -> bool:
        """From the root, assume these on one level. If that fails or is halted, only `restart` may follow."""
        literal = cython.declare(CLiteral)
        if not self._propagate():
            return False
        self.d.push()
        self.floor = self.d.depth
        for assumed in literals:
            read_literal(cython.address(literal), assumed)
            if not decide(self.d, cython.address(literal), True):
                return False
        return self._propagate()

    def assume_saved(self, xs: Sequence[int], patience: int) -> None:
        """From the root, assume that these variables have their saved values, as far as that is consistent.

        They are tried all at once. A batch that fails is tried again in two halves, until `patience` have failed.
        """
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
        """Go back to the root. With `record`, keep as nogoods what the branch has refuted."""
        # What was refuted under assumptions may well hold without them.
        length = self.length if record and self.nogoods is not None and not self.floor else 0
        while self.d.depth:
            self.d.pop()
        self.length = self.floor = 0
        self.at_solution, self.refuted, self.conflicting = False, False, -1
        self.values.forget_refutations()
        self._record_branch(length)

    def _record_branch(self, length: i64) -> None:
        """Each refuted step makes a nogood with the decisions above it. One with none above already holds."""
        longest: i32 = tuning.LONGEST_NOGOOD
        positives = cast(p_Literal, self.d.arena.allocate((longest + 1) * sizeof(CLiteral)))
        if not positives:
            raise MemoryError
        count: i32 = 0
        for k in range(length):
            positives[count] = self.steps[k].literal
            if self.steps[k].positive:
                count += 1
                if count > longest:
                    break
            elif count and not self.nogoods.add(self.d, positives, count + 1):
                self.net.refute()
        self.d.arena.release(positives)
