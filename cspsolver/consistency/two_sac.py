"""s2SAC and sC2SAC: no pair is left for which GAC(P|x=a,y=b) fails (Definitions 9 and 10 of the paper).

This is dual consistency with a deeper check. Inside the state of x = a, each y = b is tried, and removed there if it
fails; what is gone at the end is learned as usual. It starts from the cheaper dual closure.
"""

import cython
from cython import bint, cfunc, nogil
from cython.cimports.cspsolver.consistency.dual import LEARN_FULL, LEARN_PART, Dual
from cython.cimports.cspsolver.consistency.dual_jobs import DualJobs
from cython.cimports.cspsolver.network.bits import i32

from cspsolver.consistency import Job


@cython.final
@cython.cclass
class TwoSac(DualJobs):
    deep: bint  # Until this is set, the check is that of dual consistency.

    @cfunc
    @nogil
    def checkable(self, x: i32) -> bint:
        # With no binary constraint, the conservative form says nothing about x, not even SAC.
        return Dual.checkable(self, x) and (self.variant == LEARN_FULL or self.arcs.degree(x) > 0)

    @cfunc
    @nogil
    def survives(self, x: i32, a: i32) -> bint:
        """Open a level with x = a, and in it remove each y = b that fails. Earlier variables have had their turn."""
        alive, again = self.assume(x, a), self.deep
        while alive and again:
            again = False
            for y in range(x + 1, self.declared):
                if not self.checkable(y) or (self.variant == LEARN_PART and self.arc_to[y] < 0):
                    continue
                b = self.d.first(y)
                while b >= 0:
                    consistent = self.assume(y, b)
                    self.d.pop()
                    if not consistent:
                        again = True
                        if self.d.limits.halted or not (self.d.remove_index(y, b) and self.net.propagate()):
                            return False
                    b = self.d.next(y, b)
        return alive

    def enforce_deeply(self, jobs: int) -> None:
        for deep in False, True:
            self.deep = deep
            if deep:
                self.batch = self.suspects = None  # They know only the plain check.
            if not self.net.wiped_out and not self.d.limits.halted:
                self.enforce_with(jobs)


def sc2sac(job: Job) -> None:
    TwoSac(job.net, job.declared, LEARN_PART).enforce_deeply(job.jobs)


def s2sac(job: Job) -> None:
    TwoSac(job.net, job.declared, LEARN_FULL).enforce_deeply(job.jobs)
