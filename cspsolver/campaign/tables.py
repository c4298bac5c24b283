"""The paper's tables of a comparison, as text to lay out, and the same figures unrounded for CSV."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, fields
from typing import Any

from cspsolver.campaign.costs import CostScore, best_cost, cost_scores, gap_of, has_cost
from cspsolver.campaign.results import Record
from cspsolver.campaign.senses import Senses
from cspsolver.campaign.study import (
    Comparison,
    Score,
    cut_short,
    failed,
    maybe_cut_short,
    maybe_whole_alldiff,
    scores,
    solved,
    starved,
)
from cspsolver.result import percent

# The rows of an instance below its CPU time: the label of each, and the field of `Record` that it shows.
MEASURES = {
    "pcpu": "pcpu",
    "mem": "mem_mib",
    "nodes": "nodes",
    "del v": "del_v",
    "del t": "del_t",
    "new c": "new_constraints",
}
OF_PREPROCESSING = ("pcpu", "del_v", "del_t", "new_constraints")
CUT_SHORT, STARVED = "(cut)", "(starved)"  # marks on cells
NEEDS_CLIQUE = "the paper's results need --alldiff clique"
NEAR_TIMEOUT = 0.9  # an unsolved run that used this share of its timeout is shown as having used all of it
LABEL_COLUMNS = 2  # in each of these tables
THOUSAND, MILLION = 10**3, 10**6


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
    for decimals, bound in (3, 1), (2, 10), (1, 100):
        if round(value, decimals) < bound:
            return f"{value:.{decimals}f}"
    return f"{value:,.0f}"


def count(value: int) -> str:
    """In thousands or millions once it is long, as in the paper."""
    if value < 100 * THOUSAND:
        return f"{value:,}"
    if value < 10 * MILLION:
        return f"{value / THOUSAND:,.0f} K"
    return f"{value / MILLION:,.0f} M"


def series_tables(comparison: Comparison) -> list[Table]:
    """Mean times by series, as in the paper's Tables 1 and 3, then PAR2, and then any costs and gaps."""
    parts = [(name, scores(list(lines.values()), comparison.timeouts)) for name, lines in comparison.series.items()]
    total = scores(comparison.lines, comparison.timeouts)
    header = ["Series", "#Inst", *comparison.columns]
    # The best total has the most extra instances, and a column with none is never the best.
    extras = mark_least([f"+{score.extra:,}" for score in total], [-score.extra or None for score in total])
    means = Table(
        f"Mean CPU seconds ({comparison.title})",
        header,
        [[_mean_row(*part) for part in parts], [["Total", _solved_of_total(total[0]), *extras]]],
        LABEL_COLUMNS,
        ["#Inst: solved by all / total. Means are over those solved by all; (+k): k more solved.", *_notes(comparison)],
    )
    par2 = Table(
        f"PAR2 in seconds ({comparison.title})",
        header,
        [
            [_par2_row(*part) for part in parts],
            [_par2_row("Total", total), ["Solved", "", *(f"{score.solved:,}" for score in total)]],
        ],
        LABEL_COLUMNS,
        ["Mean CPU time over all instances; an unsolved one counts as twice the timeout."],
    )
    return [means, par2, *_cost_tables(comparison)]


def _cost_tables(comparison: Comparison) -> list[Table]:
    """One table, or none if no run has a cost."""
    senses = Senses()
    parts = [(name, cost_scores(list(lines.values()), senses)) for name, lines in comparison.series.items()]
    blocks = [_cost_rows(name, found) for name, found in parts if found]
    if len(blocks) > 1:
        blocks.append(_cost_rows("Total", cost_scores(comparison.lines, senses)))
    notes = [
        "On the instances where some column has a cost. Best cost: no column has a better one.",
        "Behind: the distance from that best cost. Gap: the distance from the run's own bound.",
        "Both are shares of the run's cost, of at most 100%; a run with no solution counts as 100%.",
    ]
    if unjudged := sum(has_cost(line) and best_cost(line, senses) is None for line in comparison.lines):
        notes.append(f"Instances left out because neither rows nor file say which cost is better: {unjudged:,}.")
    title, header = f"Costs and gaps ({comparison.title})", ["Series", "", *comparison.columns]
    return [Table(title, header, blocks, LABEL_COLUMNS, notes)] if blocks or unjudged else []


