"""Results as text, JSON or CSV."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, TextIO

from cspsolver.cli.exits import one_line
from cspsolver.result import ERROR, FIELDS, OPTIMUM, UNSUPPORTED, Result, percent

if TYPE_CHECKING:
    from cspsolver.model.instance import Instance
    from cspsolver.run.pipeline import Run

MOST_HELD_LETTERS = 2**20  # Of listed solutions, before JSON output starts to stream them.


def values_line(instance: "Instance", values: Sequence[int], kind: str = "solution", cost: int | None = None) -> str:
    if instance.format != "XCSP3":
        return "v " + " ".join(map(str, values))
    names = " ".join(array.name + "[]" * len(array.shape) for array in instance.arrays)
    cells = [
        "*" if x is None else str(instance.shown(x, values[x.index])) for array in instance.arrays for x in array.cells
    ]
    head = f'<instantiation type="{kind}"' + ("" if cost is None else f' cost="{cost}"')
    content = [text.replace("&", "&amp;").replace("<", "&lt;") for text in (names, " ".join(cells))]
    return f"v {head}> <list> {content[0]} </list> <values> {content[1]} </values> </instantiation>"


class Output:
    """Hears of each file's start, of its solutions and costs, and of its result."""

    def __init__(self, stream: TextIO, header: bool, list_all: bool) -> None:
        self.stream = stream
        self.header = header
        self.list_all = list_all

    def print(self, line: str) -> None:
        print(line, file=self.stream)

    def begin(self, run: "Run") -> None:
        pass

    def cost(self, cost: int) -> None:
        pass

    def solution(self, run: "Run") -> None:
        pass

    def end(self, run: "Run", result: Result) -> None:
        raise NotImplementedError


class Text(Output):
    def begin(self, run: "Run") -> None:
        for name in "instance", "pre", "heur":
            self.print(f"c {name:<9} {one_line(getattr(run.result, name))}")
        self.stream.flush()

    def cost(self, cost: int) -> None:
        self.print(f"o {cost}")
        self.stream.flush()

    def solution(self, run: "Run") -> None:
        values, objective = run.incumbent.checked_values(), run.instance.objective
        kind = "optimum" if run.result.status == OPTIMUM else "solution"
        # Any other listing ignores the objective, and scripts rely on its lines having no cost.
        cost = objective.value(values) if objective and run.options.all_optimal else None
        self.print(values_line(run.instance, values, kind, cost))

    def end(self, run: "Run", result: Result) -> None:
        if result.status == ERROR:
            return
        for note in result.notes:
            self.print(f"c {one_line(note)}")
        self.print(f"s {result.status}")
        has_listed = self.list_all and result.counted and result.solutions
        if result.solution is not None and not has_listed:
            kind = "optimum" if result.status == OPTIMUM else "solution"
            self.print(values_line(run.instance, run.incumbent.checked_values(), kind, result.objective))
        if result.counted and not result.complete and result.status != UNSUPPORTED:
            self.print("c counting did not finish, so the count is a lower bound")
        figures = {
            "limit": result.limit,
            "pre_complete": None if result.pre_complete or result.status == UNSUPPORTED else "no",
            "solutions": result.solutions if result.counted else None,
            "complete": ("yes" if result.complete else "no") if result.counted else None,
            "cpu": f"{result.cpu:.2f}",
            "pcpu": f"{result.pcpu:.3f}",
            "nodes": result.nodes,
            "del v": result.del_v,
            "del t": result.del_t,
            "new c": result.new_constraints,
            "mem": result.mem_mib,
            "conflicts": result.conflicts,
            "bound": result.bound,
            "gap": None if result.complete or result.gap is None else percent(result.gap),
        }
        for name, figure in figures.items():
            if figure is not None:
                self.print(f"c {name:<9} {figure}")
        if result.solutions:
            self.print(f"d FOUND SOLUTIONS {result.solutions}")  # As ACE prints it, and PyCSP3 reads it.


class Json(Output):
    """`all_solutions` is the last key, unless it grows too long to hold. Then it is the first, and is streamed."""

    def begin(self, run: "Run") -> None:
        self.held: list[str] = []
        self.listed_letters = 0

    def solution(self, run: "Run") -> None:
        import json

        text = json.dumps(run.incumbent.solution())
        if self._is_streaming():
            self.stream.write(f", {text}")
            return
        self.held.append(text)
        self.listed_letters += len(text)
        if self._is_streaming():
            self.stream.write(f'{{"all_solutions": [{", ".join(self.held)}')
            self.held = []

    def _is_streaming(self) -> bool:
        return self.listed_letters > MOST_HELD_LETTERS

    def end(self, run: "Run", result: Result) -> None:
        import json

        line = json.dumps(result.row() | {"solution": result.solution, "limit": result.limit, "notes": result.notes})
        if self._is_streaming():
            line = f"], {line[1:]}"
        elif self.list_all:
            line = f'{line[:-1]}, "all_solutions": [{", ".join(self.held)}]}}'
        self.print(line)


class Csv(Output):
    def end(self, run: "Run", result: Result) -> None:
        import csv

        writer = csv.writer(self.stream, lineterminator="\n")
        if self.header:
            writer.writerow(FIELDS)
            self.header = False
        writer.writerow(map(csv_cell, result.row().values()))


def csv_cell(value: object) -> object:
    if isinstance(value, str):  # A spreadsheet would take these for the start of a formula.
        return "'" * (value != "-" and value.lstrip().startswith(("=", "+", "-", "@"))) + one_line(value)
    if isinstance(value, bool):
        return str(value).lower()
    return round(value, 4) if isinstance(value, float) else value


OUTPUTS = {"text": Text, "json": Json, "csv": Csv}
