"""`report --layout paper`: four rows for each instance, as in the paper's Tables 2 and 4."""

from collections.abc import Sequence
from dataclasses import replace

from cspsolver.campaign.results import Record
from cspsolver.campaign.study import Comparison, cut_short, solved, starved
from cspsolver.campaign.tables import CUT_SHORT, STARVED, Table, count, instance_table, mark_fastest, seconds, time_cell

LABELS = "cpu (pcpu)", "mem", "nodes", "del v - del t"
NOTE = "Times are in seconds, and mem in MiB. After del t, in brackets: constraints added. K: thousands; M: millions."


def paper_table(comparison: Comparison) -> Table:
    full = instance_table(comparison)
    names = [block[0][0] for block in full.blocks]
    blocks = [_block(name, line, comparison.timeouts) for name, line in zip(names, comparison.lines)]
    _, *remarks = full.notes
    return replace(full, blocks=blocks, notes=[NOTE, *remarks])


def _block(name: str, line: Sequence[Record], timeouts: Sequence[float | None]) -> list[list[str]]:
    times, *others = map(list, zip(*map(_cells, line, timeouts)))
    times = mark_fastest(times, line)
    rows = [["", label, *cells] for label, cells in zip(LABELS, [times, *others])]
    rows[0][0] = name
    return rows


def _cells(record: Record, timeout: float | None) -> list[str]:
    """As in the paper, a run that did not solve its instance shows its time alone."""
    time, mark = time_cell(record, timeout), f" {STARVED}" if starved(record) else ""
    if not solved(record):
        return [time + mark, "", "", ""]
    removed = f"{count(record.del_v)} - {count(record.del_t)}"
    if record.new_constraints:
        removed += f" ({count(record.new_constraints)})"
    if cut_short(record):
        removed += f" {CUT_SHORT}"
    return [f"{time} ({seconds(record.pcpu)}){mark}", count(record.mem_mib), count(record.nodes), removed]
