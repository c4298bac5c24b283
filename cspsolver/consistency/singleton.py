"""What the preprocessors share: singleton checks, reading their outcome from the trail, and forbidding pairs.

All work on one variable at a time, the one in focus. What is found about one of its values has no effect on the others
(Proposition 30 of the paper). So values that fail are only struck off `kept`, and `settle` removes them together, with
one propagation. As everywhere in the network, `a` and `b` are indexes of values, not the values themselves.
"""

from cython import bint
from cython.cimports.cspsolver.consistency.changes import Changes
from cython.cimports.cspsolver.consistency.tracer import Tracer
from cython.cimports.cspsolver.network.bits import clear_bit, i32, p_u64
from cython.cimports.cspsolver.network.domains import DOMAIN
from cython.cimports.cspsolver.network.log import DECISION
from cython.cimports.cspsolver.network.network import Network


class Singleton:
    def __init__(self, net: Network, declared: int) -> None:
        self.net, self.d, self.arcs, self.declared = net, net.d, net.arcs, declared
        self.arc_to = self.d.arena.copy_ints([-1] * self.d.count)  # By variable: the arc to it from the one in focus.
        self.focused = -1
        self.changes = Changes(self.d)
        self.kept = self.d.arena.words(self.d.widest)  # The values of the variable in focus that stay.
        self.tracer: Tracer = net.log_reader if isinstance(net.log_reader, Tracer) else None

    def checkable(self, x: i32) -> bint:
        """Whether x has several values, and is not held by its bounds alone."""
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

    def note_changes(self, x: i32, neighbours_only: bint) -> None:
        """Add to `changes` each other declared variable that the last level narrowed. The trail lists them."""
        for k in range(self.d.levels[self.d.depth - 1].snapshots, self.d.snapshot_count):
            y = self.d.snapshots[k].x
            if y != x and y < self.declared and self.d.width(y) and (self.arc_to[y] >= 0 or not neighbours_only):
                self.changes.append(y)
        self.d.limits.work += self.changes.length

    def add_constraint(self, y: i32) -> bint:
        """Join the variable in focus to y by a constraint that allows everything. False if memory has run out."""
        self.arc_to[y] = self.arcs.link(self.focused, y)
        return self.arc_to[y] >= 0

    def learn(self, a: i32, y: i32, left: p_u64, add: bint) -> bint:
        """Like `forbid`. Where there is no constraint, `add` says whether to make one or to forget the pairs."""
        return (self.arc_to[y] >= 0 or (add and self.add_constraint(y))) and self.forbid(a, y, left)

    def forbid(self, a: i32, y: i32, left: p_u64) -> bint:
        """Forbid value `a` of the variable in focus with the values of y that are not `left`. True if a pair is new."""
        if self.tracer is not None:
            return self.tracer.forbid(self.focused, self.arc_to[y], a, left)
        return self.arcs.forbid(self.focused, self.arc_to[y], a, left)

    def keep_all(self, x: i32) -> None:
        if self.tracer is not None:
            self.tracer.on_visit(x)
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
        self.d.source = DECISION  # For the log: no constraint made this change.
        if not self.d.keep(x, self.kept):
            self.net.refute()
            return False
        self.d.notify(x, DOMAIN)
        return self.net.propagate()
