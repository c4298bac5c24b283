"""pick/dom (Audemard, Lecoutre and Prud'homme 2023).

Propagation picks changed variables from a queue. A failure shares a fixed reward among those whose pick, on the way to
that failure, removed a value.
"""

import cython
from cython import cfunc, nogil
from cython.cimports.cspsolver.search.branching.heuristic import Heuristic

REWARD = cython.declare(cython.double, 100.0)


@cython.final
@cython.cclass
class Pick(Heuristic):
    @cfunc
    @nogil
    def on_failure(self) -> cython.void:
        for k in range(self.net.pick_count):
            self.add_weight(self.net.picks[k], REWARD / self.net.pick_count)
