"""The second half of scripts/check-limits: every stage and option of the command, on large models with an objective."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from random import Random
from typing import NamedTuple

from .large_instances import array, condition, rows, spaced, tag

KIB = 1024
SAMPLE_PERIOD = 0.005  # Seconds between two looks at the memory of a command and its children.
PATIENCE = 30  # Seconds past a limit, after which a command is killed.


def _model(variables: str, constraints: str, objective: str = "") -> str:
    parts = tag("variables", variables) + tag("constraints", constraints) + (objective and tag("objectives", objective))
    return f'<instance format="XCSP3" type="{"COP" if objective else "CSP"}">{parts}</instance>'


def _least(aggregate: str, *contents: str) -> str:
    return f'<minimize type="{aggregate}">{"".join(contents)}</minimize>'


def _numbers(random: Random, count: int, most: int) -> list[int]:
    return [random.randint(1, most) for _ in range(count)]


def round_trip(n: int, random: Random) -> str:
    def leg(i: int) -> str:
        distance = tag("list", spaced(_numbers(random, n, 999))), tag("index", f"x[{i}]"), tag("value", f"d[{i}]")
        return tag("element", *distance) + tag("intension", f"ne(x[{i}],{i})")

    variables = array("x", n, f"0..{n - 1}") + array("d", n, "0..999")
    return _model(variables, tag("circuit", "x[]") + "".join(map(leg, range(n))), _least("sum", "d[]"))


def layout(n: int, random: Random) -> str:
    """Many `element` constraints share one matrix."""
    matrix = tag("matrix", rows(_numbers(random, n, 99) for _ in range(n)))
    links = [tag("args", "x[{}] x[{}] ".format(*random.sample(range(n), 2)), f"d[{k}]") for k in range(3 * n)]
    distances = tag("group", tag("element", matrix, tag("index", "%0 %1"), tag("value", "%2")), *links)
    variables = array("x", n, f"0..{n - 1}") + array("d", 3 * n, "0..99")
    return _model(variables, tag("allDifferent", "x[]") + distances, _least("sum", "d[]"))


def packing(n: int, random: Random) -> str:
    parts = tag("list", "x[]"), tag("sizes", spaced(_numbers(random, n, 60))), condition("le,100")
    return _model(array("x", n, f"0..{n // 2}"), tag("binPacking", *parts), _least("maximum", "x[]"))


def strip(n: int, random: Random) -> str:
    origins = tag("origins", rows((f"x[{i}]", f"y[{i}]") for i in range(n)))
    apart = tag("noOverlap", origins, tag("lengths", rows(_numbers(random, 2, 6) for _ in range(n))))
    return _model(array("x", n, "0..250") + array("y", n, "0..750"), apart, _least("maximum", "y[]"))


def matching(n: int, random: Random) -> str:
    lines = [f"x[{i}][]" for i in range(n)] + [f"x[][{i}]" for i in range(n)]
    once = "".join(tag("sum", tag("list", line), condition("eq,1")) for line in lines)
    cost = _least("sum", tag("list", "x[][]"), tag("coeffs", spaced(_numbers(random, n * n, 999))))
    return _model(array("x", n, "0 1", columns=n), once, cost)


def loose(n: int, random: Random) -> str:
    """It has more solutions than can be listed."""
    return _model(array("x", n, "0..9"), tag("sum", tag("list", "x[]"), condition("ge,1")))


def pigeons(n: int, random: Random) -> str:
    pairs = (tag("args", f"x[{i}] x[{j}]") for i in range(n) for j in range(i))
    return _model(array("x", n, f"2..{n}"), tag("group", tag("intension", "ne(%0,%1)"), *pairs))


MODELS = {make.__name__: make for make in (round_trip, layout, packing, strip, matching, loose, pigeons)}


class Trial(NamedTuple):
    model: str
    size: int
    arguments: str
    mib: int  # A memory limit that the run would pass if nothing held it back.


TRIALS = {
    "auto-round-trip": Trial("round_trip", 300, "", 120),
    "auto-layout": Trial("layout", 300, "", 120),
    "auto-large-layout": Trial("layout", 500, "", 120),
    "auto-packing": Trial("packing", 8000, "", 100),
    "auto-strip": Trial("strip", 5000, "", 150),
    "auto-matching": Trial("matching", 300, "", 200),
    "lp-matching": Trial("matching", 300, "--lp", 200),
    "lp-packing": Trial("packing", 8000, "--lp", 100),
    "lp-round-trip": Trial("round_trip", 300, "--lp", 120),
    "learn": Trial("layout", 300, "--learn", 120),
    "symmetry": Trial("strip", 5000, "--symmetry", 150),
    "singletons": Trial("layout", 300, "--pre SAC3", 120),
    "dual": Trial("round_trip", 300, "--pre sDC1 --alldiff clique", 120),
    "picture": Trial("round_trip", 300, "--picture out.png", 120),
    "trace": Trial("round_trip", 300, "--pre sCDC1 --trace out.jsonl.gz", 120),
    "write-network": Trial("round_trip", 300, "--pre sDC1 --pre-timeout 1 --write-network out.xml.bz2", 120),
    "all-optimal": Trial("matching", 100, "--all-optimal", 100),
    "list-json": Trial("loose", 200, "--all --format json", 60),
    "list-text": Trial("loose", 200, "--all", 60),
    "counting": Trial("loose", 200, "--count --learn", 60),
    "jobs": Trial("pigeons", 60, "--jobs 2 --no-symmetry --pre AC", 100),
    "explain": Trial("pigeons", 60, "explain", 80),
}


class Watched(NamedTuple):
    wall: float  # Seconds from the start of the run, or from the signal.
    mib: float  # The peak, children included.
    gap: float  # The most CPU seconds between two looks at the limits.
    where: str
    crashed: bool


def _kib(path: str, label: str) -> int:
    with suppress(OSError, IndexError):
        return int(Path(path).read_text().partition(label)[2].split()[0])
    return 0


def _memory(process: int) -> float:
    """In MiB: its own, and what its forks do not share with it."""
    children: list[str] = []
    with suppress(OSError):
        children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
    added = sum(_kib(f"/proc/{child}/smaps_rollup", "Private_Dirty:") for child in children)
    status = f"/proc/{process}/status"
    return max(_kib(status, "VmHWM:"), _kib(status, "VmRSS:") + added) / KIB


def watch(script: str, arguments: list[str], folder: Path, seconds: float, interrupt: bool = False) -> Watched:
    """Run the command under the script's `--command`, for so long. It is stopped by Ctrl-C, or by its `--timeout`."""
    notes, errors = folder / "watched.json", folder / "errors.txt"
    notes.unlink(missing_ok=True)
    (started := folder / "started").unlink(missing_ok=True)
    limit = [] if interrupt else ["--timeout", str(seconds)]
    command = [sys.executable, script, "--command", json.dumps([*arguments, *limit])]
    peak, stop_at, signalled = 0.0, time.monotonic() + seconds, None
    with (
        errors.open("w") as stderr,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=stderr) as run,
    ):
        while run.poll() is None:
            peak = max(peak, _memory(run.pid))
            if interrupt and not signalled and time.monotonic() >= stop_at and started.exists():
                signalled = time.monotonic()
                os.kill(run.pid, signal.SIGINT)
            if time.monotonic() > stop_at + PATIENCE:
                run.kill()
            time.sleep(SAMPLE_PERIOD)
    ended = time.monotonic()
    found = json.loads(notes.read_text()) if notes.exists() else {"started": stop_at - seconds, "gap": 0, "where": ""}
    wall = ended - (signalled or ended) if interrupt else ended - found["started"]
    return Watched(wall, peak, found["gap"], found["where"], not notes.exists() or "Traceback" in errors.read_text())
