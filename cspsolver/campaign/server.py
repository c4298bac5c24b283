"""A process that imports the solver once, then forks for each run: requests on stdin, rows on stdout.

It is a process of its own so that runs inherit neither the memory of a large campaign, which would count against
their limit, nor the threads of a Dask worker. The end of stdin means that its owner is gone, however that happened.
"""

import gc
import json
import os
import sys
import time
from contextlib import suppress
from dataclasses import replace

from cspsolver import solver
from cspsolver.campaign.plan import Run, hash_of
from cspsolver.campaign.results import Row, bare_row, row_of
from cspsolver.campaign.watch import watch
from cspsolver.errors import CspError, UnsupportedError
from cspsolver.options import Options
from cspsolver.result import ERROR, UNKNOWN, UNSUPPORTED

# How far past its limits a run may go before it is killed.
GRACE_SECONDS = 2.0
GRACE_MIB = 64


def solve(run: Run, path: str) -> Row:
    """In the child: make the run, and turn any error into its row."""
    cpu, wall = time.process_time(), time.monotonic()
    try:
        return row_of(run, solver.run(path, Options(**run.options)))
    except MemoryError:
        status, fields = UNKNOWN, {"limit": "memory"}
    except CspError as error:
        status = UNSUPPORTED if isinstance(error, UnsupportedError) else ERROR
        fields = {"error": str(error)}
    except Exception as error:
        status, fields = ERROR, {"error": f"internal error: {error!r}"}
    return bare_row(run, status, cpu=time.process_time() - cpu, wall=time.monotonic() - wall, **fields)


def answer(run: Run, path: str) -> bytes:
    """In the server: the row that a child gives for the run, or one that says how the child ended."""
    run = replace(run, hash=hash_of(path))  # the file may have changed since the plan was made
    timeout, cpu_timeout, memory = (run.options[name] for name in ("timeout", "cpu_timeout", "memory_limit"))
    outcome = watch(
        lambda: json.dumps(solve(run, path)).encode(),
        None if timeout is None else timeout + GRACE_SECONDS,
        None if memory is None else memory + GRACE_MIB,
        lifeline=sys.stdin.fileno(),
        cpu_seconds=None if cpu_timeout is None else cpu_timeout + GRACE_SECONDS,
    )
    if outcome.output:
        return outcome.output
    row = bare_row(
        run,
        UNKNOWN if outcome.limit else ERROR,
        limit=outcome.limit,
        error=f"killed past its {outcome.limit} limit" if outcome.limit else outcome.cause,
        cpu=outcome.cpu,
        wall=outcome.wall,
        mem_mib=outcome.mem_mib,
    )
    return json.dumps(row).encode()


def serve() -> None:
    rows = open(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # stray output must not pass for a row
    gc.disable()  # as in a plain solve, so that times compare; this process makes no cycles
    # A child that kept this pipe open would hide the server's death from its owner.
    os.register_at_fork(after_in_child=rows.close)
    solver.warm_up()
    with suppress(EOFError, BrokenPipeError), rows:
        for line in sys.stdin.buffer:
            if not line.endswith(b"\n"):  # the owner died while it wrote
                break
            request = json.loads(line)
            rows.write(answer(Run(**request["run"]), request["path"]) + b"\n")
            rows.flush()


if __name__ == "__main__":
    serve()
