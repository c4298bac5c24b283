"""Solving a PyCSP3 model. Import `solve` from here after PyCSP3's own names, and read the answer in the usual way.

The solver runs in a process of its own, because PyCSP3 changes the operators of Python's built-in types. PyCSP3 has no
public way to add a solver, so this fills in the fields that its own solvers do.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import fields
from subprocess import DEVNULL, PIPE
from types import SimpleNamespace
from typing import Any

import pycsp3
from lxml import etree
from pycsp3.classes.entities import VarEntities
from pycsp3.classes.main.variables import Variable
from pycsp3.solvers.solver import Instantiation

from cspsolver.cli.exits import Exit
from cspsolver.errors import CspError, OptionError, UnsupportedError
from cspsolver.options import SWITCHES, Options, options_from
from cspsolver.result import OPTIMUM, SATISFIABLE, UNKNOWN, UNSATISFIABLE, Result, Solution

__all__ = ["solve"]

STATUSES = {SATISFIABLE: pycsp3.SAT, UNSATISFIABLE: pycsp3.UNSAT, OPTIMUM: pycsp3.OPTIMUM, UNKNOWN: pycsp3.UNKNOWN}
ERRORS = {Exit.USAGE: OptionError, Exit.UNSUPPORTED: UnsupportedError}
SENTENCE_START = "cspsolve: "


def solve(
    *,
    sols: int | str | None = None,
    filename: str | None = None,
    extraction: bool = False,
    verbose: int = 0,
    **options: Any,
) -> Any:
    """Public. Compile the current model, solve it, and return PyCSP3's status. docs/pycsp3.md has the arguments."""
    options_from(options)  # A wrong option is told before the model is compiled, and by its name in Python.
    if not isinstance(verbose, int):
        raise OptionError(f"verbose must be an integer, not {verbose!r}")
    state = SimpleNamespace(status=None, last_solution=None, n_solutions=None, bound=None, core=None)
    pycsp3._solver = state  # `status()`, `solution()`, `n_solutions()`, `bound()` and `core()` read this.
    with tempfile.TemporaryDirectory() as folder:
        compiled = pycsp3.Compilation.compile(filename or os.path.join(folder, "model.xml"), verbose=0)
        if compiled is None:
            raise CspError("PyCSP3 could not compile the model")
        path, is_optimisation = compiled
        if extraction:
            answer, interrupt = _run(["explain", *_flags(options, folder)], path, verbose > 0)
            _record_core(state, answer)
        else:
            listing, log = _listing(sols, bool(is_optimisation), options), ["--verbose"] if verbose > 0 else []
            answer, interrupt = _run(["solve", *listing, *log, *_flags(options, folder)], path, verbose > 0)
            _record_answer(state, answer)
            if options.get("count"):
                state.n_solutions = answer["solutions"]
    if interrupt:
        vars(interrupt)["result"] = _as_result(answer)
        raise interrupt
    return state.status


def _listing(sols: int | str | None, is_optimisation: bool, options: Mapping[str, Any]) -> list[str]:
    """With an objective, PyCSP3's ALL means to go on to the optimum."""
    if sols is None or (sols == pycsp3.ALL and is_optimisation):
        return []
    if is_optimisation and not options.get("all_optimal"):
        raise OptionError("with an objective, sols=N needs all_optimal=True; to stop early, give a timeout or a gap")
    return ["--all"] if sols == pycsp3.ALL else [f"--solutions={sols}"]


def _flags(options: Mapping[str, Any], folder: str) -> list[str]:
    flags, defaults = [], Options()
    for name, value in options.items():
        flag = name.replace("_", "-")
        if isinstance(value, Mapping):  # A start, by variables or by their names.
            path = os.path.join(folder, "start.json")
            with open(path, "w") as file:
                json.dump({"solution": {str(x): str(given) for x, given in value.items() if given is not None}}, file)
            flags.append(f"--{flag}={path}")
        elif value != getattr(defaults, name) and value is not None:
            value = bool(value) if name in SWITCHES else value
            flags.append(f"--{flag}" if value is True else f"--no-{flag}" if value is False else f"--{flag}={value}")
    return flags


