"""`cspsolve FILE...`"""

import os
import signal
import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from cspsolver import result as status
from cspsolver.cli.exits import Exit, complain
from cspsolver.cli.help import FILE, GroupedCommand, Spelled, option
from cspsolver.cli.output import OUTPUTS, Output
from cspsolver.cli.products import WRITING_GRACE, Products
from cspsolver.cli.progress import Progress
from cspsolver.cli.signals import ALARMS, clear_alarms, handle_stops, limit_of, set_alarms
from cspsolver.cli.streams import outlasting_the_reader
from cspsolver.errors import CspError, LimitReached, OptionError, UnsupportedError
from cspsolver.options import CHOICES, Options
from cspsolver.system.monitor import give_back_memory

if TYPE_CHECKING:
    from cspsolver.run.pipeline import Run

INTERRUPT_PERIOD = 0.1  # seconds
EXAMPLES = """\b
Examples:
  cspsolve instance.xml --pre sDC1 --heur dom/wdeg
  cspsolve series/*.xml.bz2 --pre sCDC1 --timeout 1200 --format csv
  cspsolve instance.xml --pre sDC1 --pre-only --write-network filtered.xml

\b
Exit codes: 0 decided, 1 bad input, 2 usage, 3 limit, 4 unsupported, 5 --expect not met.
Shell completion: eval "$(_CSPSOLVE_COMPLETE=bash_source cspsolve)"; likewise for zsh and fish.
"""


class _Expected(NamedTuple):
    status: str | None
    cost: int | None
    solutions: int | None


def _choice(group: str, name: str, text: str) -> Callable[..., Any]:
    choices = CHOICES[name]
    return option(group, f"--{name}", type=Spelled(choices), default=choices[0], help=f"{text}: {', '.join(choices)}.")


@click.command(cls=GroupedCommand, epilog=EXAMPLES, short_help="Solve files; this is what cspsolve FILE... does.")
@click.argument("files", nargs=-1, required=True, type=FILE, metavar="FILE...")
@_choice("Preprocessing", "pre", "The consistency to enforce")
@option("Preprocessing", "--pre-only", is_flag=True, help="Stop after preprocessing.")
@_choice("Preprocessing", "alldiff", "How to post allDifferent")
@option("Preprocessing", "--symmetry/--no-symmetry", default=None, help="Break variable symmetries, or never do.")
@option(
    "Preprocessing", "--write-network", type=click.Path(), metavar="OUT", help="Write the filtered network as XCSP3."
)
@option("Preprocessing", "--picture", type=FILE, metavar="IMAGE", help="Draw the binary relations, before and after.")
@option("Preprocessing", "--trace", type=FILE, metavar="FILE", help="List what was removed and why, as JSON Lines.")
@_choice("Search", "heur", "The variable ordering")
@_choice("Search", "values", "The value ordering")
@_choice("Search", "restarts", "The restart policy")
@option("Search", "--last-conflict", is_flag=True, help="After a failure, branch on the same variable again.")
@option("Search", "--learn/--no-learn", default=None, help="Search with clause learning alone, or never learn.")
@option("Search", "--lp/--no-lp", default=None, help="Always use the linear relaxation, or never.")
@option("Search", "--count", is_flag=True, help="Count all solutions.")
@option("Search", "--all", "list_all", is_flag=True, help="Print all solutions.")
@option("Search", "--all-optimal", is_flag=True, help="Find the optimum, then print all solutions of that cost.")
@option("Search", "--solutions", type=int, metavar="N", help="Stop listing or counting after N.")
@option("Search", "--start", type=FILE, metavar="FILE", help="Begin from this solution, or take it as a hint.")
@option("Search", "--jobs", type=int, default=1, metavar="N", help="Processors for one instance; 1 by default.")
@option("Search", "--scheduler", metavar="ADDRESS", help="Split the search over the Dask cluster at this address.")
@option("Search", "--seed", type=int, default=0, metavar="N", help="Seed of the random choices.")
@option("Limits", "--timeout", type=float, metavar="S", help="Wall-clock seconds for each file.")
@option("Limits", "--cpu-timeout", type=float, metavar="S", help="CPU seconds for each file.")
@option("Limits", "--pre-timeout", type=float, metavar="S", help="Stop preprocessing there, and search.")
@option("Limits", "--node-limit", type=int, metavar="N", help="Most branching decisions.")
@option("Limits", "--memory-limit", type=int, metavar="MIB", help="Most memory; by default, what is available.")
@option("Limits", "--gap", type=float, metavar="FRACTION", help="Stop once proved this close to the optimum.")
@option("Output", "--verbose", "-v", is_flag=True, help="Log each better cost and bound, and who found it.")
@option("Output", "--format", "form", type=Spelled(tuple(OUTPUTS)), default="text", help="text, json or csv.")
@option("Output", "--no-header", is_flag=True, help="Leave out the header of CSV.")
@option(
    "Output",
    "--expect",
    type=Spelled(tuple(status.EXPECTATIONS)),
    help="sat, unsat or optimum: exit 5 on another answer, 3 on none.",
)
@option("Output", "--expect-cost", type=int, metavar="N", help="Likewise, for the best cost found.")
@option("Output", "--expect-count", type=click.IntRange(0), metavar="N", help="Likewise, for the number of solutions.")
@option("Output", "--debug", is_flag=True, help="Show a traceback on errors.")
def command(
    files: tuple[str, ...], write_network: str | None, list_all: bool, form: str, no_header: bool, **rest: Any
) -> None:
    """Solve XCSP 2.1 and XCSP3 files, plain or compressed; - is standard input."""
    debug, verbose = rest.pop("debug"), rest.pop("verbose")
    picture, trace = rest.pop("picture"), rest.pop("trace")
    expect = _Expected(rest.pop("expect"), rest.pop("expect_cost"), rest.pop("expect_count"))
    count = rest.pop("count") or expect.solutions is not None
    options = Options(count=count or list_all, **rest)
    if options.count and (expect.status == "optimum" or expect.cost is not None):
        raise OptionError("counting or listing solutions ignores their cost: to expect one, use --all-optimal")
    if options.start == "-" and (len(files) > 1 or "-" in files):
        raise OptionError("a start on standard input takes one instance, from a file")
    if list_all and form == "csv":
        raise OptionError("CSV holds no solutions: use --count, or another --format")
    if (options.all_optimal or options.solutions) and not count and form != "csv":
        list_all = True
    if no_header and form != "csv":
        complain("--no-header has no effect without --format csv")
    if options.scheduler is not None:  # Any thread of Dask may write to a closed socket, and must not end the command.
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)
    products = Products(write_network, picture, trace, files, options)
    stream = sys.stderr if products.take_standard_output() else sys.stdout
    session = _Session(OUTPUTS[form](stream, not no_header, list_all), products, debug, verbose)
    code = Exit.DECIDED
    for number, path in enumerate(files):
        if number:
            session.run = None
            give_back_memory()
        code = max(code, session.solve(path, options, expect))
        if session.signalled:
            code = max(code, Exit.LIMIT if number + 1 < len(files) else code)
            break
    stream.flush()
    os._exit(code)  # Taking a large network apart would overrun the time limit.


