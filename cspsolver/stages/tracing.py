"""`--trace`: what preprocessing removes and why, as JSON Lines, by the user's names. docs/explaining.md has the format.

Invariant: `left` holds the domains that a reader gets by applying the lines so far to the declared ones.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO

from cspsolver.consistency.tracer import Scope, Tracer
from cspsolver.model.domain import Domain
from cspsolver.result import Result
from cspsolver.stages.building import Built

FORMAT = 1
FIRST_LINE_START = '{"trace": '
LONGEST_LISTED_RANGE = 1000  # More values than this in a row take one line together.
BY_CHECKS, BY_PATHS = ("SAC1", "SAC3", "sCDC1", "sDC1"), ("sCPC8", "sPC8")
BUILDING = '"reason": "building"'


class Trace:
    """The listener of a `Tracer`."""

    def __init__(self, built: Built, pre: str, stream: IO[str]) -> None:
        self.built, self.pre, self.stream = built, pre, stream
        self.variables = built.instance.variables
        self.names = [json.dumps(x.name) for x in self.variables]
        self.left = [x.domain for x in self.variables]
        self.pass_number = 0
        # For a path consistency: the value at hand, the third variable behind each of its pairs, and their lines.
        self.at_hand = (0, 0)
        self.thirds: dict[tuple[int, int], tuple[int, int]] = {}  # With its rank in time.
        self.waiting: list[tuple[int, str]] = []
        self.last_paths: dict[tuple[int, int], tuple[int, int]] = {}  # By value: the last two variables tried with it.
        self.emptied: dict[str, object] = {"emptied": None}  # The fields that a wipe-out adds to the last line.

    def begin(self, instance: str) -> None:
        self._write_object({"trace": FORMAT, "instance": instance, "pre": self.pre})
        for x in self.variables:
            kept = self.built.domain_left(x)
            self._keep(x.index, kept, self._lines(x.index, x.domain & kept.complement(), BUILDING))

    def end(self, result: Result) -> None:
        self._write_waiting()
        net = self.built.problem.net
        outcome = "wipe-out" if net.wiped_out else "fixed point" if result.pre_complete else "stopped"
        totals = {"del_v": result.del_v, "del_t": result.del_t, "new_constraints": result.new_constraints}
        self._write_object({"end": outcome, **totals, **(self.emptied if net.wiped_out else {})})
        self.stream.flush()

    def _write_object(self, fields: dict[str, object]) -> None:
        self.stream.write(json.dumps(fields) + "\n")

    def begin_pass(self) -> None:
        self._write_waiting()
        self.pass_number += 1

    # Values

    def lose_values(self, x: int, values: list[int], scope: Scope) -> None:
        if x < len(self.variables):
            self._lose(x, self.left[x] & Domain.of(values).complement(), scope)

    def narrow(self, x: int, low: int, high: int, scope: Scope) -> None:
        if x < len(self.variables):
            self._lose(x, self.left[x] & Domain.between(low, high), scope)

    def wipe_out(self, candidates: Sequence[int], scope: Scope, in_building: bool) -> None:
        """The last values get no lines of their own, since `del v` does not count them."""
        x = next((x for x in candidates if x < len(self.variables)), None)
        if x is not None:
            lines = self._lines(x, self.left[x], BUILDING) if in_building else self._loss(x, self.left[x], scope)
            self.emptied = {"emptied": self.variables[x].name, "last_values": list(map(json.loads, lines))}

    def _lose(self, x: int, kept: Domain, scope: Scope) -> None:
        self._keep(x, kept, self._loss(x, self.left[x] & kept.complement(), scope))

    def _keep(self, x: int, kept: Domain, lines: Iterable[str]) -> None:
        self._write_waiting()
        self.left[x] = kept
        self.stream.writelines(lines)

    def _loss(self, x: int, gone: Domain, scope: Scope) -> Iterator[str]:
        """The lines for values that a constraint on `scope` removed, or else the algorithm."""
        if scope is not None:
            yield from self._lines(x, gone, self._support_in(other for other in scope if other != x))
        elif self.pre not in BY_PATHS:
            yield from self._lines(x, gone, self._own_reason())
        else:
            for value in gone:
                reason = self._support_in(self.last_paths.get((x, value), ()), "path")
                yield from self._lines(x, Domain.between(value, value), reason)

    def _lines(self, x: int, gone: Domain, reason: str) -> Iterator[str]:
        for low, high in gone.intervals:
            if high - low >= LONGEST_LISTED_RANGE and not self.variables[x].symbolic:
                yield f'{self._start("range", x)}, "from": {low}, "to": {high}, {reason}}}\n'
                continue
            start, end = f'{self._start("value", x)}, "value": ', f", {reason}}}\n"
            for value in range(low, high + 1):
                yield f"{start}{self._value(x, value)}{end}"

    # Pairs

    def forbid(self, x: int, value: int, y: int, others: list[int], is_new: bool) -> None:
        start = f'{self._start("pair", x)}, "value": {self._value(x, value)}, "other": {self.names[y]}'
        new = ', "new_constraint": true' if is_new else ""
        for other in others:
            rank, reason = 0, self._own_reason()
            if self.pre in BY_PATHS:
                rank, z = self.thirds[y, other]
                reason = self._support_in([z], "path")
            self.waiting.append((rank, f'{start}, "other_value": {self._value(y, other)}, {reason}{new}}}\n'))
        if self.pre not in BY_PATHS:
            self._write_waiting()

    def begin_paths(self, x: int, value: int) -> None:
        self._write_waiting()
        self.at_hand, self.thirds = (x, value), {}

    def lack_support(self, y: int, others: list[int], z: int) -> None:
        for other in others:
            self.thirds[y, other] = len(self.thirds), z
        self.last_paths[self.at_hand] = y, z

    def _write_waiting(self) -> None:
        """The pairs of one value are forbidden together, but each may rest on those that were found before it."""
        self.stream.writelines(line for _, line in sorted(self.waiting, key=lambda ranked: ranked[0]))
        self.waiting.clear()

    # Parts of a line

    def _start(self, removed: str, x: int) -> str:
        return f'{{"pass": {self.pass_number}, "removed": "{removed}", "variable": {self.names[x]}'

    def _value(self, x: int, value: int) -> str:
        shown = self.built.instance.shown(self.variables[x], value)
        return json.dumps(shown) if isinstance(shown, str) else str(shown)  # json is slow, and there may be millions.

    def _own_reason(self) -> str:
        return f'"reason": "{"check" if self.pre in BY_CHECKS else self.pre}"'

    def _support_in(self, others: Iterable[int], reason: str = "support") -> str:
        declared = [self.names[other] for other in dict.fromkeys(others) if other < len(self.names)]
        return f'"reason": "{reason}", "in": [{", ".join(declared)}]'


@contextmanager
def tracing(built: Built, pre: str, result: Result, stream: IO[str]) -> Iterator[None]:
    """Around preprocessing, which must leave its counters in `result`."""
    trace = Trace(built, pre, stream)
    trace.begin(result.instance)
    tracer = Tracer(built.problem.net, trace)
    tracer.start()
    yield
    tracer.stop()
    trace.end(result)
