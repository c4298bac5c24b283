"""Choosing a variable: in the lowest tier, the largest weight over domain size, and the first of equals.

As it stands this is `dom`, or `lex` without the size; subclasses move the weights. The leader of each block of 64
variables is remembered until the block is marked dirty, so a choice costs little more than what changed since the last.
"""

from collections.abc import Sequence

import cython
from cython import bint, cast
from cython.cimports.cspsolver.network.bits import i32, next_random, u64, words_for
from cython.cimports.cspsolver.network.network import Network

NEVER = cython.declare(i32, 3)  # the tier of a variable that is not to be branched on


class Heuristic:
    def __init__(self, net: Network, tiers: Sequence[int], by_size: bool = True) -> None:
        self.net, self.d, self.count, self.by_size = net, net.d, len(tiers), by_size
        arena = self.d.arena
        self.tiers, self.leaders = arena.copy_ints(tiers), arena.ints(words_for(self.count))
        self.weights = cast(cython.p_double, arena.take(8 * self.count))
        self.scores = cast(cython.p_double, arena.take(8 * words_for(self.count)))
        self.fixed = cast(cython.p_char, arena.take(self.count))  # as last seen, if it follows fixing
        self.follows_fixing = False
        for x in range(self.count):
            self.weights[x] = 1

    def activate(self) -> None:
        """Take over from another heuristic, or after the network changed."""
        for block in range(words_for(self.count)):
            self.d.dirty[block] = 1

    def shake(self, kept: cython.double, seed: u64) -> None:
        """Scale the weights down, so that new failures count for more, and break ties another way."""
        for x in range(self.count):
            self.add_weight(x, self.weights[x] * (kept - 1) + (next_random(cython.address(seed)) >> 44) * 1e-9)

    def add_weight(self, x: i32, weight: cython.double) -> None:
        if x < self.count:
            self.weights[x] += weight
            self.d.dirty[x >> 6] = 1

    def on_fixing(self, x: i32) -> None:
        """`fixed[x]` has just flipped."""

    def on_decision(self, x: i32, failed: bint) -> None:
        """An assignment of x was propagated."""

    def on_failure(self) -> None:
        """Propagation failed; the domains are as it left them."""

    def _rank_block(self, block: i32) -> None:
        leader, tier, best = -1, NEVER, 0.0
        for x in range(block << 6, min(self.count, (block + 1) << 6)):
            size = self.d.size(x)
            if size > 1 and self.tiers[x] <= tier:
                score = self.weights[x] / size if self.by_size else 1.0
                if self.tiers[x] < tier or (score > best and leader >= 0):
                    leader, tier, best = x, self.tiers[x], score
        self.leaders[block], self.scores[block], self.d.dirty[block] = leader, best, 0
        self.d.limits.work += 48

    def select(self) -> i32:
        """-1 if nothing is left to branch on."""
        blocks, dirty = words_for(self.count), self.d.dirty
        for block in range(blocks if self.follows_fixing else 0):
            for x in range(block << 6, min(self.count, (block + 1) << 6) if dirty[block] else 0):
                if self.fixed[x] != self.d.fixed(x):
                    self.fixed[x] ^= 1
                    self.on_fixing(x)
        leader, tier, best = -1, NEVER, 0.0
        for block in range(blocks):
            if dirty[block]:
                self._rank_block(block)
            y = self.leaders[block]
            if y >= 0 and (self.tiers[y] < tier or (self.tiers[y] == tier and self.scores[block] > best)):
                leader, tier, best = y, self.tiers[y], self.scores[block]
        self.d.limits.work += blocks
        return leader
