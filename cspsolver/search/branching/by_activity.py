"""The next decision of a search that learns.

There are two ways to choose. `by_atoms` takes the most active atom, as a SAT solver does, which suits circuits and
schedules. The other takes the variable with the most activity for its size, and gives it a value, which suits puzzles
with small domains. It also serves while no open atom has been in a conflict. A named heuristic replaces both.

The side or value is that of the best solution or deepest branch, if `values` is set to follow it (Demirović, Chu and
Stuckey 2018). Otherwise it is the one taken last, which is phase saving (Pipatsrisawat and Darwiche 2007).
The last side of x = v is mostly x != v, which suits proofs but leads slowly to a solution. `assigns` gives x a value.
"""

import cython
from cython import address
from cython.cimports.cspsolver.learning.activity import NO_ATOM
from cython.cimports.cspsolver.learning.engine import Engine
from cython.cimports.cspsolver.learning.literals import NO_LITERAL, OPEN, VALUE
from cython.cimports.cspsolver.network.bits import i32
from cython.cimports.cspsolver.network.literal import CLiteral, far
from cython.cimports.cspsolver.search.branching.heuristic import Heuristic
from cython.cimports.cspsolver.search.branching.values import Values

from cspsolver.learning import tuning as learning_tuning

RESCALE_AT = cython.declare(cython.double, 1e100)  # Far below overflow.
HEAP_WORK = cython.declare(i32, 12)  # The work counted for taking an atom off the heap.


class Guide:
    """Something that has the first say on each decision, such as the linear relaxation."""

    def choose(self) -> i32:
        """An open literal, or NO_LITERAL to leave the choice to activity."""
        return NO_LITERAL

    def on_failure(self) -> None:
        """Propagation has failed."""


class Branching:
    def __init__(self, engine: Engine, values: Values, heuristic: Heuristic, named: bool, auxiliary: int) -> None:
        """A `named` heuristic keeps its own weights. Any other is given the activity of variables for weights.

        Last conflict leaves alone the variables from `auxiliary` on, which counting must fix last.
        """
        self.auxiliary = auxiliary
        self.d, self.engine, self.literals, self.values = engine.d, engine, engine.literals, values
        self.heuristic, self.named = heuristic, named
        self.guide = None
        # If every variable is one atom, the two ways agree, and the activity of atoms is the cheaper to keep.
        self.only_booleans = not named and auxiliary == values.count
        for x in range(values.count):
            self.only_booleans &= self.d.size(x) <= 2
        self.by_atoms = self.assigns = self.saves_deepest = self.last_conflict = False
        self.deepest = 0  # The most changes that a branch has had.
        self.increment, self.decay = 1.0, learning_tuning.ACTIVITY_DECAY
        self.decided = self.conflicting = -1  # The variable of the last decision, and the one that last conflict wants.

    def before_analysis(self) -> None:
        """Propagation has failed, and the domains are as it left them."""
        if self.guide is not None:
            self.guide.on_failure()
        if self.named:
            self.heuristic.on_failure()
            if self.decided >= 0:
                self.heuristic.on_decision(self.decided, True)
        if self.decided >= 0:
            self.values.refuted[self.decided] = True  # A large domain is halved from now on.
        if self.last_conflict and self.conflicting < 0 and self.decided < self.auxiliary:
            self.conflicting = self.decided
        self.decided = -1
        if self.saves_deepest and self.d.log.count > self.deepest:
            self.deepest = self.d.log.count
            self.values.save()

    def after_analysis(self) -> None:
        if self.named or self.only_booleans:
            return
        for k in range(self.engine.analysis.involved_count):
            self.heuristic.add_weight(self.engine.analysis.involved[k], self.increment)
        self.increment /= self.decay
        if self.increment > RESCALE_AT:
            self.increment /= RESCALE_AT
            for x in range(self.heuristic.count):
                self.heuristic.weights[x] = max(self.heuristic.weights[x] / RESCALE_AT, 1 / RESCALE_AT)
                self.heuristic.add_weight(x, 0)

    def choose(self) -> i32:
        """An open literal. NO_LITERAL is a solution, unless the limits have halted."""
        if self.named and self.decided >= 0:
            self.heuristic.on_decision(self.decided, False)
        self.decided = -1
        if self.guide is not None:
            literal = self.guide.choose()
            if literal != NO_LITERAL:
                return literal
        atom = self._most_active()
        if atom != NO_ATOM:
            return self._on_atom(atom)
        x = self.conflicting
        if x < 0 or self.d.fixed(x):
            self.conflicting, x = -1, self.heuristic.select()
        self.decided = x
        return NO_LITERAL if x < 0 else self._on_variable(x)

    def reusable_depth(self, floor: i32) -> i32:
        """The levels, `floor` at least, that a restart would only decide again (van der Tak, Ramos and Heule 2011)."""
        atom = self._most_active()
        if atom == NO_ATOM:
            return floor
        scores, depth = self.literals.activity.scores, floor
        while depth < self.d.depth and scores[self.engine.decisions[depth] >> 1].value > scores[atom].value:
            depth += 1
        return depth

    def _most_active(self) -> i32:
        """The open atom to branch on, or NO_ATOM."""
        while (self.by_atoms or self.only_booleans) and self.literals.activity.top() != NO_ATOM:
            atom = self.literals.activity.top()
            if self.literals.truth[2 * atom] == OPEN:
                return atom
            self.literals.activity.remove(atom)
            self.d.limits.work += HEAP_WORK
        return NO_ATOM

    def forget_values(self) -> None:
        """Let the next descent choose its values afresh, so that search can leave a region that has no solution."""
        for x in range(self.literals.variables):
            self.literals.indexes[x].last_value = far()

    def _on_atom(self, atom: i32) -> i32:
        statement = self.literals.atoms + atom
        x = statement.x
        value = self.values.saved[x] if self.values.saving and x < self.values.count else far()
        if self.assigns and value == far():
            value = self.literals.indexes[x].last_value
        if self.assigns and statement.kind == VALUE:
            return self.literals.equals(x, value) if self.d.contains(x, value) else 2 * atom
        if value == far():
            return 2 * atom + statement.negated
        holds: cython.bint = value == statement.value if statement.kind == VALUE else value >= statement.value
        return 2 * atom if holds else 2 * atom + 1

    def _on_variable(self, x: i32) -> i32:
        atom = self.literals.indexes[x].boolean
        has_saved: cython.bint = self.values.saving and self.d.contains(x, self.values.saved[x])
        if atom and not self.named and not has_saved and self.literals.activity.scores[atom].value > 0:
            return 2 * atom + self.literals.atoms[atom].negated
        decision = cython.declare(CLiteral)
        self.values.choose(x, address(decision))
        if self.d.limits.halted:
            return NO_LITERAL
        self.literals.sync()  # Choosing may have tried values.
        return self.literals.of_range(address(decision))
