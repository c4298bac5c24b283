"""Running MAC under one named heuristic, with restarts if they are asked for."""

from collections.abc import Callable, Generator, Iterator
from itertools import count, repeat

from cspsolver.options import Options
from cspsolver.search.mac import CUT_OFF, EXHAUSTED, SOLUTION, Mac
from cspsolver.search.problem import Problem
from cspsolver.search.values import MAX_FIRST, MIN_FIRST, RANDOM, Values

ORDERS = {"max": MAX_FIRST, "random": RANDOM}


def luby() -> Iterator[int]:
    u = v = 1
    while True:
        yield v
        u, v = (u + 1, 1) if u & -u == v else (u, 2 * v)


def cutoffs(policy: str) -> Iterator[int]:
    """Failures allowed to each run."""
    if policy == "luby":
        return (100 * term for term in luby())
    return (int(10 * 1.1**run) for run in count()) if policy == "geometric" else repeat(2**61)


class Strategy:
    """Yields at each solution, which `mac` then holds. It ends at a limit, or `complete`."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem = problem
        self.options = options
        self.limits = problem.net.limits
        self.values = Values(problem.net, problem.leanings, problem.objective, problem.minimize, options.seed)
        self.values.follow_tasks(problem.orders)
        self.mac = Mac(problem.net, self.values, problem.declared if options.count else len(problem.tiers))
        if options.node_limit is not None:
            self.mac.node_limit = min(options.node_limit, 2**62)
        self.complete = False
        self.counts_silently = False  # go on past solutions without yielding
        # Called at the root between runs. Each returns True if it changed the constraints.
        self.between_runs: list[Callable[[], bool]] = []
        self.description = options.heur

    def __iter__(self) -> Iterator[None]:
        options, mac = self.options, self.mac
        self.description = "dom/wdeg" if options.heur == "auto" else options.heur
        heuristic = self.problem.heuristic(self.description)
        policy = "none" if options.count else options.restarts
        if policy in ("luby", "geometric"):
            mac.record_nogoods()
        mac.use(heuristic)
        mac.last_conflict = options.last_conflict
        self.order_values(options.values)
        for cutoff in cutoffs(policy):
            if (yield from self.run(cutoff)) != CUT_OFF:
                return
            if self.restart():
                mac.use(heuristic)

    def order_values(self, name: str) -> None:
        self.values.order = ORDERS.get(name, MIN_FIRST)
        self.values.saving = name == "saved"
        self.mac.saves_deepest = name == "saved" and self.problem.objective < 0

    def run(self, failures: int) -> Generator[None, None, int]:
        """One run; the generator's result says why it ended."""
        while (status := self.mac.run(failures, self.counts_silently)) == SOLUTION:
            yield
        self.complete = status == EXHAUSTED and not self.mac.floor
        return status

    def restart(self, record: bool = True) -> bool:
        self.mac.restart(record)
        changed = [step() for step in self.between_runs]
        return any(changed)
