"""The interface of a filtering algorithm: `propagate`, and `advise` for those that follow changes one by one."""

from collections.abc import Sequence

import cython
from cython.cimports.cspsolver.network.bits import i32
from cython.cimports.cspsolver.network.domains import Domains


class Propagator:
    """A subclass calls `watch` in its constructor, and may then set these flags.

    advised: `advise` hears of each event.
    idempotent: one run reaches its own fixed point, so its own changes need not wake it.
    optional: other propagators already decide the constraint, so search may skip this one while it finds nothing.
    """

    def watch(self, d: Domains, xs: Sequence[int], events: i32, priority: i32) -> cython.int:
        self.n = len(xs)
        self.xs = d.arena.copy_ints(xs)
        self.events = events
        self.priority = priority
        self.entailed = 0
        self.weight = 1  # and the failures it causes; zero if heuristics should ignore it
        return 0

    def wakes_on(self, i: i32) -> i32:
        """The events that matter at position `i`."""
        return self.events

    def advise(self, d: Domains, i: i32) -> cython.bint:
        """Hear that position `i` may have changed, and say whether to run.

        It changes no domain, and what it notes is trailed or harmless when stale. All events are heard before a run.
        """
        return True

    def propagate(self, d: Domains) -> cython.bint:
        """Filter; False is a proof of failure. A run that limits cut short returns True."""
        return True

    def entail(self, d: Domains) -> cython.bint:
        """Sleep until backtracking: the constraint holds whatever happens."""
        d.store(cython.address(self.entailed), 1)
        return True
