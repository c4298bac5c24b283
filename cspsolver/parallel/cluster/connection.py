"""A connection to a Dask scheduler, for `--scheduler` of a run and of `bench`.

Dask says what goes wrong in logs, warnings and tracebacks, and we say it in one line. The caller may use Dask too, so
none of its settings is changed, and only what our own thread logs is dropped.
"""

import asyncio
import logging
import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import Any

from cspsolver.errors import CspError, OptionError

SILENT_SECONDS = 60  # A scheduler that does not answer for so long is lost.
GREETING_SECONDS = 2  # For a process that has accepted a connection to say its versions.
DASK_LOGGERS = ("distributed", "tornado")
DASK_WARNINGS = "Mismatched versions found|Sending large graph"
NEEDS_CERTIFICATES = (
    "TLS needs certificates: set DASK_DISTRIBUTED__COMM__TLS__CA_FILE, DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and "
    "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY, or the same in Dask's configuration"
)


class Connection:
    """Its coroutines run on `loop`, which `serve` drives in a thread of its own."""

    def __init__(self, address: str) -> None:
        if not find_spec("distributed"):
            raise OptionError("--scheduler needs Dask: pip install 'dask[distributed]'")
        self.address = address
        self.loop = asyncio.new_event_loop()
        self.client: Any = None
        self.mismatch: str | None = None  # A sentence on the first process found with other versions than ours.
        self._greeted: set[str] = set()  # The addresses of the workers that were asked for theirs.

    def serve(self, task: "asyncio.Task[None]") -> None:
        """Run the loop until `task` ends or is cancelled."""
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGPIPE})  # A closed socket must not end the command.
        with suppress(Exception):  # `open` reports a broken installation.
            import distributed  # noqa: F401  It makes the loggers.
        self.loop.set_exception_handler(lambda loop, context: None)
        with _without_logs(), asyncio.Runner(loop_factory=lambda: self.loop) as runner:
            with suppress(asyncio.CancelledError):
                runner.get_loop().run_until_complete(task)

    async def open(self, seconds: float) -> None:
        """Raises CspError, whatever goes wrong. Call `close` in any case."""
        try:
            await self._greet_scheduler(seconds)
        except Exception as error:
            raise CspError(f"cannot reach a Dask scheduler at {self.address}: {self._obstacle(error)}") from None
        import distributed

        try:
            with _without_warnings():
                self.client = distributed.Client(self.address, timeout=seconds, set_as_default=False, asynchronous=True)
                await self.client
        except Exception as error:
            raise CspError(self.explained(f"cannot use the Dask scheduler at {self.address} ({error!r})")) from None

    async def close(self) -> None:
        """A cancellation does not cut this short, since a client that is half closed warns when it is collected."""
        if self.client is None:
            return
        with suppress(Exception):
            closing = asyncio.ensure_future(self.client.close())
            while not closing.done():
                with suppress(asyncio.CancelledError):
                    await asyncio.wait([closing])

    def submit(self, function: Callable[..., Any], *arguments: Any, **settings: Any) -> Any:
        """For a task that carries an instance, which Dask would warn is large."""
        with _without_warnings():
            return self.client.submit(function, *arguments, **settings)

    async def threads(self) -> dict[str, int]:
        """By the address of each worker. Raises OSError if the scheduler is lost."""
        if self.client.status != "running":
            raise ConnectionError
        threads = await asyncio.wait_for(self.client.nthreads(), SILENT_SECONDS)
        if newcomers := threads.keys() - self._greeted:
            self._greeted |= newcomers
            await self._greet_workers(sorted(newcomers))
        return threads

    def explained(self, failure: str) -> str:
        """The text of a failure, with its likely cause if versions differ."""
        return f"{failure}; {self.mismatch}" if self.mismatch else failure

    def cannot_run(self, error: Exception) -> CspError:
        """What to say of a task that raised this."""
        cause = str(error) if isinstance(error, CspError) else repr(error)
        return CspError(
            self.explained(f"the cluster cannot run cspsolver ({cause}): install this version on all of it")
        )

    async def _greet_scheduler(self, seconds: float) -> None:
        """Without a client, which may fail on a scheduler of another version before it can tell why."""
        import distributed

        try:
            security = distributed.Security().get_connection_args("client")
        except OSError as error:
            raise CspError(f"cannot load the TLS certificates that Dask is set to use: {error}") from None
        if self.address.startswith("tls://") and security["ssl_context"] is None:
            raise CspError(NEEDS_CERTIFICATES)
        async with distributed.rpc(self.address, connection_args=security, timeout=seconds) as scheduler:
            self._compare("the scheduler", await asyncio.wait_for(scheduler.versions(), seconds + GREETING_SECONDS))

    async def _greet_workers(self, workers: list[str]) -> None:
        asked = self.client.scheduler.broadcast(msg={"op": "versions"}, workers=workers, on_error="ignore")
        with suppress(Exception):  # Workers that have left, or are too busy to answer, must not stop the work.
            for worker, versions in (await asyncio.wait_for(asked, GREETING_SECONDS)).items():
                self._compare(f"the worker at {worker}", versions)

    def _compare(self, process: str, versions: Mapping[str, Any]) -> None:
        from distributed.versions import get_versions

        theirs, ours = _described(versions), _described(get_versions())
        if theirs != ours and not self.mismatch:
            self.mismatch = f"versions differ: {process} has {theirs}, and this is {ours}; install the same everywhere"

    def _obstacle(self, error: Exception) -> str:
        if isinstance(error, ImportError):
            return f"Dask cannot be imported: {error}"
        from distributed.comm import CommClosedError

        if isinstance(error, CommClosedError):  # A failed TLS handshake shows as no more than this.
            if self.address.startswith("tls://"):
                return f"it must use TLS, with certificates of the same authority as ours ({error})"
            return f"it closed the connection; if it uses TLS, its address starts with tls:// ({error})"
        return str(error) or "no answer"


def _described(versions: Mapping[str, Any]) -> str:
    packages = versions["packages"]
    major, minor, *_ = packages["python"].split(".")
    return f"Dask {packages['distributed']} on Python {major}.{minor}"


@contextmanager
def _without_logs() -> Iterator[None]:
    """Drop what Dask logs from this thread."""
    thread = threading.get_ident()

    def is_of_another_thread(record: logging.LogRecord) -> bool:
        return threading.get_ident() != thread

    names = [name for name in list(logging.root.manager.loggerDict) if name.partition(".")[0] in DASK_LOGGERS]
    for name in names:
        logging.getLogger(name).addFilter(is_of_another_thread)
    try:
        yield
    finally:
        for name in names:
            logging.getLogger(name).removeFilter(is_of_another_thread)


@contextmanager
def _without_warnings() -> Iterator[None]:
    """Unlike `warnings.catch_warnings`, this does not undo what other threads do to the filters meanwhile."""
    warnings.filterwarnings("ignore", DASK_WARNINGS)
    added = warnings.filters[0]
    try:
        yield
    finally:
        with suppress(ValueError):  # Another connection has removed it.
            warnings.filters.remove(added)  # type: ignore[attr-defined]
