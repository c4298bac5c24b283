"""`--pre auto`: strengthening the network between restarts, once search has shown that the instance is not easy.

In the first interlude, hidden allDifferent constraints are posted. In a later one, symmetries are broken. Both need the
model, which is why this module is not in search/. Every interlude ends with a turn of the stronger consistencies.
"""

from functools import cached_property
from typing import TYPE_CHECKING

from cspsolver.build import post
from cspsolver.model.constraint import Constraint
from cspsolver.model.generic import Extension, Group
from cspsolver.network.origins import SYMMETRY
from cspsolver.search import tuning as search_tuning
from cspsolver.search.schedule.interludes import Interludes
from cspsolver.search.schedule.sharing import Account
from cspsolver.search.search import Search
from cspsolver.stages import tuning
from cspsolver.stages.building import Built
from cspsolver.stages.ledger import Ledger

if TYPE_CHECKING:
    from cspsolver.search.methods.stronger import StrongerConsistencies

NO_IGRAPH = "auto pre skipped symmetry breaking, which needs igraph: pip install igraph"


class Strengthener:
    def __init__(self, built: Built, search: Search, ledger: Ledger) -> None:
        self.built = built
        self.ledger = ledger
        self.interludes = Interludes(search)
        self.begun = False
        self.symmetry_stages = list(tuning.SYMMETRY_STAGES) if search.plan.breaks_symmetries_later else []
        self.solutions = 0
        self.improved_at = 0  # The work of search at the first interlude after its best solution.

    @cached_property
    def consistencies(self) -> "StrongerConsistencies":
        from cspsolver.search.methods.stronger import StrongerConsistencies  # An easy instance never needs it.

        return StrongerConsistencies(self.built.problem, lambda: self.interludes.searched, self.ledger)

    @cached_property
    def account(self) -> Account:
        return Account(self.consistencies, search_tuning.CONSISTENCIES_SHARE, "consistency")

    def step(self) -> bool:
        """Hold an interlude, if one is due. True if the constraints may have changed."""
        if not self.interludes.begin():
            return False
        if not self.begun:
            self.begun = True
            self._post_cliques()
        if self.ledger.result.solutions > self.solutions:
            self.solutions, self.improved_at = self.ledger.result.solutions, self.interludes.searched
        if self._symmetry_is_due():
            self._break_symmetries()
        self.interludes.end_with_turn(self.account)
        return True

    def _post_cliques(self) -> None:
        builder = self.built.builder
        if len(builder.matrices) < tuning.FEWEST_FOR_CLIQUES:
            return
        from cspsolver.build.implied.cliques import post_hidden_cliques

        if count := post_hidden_cliques(builder):
            builder.close()
            self.ledger.note(f"auto pre hidden allDifferent constraints {count}")

    def _symmetry_is_due(self) -> bool:
        if not self.symmetry_stages:
            return False
        stage_work, _ = self.symmetry_stages[0]
        # The best solution may break the new constraints, and search leans on it while it still improves.
        stagnant_at = tuning.SYMMETRY_STAGNATION * self.improved_at
        return self.interludes.searched >= max(stage_work, stagnant_at, self._table_work)

    @cached_property
    def _table_work(self) -> int:
        """The work of comparing the tables, which the size of the graph of symmetries does not show."""
        templates = (c.template if isinstance(c, Group) else c for c in self.built.instance.constraints)
        tables = {c.table for c in templates if type(c) is Extension}
        return tuning.SYMMETRY_WORK_PER_CELL * sum(table.rows.size for table in tables)

    def _break_symmetries(self) -> None:
        _, most_nodes = self.symmetry_stages.pop(0)
        constraints, generators = self._find_symmetries(most_nodes)
        if not generators:
            return
        self.symmetry_stages = []
        self.built.builder.begin(SYMMETRY)
        for constraint in constraints:
            post(self.built.builder, constraint)
        self.built.builder.close()
        self.ledger.note(f"auto pre symmetry generators {generators}")
        # Singleton checks often prune much more once symmetries are broken, so they start again with all their share.
        self.consistencies.start_again()
        self.account.share = self.account.rule.most

    def _find_symmetries(self, most_nodes: int) -> tuple[list[Constraint], int]:
        """The constraints that break them, and the number of their generators."""
        from cspsolver.symmetry import breaking

        instance, monitor = self.built.instance, self.ledger.monitor
        if not breaking.available():
            self.ledger.note(NO_IGRAPH)
            return [], 0
        try:
            broken, generators = breaking.break_symmetries(instance, monitor, most_nodes, tuning.SYMMETRY_SECONDS)
        except breaking.GaveUp:
            self.ledger.note("auto pre gave up looking for symmetries")
            self.symmetry_stages = []
            return [], 0
        return list(broken.constraints[len(instance.constraints) :]), generators
