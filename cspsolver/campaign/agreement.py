"""Runs on the same file must not contradict each other."""

from collections.abc import Iterable

from cspsolver.campaign.results import Record
from cspsolver.result import OPTIMUM, SATISFIABLE, UNSATISFIABLE


class Agreement:
    """Holds each run against the first that made a claim of the same kind about the same bytes."""

    def __init__(self, records: Iterable[Record] = ()) -> None:
        self._first: dict[tuple[str | None, str], tuple[object, Record]] = {}
        self.disputes: dict[str | None, str] = {}  # one message a file
        for record in records:
            self.add(record)

    def add(self, record: Record) -> str | None:
        """The message, if this run opens a dispute."""
        for kind, claim in _claims(record).items():
            first_claim, first = self._first.setdefault((record.hash, kind), (claim, record))
            if claim != first_claim and record.hash not in self.disputes:
                message = f"DISAGREEMENT on {record.instance}: {_says(first, kind)}, but {_says(record, kind)}"
                self.disputes[record.hash] = message
                return message
        return None


def _claims(record: Record) -> dict[str, object]:
    if record.status not in (SATISFIABLE, UNSATISFIABLE, OPTIMUM):
        return {}
    claims: dict[str, object] = {"status": record.status == UNSATISFIABLE}
    if record.status == OPTIMUM:
        claims["objective"] = record.objective
    elif record.complete and record.objective is None and ("count", True) in record.settings:
        claims["solutions"] = record.solutions
    return claims


def _says(record: Record, kind: str) -> str:
    options = " ".join(f"{name}={value}" for name, value in record.settings) or "default options"
    return f"{kind} {getattr(record, kind)} with {options}"
