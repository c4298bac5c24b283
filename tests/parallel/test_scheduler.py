"""`--scheduler`, with a real scheduler and two worker processes, all on 127.0.0.1."""

import gc
import importlib.util
import os
import signal
import socket
import time
from pathlib import Path
from runpy import run_path

import pytest

import cspsolver
from cspsolver import CspError, __version__
from cspsolver.generate.academic import golomb, queens
from cspsolver.options import Options
from cspsolver.parallel.cluster import crew, search, tasks
from cspsolver.parallel.split.counting import SplitCount
from cspsolver.run.pipeline import Run
from cspsolver.xcsp.reader import parse
from tests.support.commands import ROOT, figure, pigeons, start
from tests.support.tuning import tune

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not importlib.util.find_spec("distributed"), reason="needs the cluster extra (Dask)"),
    pytest.mark.skipif(not os.path.exists("/proc/self/stat"), reason="finding the processes of a worker needs /proc"),
]

local_cluster = run_path(str(ROOT / "scripts/common/cluster.py"))["local_cluster"]
PATIENCE = 120  # seconds


def servers_of(cluster):
    """The ids of the living processes that search for the workers."""
    workers, servers = {worker.pid for worker in cluster.workers}, []
    for pid in filter(str.isdigit, os.listdir("/proc")):
        try:
            state, parent = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[:2]
            if (
                state != b"Z"
                and int(parent) in workers
                and b"cluster.server" in Path(f"/proc/{pid}/cmdline").read_bytes()
            ):
                servers.append(int(pid))
        except (OSError, ValueError):
            continue
    return servers


def wait(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def after_reports(patch, count, action):
    """Call `action` once, when so many reports have come from the cluster."""
    receive, heard = crew.Cluster.receive, []

    def receive_and_act(cluster, patience):
        replies = receive(cluster, patience)
        if len(heard) < count <= len(heard) + len(replies):
            action()
        heard.extend(replies)
        return replies

    patch.setattr(crew.Cluster, "receive", receive_and_act)


def test_a_real_cluster(monkeypatch, tmp_path):
    """One test, since starting a cluster takes longer than all that is done with it."""
    tune(monkeypatch, WORK_BEFORE_SPLITTING=100_000, CLUSTER_MESSAGE_WORK=1000)
    with local_cluster(workers=2) as cluster:
        for check in (
            an_interrupt_ends_the_tasks,
            workers_find_and_prove_an_optimum,
            idle_workers_keep_what_they_have_built,
            a_count_is_exact_though_the_workers_are_killed,
            a_lost_scheduler_is_no_refutation,
        ):
            with pytest.MonkeyPatch.context() as patch:
                check(cluster, patch, tmp_path)


def an_interrupt_ends_the_tasks(cluster, patch, folder):
    path = folder / "pigeons.xml"
    path.write_text(pigeons(20))
    with start(path, "--count", "--scheduler", cluster.address) as process:
        try:
            wait(lambda: len(servers_of(cluster)) == 2)
        finally:
            process.send_signal(signal.SIGINT)
        text = process.communicate(timeout=PATIENCE)[0]
    assert (process.returncode, figure("limit", text), figure("complete", text)) == (3, "signal", "no")
    wait(lambda: not servers_of(cluster))


def workers_find_and_prove_an_optimum(cluster, patch, folder):
    patch.setattr(search._Race, "_is_in_the_way", lambda race: True)
    tune(patch, REST_BESIDE_WORKERS=10**12)
    run, methods = Run(golomb(40, 7, minimize=True), Options(heur="dom/wdeg", scheduler=cluster.address)), []
    run.on_step = lambda step, conflicts, method: methods.append(method)
    result = run.execute()
    assert (result.status, result.objective, methods[-1]) == ("OPTIMUM FOUND", 25, "worker")


def idle_workers_keep_what_they_have_built(cluster, patch, folder):
    """While the coordinator is held up, the workers run out of tasks and Dask's memory manager does its round."""
    from distributed import Client

    servers = []

    def let_dask_drop_the_parcel():
        def holders():
            return [len(workers) for key, workers in client.who_has().items() if key.startswith("parcel")]

        with Client(cluster.address, set_as_default=False) as client:
            wait(lambda: not any(client.processing().values()))
            servers.append(set(servers_of(cluster)))
            wait(lambda: client.amm.run_once() or holders() == [1])
            wait(lambda: sum(client.run(has_parcel).values()) == 1)
            client.run(gc.collect)
            servers.append(set(servers_of(cluster)))

    def has_parcel(dask_worker):
        return any(key.startswith("parcel") for key in dask_worker.data)

    wait(lambda: not servers_of(cluster))
    after_reports(patch, 8, let_dask_drop_the_parcel)
    after_reports(patch, 20, lambda: servers.append(set(servers_of(cluster))))
    assert cspsolver.solve(queens(11), count=True, scheduler=cluster.address).solutions == 2680
    assert len(servers[0]) == 2 and servers == [servers[0]] * 3
    wait(lambda: not servers_of(cluster))


def a_count_is_exact_though_the_workers_are_killed(cluster, patch, folder):
    """The second worker takes over from the first, and then this process from the second."""
    after_reports(patch, 4, cluster.workers[0].kill)
    after_reports(patch, 20, cluster.workers[1].kill)
    result = cspsolver.solve(queens(11), count=True, scheduler=cluster.address)
    assert [worker.poll() for worker in cluster.workers] == [-signal.SIGKILL] * 2
    assert (result.solutions, result.complete) == (2680, True)


def a_lost_scheduler_is_no_refutation(cluster, patch, folder):
    patch.setattr(SplitCount, "begin_alone", lambda count: cluster.scheduler.kill() or ())
    result = cspsolver.solve(parse(pigeons(20).encode()), count=True, scheduler=cluster.address)
    assert (result.status, result.limit, result.complete) == ("UNKNOWN", "cluster", False)
    assert f"lost the scheduler at {cluster.address}" in result.notes


@pytest.fixture
def dead_address():
    """A port that is ours, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{held.getsockname()[1]}"


def test_an_unreachable_scheduler_is_one_line(dead_address, monkeypatch):
    monkeypatch.setattr(crew, "CONNECTING_SECONDS", 0.1)
    with pytest.raises(cspsolver.CspError, match=f"^cannot reach a Dask scheduler at {dead_address}: .*$"):
        cspsolver.solve(queens(4), scheduler=dead_address)


def test_a_time_limit_holds_while_connecting(dead_address, monkeypatch):
    monkeypatch.setattr(crew, "CONNECTING_SECONDS", PATIENCE)
    result = cspsolver.solve(queens(4), scheduler=dead_address, timeout=0.2)
    assert (result.status, result.limit) == ("UNKNOWN", "time")


def test_a_count_with_learning_says_that_it_stays_here(dead_address):
    result = cspsolver.solve(queens(4), count=True, learn=True, scheduler=dead_address)
    assert result.solutions == 2 and "counting with clause learning uses one search" in result.notes


def test_a_worker_refuses_a_task_of_another_version_even_in_a_checkout():
    with pytest.raises(CspError, match=f"a worker has version {__version__}, and this is 0.0.1"):
        tasks.search(tasks.Delivery(b""), b"", "0.0.1")
