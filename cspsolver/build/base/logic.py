"""Rewriting predicates into conjunctions, disjunctions and comparisons of two terms."""

from collections.abc import Callable
from itertools import combinations, pairwise

from cspsolver.build.base.arithmetic import RULES, is_predicate
from cspsolver.build.base.builder import BATCH
from cspsolver.model.expression import COMPARISONS, Call, Term, Var

# The operator of the negation, and the comparison with its two sides swapped.
OPPOSITES = {"lt": "ge", "le": "gt", "gt": "le", "ge": "lt", "eq": "ne", "ne": "eq", "and": "or", "or": "and"}
MIRRORS = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le", "eq": "eq", "ne": "ne"}


def truth_of(term: Term) -> Term:
    """A term that is 1 where this one is true, and 0 elsewhere."""
    boolean = is_predicate(term) or (type(term) is Var and term.domain.min >= 0 and term.domain.max <= 1)
    return term if boolean else Call("ne", term, 0)


def normal_form(term: Term, positive: bool = True) -> Call:
    """The predicate, or its negation, as `and`, `or` or a comparison of two terms."""
    while type(term) is Call and (term.op == "not" or (term.op in ("and", "or") and len(term.args) == 1)):
        positive = positive != (term.op == "not")
        term = term.args[0]
    if type(term) is not Call or (term.op in RULES and term.op != "if"):
        return Call("ne" if positive else "eq", term, 0)
    op, args = term.op, term.args
    if op in ("and", "or"):
        return term if positive else Call(OPPOSITES[op], *[Call("not", arg) for arg in args])
    if op in COMPARISONS and len(args) == 2:
        return term if positive else Call(OPPOSITES[op], *args)
    if op == "imp":
        term = Call("or", Call("not", args[0]), args[1])
    elif op == "if":
        term = Call("and", Call("imp", args[0], args[1]), Call("or", args[0], args[2]))
    elif op == "iff":
        term = Call("eq", *map(truth_of, args))
    elif op == "xor":
        truths = list(map(truth_of, args))
        term = Call("ne", *truths) if len(args) == 2 else Call("eq", Call("mod", Call("add", *truths), 2), 1)
    elif op in ("in", "notin"):
        tests = [Call("eq", args[0], member) for member in args[1:]]
        term = Call("or", *tests) if tests else Call("ne", 0, 0)
        positive = positive if op == "in" else not positive
    else:  # eq or ne, with more than two operands
        term = Call("and", *[Call(op, *pair) for pair in (pairwise(args) if op == "eq" else combinations(args, 2))])
    return normal_form(term, positive)


def operands_of(core: Call, tick: Callable[[], None]) -> list[Call]:
    """The operands of `and` or `or` in normal form, with nested ones of the same operator opened."""
    found: list[Call] = []
    stack = list(core.args[::-1])
    while stack:
        if len(found) % BATCH == BATCH - 1:
            tick()
        operand = normal_form(stack.pop())
        if operand.op == core.op:
            stack += operand.args[::-1]
        else:
            found.append(operand)
    return found
