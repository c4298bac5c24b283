"""A round of cuts at the root: rows that hold in every solution, and that the relaxation's solution violates."""

import math
from collections.abc import Iterator
from functools import partial

from cspsolver.relaxation import tuning
from cspsolver.relaxation.cliques import Cliques
from cspsolver.relaxation.covers import cover_cut, knapsacks
from cspsolver.relaxation.highs import Broken
from cspsolver.relaxation.program import Row
from cspsolver.relaxation.relaxation import Relaxation
from cspsolver.relaxation.rounding import Cut, Rounding

LEAST_FRACTION = 0.02  # A column that is nearer to an integer gives no useful cut.
TERMS_PER_POLL = 1024  # One row, such as the objective, may have every column.


class Cuts:
    def __init__(self, relaxation: Relaxation) -> None:
        """It raises Halted at a limit. Like `add_round`, it raises MemoryError if there is no room."""
        self.relaxation, self.limits = relaxation, relaxation.limits
        program = relaxation.program
        relaxation.allowance.require(tuning.KNAPSACK_TERM_BYTES * program.size)
        polled = relaxation.allowance.polled
        terms_polled = partial(polled, every=TERMS_PER_POLL)
        found = [sack for row in polled(program.rows) for sack in knapsacks(row, program.bounds, terms_polled)]
        self.knapsacks = [knapsack for knapsack in polled(found) if len({item.weight for item in knapsack.items}) > 1]
        self.cliques = Cliques(polled(found))
        self.rounding = Rounding(relaxation.rows)
        self.first_cut = relaxation.rows.count
        self.limits.charge(tuning.ENCODING_WORK * program.size)

    def add_round(self) -> bool:
        """At a solution of the root, keep the best cuts as lazy rows. False if there are none."""
        relaxation = self.relaxation
        solution = relaxation.columns.solution().tolist()
        longest = tuning.SHORT_CUT + tuning.CUT_DENSITY * relaxation.columns.live
        cuts, size = [], len(solution) + len(self.cliques.groups)
        try:
            for cut in self._candidates(solution):
                size += len(cut.terms)
                if 0 < len(cut.terms) <= longest:  # The long ones, all together, could outweigh the program.
                    relaxation.allowance.require(tuning.TERM_BYTES * len(cut.terms))
                    cuts.append(cut)
        except Broken:
            relaxation.give_up()
            return False
        chosen = _farthest_apart(cuts, solution)
        self.limits.charge(tuning.CUT_WORK * size)
        relaxation.shrink(tuning.CUT_PATIENCE)
        relaxation.rows.forget_inactive(self.first_cut)
        for cut in chosen:
            relaxation.add(cut)
        return bool(chosen)

    def _candidates(self, solution: list[float]) -> Iterator[Row]:
        yield from self._covers(solution)
        yield from self.cliques.cuts(solution)
        for _, terms, limit in filter(None, self._roundings()):
            yield Row(terms, None, limit)

    def _covers(self, solution: list[float]) -> Iterator[Row]:
        for knapsack in self.knapsacks:
            if not self.limits.charge_and_poll(2 * tuning.CUT_WORK * len(knapsack.items)):
                return
            if cut := cover_cut(knapsack, solution):
                yield cut

    def _roundings(self) -> Iterator[Cut | None]:
        relaxation, rounding = self.relaxation, self.rounding
        yield from map(rounding.of_row, range(relaxation.rows.active))
        basic = enumerate(relaxation.highs.basic_columns()[: relaxation.rows.active])
        fractions = [(rounding.fraction(place), row) for row, place in basic if 0 <= place < relaxation.columns.live]
        for fraction, row in sorted(fractions, reverse=True)[: tuning.TABLEAU_ROWS]:
            if fraction > LEAST_FRACTION and self.limits.charge_and_poll(tuning.TABLEAU_WORK * relaxation.rows.active):
                multipliers = relaxation.highs.tableau_multipliers(row)
                if len(multipliers) != relaxation.rows.active:
                    raise Broken
                yield rounding.of_tableau(multipliers)


def _farthest_apart(cuts: list[Row], solution: list[float]) -> list[Row]:
    """The cuts that the solution is farthest beyond, without those that are nearly parallel to a better one."""
    import numpy as np

    lengths = [math.hypot(*cut.terms.values()) for cut in cuts]
    distances = []
    for cut, length in zip(cuts, lengths):
        assert cut.high is not None
        distances.append((sum([c * solution[column] for column, c in cut.terms.items()]) - cut.high) / length)
    chosen: list[Row] = []
    directions = np.zeros((tuning.CUTS_PER_ROUND, len(solution)), np.float32)  # Those of the chosen cuts.
    for k in sorted(range(len(cuts)), key=distances.__getitem__, reverse=True):
        if distances[k] < tuning.LEAST_VIOLATION or len(chosen) == tuning.CUTS_PER_ROUND:
            break
        columns = list(cuts[k].terms)
        direction = np.array([c / lengths[k] for c in cuts[k].terms.values()], np.float32)
        cosines = (directions[: len(chosen), columns] * direction).sum(axis=1)
        if not (cosines > tuning.MOST_PARALLEL).any():
            directions[len(chosen), columns] = direction
            chosen.append(cuts[k])
    return chosen
