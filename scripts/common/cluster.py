"""A Dask scheduler and its worker processes, all on 127.0.0.1."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
STARTING_SECONDS = 120
LOOK_SECONDS = 0.02


class LocalCluster(NamedTuple):
    address: str
    scheduler: subprocess.Popen[bytes]
    workers: list[subprocess.Popen[bytes]]


def _is_written(file: Path) -> bool:
    return file.exists() and file.read_text().rstrip().endswith("\n}")


@contextmanager
def local_cluster(workers: int, env: Mapping[str, str] | None = None, protocol: str = "tcp") -> Iterator[LocalCluster]:
    """Each worker has one thread, and has joined by the time that the block begins."""
    with tempfile.TemporaryDirectory() as home, ExitStack() as stack:

        def start(program: str, *options: object) -> subprocess.Popen[bytes]:
            command = [
                sys.executable,
                "-m",
                f"distributed.cli.{program}",
                *LOCAL,
                "--protocol",
                protocol,
                *map(str, options),
            ]
            process = stack.enter_context(subprocess.Popen(command, cwd=home, env=env, stdout=log, stderr=log))
            stack.callback(process.kill)
            return process

        log_path, file = Path(home, "log"), Path(home, "scheduler.json")
        log = stack.enter_context(open(log_path, "ab"))
        scheduler = start("dask_scheduler", "--port", 0, "--scheduler-file", file)
        options = "--scheduler-file", file, "--no-nanny", "--nthreads", 1, "--local-directory", home
        started = [start("dask_worker", *options) for _ in range(workers)]
        deadline = time.monotonic() + STARTING_SECONDS
        while not _is_written(file) or log_path.read_text().count("Registered to:") < workers:
            if time.monotonic() > deadline or scheduler.poll() is not None:
                raise RuntimeError(f"the cluster did not start:\n{log_path.read_text()}")
            time.sleep(LOOK_SECONDS)
        yield LocalCluster(json.loads(file.read_text())["address"], scheduler, started)
