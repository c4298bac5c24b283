"""The weights of the ranges. One that stays violated gains weight, until search prefers to violate others."""

import cython
from cython import bint, cast, double, sizeof
from cython.cimports.cspsolver.local.circuit import SUM
from cython.cimports.cspsolver.local.searching.state import State
from cython.cimports.cspsolver.network.bits import i32, i64

from cspsolver.local import tuning


class Weights:
    def __init__(self, state: State) -> None:
        self.state, self.kept = state, tuning.WEIGHT_KEPT
        self.units = cast(cython.p_double, state.arena.take((state.count + 1) * sizeof(double)))  # The first weights.

    def reset(self, scaled: bint) -> None:
        """If `scaled`, a sum counts in units of its widest term, so that large numbers do not drown the rest."""
        for number in range(self.state.count):
            node = self.state.nodes + number
            node.weight = self.units[number] = 1.0 / self._widest_term(number) if scaled and node.kind == SUM else 1.0
        self.state.work += self.state.count

    def _widest_term(self, number: i32) -> i64:
        widest: i64 = 1
        node = self.state.nodes + number
        for k in range(node.first_operand, node.end_operand):
            link = self.state.operands + k
            span = self.state.spans + link.node
            widest = max(widest, max(link.coefficient, -link.coefficient) * (span.most - span.least))
        return widest

    def raise_weight(self, number: i32, gain: double) -> None:
        node = self.state.nodes + number
        node.weight += gain * self.units[number]

    def fade(self) -> None:
        for number in range(self.state.count):
            node = self.state.nodes + number
            node.weight = self.units[number] + self.kept * (node.weight - self.units[number])
        self.state.work += self.state.count
