"""What runs on a Dask worker. A task passes its request to a server (server.py), and waits for the report.

The parcel is the result of a task of its own. So Dask sends it to the workers that lack it, and makes it again if those
that held it die. A worker keeps its servers for as long as it has any copy of the parcel. The crew gives it one that
stays until the run has ended or its client is gone.
"""

import os
import pickle
import select
import subprocess
import sys
import weakref
from collections.abc import Callable
from contextlib import suppress

from cspsolver.errors import CspError
from cspsolver.parallel.split.searcher import Report, Request
from cspsolver.version import __version__

CANCEL_LOOK_MILLISECONDS = 100

Server = subprocess.Popen[bytes]


class Pool:
    """The idle servers that have built one parcel. They end with the pool."""

    def __init__(self) -> None:
        self.idle: list[Server] = []
        weakref.finalize(self, _end_all, self.idle)


_pools: weakref.WeakValueDictionary[str, Pool] = weakref.WeakValueDictionary()  # By the name of a parcel.


class Delivery:
    """A copy of a sealed parcel. On a worker, the copies share their servers by `name`, which is unique to a run."""

    def __init__(self, sealed: bytes, name: str = "") -> None:
        self.sealed = sealed
        self.name = name
        self.pool = _pools.setdefault(name, Pool())

    def __reduce__(self) -> tuple[type, tuple[bytes, str]]:
        return Delivery, (self.sealed, self.name)

    def search(self, request: Request, is_cancelled: Callable[[], bool]) -> Report | str:
        """The report, or why there is none."""
        try:
            server, messages = self.pool.idle.pop(), [pickle.dumps(request)]
        except IndexError:
            server, messages = _start_server(), [pickle.dumps(self.sealed), pickle.dumps(request)]
        answer: Report | str = "its search process died"
        try:
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                answer = _ask(server, messages, is_cancelled)
        finally:
            if isinstance(answer, Report):
                self.pool.idle.append(server)
            else:
                _end_all([server])
        return answer


def search(delivery: Delivery, request: bytes, version: str) -> bytes:
    """The task. Its request and its answer are pickled, since Dask would look inside tuples for tasks of its own."""
    from distributed import get_worker

    check_version(version)
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    # Dask cannot stop a thread. It only marks the task.
    return pickle.dumps(delivery.search(pickle.loads(request), lambda: task.state == "cancelled"))


def check_version(version: str) -> None:
    """`version` is that of the process that sent the task."""
    if version != __version__:
        raise CspError(f"a worker has version {__version__}, and this is {version}")


def _start_server() -> Server:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "cspsolver.parallel.cluster.server"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        start_new_session=True,  # Ctrl-C reaches the worker alone.
    )


def _ask(server: Server, messages: list[bytes], is_cancelled: Callable[[], bool]) -> Report | str:
    assert server.stdin and server.stdout
    server.stdin.writelines(messages)
    server.stdin.flush()
    poller = select.poll()  # Unlike select(), it takes the high descriptors of a busy worker.
    poller.register(server.stdout, select.POLLIN)
    while not poller.poll(CANCEL_LOOK_MILLISECONDS):
        if is_cancelled():
            return "its task was cancelled"
    return pickle.load(server.stdout)


def _end_all(servers: list[Server]) -> None:
    for server in servers:
        with suppress(BrokenPipeError), server:
            server.kill()
