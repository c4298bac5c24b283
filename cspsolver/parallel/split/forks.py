"""The crew of `--jobs`: forks, each with its own copy of the searcher and its network."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection, Pipe, wait

from cspsolver.parallel import tuning
from cspsolver.parallel.split.coordinator import Reply
from cspsolver.parallel.split.searcher import Request, Searcher
from cspsolver.system.forks import forked


class Forks:
    """A fork that dies is not replaced. Whatever killed it, such as a lack of memory, would likely kill the next."""

    def __init__(self, lines: list[Connection], processes: list[int]) -> None:
        self.message_work = tuning.FORK_MESSAGE_WORK
        self.processes = processes
        self.idle = lines
        self.busy: dict[Connection, Request] = {}

    def size(self) -> int:
        return len(self.idle) + len(self.busy)

    def room(self) -> int:
        return len(self.idle)

    def send(self, request: Request) -> None:
        line = self.idle.pop()
        self.busy[line] = request
        # Writing to a dead fork raises SIGPIPE, which would end the command. `receive` will find that it is gone.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGPIPE})
        try:
            line.send(request)
        except OSError:
            if signal.SIGPIPE in signal.sigpending():
                signal.sigwait({signal.SIGPIPE})
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)

    def receive(self, patience: float) -> list[Reply]:
        replies: list[Reply] = []
        ready = wait(list(self.busy), patience)
        for line in [line for line in self.busy if line in ready]:
            request = self.busy.pop(line)
            try:
                replies.append((request, line.recv()))
                self.idle.append(line)
            except (EOFError, OSError):
                replies.append((request, None))
        return replies


@contextmanager
def forked_crew(searcher: Searcher, size: int, check: Callable[[list[int]], None] | None = None) -> Iterator[Forks]:
    """The forks last as long as the block. They put each solution to `check`, and die if it raises."""
    pipes = [Pipe() for _ in range(size)]

    def serve(rank: int) -> None:
        line = pipes[rank][1]
        for ends in pipes:
            for end in ends:
                if end is not line:
                    end.close()
        searcher.limits.poll_with(lambda: False)  # The parent keeps the limits, and ends the forks.
        while True:
            report = searcher.search(line.recv())
            if check:
                for values in report.solutions:
                    check(values)
            line.send(report)

    try:
        with forked(serve, range(size)) as processes:
            for _, theirs in pipes:
                theirs.close()
            yield Forks([ours for ours, _ in pipes], processes)
    finally:
        for ends in pipes:
            for end in ends:
                end.close()
