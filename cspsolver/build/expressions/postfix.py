"""Compiling a predicate into a program for the stack machine of propagators/predicate.py."""

from functools import reduce
from itertools import combinations, pairwise
from typing import NamedTuple

from cspsolver.model.expression import Call, Term, Var

ONE_STEP = ("neg", "abs", "not", "if")  # These take all their operands at once. The others take two at a time.


class Instruction(NamedTuple):
    operation: str
    operand: int = 0  # the value of a constant, or the index of a variable


def _primitive(term: Call) -> Term:
    """An equal term whose operator the machine has, or the term itself if it has that one already."""
    op, args = term.op, term.args
    truths = [Call("ne", arg, 0) for arg in args]
    if op in ("gt", "ge"):
        return Call("lt" if op == "gt" else "le", args[1], args[0])
    if op in ("sqr", "dist"):
        return Call("pow", args[0], 2) if op == "sqr" else Call("abs", Call("sub", *args))
    if op in ("in", "notin"):
        member = Call("or", 0, *[Call("eq", args[0], arg) for arg in args[1:]])
        return member if op == "in" else Call("not", member)
    if op == "imp":
        return Call("or", Call("not", args[0]), args[1])
    if op == "iff":
        return Call("eq", *truths)
    if op == "xor":
        return reduce(lambda a, c: Call("ne", a, c), truths)
    if op in ("eq", "ne") and len(args) > 2:
        return Call("and", *[Call(op, *pair) for pair in (pairwise(args) if op == "eq" else combinations(args, 2))])
    if op in ("and", "or") and len(args) == 1:
        return truths[0]
    return term


def postfix(term: Term) -> list[Instruction]:
    program: list[Instruction] = []
    pending: list[Term | str] = [term]  # terms to compile, and the operations that wait for them
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            program.append(Instruction(item))
        elif isinstance(item, Var):
            program.append(Instruction("variable", item.index))
        elif isinstance(item, int):
            program.append(Instruction("constant", item))
        elif isinstance(item, Call) and (simpler := _primitive(item)) is not item:
            pending.append(simpler)
        elif isinstance(item, Call):
            pending += [item.op] * (1 if item.op in ONE_STEP else len(item.args) - 1)
            pending += item.args[::-1]
    return program
