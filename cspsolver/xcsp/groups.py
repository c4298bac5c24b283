"""Gathering the uses of a template into groups."""

from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

import numpy as np

from cspsolver.errors import InputError
from cspsolver.model.constraint import Constraint
from cspsolver.model.domain import Domain, Ints
from cspsolver.model.expression import Term, Var
from cspsolver.model.generic import Extension, Group, Intension, instantiate
from cspsolver.model.labels import NO_LABEL, Label, Labels


class Rows(NamedTuple):
    """Several uses of a template, with no labels. The fields are those of a `Group`, in 64 bits."""

    arguments: Ints
    is_variable: tuple[bool, ...]
    lines: Ints


class Gatherer:
    """Uses of one template. Those with variables and integers in the same places make one group."""

    def __init__(self, template: Intension | Extension, variables: list[Var], labels: Labels) -> None:
        self.template = template
        self.variables = variables
        self.labels = labels
        # By the types of the arguments: the arguments of all those uses, one after another, their lines and labels.
        self.rows: dict[tuple[type, ...], tuple[array[int], array[int], list[Label]]] = {}
        self.others: list[Constraint] = []  # uses with an expression or a symbol, which no array of integers holds

    def add(self, args: Sequence[Term | Domain], line: int, label: Label) -> None:
        kinds = tuple(map(type, args))
        if kinds not in self.rows:
            if Domain in kinds:
                raise InputError("a range cannot be an argument of a predicate or a table", line)
            if not args or not set(kinds) <= {Var, int}:
                self.others.append(instantiate(self.template, cast(Sequence[Term], args), line))
                self.labels.add(self.others[-1], label)
                return
            self.rows[kinds] = array("q"), array("q"), []
        cells, lines, labels = self.rows[kinds]
        cells.extend([arg.index if type(arg) is Var else arg for arg in args])  # type: ignore[misc]
        lines.append(line)
        labels.append(label)

    def add_rows(self, rows: Rows) -> None:
        kinds = tuple(Var if named else int for named in rows.is_variable)
        cells, lines, labels = self.rows.setdefault(kinds, (array("q"), array("q"), []))
        cells.frombytes(rows.arguments.tobytes())
        lines.frombytes(rows.lines.tobytes())
        labels += [NO_LABEL] * len(rows.lines)

    def constraints(self) -> Iterator[Constraint]:
        for kinds, (cells, lines, labels) in self.rows.items():
            arguments = np.frombuffer(cells, dtype=np.int64).reshape(len(lines), -1)
            is_variable = tuple(kind is Var for kind in kinds)
            group = Group(self.template, arguments, is_variable, self.variables, lines, line=lines[0])
            constraint = group if len(lines) > 1 else group.member(0)
            if labels.count(NO_LABEL) < len(labels):
                self.labels.of_members[constraint] = labels
            yield constraint
        yield from self.others
