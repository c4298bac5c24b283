"""Choosing a variable: in the lowest tier, the largest weight over domain size, and the first of equals.

With every weight at one this is `dom`, and without the size it is `lex`. Subclasses change the weights.

A variable's tier and score are packed into one integer, its key, and the largest key wins. Variables are grouped in
blocks of 64, one for each word of `Domains.dirty`, which marks those that changed. Each block remembers its leader, and
so does each span of 64 blocks, so a choice costs little more than what changed since the last one.
"""

from collections.abc import Sequence

import cython
from cython import bint, cast
from cython.cimports.cspsolver.network.bits import ctz, from_bit, i32, next_random, popcount, u64, words_for
from cython.cimports.cspsolver.network.domains import SPAN_SHIFT
from cython.cimports.cspsolver.network.network import Network
from cython.cimports.cspsolver.search.branching.heuristic import FIRST, LAST, NEVER, ORDINARY
from cython.cimports.libc.string import memcpy

__all__ = ["FIRST", "LAST", "NEVER", "ORDINARY", "Heuristic"]

SPAN = cython.declare(i32, 1 << (SPAN_SHIFT - 6))  # blocks


class Heuristic:
    def __init__(self, net: Network, tiers: Sequence[int], by_size: bool = True) -> None:
        self.net, self.d, self.count, self.by_size = net, net.d, len(tiers), by_size
        arena = self.d.arena
        self.tiers, self.leaders = arena.copy_ints(tiers), arena.copy_ints(range(0, self.count, 64))
        self.weights = cast(cython.p_double, arena.take(8 * self.count))
        self.keys, self.best_keys = arena.words(64 * words_for(self.count)), arena.words(words_for(self.count))
        spans = words_for(self.count) // SPAN + 1
        self.best_blocks, self.span_keys = arena.ints(spans), arena.words(spans)
        self.fixed = cast(cython.p_char, arena.take(self.count))  # By variable, as of the last choice.
        self.tracks_fixing = False  # If set, `fixed` is kept up to date, and `on_fixing` is called.
        for x in range(self.count):
            self.weights[x] = 1

    def activate(self) -> None:
        """Take over from another heuristic, or after the network changed."""
        for block in range(words_for(self.count)):
            self.d.dirty[block], self.d.dirty_spans[block // SPAN] = self.present(block), True

    def shake(self, kept: cython.double, seed: u64) -> None:
        """Scale the weights down, so that new failures count for more, and break ties another way."""
        for x in range(self.count):
            noise: cython.double = (next_random(cython.address(seed)) >> 44) * 1e-9  # About a thousandth at most.
            self.add_weight(x, self.weights[x] * (kept - 1) + noise)

    def add_weight(self, x: i32, weight: cython.double) -> None:
        if x < self.count:
            self.weights[x] += weight
            self.d.mark_dirty(x)

    def on_fixing(self, x: i32) -> None:
        """`fixed[x]` has just flipped."""

    def on_decision(self, x: i32, failed: bint) -> None:
        """An assignment of x was propagated."""

    def on_failure(self) -> None:
        """Propagation failed; the domains are as it left them."""

    def _rank_block(self, block: i32) -> None:
        """Compute the keys that changed. The whole block is scanned only if its leader lost ground."""
        keys, dirty, leader = self.keys, self.d.dirty[block] & self.present(block), self.leaders[block]
        self.d.dirty[block], best = 0, keys[leader]
        lost_lead: cython.bint = False
        self.d.limits.work += 4 * popcount(dirty)
        while dirty:
            x = (block << 6) + ctz(dirty)
            dirty &= dirty - 1
            score = cython.declare(cython.double, max(self.weights[x], 0.0) / self.d.size(x) if self.by_size else 1.0)
            key = cython.declare(u64)
            memcpy(cython.address(key), cython.address(score), 8)  # The bits of a positive double sort as it does.
            key = key >> 1 | cast(u64, NEVER - self.tiers[x]) << 62  # The tier takes the top two bits.
            keys[x] = key if self.d.size(x) > 1 and self.tiers[x] != NEVER else 0
            lost_lead = lost_lead or (x == self.leaders[block] and keys[x] < self.best_keys[block])
            if keys[x] > best or (keys[x] == best and x < leader):
                leader, best = x, keys[x]
        if lost_lead:
            leader, best = block << 6, 0
            for x in range(block << 6, (block + 1) << 6):
                leader = x if keys[x] > best else leader
                best = max(best, keys[x])
            self.d.limits.work += 16
        self.leaders[block], self.best_keys[block] = leader, best

    def present(self, block: i32) -> u64:
        """The variables of a block that this heuristic knows."""
        return ~from_bit(self.count) if block == self.count >> 6 else ~cast(u64, 0)

    def _note_fixings(self, first: i32, end: i32) -> None:
        for block in range(first, end):
            if not self.d.dirty[block]:
                continue
            dirty = self.d.dirty[block] & self.present(block)
            while dirty:
                x = (block << 6) + ctz(dirty)
                dirty &= dirty - 1
                if self.fixed[x] != self.d.fixed(x):
                    self.fixed[x] ^= 1
                    self.on_fixing(x)

    def _rank_span(self, first: i32, end: i32) -> i32:
        """The block with the best leader."""
        leading, best = first, cast(u64, 0)
        for block in range(first, end):
            if self.d.dirty[block]:
                self._rank_block(block)
            if self.best_keys[block] > best:
                leading, best = block, self.best_keys[block]
        self.d.limits.work += end - first
        return leading

    def select(self) -> i32:
        """The variable to branch on, or -1 if none is left."""
        blocks: i32 = words_for(self.count)
        spans: i32 = (blocks + SPAN - 1) // SPAN
        if not spans:
            return -1
        changed = self.d.dirty_spans
        changed[0] = True  # So the busiest loops, on a few variables, need not mark their span.
        for span in range(spans if self.tracks_fixing else 0):
            if changed[span]:
                self._note_fixings(span * SPAN, min(blocks, (span + 1) * SPAN))
        leader, best = -1, cast(u64, 0)
        for span in range(spans):
            if changed[span]:
                changed[span] = False
                self.best_blocks[span] = self._rank_span(span * SPAN, min(blocks, (span + 1) * SPAN))
                self.span_keys[span] = self.best_keys[self.best_blocks[span]]
            if self.span_keys[span] > best:
                leader, best = self.leaders[self.best_blocks[span]], self.span_keys[span]
        self.d.limits.work += spans - 1
        return leader
