"""TLS and differing versions, for `bench` and for a run. Every scheduler and worker is started here, on 127.0.0.1."""

import asyncio
import copy
import logging
import os
import sys
import threading
import warnings
from runpy import run_path

import pytest

import cspsolver
from cspsolver.campaign import cluster as campaign
from cspsolver.campaign.plan import plan
from cspsolver.generate.academic import queens
from cspsolver.options import Options
from cspsolver.parallel.cluster import connection
from tests.support.commands import INSTANCES, ROOT, cspsolve

distributed = pytest.importorskip("distributed", reason="needs the cluster extra (Dask)")
dask = pytest.importorskip("dask")

local_cluster = run_path(str(ROOT / "scripts/common/cluster.py"))["local_cluster"]
QUEENS = INSTANCES / "queens-4.xml"
TLS = "DASK_DISTRIBUTED__COMM__TLS__"
# What a process of the cluster runs first, to pass for one of another release.
OTHER_VERSION = """
import distributed.node
ours = distributed.node.get_versions()
distributed.node.get_versions = lambda packages=None: ours | {"packages": ours["packages"] | {"distributed": "1.2.3"}}
import distributed.worker
distributed.worker.get_versions = distributed.node.get_versions
"""
INCOMPATIBLE = """
def dask_setup(scheduler):
    scheduler.handlers["identity"] = lambda unknown_to_the_client: None
"""


def new_certificate(folder):
    """Makes a certificate and its key, and returns the environment that gives them to every role."""
    made = distributed.Security.temporary()
    folder.mkdir()
    (folder / "cert.pem").write_text(made.tls_client_cert)
    (folder / "key.pem").write_text(made.tls_client_key)
    settings = {f"{TLS}CA_FILE": str(folder / "cert.pem")}
    for role in "SCHEDULER", "WORKER", "CLIENT":
        settings |= {f"{TLS}{role}__CERT": str(folder / "cert.pem"), f"{TLS}{role}__KEY": str(folder / "key.pem")}
    return settings


def bench_and_run(address, folder, env=None):
    out = folder / "runs.jsonl"
    out.unlink(missing_ok=True)
    commands = ("bench", QUEENS, "--cpu-timeout", 60, "--out", out), (QUEENS, "--count")
    return [cspsolve(*command, "--scheduler", address, env=env) for command in commands]


def assert_refused(commands, reason):
    for done in commands:
        assert (done.returncode, len(done.stderr.splitlines())) == (1, 1) and reason in done.stderr, done.stderr


@pytest.mark.slow
def test_tls_admits_only_those_who_have_the_certificate(tmp_path):
    ours, theirs = new_certificate(tmp_path / "ours"), new_certificate(tmp_path / "theirs")
    with local_cluster(1, os.environ | ours, "tls") as cluster:
        assert cluster.address.startswith("tls://127.0.0.1:")
        bench, run = bench_and_run(cluster.address, tmp_path, ours)
        assert (bench.returncode, bench.stderr, run.returncode, run.stderr) == (0, "", 0, "")
        assert "(1 solved" in bench.stdout and "d FOUND SOLUTIONS 2" in run.stdout
        assert_refused(bench_and_run(cluster.address, tmp_path), f"TLS needs certificates: set {TLS}CA_FILE")

        def error_under(settings, address=cluster.address):
            keys = {name.removeprefix("DASK_").lower().replace("__", "."): path for name, path in settings.items()}
            with dask.config.set(keys), pytest.raises(cspsolver.CspError) as caught:
                cspsolver.solve(queens(4), scheduler=address)
            return str(caught.value)

        assert "certificates of the same authority" in error_under(theirs)
        assert "certificates of the same authority" in error_under(theirs | {f"{TLS}CA_FILE": ours[f"{TLS}CA_FILE"]})
        assert "cannot load the TLS certificates" in error_under(ours | {f"{TLS}CLIENT__KEY": str(tmp_path / "none")})
        assert "starts with tls://" in error_under({}, cluster.address.replace("tls", "tcp"))


def preloading(role, source, folder):
    (folder / "preload.py").write_text(source)
    return os.environ | {f"DASK_DISTRIBUTED__{role}__PRELOAD": repr([str(folder / "preload.py")])}


@pytest.mark.slow
def test_a_scheduler_of_an_incompatible_version_is_one_line(tmp_path):
    with local_cluster(0, preloading("SCHEDULER", OTHER_VERSION + INCOMPATIBLE, tmp_path)) as cluster:
        assert_refused(bench_and_run(cluster.address, tmp_path), "versions differ: the scheduler has Dask 1.2.3 on")


@pytest.mark.slow
def test_a_worker_of_another_version_is_named_and_used(tmp_path):
    with local_cluster(1, preloading("WORKER", OTHER_VERSION, tmp_path)) as cluster:
        bench, run = bench_and_run(cluster.address, tmp_path)
    assert (bench.returncode, len(bench.stderr.splitlines()), run.returncode, run.stderr) == (0, 1, 0, "")
    for text in bench.stderr, run.stdout:
        assert "versions differ: the worker at tcp://127.0.0.1:" in text
        assert "has Dask 1.2.3 on" in text and f"this is Dask {distributed.__version__} on" in text


def dask_state():
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "distributed.core")]
    logging_state = [(logger.level, list(logger.filters), list(logger.handlers)) for logger in loggers]
    return logging_state, copy.deepcopy(dask.config.config), list(warnings.filters), sys.getswitchinterval()


@pytest.mark.slow
def test_the_callers_dask_is_left_alone_and_another_cspsolver_is_refused(monkeypatch, caplog):
    caplog.set_level(logging.INFO, "distributed.client")
    with local_cluster(1) as cluster, dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 B"}):
        warnings.filterwarnings("error", "Sending large graph")
        before, threads = dask_state(), set(threading.enumerate())
        result = cspsolver.solve(queens(4), count=True, scheduler=cluster.address)
        for thread in set(threading.enumerate()) - threads:
            if "serve" in thread.name:
                thread.join()
        assert (result.solutions, result.limit) == (2, None) and dask_state() == before

        monkeypatch.setattr(campaign, "__version__", "0.0.1")
        with pytest.raises(
            cspsolver.CspError, match=rf"\(a worker has version {cspsolver.__version__}, and this is 0.0.1"
        ):
            list(campaign.run_on_cluster(plan([str(QUEENS)], [Options()]), cluster.address, print))


def test_closing_outlasts_a_cancellation():
    class Client:
        closed = False

        async def close(self):
            task.cancel()
            await asyncio.sleep(0.01)
            self.closed = True

    unopened = connection.Connection("nowhere")
    unopened.client = Client()
    task = unopened.loop.create_task(unopened.close())
    thread = threading.Thread(target=unopened.serve, args=[task])
    thread.start()
    thread.join()
    assert unopened.client.closed


def test_without_dask_the_message_names_it(monkeypatch):
    monkeypatch.setattr(connection, "find_spec", lambda name: None)
    with pytest.raises(cspsolver.OptionError, match=r"pip install 'dask\[distributed\]'$"):
        cspsolver.solve(queens(4), scheduler="tcp://127.0.0.1:1")
