"""Successors that form a single cycle, the other nodes being loops. It runs beside allDifferent.

A node is mandatory once it cannot be its own successor. A chain of fixed successors may not close while a mandatory
node is outside it (Caseau and Laburthe 1997). And a node that a mandatory node does not reach, or that does not reach
it, must loop; so a closed cycle makes all others loop.

Both searches follow fixed successors in one step each, and read a domain only when they must. On a dense graph that
is a few domains, so a run is linear in the nodes, like the removal of one successor from all of them.
"""

from collections.abc import Sequence

import cython
from cython import bint, cast, cfunc, nogil
from cython.cimports.cspsolver.network.bits import clear_words, ctz, i32, i64, p_i32, p_u64, set_bit, test_bit
from cython.cimports.cspsolver.network.domains import DOMAIN, Domains
from cython.cimports.cspsolver.network.explanation import NO_SUBJECT, Explanation
from cython.cimports.cspsolver.network.propagator import SLOW, Propagator
from cython.cimports.cspsolver.propagators.citing import age, is_free
from cython.cimports.cspsolver.propagators.polling import interrupted
from cython.cimports.cspsolver.propagators.universe import Universe


@cython.final
@cython.cclass
class Circuit(Propagator):
    universe: Universe  # of the nodes
    start: i64  # the value that names the first node
    successor: p_i32  # by node; -1 if it is not fixed, or is a loop
    predecessor: p_i32  # by node, the one whose fixed successor it is, or -1
    loops: p_i32  # by node, the index of its own value, or -1
    mandatory: p_u64
    loaded: p_u64  # the nodes whose row this run has loaded
    pending: p_i32  # the nodes that the root reaches, in the order found
    reached: p_u64  # the same, as a bitset
    leading: p_u64  # those among them that lead back to the root

    def __init__(self, d: Domains, xs: Sequence[int], universe: Universe, start: int) -> None:
        self.watch(d, xs, DOMAIN, SLOW)
        self.universe, self.start = universe, start
        self.successor, self.predecessor = d.arena.ints(self.n), d.arena.ints(self.n)
        self.pending, self.loops = d.arena.ints(self.n), d.arena.ints(self.n)
        self.reached, self.leading = d.arena.words(universe.width), d.arena.words(universe.width)
        self.mandatory, self.loaded = d.arena.words(universe.width), d.arena.words(universe.width)
        for i in range(self.n):
            self.loops[i] = universe.index_of(d, i, i)

    @cfunc
    @nogil
    def propagate(self, d: Domains) -> bint:
        for w in range(self.universe.width):
            self.mandatory[w] = self.loaded[w] = self.reached[w] = self.leading[w] = 0
        for i in range(self.n):
            self.successor[i] = self.predecessor[i] = -1
        mandatory, root, looping = cast(i32, 0), cast(i32, -1), cast(i32, 0)
        for i in range(self.n):
            x = self.xs[i]
            if self.loops[i] < 0 or not d.has(x, self.loops[i]):
                set_bit(self.mandatory, i)
                mandatory, root = mandatory + 1, i
                if d.fixed(x):
                    self.successor[i] = d.min(x) - self.start
                    if self.predecessor[self.successor[i]] >= 0:
                        return False
                    self.predecessor[self.successor[i]] = i
            elif d.fixed(x):  # A loop leads nowhere, so the search need not look for it.
                set_bit(self.reached, i)
                looping += 1
        d.limits.work += 2 * self.n
        if root < 0 or not self.lead_back(d, self.reach(d, root, self.n - looping)):
            return True
        if not self.keep_chains_open(d, mandatory):
            return False
        for i in range(self.n):
            if not test_bit(self.leading, i) and not d.assign(self.xs[i], self.start + i):
                return False
        return True

    @cfunc
    @nogil
    def keep_chains_open(self, d: Domains, mandatory: i32) -> bint:
        for head in range(self.n):
            if self.successor[head] < 0 or self.predecessor[head] >= 0:
                continue
            tail, inside = head, 0  # `inside` counts the mandatory nodes of the chain.
            while self.successor[tail] >= 0:
                tail, inside = self.successor[tail], inside + 1
            inside += test_bit(self.mandatory, tail)
            if inside < mandatory and not d.remove(self.xs[tail], self.start + head):
                return False
        return True

    @cfunc
    @nogil
    @cython.inline
    def targets(self, d: Domains, i: i32) -> p_u64:
        if test_bit(self.loaded, i):
            return self.universe.row(i)
        set_bit(self.loaded, i)
        d.limits.work += 2 * self.universe.width
        return self.universe.load(d, i)

    @cfunc
    @nogil
    def reach(self, d: Domains, root: i32, most: i32) -> i32:
        """Put the nodes that `root` reaches in `pending`, and count them. There can be no more than `most`."""
        set_bit(self.reached, root)
        self.pending[0] = root
        count, followed, done = cast(i32, 1), cast(i32, 0), cast(i32, 0)
        while done < count < most:
            if followed < count:  # Fixed successors go first, since they may spare the reading of many domains.
                i = self.successor[self.pending[followed]]
                followed += 1
                if i >= 0 and not test_bit(self.reached, i):
                    set_bit(self.reached, i)
                    self.pending[count] = i
                    count += 1
                continue
            if self.successor[self.pending[done]] < 0:
                count = self.add_targets(self.targets(d, self.pending[done]), count)
            done += 1
        return count

    @cfunc
    @nogil
    def lead_back(self, d: Domains, count: i32) -> bint:
        """Find which of the `count` pending nodes lead back to the first. False if the limits interrupt that."""
        latest = self.add_leading(self.pending[0])
        left: i32 = 0
        for k in range(count):  # A node with a fixed successor joins with that one.
            self.pending[left] = self.pending[k]
            left += self.successor[self.pending[k]] < 0 and not test_bit(self.leading, self.pending[k])
        first, before = cast(i32, 0), cast(i32, -1)
        while before < first < left:
            before, first = first, left
            for k in range(left - 1, before - 1, -1):
                i = self.pending[k]
                if d.contains(self.xs[i], self.start + latest) or self.meets_leading(d, i):
                    latest = self.add_leading(i)
                else:
                    first -= 1
                    self.pending[first] = i
            d.limits.work += 2 * (left - before)
            if interrupted(d):
                return False
        return True

    @cfunc
    @nogil
    def meets_leading(self, d: Domains, i: i32) -> bint:
        d.limits.work += 2 * self.universe.width
        return self.universe.meet(self.targets(d, i), self.leading)

    @cfunc
    @nogil
    def add_leading(self, i: i32) -> i32:
        """Add a node, and the chain of reached nodes that must come before it. Returns the first of them."""
        set_bit(self.leading, i)
        before = self.predecessor[i]
        while before >= 0 and test_bit(self.reached, before) and not test_bit(self.leading, before):
            set_bit(self.leading, before)
            i, before = before, self.predecessor[before]
        return i

    @cfunc
    @nogil
    @cython.inline
    def add_targets(self, targets: p_u64, count: i32) -> i32:
        """Add the new ones to the `count` nodes that are reached, and return how many there then are."""
        for w in range(self.universe.width):
            word = targets[w] & ~self.reached[w]
            self.reached[w] |= word
            while word:
                self.pending[count] = (w << 6) + ctz(word)
                count += 1
                word &= word - 1
        return count

    @cfunc
    @nogil
    def find_leading(self, d: Domains, count: i32) -> bint:
        """As `lead_back`, on the rows of a view."""
        width = self.universe.width
        clear_words(self.leading, width)
        set_bit(self.leading, self.pending[0])
        grew = True
        while grew:
            grew = False
            d.limits.work += 2 * count * width
            if interrupted(d):
                return False
            for k in range(count - 1, 0, -1):
                i = self.pending[k]
                if not test_bit(self.leading, i) and self.universe.meet(self.universe.row(i), self.leading):
                    set_bit(self.leading, i)
                    grew = True
        return True

    @cfunc
    @nogil
    def explain(self, d: Domains, why: Explanation) -> bint:
        """No arc leaves the nodes that a mandatory node reaches, and another mandatory node is not among them.

        A chain that closes too soon is one such case (Francis and Stuckey 2014).
        """
        if why.subject == NO_SUBJECT and self.cite_shared_successor(why):
            return True
        root: i32 = -1
        for i in range(self.n):
            if self.xs[i] == why.subject and not why.contains(self.xs[i], self.start + i):
                root = i
        if root < 0:
            clear_words(self.reached, self.universe.width)
            root = self.oldest_mandatory(d, why, self.reached)
        if root < 0:
            return False
        count = self.reach_in_view(d, why, root)
        outsider = self.oldest_mandatory(d, why, self.reached)
        if outsider < 0:  # The root reaches them all, so look for one that does not reach the root.
            if not self.find_leading(d, count):
                return False
            root, outsider = self.oldest_mandatory(d, why, self.leading), root
            if root < 0:
                return False
            count = self.reach_in_view(d, why, root)
        for k in range(count):
            x = self.xs[self.pending[k]]
            if why.fixed(x):
                why.cite_equal(x, why.min(x))
            else:
                self.universe.cite_among(d, why, self.pending[k], self.reached)
        if not why.fixed(self.xs[root]):
            why.cite_different(self.xs[root], self.start + root)
        why.cite_different(self.xs[outsider], self.start + outsider)
        return True

    @cfunc
    @nogil
    def cite_shared_successor(self, why: Explanation) -> bint:
        for i in range(self.n):
            self.predecessor[i] = -1
        for i in range(self.n):
            if not why.fixed(self.xs[i]):
                continue
            value = why.min(self.xs[i])
            if self.predecessor[value - self.start] >= 0:
                why.cite_equal(self.xs[self.predecessor[value - self.start]], value)
                why.cite_equal(self.xs[i], value)
                return True
            self.predecessor[value - self.start] = i
        return False

    @cfunc
    @nogil
    def oldest_mandatory(self, d: Domains, why: Explanation, excluded: p_u64) -> i32:
        """Among the nodes that are not excluded; -1 if there is none."""
        found: i32 = -1
        for i in range(self.n):
            x = self.xs[i]
            d.limits.work += 2
            if test_bit(excluded, i):
                continue
            if not is_free(why, x, self.start + i):
                return i
            if (found < 0 or age(why, x) < age(why, self.xs[found])) and not why.contains(x, self.start + i):
                found = i
        return found

    @cfunc
    @nogil
    def reach_in_view(self, d: Domains, why: Explanation, root: i32) -> i32:
        """Put the nodes that `root` reaches in `reached` and `pending`, load their rows, and count them."""
        clear_words(self.reached, self.universe.width)
        set_bit(self.reached, root)
        self.pending[0], done, count = root, 0, 1
        while done < count:
            count = self.add_targets(self.universe.load_view(d, why, self.pending[done]), count)
            done += 1
        return count

    def shape(self, d: Domains) -> object:
        from cspsolver.network import shapes

        return shapes.Circuit(self.scope(), self.start)