def _cost_rows(name: str, found: Sequence[CostScore]) -> list[list[str]]:
    rows = []
    for field in "with_solution", "best_cost", "proved":
        counts = [getattr(score, field) for score in found]
        cells = [f"{number:,}/{found[0].optimised:,}" for number in counts]
        rows.append(["", field.replace("_", " "), *mark_least(cells, [-number or None for number in counts])])
    for field in "mean_behind", "mean_gap":
        rows.append(["", field.replace("_", " "), *_gap_cells([getattr(score, field) for score in found], "-")])
    rows[0][0] = name
    return rows


def _gap_cells(gaps: Sequence[float | None], missing: str) -> list[str]:
    return mark_least([missing if gap is None else percent(gap) for gap in gaps], gaps)


def _mean_row(name: str, found: Sequence[Score]) -> list[str]:
    cells = [(f"(+{score.extra}) " if score.extra else "") + seconds(score.mean_cpu) for score in found]
    ranks = [0 if score.best else 1 for score in found]
    has_best = any(score.best for score in found)
    return [name, _solved_of_total(found[0]), *(mark_least(cells, ranks) if has_best else cells)]


def _solved_of_total(score: Score) -> str:
    return f"{score.solved_by_all}/{score.instances}"


def _par2_row(name: str, found: Sequence[Score]) -> list[str]:
    values = [score.par2 if score.solved else None for score in found]
    return [name, str(found[0].instances), *mark_least([seconds(score.par2) for score in found], values)]


def mark_least(cells: list[str], values: Sequence[float | None], printed: Sequence[str] | None = None) -> list[str]:
    """Mark as best the cells whose value is least, or looks the same as the least.

    None takes no part, and a lone column has no rival. `printed` is how each value looks, if its cell holds more.
    """
    least = min((value for value in values if value is not None), default=None)
    if least is None or len(cells) == 1:
        return cells
    texts = printed or cells
    best = {text for text, value in zip(texts, values) if value == least}
    return [
        Best(cell) if value is not None and text in best else cell for cell, text, value in zip(cells, texts, values)
    ]


def mark_fastest(cells: list[str], line: Sequence[Record]) -> list[str]:
    """`cells` show the CPU time of each run, and maybe more."""
    times = [record.cpu if solved(record) else None for record in line]
    return mark_least(cells, times, [seconds(time) for time in times])


def instance_table(comparison: Comparison) -> Table:
    """The counters of each run, as in the paper's Tables 2 and 4."""
    blocks = [
        _instance_rows(f"{series}/{name}" if len(comparison.series) > 1 else name, line, comparison.timeouts)
        for series, instances in comparison.series.items()
        for name, line in instances.items()
    ]
    notes = ["cpu and pcpu (preprocessing) are in seconds, mem in MiB. K: thousands; M: millions.", *_notes(comparison)]
    return Table(f"Runs ({comparison.title})", ["Instance", "", *comparison.columns], blocks, LABEL_COLUMNS, notes)


def _instance_rows(name: str, line: Sequence[Record], timeouts: Sequence[float | None]) -> list[list[str]]:
    cells = [time_cell(record, timeout) for record, timeout in zip(line, timeouts)]
    cells = [f"{cell} {STARVED}" if starved(record) else cell for cell, record in zip(cells, line)]
    rows = [[name, "cpu", *mark_fastest(cells, line)]]
    for label, field in MEASURES.items():
        rows.append(["", label, *(_measure_cell(record, field) for record in line)])
    if any(record.conflicts is not None for record in line):
        rows.append(["", "conflicts", *(_measure_cell(record, "conflicts") for record in line)])
    return rows + _objective_rows(line)


