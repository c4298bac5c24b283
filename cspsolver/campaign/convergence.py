"""Plots of cost and bound against time, one panel an instance."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

from cspsolver.campaign.costs import gap_of
from cspsolver.campaign.plots import COLOURS, LEAST_SPAN, SHORTEST, logarithmic, panels
from cspsolver.campaign.results import Record
from cspsolver.campaign.study import Comparison
from cspsolver.errors import OptionError
from cspsolver.result import OPTIMUM, percent
from cspsolver.system.images import printable
from cspsolver.system.targets import Target

MOST_PANELS = 24
MARKERS = "osD^vPX<>"  # Dashes tell the bound from the cost, so these tell configurations apart in black and white.
WIDEST_LINE, THINNEST_LINE = 3.2, 1.2  # points; later lines are thinner, so that one does not hide another
TIME_MARGIN, VALUE_MARGIN = 1.3, 0.06
# A first cost or bound may be far off, and would flatten all the rest. So the axis goes past the final values by no
# more than so many times their spread, or this share of their size.
SPREADS_SHOWN, SHARE_SHOWN = 2, 0.5
LONGEST_SHORT_LABEL = 16  # letters; the legend has two columns if no label is longer


class Panel(NamedTuple):
    title: str
    runs: dict[str, Record]  # by the label of their column


def chosen_panels(comparisons: Sequence[Comparison]) -> list[Panel]:
    """One for each instance of each comparison that has steps to draw."""
    found = [
        Panel(f"{series}/{name} ({comparison.title})", dict(zip(comparison.columns, line)))
        for comparison in comparisons
        for series, instances in comparison.series.items()
        for name, line in instances.items()
        if any(record.steps for record in line)
    ]
    if not found:
        raise OptionError("--convergence needs runs on an instance with an objective, made after release 0.1.0")
    if len(found) > MOST_PANELS:
        raise OptionError(
            f"--convergence draws at most {MOST_PANELS} panels, and there are {len(found):,}: "
            "choose with --where instance=LIST or --where series=LIST"
        )
    return found


def draw(chosen: Sequence[Panel], target: Target) -> None:
    with panels(target, [title for title, _ in chosen]) as axes:
        for axis, (_, runs) in zip(axes, chosen):
            _draw_panel(axis, runs)


def _draw_panel(axis: Any, runs: dict[str, Record]) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.ticker import LogLocator

    legend = []
    looks = zip(itertools.cycle(COLOURS), itertools.cycle(MARKERS))
    for place, ((label, run), (colour, marker)) in enumerate(zip(runs.items(), looks)):
        width = THINNEST_LINE + (WIDEST_LINE - THINNEST_LINE) * (len(runs) - 1 - place) / len(runs)
        look: dict[str, Any] = {"color": colour, "marker": marker, "linewidth": width, "markersize": 7}
        _draw_line(axis, run, "cost", look)
        _draw_line(axis, run, "bound", look | {"linestyle": "--", "markerfacecolor": "none"})
        legend.append(Line2D([], [], label=f"{printable(label)}: {_outcome(run)}", **look))
    legend.append(Line2D([], [], color="grey", label="Solid: best cost"))
    legend.append(Line2D([], [], color="grey", linestyle="--", label="Dashed: proved bound"))

    drawn = [run for run in runs.values() if run.steps]
    end = max(LEAST_SPAN * SHORTEST, *(run.wall for run in drawn))
    start = min(end / LEAST_SPAN, *(max(run.steps[0].time, SHORTEST) for run in drawn))
    logarithmic(axis, "x")
    axis.set(xlim=(start / TIME_MARGIN, end * TIME_MARGIN), ylim=value_range(drawn), xlabel="Wall time (s)")
    axis.set_ylabel(f"Objective ({'minimised' if drawn[0].minimize else 'maximised'})")
    axis.yaxis.get_major_locator().set_params(integer=True)
    axis.yaxis.set_major_formatter("{x:,.0f}")
    if end / start < LEAST_SPAN**2:  # powers of ten alone would give one or two labels
        axis.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    columns = 2 if max(map(len, runs)) <= LONGEST_SHORT_LABEL else 1
    axis.legend(
        handles=legend, loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=columns, fontsize=9, frameon=False
    )


def _outcome(run: Record) -> str:
    if run.status == OPTIMUM:
        return "proved"
    if run.objective is None:
        return "no solution"
    gap = gap_of(run)
    return "no steps stored" if gap is None else f"gap {percent(gap)}"


def _draw_line(axis: Any, run: Record, field: str, look: dict[str, Any]) -> None:
    """The steps of the cost or of the bound, up to a marker where the run ended."""
    steps = [step for step in run.steps if getattr(step, field) is not None]
    if steps:
        times = [max(time, SHORTEST) for time in (*(step.time for step in steps), run.wall)]
        values = [float(getattr(step, field)) for step in (*steps, steps[-1])]
        axis.plot(times, values, drawstyle="steps-post", markevery=[-1], **look)


def value_range(runs: Sequence[Record]) -> tuple[float, float]:
    """The ends of the objective's axis. Every final cost and bound lies within them."""
    every = [value for run in runs for step in run.steps for value in (step.cost, step.bound) if value is not None]
    final = [value for run in runs for value in (run.steps[-1].cost, run.steps[-1].bound) if value is not None]
    reach = max(SPREADS_SHOWN * (max(final) - min(final)), SHARE_SHOWN * max(map(abs, final)), LEAST_SPAN)
    low, high = max(min(every), min(final) - reach), min(max(every), max(final) + reach)
    margin = VALUE_MARGIN * (high - low) or 1
    return low - margin, high + margin
