"""Two panels, before and after. A small network shows every pair of values, and a large one every two variables."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from cspsolver.errors import LimitReached
from cspsolver.options import AUTO
from cspsolver.picture.grids import Pair, Pairs, Shares, drawable, most_connected, pairs_of, shares_of
from cspsolver.picture.relations import Relations
from cspsolver.result import Result
from cspsolver.run.pipeline import Run
from cspsolver.stages.building import Built
from cspsolver.system.child import run_in_child
from cspsolver.system.images import figure_of, printable, rendered
from cspsolver.system.targets import Target

MOST_VALUES = 160  # In all domains together, for a cell to each pair of values.
MOST_LABELLED_VALUES = 64
MOST_VARIABLES = 500  # With more, a cell would be less than a dot.
MOST_NAMES = 40  # On an axis.
LONGEST_NAME = 16  # Letters.
LONGEST_TITLE = 60
SMALL_PANEL, LARGE_PANEL = 4.6, 7.0  # Inches.
SMALL_PANEL_CELLS = 30
HEADINGS = 1.5  # Inches, for the titles and the legend.
NAME_GAP, LETTER_WIDTH = 6, 5  # Points: between the values and the names, and for each letter of a value.

# The hues are Okabe and Ito's, and the kinds also differ in lightness, so they survive colour blindness and grey print.
LOOKS = {
    Pair.BLANK: ("#FFFFFF", ""),
    Pair.FREE: ("#FFFFFF", "no binary constraint"),
    Pair.ALLOWED: ("#A6D8F5", "allowed"),
    Pair.FORBIDDEN: ("#2B2B2B", "forbidden by the file"),
    Pair.VALUE_GONE: ("#FBF3C4", "gone with a removed value"),
    Pair.REMOVED: ("#D55E00", "pair removed"),
}
NEW_OUTLINE: dict[str, Any] = {"fill": False, "edgecolor": "#0072B2", "linewidth": 2}
BLOCK_OUTLINE = {"fill": False, "edgecolor": "#666666", "linewidth": 0.8}
GONE_LABEL = "#AAAAAA"
# From a share of nothing, which must still show against the white of no constraint, to all.
GREYS, BLUES, ORANGES = ("#DDDDDD", "#000000"), ("#C4DFF0", "#0072B2", "#00436B"), ("#FAD9A0", "#D55E00", "#A03C00")


def draw(run: Run, target: Target) -> None:
    """Call it after preprocessing, and before search. Raises LimitReached, with the file as it was, at a limit."""
    if not run.prepared:
        raise LimitReached(f"the {run.monitor.reason} limit came before there was a network to draw")
    # matplotlib cannot be asked to stop, so it works in a process that can be killed.
    image = run_in_child(lambda: _image(run.built, run.result, target), run.monitor)
    if image is None:
        raise LimitReached("there was not enough memory for the picture")
    target.write_image(image)


def _image(built: Built, result: Result, target: Target) -> bytes:
    variables = every = drawable(built)
    if len(every) > MOST_VARIABLES:
        variables = most_connected(built, every, MOST_VARIABLES)
    relations = Relations(built, variables)
    values = sum(x.domain.size for x in variables)
    inches = SMALL_PANEL if values <= SMALL_PANEL_CELLS else LARGE_PANEL
    with figure_of(2 * inches, inches + HEADINGS) as figure:
        figure.suptitle(_title(relations, result, len(every)), fontsize=11)
        if len(variables) < 2:
            figure.text(0.5, 0.5, "There are no two variables whose values are listed.", ha="center")
            return rendered(figure, target)
        panels, enforced = figure.subplots(1, 2), "AC" if result.pre == AUTO else result.pre
        for panel, title in zip(panels, ("Before", f"After {enforced}")):
            panel.set_title(title, fontweight="bold")
            panel.spines[:].set_visible(False)
        if values <= MOST_VALUES:
            _draw_pairs(figure, panels, pairs_of(relations))
        else:
            _draw_shares(figure, panels, shares_of(relations))
        return rendered(figure, target)


def _title(relations: Relations, result: Result, variables: int) -> str:
    built, shown = relations.built, len(relations.variables)
    name = _short(os.path.basename(result.instance), LONGEST_TITLE)
    counts = f"values removed {result.del_v:,}, pairs removed {result.del_t:,}"
    counts += f", new constraints {result.new_constraints:,}"
    lines = [f"{name}: {counts}" if name else counts]
    if built.builder.net.wiped_out:
        lines.append("There is no solution. This is the network when that was proved.")
    elif not result.pre_complete:
        lines.append("Preprocessing stopped before its fixed point.")
    if shown < variables:
        lines.append(f"These are the {shown:,} most affected of {variables:,} variables.")
    if relations.omitted:
        lines.append(f"Binary constraints that are too large to show: {relations.omitted:,}.")
    return "\n".join(lines)


def _short(name: str, letters: int = LONGEST_NAME) -> str:
    text = printable(name)
    return text if len(text) <= letters else f"{text[: letters // 2]}…{text[1 - letters // 2 :]}"


def _draw_pairs(figure: Any, panels: Sequence[Any], pairs: Pairs) -> None:
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch, Rectangle

    starts, total = pairs.starts, pairs.starts[-1]
    colours = ListedColormap([LOOKS[kind][0] for kind in Pair])

    def outline(panel: Any, row: int, column: int, look: dict[str, Any]) -> None:
        width, height = starts[column + 1] - starts[column], starts[row + 1] - starts[row]
        panel.add_patch(Rectangle((starts[column], starts[row]), width, height, clip_on=False, **look))

    for panel, grid in zip(panels, (pairs.before, pairs.after)):
        edge = "white" if total <= MOST_LABELLED_VALUES else "none"
        panel.pcolormesh(grid, cmap=colours, vmin=0, vmax=len(Pair) - 1, edgecolors=edge, linewidth=0.3)
        for row in range(len(pairs.variables)):
            for column in range(row):
                outline(panel, row, column, BLOCK_OUTLINE)
        _label_values(panel, pairs, shows_removed=panel is panels[1])
        panel.set(xlim=(0, starts[-2]), ylim=(total, starts[1]), aspect="equal")
    for row, column in pairs.added:
        outline(panels[1], row, column, NEW_OUTLINE)
    kinds = [kind for kind in Pair if kind != Pair.BLANK and ((pairs.before == kind) | (pairs.after == kind)).any()]
    keys = [Patch(facecolor=LOOKS[kind][0], edgecolor="#666666", label=LOOKS[kind][1]) for kind in kinds]
    if pairs.added:
        keys.append(Patch(label="new constraint", **NEW_OUTLINE))
    figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False)


def _label_values(panel: Any, pairs: Pairs, shows_removed: bool) -> None:
    """Names are the major ticks, and values the minor ones. A removed value is grey."""
    starts, total = np.array(pairs.starts), pairs.starts[-1]
    step = -(-len(pairs.variables) // MOST_NAMES)
    middles, names = (starts[:-1] + starts[1:]) / 2, [_short(x.name) for x in pairs.variables]
    labels = [_short(label) for label in pairs.labels] if total <= MOST_LABELLED_VALUES else []
    longest = max(map(len, labels), default=0)
    for axis in panel.xaxis, panel.yaxis:
        axis.remove_overlapping_locs = False
        axis.set_ticks(middles[::step], names[::step])
        axis.set_ticks(np.arange(len(labels)) + 0.5, labels, minor=True)
        for label, present in zip(axis.get_ticklabels(minor=True), pairs.present):
            if shows_removed and not present:
                label.set_color(GONE_LABEL)
    panel.tick_params(which="minor", length=0, labelsize=8 if total <= SMALL_PANEL_CELLS else 7)
    panel.tick_params(which="major", length=0, pad=NAME_GAP + LETTER_WIDTH * (longest + 1))
    panel.tick_params(axis="x", which="minor", labelrotation=90 if longest > 1 else 0)
    panel.tick_params(axis="x", which="major", labelrotation=90 if total > SMALL_PANEL_CELLS or len(names) > 6 else 0)


def _draw_shares(figure: Any, panels: Sequence[Any], shares: Shares) -> None:
    from matplotlib.colors import LinearSegmentedColormap
    from matplotlib.ticker import PercentFormatter

    count = len(shares.variables)
    layers = [
        (0, shares.forbidden, GREYS, "Pairs that the file forbids (white: no binary constraint)"),
        (1, shares.removed, BLUES, "Allowed pairs that are gone, in a constraint of the file"),
        (1, shares.removed_by_new, ORANGES, "Pairs that are gone, in a new constraint"),
    ]
    # The two layers after preprocessing share a scale, which ends at their largest share, so that small ones show.
    largest = float(np.nan_to_num([shares.removed, shares.removed_by_new]).max()) or 1.0
    for place, (side, grid, colours, label) in enumerate(layers):
        if grid is shares.removed_by_new and np.isnan(grid).all():
            continue
        panel, scale = panels[side], LinearSegmentedColormap.from_list("", colours)
        image = panel.imshow(grid, cmap=scale, vmin=0, vmax=largest if side else 1, interpolation="nearest")
        # The keys stand in the empty half, above the diagonal.
        key = panel.inset_axes((0.42, 0.93 - 0.13 * (place - side), 0.55, 0.025))
        figure.colorbar(image, cax=key, orientation="horizontal", format=PercentFormatter(1))
        key.set_title(label, fontsize=9, loc="right")
        key.tick_params(labelsize=8)
    ticks = range(0, count, -(-count // MOST_NAMES))
    names = [_short(shares.variables[place].name) for place in ticks]
    for panel in panels:
        panel.plot([-0.5, count - 0.5, -0.5, -0.5], [-0.5, count - 0.5, count - 0.5, -0.5], "#999999", linewidth=0.6)
        panel.set_xticks(ticks, names, rotation=90, fontsize=8)
        panel.set_yticks(ticks, names, fontsize=8)