def _objective_rows(line: Sequence[Record]) -> list[list[str]]:
    rows = []
    if has_cost(line):
        best = best_cost(line, Senses())
        cells = ["" if record.objective is None else str(record.objective) for record in line]
        ranks = [0 if best is not None and record.objective == best else None for record in line]
        rows.append(["", "objective", *mark_least(cells, ranks)])
    if any(record.bound is not None for record in line):
        rows.append(["", "bound", *("" if record.bound is None else str(record.bound) for record in line)])
        if has_cost(line):
            rows.append(["", "gap", *_gap_cells([gap_of(record) for record in line], "")])
    return rows


def _measure_cell(record: Record, field: str) -> str:
    if failed(record) or getattr(record, field) is None:
        return ""
    text = seconds(record.pcpu) if field == "pcpu" else count(getattr(record, field))
    return f"{text} {CUT_SHORT}" if field in OF_PREPROCESSING and cut_short(record) else text


def time_cell(record: Record, timeout: float | None) -> str:
    if solved(record):
        return seconds(record.cpu)
    if failed(record):
        return record.status.lower()
    # A run that stopped well before its timeout met another limit, and must not claim that time.
    if timeout is not None and record.cpu >= NEAR_TIMEOUT * timeout:
        return f"> {timeout:,g}"
    return f"> {seconds(record.cpu)}"


def _notes(comparison: Comparison) -> list[str]:
    runs = [record for line in comparison.lines for record in line]
    counts = {
        "Runs that ended in ERROR or UNSUPPORTED, counted as unsolved": sum(map(failed, runs)),
        f"Runs whose preprocessing ended before its fixed point, marked {CUT_SHORT} per instance": sum(
            map(cut_short, runs)
        ),
        "Runs under a limit whose rows do not say whether preprocessing finished": sum(map(maybe_cut_short, runs)),
        f"Runs with a wall time far above their CPU time, marked {STARVED} per instance": sum(map(starved, runs)),
        "Instances left out because not every column has run them": comparison.unfinished,
    }
    notes = [f"{text}: {number:,}." for text, number in counts.items() if number]
    if note := alldiff_note(runs):
        notes.append(note)
    elif unknown := sum(map(maybe_whole_alldiff, runs)):
        subject = "Runs whose rows do not say whether a pair consistency met a whole allDifferent"
        notes.append(f"{subject}: {unknown:,}; if so, {NEEDS_CLIQUE}.")
    return notes


def alldiff_note(runs: Sequence[Record]) -> str | None:
    number = sum(bool(run.whole_alldiff) for run in runs)
    return f"Runs in which a pair consistency met a whole allDifferent: {number:,}; {NEEDS_CLIQUE}." if number else None


def series_figures(comparisons: Sequence[Comparison]) -> Iterator[Sequence[Any]]:
    """The header, then a row for each series and configuration."""
    names = ("instances", "solved_by_all", "solved", "extra", "mean_cpu", "par2", "best")
    cost_names, senses = [field.name for field in fields(CostScore)], Senses()
    yield "series", "options", "configuration", *names, "cut_short", "starved", *cost_names
    for comparison in comparisons:
        for name, instances in comparison.series.items():
            lines = list(instances.values())
            times, costs = scores(lines, comparison.timeouts), cost_scores(lines, senses)
            for place, (column, runs) in enumerate(zip(comparison.columns, zip(*lines))):
                figures = [getattr(times[place], field) for field in names]
                figures += [sum(map(cut_short, runs)), sum(map(starved, runs))]
                figures += astuple(costs[place]) if costs else [None] * len(cost_names)
                yield name, comparison.title, column, *figures


def instance_figures(comparisons: Sequence[Comparison]) -> Iterator[Sequence[Any]]:
    """The header, then a row for each run, with the fields of its record from `status` on."""
    first, end = Record._fields.index("status"), Record._fields.index("conflicts")
    names = "solved", *Record._fields[first:end], "starved", "conflicts", "bound", "gap"
    yield "series", "instance", "options", "configuration", *names
    for comparison in comparisons:
        for series, instances in comparison.series.items():
            for name, line in instances.items():
                for column, record in zip(comparison.columns, line):
                    figures = solved(record), *record[first:end], starved(record), record.conflicts
                    yield series, name, comparison.title, column, *figures, record.bound, gap_of(record)
