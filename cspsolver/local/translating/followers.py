"""Followers: inputs that only have to be high enough, and so are computed as the least value that is.

A makespan is at least each end, and a length at least that of the machine that is chosen. Searching for
such values would swamp the moves that matter. The same goes, mirrored, for an input that only has to be low enough.

A *row* is a range on a sum. Rewriting an input as a follower removes no range, so it can lose solutions but admit no
wrong one.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from cspsolver.local.circuit import (
    IS_POSITIVE,
    IS_ZERO,
    MAXIMUM,
    MINIMUM,
    QUOTIENT,
    SUM,
    Circuit,
    Form,
)
from cspsolver.local.translating.influence import HIGHER, LOWER, depending_on, wide_inputs, wishes
from cspsolver.local.translating.operations import apply, element, is_positive, maximum

Row = tuple[int, int]  # A node, and 1 if the row wants its total higher or -1 if lower.


class Reason(NamedTuple):
    """Why an input must go some way: a row wants it to, or a row wants a test on it to pass."""

    row: Row
    test: Row | None = None


def slack(c: Circuit, row: Row) -> Form | None:
    """A form that the row needs not to be negative. None if the range asks nothing that way."""
    number, sign = row
    (low, high), (least, most) = c.range_of(number), c.bounds_of(number)
    if c.kind_of(number) not in (SUM, IS_POSITIVE) or (low <= least if sign > 0 else high >= most):
        return None
    return c.scaled(c.total_of(number), sign, -low if sign > 0 else high)


def without(c: Circuit, form: Form, number: int) -> tuple[Form, int]:
    """The rest of the form, and the coefficient that the node had in it."""
    factor = dict(form.parts)[number]
    return c.weighted_sum([form, c.form_of(number)], [1, -factor]), factor


def _sign(value: int) -> int:
    return 1 if value > 0 else -1


class Followers:
    """The circuit must be linked, and must be linked again afterwards."""

    def __init__(self, c: Circuit, objective: int, taken: set[int], count_step: Callable[[], None]) -> None:
        self.circuit, self.taken, self.count_step = c, taken, count_step
        self.for_objective, self.wanted = wishes(c, objective, False), wishes(c, objective, True)

    def steps(self) -> Iterator[None]:
        found: dict[int, tuple[int, list[Reason]]] = {}
        for number in wide_inputs(self.circuit):
            way = -1 if self.for_objective[number] == HIGHER else 1
            if number not in self.taken and (reasons := self._reasons(number, way)):
                found[number] = way, reasons
            self.count_step()
            yield
        for number in self._undisputed(found):
            way, reasons = found[number]
            self._follow(number, way, reasons)
            yield

    def _is_wanted(self, row: Row) -> bool:
        """By a user, and not just by its range."""
        return bool(self.wanted[row[0]] & (HIGHER if row[1] > 0 else LOWER))

    def _is_required(self, row: Row) -> bool:
        (low, high), (least, most) = self.circuit.range_of(row[0]), self.circuit.bounds_of(row[0])
        return low > least if row[1] > 0 else high < most

    def _reasons(self, number: int, way: int) -> list[Reason] | None:
        """Why the input must go that way. None if it may have to for a reason of another shape."""
        c, reasons = self.circuit, []
        for user, factor in c.users_of(number):
            kind = c.kind_of(user)
            row = user, way if kind in (MAXIMUM, MINIMUM) else way * _sign(factor)
            if kind == IS_ZERO or (kind == IS_POSITIVE and self._is_wanted(row)):
                test = (user, 1) if kind == IS_ZERO else row
                guards = [(above, test[1] * _sign(share)) for above, share in c.users_of(user)]
                if abs(factor) != 1 or self._is_required((user, -test[1])) or self._is_wanted((user, -test[1])):
                    return None
                if any(self._is_wanted(guard) or c.kind_of(guard[0]) not in (SUM, IS_POSITIVE) for guard in guards):
                    return None
                reasons += [Reason(guard, row) for guard in guards if self._is_required(guard)]
            elif kind not in (SUM, IS_POSITIVE, MAXIMUM, MINIMUM) or self._is_wanted(row):
                return None
            elif self._is_required(row):
                if kind in (MAXIMUM, MINIMUM):
                    return None
                reasons.append(Reason(row))
        return reasons

    def _undisputed(self, found: dict[int, tuple[int, list[Reason]]]) -> list[int]:
        """Leave out those that share a row, that decide whether their own tests matter, or that chase each other."""
        c = self.circuit
        has_wish = {x: bool(self.for_objective[x]) for x in found}  # Such an input has the better claim to a row.
        claims = Counter((row, has_wish[x]) for x, (_, reasons) in found.items() for row in {row for row, _ in reasons})
        kept = {
            x: reasons
            for x, (_, reasons) in found.items()
            if all(claims[row, True] + claims[row, False] * (not has_wish[x]) == 1 for row, _ in reasons)
        }
        depends = depending_on(c, list(kept))
        for x, reasons in list(kept.items()):
            self.count_step()
            guards = [other for row, test in reasons if test for other in c.operands_of(row[0]) if other != test[0]]
            if depends[guards].any():
                del kept[x]
        while True:
            reads = {x: [y for row, test in kept[x] if not test for y in c.operands_of(row[0]) if y != x] for x in kept}
            self.count_step()
            try:
                return [x for x in TopologicalSorter(reads).static_order() if x in kept]
            except CycleError as error:
                for x in set(error.args[1]):
                    del kept[x]

    def _follow(self, number: int, way: int, reasons: Sequence[Reason]) -> None:
        """In mirrored values, if the input must be low enough."""
        c = self.circuit
        at_rest = c.constant(min(way * bound for bound in c.bounds_of(number)))
        needs = []
        for row, test in reasons:
            self.count_step()
            form = slack(c, row)
            assert form is not None
            if test is None:
                needs.append(self._need(form, number))
                continue
            # The test matters if the row would fail without it.
            rest, share = without(c, form, test[0])
            matters = is_positive(c, c.scaled(rest, -1, -min(share, 0)))
            passes = c.scaled(c.total_of(test[0]), test[1], -(c.kind_of(test[0]) == IS_POSITIVE and test[1] > 0))
            needs.append(element(c, matters, [at_rest, self._need(passes, number)]))
        c.follow(number, c.scaled(maximum(c, needs), way))

    def _need(self, form: Form, number: int) -> Form:
        """How far the input must go for the form not to be negative."""
        c = self.circuit
        rest, factor = without(c, form, number)
        if abs(factor) == 1:
            return c.scaled(rest, -1)
        # Division truncates, so it rounds up only once the dividend is shifted above zero.
        divisor = abs(factor)
        shift = max(0, rest.most // divisor + 1)
        dividend = c.weighted_sum([rest], [-1], shift * divisor + divisor - 1)
        quotient = apply(
            c, QUOTIENT, [dividend, c.constant(divisor)], dividend.least // divisor, dividend.most // divisor
        )
        return c.scaled(quotient, 1, -shift)
