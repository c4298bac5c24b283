"""A chain: a move and its *repairs*, which are judged as one (Davies, Didier and Perron 2024).

While the chain leaves a range more violated than it was, an input to blame makes its best move. No input moves twice.
So a vertex leaves a cover and its neighbours join, or one flag is set and the one that was set is cleared.
"""

import cython
from cython import cast, double, sizeof
from cython.cimports.cspsolver.local.circuit import NOWHERE, SPREAD
from cython.cimports.cspsolver.local.searching.blame import suspect
from cython.cimports.cspsolver.local.searching.moves import POOLED, TOURING, Move, Moves
from cython.cimports.cspsolver.local.searching.state import State, violation
from cython.cimports.cspsolver.network.bits import i32
from cython.cimports.libc.math import INFINITY

from cspsolver.local import tuning

BLAME_DRAWS = cython.declare(i32, 4)


class Chain:
    def __init__(self, state: State, moves: Moves) -> None:
        self.state, self.moves = state, moves
        self.longest, self.samples = tuning.LONGEST_CHAIN, tuning.REPAIR_SAMPLES
        self.links = cast(cython.pointer(Move), state.arena.take(self.longest * sizeof(Move)))
        self.moved_in = state.arena.longs(state.count)  # By input: the serial number of the last chain that moved it.

    def start(self, move: Move) -> double:
        """Play the first move. Returns what it adds to the violations. `keep` must follow, or the state's `undo`."""
        self.links[0], self.length = move, 1
        return self.moves.play(move)

    def repair(self, change: double) -> double:
        """Lengthen the chain. Takes and returns what the whole of it adds to the violations."""
        self.serial += 1
        self.moved_in[self.links[0].input] = self.serial
        samples, self.moves.samples = self.moves.samples, self.samples
        looked_at: i32 = 0
        while looked_at < self.state.tail and self.length < self.longest and change < INFINITY:
            saved = self.state.queue + looked_at
            node = self.state.nodes + saved.node
            before = violation(node, node.value)
            if node.kind == SPREAD or before <= violation(node, saved.value):
                looked_at += 1
                continue
            self._consider_repairs(saved.node)
            if not self.moves.ties:
                break
            move = self.links[self.length] = self.moves.best
            self.length, self.moved_in[move.input] = self.length + 1, self.serial
            change += self.moves.play(move)
            if violation(node, node.value) >= before:
                break
        self.state.work += looked_at >> 1
        self.moves.samples = samples
        return change

    def _consider_repairs(self, violated: i32) -> None:
        self.moves.forget()
        last: i32 = NOWHERE
        for _ in range(BLAME_DRAWS):
            number = suspect(self.state, violated)
            if number == NOWHERE or number == last or self.moved_in[number] == self.serial:
                continue
            last, role = number, self.moves.roles[number]
            if role < POOLED and self.state.size(number) > self.samples:
                self.moves.consider_aimed(number, violated)
            if role < TOURING and self.moves.best_change >= 0:
                self.moves.consider(number)
            if self.moves.best_change < 0:
                return

    def keep(self) -> None:
        self.state.commit()
        for k in range(self.length):
            self.moves.keep(self.links[k])
        self.length = 0
