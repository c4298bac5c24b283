import os
import signal
import time

import pytest

from cspsolver.campaign.watch import watch
from cspsolver.system.forks import forked


@pytest.fixture
def pipe():
    ends = os.pipe()
    yield ends
    for end in ends:
        os.close(end)


def hang():
    time.sleep(600)


def test_output_larger_than_a_pipe_comes_whole(pipe):
    assert watch(lambda: b"x" * 10**6, None, None, pipe[0]).output == b"x" * 10**6


def test_a_crash_names_its_signal(pipe):
    outcome = watch(lambda: os.kill(os.getpid(), signal.SIGKILL), None, None, pipe[0])
    assert (outcome.output, outcome.limit) == (None, None)
    assert "signal 9" in outcome.cause


def test_a_hang_is_killed(pipe):
    outcome = watch(hang, 0.01, None, pipe[0])
    assert (outcome.output, outcome.limit) == (None, "time")


@pytest.mark.skipif(not os.path.exists("/proc/self/statm"), reason="watching memory needs /proc")
def test_a_child_over_its_memory_is_killed(pipe):
    assert watch(hang, None, 1, pipe[0]).limit == "memory"


def test_the_lifeline_ends_the_work(pipe):
    os.write(pipe[1], b".")
    with pytest.raises(EOFError):
        watch(hang, None, None, pipe[0])


def spin():
    while True:
        pass


def wait_for_a_spinning_worker():
    with forked(lambda rank: spin(), [1]):
        hang()


@pytest.mark.skipif(not os.path.exists(f"/proc/self/task/{os.getpid()}/children"), reason="needs /proc")
@pytest.mark.parametrize("work", [spin, wait_for_a_spinning_worker])
def test_a_child_over_its_cpu_time_is_killed(pipe, work):
    outcome = watch(work, 60, None, pipe[0], cpu_seconds=0.1)
    assert (outcome.output, outcome.limit) == (None, "time")
    assert 0.1 <= outcome.cpu < 5


def test_waiting_takes_no_cpu_time(pipe):
    assert watch(lambda: time.sleep(0.5) or b"done", None, None, pipe[0], cpu_seconds=0.3).output == b"done"
