"""Mean counters by series: what preprocessing cost and removed, and how much search it left."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import Any

from cspsolver.campaign.costs import Line
from cspsolver.campaign.study import Comparison, cut_short, solved
from cspsolver.campaign.tables import (
    CUT_SHORT,
    LABEL_COLUMNS,
    MEASURES,
    OF_PREPROCESSING,
    Table,
    count,
    mark_least,
    seconds,
)

LEAST, MOST = 1, -1  # what to multiply by, so that the best is the least
BEST = {"nodes": LEAST, "pcpu": LEAST, "del v": MOST, "del t": MOST}  # by the label of a row
LARGEST_WITH_DECIMAL = 100
NOTE = "Means over the instances solved by all. pcpu (preprocessing) is in seconds. K: thousands; M: millions."


def counter_table(comparison: Comparison) -> Table:
    blocks = [_block(name, list(lines.values())) for name, lines in comparison.series.items()]
    notes = [NOTE]
    if any(cut_short(run) for line in _solved_by_all(comparison.lines) for run in line):
        notes.append(f"{CUT_SHORT}: the preprocessing of some run ended before its fixed point.")
    header = ["Series", "", *comparison.columns]
    return Table(f"Mean counters ({comparison.title})", header, blocks, LABEL_COLUMNS, notes)


def with_counters(figures: Iterable[Sequence[Any]], comparisons: Sequence[Comparison]) -> Iterator[Sequence[Any]]:
    """The rows of CSV by series, with the means in further columns."""
    fields = [MEASURES[label] for label in BEST]
    means: list[Sequence[Any]] = [[f"mean_{field}" for field in fields]]
    for comparison in comparisons:
        for lines in comparison.series.values():
            means += [[_mean(runs, field) for field in fields] for runs in _columns(list(lines.values()))]
    return ([*row, *more] for row, more in zip(figures, means, strict=True))


def _solved_by_all(lines: Sequence[Line]) -> list[Line]:
    """An unsolved run has only as many nodes as its limit allowed, so its instance takes no part."""
    return [line for line in lines if all(map(solved, line))]


def _columns(lines: Sequence[Line]) -> list[Line]:
    """For each configuration, its runs on the instances solved by all."""
    common = _solved_by_all(lines)
    return [[line[column] for line in common] for column in range(len(lines[0]))]


def _mean(runs: Line, field: str) -> float | None:
    return fmean(getattr(run, field) for run in runs) if runs else None


def _block(name: str, lines: Sequence[Line]) -> list[list[str]]:
    columns = _columns(lines)
    rows = [[name, "instances", *(f"{len(runs)}/{len(lines)}" for runs in columns)]]
    return rows + [["", label, *_cells(columns, MEASURES[label], sign)] for label, sign in BEST.items()]


def _cells(columns: Sequence[Line], field: str, sign: int) -> list[str]:
    means = [_mean(runs, field) for runs in columns]
    texts = [seconds(mean) if field == "pcpu" else _mean_count(mean) for mean in means]
    are_cut = [field in OF_PREPROCESSING and any(map(cut_short, runs)) for runs in columns]
    cells = [f"{text} {CUT_SHORT}" if is_cut else text for text, is_cut in zip(texts, are_cut)]
    # Removing nothing is never the best.
    ranks = [None if mean is None or (sign == MOST and not mean) else sign * mean for mean in means]
    return mark_least(cells, ranks, texts)


def _mean_count(mean: float | None) -> str:
    if mean is None:
        return "-"
    return f"{mean:.1f}" if mean < LARGEST_WITH_DECIMAL and not mean.is_integer() else count(round(mean))
