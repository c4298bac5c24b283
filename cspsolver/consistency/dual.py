"""SAC1, sCDC1 and sDC1: Algorithms 1 to 4 of Lecoutre, Cardon and Vion, Second-Order Consistencies (2011).

Variables are revised in a circle until a whole turn changes nothing. Revising x runs the singleton check
GAC(P|x=a) on each value: a failure removes a, and each value (y, b) that the check deletes is a nogood with (x, a).
SAC1 ignores those pairs, sCDC1 records them where x and y share a constraint, and sDC1 adds constraints to record all.
Invariant: the network is GAC between two revisions, which is what makes `del t` exact.
"""

from collections.abc import Sequence

import cython
from cython import bint, cast
from cython.cimports.cspsolver.consistency.singleton import Singleton
from cython.cimports.cspsolver.consistency.team import Team
from cython.cimports.cspsolver.network.bits import clear_bit, i32, i64, p_u64, popcount, u64
from cython.cimports.cspsolver.network.network import Network

from cspsolver.consistency import Job

NOTHING, PART, FULL = 0, 1, 2  # what is learned
FAILED = cython.declare(u64, 2**64 - 1)
LARGEST_TEAM_PAGE = 2**25  # words


class Dual(Singleton):
    def __init__(self, net: Network, declared: int, learning: int) -> None:
        super().__init__(net, declared)
        self.learning = learning
        self.order = self.d.arena.copy_ints(range(declared))
        self.place = self.marker = 0
        self.started = False
        self.team: Team = None

    def follow(self, order: Sequence[int]) -> None:
        """Go round the variables in this order. The closure is the same, but `del t` is no longer the paper's."""
        self.order = self.d.arena.copy_ints(order)

    def enforce(self) -> bool:
        """True at the fixed point. After a halt, another call goes on from the same variable."""
        return self.declared == 0 or self.run()

    def run(self) -> bint:
        """Algorithm 1."""
        while self.place != self.marker or not self.started:
            x = self.order[self.place]
            if self.checkable(x) and self.revise_variable(x):
                self.marker, self.started = self.place, False
                if not self.settle(x):
                    return False
            if not self.d.limits.spend(1):
                return False
            self.place, self.started = (self.place + 1) % self.declared, True
        self.started = False
        return True

    def revise_variable(self, x: i32) -> bint:
        """Algorithm 2, with the values that pass left in `kept`."""
        forbidden, left = self.arcs.forbidden, 0
        self.focus(x)
        self.keep_all(x)
        if self.team is None or not self.check_in_team(x):
            a = self.d.first(x)
            while a >= 0 and self.outcome(x, a, self.record):
                self.apply(self.record)
                a = self.d.next(x, a)
        for w in range(self.d.width(x)):
            left += popcount(self.kept[w])
        return left < self.d.size(x) or forbidden < self.arcs.forbidden

    def singleton_check(self, x: i32, a: i32) -> bint:
        return self.assume(x, a)

    def outcome(self, x: i32, a: i32, record: p_u64) -> i64:
        """Check (x, a) and write: a, then FAILED or the length of what follows. Returns the length, or 0 on a halt."""
        alive, length = self.singleton_check(x, a), cast(i64, 0)
        if alive and self.learning:
            length = self.describe(x, self.learning == 1, record + 2)
        self.d.pop()
        record[0], record[1] = a, length if alive else FAILED
        return 0 if self.d.limits.halted else length + 2

    def apply(self, record: p_u64) -> p_u64:
        """Lines 4 to 10 of Algorithm 2. Returns the end of the record."""
        a, at = cast(i32, record[0]), record + 2
        if record[1] == FAILED:
            clear_bit(self.kept, a)
            return at
        while at < record + 2 + record[1]:
            y = cast(i32, at[0])
            self.learn(a, y, at + 1, self.learning == 2)
            at += 1 + self.d.width(y)
        return at

    def check_in_team(self, x: i32) -> bint:
        """Check a share of the values and learn from all shares. False, with nothing learned, if the team is over."""
        page, turn, length = self.team.page(self.team.rank), 0, cast(i64, 0)
        a, ticket = self.d.first(x), self.team.draw()
        while a >= 0 and not self.d.limits.halted:
            if turn == ticket:
                length += self.outcome(x, a, page + 1 + length)
                ticket = self.team.draw()
            a, turn = self.d.next(x, a), turn + 1
        page[0] = length
        # Short of memory, the copies might stop learning at different points.
        if self.d.limits.halted or self.arcs.full or not self.team.meet(self.d.limits):
            self.team.leave()
            self.d.limits.halted = self.d.limits.halted or self.team.rank != 0
            with cython.gil:
                self.team = None
            return False
        for rank in range(self.team.size):
            page = self.team.page(rank)
            at = page + 1
            while at < page + 1 + page[0]:
                at = self.apply(at)
        self.team.advance(turn)
        return True

    def enforce_in_team(self, size: int) -> None:
        from cspsolver.forks import forked

        room = 1 + self.record_size * self.d.largest
        if size == 1 or room > LARGEST_TEAM_PAGE:
            self.enforce()
            return
        team = self.team = Team(size, room)

        def member(rank: int) -> None:
            team.rank = rank
            try:
                self.enforce()
            finally:
                if self.d.limits.halted:
                    team.leave()

        with forked(member, range(1, size)):
            self.enforce()


def sac1(job: Job) -> None:
    Dual(job.net, job.declared, NOTHING).enforce_in_team(job.jobs)


def scdc1(job: Job) -> None:
    Dual(job.net, job.declared, PART).enforce_in_team(job.jobs)


def sdc1(job: Job) -> None:
    Dual(job.net, job.declared, FULL).enforce_in_team(job.jobs)
