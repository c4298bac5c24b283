"""pick/dom (Audemard, Lecoutre and Prud'homme 2023).

A failure shares a fixed reward among the variables that, when picked from the queue on the way to it, filtered.
"""

import cython
from cython import cfunc, nogil
from cython.cimports.cspsolver.search.heuristic import Heuristic


@cython.final
@cython.cclass
class Pick(Heuristic):
    @cfunc
    @nogil
    def on_failure(self) -> cython.void:
        for k in range(self.net.pick_count):
            self.add_weight(self.net.picks[k], 100.0 / self.net.pick_count)
