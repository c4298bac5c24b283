"""Runs on a Dask cluster. Each task carries its instance, so workers need no shared file system."""

import asyncio
import queue
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from cspsolver.campaign.plan import Run
from cspsolver.campaign.results import Row, bare_row
from cspsolver.campaign.runner import Runner
from cspsolver.errors import CspError
from cspsolver.parallel.cluster.connection import Connection
from cspsolver.version import __version__

# Tasks handed over for each worker thread: enough to keep it busy, without holding every file in the scheduler.
BACKLOG = 3
TICK = 0.5  # seconds between looks at the state of the cluster
CONNECTING_SECONDS = 30  # a scheduler that was started with bench may not listen yet
CLOSING_SECONDS = 5

_thread = threading.local()  # on a worker, each thread keeps its own runner here


def run_on_cluster(runs: Iterable[Run], address: str, warn: Callable[[str], None]) -> Generator[Row, None, None]:
    """Like `run_locally`. The scheduler gives the runs of a lost worker to another. `warn` hears if versions differ."""
    waiting = deque(runs)
    pending: dict[Any, Run] = {}
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    with _connected(address) as connection:
        threads, counted_at, has_warned = 0, -TICK, False
        while waiting or pending:
            if time.monotonic() - counted_at >= TICK:  # workers come and go
                threads, counted_at = _count_threads(connection), time.monotonic()
            if connection.mismatch and not has_warned:
                warn(connection.mismatch)
                has_warned = True
            # Rows are written before more runs are sent. A few are sent even while there is no worker.
            if ended.empty() and waiting and len(pending) < BACKLOG * (threads + 1):
                run = waiting.popleft()
                try:
                    content = Path(run.instance).read_bytes()
                except OSError as error:
                    yield bare_row(run, error=f"cannot read the file: {error.strerror}")
                    continue
                future = connection.submit(_task, run, content, __version__, pure=False)
                future.add_done_callback(ended.put)
                pending[future] = run
                continue
            try:
                future = ended.get(timeout=TICK)
            except queue.Empty:
                continue
            row = _row(future, pending[future], connection)
            if row is None:
                future.add_done_callback(ended.put)
                continue
            yield row
            del pending[future]
            future.release()


@contextmanager
def _connected(address: str) -> Iterator[Connection]:
    """The connection lives in a thread of its own, which cannot keep the command from ending."""
    connection = Connection(address)
    opened: Future[None] = Future()

    async def stay_connected() -> None:
        try:
            await connection.open(CONNECTING_SECONDS)
            opened.set_result(None)
            await asyncio.Event().wait()  # until the task is cancelled
        except CspError as error:
            opened.set_exception(error)
        finally:
            await connection.close()

    task = connection.loop.create_task(stay_connected())
    thread = threading.Thread(target=connection.serve, args=[task], daemon=True)
    thread.start()
    try:
        opened.result()
        yield connection
    finally:
        with suppress(RuntimeError):  # the loop has ended already
            connection.loop.call_soon_threadsafe(task.cancel)
        thread.join(CLOSING_SECONDS)


def _lost(connection: Connection) -> CspError:
    advice = "start it, then run the same command to resume"
    return CspError(connection.explained(f"lost the scheduler at {connection.address}: {advice}"))


def _count_threads(connection: Connection) -> int:
    try:
        return sum(asyncio.run_coroutine_threadsafe(connection.threads(), connection.loop).result().values())
    except Exception:  # Dask has many ways to say so
        raise _lost(connection) from None


def _row(future: Any, run: Run, connection: Connection) -> Row | None:
    """None if the row was lost with its worker before we fetched it: the run is being repeated."""
    from distributed import KilledWorker

    try:
        return future.result(timeout=TICK)
    except TimeoutError:
        return None
    except KilledWorker:
        return bare_row(run, error=connection.explained("every worker that took this run died"))
    except (CancelledError, OSError) as error:
        if future.status != "error":
            raise _lost(connection) from None
        raise CspError(f"a worker cannot run {run.instance}: {error}") from None
    except Exception as error:
        raise connection.cannot_run(error) from None


def _task(run: Run, content: bytes, version: str) -> Row:
    """On a worker thread, which keeps its runner for the next task."""
    from distributed import get_worker

    from cspsolver.parallel.cluster.tasks import check_version

    check_version(version)
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    if not hasattr(_thread, "runner"):
        _thread.runner = Runner()
    with tempfile.NamedTemporaryFile(dir=worker.local_directory) as file:
        file.write(content)
        file.flush()
        _thread.runner.start(run, file.name)
        while not _thread.runner.ended(TICK):
            if task.state == "cancelled":  # bench is gone, and Dask cannot stop a thread
                _thread.runner.close()
                raise CspError("the run was cancelled")
        return _thread.runner.finish()
