"""The owner's side of a fork server (server.py): one run at a time."""

import json
import os
import select
import signal
import subprocess
import sys
from contextlib import suppress

from cspsolver.campaign.plan import Run
from cspsolver.campaign.results import Row, bare_row
from cspsolver.errors import InternalError


class Runner:
    def __init__(self) -> None:
        self._server: subprocess.Popen[bytes] | None = None

    def start(self, run: Run, path: str) -> None:
        """Begin `run`, on the file at `path`."""
        if self._server is None or self._server.poll() is not None:
            self.close()
            self._server = subprocess.Popen(
                [sys.executable, "-P", "-m", "cspsolver.campaign.server"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                start_new_session=True,  # Ctrl-C reaches the owner alone, so it is never recorded as a crash
            )
        assert self._server.stdin
        self._run = run
        with suppress(BrokenPipeError):  # `finish` reports it
            self._server.stdin.write(json.dumps({"run": vars(run), "path": os.path.abspath(path)}).encode() + b"\n")
            self._server.stdin.flush()

    def fileno(self) -> int:
        """Readable once the run has ended."""
        assert self._server and self._server.stdout
        return self._server.stdout.fileno()

    def ended(self, seconds: float) -> bool:
        poller = select.poll()  # unlike select(), it takes the high descriptors of a busy Dask worker
        poller.register(self, select.POLLIN)
        return bool(poller.poll(seconds * 1000))

    def finish(self) -> Row:
        server = self._server
        assert server and server.stdout
        line = server.stdout.readline()
        if line.endswith(b"\n"):
            return json.loads(line)
        with suppress(subprocess.TimeoutExpired):
            server.wait(5)
        self.close()
        if server.returncode >= 0:  # a broken installation, say: no fault of this run, and the next would fare alike
            raise InternalError(f"the process that starts runs ended with code {server.returncode}")
        return bare_row(self._run, error=f"the run's parent died of signal {-server.returncode}")

    def close(self) -> None:
        """Kill the server and its run."""
        if self._server:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._server.pid, signal.SIGKILL)
            with suppress(BrokenPipeError), self._server:
                self._server = None
