"""cspsolve bench: every combination of files and options, into a results file that can be resumed."""

import gc
import os
import signal
import sys
from collections import Counter
from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any

import click

from cspsolver.cli.exits import Exit, about, complain, fail, one_line
from cspsolver.cli.help import FILE
from cspsolver.options import CHOICES
from cspsolver.result import ERROR, WHOLE_ALLDIFF
from cspsolver.system.targets import STANDARD_OUTPUT
from cspsolver.version import __version__

if TYPE_CHECKING:
    from cspsolver.campaign.agreement import Agreement
    from cspsolver.campaign.plan import Run
    from cspsolver.campaign.results import Record, Results, Row

MOST_WORKERS = 256  # each holds two pipes, and a process usually has 1,024 descriptors
BAR_WIDTH = 24
DAY = 24 * 3600  # seconds
EXAMPLES = """\b
Examples:
  cspsolve bench series/ --pre AC,SAC1,sCDC1,sDC1 --heur dom/ddeg,dom/wdeg --timeout 1200 \\
      --workers 2 --out runs.jsonl
  cspsolve bench series/ --seed 1,2,3 --timeout 60 --out runs.jsonl --scheduler tcp://HOST:8786
"""


def listed(name: str, description: str, default: str = "auto", kind: click.ParamType = click.STRING) -> Callable:
    """An option with several values, separated by commas or given one by one."""

    def split(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[Any]:
        return [kind.convert(part.strip(), option, context) for text in texts for part in text.split(",")]

    def complete(context: click.Context, option: click.Parameter, typed: str) -> list[str]:
        earlier, comma, last = typed.rpartition(",")
        return [earlier + comma + one for one in CHOICES.get(name, ()) if one.lower().startswith(last.lower())]

    choices = f": {', '.join(CHOICES[name])}" if name in CHOICES else ""
    settings: dict[str, Any] = {"multiple": True, "default": [default], "show_default": True, "callback": split}
    return click.option(
        f"--{name}", metavar="LIST", help=f"{description}{choices}.", shell_complete=complete, **settings
    )


@click.command("bench", epilog=EXAMPLES)
@click.argument("paths", type=FILE, nargs=-1, required=True, metavar="FILE_OR_FOLDER...")
@click.option("--out", "-o", required=True, metavar="FILE", help="The results file, in JSON Lines.")
@listed("pre", "Preprocessing")
@listed("heur", "Variable ordering")
@listed("values", "Value ordering")
@listed("restarts", "Restarts")
@listed("alldiff", "How to post allDifferent", "gac")
@listed("seed", "Random seeds", "0", click.INT)
@click.option("--timeout", type=float, metavar="S", help="Wall-clock seconds for each run.")
@click.option("--cpu-timeout", type=float, metavar="S", help="CPU seconds for each run.")
@click.option("--pre-timeout", type=float, metavar="S", help="Stop preprocessing there, and search.")
@click.option("--node-limit", type=int, metavar="N", help="Decisions for each run.")
@click.option("--memory-limit", type=int, metavar="MIB", help="Memory for each run.")
@click.option("--gap", type=float, metavar="FRACTION", help="Stop a run once it is proved this close to the optimum.")
@click.option("--pre-only", is_flag=True, help="Stop after preprocessing.")
@click.option("--count", is_flag=True, help="Count all solutions.")
@click.option("--all-optimal", is_flag=True, help="Find the optimum, then count the solutions of that cost.")
@click.option("--solutions", type=int, metavar="N", help="Count, and stop after N solutions.")
@click.option("--symmetry/--no-symmetry", default=None, help="Break variable symmetries, or never do.")
@click.option("--last-conflict", is_flag=True, help="Branch first on the variable that failed last.")
@click.option("--learn", is_flag=True, help="Search with clause learning alone.")
@click.option("--no-learn", is_flag=True, help="Never learn clauses. With --learn, make a run of each kind.")
@click.option("--lp", is_flag=True, help="Always use the linear relaxation.")
@click.option("--no-lp", is_flag=True, help="Never use it. With --lp, make a run of each kind.")
@click.option("--jobs", type=int, default=1, metavar="N", help="Processors for each run.")
@click.option(
    "--workers", type=click.IntRange(1, MOST_WORKERS), metavar="N", help="Runs at a time on this machine; default 1."
)
@click.option("--scheduler", metavar="ADDRESS", help="Send the runs to this Dask scheduler.")
@click.option("--retry-errors", is_flag=True, help="Repeat the runs that ended in ERROR.")
def command(
    paths: tuple[str, ...], out: str, workers: int | None, scheduler: str | None, retry_errors: bool, **options: Any
) -> None:
    """Run every combination of files and options.

    Each folder is a series. Each run has its own process, and becomes a row of the results file as soon as it ends.
    The same command again resumes. A LIST is separated by commas.
    """
    from cspsolver.campaign.agreement import Agreement
    from cspsolver.campaign.plan import combinations, plan
    from cspsolver.campaign.results import open_results

    if not out:
        fail("the name of the file to write is empty", Exit.USAGE)
    if out in STANDARD_OUTPUT:
        fail("--out needs a file, which bench reads back to resume; it cannot be standard output", Exit.USAGE)
    if workers and scheduler:
        fail("--workers is for this machine; with --scheduler, the cluster's workers decide", Exit.USAGE)
    if float("inf") in (options["timeout"], options["cpu_timeout"], options["pre_timeout"]):
        fail("a timeout must be finite: leave it out for no limit", Exit.USAGE)
    gc.enable()  # `main` turned it off, but a campaign runs for long
    signal.signal(signal.SIGPIPE, signal.SIG_IGN)  # a dead worker or socket must not end the campaign
    for number in signal.SIGTERM, signal.SIGXCPU:
        signal.signal(number, signal.default_int_handler)  # stop as on Ctrl-C
    for name in "learn", "lp":
        flags = {False: options.pop(f"no_{name}"), True: options[name]}
        options[name] = [value for value, given in flags.items() if given] or None
    choices = {name: value if isinstance(value, list) else [value] for name, value in options.items()}
    try:
        runs = plan(paths, combinations(choices))
        if os.path.exists(out) and any(os.path.samefile(out, path) for path in paths):
            fail(f"{out}: --out names an input; choose another file", Exit.USAGE)
        with ExitStack() as stack:
            with about(out):
                results = stack.enter_context(open_results(out))
            done = {record.key for record in results.records if not (retry_errors and record.status == ERROR)}
            missing = [run for run in runs if run.key not in done]
            mention_other_versions(results.records, runs, out)
            agreement = Agreement(results.records)
            counts: Counter[str] = Counter()
            if missing:
                with about(out):
                    results.check_appendable()
                rows = rows_of(missing, scheduler, workers or 1)
                counts = record_all(stack.enter_context(closing(rows)), len(missing), results, agreement, out)
    except KeyboardInterrupt:
        fail(f"stopped; finished runs are in {out}, and the same command resumes", Exit.LIMIT)
    except OSError as error:
        fail(f"cannot start a run: {error.strerror or error}; the same command resumes")
    summary = f"{len(runs):,} runs in {one_line(out)}: {len(runs) - len(missing):,} already there, {len(missing):,} new"
    click.echo(f"{summary} ({describe(counts)})" if counts else summary)
    mention_whole_alldiff(results.records, runs)
    for message in agreement.disputes.values():
        complain(message)
    if agreement.disputes:
        raise SystemExit(Exit.ERROR)


def rows_of(runs: Iterable["Run"], scheduler: str | None, workers: int) -> Generator["Row", None, None]:
    if scheduler:
        from cspsolver.campaign.cluster import run_on_cluster

        return run_on_cluster(runs, scheduler, complain)
    from cspsolver.campaign.local import run_locally

    return run_locally(runs, workers)


def mention_whole_alldiff(records: Iterable["Record"], runs: Iterable["Run"]) -> None:
    """Of the runs that this command asks for, whether they are new or were already there."""
    from cspsolver.campaign.tables import alldiff_note

    latest = {record.key: record for record in records}
    if note := alldiff_note([latest[run.key] for run in runs if run.key in latest]):
        click.echo(note)


def mention_other_versions(records: Iterable["Record"], runs: Iterable["Run"], out: str) -> None:
    """Resuming keeps such rows, so a user who meant to measure this version must hear of it."""
    others = {record.key: record.version for record in records if record.version != __version__}
    if others:
        kept = sum(run.key in others for run in runs)
        complain(
            f"{out} has rows of version {', '.join(sorted(set(others.values())))}, and this is {__version__}; "
            f"runs not repeated for that: {kept:,}. To compare versions, give each its own --out"
        )


def record_all(rows: Iterable["Row"], total: int, results: "Results", agreement: "Agreement", out: str) -> Counter[str]:
    """Write each row as it comes, under a progress bar. Returns how many runs ended in each way."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    counts: Counter[str] = Counter()
    reported = set()  # a bad file fails under every configuration, and is named once
    has_warned = False
    with Progress(
        *(BarColumn(BAR_WIDTH), MofNCompleteColumn(), TimeRemainingColumn(), "left", "{task.description}"),
        console=Console(stderr=True),
        disable=not sys.stderr.isatty(),
        transient=True,
        refresh_per_second=2,
        speed_estimate_period=DAY,  # runs may take many minutes each
    ) as progress:
        task = progress.add_task("", total=total)
        for row in rows:
            with about(out):
                record = results.append(row)
            counts[outcome(record)] += 1
            progress.update(task, advance=1, description=describe(counts))
            if row["error"] and (record.instance, row["error"]) not in reported:
                reported.add((record.instance, row["error"]))
                complain(f"{record.instance}: {row['error']}")
            dispute = agreement.add(record)
            if dispute and not progress.disable:  # someone is watching, so say it now, as well as at the end
                complain(dispute)
            if record.whole_alldiff and not progress.disable and not has_warned:  # likewise, before hours are spent
                complain(f"{record.instance}: {WHOLE_ALLDIFF}")
                has_warned = True
    return counts


def outcome(record: "Record") -> str:
    from cspsolver.campaign.study import failed, solved

    if solved(record):
        return "solved"
    return "failed" if failed(record) else "unsolved"


def describe(counts: Counter[str]) -> str:
    return ", ".join(f"{counts[kind]:,} {kind}" for kind in ("solved", "unsolved", "failed"))
