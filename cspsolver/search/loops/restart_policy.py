"""When a search that learns should restart.

BY_GLUE restarts as soon as the latest clauses are worse than usual (Audemard and Simon 2012; Biere and Fröhlich 2015).
That is often, and suits proofs. LUBY and GEOMETRIC are those of `--restarts`: their long runs suit finding solutions.
"""

from cython import bint
from cython.cimports.cspsolver.network.bits import i32
from cython.cimports.cspsolver.search.loops.restart_policy import BY_GLUE, GEOMETRIC, LUBY, NO_RESTARTS

from cspsolver.search import tuning

POLICIES = {"glue": BY_GLUE, "luby": LUBY, "geometric": GEOMETRIC, "none": NO_RESTARTS}


class RestartPolicy:
    def __init__(self) -> None:
        self.kind = BY_GLUE
        self.luby_unit, self.geometric = tuning.LUBY_UNIT, float(tuning.GEOMETRIC_FIRST)
        self.shortest_run, self.margin = tuning.SHORTEST_GLUE_RUN, tuning.GLUE_MARGIN
        self.geometric_growth = tuning.GEOMETRIC_GROWTH
        self.recent_conflicts, self.usual_conflicts = tuning.RECENT_CONFLICTS, tuning.USUAL_CONFLICTS
        self.recent_glue = self.usual_glue = 0.0
        self.conflicts = self.run_length = 0
        self.block = self.term = 1

    def note_conflict(self, glue: i32) -> None:
        self.conflicts += 1
        self.run_length += 1
        self.recent_glue += (glue - self.recent_glue) / min(self.conflicts, self.recent_conflicts)
        self.usual_glue += (glue - self.usual_glue) / min(self.conflicts, self.usual_conflicts)

    def restart_is_due(self) -> bint:
        """After True, a new run has begun."""
        if self.kind == BY_GLUE:
            if self.run_length < self.shortest_run or self.recent_glue <= self.margin * self.usual_glue:
                return False
        elif self.kind == LUBY and self.run_length >= self.luby_unit * self.term:
            if self.term == self.block & -self.block:  # As in `luby` of cutoffs.py.
                self.block, self.term = self.block + 1, 1
            else:
                self.term *= 2
        elif self.kind == GEOMETRIC and self.run_length >= self.geometric:
            self.geometric *= self.geometric_growth
        else:
            return False
        self.run_length = 0
        return True
