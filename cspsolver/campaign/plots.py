"""Cactus and scatter plots, one panel a comparison."""

import itertools
import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from cspsolver.campaign.results import Record
from cspsolver.campaign.study import Comparison, solved
from cspsolver.errors import OptionError
from cspsolver.system.images import figure_of, printable, rendered
from cspsolver.system.targets import Target

SHORTEST = 1e-3  # seconds; a logarithmic axis has no zero
# Okabe and Ito's colours, which colour-blind readers tell apart. The dashes do the same in black and white.
BLUE, VERMILION = "#0072B2", "#D55E00"
COLOURS = ("#000000", "#E69F00", "#56B4E9", "#009E73", BLUE, VERMILION, "#CC79A7")
DASHES = ("-", "--", "-.", ":")

PANELS_ABREAST = 2
PANEL_WIDTH, PANEL_HEIGHT = 6, 4.6  # inches
TITLE_WIDTH = 60  # letters
LEAST_SPAN = 10  # a time axis covers at least this factor, so that it has a labelled tick
CACTUS_MARGIN, SCATTER_MARGIN = 1.15, 1.5  # the factor by which a time axis goes past its data
HEADROOM = 1.03  # keeps a line that reaches every instance clear of the frame
CROWDED = 2000  # instances; with so many, matplotlib takes long to find the best place for the legend


def styles() -> Iterator[dict[str, str]]:
    """An endless series of looks for lines."""
    for colour, dash in zip(itertools.cycle(COLOURS), itertools.cycle(DASHES)):
        yield {"color": colour, "linestyle": dash}


@contextmanager
def panels(target: Target, titles: Sequence[str]) -> Iterator[list[Any]]:
    """Axes with these titles, two abreast, written to `target` at the end."""
    across = min(PANELS_ABREAST, len(titles))
    down = math.ceil(len(titles) / across)
    with figure_of(PANEL_WIDTH * across, PANEL_HEIGHT * down) as figure:
        axes = [figure.add_subplot(down, across, index + 1) for index in range(len(titles))]
        for panel, title in zip(axes, titles):
            panel.set_title(textwrap.fill(printable(title), TITLE_WIDTH), fontsize=11)
            panel.grid(alpha=0.3)
        yield axes
        target.write_image(rendered(figure, target))


def logarithmic(panel: Any, which: str) -> None:
    """Make axis "x" or "y" logarithmic, labelled with plain numbers. It should span a power of ten."""
    panel.set(**{f"{which}scale": "log"})
    axis = getattr(panel, f"{which}axis")
    axis.set_major_formatter("{x:,g}")
    axis.set_minor_formatter("")


def draw_cactus(panel: Any, times: Mapping[str, Sequence[float]], instances: int, limit: float, unit: str) -> None:
    """`times` holds, for each label, the times of the instances solved."""
    everything = [max(time, SHORTEST) for column in times.values() for time in column]
    right = max([limit, *everything, LEAST_SPAN * SHORTEST]) * CACTUS_MARGIN
    left = min([*everything, right / LEAST_SPAN]) / CACTUS_MARGIN
    for (label, column), style in zip(times.items(), styles()):
        steps = [left, *sorted(max(time, SHORTEST) for time in column), right]
        heights = [*range(len(column) + 1), len(column)]
        panel.step(steps, heights, where="post", label=f"{printable(label)}: {len(column):,} solved", **style)
    logarithmic(panel, "x")
    panel.set(xlim=(left, right), ylim=(0, max(1, instances) * HEADROOM))
    panel.set(xlabel=f"{unit} (s)", ylabel=f"Instances solved, of {instances:,}")
    panel.yaxis.get_major_locator().set_params(integer=True)
    panel.legend(loc="best" if instances < CROWDED else "lower right", fontsize=9)


def cactus(comparisons: Sequence[Comparison], target: Target) -> None:
    """How many instances each configuration solves within a given time, as in the paper's Figure 16."""
    with panels(target, [comparison.title for comparison in comparisons]) as axes:
        for panel, comparison in zip(axes, comparisons):
            lines = comparison.lines
            times = {
                label: [line[column].cpu for line in lines if solved(line[column])]
                for column, label in enumerate(comparison.columns)
            }
            draw_cactus(panel, times, len(lines), max(limit or 0 for limit in comparison.timeouts), "CPU time")


def scatter(comparisons: Sequence[Comparison], pair: Sequence[str] | None, target: Target) -> None:
    """One point an instance: its time under two configurations, named by their columns."""
    chosen = [(comparison, columns) for comparison in comparisons if (columns := _columns(comparison, pair))]
    if not chosen:
        labels = dict.fromkeys(label for comparison in comparisons for label in comparison.columns)
        raise OptionError(f"--scatter needs --pair with two columns of one table; there are {', '.join(labels)}")
    with panels(target, [comparison.title for comparison, _ in chosen]) as axes:
        for panel, (comparison, columns) in zip(axes, chosen):
            _draw_scatter(panel, comparison, columns)


def _columns(comparison: Comparison, pair: Sequence[str] | None) -> list[int]:
    """The places of the two columns to plot, or nothing if this comparison lacks one."""
    labels = [label.lower() for label in comparison.columns]
    wanted = [label.lower() for label in pair or labels]
    return [labels.index(label) for label in wanted] if len(wanted) == 2 and set(wanted) <= set(labels) else []


def _draw_scatter(panel: Any, comparison: Comparison, columns: Sequence[int]) -> None:
    pairs = [[line[column] for column in columns] for line in comparison.lines]
    times = [max(record.cpu, SHORTEST) for pair in pairs for record in pair if solved(record)]
    timeouts = [comparison.timeouts[column] or 0 for column in columns]
    edge = SCATTER_MARGIN * max([*times, *timeouts, LEAST_SPAN * SHORTEST])  # where unsolved runs are drawn
    low = min([*times, edge / LEAST_SPAN]) / SCATTER_MARGIN

    def position(record: Record) -> float:
        return max(record.cpu, SHORTEST) if solved(record) else edge

    for both, label, marker, colour in (
        (True, "Solved by both", "o", BLUE),
        (False, "Unsolved: on the dotted line", "x", VERMILION),
    ):
        kept = [pair for pair in pairs if all(map(solved, pair)) == both]
        xs, ys = [position(x) for x, _ in kept], [position(y) for _, y in kept]
        if kept:
            panel.scatter(xs, ys, s=22, alpha=0.7, marker=marker, color=colour, label=f"{label} ({len(kept)})")
    panel.plot([low, edge], [low, edge], color="grey", linewidth=1, label="Equal time")
    panel.plot([low, edge, edge], [edge, edge, low], color="grey", linewidth=1, linestyle=":")
    for which, column in zip("xy", columns):
        logarithmic(panel, which)
        label = f"{printable(comparison.columns[column])}: CPU time (s)"
        panel.set(**{f"{which}lim": (low, edge * SCATTER_MARGIN), f"{which}label": label})
    panel.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2, fontsize=9, frameon=False)