def _run(arguments: list[str], path: str, verbose: bool) -> tuple[dict[str, Any], KeyboardInterrupt | None]:
    """The answer, and the Ctrl-C that cut the run short, if one did."""
    command = [sys.executable, "-P", "-m", "cspsolver", *arguments, "--format=json", "--", path]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    remarks: list[str] = []
    interrupt = None
    with (
        tempfile.TemporaryFile("w+") as output,
        subprocess.Popen(command, stdin=DEVNULL, stdout=output, stderr=PIPE, text=True, env=environment) as solver,
    ):
        try:
            _listen(solver, remarks, verbose)
        except KeyboardInterrupt as caught:
            interrupt = caught
            solver.send_signal(signal.SIGINT)  # A notebook interrupts this process alone.
            _listen(solver, remarks, verbose)
        output.seek(0)
        answer = output.read()
    if solver.returncode in (Exit.DECIDED, Exit.LIMIT) and answer:
        return json.loads(answer), interrupt
    if interrupt:  # It came before the solver had started.
        vars(interrupt)["result"] = Result(path, "auto", "auto", limit="signal")
        raise interrupt
    last = remarks[-1] if remarks else f"the solver ended with the code {solver.returncode}"
    message = last.removeprefix(SENTENCE_START).removeprefix(f"{path}: ")
    raise next((kind for code, kind in ERRORS.items() if code == solver.returncode), CspError)(message)


def _listen(solver: "subprocess.Popen[str]", remarks: list[str], verbose: bool) -> None:
    """Until the solver ends. Beside JSON, its log comes on standard error."""
    for line in solver.stderr or ():
        remarks.append(line.rstrip("\n"))
        if verbose:
            print(remarks[-1], flush=True)
    solver.wait()


def _as_result(answer: dict[str, Any]) -> Result:
    answer = {"pre": "auto", "heur": "auto"} | answer  # A core names neither.
    return Result(**{field.name: answer[field.name] for field in fields(Result) if field.name in answer})


def _record_core(state: SimpleNamespace, answer: dict[str, Any]) -> None:
    if answer["status"] != UNSATISFIABLE:
        _record_answer(state, answer | {"objective": None})
        return
    lines = [one["text"] + (f"  # {one['note']}" if one["note"] else "") for one in answer["constraints"]]
    if not answer["minimal"]:
        lines.append("# A limit came first, so this core may not be minimal.")
    state.status, state.core = pycsp3.CORE, "\n".join(lines)


def _record_answer(state: SimpleNamespace, answer: dict[str, Any]) -> None:
    state.status, state.n_solutions, state.bound = STATUSES[answer["status"]], 0, answer["objective"]
    if answer["solution"] is None:
        return
    found = answer.get("all_solutions") or [answer["solution"]]
    state.n_solutions = len(found)  # PyCSP3 reads that many, so those that search only passed through do not count.
    variables = [_variable(name) for name in found[-1]]
    for x, name in zip(variables, found[-1]):
        if x is not None:
            x.values = [solution[name] for solution in found]
            x.value = x.values[-1]
    for array in Variable.arrays:
        _fill(array)
    root = _instantiation(found[-1], answer)
    text = etree.tostring(root, pretty_print=True, encoding="unicode").strip()
    state.last_solution = Instantiation(root, variables, list(found[-1].values()), text)


def _variable(name: str) -> Any:
    """None for a hole in an array, which the compiled file may declare all the same."""
    item = VarEntities.get_item_with_name(name)
    return item if item is None or isinstance(item, Variable) else item.variable


def _fill(part: Any) -> Any:
    """Give an array, and each array within it, its field `values`."""
    if part is None or isinstance(part, Variable):
        return None if part is None else part.value
    part.values = [_fill(inner) for inner in part]
    return part.values


def _instantiation(solution: Solution, answer: dict[str, Any]) -> etree._Element:
    root = etree.Element("instantiation", type="optimum" if answer["status"] == OPTIMUM else "solution")
    if answer["objective"] is not None:
        root.set("cost", str(answer["objective"]))
    etree.SubElement(root, "list").text = f" {' '.join(solution)} "
    etree.SubElement(root, "values").text = f" {' '.join(map(str, solution.values()))} "
    return root
