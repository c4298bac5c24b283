"""Who searches: this process alone, or with the workers of `--jobs` or `--scheduler`."""

from collections.abc import Iterator

from cspsolver.search.search import Hooks, Search
from cspsolver.stages.checking import Incumbent
from cspsolver.stages.ledger import Ledger
from cspsolver.stages.searching import own_solutions


def solutions_of_all_jobs(search: Search, hooks: Hooks, ledger: Ledger, incumbent: Incumbent) -> Iterator[None]:
    """Yield after each solution that is listed, or that this process finds."""
    plan = search.plan
    if plan.counts and plan.always_learns:
        if plan.scheduler is not None or plan.jobs > 1:
            ledger.note("counting with clause learning uses one search")
    elif plan.scheduler is not None:
        from cspsolver.parallel.cluster.search import search_on_cluster

        return search_on_cluster(search, hooks, ledger, incumbent)
    elif plan.jobs > 1 and plan.counts:
        from cspsolver.parallel.split.counting import count_in_forks

        return count_in_forks(search, ledger, incumbent)
    elif plan.jobs > 1:
        from cspsolver.parallel.race.race import race

        return race(search, hooks, ledger, incumbent)
    return own_solutions(search, hooks, incumbent)
