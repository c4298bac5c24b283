"""A real scheduler and two worker processes, all on 127.0.0.1."""

import importlib.util
import json
import subprocess

import pytest

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("distributed"), reason="needs the cluster extra (Dask)")

LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def start_cluster(lab, workers):
    home, file = lab.folder / "elsewhere", lab.folder / "scheduler.json"  # the instances' paths mean nothing there
    home.mkdir()
    quiet = {"cwd": home, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    scheduler = lab.start("distributed.cli.dask_scheduler", *LOCAL, "--port", 0, "--scheduler-file", file, **quiet)
    options = ("--scheduler-file", file, "--no-nanny", "--nthreads", 1, "--local-directory", home)
    started = [lab.start("distributed.cli.dask_worker", *LOCAL, *options, **quiet) for _ in range(workers)]
    lab.wait(lambda: file.exists() and file.read_text().rstrip().endswith("\n}"))
    return json.loads(file.read_text())["address"], scheduler, started


@pytest.mark.slow
def test_every_row_comes_once_though_a_worker_is_killed(lab):
    address, _, workers = start_cluster(lab, 2)
    expected = {"s/a-1.xml": "UNKNOWN", "s/a-2.xml": "UNKNOWN"}
    for name in expected:
        lab.endless(name)
    for holes in range(1, 13):
        lab.pigeons(f"s/b-{holes}.xml", 4, holes)
        expected[f"s/b-{holes}.xml"] = "SATISFIABLE" if holes >= 4 else "UNSATISFIABLE"
    bench = lab.start_bench("s", *lab.PLAIN, "--timeout", 2, "--scheduler", address)
    family = lab.family(*workers)
    next(worker for worker in workers if worker.pid == lab.parents()[family[0]]).kill()
    done = lab.finish(bench)
    assert (done.returncode, done.stderr) == (0, "")
    assert sorted((row["instance"], row["status"]) for row in lab.rows()) == sorted(expected.items())
    assert lab.gone(family)


@pytest.mark.slow
def test_runs_end_with_bench_and_bench_ends_with_the_scheduler(lab):
    address, scheduler, (worker,) = start_cluster(lab, 1)
    command = (lab.endless("s/a.xml"), *lab.PLAIN, "--scheduler", address)
    bench = lab.start_bench(*command)
    family = lab.family(worker)
    bench.kill()
    assert lab.gone(family)

    bench = lab.start_bench(*command)
    lab.family(worker)
    scheduler.kill()
    done = lab.finish(bench)
    assert (done.returncode, len(done.stderr.splitlines()), lab.rows()) == (1, 1, []), done.stderr
    assert "lost the scheduler" in done.stderr
