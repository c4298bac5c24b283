"""SAC1, sCDC1 and sDC1: Algorithms 1 to 4 of Lecoutre, Cardon and Vion, Second-Order Consistencies (2011).

The singleton check of (x, a) assigns x = a and propagates, which the paper writes GAC(P|x=a). If that fails, no
solution has x = a, so a is removed. If it removes b from y, no solution has both x = a and y = b, so that pair can be
forbidden. The three algorithms differ only in what they do with such pairs:

    SAC1    ignores them.
    sCDC1   forbids them where x and y already share a binary constraint (learn_part).
    sDC1    forbids them all, and adds a constraint where there is none (learn_full).

Example. Take w, x, y and z in {0, 1}, with w <= x, x <= y, y <= z and w >= y. Every value is in a solution, so no check
fails, and SAC1 removes nothing. The checks that find new pairs are these:

    w = 0   leaves x = 0, y = 0          (w=0, x=1) goes from w <= x
    w = 1   leaves x = 1, y = 1, z = 1   (w=1, y=0) goes from w >= y, and (w=1, z=0) needs a new constraint
    x = 0   leaves w = 0, y = 0          (x=0, y=1) goes from x <= y
    x = 1   leaves w = 1, y = 1, z = 1   (x=1, z=0) needs a new constraint

So sCDC1 forbids 3 pairs, which make w, x and y equal. sDC1 forbids 5 pairs, and adds 2 constraints.

Invariant: the network is GAC between two revisions, which is what makes the count of pairs, `del t`, exact.
The line numbers below are the paper's. Line 1 of Algorithm 1, the first GAC, is left to the caller.
dual_jobs.py starts these algorithms, with one job or several.
"""

from collections.abc import Sequence

from cython import bint
from cython.cimports.cspsolver.consistency.dual import LEARN_FULL, LEARN_NOTHING, LEARN_PART
from cython.cimports.cspsolver.consistency.singleton import Singleton
from cython.cimports.cspsolver.network.bits import clear_bit, i32, p_u64
from cython.cimports.cspsolver.network.network import Network

__all__ = ["LEARN_FULL", "LEARN_NOTHING", "LEARN_PART", "Dual"]


class Dual(Singleton):
    def __init__(self, net: Network, declared: int, variant: int) -> None:
        """`variant` is LEARN_NOTHING, LEARN_PART or LEARN_FULL."""
        super().__init__(net, declared)
        self.variant = variant
        self.order = self.d.arena.copy_ints(range(declared))
        self.place = 0  # The paper's x, as a place in `order`. It is kept here so that a halted run can go on.
        self.marker = 0
        self.left_marker = False

    def set_order(self, order: Sequence[int]) -> None:
        """Go round the variables in this order. The closure is the same, but `del t` is no longer the paper's."""
        self.order = self.d.arena.copy_ints(order)

    def enforce(self) -> bool:
        """True at the fixed point, and False on a wipe-out or a halt. After a halt, another call goes on."""
        return self.declared == 0 or self.run()

    def run(self) -> bint:
        """Algorithm 1: revise the variables in a circle, until a whole lap changes nothing."""
        while self.place != self.marker or not self.left_marker:  # Lines 5 and 11.
            x = self.order[self.place]
            if self.checkable(x) and self.revise_variable(x):  # Line 6.
                self.marker, self.left_marker = self.place, False  # Line 9, first, in case GAC is halted.
                if not self.settle(x):  # Lines 7 and 8.
                    return False
            if not self.d.limits.spend(1):
                return False
            self.place, self.left_marker = (self.place + 1) % self.declared, True  # Line 10.
        self.left_marker = False
        return True

    def revise_variable(self, x: i32) -> bint:
        """Algorithm 2: check each value of x. True if that was effective, which is if a value or a pair went.

        A value is removed from `kept`, and `settle` then removes it from the domain.
        """
        effective: bint = False
        self.focus(x)
        self.keep_all(x)
        a = self.d.first(x)
        while a >= 0:  # Line 2.
            consistent = self.singleton_check(x, a)  # Line 3.
            if self.d.limits.halted:
                break
            if not consistent:
                clear_bit(self.kept, a)  # Line 5.
                effective = True
            else:
                while self.changes.advance():  # Line 8: each y that the check narrowed.
                    if self.learn_pairs(a, self.changes.variable, self.changes.left):  # Line 9.
                        effective = True
            a = self.d.next(x, a)
        return effective

    def singleton_check(self, x: i32, a: i32) -> bint:
        """Whether GAC(P|x=a) is consistent. The domains are restored, and `changes` tells what they had become."""
        consistent = self.survives(x, a)
        self.changes.clear()
        if consistent and self.variant != LEARN_NOTHING:
            self.note_changes(x, self.variant == LEARN_PART)
        self.d.pop()
        return consistent

    def survives(self, x: i32, a: i32) -> bint:
        """Open a level with GAC(P|x=a). A subclass may look deeper."""
        return self.assume(x, a)

    def learn_pairs(self, a: i32, y: i32, left: p_u64) -> bint:
        """Forbid (x, a) with the paper's Deleted, the values of y that are not `left`. True if a pair is new."""
        if self.variant == LEARN_FULL:
            return self.learn_full(a, y, left)
        return self.learn_part(a, y, left)

    def learn_part(self, a: i32, y: i32, left: p_u64) -> bint:
        """Algorithm 3: forbid the pairs only if x and y share a constraint."""
        return self.arc_to[y] >= 0 and self.forbid(a, y, left)

    def learn_full(self, a: i32, y: i32, left: p_u64) -> bint:
        """Algorithm 4: forbid the pairs, in a new constraint if x and y share none."""
        if self.arc_to[y] < 0 and not self.add_constraint(y):
            return False  # Memory has run out.
        return self.forbid(a, y, left)
