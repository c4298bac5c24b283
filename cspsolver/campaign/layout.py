"""Tables as terminal text, Markdown and LaTeX. Names stay text: nothing in them is read as markup."""

import itertools
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence

from rich.cells import cell_len

from cspsolver.campaign.tables import Best, Table
from cspsolver.system.images import printable

WIDTH = 100  # letters on a line of text
GAP = 2  # spaces after a cell; the star of a best cell takes the first
BOLD, PLAIN = "\x1b[1m", "\x1b[0m"  # a terminal's codes
LONGEST_LABEL = 24  # a longer name gets a line of its own
LATEX = str.maketrans(
    {letter: "\\" + letter for letter in "&%$#_{}"}
    | {letter: "{" + letter + "}" for letter in "[]*"}  # after \\ they would be its arguments
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)
MARKDOWN = re.compile(r"[\\`*_\[\]<>|~&$]")


def as_text(table: Table, bold: bool = False) -> str:
    """At most `WIDTH` columns wide: configurations that do not fit go in a further part below."""
    rows = [table.header, *(row for block in table.blocks for row in block)]
    sizes = [{cell_len(printable(cell)) for cell in set(column)} for column in zip(*rows)]
    sizes[0] = {size for size in sizes[0] if size <= LONGEST_LABEL}
    widths = [max(column) for column in sizes]
    lines = textwrap.wrap(printable(table.title), WIDTH)
    for part in _parts(widths, table.labels):
        rule = "-" * _line_width(widths, part)
        lines += ["", *_text_row(table.header, part, widths, table.labels, bold)]
        for block in table.blocks:
            lines.append(rule)
            for row in block:
                lines += _text_row(row, part, widths, table.labels, bold)
    notes = list(table.notes)
    if any(isinstance(cell, Best) for row in rows for cell in row):
        notes.append("The best has a star.")
    return "\n".join([*lines, "", *textwrap.wrap(printable(" ".join(notes)), WIDTH, break_on_hyphens=False), ""])


def _line_width(widths: Sequence[int], columns: Sequence[int]) -> int:
    """The last cell is followed by its star alone."""
    return sum(widths[column] + GAP for column in columns) - 1


def _parts(widths: Sequence[int], labels: int) -> list[list[int]]:
    """The columns of each part of a table that is too wide for one. Every part repeats the columns of labels."""
    parts = [list(range(labels))]
    for column in range(labels, len(widths)):
        if len(parts[-1]) > labels and _line_width(widths, [*parts[-1], column]) > WIDTH:
            parts.append(list(range(labels)))
        parts[-1].append(column)
    return parts


def _text_row(row: Sequence[str], part: Sequence[int], widths: Sequence[int], labels: int, bold: bool) -> Iterator[str]:
    """The lines of one row: usually one, after those of a name that is too long for its column."""
    line = ""
    for column in part:
        text = printable(row[column])
        if cell_len(text) > widths[column]:
            yield from textwrap.wrap(text, WIDTH)
            text = ""
        padding = " " * (widths[column] - cell_len(text))
        if isinstance(row[column], Best):
            line += padding + (f"{BOLD}{text}{PLAIN}* " if bold else f"{text}* ")
        else:
            line += f"{text}{padding}  " if column < labels else f"{padding}{text}  "
    yield line.rstrip()


def _cells(row: Sequence[str], escape: Callable[[str], str], bold: str) -> list[str]:
    return [bold % escape(cell) if isinstance(cell, Best) else escape(cell) for cell in row]


def _markdown(text: str) -> str:
    return MARKDOWN.sub(r"\\\g<0>", printable(text))


def as_markdown(table: Table) -> str:
    rule = ["---" if column < table.labels else "--:" for column in range(len(table.header))]
    rows = [_cells(row, _markdown, "**%s**") for block in [[table.header], *table.blocks] for row in block]
    lines = [f"| {' | '.join(cells)} |" for cells in (rows[0], rule, *rows[1:])]
    return "\n".join([f"**{_markdown(table.title)}**", "", *lines, "", _markdown(" ".join(table.notes)), ""])


def _latex(text: str) -> str:
    return printable(text).translate(LATEX)


def latex_labels(names: Iterable[str]) -> list[str]:
    """For each name, a label of plain letters and digits that no other has."""
    labels: list[str] = []
    for name in names:
        label = stem = "tab:" + "-".join(re.findall("[a-z0-9]+", name.lower()))
        numbers = itertools.count(2)
        while label in labels:
            label = f"{stem}-{next(numbers)}"
        labels.append(label)
    return labels


def as_latex(table: Table, label: str) -> str:
    """Plain LaTeX: it needs no package."""
    columns = "l" * table.labels + "r" * (len(table.header) - table.labels)
    lines = [r"\begin{table}", r"\centering", rf"\begin{{tabular}}{{{columns}}}", r"\hline"]
    for block in [[table.header], *table.blocks]:
        lines += [" & ".join(_cells(row, _latex, r"\textbf{%s}")) + r" \\" for row in block]
        lines.append(r"\hline")
    caption = _latex(" ".join([table.title + ".", *table.notes]))
    ending = r"\end{tabular}", rf"\caption{{{caption}}}", rf"\label{{{label}}}", r"\end{table}"
    return "\n".join([*lines, *ending, ""])
