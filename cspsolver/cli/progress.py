"""A line of progress on a terminal. rich is imported only once a run has lasted long enough to need it."""

import sys
import time
from typing import TYPE_CHECKING

from cspsolver.result import percent

if TYPE_CHECKING:
    from rich.live import Live

    from cspsolver.run.pipeline import Run

DELAY, PERIOD = 0.5, 0.1  # seconds


class Progress:
    def __init__(self, run: "Run") -> None:
        self.run = run
        self.live: Live | None = None
        self.due = time.monotonic() + DELAY
        if sys.stderr.isatty():
            run.monitor.on_progress = self.draw

    def draw(self) -> None:
        if time.monotonic() < self.due:
            return
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        self.due = time.monotonic() + PERIOD
        run = self.run
        parts = [f"{run.monitor.wall():.1f} s"]
        if run.main_search:
            parts.append(f"{run.main_search.state.nodes + run.result.nodes:,} nodes")
            if run.options.count:
                parts.append(f"{max(run.main_search.state.solutions, run.result.solutions):,} solutions")
        elif run.prepared:
            parts.append(f"del t {run.builder.net.arcs.forbidden:,}")
        gap = run.result.gap
        figures = {
            "cost": run.result.objective,
            "bound": run.result.bound,
            "gap": None if gap is None else percent(gap),
        }
        parts += [f"{name} {figure}" for name, figure in figures.items() if figure is not None]
        if self.live is None:
            console = Console(stderr=True)
            self.live = Live(
                console=console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
            )
            self.live.start()
        self.live.update(Text.assemble((run.phase, "bold cyan"), "  ", "  ".join(parts), no_wrap=True), refresh=True)

    def clear(self) -> None:
        """Before anything else is printed."""
        if self.live:
            self.live.stop()
            self.live = None
