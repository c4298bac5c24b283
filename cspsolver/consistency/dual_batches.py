"""The algorithms of dual.py on a network of binary constraints, with faster checks that have the same outcomes.

The checks of one variable do not affect each other (Proposition 30 of the paper). So when Algorithm 2 asks for one, a
whole batch is run (batch.py), and the next ones are answered from it.

Under sDC1, the relations of x hold all that its checks found in the last pass. A new check starts from there, and
revises only from the variables that have changed since, as in sDC2 (Lecoutre, Cardon and Vion 2007). When the check of
z = c tightens the relation of z with y, only z counts as changed, and y does not. The reason: if c has no support left
in y under x = a, then the check of z = c removed a too, so the pair (x = a, z = c) is forbidden already. If z has
changed little, suspects.py tells which checks the change can affect. All this holds for sCDC1 too when every two
variables share a constraint.
"""

from cython import bint, cast
from cython.cimports.cspsolver.consistency.batch import CHECKS, Batch
from cython.cimports.cspsolver.consistency.dual import LEARN_FULL, LEARN_NOTHING, LEARN_PART, Dual
from cython.cimports.cspsolver.consistency.suspects import Suspects
from cython.cimports.cspsolver.network.bits import bit, i32, i64, p_u64, u64
from cython.cimports.cspsolver.network.network import Network
from cython.cimports.cspsolver.network.propagator import Propagator

from cspsolver.consistency import batch, suspects, tuning


def is_binary(net: Network, declared: int) -> bool:
    """Whether all that is left to propagate is arcs between declared variables."""
    p: Propagator
    for p in net.propagators:
        if not p.asleep:
            return False
    for x in range(declared, net.d.count):
        if net.arcs.degree(x):
            return False
    return True


def has_room(net: Network, size: int) -> bool:
    """Most of the memory that is left must go to the pairs, or the closure itself would be cut short."""
    return size <= min(tuning.LARGEST_BATCH, tuning.BATCH_MEMORY * (net.arcs.memory_limit - net.d.arena.size))


