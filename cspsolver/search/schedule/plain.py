"""MAC under one heuristic, with restarts if they are asked for. With none, it is the paper's search."""

from collections.abc import Iterator

from cspsolver.search import tuning
from cspsolver.search.forecast import Finisher, Forecast
from cspsolver.search.loops.cutoffs import cutoffs
from cspsolver.search.loops.mac import CUT_OFF
from cspsolver.search.methods.driver import Driver
from cspsolver.search.search import Search


def plain_mac(driver: Driver) -> Iterator[None]:
    search, plan, mac = driver.search, driver.plan, driver.mac
    heuristic = search.problem.heuristic(plan.heuristic)
    policy = "none" if plan.counts else plan.restarts or "none"  # In a count, a restart could meet a solution twice.
    if policy != "none":
        mac.record_nogoods()
    mac.use(heuristic)
    mac.last_conflict = plan.last_conflict
    search.order_values_as_planned()
    if driver.hooks.finisher and policy == "none":
        yield from _run_and_offer(search, driver.hooks.finisher)
        return
    for cutoff in cutoffs(policy):
        status = yield from search.run(cutoff)
        if status != CUT_OFF:
            return
        driver.restart()


def _run_and_offer(search: Search, finisher: Finisher) -> Iterator[None]:
    """One run, which goes on from the same branch if the finisher gives the tree back."""
    mac, limits = search.mac, search.limits
    forecast, counted = Forecast(), limits.work
    while (yield from search.run(tuning.LONG_RUN_FAILURES)) == CUT_OFF:
        forecast.update(limits.work - counted, mac.refuted_share())
        if finisher.wants(forecast):
            branch = mac.current_branch()
            mac.restart(record=False)
            finisher.take_over(branch, forecast)
            mac.replay_branch(branch)
        counted = limits.work
