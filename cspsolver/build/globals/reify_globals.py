"""The truth of a global constraint: by decomposition, and by stronger forms for the common ones.

Two ideas put a constraint's own propagator to work without changing it.

- Compute a result that always exists, and test it. `nValues(x) > 3` is a variable for the number of values,
  and a comparison.
- Switch the constraint off. Post it on terms `if(flag, x, harmless)`, where the harmless values satisfy it. Once the
  flag is 1 it filters in full. It cannot set the flag to 0, so the decomposition is posted beside it.
"""

from collections.abc import Sequence
from dataclasses import replace

from cspsolver.build import tuning
from cspsolver.build.base.builder import BOOLEAN, Builder
from cspsolver.build.expressions.decompose import post_different, variable_for, variables_for
from cspsolver.build.globals.connection import post_circuit, post_element
from cspsolver.build.globals.counting import post_nvalues
from cspsolver.build.globals.packing import post_cumulative, post_no_overlap
from cspsolver.build.globals.reify_tables import Directions
from cspsolver.errors import UnsupportedError
from cspsolver.model.comparison import AllDifferent
from cspsolver.model.connection import Circuit, Element
from cspsolver.model.constraint import Condition, Constraint
from cspsolver.model.counting import NValues
from cspsolver.model.decompose import MAX_OPERATIONS, all_of, decomposed_size, meets, within
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Term, Terms, Var
from cspsolver.model.packing import Cumulative, NoOverlap
from cspsolver.model.truth import predicate_of, predicate_size


def decomposed_truth(b: Builder, constraint: Constraint) -> Term:
    """The general form, exact in both directions."""
    _check_size(constraint, predicate_size(constraint) or 0)
    return predicate_of(constraint)


def _check_size(constraint: Constraint, operations: int) -> None:
    if operations > MAX_OPERATIONS:
        cause = f"it would take about {operations:,} operations, and the limit is {MAX_OPERATIONS:,}"
        raise UnsupportedError(f"this <{constraint.kind}> is too large to reify: {cause}", constraint.line)


def _switched(flag: Var, terms: Sequence[Term], harmless: int) -> Terms:
    return tuple(Call("if", flag, term, harmless) for term in terms)


def _number_of_values(b: Builder, terms: Terms, excepted: tuple[int, ...]) -> Var:
    number = b.new(Domain.between(0, len(terms)))
    post_nvalues(b, NValues(terms, excepted, Condition("eq", number)))
    return number


def nvalues_truth(b: Builder, constraint: NValues, directions: Directions) -> Term:
    return meets(_number_of_values(b, constraint.terms, constraint.excepted), constraint.condition)


def all_different_truth(b: Builder, constraint: AllDifferent, directions: Directions) -> Term:
    terms, excepted = tuple(variables_for(b, constraint.terms)), constraint.excepted
    if decomposed_size(constraint) <= tuning.SMALL_DECOMPOSITION:
        truth = predicate_of(AllDifferent(terms, excepted))
    else:  # there are as many values as there are terms that are not excepted
        counted = Call("add", *[Call("notin", term, *excepted) for term in terms]) if excepted else len(terms)
        truth = Call("eq", _number_of_values(b, terms, excepted), counted)
    if not directions.implies or len(terms) <= 2:
        return truth
    flag = variable_for(b, truth)
    spare = min(x.domain.min for x in terms) - 1  # no term has this value, so all may share it
    post_different(b, _switched(flag, terms, spare), (*excepted, spare))
    return flag


def _term_at(b: Builder, variables: Sequence[Var], index: Term) -> Var:
    """A variable for `variables[index]`. The index must be a position in the list on every assignment."""
    value = b.new(Domain.union(x.domain for x in variables))
    post_element(b, Element(tuple(variables), index, Condition("eq", value)))
    return value


def element_truth(b: Builder, constraint: Element, directions: Directions) -> Term:
    terms, start = constraint.terms, constraint.start
    if constraint.index is None or constraint.rank != "any" or not terms:
        return decomposed_truth(b, constraint)
    index = variable_for(b, constraint.index)
    in_range = within(index, Domain.between(start, start + len(terms) - 1))
    value = _term_at(b, variables_for(b, terms), Call("if", in_range, Call("sub", index, start), 0))
    return Call("and", in_range, meets(value, constraint.condition))


def circuit_truth(b: Builder, constraint: Circuit, directions: Directions) -> Term:
    count, start = len(constraint.terms), constraint.start
    if count < 2:
        return 0
    _check_size(constraint, count**2)
    variables = variables_for(b, constraint.terms)
    flag = variable_for(b, _forms_one_cycle(b, variables, start, constraint.size))
    if directions.implies:  # when switched off, the nodes form a ring
        ring = tuple(Call("if", flag, x, start + (node + 1) % count) for node, x in enumerate(variables))
        post_circuit(b, Circuit(ring, start))
    return flag


def _forms_one_cycle(b: Builder, variables: list[Var], start: int, size: Term | None) -> Term:
    """Call a node moved if it is not its own successor. A walk from the first moved node must first come back to it
    after as many steps as there are moved nodes. Nodes are numbered from 0 here."""
    count = len(variables)
    in_range = [within(x, Domain.between(start, start + count - 1)) for x in variables]
    successors = variables_for(b, [Call("if", ok, Call("sub", x, start), 0) for x, ok in zip(variables, in_range)])
    moved = [Call("ne", successor, node) for node, successor in enumerate(successors)]
    length = variable_for(b, Call("add", *moved))
    first = variable_for(b, Call("min", *[Call("if", moved[node], node, count - 1) for node in range(count)]))
    tests = [*in_range, Call("ge", length, 2)]
    if size is not None:
        tests.append(Call("eq", length, size))
    node = first
    for steps in range(1, count + 1):
        b.tick()
        node = _term_at(b, successors, node)
        tests.append(Call("imp", Call("gt", length, steps), Call("ne", node, first)))
        tests.append(Call("imp", Call("eq", length, steps), Call("eq", node, first)))
    return all_of(tests)


def packing_truth(b: Builder, constraint: Cumulative | NoOverlap, directions: Directions) -> Term:
    """A task or a box of length zero takes no room, so zero lengths switch the constraint off."""
    if not directions.implies or not _can_switch_off(constraint):
        return decomposed_truth(b, constraint)
    if directions.is_implied or decomposed_size(constraint) <= tuning.SMALL_DECOMPOSITION:
        flag = variable_for(b, decomposed_truth(b, constraint))
    else:
        flag = b.new(BOOLEAN)
    if isinstance(constraint, Cumulative):
        post_cumulative(b, replace(constraint, lengths=_switched(flag, constraint.lengths, 0)))
    else:
        post_no_overlap(b, replace(constraint, lengths=tuple(_switched(flag, box, 0) for box in constraint.lengths)))
    return flag


def _can_switch_off(constraint: Cumulative | NoOverlap) -> bool:
    if isinstance(constraint, Cumulative):
        return constraint.condition.op in ("le", "lt")  # other conditions are decomposed anyway
    has_dimensions = all(len(box) > 0 for box in constraint.lengths)
    return constraint.zero_ignored and has_dimensions
