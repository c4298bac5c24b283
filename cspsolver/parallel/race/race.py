"""Search with `--jobs` above one: this process searches as usual, while the workers of a portfolio race it.

The race may give way to a split search (refuting.py).
"""

from collections.abc import Iterator

from cspsolver.parallel.race.portfolio import Portfolio
from cspsolver.parallel.race.refuting import Refuter
from cspsolver.search.search import WORKER, Hooks, Search
from cspsolver.stages.checking import Incumbent
from cspsolver.stages.ledger import Ledger
from cspsolver.stages.searching import own_solutions


def race(search: Search, hooks: Hooks, ledger: Ledger, incumbent: Incumbent) -> Iterator[None]:
    """Yield after each of this process's own solutions."""
    result = incumbent.result

    def receive(values: list[int]) -> None:
        if incumbent.record(values, WORKER) and result.objective is not None:
            search.state.improve_on(result.objective)
            search.values.adopt(values)

    def announce_cost() -> None:
        if result.objective is not None:
            portfolio.announce(result.objective)

    def receive_and_announce(values: list[int]) -> None:
        receive(values)
        announce_cost()

    portfolio = Portfolio(search, search.plan.jobs, receive)
    refuter = Refuter(search, portfolio, ledger, receive_and_announce)
    ledger.halt_also_when(lambda: portfolio.listen() or incumbent.suffices())
    with incumbent.bounds.hearing(portfolio.workers_bound), portfolio.running():
        announce_cost()
        for _ in own_solutions(search, portfolio.joined(hooks)._replace(finisher=refuter), incumbent):
            announce_cost()
            yield
    if portfolio.proved:
        search.accept_proof()
    refuter.close()
    ledger.count_search(portfolio.nodes(), 0)
