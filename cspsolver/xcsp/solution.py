"""Reading a solution from a solver's output: competition lines, a bare <instantiation> or values, or JSON."""

import json
import os
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cspsolver.errors import InputError
from cspsolver.model.expression import Var
from cspsolver.model.instance import Instance
from cspsolver.xcsp.identifiers import identifiers
from cspsolver.xcsp.source import read_text
from cspsolver.xcsp.text import INTEGER, checked_length, integer, quoted
from cspsolver.xcsp.v3.names import Names

COLOUR = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
REPEAT = re.compile(r"(\*|[+-]?[0-9]+)x([0-9]+)")
COST = re.compile(r"""\bcost\s*=\s*["']([^"']*)["']""")

MAX_COST_DIGITS = 4000  # Python refuses to convert much longer integers
OTHER_LINES = ("", "c", "s", "o", "d")  # the first words of the competition lines that hold no values
REMARK_STARTS = ("```", "//", "#")  # of the lines that people put around JSON
SHOWN_BEFORE_FAULT = 20  # characters
EXACT_FLOATS = 2**53  # from here on, a float may have been rounded to another integer
RESULT_FIELDS = {"instance", "status", "solution"}  # our JSON output has some of these in every object


@dataclass(frozen=True)
class Claim:
    """Values by variable index, None where there is none, and the cost that the solver stated."""

    values: list[int | None]
    cost: int | None = None


def solution_text(path: str) -> str:
    """The text of a file, or of standard input for "-"."""
    if path == "-":
        return read_text(sys.stdin.buffer)
    with open(path, "rb") as stream:
        return read_text(stream)


def read_solution(output: str, instance: Instance) -> Claim:
    """The last solution in `output`."""
    lines = [line.strip() for line in COLOUR.sub("", output).splitlines()]
    if not any(lines):
        raise InputError("there is no solution here: it is empty")
    content = [line for line in lines if line and not line.startswith(REMARK_STARTS)]
    if content and content[0].startswith("{"):
        return _from_json(content, instance)
    fields = [_letter_and_rest(line) for line in lines]
    given = [i for i, (letter, _) in enumerate(fields) if letter == "v"]
    if given:
        texts = [fields[i][1] for i in given]
        costs = [rest.split()[0] for letter, rest in fields[: given[-1]] if letter == "o" and rest]
    else:
        texts, costs = [line for line, (letter, _) in zip(lines, fields) if letter not in OTHER_LINES], []
    cost = _cost(costs[-1]) if costs and INTEGER.fullmatch(costs[-1]) else None
    text = "\n".join(texts)
    if "<instantiation" in text:
        return _from_instantiation(text[text.rindex("<instantiation") :], cost, instance)
    if not given and not all(re.match(r"[-+*0-9]", line) or line.split()[0] in instance.symbols for line in texts):
        texts = []  # these lines are prose, not bare values
    if not texts:
        status = [rest for letter, rest in fields if letter == "s"]
        raise InputError("there is no solution here" + (f": the status is {quoted(status[-1])}" if status else ""))
    tokens: list[str] = []
    for line in filter(None, texts):  # a solution may take several lines, and the next starts on a new one
        if len(tokens) == len(instance.variables):
            tokens = []
        tokens += _tokens(line)
        checked_length(len(tokens), line)
    return _claim(list(instance.variables), tokens, cost, instance)


def _letter_and_rest(line: str) -> tuple[str, str]:
    """The first word of a line and what follows it. Either may be empty."""
    words = line.split(None, 1)
    return (words[0], words[1]) if len(words) == 2 else (line, "")


def _cost(text: str) -> int:
    if not INTEGER.fullmatch(text):
        raise InputError(f"the cost {quoted(text)} is not an integer")
    if len(text) > MAX_COST_DIGITS:
        raise InputError(f"the cost {quoted(text)} has more digits than the limit of {MAX_COST_DIGITS}")
    return int(text)


def _tokens(text: str) -> list[str]:
    """The values in `text`, with each `vxk` expanded."""
    tokens: list[str] = []
    for token in text.split():
        repeat = REPEAT.fullmatch(token)
        tokens += [repeat[1]] * checked_length(integer(repeat[2]), token) if repeat else [token]
        checked_length(len(tokens), token)
    return tokens


