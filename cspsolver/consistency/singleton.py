"""What the preprocessors share: singleton checks, their outcome read from the trail, and learning from it.

All work on one variable at a time. Its values are independent (Proposition 30 of the paper), so what is found about
them is settled, with one propagation, once they have all been looked at.
"""

from cython import bint
from cython.cimports.cspsolver.network.bits import clear_bit, i32, i64, p_u64
from cython.cimports.cspsolver.network.domains import DOMAIN
from cython.cimports.cspsolver.network.network import Network


class Singleton:
    def __init__(self, net: Network, declared: int) -> None:
        self.net, self.d, self.arcs, self.declared = net, net.d, net.arcs, declared
        self.arc_to = self.d.arena.copy_ints([-1] * self.d.count)  # from the variable in focus
        self.focused = -1
        self.record_size = self.d.count + self.d.word_count + 2
        self.record = self.d.arena.words(self.record_size)
        self.kept = self.d.arena.words(self.d.widest)  # the values of the variable at hand that stay

    def checkable(self, x: i32) -> bint:
        return self.d.width(x) > 0 and not self.d.fixed(x)

    def focus(self, x: i32) -> None:
        for i in range(self.arcs.degree(self.focused) if self.focused >= 0 else 0):
            self.arc_to[self.arcs.arc(self.focused, i).y] = -1
        for i in range(self.arcs.degree(x)):
            self.arc_to[self.arcs.arc(x, i).y] = i
        self.focused = x

    def assume(self, x: i32, a: i32) -> bint:
        """Open a level with GAC(P|x=a). The caller pops it, and checks the limits before it believes a failure."""
        self.d.push()
        return self.d.assign_index(x, a) and self.net.propagate()

    def describe(self, x: i32, neighbours_only: bint, record: p_u64) -> i64:
        """Write each other variable that the last level changed, followed by its domain. Returns the length."""
        length: i64 = 0
        for k in range(self.d.levels[self.d.depth - 1].snapshots, self.d.snapshot_count):
            y = self.d.snapshots[k].x
            if y != x and y < self.declared and self.d.width(y) and (self.arc_to[y] >= 0 or not neighbours_only):
                record[length] = y
                for w in range(self.d.width(y)):
                    record[length + 1 + w] = self.d.bits(y)[w]
                length += 1 + self.d.width(y)
        self.d.limits.work += length
        return length

    def learn(self, a: i32, y: i32, kept: p_u64, add: bint) -> bint:
        """Forbid value `a` of the variable in focus with what y has beyond `kept`: Algorithm 3, or 4 with `add`."""
        if self.arc_to[y] < 0 and add:
            self.arc_to[y] = self.arcs.link(self.focused, y)
        return self.arc_to[y] >= 0 and self.arcs.forbid(self.focused, self.arc_to[y], a, kept)

    def keep_all(self, x: i32) -> None:
        for w in range(self.d.width(x)):
            self.kept[w] = self.d.bits(x)[w]

    def passes(self, x: i32, a: i32) -> bint:
        """The test that `sift` puts each value to. It may learn."""
        return True

    def sift(self, x: i32) -> bint:
        """Leave in `kept` the values of x that pass. True if a value or a pair went."""
        forbidden, removed = self.arcs.forbidden, False
        self.keep_all(x)
        a = self.d.first(x)
        while a >= 0 and self.d.limits.spend(1):
            if not self.passes(x, a) and not self.d.limits.halted:
                clear_bit(self.kept, a)
                removed = True
            a = self.d.next(x, a)
        return removed or forbidden < self.arcs.forbidden

    def settle(self, x: i32) -> bint:
        """Cut x, whose relations may have changed, down to `kept`, and restore GAC. False on a wipe-out or a halt."""
        if not self.d.keep(x, self.kept):
            self.net.wiped_out = True
            return False
        self.d.notify(x, DOMAIN)
        return self.net.propagate()
