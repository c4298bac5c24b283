"""Tables as terminal text, Markdown and LaTeX. Names stay text: nothing in them is read as markup."""

import re
import textwrap
from collections.abc import Callable, Iterator, Sequence

from rich.cells import cell_len

from cspsolver.campaign.tables import Best, Table

WIDTH = 100
LONGEST_LABEL = 24  # a longer name gets a line of its own
LATEX = str.maketrans(
    {letter: "\\" + letter for letter in "&%$#_{}"}
    | {letter: "{" + letter + "}" for letter in "[]*"}  # after \\ they would be its arguments
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)
MARKDOWN = re.compile(r"[\\`*_\[\]<>|~&$]")


def printable(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def as_text(table: Table, bold: bool = False) -> str:
    """At most `WIDTH` columns wide: configurations that do not fit go in a further part below."""
    rows = [table.header, *(row for block in table.blocks for row in block)]
    sizes = [{cell_len(printable(cell)) for cell in set(column)} for column in zip(*rows)]
    sizes[0] = {size for size in sizes[0] if size <= LONGEST_LABEL}
    widths = [max(column) for column in sizes]
    lines = textwrap.wrap(printable(table.title), WIDTH)
    for part in _parts(widths, table.labels):
        rule = "-" * (sum(widths[column] + 2 for column in part) - 1)
        lines += ["", *_text_row(table.header, part, widths, table.labels, bold)]
        for block in table.blocks:
            lines.append(rule)
            for row in block:
                lines += _text_row(row, part, widths, table.labels, bold)
    marked = any(isinstance(cell, Best) for row in rows for cell in row)
    notes = [*table.notes, *(["The best has a star."] if marked else [])]
    return "\n".join([*lines, "", *textwrap.wrap(printable(" ".join(notes)), WIDTH), ""])


def _parts(widths: Sequence[int], labels: int) -> list[list[int]]:
    parts = [list(range(labels))]
    for column in range(labels, len(widths)):
        if len(parts[-1]) > labels and sum(widths[index] + 2 for index in (*parts[-1], column)) - 1 > WIDTH:
            parts.append(list(range(labels)))
        parts[-1].append(column)
    return parts


def _text_row(row: Sequence[str], part: Sequence[int], widths: Sequence[int], labels: int, bold: bool) -> Iterator[str]:
    line = ""
    for column in part:
        text = printable(row[column])
        if cell_len(text) > widths[column]:
            yield from textwrap.wrap(text, WIDTH)
            text = ""
        padding = " " * (widths[column] - cell_len(text))
        if isinstance(row[column], Best):
            line += padding + (f"\x1b[1m{text}\x1b[0m* " if bold else f"{text}* ")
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


def as_latex(table: Table) -> str:
    """Plain LaTeX: it needs no package."""
    columns = "l" * table.labels + "r" * (len(table.header) - table.labels)
    lines = [r"\begin{table}", r"\centering", rf"\begin{{tabular}}{{{columns}}}", r"\hline"]
    for block in [[table.header], *table.blocks]:
        lines += [" & ".join(_cells(row, _latex, r"\textbf{%s}")) + r" \\" for row in block]
        lines.append(r"\hline")
    caption = _latex(" ".join([table.title + ".", *table.notes]))
    return "\n".join([*lines, r"\end{tabular}", rf"\caption{{{caption}}}", r"\end{table}", ""])
