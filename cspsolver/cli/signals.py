"""The signals that stop a command, and the alarms that enforce its timeouts."""

import resource
import signal
import time
from collections.abc import Callable

from cspsolver.options import Options

LONGEST_TIMER = 10**8  # seconds; some systems refuse more
SOONEST = 0.001  # seconds; a timer of zero would never ring
CPU_MARGIN = 0.3  # seconds of CPU time kept for printing the result, before the system kills the process
ALARMS = {signal.SIGALRM: signal.ITIMER_REAL, signal.SIGVTALRM: signal.ITIMER_VIRTUAL}  # For wall time and CPU time.


def handle_stops(handler: Callable[[int, object], None]) -> None:
    """Have it called on Ctrl-C, on a request to terminate, at the CPU limit, and when an alarm rings."""
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGXCPU, *ALARMS:
        signal.signal(number, handler)
    # A plain `ulimit -t` sets the hard limit too, where the system kills with no SIGXCPU. So set a timer.
    hard_limit = resource.getrlimit(resource.RLIMIT_CPU)[1]
    if hard_limit != resource.RLIM_INFINITY and hard_limit < LONGEST_TIMER:
        signal.signal(signal.SIGPROF, handler)
        signal.setitimer(signal.ITIMER_PROF, max(SOONEST, hard_limit - time.process_time() - CPU_MARGIN))


def limit_of(number: int) -> str:
    """What a result calls the limit that this signal stands for."""
    return "time" if number in ALARMS else "signal"


def set_alarms(options: Options) -> None:
    """The monitor polls both timeouts. The alarms are for work that cannot poll, such as reading from a pipe."""
    for timer, seconds in zip(ALARMS.values(), (options.timeout, options.cpu_timeout)):
        if seconds and seconds < LONGEST_TIMER:
            signal.setitimer(timer, seconds)


def clear_alarms() -> None:
    for timer in ALARMS.values():
        signal.setitimer(timer, 0)
