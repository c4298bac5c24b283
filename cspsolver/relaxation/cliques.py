"""Clique cuts (Padberg 1973): of items that exclude each other in pairs, at most one is taken.

Two items exclude each other if they are too heavy together for some knapsack. Cliques are grown greedily among the
items that the solution takes in part, and then among those that it leaves out.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from cspsolver.relaxation import tuning
from cspsolver.relaxation.covers import NEARLY_ZERO, Item, Knapsack, row_on_items
from cspsolver.relaxation.program import Row

LEAST_EXCESS = 0.02  # A cut that is violated by less is not worth a row.


class Cliques:
    def __init__(self, knapsacks: Iterable[Knapsack]) -> None:
        self.groups: defaultdict[Item, int] = defaultdict(int)  # By item of weight one: a bitset of its groups.
        self.members: list[list[Item]] = []  # By group: items that one knapsack allows only one of.
        for items, capacity in knapsacks:
            heavy = [item for item in items if 2 * item.weight > capacity]
            if len(heavy) > 1 and len(self.members) < tuning.MOST_EXCLUSIONS:
                self.members.append([item._replace(weight=1) for item in heavy])
                for item in self.members[-1]:
                    self.groups[item] |= 1 << len(self.members) - 1

    def cuts(self, solution: Sequence[float]) -> list[Row]:
        value = {
            item: 1 - solution[item.column] if item.complemented else solution[item.column] for item in self.groups
        }
        partial = [item for item in value if NEARLY_ZERO < value[item] < 1 - NEARLY_ZERO]
        partial = sorted(partial, key=value.__getitem__, reverse=True)[: tuning.CLIQUE_ITEMS]
        found: list[Row] = []
        covered: set[Item] = set()
        for seed in partial:
            if seed not in covered and len(found) < tuning.CUTS_PER_ROUND:
                clique = self._grown([seed], partial)
                if sum(value[item] for item in clique) > 1 + LEAST_EXCESS:
                    covered.update(clique)
                    last_group = self.members[self.groups[seed].bit_length() - 1]
                    clique = self._grown(clique, last_group[: tuning.CLIQUE_ITEMS])
                    found.append(row_on_items(dict.fromkeys(clique, 1), 1))
        return found

    def _grown(self, clique: list[Item], candidates: Sequence[Item]) -> list[Item]:
        groups = [self.groups[member] for member in clique]
        columns = {member.column for member in clique}
        for item in candidates:
            own = self.groups[item]
            if own & groups[0] and item.column not in columns and all(own & other for other in groups):
                clique.append(item)
                groups.append(own)
                columns.add(item.column)
        return clique
