"""The network, and its propagation loop.

Variables that changed come first, small domains before large: each has its arcs revised and wakes its propagators.
Then the cheapest waiting propagator runs, and so on to the fixed point.

While the log of changes has a *reader*, a second loop runs in its place. It tells the log what makes each change, and
lets the reader go before all else. The clause store is such a reader, and so is the tracer of `--trace`. Propagators
whose work the reader has taken over lie *dormant* meanwhile.
"""

from collections.abc import Callable, Sequence

import cython
from cython import cast, sizeof
from cython.cimports.cspsolver.network.arcs import Arcs
from cython.cimports.cspsolver.network.arena import pp_void
from cython.cimports.cspsolver.network.bits import i32, i64
from cython.cimports.cspsolver.network.domains import Domains
from cython.cimports.cspsolver.network.limits import Limits
from cython.cimports.cspsolver.network.log import FIRST_ARC
from cython.cimports.cspsolver.network.network import MOST_PICKS, Watch, Watches, p_Watch, p_Watches
from cython.cimports.cspsolver.network.propagator import PRIORITIES, Propagator
from cython.cimports.libc.string import memcpy

from cspsolver.network.basis import Basis
from cspsolver.network.limits import never_expires
from cspsolver.network.origins import Origins

LOOK_AHEAD = cython.declare(i32, 12)  # how many queued variables are compared for the smallest domain
# An optional propagator that finds nothing skips one run for every eight idle ones so far, and this many at most.
LONGEST_REST = cython.declare(i32, 255)


