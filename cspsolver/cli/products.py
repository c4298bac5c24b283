"""The files that a run writes beside its answer: `--write-network`, `--picture` and `--trace`."""

import signal
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from cspsolver.cli.exits import Exit, complain
from cspsolver.errors import LimitReached, OptionError
from cspsolver.options import Options
from cspsolver.plan import Plan

if TYPE_CHECKING:
    from cspsolver.run.pipeline import Run
    from cspsolver.system.targets import Target

WRITING_GRACE = 0.25  # Seconds past a limit or a signal, so that small networks are still written.
ADVICE = "as a limit came first: raise it, or use --pre-timeout"


class Products:
    def __init__(
        self, network: str | None, picture: str | None, trace: str | None, files: Sequence[str], options: Options
    ) -> None:
        self.files, self.options = files, options
        self.targets: list[Target] = []
        if trace is not None and Plan.of(options).adapts_network and not options.pre_only:
            raise OptionError("--pre auto preprocesses throughout search: with --trace, name a --pre or add --pre-only")
        if picture:
            from cspsolver.system.images import kind_of

            kind_of(picture)
        self.network = self._add(network, "--write-network", "solve")
        self.picture = self._add(picture, "--picture", "--picture")
        self.trace = self._add(trace, "--trace", "--trace")

    def _add(self, path: str | None, option: str, writer: str) -> "Target | None":
        if path is None:
            return None
        from cspsolver.cli.targets import checked_target
        from cspsolver.system.targets import refuse_shared_places

        if len(self.files) > 1:
            raise OptionError(f"{option} takes one instance")
        self.targets.append(checked_target(path, writer, [*self.files, *self.options.input_files()]))
        refuse_shared_places(self.targets)
        return self.targets[-1]

    def take_standard_output(self) -> bool:
        """Whether one of the files goes to standard output, which must then hold nothing else."""
        return any(target.is_standard_output for target in self.targets)

    def include_a_file(self) -> bool:
        return not all(target.is_standard_output for target in self.targets)

    def write(self, run: "Run") -> Exit:
        """After preprocessing. LIMIT, with the file as it was, if one could not be written in time."""
        code = Exit.DECIDED
        if self.network and not (run.prepared and _write_network(run, self.network)):
            complain(f"{self.network.path} was not written, {ADVICE}")
            code = Exit.LIMIT
        if self.picture and not _write_picture(run, self.picture):
            complain(f"{self.picture.path} was not drawn, {ADVICE}")
            code = Exit.LIMIT
        return code


def _write_network(run: "Run", target: "Target") -> bool:
    from cspsolver.cli.targets import writing
    from cspsolver.stages.filtering import filtered_instance
    from cspsolver.xcsp.writer import text_pieces

    def pieces() -> Iterator[str]:
        for piece in text_pieces(filtered_instance(run.built, run.monitor.check_memory), "XCSP3"):
            run.monitor.check_memory()
            yield piece

    try:
        run.phase = "writing"
        if run.monitor.reason:
            signal.setitimer(signal.ITIMER_REAL, WRITING_GRACE)
        with writing(target.path):
            target.write_instance(pieces())
    except LimitReached:
        return False
    except MemoryError:
        run.monitor.stop("memory")
        return False
    finally:
        run.phase = "searching"
    return True


def _write_picture(run: "Run", target: "Target") -> bool:
    from cspsolver.cli.targets import writing
    from cspsolver.picture.drawing import draw

    try:
        with writing(target.path):
            draw(run, target)
    except LimitReached:
        return False
    return True
