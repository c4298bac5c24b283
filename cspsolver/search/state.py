"""What a search has come to: its counters, its best solution, and its conclusion. Every loop and method shares one.

A solution is kept by `keep_solution` or `take_solution`, and from then on only better ones are wanted. Search is
complete when the root has been refuted, which is the only way to say so.
"""

from collections.abc import Sequence

from cython import bint
from cython.cimports.cspsolver.network.bits import i64
from cython.cimports.cspsolver.network.network import Network
from cython.cimports.cspsolver.search.branching.values import Values

from cspsolver.network.basis import Basis
from cspsolver.network.objective import Objective, as_integers

NO_NODE_LIMIT = 2**62


class State:
    def __init__(
        self, net: Network, objective: Objective | None, values: Values, node_limit: int | None = None
    ) -> None:
        """`values` is told of each better solution, to guide search by."""
        self.net, self.d, self.values = net, net.d, values
        self.objective, self.sense = as_integers(objective)
        self.incumbent_basis = Basis.INCUMBENT
        self.nodes = self.failures = self.solutions = 0
        self.learning_work = 0  # The part of all work that clause learning did.
        self.node_limit = NO_NODE_LIMIT
        self.allow_nodes(node_limit)
        self.solution = self.d.arena.longs(values.count)  # The last one, by variable.
        self.cost = 0  # That of the last solution.
        self.bounded, self.bound = False, 0  # The worst cost that is still of interest.

    # Counters

    def allow_nodes(self, more: int | None) -> None:
        """Let search make so many more decisions, or any number."""
        self.node_limit = self.nodes + (NO_NODE_LIMIT if more is None or more > NO_NODE_LIMIT else more)

    def is_out_of_nodes(self) -> bool:
        return self.nodes >= self.node_limit

    def count_learning(self, work: i64) -> None:
        self.learning_work += work

    # The incumbent

    def keep_solution(self) -> None:
        """Every variable of the network is fixed."""
        self.solutions += 1
        self.net.admit(self.incumbent_basis)
        for x in range(self.values.count):
            self.solution[x] = self.d.min(x)
        if self.sense:
            self.cost = self.d.min(self.objective)
            self._tighten(self.cost)
            self.values.save()

    def take_solution(self, values: Sequence[int], cost: int | None = None) -> None:
        """Hold a solution that was found without the network. It lists only the declared variables."""
        self.solutions += 1
        for x, value in enumerate(values):
            self.solution[x] = value
        if cost is not None:
            self.cost = self.solution[self.objective] = cost
            self.improve_on(cost)

    def last_solution(self) -> list[int]:
        return [self.solution[x] for x in range(self.values.count)]

    def improve_on(self, cost: i64) -> None:
        """Look only for solutions that are better than one found elsewhere."""
        self.net.admit(self.incumbent_basis)
        self._tighten(cost)

    def cost_to_beat(self) -> int | None:
        return self.bound + self.sense if self.bounded else None

    def _tighten(self, cost: i64) -> None:
        if not self.bounded or self.sense * cost <= self.sense * self.bound:
            self.bounded, self.bound = True, cost - self.sense

    def enforce_bound(self) -> bint:
        """Keep the objective to the costs that are still of interest. False if it has none."""
        if not self.bounded:
            return True
        z = self.objective
        return self.d.at_most(z, self.bound) if self.sense > 0 else self.d.at_least(z, self.bound)

    # The conclusion

    def is_complete(self) -> bool:
        """Whether no further solution is wanted from the whole space."""
        return self.net.wiped_out

    def is_over(self) -> bool:
        """Whether it is complete, or at a limit."""
        return self.net.wiped_out or self.d.limits.halted or self.nodes >= self.node_limit
