"""`--pre auto`: the paper's lesson that strong preprocessing pays on hard instances, applied between restarts.

Nothing happens until search has shown that the instance is not easy. Then hidden allDifferent constraints are posted
and symmetries broken, once. SAC, sCDC and sDC follow in that order, starting from the variables where search fails.
Each is given a share of the work that search has done, which grows while they prune and shrinks when they do not.
Constraints that sDC added are dropped again if they go for long without causing a failure. Budgets count work, so a
run repeats.
"""

from functools import cached_property
from typing import TYPE_CHECKING

from cspsolver.errors import LimitReached
from cspsolver.model.generic import Extension, Group
from cspsolver.monitor import Monitor
from cspsolver.search.strategy import Strategy

if TYPE_CHECKING:
    from cspsolver.consistency.dual import Dual
    from cspsolver.pipeline import Run

LEVELS = ("SAC", "sCDC", "sDC")
EASY = 2_000_000  # work
# After so much work, symmetries are looked for if their graph has at most so many nodes.
SYMMETRY_STAGES = (40_000_000, 20_000), (1_000_000_000, 200_000)
WORK_PER_CELL = 200
SYMMETRY_SECONDS = 10  # bliss cannot count its work, and on rare graphs takes very long
SHARES = 0.03, 0.2, 1.0  # the least, the first and the most, against search
MOST_ADDED = 20_000


class Strengthener:
    def __init__(self, run: "Run", strategy: Strategy) -> None:
        self.run = run
        self.strategy = strategy
        self.net = run.builder.net
        self.limits = run.limits
        self.last = self.limits.work
        self.searched = 0
        self.level = 0
        self.share = SHARES[1]
        self.dual: Dual | None = None
        self.stages = list(SYMMETRY_STAGES) if run.options.symmetry is None else []
        self.solutions = self.improved_at = 0
        self.trial_ends: int | None = None  # when to judge the added constraints

    @cached_property
    def symmetry_cost(self) -> int:
        """The work of comparing the tables, which the size of the graph does not show."""
        templates = (c.template if isinstance(c, Group) else c for c in self.run.instance.constraints)
        return WORK_PER_CELL * sum(table.rows.size for table in {c.table for c in templates if type(c) is Extension})

    def step(self) -> bool:
        """True if the constraints changed."""
        unspent = self.limits.work - self.last
        if unspent < max(EASY, self.searched // 4) or not self.strategy.mac.settle():
            return False
        if not self.searched:
            self._post_cliques()
        self.searched += unspent
        if self.run.result.solutions > self.solutions:
            self.solutions, self.improved_at = self.run.result.solutions, self.searched
        # The best solution may break the new constraints, and search leans on it while it still improves.
        if self.stages and self.searched >= max(self.stages[0][0], 6 * self.improved_at, self.symmetry_cost):
            self._post_symmetry(self.stages.pop(0)[1])
        if self.trial_ends is not None and self.searched >= self.trial_ends:
            self.trial_ends = None
            if self.net.arcs.drop_idle():
                self.net.arcs.pack()
                self.run.note("auto pre dropped the idle constraints of sDC")
        if self.level < len(LEVELS):
            self._filter(int(self.share * unspent))
        self.last = self.limits.work
        return True

    def _post_cliques(self) -> None:
        if len(self.run.builder.matrices) >= 6:
            from cspsolver.build.cliques import post_hidden_cliques

            if count := post_hidden_cliques(self.run.builder):
                self.run.builder.close()
                self.run.note(f"auto pre hidden allDifferent constraints {count}")

    def _post_symmetry(self, most_nodes: int) -> None:
        from cspsolver.build import post
        from cspsolver.symmetry.breaking import available, break_symmetries

        run, patience = self.run, Monitor(SYMMETRY_SECONDS)

        def tick() -> None:
            run.monitor.tick()
            patience.tick()

        try:
            broken, generators = break_symmetries(run.instance, tick, most_nodes) if available() else (run.instance, 0)
        except LimitReached:
            run.monitor.tick()
            run.note("auto pre gave up looking for symmetries")
            self.stages, generators = [], 0
        if generators:
            self.stages = []
            for constraint in broken.constraints[len(run.instance.constraints) :]:
                post(run.builder, constraint)
            run.builder.close()
            run.note(f"auto pre symmetry generators {generators}")
            self.level, self.dual, self.share = min(self.level, 1), None, SHARES[2]

    def _start_level(self) -> "Dual":
        from cspsolver.consistency.dual import Dual

        declared = self.run.builder.declared
        dual = Dual(self.net, declared, self.level)
        dual.follow(sorted(range(declared), key=self.net.failures_around, reverse=True))
        return dual

    def _filter(self, budget: int) -> None:
        run, arcs, end = self.run, self.net.arcs, self.limits.work + budget
        values, pairs = run.values_left(), arcs.forbidden
        with run.preprocessing(values, learns=True):
            self.limits.resume(budget)
            while self.level < len(LEVELS) and self.limits.work < end and self.net.enforce():
                self.dual = self.dual or self._start_level()
                run.note(f"auto pre {LEVELS[self.level]}")
                if not self.dual.enforce():
                    break
                self.level, self.dual = self.level + 1, None
        pruned = run.values_left() < values or (arcs.forbidden > pairs and self.level < 2)
        self.share = min(SHARES[2], 2 * self.share) if pruned else max(SHARES[0], self.share / 2)
        if arcs.added > MOST_ADDED:
            self.level = len(LEVELS)
        if arcs.forbidden > pairs and not self.net.wiped_out:
            arcs.pack()
            if arcs.added and self.trial_ends is None:
                self.trial_ends = 2 * self.searched
