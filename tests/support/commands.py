"""Running cspsolve as a user does."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
INSTANCES = ROOT / "instances"
COMMAND = [sys.executable, "-m", "cspsolver"]


def environment(**more):
    return os.environ | {"PYTHONPATH": str(ROOT)} | more


def cspsolve(*args, stdin=None, env=None, **settings):
    done = subprocess.run(
        [*COMMAND, *map(str, args)],
        input=stdin,
        capture_output=True,
        env=environment(**env or {}),
        timeout=120,
        **settings,
    )
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    return done


def start(*args, **settings):
    return subprocess.Popen(
        [*COMMAND, *map(str, args)], stdout=subprocess.PIPE, env=environment(), text=True, **settings
    )


def figure(name, text):
    return re.search(rf"^c {name} +(\S+)$", text, re.MULTILINE)[1]


def xcsp3(variables, constraints, objective=""):
    goal = f"<objectives>{objective}</objectives>" if objective else ""
    return (
        f'<instance format="XCSP3" type="{"COP" if objective else "CSP"}">\n<variables>{variables}</variables>\n'
        f"<constraints>\n{constraints}\n</constraints>{goal}</instance>\n"
    )


def pigeons(n, objective=""):
    """Unsatisfiable, and far beyond plain MAC for n of 20. With an objective, easy to satisfy and as hard to prove."""
    pairs = "".join(f"<args> x[{i}] x[{j}] </args>" for i in range(n) for j in range(i))
    variables = f'<array id="x" size="[{n}]"> 1..{n + 5 if objective else n - 1} </array>'
    return xcsp3(variables, f"<group><intension> ne(%0,%1) </intension>{pairs}</group>", objective)
