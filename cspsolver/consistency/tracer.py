"""Telling a listener what preprocessing removes, as it happens, for `--trace`.

Removed values are read from the log of changes, which clause learning also uses. The tracer is attached as its
reader, so the network calls it after every change, and a run with no trace pays nothing.
"""

from collections.abc import Callable, Sequence
from typing import Protocol

import cython
from cython import bint, cast
from cython.cimports.cspsolver.network.bits import ctz, i32, i64, p_u64, u64
from cython.cimports.cspsolver.network.domains import Domains
from cython.cimports.cspsolver.network.log import FIRST_ARC, NO_WORD
from cython.cimports.cspsolver.network.network import Network
from cython.cimports.cspsolver.network.propagator import Propagator
from cython.cimports.cspsolver.network.stars import row

from cspsolver.network import tuning as network_tuning

Scope = Sequence[int] | None  # The variables of the constraint that removed values, or None if the algorithm did.


class Listener(Protocol):
    """Variables are numbers here, and values are themselves, not indexes."""

    def begin_pass(self) -> None: ...

    def lose_values(self, x: int, values: list[int], scope: Scope) -> None: ...

    def narrow(self, x: int, low: int, high: int, scope: Scope) -> None:
        """The values outside these bounds are gone."""

    def forbid(self, x: int, value: int, y: int, others: list[int], is_new: bool) -> None:
        """`is_new` says whether preprocessing made the constraint."""

    def begin_paths(self, x: int, value: int) -> None:
        """A path consistency turns to the pairs of this value."""

    def lack_support(self, y: int, others: list[int], z: int) -> None:
        """With that value, these values of y have no support in z."""

    def wipe_out(self, candidates: Sequence[int], scope: Scope, in_building: bool) -> None:
        """Any of these variables would lose all its values. The first is the one at which propagation failed."""


def _values(d: Domains, x: i32, w: i32, word: u64) -> list[int]:
    found = []
    while word:
        found.append(d.value(x, (w << 6) + ctz(word)))
        word &= word - 1
    return found


class Tracer(Propagator):
    def __init__(self, net: Network, listener: Listener) -> None:
        self.net, self.d, self.listener = net, net.d, listener
        self.visited = self.d.count  # The variable whose values were tested last.
        self.condense_at = network_tuning.LONGEST_LOG
        self.failed_in_building = net.wiped_out
        self.new_pairs = self.d.arena.words(self.d.widest)

    def start(self) -> None:
        self.d.start_logging()
        self.net.attach_reader(self, ())

    def stop(self) -> None:
        self._read_log()
        if self.net.wiped_out:
            self._report_wipe_out()
        self.net.detach_reader()

    def _report_wipe_out(self) -> None:
        """The write that would empty a domain is refused, so the log lacks it. A propagator may fail with no write."""
        emptied = [self.d.emptied] if self.d.emptied >= 0 else []
        if self.failed_in_building:
            culprit = cast(Propagator, self.net.culprit).scope() if self.net.culprit else []
            self.listener.wipe_out([*emptied, *culprit], None, True)
        elif (scope := self._scope_of(self.d.source)) is None:
            self.listener.wipe_out(emptied, None, False)
        else:
            self.listener.wipe_out([*emptied, *scope], [*emptied, *scope], False)

    def _scope_of(self, source: i32) -> Scope:
        if source >= 0:
            return self.net.propagators[source].scope()
        return [FIRST_ARC - source] if source <= FIRST_ARC else None

    def _tell(self, method: Callable[..., None], *arguments: object) -> None:
        try:
            if self.d.limits.error is None:
                method(*arguments)
        except BaseException as error:  # The limits raise it once the algorithm has unwound.
            self.d.limits.error, self.d.limits.halted = error, True

    def propagate(self, d: Domains) -> bint:
        if not d.depth and d.log.read < d.log.count:
            with cython.gil:
                self._tell(self._read_log)
            d.fold_log()
        elif d.depth and d.log.count >= self.condense_at:  # Bounds are creeping within a check.
            d.log.condense()
            self.condense_at = max(self.condense_at, 2 * cast(i64, d.log.count))
        return True

    def _read_log(self) -> None:
        log = self.d.log
        for time in range(log.read, log.count):
            change = log.changes[time]
            scope = self._scope_of(change.source)
            if change.word == NO_WORD:
                self.listener.narrow(change.x, change.min, change.max, scope)
            else:
                self.listener.lose_values(change.x, _values(self.d, change.x, change.word, change.lost), scope)
        log.read = log.count

    def on_visit(self, x: i32) -> None:
        """The values of x are about to be tested. Coming round again begins a pass."""
        if x <= self.visited:
            self.on_pass()
        self.visited = x

    def on_pass(self) -> None:
        with cython.gil:
            self._tell(self.listener.begin_pass)

    def forbid(self, x: i32, i: i32, a: i32, left: p_u64) -> bint:
        """`Arcs.forbid`, and telling what it did."""
        arc = self.net.arcs.arc(x, i)
        for w in range(self.d.width(arc.y)):
            self.new_pairs[w] = row(arc, a)[w] & self.d.bits(arc.y)[w] & ~left[w]
        if not self.net.arcs.forbid(x, i, a, left):
            return False
        with cython.gil:
            for w in range(self.d.width(arc.y)):
                if self.new_pairs[w]:
                    others = _values(self.d, arc.y, w, self.new_pairs[w])
                    self._tell(self.listener.forbid, x, self.d.value(x, a), arc.y, others, arc.added != 0)
        return True

    def on_rows(self, x: i32, a: i32) -> None:
        with cython.gil:
            self._tell(self.listener.begin_paths, x, self.d.value(x, a))

    def on_path(self, y: i32, w: i32, lost: u64, z: i32) -> None:
        with cython.gil:
            self._tell(self.listener.lack_support, y, _values(self.d, y, w, lost), z)
