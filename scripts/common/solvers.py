"""The command lines of the solvers, and what their output claims."""

import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from common.timed import Trace

OURS = "cspsolve"
SOLVERS = (OURS, "ace", "cosoco")
CSPSOLVE = [sys.executable, "-m", "cspsolver"]


def command_of(solver: str, peers: str | None) -> tuple[list[str], list[str]]:
    """What comes before the file, and after it."""
    if solver == OURS:
        return CSPSOLVE, []
    if not peers:
        sys.exit("give --peers or set CSPSOLVER_PEERS: a virtual environment after pip install pycsp3 cosoco")
    pattern = "pycsp3/solvers/ace/ACE-*.jar" if solver == "ace" else "cosoco_bin/cosoco"
    found = sorted(Path(peers).resolve().glob(f"lib/*/site-packages/{pattern}"))
    if not found:
        sys.exit(f"{peers} has no {pattern}: pip install pycsp3 cosoco there")
    if solver == "cosoco":
        return [str(found[-1])], ["-colors=0", "-model=2"]
    if not shutil.which("java"):
        sys.exit("ACE needs java on the PATH")
    return ["java", "-jar", str(found[-1])], ["-npc"]


@dataclass
class Claim:
    status: str  # within the limit
    bound: int | None  # the last `o` line within the limit
    solution: str  # the `v` lines, even late ones: they back the bound


def claim_of(trace: Trace, limit: float) -> Claim:
    status, bound = "UNKNOWN", None
    for time, line in trace.lines:
        if time <= limit and line.startswith("s "):
            status = line[2:].strip()
        elif time <= limit and (cost := re.match(r"o +(-?\d[\d,]*)", line)):
            bound = int(cost[1].replace(",", ""))
    solution = "\n".join(line for _, line in trace.lines if line.startswith("v "))
    if "<instantiation" in solution and "</instantiation>" not in solution:
        solution = ""  # killed while printing
    return Claim(status, bound, solution)
