"""The crew of `--scheduler`: the threads of a Dask cluster's workers, which may come and go.

All talk with the scheduler is in a thread of its own, so that a slow or silent cluster never holds up a time limit or
a signal. That thread owns the Dask client, and hands over replies through a queue.
"""

import asyncio
import copy
import pickle
import queue
import sys
import threading
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from uuid import uuid4

from cspsolver.errors import CspError
from cspsolver.parallel import tuning
from cspsolver.parallel.cluster import tasks
from cspsolver.parallel.cluster.connection import Connection
from cspsolver.parallel.split.coordinator import Reply
from cspsolver.parallel.split.searcher import Report, Request
from cspsolver.version import __version__

CONNECTING_SECONDS = 5
CLOSING_SECONDS = 0.2  # After that, the scheduler sees the connection end, and cancels the tasks by itself.
CENSUS_SECONDS = 0.25  # Between two counts of the workers.
# For each message, the thread waits several times for a busy search to let go of the interpreter, each time so long.
SWITCHING_SECONDS = 0.0002
MOST_LOSSES_IN_A_ROW = 4  # For each thread. Past that, the fault is not that of one worker.


class Cluster:
    def __init__(self, address: str, sealed_parcel: bytes, on_cpu: Callable[[float], None]) -> None:
        """`on_cpu` hears of the seconds that workers have searched."""
        self.connection = Connection(address)
        self.address = address
        self.sealed_parcel = sealed_parcel
        self.message_work = tuning.CLUSTER_MESSAGE_WORK
        self.on_cpu = on_cpu
        self.pending = 0
        self.replies: queue.SimpleQueue[Reply] = queue.SimpleQueue()
        # The thread sets these.
        self.connected = threading.Event()  # It is set too if that has failed.
        self.error: CspError | None = None  # Why this cluster cannot be used at all.
        self.failure: str | None = None  # Why it can be used no longer.
        self.threads: dict[str, int] = {}  # By the address of each worker.
        self.shares_this_machine = False
        # These are the thread's own.
        self.loop = self.connection.loop
        self.requests: asyncio.Queue[Request] = asyncio.Queue()
        self.load: Counter[str] = Counter()
        self.keepers: dict[str, Any] = {}  # By worker, the future of its own copy of the delivery.
        self.has_worked = False  # Whether any report has come.
        self.losses_in_a_row = 0
        self.talk = self.loop.create_task(self._talk())
        self.thread = threading.Thread(target=self.connection.serve, args=[self.talk], daemon=True)
        self.usual_switching = sys.getswitchinterval()
        sys.setswitchinterval(SWITCHING_SECONDS)
        self.thread.start()

    def close(self) -> None:
        """Leave the cluster, which cancels the tasks and drops the parcel."""
        with suppress(RuntimeError):  # The loop has ended already.
            self.loop.call_soon_threadsafe(self.talk.cancel)
        self.thread.join(CLOSING_SECONDS)
        sys.setswitchinterval(self.usual_switching)

    def size(self) -> int:
        return sum(self.threads.values())

    def room(self) -> int:
        return tuning.CLUSTER_BACKLOG * self.size() - self.pending

    def send(self, request: Request) -> None:
        self.pending += 1
        with suppress(RuntimeError):  # The loop has ended, and `failure` says why. The request stays open.
            self.loop.call_soon_threadsafe(self.requests.put_nowait, request)

    def receive(self, patience: float) -> list[Reply]:
        replies = []
        with suppress(queue.Empty):
            replies.append(self.replies.get(timeout=patience))
            while True:
                replies.append(self.replies.get_nowait())
        self.pending -= len(replies)
        self.on_cpu(sum(report.seconds for _, report in replies if report))
        return replies

    async def _talk(self) -> None:
        connection = self.connection
        try:
            await connection.open(CONNECTING_SECONDS)
            name = f"parcel-{uuid4().hex}"
            delivery = connection.submit(tasks.Delivery, self.sealed_parcel, name, key=name)
            await self._count_workers()
            self.connected.set()
            async with asyncio.TaskGroup() as group:
                group.create_task(self._keep_counting_workers())
                while True:
                    group.create_task(self._carry_out(delivery, await self.requests.get()))
        except CspError as error:
            self.error = error
        except Exception:
            self._fail(f"lost the scheduler at {self.address}")
        finally:
            self.connected.set()
            await connection.close()

    def _fail(self, why: str) -> None:
        self.failure = self.failure or self.connection.explained(why)

    async def _keep_counting_workers(self) -> None:
        while True:
            await asyncio.sleep(CENSUS_SECONDS)
            await self._count_workers()

    async def _count_workers(self) -> None:
        from distributed.comm import get_address_host

        self.threads = await self.connection.threads()
        here = get_address_host(self.connection.client.scheduler_comm.comm.local_address)
        self.shares_this_machine = any(get_address_host(worker) == here for worker in self.threads)
        for worker in self.keepers.keys() - self.threads.keys():
            self.keepers.pop(worker).release()

    async def _carry_out(self, delivery: Any, request: Request) -> None:
        client = self.connection.client
        # Left to itself, Dask would crowd the tasks onto the workers that already hold the parcel.
        worker = min(self.threads, key=lambda worker: self.load[worker] / self.threads[worker], default="")
        placing = {"workers": [worker], "allow_other_workers": True} if worker else {}
        if worker and worker not in self.keepers:
            # Dask drops a result from an idle worker if another has it too. No other has this one.
            self.keepers[worker] = client.submit(copy.copy, delivery, key=f"keeper-{uuid4().hex}", workers=[worker])
        arguments = delivery, pickle.dumps(request), __version__
        self.load[worker] += 1
        future = client.submit(tasks.search, *arguments, key=f"search-{uuid4().hex}", **placing)
        answer = asyncio.ensure_future(self._answer(future))
        try:
            # With no worker left, the request goes back, for the coordinator to search by itself.
            while self.threads and not answer.done():
                await asyncio.wait([answer], timeout=CENSUS_SECONDS)
            self.replies.put((request, answer.result() if answer.done() else None))
        finally:
            answer.cancel()
            future.release()
            self.load[worker] -= 1

    async def _answer(self, future: Any) -> Report | None:
        """Dask itself gives the task of a lost worker to another, a few times."""
        from distributed import KilledWorker

        try:
            answer = pickle.loads(await future)
        except KilledWorker:
            answer = "every worker that took a subproblem died"
        except Exception as error:
            if future.status != "error":
                raise
            answer = repr(error)
            if not self.has_worked:
                self.error = self.connection.cannot_run(error)
        if isinstance(answer, Report):
            self.has_worked, self.losses_in_a_row = True, 0
            return answer
        self.losses_in_a_row += 1
        if self.losses_in_a_row > MOST_LOSSES_IN_A_ROW * max(1, self.size()):
            self._fail(f"the workers of {self.address} keep failing: {answer}")
        return None
