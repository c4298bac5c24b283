"""Calling the stages of a run in order, and turning a limit in any of them into a result."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from cspsolver.build.base.builder import Builder
from cspsolver.errors import CspError, LimitReached, UnsupportedError
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Var
from cspsolver.model.instance import Instance
from cspsolver.options import Options, Start
from cspsolver.plan import Plan
from cspsolver.result import Result
from cspsolver.run.jobs import solutions_of_all_jobs
from cspsolver.search.search import Search
from cspsolver.search.state import State
from cspsolver.stages.bounding import START, Bounds, OnStep
from cspsolver.stages.building import Built, build, describe, new_builder, with_symmetries_broken
from cspsolver.stages.checking import Incumbent
from cspsolver.stages.head_start import HeadStart
from cspsolver.stages.ledger import Ledger
from cspsolver.stages.narrowing import narrowed_domains
from cspsolver.stages.preprocessing import preprocess
from cspsolver.stages.reading import read_source
from cspsolver.stages.reporting import report_answer, report_resources, report_search
from cspsolver.stages.searching import new_search, services_of
from cspsolver.system.monitor import Monitor

if TYPE_CHECKING:
    from cspsolver.stages.starting import Dive, Given
    from cspsolver.system.targets import Target


@contextmanager
def trace_errors() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise CspError(f"cannot write the trace: {error.strerror or error}") from error


class Run:
    """Call `prepare`, iterate over `search`, and then call `finish`. `execute` does all three."""

    # What the stages have made, which a limit may prevent. These exist once `has_read` is set.
    instance: Instance
    bounds: Bounds
    incumbent: Incumbent
    # These exist once `prepared` is set.
    head_start: HeadStart
    builder: Builder
    built: Built
    ledger: Ledger

    def __init__(self, source: str | Instance, options: Options, monitor: Monitor | None = None) -> None:
        """A run that is part of a larger job takes the `monitor` of that job, and so its limits."""
        self.source = source
        self.options = options
        self.plan = Plan.of(options)
        self.monitor = monitor or Monitor(options.timeout, options.memory_limit, options.cpu_timeout)
        self.result = Result(source if isinstance(source, str) else source.name, options.pre, options.heur)
        self.result.counted = options.count
        self.given: Given | None = None  # What `--start` gives.
        self.on_cost: Callable[[int], None] = lambda cost: None  # Set it before `prepare` to hear of each better cost.
        self.on_step: OnStep = lambda step, conflicts, method: None  # Likewise, of each better cost or bound.
        self.trace: Target | None = None  # Likewise, for `--trace`.
        self.needs_network = False  # Likewise, if it is to be built even where local search could do without.
        self.phase = "starting"  # For the progress line, and for a signal handler to know what it interrupts.
        self.has_read = self.prepared = self.has_reported = False
        self.main_search: Search | None = None  # Once it has begun.

    def execute(self) -> Result:
        with self.keeping_the_result():
            self.prepare()
            for _ in self.search(each=False):
                pass
            return self.finish()

    @contextmanager
    def keeping_the_result(self) -> Iterator[None]:
        """A KeyboardInterrupt that leaves the block has the result so far as its attribute `result`."""
        try:
            yield
        except KeyboardInterrupt as interrupt:
            self.monitor.stop("signal")
            vars(interrupt)["result"] = self.finish()
            raise

    def prepare(self) -> None:
        """Read, build and preprocess."""
        options, plan, monitor, result = self.options, self.plan, self.monitor, self.result
        with self._stopping_at_limits():
            self.phase = "reading"
            instance = self.instance = read_source(self.source, monitor, self.note)
            self._open_accounts()
            if options.start is not None:
                self._take_start(options.start)

            self.head_start = HeadStart(instance, plan.seed, monitor, self.incumbent)
            if plan.has_head_start and not self.needs_network:
                self._give_head_start()
                if self.head_start.has_solved and self.incumbent.suffices():
                    return

            self.phase = "building"
            if not self._build_if_possible():
                return
            describe(self.built, plan, self.note)

            self.phase = "preprocessing"
            self.ledger = Ledger(self.built, options.pre_timeout, monitor, result, self.note)
            self._watch_bounds()
            self.prepared = True
            with self._tracing():
                plan = plan._replace(jobs=1) if self.trace else plan  # A trace is written by one process.
                result.pre_complete = preprocess(self.built, plan, self.ledger, self.incumbent)

    def _open_accounts(self) -> None:
        """From here on a solution is kept, whatever ends the run."""
        options, result, objective = self.options, self.result, self.instance.objective
        for remark in options.without_effect(objective is not None):
            self.note(remark)
        self.bounds = Bounds(None if options.pre_only else options.gap, self.monitor, result, self.on_step)
        self.incumbent = Incumbent(self.instance, options.count, result, self.on_cost, self.bounds, options.solutions)
        self.has_read = True

    def _take_start(self, start: Start) -> None:
        from cspsolver.stages.starting import read_start

        self.given = read_start(start, self.instance, self.note)
        if self.given.solution is not None:
            self.incumbent.record(self.given.solution, START)

    def _give_head_start(self) -> None:
        self.phase = "searching"
        try:
            self.head_start.run()
        finally:
            if self.head_start.has_solved:
                self.note("auto heur local search, before the network was built")

    def _build_if_possible(self) -> bool:
        """If the network is too large, but local search has a solution, that goes on alone."""
        instance, plan = self.instance, self.plan
        try:
            posted = (
                with_symmetries_broken(instance, self.monitor, self.note) if plan.breaks_symmetries_first else instance
            )
            self._build(posted, {})
            if plan.rebuilds:
                self._narrow(posted)
            return True
        except (UnsupportedError, MemoryError) as error:
            if not self.head_start.has_solved:
                raise
            cause = error if isinstance(error, CspError) else "memory ran out"
            self.note(f"no network, so no bound and no proof: {cause}")
        vars(self).pop("builder", None)  # Local search may need the memory of the half-built network.
        self.phase = "searching"
        self.head_start.go_on_alone()
        self.monitor.stop("memory")
        return False

    @contextmanager
    def _tracing(self) -> Iterator[None]:
        if self.trace is None:
            yield
            return
        from cspsolver.stages.tracing import tracing

        with (
            trace_errors(),
            self.trace.open_trace() as stream,
            tracing(self.built, self.options.pre, self.result, stream),
        ):
            yield

    def _build(self, posted: Instance, narrowed: Mapping[Var, Domain]) -> None:
        # The run holds the builder from the start: freeing a half-built network would overrun a time limit.
        self.builder = new_builder(self.instance, self.plan, self.monitor, narrowed)
        self.built = build(self.builder, self.instance, posted, self.plan)

    def _narrow(self, posted: Instance) -> None:
        started = self.monitor.cpu()
        narrowed = narrowed_domains(self.built)
        self.result.pcpu += self.monitor.cpu() - started
        if narrowed:
            del self.built, self.builder  # Two networks at once could double the peak of memory.
            self._build(posted, narrowed)
            self.note(f"auto pre built again on narrowed domains {len(narrowed)}")

    def _watch_bounds(self) -> None:
        problem = self.built.problem
        self.bounds.watch(problem)
        if problem.objective:
            self.ledger.halt_also_when(self.bounds.poll)

    def search(self, each: bool) -> Iterator[None]:
        """Yield after each solution, which `incumbent` then holds. When counting, yield only if `each`."""
        if not self.prepared:
            return
        options, result, incumbent = self.options, self.result, self.incumbent
        if each and incumbent.values is not None:  # Preprocessing left just this one.
            yield
        self._stop_if_close_enough()
        if options.pre_only or result.complete or incumbent.suffices() or self.monitor.reason:
            return
        with self._stopping_at_limits():
            dive = self._dive(self.given) if self.given else None
            if not (result.complete or incumbent.suffices()):
                is_silent = options.count and not each and options.solutions is None
                yield from self._search(self.plan._replace(counts_silently=is_silent), dive)

    def _search(self, plan: Plan, dive: "Dive | None") -> Iterator[None]:
        built, ledger, incumbent = self.built, self.ledger, self.incumbent
        search, hooks = new_search(built, plan, ledger, services_of(built, ledger, incumbent, self.head_start))
        self.main_search = search
        self.bounds.follow(search)
        if dive:
            dive.hand_over(search)
        if self.result.objective is not None:  # An earlier stage met a solution.
            search.state.improve_on(self.result.objective)
        yield from solutions_of_all_jobs(search, hooks, ledger, incumbent)
        self._conclude_if_complete(search.state)
        if not self.result.complete:
            self.bounds.look()
            self._stop_if_close_enough()
            if search.state.is_out_of_nodes() and not incumbent.suffices():
                self.monitor.stop("node")
        if plan.counts and incumbent.suffices():
            self.monitor.stop("solutions")

    def _dive(self, given: "Given") -> "Dive":
        from cspsolver.stages.starting import Dive

        dive = Dive(self.built.problem, given, self.plan.node_limit)
        dive.run(lambda values: self.incumbent.record(values, START))
        self.ledger.count_search(dive.state.nodes, dive.state.failures)
        self._conclude_if_complete(dive.state)
        return dive

    def _conclude_if_complete(self, state: State) -> None:
        """A search that had only to find so many solutions, and has, does not count as complete."""
        state.net.limits.reraise()  # If memory ran out, what search concluded cannot be trusted.
        if state.is_complete() and not self.incumbent.suffices():
            self.incumbent.conclude()

    def _stop_if_close_enough(self) -> None:
        if self.bounds.close_enough:
            self.monitor.stop("gap")

    def finish(self) -> Result:
        result = self.result
        if self.main_search and not self.has_reported:
            self.has_reported = True
            report_search(self.main_search, self.ledger, self.incumbent)
        if self.has_read:
            if self.bounds.has_met_the_cost():
                self.incumbent.conclude()
            self.bounds.close()
            report_answer(result, self.incumbent)
        result.limit = None if result.complete else self.monitor.reason
        return self.measured()

    def measured(self) -> Result:
        """The result with its times and memory, which a run that ended in an error has too."""
        report_resources(self.result, self.monitor)
        return self.result

    def note(self, text: str) -> None:
        """Tell the user something, once. Text output prints it as a `c` line."""
        if text not in self.result.notes:
            self.result.notes.append(text)

    @contextmanager
    def _stopping_at_limits(self) -> Iterator[None]:
        try:
            yield
        except LimitReached:
            self.monitor.stop("time")
        except MemoryError:
            self.monitor.stop("memory")
        finally:
            self.phase = "searching"