class _Session:
    """Solves files one after another, and turns signals and errors into results."""

    def __init__(self, output: Output, products: Products, debug: bool, verbose: bool) -> None:
        self.output = output
        self.products = products
        self.debug = debug
        self.verbose = verbose
        self.run: Run | None = None
        self.signalled = False
        handle_stops(self._on_signal)

    def _on_signal(self, number: int, _: object) -> None:
        self.signalled |= number not in ALARMS
        if not (run := self.run):
            return
        again = run.monitor.reason is not None
        run.monitor.stop(limit_of(number))
        if run.phase == "writing" and not again:
            signal.setitimer(signal.ITIMER_REAL, WRITING_GRACE)
        elif run.phase == "writing" or (run.phase in ("reading", "building") and not again):
            run.phase = "stopping"  # These phases may never come back to poll.
            raise LimitReached("stopped")

    def solve(self, path: str, options: Options, expect: _Expected) -> Exit:
        from cspsolver.run.optima import new_run

        run = self.run = new_run(path, options)
        if self.signalled:
            run.monitor.stop("signal")
        set_alarms(options)
        if not os.path.isfile(path):
            _interrupt_reading_often(run)
        progress, result = Progress(run), run.result
        try:
            code = max(self._carry_out(run, progress), _exit_code(run, expect))
        except OptionError:
            raise
        except Exception as error:
            if self.debug:
                raise
            known = (
                error if isinstance(error, CspError) else CspError(f"internal error ({error!r}); --debug shows where")
            )
            result.status = status.UNSUPPORTED if isinstance(error, UnsupportedError) else status.ERROR
            result.error, result.solution, code = str(known), None, Exit.of(known)
            result.bound = None
            if not run.prepared:  # A start does not count for an instance that is refused.
                result.objective, result.solutions = None, 0
            run.measured()
        finally:
            clear_alarms()
            progress.clear()
        if result.error or result.limit == "memory":
            complain(f"{path}: {result.error or 'out of memory: raise the limit, or try a lighter --pre'}")
        self.output.end(run, result)
        self.output.stream.flush()
        return code

    def _carry_out(self, run: "Run", progress: Progress) -> Exit:
        """LIMIT if the network or its picture could not be written in time."""

        def on_cost(cost: int) -> None:
            progress.clear()
            self.output.cost(cost)

        run.on_cost = on_cost
        if self.verbose:
            from cspsolver.cli.log import SearchLog

            run.on_step = SearchLog(run, self.output, progress).step
        run.trace, run.needs_network = self.products.trace, bool(self.products.targets)
        with outlasting_the_reader(self.products.include_a_file()):
            self.output.begin(run)
            run.prepare()
            progress.clear()
            code = self.products.write(run)
        for _ in run.search(each=self.output.list_all):
            if self.output.list_all:
                progress.clear()
                self.output.solution(run)
        run.finish()
        return code


def _interrupt_reading_often(run: "Run") -> None:
    """Python handles a signal that comes just before a read only once the read returns, which on a pipe may be never.

    A second signal, which itself does nothing, interrupts the read and so lets the first be handled.
    """
    import threading

    def interrupt(reader: int) -> None:
        while run.phase in ("starting", "reading") and not run.result.error:
            signal.pthread_kill(reader, signal.SIGURG)
            time.sleep(INTERRUPT_PERIOD)

    signal.signal(signal.SIGURG, lambda number, frame: None)
    threading.Thread(target=interrupt, args=(threading.get_ident(),), daemon=True).start()


def _exit_code(run: "Run", expect: _Expected) -> Exit:
    result, options = run.result, run.options
    met = result.meets(expect.status, cost=expect.cost, count=expect.solutions)
    if not met:
        return Exit.LIMIT if met is None else Exit.UNEXPECTED
    if result.status == status.UNKNOWN:
        return Exit.LIMIT if result.limit or not options.pre_only else Exit.DECIDED
    is_cut_short = (options.count or options.all_optimal) and result.limit not in (None, "solutions")
    return Exit.LIMIT if is_cut_short else Exit.DECIDED
