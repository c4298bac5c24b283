import json
import os
import subprocess
import sys
import time
from dataclasses import asdict
from pathlib import Path

import pytest

import cspsolver
from cspsolver.campaign.plan import Run
from cspsolver.campaign.results import bare_row
from cspsolver.options import Options


class Lab:
    """A folder to run campaigns in, and the processes started there."""

    # Plain MAC on binary constraints, which no pigeonhole of 20 lets finish.
    PLAIN = ("--pre", "AC", "--heur", "dom/wdeg", "--alldiff", "clique")

    def __init__(self, folder):
        self.folder = folder
        self.out = folder / "runs.jsonl"
        self.processes = []

    def pigeons(self, name, pigeons, holes):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(
            f'<instance format="XCSP3" type="CSP"><variables><array id="p" size="[{pigeons}]"> 1..{holes} </array>'
            "</variables><constraints><allDifferent> p[] </allDifferent></constraints></instance>"
        )
        return path

    def endless(self, name):
        return self.pigeons(name, 20, 19)

    def start(self, *arguments, **settings):
        environment = os.environ | {"PYTHONPATH": str(Path(cspsolver.__file__).parents[1])}
        defaults = {"cwd": self.folder, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        process = subprocess.Popen([sys.executable, "-m", *map(str, arguments)], env=environment, **defaults | settings)
        self.processes.append(process)
        return process

    def start_bench(self, *arguments, **settings):
        return self.start("cspsolver", "bench", "--out", self.out.name, *arguments, **settings)

    def bench(self, *arguments, **settings):
        return self.finish(self.start_bench(*arguments, **settings))

    def finish(self, process):
        out, err = process.communicate(timeout=120)
        return subprocess.CompletedProcess(process.args, process.returncode, out, err)

    def rows(self):
        lines = self.out.read_text().split("\n")[:-1] if self.out.exists() else []
        return [json.loads(line) for line in lines]

    def wait(self, condition):
        deadline = time.monotonic() + 120
        while not (value := condition()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.02)
        return value

    def family(self, *processes):
        """Waits for a run under one of `processes`, and returns the ids of the run's server and of the run."""
        if not os.path.exists("/proc/self/stat"):
            pytest.skip("finding the process of a run needs /proc")

        def find():
            parents, owners = self.parents(), [process.pid for process in processes]
            return next(((up, pid) for pid, up in parents.items() if parents.get(up) in owners), None)

        return self.wait(find)

    def parents(self):
        """The parent of each living process."""
        found = {}
        for pid in filter(str.isdigit, os.listdir("/proc")):
            try:
                state, parent = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[:2]
            except (OSError, ValueError):
                continue
            if state != b"Z":
                found[int(pid)] = int(parent)
        return found

    def gone(self, pids):
        return self.wait(lambda: self.parents().keys().isdisjoint(pids))


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path)
    yield lab
    for process in lab.processes:
        with process:
            process.kill()


@pytest.fixture
def row():
    """Makes the row of an imagined run."""

    def make(instance="s/a.xml", status="SATISFIABLE", digest=None, options=None, **fields):
        run = Run(instance, instance.rpartition("/")[0], digest or instance, asdict(Options(**options or {})))
        return bare_row(run, status, **fields)

    return make
