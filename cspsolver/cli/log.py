"""`--verbose`: a `c` line for each better cost or bound."""

import sys
from contextlib import suppress
from typing import TYPE_CHECKING

from cspsolver.cli.exits import one_line
from cspsolver.cli.output import Output, Text
from cspsolver.cli.progress import Progress
from cspsolver.result import Step, percent

if TYPE_CHECKING:
    from cspsolver.run.pipeline import Run

LINE = "c {:>9} {:>12} {:>12} {:>8} {:>10}  {}"
HEADER = LINE.format("time", "cost", "bound", "gap", "conflicts", "method")


class SearchLog:
    """The log of one file. Beside JSON or CSV it goes to standard error, so that those can still be parsed."""

    def __init__(self, run: "Run", output: Output, progress: Progress) -> None:
        self.result = run.result
        self.progress = progress
        if isinstance(output, Text):
            self.stream, self.heading = output.stream, [HEADER]
        else:
            self.stream, self.heading = sys.stderr, [f"c instance  {one_line(run.result.instance)}", HEADER]

    def step(self, step: Step, conflicts: int, method: str) -> None:
        gap = self.result.gap
        figures = step.cost, step.bound, None if gap is None else percent(gap)
        line = LINE.format(f"{step.time:.3f}", *("-" if one is None else one for one in figures), conflicts, method)
        self.progress.clear()
        with suppress(BrokenPipeError):  # The run may have yet to write a file.
            print(*self.heading, line, sep="\n", file=self.stream, flush=True)
        self.heading = []
