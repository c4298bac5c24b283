"""The interface of a filtering algorithm: `propagate`, `explain`, and `advise` to follow changes one by one."""

from collections.abc import Sequence

import cython
from cython.cimports.cspsolver.network.bits import i32
from cython.cimports.cspsolver.network.domains import Domains
from cython.cimports.cspsolver.network.explanation import Explanation

from cspsolver.network.literal import Literal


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
        self.asleep = 0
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

    def explain(self, d: Domains, why: Explanation) -> cython.bint:
        """Cite facts of the view that leave the constraint no solution, and return True; see explanation.py.

        Read domains through `why` alone: `d` and the state of the propagator have moved on since. False says that no
        proof was found. The caller then asks for the subject's values one at a time, and in the end cites the whole
        domains of the scope, which is correct but makes weak clauses.
        """
        return False

    def as_clauses(self, d: Domains) -> list[list[Literal]] | None:
        """At the root: clauses that filter as well as this does, for the clause store to run in its place.

        None keeps the propagator. No clause at all is for one that only repeats what the others imply.
        """
        return None

    def shape(self, d: Domains) -> object:
        """At the root: the constraint as one of shapes.py, for the linear relaxation. None leaves it out."""
        return None

    def is_sum(self) -> bool:
        """Whether it adds things up. With no objective, the relaxation is made only for a network that has sums."""
        return False

    def scope(self) -> list[int]:
        return [self.xs[i] for i in range(self.n)]

    def entail(self, d: Domains) -> cython.bint:
        """Sleep until backtracking: the constraint holds whatever happens."""
        d.store(cython.address(self.asleep), 1)
        return True
