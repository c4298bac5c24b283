"""Counting or listing solutions with clause learning."""

from collections.abc import Iterator

from cspsolver.search import tuning
from cspsolver.search.loops.enumeration import Enumeration
from cspsolver.search.loops.mac import CUT_OFF, SOLUTION
from cspsolver.search.methods.learner import fit_store, new_cdcl
from cspsolver.search.search import Search


def count_with_learning(search: Search) -> Iterator[None]:
    cdcl = new_cdcl(search)
    search.order_values_as_planned()
    cdcl.engine.start()
    cdcl.branching.heuristic.activate()
    enumeration = Enumeration(cdcl, search.problem.declared)
    while (status := enumeration.run(tuning.MEMORY_CHECK_WORK, search.plan.counts_silently)) in (SOLUTION, CUT_OFF):
        if status == SOLUTION:
            yield
        else:
            fit_store(search, cdcl.engine)
