"""The process that searches for one thread of a Dask worker: pickled requests on stdin, and reports on stdout.

The compiled loops hold the interpreter, so threads would neither run side by side nor let the worker answer its
scheduler. The first message is the sealed parcel. The end of stdin means that the worker is gone, or done with it.
"""

import os
import pickle
import sys

from cspsolver.errors import CspError
from cspsolver.parallel.cluster.parcel import unseal


def serve() -> None:
    """Each answer is a report, or the text of an error, which is the last."""
    requests, answers = sys.stdin.buffer, open(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Stray output must not pass for a report.

    def answer(message: object) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    def end_if_orphaned() -> None:
        if os.getppid() != worker:
            os._exit(1)

    worker = os.getppid()
    try:
        sealed, request = pickle.load(requests), pickle.load(requests)
        searcher, monitor = unseal(sealed)
        del sealed
        monitor.on_progress = end_if_orphaned  # One propagation can outlast any slice.
        while True:
            report = searcher.search(request)
            monitor.tick()
            answer(report)
            request = pickle.load(requests)
    except (EOFError, BrokenPipeError):
        pass
    except MemoryError:
        answer("out of memory")
    except CspError as error:
        answer(str(error))


if __name__ == "__main__":
    serve()
    os._exit(0)  # Taking a large network apart would only hold on to its memory for longer.
