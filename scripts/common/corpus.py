"""Public instances: where they are, their known answers, and plain copies of them."""

import bz2
import csv
import gzip
import lzma
import os
import re
from functools import cache
from pathlib import Path
from typing import Any

OPENERS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open, ".lzma": lzma.open}
BLOCK = 2**20


def default_corpus() -> Path:
    folder = Path(os.environ.get("CSPSOLVER_CORPUS") or Path(__file__).resolve().parents[3] / "shared")
    return folder if (folder / "answers.tsv").exists() else folder / "corpus"


@cache
def _rows_by_file(table: Path) -> dict[str, dict[str, str]]:
    if not table.is_file():
        return {}
    with open(table, newline="") as stream:
        return {row["file"]: row for row in csv.DictReader(stream, delimiter="\t")}


def known_row(path: Path, table: str = "answers.tsv") -> dict[str, str]:
    """The file's row of a table of that name in a folder above it, or an empty one."""
    path = path.resolve()
    for folder in path.parents:
        if row := _rows_by_file(folder / table).get(path.relative_to(folder).as_posix()):
            return row
    return {}


def known_answer(path: Path) -> tuple[str, int | None]:
    """The status and the optimum."""
    row = known_row(path)
    return row.get("status", "UNKNOWN"), int(row["objective"]) if row.get("objective") else None


def known_record(path: Path) -> int | None:
    """The best cost that anyone is known to have found."""
    record = known_row(path, "records.tsv").get("record")
    return int(record) if record else None


def unpack(path: Path, target: Path) -> tuple[bool, str | None]:
    """Decompress, a block at a time. Returns whether it is XCSP3, and "minimize", "maximize" or None."""
    xcsp3, sense, tail = False, None, b""
    with OPENERS.get(path.suffix, open)(path, "rb") as source, open(target, "wb") as sink:
        while block := source.read(BLOCK):
            sink.write(block)
            text, tail = tail + block, block[-200:]
            xcsp3 = xcsp3 or bool(re.search(rb"<instance[^>]*format\s*=\s*.XCSP3", text))
            if found := re.search(rb"<(minimize|maximize)\b", text):
                sense = found[1].decode()
    return xcsp3, sense
