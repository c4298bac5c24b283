"""`cspsolve explain`: which few constraints leave an instance with no solution."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from cspsolver.cli.exits import Exit, about, complain, one_line
from cspsolver.cli.help import FILE, Shown
from cspsolver.cli.signals import handle_stops, limit_of, set_alarms
from cspsolver.cli.streams import outlasting_the_reader
from cspsolver.cli.targets import checked_target, write_instance
from cspsolver.errors import LimitReached
from cspsolver.options import Options
from cspsolver.result import SATISFIABLE, UNKNOWN, UNSATISFIABLE

if TYPE_CHECKING:
    from cspsolver.explaining.core import Core, CoreConstraint, Explainer

SHOWN_LETTERS = 240  # Of a constraint, in text. JSON has it whole.


@click.command("explain", short_help="Find a minimal set of constraints that has no solution.")
@click.argument("file", type=FILE)
@click.option("--out", "-o", type=FILE, metavar="CORE", help="Write the core as an instance.")
@click.option("--to", type=Shown(("xcsp3", "xcsp2")), help="The format of CORE; by default, that of FILE.")
@click.option("--format", "form", type=Shown(("text", "json")), default="text", help="How to print the core.")
@click.option("--timeout", type=float, metavar="S", help="Wall-clock seconds; then give the smallest core so far.")
@click.option("--cpu-timeout", type=float, metavar="S", help="Likewise, in CPU seconds.")
@click.option("--memory-limit", type=int, metavar="MIB", help="Most memory; by default, what is available.")
@click.option("--seed", type=int, default=0, metavar="N", help="Seed of the random choices.")
def command(file: str, out: str | None, to: str | None, form: str, **options: Any) -> None:
    """Say why FILE has no solution.

    This lists a core: constraints that have no solution together, and have one once any of them is removed.
    At a limit, or on Ctrl-C, it lists the smallest core so far.

    \b
    Examples:
      cspsolve explain timetable.xml
      cspsolve explain scen11-f12.xml.bz2 --timeout 60 -o core.xml
    """
    from cspsolver.explaining.core import Explainer

    explainer = Explainer(file, Options(**options))
    target = None if out is None else checked_target(out, "explain", [file])
    if to and not target:
        complain("--to has no effect without -o")
    gc.enable()  # `main` turned it off, but this builds many networks.
    _stop_on_signals(explainer)
    with about(file), _progress(explainer):
        core = explainer.explain()
    stream = sys.stderr if target and target.is_standard_output else sys.stdout
    with outlasting_the_reader(target is not None and not target.is_standard_output):
        for line in [_json(core)] if form == "json" else text_lines(core):
            print(line, file=stream)
        stream.flush()
        if target and core.status == UNSATISFIABLE:
            part = core.as_instance()
            with about(target.path):
                write_instance(part, target, to or part.format)
        elif target:
            complain(f"{out} was not written, as there is no core")
    os._exit(Exit.LIMIT if core.status == UNKNOWN else Exit.DECIDED)  # Taking the networks apart takes long.


def _stop_on_signals(explainer: "Explainer") -> None:
    def stop(number: int, _: object) -> None:
        is_first = explainer.monitor.reason is None
        explainer.monitor.stop(limit_of(number))
        if is_first and explainer.instance is None:  # Reading from a pipe may never come back to poll.
            raise LimitReached("stopped")

    handle_stops(stop)
    set_alarms(explainer.options)


@contextmanager
def _progress(explainer: "Explainer") -> Iterator[None]:
    """One line on a terminal, for as long as the block lasts."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.live import Live

    def line() -> str:
        shrinker, seconds = explainer.shrinker, f"{explainer.monitor.wall():.0f} s"
        if shrinker is None:
            return f"solving  {seconds}"
        return f"shrinking  {seconds}  {len(shrinker.core):,} constraints, {len(shrinker.needed):,} known to be needed"

    def draw() -> None:
        if line() != live.renderable:
            live.update(line(), refresh=True)

    console = Console(stderr=True, highlight=False)
    with Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False) as live:
        explainer.monitor.on_progress = draw
        yield


def _json(core: "Core") -> str:
    import json

    fields = {name: value for name, value in vars(core).items() if not name.startswith("_")}
    listed = [constraint._asdict() for constraint in core.constraints]
    return json.dumps(fields | {"constraints": listed, "cpu": round(core.cpu, 4), "wall": round(core.wall, 4)})


def text_lines(core: "Core") -> Iterator[str]:
    yield f"c instance  {one_line(core.instance)}"
    for note in core.notes:
        yield f"c {one_line(note)}"
    yield f"s {core.status}"
    if core.status == SATISFIABLE:
        yield "c the constraints have a solution, so there is no core"
    elif core.status == UNSATISFIABLE:
        yield from map(_constraint_line, core.constraints)
        variables = {name for constraint in core.constraints for name in constraint.variables}
        yield f"c core      {len(core.constraints)} of {core.total} constraints"
        yield f"c variables {len(variables)}"
        yield f"c minimal   {'yes' if core.minimal else 'unknown'}"
        if not core.minimal:
            yield "c this is the smallest core so far, and it may not be minimal"
    if core.limit:
        yield f"c limit     {core.limit}"
    yield f"c cpu       {core.cpu:.2f}"


def _constraint_line(constraint: "CoreConstraint") -> str:
    text = constraint.text
    if len(text) > SHOWN_LETTERS:
        text = text[:SHOWN_LETTERS] + "..."
    heading = [f"line {constraint.line}"]
    if constraint.id:
        heading.append(constraint.id)
    if constraint.note:
        heading.append(f'"{constraint.note}"')
    return one_line(f"{', '.join(heading)}: {text}")
