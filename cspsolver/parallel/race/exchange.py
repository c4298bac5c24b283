"""Passing short learned clauses among the members of a portfolio.

Each member has one pipe that all the others write to. A clause is a record of fixed size, and a write is small enough
to be atomic, so records never mix. Nobody waits: what does not fit in a full pipe is dropped, which is always sound.
"""

import os
import select
import struct
from collections.abc import Sequence
from contextlib import suppress

from cspsolver.network.literal import Literal
from cspsolver.search import tuning as search_tuning
from cspsolver.search.search import Clause

LITERAL = struct.Struct("=iqq?")
PADDING = LITERAL.pack(-1, 0, 0, False)


class Exchange:
    def __init__(self, size: int, variables: int) -> None:
        """Make it before forking. Only the first `variables` are the same in every member."""
        self.variables = variables
        self.record_size = search_tuning.LONGEST_SHARED_CLAUSE * LITERAL.size
        self.block_size = select.PIPE_BUF // self.record_size * self.record_size
        self.pipes = [os.pipe() for _ in range(size)]
        for ends in self.pipes:
            for end in ends:
                os.set_blocking(end, False)

    def close(self) -> None:
        for ends in self.pipes:
            for end in ends:
                os.close(end)

    def trade(self, rank: int, clauses: Sequence[Clause]) -> list[Clause]:
        """Send a member's clauses to the others, the shortest first, and return those that they have sent it."""
        shared = [clause for clause in clauses if all(literal.x < self.variables for literal in clause)]
        data = b"".join(map(self._pack, sorted(shared, key=len)))
        for other, (_, sending) in enumerate(self.pipes):
            with suppress(BlockingIOError):
                for start in range(0, len(data) if other != rank else 0, self.block_size):
                    os.write(sending, data[start : start + self.block_size])
        received: list[Clause] = []
        with suppress(BlockingIOError):
            while record := os.read(self.pipes[rank][0], self.record_size):
                literals = map(Literal._make, LITERAL.iter_unpack(record))
                received.append([literal for literal in literals if literal.x >= 0])
        return received

    def _pack(self, clause: Clause) -> bytes:
        padding = PADDING * (search_tuning.LONGEST_SHARED_CLAUSE - len(clause))
        return b"".join(LITERAL.pack(*literal) for literal in clause) + padding
