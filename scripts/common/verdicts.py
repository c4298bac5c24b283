"""Which answers of a comparison count: each is held against the checked solutions and the known answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cspsolver.result import OPTIMUM, SATISFIABLE, UNSATISFIABLE

Row = dict[str, Any]


@dataclass
class Verdict:
    time: float | None  # None unless it was solved, rightly and in time
    cost: int | None  # that of the best solution, signed so that less is better
    mem_mib: int
    remark: str | None
    faulty: bool
    optimising: bool
    record: int | None  # the best known cost, signed in the same way


def judge(rows: Mapping[str, Row]) -> dict[str, Verdict]:
    """`rows` holds the runs of one file, by solver."""
    return {solver: _verdict(row, rows) for solver, row in rows.items()}


def _cost(row: Row, value: int | None) -> int | None:
    return value if value is None or row["sense"] != "maximize" else -value


def _verdict(row: Row, rows: Mapping[str, Row]) -> Verdict:
    record = _cost(row, row.get("record"))
    if fault := _fault(row, rows):
        return Verdict(None, None, row["mem_mib"], f"not counted: {fault}", True, bool(row["sense"]), record)
    decided = row["status"] in (UNSATISFIABLE, OPTIMUM) or (row["status"] == SATISFIABLE and not row["sense"])
    time = min(row["wall"], row["limit"]) if decided else None
    return Verdict(time, _cost(row, row["bound"]), row["mem_mib"], _doubt(row), False, bool(row["sense"]), record)


def _fault(row: Row, rows: Mapping[str, Row]) -> str | None:
    if row["check"] == "invalid":
        return f"invalid solution ({row['reason']})"
    if row["status"] in (SATISFIABLE, OPTIMUM) and row["check"] is None:
        return "no solution printed"
    witnesses = {solver: other["bound"] for solver, other in rows.items() if other["check"] == "valid"}
    if row["known"] in (SATISFIABLE, OPTIMUM):
        witnesses["answers.tsv"] = row["optimum"]
    if row["status"] == UNSATISFIABLE and witnesses:
        return f"UNSATISFIABLE, but {next(iter(witnesses))} has a solution"
    if row["status"] == OPTIMUM and (claimed := _cost(row, row["bound"])) is not None:
        for source, value in witnesses.items():
            if (cost := _cost(row, value)) is not None and cost < claimed:
                return f"optimum {row['bound']}, but {source} has {value}"
    if (proved := _cost(row, row.get("proved_bound"))) is not None:
        for source, value in witnesses.items():
            if (cost := _cost(row, value)) is not None and cost < proved:
                return f"proved bound {row['proved_bound']}, but {source} has {value}"
    return None


def _doubt(row: Row) -> str | None:
    """What deserves a look, though the answer counts."""
    cost, optimum = _cost(row, row["bound"]), _cost(row, row["optimum"])
    if row["check"] == "unchecked":
        return f"solution not checked ({row['reason']})"
    if row["check"] == "valid" and row["known"] == UNSATISFIABLE:
        return "a valid solution, but answers.tsv says UNSATISFIABLE"
    if cost is not None and optimum is not None and cost < optimum:
        return f"cost {row['bound']} beats the optimum {row['optimum']} of answers.tsv"
    if cost is not None and row["check"] is None:
        return "a cost with no solution to check"
    return None
