"""Running the algorithms of dual.py, with one job or with several.

The singleton checks of one variable do not affect each other (Proposition 30 of the paper), so a team of forked copies
of the network can share them out. Each member writes the reports of its checks on its page. Then all of them learn
from all the pages, in the same order.
Invariant: between two revisions the copies are equal, and have the domains and relations that one job would have.
"""

import cython
from cython import bint, cast, sizeof
from cython.cimports.cspsolver.consistency.batch import CHECKS
from cython.cimports.cspsolver.consistency.dual import LEARN_FULL, LEARN_NOTHING, LEARN_PART
from cython.cimports.cspsolver.consistency.dual_batches import DualBatches
from cython.cimports.cspsolver.consistency.dual_jobs import Report, p_Report
from cython.cimports.cspsolver.consistency.team import Team
from cython.cimports.cspsolver.network.bits import ceil_div, clear_bit, i32, i64, p_u64, u64
from cython.cimports.libc.string import memcpy

from cspsolver.consistency import Job, tuning

REPORT_WORDS = cython.declare(i64, sizeof(Report) // sizeof(u64))


class DualJobs(DualBatches):
    """A page holds the number of words in use, and then that many words of reports."""

    def enforce_with(self, jobs: int) -> None:
        room = 1 + (REPORT_WORDS + self.changes.room) * self.d.largest
        if jobs == 1 or room > tuning.LARGEST_TEAM_PAGE:
            self.enforce()
            return
        from cspsolver.system.forks import forked

        team = Team(jobs, room)
        self.team: Team = team

        def member(rank: int) -> None:
            team.rank = rank
            try:
                self.enforce()
            finally:
                if self.d.limits.halted:
                    team.leave()

        with forked(member, range(1, jobs)):
            self.enforce()

    def revise_variable(self, x: i32) -> bint:
        if self.team is None:
            return DualBatches.revise_variable(self, x)
        self.focus(x)
        self.before_checks(x)
        runs = self.cut_into_runs(x)
        self.check_own_share(x)
        if not self.meet_team():
            return DualBatches.revise_variable(self, x)
        effective: bint = False
        self.keep_all(x)
        for rank in range(self.team.size):
            if self.learn_from_page(self.team.page(rank)):
                effective = True
        self.team.advance(runs)
        self.after_checks(x, effective)
        return effective

    def cut_into_runs(self, x: i32) -> i64:
        """Set `span` to the number of values that one ticket stands for, and count the tickets."""
        self.span = 1
        if self.batch is not None:
            rounds = ceil_div(self.d.size(x), CHECKS * self.team.size)
            self.span = ceil_div(self.d.size(x), rounds * self.team.size)
        return ceil_div(self.d.size(x), self.span)

    def check_own_share(self, x: i32) -> None:
        """Check the values whose tickets this member draws. Ticket k stands for run k of the domain."""
        page, length = self.team.page(self.team.rank), cast(i64, 0)
        a, place, ticket = self.d.first(x), 0, self.team.draw()
        while a >= 0 and not self.d.limits.halted:
            is_own: bint = place // self.span == ticket
            if is_own:
                length += self.write_report(x, a, page + 1 + length)
            a, place = self.d.next(x, a), place + 1
            if is_own and (place % self.span == 0 or a < 0):
                self.count = self.answered = 0  # The batch may reach into the run of another member.
                ticket = self.team.draw()
        page[0] = length

    def write_report(self, x: i32, a: i32, words: p_u64) -> i64:
        """Check (x, a), and return the number of words written."""
        report = cast(p_Report, words)
        report.value = a
        report.consistent = self.singleton_check(x, a)
        report.length = self.changes.length
        memcpy(words + REPORT_WORDS, self.changes.words, self.changes.length * sizeof(u64))
        return REPORT_WORDS + report.length

    def meet_team(self) -> bint:
        """Wait for every page. False if the team is over: then the parent goes on alone, and the others halt."""
        # Short of memory, the copies might stop forbidding pairs at different points, so that ends the team.
        if not self.d.limits.halted and not self.arcs.full and self.team.meet(self.d.limits):
            return True
        self.team.leave()
        self.span = CHECKS
        if self.team.rank != 0:
            self.d.limits.halted = True
        with cython.gil:
            self.team = None
        return False

    def learn_from_page(self, page: p_u64) -> bint:
        """Lines 4 to 10 of Algorithm 2, for each report. True if a value or a pair went."""
        effective: bint = False
        words, end = page + 1, page + 1 + page[0]
        while words < end:
            report = cast(p_Report, words)
            if not report.consistent:
                clear_bit(self.kept, report.value)
                effective = True
            self.changes.read_from(words + REPORT_WORDS, report.length)
            while self.changes.advance():
                if self.learn_pairs(report.value, self.changes.variable, self.changes.left):
                    effective = True
            words += REPORT_WORDS + report.length
        return effective


def sac1(job: Job) -> None:
    DualJobs(job.net, job.declared, LEARN_NOTHING).enforce_with(job.jobs)


def scdc1(job: Job) -> None:
    DualJobs(job.net, job.declared, LEARN_PART).enforce_with(job.jobs)


def sdc1(job: Job) -> None:
    DualJobs(job.net, job.declared, LEARN_FULL).enforce_with(job.jobs)
