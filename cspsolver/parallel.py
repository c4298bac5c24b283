"""A run's search with `jobs` above one."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from cspsolver.search.portfolio import Portfolio
from cspsolver.search.strategy import Strategy

if TYPE_CHECKING:
    from cspsolver.pipeline import Run


def search_in_parallel(run: "Run", strategy: Strategy) -> Iterator[None]:
    result, optimising = run.result, run.instance.objective is not None

    def receive(values: list[int]) -> None:
        before = result.solutions
        run.record(values)
        if result.objective is not None and result.solutions > before:
            strategy.mac.improve_on(result.objective)
            strategy.values.adopt(values)

    portfolio = Portfolio(strategy, run.options.jobs, receive)
    run.others_done = lambda: portfolio.listen() or (run.values is not None and not optimising)
    run.limits.poll_with(run.should_halt)
    with portfolio.running():
        if result.objective is not None:
            portfolio.announce(result.objective)
        for _ in run.follow(strategy):
            if result.objective is not None:
                portfolio.announce(result.objective)
            yield
    result.nodes += portfolio.nodes()
    result.complete = (result.complete or portfolio.proved) and (optimising or run.values is None)