class DualBatches(Dual):
    def __init__(self, net: Network, declared: int, variant: int) -> None:
        super().__init__(net, declared, variant)
        self.is_complete = self.arcs.count == cast(i64, declared) * (declared - 1) // 2
        self.batch: Batch = None
        self.suspects: Suspects = None
        if is_binary(net, declared) and has_room(net, batch.bytes_needed(net)):
            self.batch = Batch(net)
            if self._learns_everything() and has_room(net, suspects.bytes_needed(net)):
                self.suspects = Suspects(net)
        self.fewest = tuning.SMALLEST_BATCH
        self.checks_per_repeat = tuning.CHECKS_PER_REPEAT
        self.span = CHECKS  # The most checks in a batch.
        self.count = self.answered = 0  # Of the checks in the batch. `values` has their values.
        self.is_linking = False  # Whether the next check is likely to add constraints.
        self.is_looking_ahead = False  # Whether the pairs that are being forbidden are shown to `suspects`.
        self.batched = self.plain = self.repeated = 0  # How many checks were run in batches, alone, and both ways.
        # Time is counted in revisions of a variable, from 1. By variable: its last revision, and its last change.
        self.clock = 0
        self.checked_at, self.changed_at = self.d.arena.longs(self.d.count), self.d.arena.longs(self.d.count)
        self.sizes = self.d.arena.copy_ints([self.d.size(x) for x in range(self.d.count)])  # As they were last seen.

    def revise_variable(self, x: i32) -> bint:
        self.before_checks(x)
        effective = Dual.revise_variable(self, x)
        self.after_checks(x, effective)
        return effective

    def before_checks(self, x: i32) -> None:
        self.clock += 1
        self.count = self.answered = 0
        self.is_linking = self.variant == LEARN_FULL and not self.checked_at[x] and not self.is_complete
        self.is_looking_ahead = self.suspects is not None and self.batched >= self.plain  # Only batches use suspects.

    def after_checks(self, x: i32, effective: bint) -> None:
        self.checked_at[x] = 0 if self.d.limits.halted else self.clock
        has_changed = effective
        if self.suspects is not None:
            self.suspects.clear(x)
        if effective and self.is_looking_ahead:
            has_changed = self._loses_values(x) or not self.suspects.examine(x, self.checked_at)
            self.suspects.forget(x)
        if has_changed:
            self.changed_at[x] = self.clock

    def _loses_values(self, x: i32) -> bint:
        for w in range(self.d.width(x)):
            if self.d.bits(x)[w] & ~self.kept[w]:
                return True
        return False

    def learn_pairs(self, a: i32, y: i32, left: p_u64) -> bint:
        if self.is_looking_ahead and (self.arc_to[y] >= 0 or self.add_constraint(y)):
            self.suspects.note(self.arcs.arc(self.focused, self.arc_to[y]), a, left)
        return Dual.learn_pairs(self, a, y, left)

    def singleton_check(self, x: i32, a: i32) -> bint:
        """The values of x must come in order, with none left out while a batch has answers."""
        if self.batch is None:
            return Dual.singleton_check(self, x, a)
        if self.answered == self.count and not self._run_batch(x, a):
            return self._plain_check(x, a)
        check = self.answered
        self.answered += 1
        self.batched += 1
        self.changes.clear()
        if not self.batch.alive & bit(check) or self.d.limits.halted:
            return False
        if self.variant != LEARN_NOTHING:
            self.batch.report(check, self.changes)
        if self._new_neighbours() <= 1:
            return True
        # The order of new constraints breaks ties in search, so it has to be that of the plain check.
        self.repeated += 1
        return self._plain_check(x, a)

    def _plain_check(self, x: i32, a: i32) -> bint:
        consistent = Dual.singleton_check(self, x, a)
        self.plain += 1
        if self.repeated * self.checks_per_repeat <= self.batched:
            self.is_linking = self._new_neighbours() > 1
        return consistent

    def _new_neighbours(self) -> i32:
        """How many constraints `changes` would add."""
        count: i32 = 0
        while self.variant == LEARN_FULL and self.changes.advance():
            count += self.arc_to[self.changes.variable] < 0
        self.changes.rewind()
        return count

    def _run_batch(self, x: i32, first: i32) -> bint:
        """False, with nothing done, if a plain check is likely to be quicker."""
        count, a = 0, first
        while a >= 0 and count < self.span and not self.is_linking:
            self.values[count], count, a = a, count + 1, self.d.next(x, a)
        if count < self.fewest:
            return False
        self.count, self.answered = count, 0
        self.batch.begin(x, self.values, count)
        for k in range(self.batch.touched_count if self.checked_at[x] and self._learns_everything() else 0):
            y = self.batch.touched[k]
            if not self._has_changed(y, self.checked_at[x]):
                self.batch.trust(y, ~self._suspected(x, y))
        self.batch.propagate()
        return True

    def _learns_everything(self) -> bint:
        """Whether every pair that a check has found has been forbidden."""
        is_full: bint = self.variant == LEARN_FULL or (self.variant == LEARN_PART and self.is_complete)
        return is_full and not self.arcs.full

    def _has_changed(self, y: i32, since: i64) -> bint:
        if self.sizes[y] != self.d.size(y):  # The domain shrank at some time up to now.
            self.sizes[y], self.changed_at[y] = self.d.size(y), self.clock
        return self.changed_at[y] > since

    def _suspected(self, x: i32, y: i32) -> u64:
        """The checks of the batch that must revise from y."""
        checks: u64 = 0
        for w in range(self.d.width(x) if self.suspects is not None else 0):
            suspected = self.suspects.at(self.d.at(x).offset + w, y)[0]
            for check in range(self.count if suspected else 0):
                if self.values[check] >> 6 == w and suspected & bit(self.values[check]):
                    checks |= bit(check)
        return checks
