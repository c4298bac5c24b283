"""Several searches at once, in forked copies of the network. The first proof stops all.

Workers send their solutions to the parent, which alone reports. Everyone reads the best cost, and the root domains of
the others, from shared memory. Members that learn also pass on their short clauses (exchange.py). A worker sends a
solution before it publishes anything that follows from it, so once the parent has emptied the pipes it has seen every
solution that a proof relies on.
"""

import mmap
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from typing import Final

import numpy as np

from cspsolver.errors import LimitReached
from cspsolver.network.basis import Basis
from cspsolver.network.literal import Literal
from cspsolver.network.objective import as_integers
from cspsolver.parallel.race.exchange import Exchange
from cspsolver.search.schedule import solutions
from cspsolver.search.search import NO_HOOKS, Clause, Hooks, Search
from cspsolver.system.forks import forked

NO_COST = 2**63 - 1
NO_BOUND = -NO_COST
# Each member has a row of the board: its best cost and the bound at its root, both negated when maximising, the
# messages it has sent, its nodes, and whether it is to pause.
COST, BOUND, MESSAGES, NODES, PAUSED = COLUMNS = range(5)
PAUSE_SECONDS = 0.02  # Between two looks of a paused worker at the board.
PROOF: Final = None  # The message of a worker that has searched the whole space. Any other message is a solution.


class Portfolio:
    """The parent is member 0, and searches with `leader`. Each worker has its own copy of this object."""

    def __init__(self, leader: Search, size: int, on_solution: Callable[[list[int]], None]) -> None:
        self.search = leader
        self.on_solution = on_solution
        self.proved = False
        self.rank = 0
        self.net = leader.problem.net
        self.length = len(self.net.d.export())
        shared = np.frombuffer(mmap.mmap(-1, 8 * size * (len(COLUMNS) + self.length)), np.int64).reshape(size, -1)
        self.board, self.domains = shared[:, : len(COLUMNS)], shared[:, len(COLUMNS) :].view(np.uint64)
        self.board[:, COST], self.domains[:] = NO_COST, self.net.d.export()
        self.board[:, BOUND] = NO_BOUND
        self.pipes: list[tuple[Connection, Connection]] = [Pipe(duplex=False) for _ in range(size)]
        _, self.sense = as_integers(leader.problem.objective)
        self.heard = 0  # How many messages the parent has read.
        self.exchange = Exchange(size, self.net.d.count)
        # Bitsets are shared through `domains`. The bounds of the wide variables travel as clauses of one literal.
        self.bounds_sent = {x: self.net.d.bounds(x) for x in range(self.net.d.count) if self.net.d.is_wide(x)}

    @contextmanager
    def running(self) -> Iterator[None]:
        """The workers search for as long as the block lasts."""
        try:
            with forked(self._work, range(1, len(self.board))):
                for _, sending in self.pipes:
                    sending.close()
                yield
                self.listen(everything=True)
        except (LimitReached, KeyboardInterrupt):
            with suppress(pickle.UnpicklingError):  # Ctrl-C may have come in the middle of a message.
                self.listen(everything=True)
            raise
        finally:
            for receiving, _ in self.pipes:
                receiving.close()
            self.exchange.close()

    @contextmanager
    def pausing(self, still_racing: int) -> Iterator[None]:
        """All workers but so many leave their processors to others, for as long as the block lasts."""
        self.board[1 + still_racing :, PAUSED] = True
        try:
            yield
        finally:
            self.board[:, PAUSED] = False

    def accept_proof(self) -> None:
        """In the parent: a split search has searched the whole space."""
        self.proved = True

    def nodes(self) -> int:
        """The nodes of the workers, without the parent's."""
        return int(self.board[1:, NODES].sum())

    def announce(self, cost: int) -> None:
        self.board[self.rank, COST] = self.sense * cost

    def workers_bound(self) -> int | None:
        """In the parent: the best bound at a worker's root. Every solution that it rests on is then taken in."""
        best = int(self.board[1:, BOUND].max())
        self.listen()
        return None if best == NO_BOUND else self.sense * best

    def _share_bound(self) -> bool:
        """In a worker, at each poll of the limits. It never asks to halt, since the parent ends the workers."""
        self.board[self.rank, NODES] = self.search.state.nodes
        while self.board[self.rank, PAUSED]:
            time.sleep(PAUSE_SECONDS)
        if (best := int(self.board[:, COST].min())) != NO_COST:
            self.search.state.improve_on(self.sense * best)
        return False

    def listen(self, everything: bool = False) -> bool:
        """In the parent: take in what workers sent. True once one of them has a proof."""
        if (sent := int(self.board[:, MESSAGES].sum())) == self.heard and not everything:
            return self.proved
        for receiving, _ in self.pipes[1:]:
            try:
                while receiving.poll():
                    message = receiving.recv()
                    self.heard += 1
                    if message is PROOF:
                        self.proved = True
                    else:
                        self.on_solution(message)
            except (EOFError, OSError):  # That worker has ended.
                continue
        self.heard = min(self.heard, sent)
        return self.proved

    def joined(self, hooks: Hooks) -> Hooks:
        """These hooks, and those by which a member trades with the others."""
        # The others may have a better solution, and the parent may break symmetries.
        self.net.admit(Basis.INCUMBENT | Basis.EQUIVALENCE)
        between_runs = (*hooks.between_runs, self._share_domains)
        return hooks._replace(between_runs=between_runs, trade_clauses=self._trade_clauses)

    def _trade_clauses(self, clauses: Sequence[Clause]) -> Sequence[Clause]:
        units: list[Clause] = []
        for x, (low, high) in self.bounds_sent.items():
            least, most = self.bounds_sent[x] = self.net.d.bounds(x)
            if least > low:
                units.append([Literal(x, low=least)])
            if most < high:
                units.append([Literal(x, high=most)])
        return self.exchange.trade(self.rank, [*units, *clauses])

    def _share_domains(self) -> bool:
        """At a restart, publish the root domains and take in those of the others. No constraint changes."""
        if self.search.mac.propagate_root():
            if objective := self.search.problem.objective:
                self.board[self.rank, BOUND] = self.sense * objective.root_bound(self.net.d)
            self.domains[self.rank] = self.net.d.export()[: self.length]
            if not self.net.d.intersect(np.bitwise_and.reduce(self.domains)):
                self.net.refute()
        return False

    def _send(self, message: list[int] | None) -> None:
        self.board[self.rank, NODES] = self.search.state.nodes
        self.board[self.rank, MESSAGES] += 1
        self.pipes[self.rank][1].send(message)

    def _work(self, rank: int) -> None:
        self.rank = rank
        for other, (_, sending) in enumerate(self.pipes):
            if other != rank:
                sending.close()
        search = self.search = self.search.racer(rank)
        self.net.limits.poll_with(self._share_bound)
        for _ in solutions(search, self.joined(NO_HOOKS)):
            self._send(search.state.last_solution())
            if not search.problem.objective:
                return
            self.announce(search.state.cost)
        self.net.limits.reraise()  # If memory ran out, what search concluded cannot be trusted.
        if search.state.is_complete():
            self._send(PROOF)