def _from_instantiation(text: str, cost: int | None, instance: Instance) -> Claim:
    listed, values = (re.search(rf"<{tag}\b[^>]*>([^<]*)</{tag}\s*>", text) for tag in ("list", "values"))
    if not listed or not values:
        raise InputError("the last <instantiation> is cut short: it needs a <list> and its <values>")
    stated = COST.search(text[: listed.start()])
    cells = _cells(listed[1].split(), instance)
    return _claim(cells, _tokens(values[1]), _cost(stated[1].strip()) if stated else cost, instance)


def _from_json(lines: list[str], instance: Instance) -> Claim:
    results: list[Any] = []
    text, at = " ".join(lines), 0
    try:
        while at < len(text):
            if text[at] == " ":  # between two objects
                at += 1
            result, at = json.JSONDecoder().raw_decode(text, at)
            results.append(result)
    except json.JSONDecodeError as error:
        before = text[max(0, error.pos - SHOWN_BEFORE_FAULT) : error.pos]
        raise InputError(f"the JSON is malformed: {error.msg}, after {quoted(before)}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON is malformed: {error}") from None
    results = [result for result in results if isinstance(result, dict)]
    if results and _is_by_names(results[-1], instance):
        return claim_by_names(results[-1], instance)
    # A run over several files gives a line for each.
    own = [r for r in results if os.path.basename(str(r.get("instance"))) == os.path.basename(instance.name)]
    solved = [result for result in own or results if isinstance(result.get("solution"), dict)]
    if not solved:
        raise InputError("there is no solution here")
    solution, cost = solved[-1]["solution"], _whole(solved[-1].get("objective"))
    if cost is not None and type(cost) is not int:
        raise InputError(f"the objective {quoted(str(cost))} is not an integer")
    return claim_by_names(solution, instance, cost)


def _is_by_names(fields: dict[str, Any], instance: Instance) -> bool:
    """Whether a JSON object maps names to values, and is not a result of ours. A variable may be called `status`."""
    if not fields or any(isinstance(value, dict) for value in fields.values()):
        return False
    names = {variable.name for variable in instance.variables}
    return fields.keys() <= names or RESULT_FIELDS.isdisjoint(fields)


def claim_by_names(solution: Mapping[str, Any], instance: Instance, cost: int | None = None) -> Claim:
    tokens = ["*" if value is None else str(_whole(value)) for value in solution.values()]
    return _claim(_cells(list(map(str, solution)), instance), tokens, cost, instance)


def _whole(value: Any) -> Any:
    """An integer for a float such as 3.0, which is how many tools write one. Any other value stays as it is."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < EXACT_FLOATS else value


def _cells(tokens: list[str], instance: Instance) -> list[Var | None]:
    """The variables named, under their own names or those of a converted file."""
    names = Names(lambda: None)
    names.arrays = {array.name: array for array in instance.arrays}
    known = {variable.name: variable for variable in instance.variables}
    if not all(token in known or token.partition("[")[0] in names.arrays for token in tokens):
        known = dict(zip(identifiers(known), instance.variables)) | known
    cells: list[Var | None] = []
    for token in tokens:
        cells += [known[token]] if token in known else names.cells(token)
        checked_length(len(cells), token)
    return cells


def _claim(cells: list[Var | None], tokens: list[str], cost: int | None, instance: Instance) -> Claim:
    """Give each cell its value. A hole in an array is None, and `*` stands for no value."""
    if len(tokens) != len(cells):
        cells = [cell for cell in cells if cell]  # some solvers give a hole no star
    if len(tokens) != len(cells):
        raise InputError(f"the solution has {len(tokens)} values for {len(cells)} variables")
    codes = {symbol: code for code, symbol in enumerate(instance.symbols)}
    values: list[int | None] = [None] * len(instance.variables)
    for cell, token in zip(cells, tokens):
        if cell is None or token == "*":
            continue
        if not (token in codes if cell.symbolic else INTEGER.fullmatch(token)):
            raise InputError(f"{quoted(token)} is not a value of {cell.name}")
        value = codes[token] if cell.symbolic else integer(token)
        if values[cell.index] not in (None, value):
            raise InputError(f"the solution gives {cell.name} two values")
        values[cell.index] = value
    return Claim(values, cost)