class Network:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.d = Domains(limits)
        self.arcs = Arcs(self.d)
        self.propagators: list[Propagator] = []
        self.watches = cython.NULL
        self.watched = self.attached = 0
        self.log_reader: Propagator = None
        self.dormant: list[Propagator] = []
        self.awake = self.awake_items = cython.NULL  # the watches of the propagators that are not dormant
        self.by_id = cython.NULL
        self.culprit = cython.NULL  # the propagator that failed last, or NULL if it was an arc
        self.picks = self.d.arena.ints(MOST_PICKS)  # the variables whose turn filtered, in the last propagation
        self.pick_count = 0
        self.adaptive = False  # optional propagators may be skipped
        self.wiped_out = False  # the root has no solution that is still wanted
        self.basis = Basis.MODEL  # what the root rests on
        self.origins = Origins()  # of the propagators, by their numbers

    def admit(self, basis: i32) -> None:
        """Facts of this basis are about to reach the root. Call it first, for any that the root does not imply."""
        self.basis |= basis

    def refute(self) -> None:
        """The root has no solution, given what has been admitted. This is the one way to end a search by a proof."""
        self.wiped_out = True

    def add(self, p: Propagator) -> None:
        p.id = len(self.propagators)
        self.propagators.append(p)

    def retire(self, p: Propagator) -> None:
        """At the root, with learning off: never run again a propagator that the others imply."""
        p.asleep, p.weight = True, 0

    def close(self, tick: Callable[[], object] = never_expires) -> None:
        """Take in what was added, at the root. More may be added, and closed, later.

        `tick` is called now and then. If it raises, the network must not be used again.
        """
        if not self.arcs.packed:
            self.arcs.pack(tick)
        self.arcs.cover_variables()
        if self.watched < self.d.count:
            size: i64 = sizeof(Watches)
            watches = self.d.arena.enlarge(self.watches, self.watched * size, self.d.count * size)
            if not watches:
                raise MemoryError
            self.watches, self.watched = cast(p_Watches, watches), self.d.count
        for p in self.propagators[self.attached :]:
            tick()
            self._attach(p)
        self.attached = len(self.propagators)

    def _attach(self, p: Propagator) -> cython.int:
        for i in range(p.n):
            watches = self.watches + p.xs[i]
            if p.advised:
                p.advise(self.d, i)
            if self.d.fixed(p.xs[i]):
                continue
            if watches.count == watches.room:
                watches.room = max(2, 2 * watches.room)
                items = self.d.arena.take(watches.room * sizeof(Watch))
                if watches.count:
                    memcpy(items, watches.items, watches.count * sizeof(Watch))
                watches.items = cast(p_Watch, items)
            watch = watches.items + watches.count
            watch.propagator, watch.events, watch.position = (
                cast(cython.p_void, p),
                p.wakes_on(i),
                i if p.advised else -1,
            )
            watches.count += 1
        p.waker = -1
        self.schedule(p)
        return 0

    def schedule(self, p: Propagator) -> None:
        if p.queued:
            return
        p.queued, p.behind = True, cython.NULL
        if self.heads[p.priority]:
            cast(Propagator, self.tails[p.priority]).behind = cast(cython.p_void, p)
        else:
            self.heads[p.priority] = cast(cython.p_void, p)
        self.tails[p.priority] = cast(cython.p_void, p)

    def _next_variable(self) -> i32:
        queue, mask, head = self.d.queue, self.d.room - 1, self.d.head
        best, smallest = head, self.d.size(queue[head & mask])
        if smallest > 1:
            for i in range(head + 1, min(self.d.tail, head + LOOK_AHEAD)):
                size = self.d.size(queue[i & mask])
                best = i if size < smallest else best
                smallest = min(size, smallest)
        x = queue[best & mask]
        queue[best & mask] = queue[head & mask]
        self.d.head += 1
        return x

    def _wake(self, watches: Watches, x: i32, events: i32, cause: i32) -> None:
        for k in range(watches.count):
            watch = watches.items + k
            if not watch.events & events or cast(Propagator, watch.propagator).asleep:
                continue
            if watch.position >= 0 and not cast(Propagator, watch.propagator).advise(self.d, watch.position):
                continue
            if not cast(Propagator, watch.propagator).queued and cast(Propagator, watch.propagator).id != cause:
                cast(Propagator, watch.propagator).waker = x
                self.schedule(cast(Propagator, watch.propagator))
        self.limits.work += 2 * watches.count

    def _picked(self, x: i32) -> None:
        if x >= 0 and self.pick_count < MOST_PICKS:
            self.picks[self.pick_count] = x
            self.pick_count += 1

    def _run(self, p: Propagator) -> cython.bint:
        self.heads[p.priority], p.queued = p.behind, False
        if p.asleep:
            return True
        if p.rest and self.adaptive and self.d.depth:
            p.rest -= 1
            return True
        changes = self.d.changes
        self.d.cause = p.id if p.idempotent else -1
        alive = p.propagate(self.d)
        self.d.cause = -1
        if not alive:
            self.culprit = cast(cython.p_void, p)
        elif not self.limits.spend(8 if p.advised else 8 + p.n):
            self.schedule(p)
        if not alive or changes != self.d.changes:
            self._picked(p.waker)
            p.idle = p.idle >> 1 if alive else 0
        elif p.optional:
            p.idle = min(p.idle + 1, 8 * LONGEST_REST)
            p.rest = p.idle >> 3
        return alive

    def _abandon(self, failed: cython.bint) -> cython.bint:
        """Empty the queues, unless a limit halted the root: that propagation is resumed later."""
        if failed or self.d.depth:
            if not self.d.depth:
                self.refute()
            self.d.clear_queue()
            for priority in range(PRIORITIES):
                while self.heads[priority]:
                    cast(Propagator, self.heads[priority]).queued = False
                    self.heads[priority] = cast(Propagator, self.heads[priority]).behind
        return False

    def propagate(self) -> cython.bint:
        """Reach the fixed point. False is a failure, unless the limits have halted."""
        self.pick_count = 0
        if self.wiped_out:
            return False
        if self.d.logging:
            return self._propagate_logged()
        while True:
            while self.d.head != self.d.tail:
                if not self.limits.spend(8):
                    return self._abandon(False)
                x = self._next_variable()
                v = self.d.at(x)
                events, cause, v.events = v.events, v.cause, 0
                if v.now.size <= self.arcs.stars[x].conflicts:
                    changes = self.d.changes
                    if not self.arcs.revise(x):
                        self._picked(x)
                        self.culprit = cython.NULL
                        return self._abandon(True)
                    if changes != self.d.changes:
                        self._picked(x)
                if self.watches[x].count:
                    self._wake(self.watches[x], x, events, cause)
            priority = 0
            while priority < PRIORITIES and not self.heads[priority]:
                priority += 1
            if self.limits.halted:
                return self._abandon(False)
            if priority == PRIORITIES:
                return True
            if not self._run(cast(Propagator, self.heads[priority])):
                return self._abandon(True)

    def _propagate_logged(self) -> cython.bint:
        while True:
            self.d.emptied = -1
            if not self.log_reader.propagate(self.d):
                self.culprit = cast(cython.p_void, self.log_reader)
                return self._abandon(True)
            if not self.limits.spend(1):
                return self._abandon(False)
            changes = self.d.changes
            while changes == self.d.changes and self.d.head != self.d.tail:
                x = self._next_variable()
                v = self.d.at(x)
                events, cause, v.events = v.events, v.cause, 0
                self.limits.work += 4
                if v.now.size <= self.arcs.stars[x].conflicts:
                    self.d.source = FIRST_ARC - x
                    if not self.arcs.revise(x):
                        self._picked(x)
                        self.culprit = cython.NULL
                        return self._abandon(True)
                    if changes != self.d.changes:
                        self._picked(x)
                if self.awake[x].count:
                    self._wake(self.awake[x], x, events, cause)
            while changes == self.d.changes and not self.limits.halted:
                priority = 0
                while priority < PRIORITIES and not self.heads[priority]:
                    priority += 1
                if priority == PRIORITIES:
                    if not self.d.depth:
                        self.d.fold_log()
                    return True
                self.d.source = cast(Propagator, self.heads[priority]).id
                if not self._run(cast(Propagator, self.heads[priority])):
                    return self._abandon(True)

    def attach_reader(self, reader: Propagator, dormant: Sequence[Propagator]) -> None:
        """At the root, with the log on: run its reader after every change, in place of the dormant propagators.

        Until `detach_reader`, no variable or propagator may be added.
        """
        p: Propagator
        self.log_reader, self.dormant = reader, list(dormant)
        for p in self.dormant:
            p.dormant = True
        total: i64 = 0
        for x in range(self.watched):
            total += self.watches[x].count
        arena = self.d.arena
        self.by_id = cast(pp_void, arena.allocate(self.attached * sizeof(cython.p_void)))
        self.awake = cast(p_Watches, arena.allocate(self.watched * sizeof(Watches)))
        self.awake_items = items = cast(p_Watch, arena.allocate(total * sizeof(Watch)))
        if not (self.by_id and self.awake and items):
            raise MemoryError
        for p in self.propagators[: self.attached]:
            self.by_id[p.id] = cast(cython.p_void, p)
        for x in range(self.watched):
            self.awake[x].items = items
            for k in range(self.watches[x].count):
                watch = self.watches[x].items + k
                if not cast(Propagator, watch.propagator).dormant and not cast(Propagator, watch.propagator).asleep:
                    items[0] = watch[0]
                    items += 1
            self.awake[x].count = items - self.awake[x].items
        self.limits.work += 4 * (total + self.watched + self.attached)

    def detach_reader(self) -> None:
        """At the root: wake the dormant propagators, which have missed its changes."""
        p: Propagator
        self.d.stop_logging()
        for p in self.dormant:
            p.dormant = False
            for i in range(p.n if p.advised else 0):
                p.advise(self.d, i)
            p.waker = -1
            self.schedule(p)
        self.d.arena.release(self.by_id)
        self.d.arena.release(self.awake)
        self.d.arena.release(self.awake_items)
        self.log_reader, self.dormant = None, []
        self.by_id = self.awake = self.awake_items = cython.NULL

    def blame(self) -> None:
        """Add one to the weight of the constraint that failed last, unless heuristics are to ignore it."""
        if self.culprit:
            weight = cython.address(cast(Propagator, self.culprit).weight)
            weight[0] += min(weight[0], 1)
        else:
            arc = self.arcs.arc(self.arcs.failed_x, self.arcs.failed_arc)
            arc.weight += 1
            self.arcs.reverse(arc).weight += 1

    def failures_around(self, x: i32) -> int:
        """How many failures search has blamed on the constraints of x."""
        count: i64 = 0
        for i in range(self.arcs.degree(x)):
            count += max(0, self.arcs.arc(x, i).weight - 1)
        for k in range(self.watches[x].count):
            count += max(0, cast(Propagator, self.watches[x].items[k].propagator).weight - 1)
        return count

    def enforce(self) -> bool:
        """`propagate`, for Python callers."""
        return self.propagate()
