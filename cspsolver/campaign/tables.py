"""The paper's tables of a comparison, as text to lay out, and the same figures unrounded for CSV."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from cspsolver.campaign.results import Record
from cspsolver.campaign.study import Comparison, Score, scores, solved
from cspsolver.result import ERROR, UNSUPPORTED


class Best(str):
    """A cell to print in bold."""


@dataclass
class Table:
    title: str
    header: list[str]
    blocks: list[list[list[str]]]  # rows, in groups that a rule or a gap separates
    labels: int  # how many columns at the left say what a row is about
    notes: list[str]


def seconds(value: float | None) -> str:
    """About three significant digits."""
    if value is None:
        return "-"
    return f"{value:,.{sum(value < bound for bound in (99.95, 9.995, 0.9995))}f}"


def count(value: int) -> str:
    if value < 100_000:
        return f"{value:,}"
    return f"{value / 1e3:,.0f} K" if value < 10**7 else f"{value / 1e6:,.0f} M"


def series_tables(comparison: Comparison) -> list[Table]:
    """Tables 1 and 3, then PAR2."""
    parts = [(name, scores(list(lines.values()), comparison.timeouts)) for name, lines in comparison.series.items()]
    total = scores(comparison.lines, comparison.timeouts)
    header = ["Series", "#Inst", *comparison.columns]
    extras = mark_least([f"+{score.extra:,}" for score in total], [-score.extra or None for score in total])
    means = Table(
        f"Mean CPU seconds ({comparison.title})",
        header,
        [[_mean_row(*part) for part in parts], [["Total", _share(total[0]), *extras]]],
        2,
        ["#Inst: solved by all / total. Means are over those solved by all; (+k): k more solved.", *_notes(comparison)],
    )
    par2 = Table(
        f"PAR2 in seconds ({comparison.title})",
        header,
        [
            [_par2_row(*part) for part in parts],
            [_par2_row("Total", total), ["Solved", "", *(f"{score.solved:,}" for score in total)]],
        ],
        2,
        ["Mean CPU time over all instances; an unsolved one counts as twice the timeout."],
    )
    return [means, par2]


def _mean_row(name: str, found: Sequence[Score]) -> list[str]:
    cells = [(f"(+{score.extra}) " if score.extra else "") + seconds(score.mean_cpu) for score in found]
    marked = [Best(cell) if score.best else cell for cell, score in zip(cells, found)]
    return [name, _share(found[0]), *marked]


def _share(score: Score) -> str:
    return f"{score.solved_by_all}/{score.instances}"


def _par2_row(name: str, found: Sequence[Score]) -> list[str]:
    values = [score.par2 if score.solved else None for score in found]
    return [name, str(found[0].instances), *mark_least([seconds(score.par2) for score in found], values)]


def mark_least(cells: list[str], values: Sequence[float | None]) -> list[str]:
    least = min((value for value in values if value is not None), default=None)
    if least is None or len(cells) == 1:
        return cells
    return [Best(cell) if value == least else cell for cell, value in zip(cells, values)]


def instance_table(comparison: Comparison) -> Table:
    """Tables 2 and 4."""
    blocks = [
        _instance_rows(f"{series}/{name}" if len(comparison.series) > 1 else name, line, comparison.timeouts)
        for series, instances in comparison.series.items()
        for name, line in instances.items()
    ]
    notes = ["cpu and pcpu (preprocessing) are in seconds, mem in MiB. K: thousands; M: millions.", *_notes(comparison)]
    return Table(f"Runs ({comparison.title})", ["Instance", "", *comparison.columns], blocks, 2, notes)


def _instance_rows(name: str, line: Sequence[Record], timeouts: Sequence[float | None]) -> list[list[str]]:
    times = [record.cpu if solved(record) else None for record in line]
    rows = [[name, "cpu", *mark_least(list(map(_time_cell, line, timeouts)), times)]]
    measures = {"pcpu": "pcpu", "mem": "mem_mib", "nodes": "nodes", "del v": "del_v", "del t": "del_t"}
    for label, field in (measures | {"new c": "new_constraints"}).items():
        text: Any = seconds if field == "pcpu" else count
        cells = ["" if record.status in (ERROR, UNSUPPORTED) else text(getattr(record, field)) for record in line]
        rows.append(["", label, *cells])
    if any(record.objective is not None for record in line):
        rows.append(["", "objective", *("" if record.objective is None else str(record.objective) for record in line)])
    return rows


def _time_cell(record: Record, timeout: float | None) -> str:
    if solved(record):
        return seconds(record.cpu)
    if record.status in (ERROR, UNSUPPORTED):
        return record.status.lower()
    # A run that stopped well before its timeout met another limit, and must not claim that time.
    return f"> {timeout:,g}" if timeout is not None and record.cpu >= 0.9 * timeout else f"> {seconds(record.cpu)}"


def _notes(comparison: Comparison) -> list[str]:
    failed = sum(record.status in (ERROR, UNSUPPORTED) for line in comparison.lines for record in line)
    counts = {
        "Runs that ended in ERROR or UNSUPPORTED, counted as unsolved": failed,
        "Instances left out because not every column has run them": comparison.unfinished,
    }
    return [f"{text}: {number:,}." for text, number in counts.items() if number]


def series_figures(comparisons: Sequence[Comparison]) -> Iterator[Sequence[Any]]:
    fields = ("instances", "solved_by_all", "solved", "extra", "mean_cpu", "par2", "best")
    yield "series", "options", "configuration", *fields
    for comparison in comparisons:
        for name, lines in comparison.series.items():
            for column, score in zip(comparison.columns, scores(list(lines.values()), comparison.timeouts)):
                yield name, comparison.title, column, *(getattr(score, field) for field in fields)


def instance_figures(comparisons: Sequence[Comparison]) -> Iterator[Sequence[Any]]:
    first = Record._fields.index("status")
    yield "series", "instance", "options", "configuration", "solved", *Record._fields[first:]
    for comparison in comparisons:
        for series, instances in comparison.series.items():
            for name, line in instances.items():
                for column, record in zip(comparison.columns, line):
                    yield series, name, comparison.title, column, solved(record), *record[first:]
