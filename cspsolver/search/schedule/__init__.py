"""From a plan to the methods that run, and the work that each gets."""

from collections.abc import Iterator

from cspsolver.search.methods.driver import Driver
from cspsolver.search.search import NO_HOOKS, Hooks, Search


def solutions(search: Search, hooks: Hooks = NO_HOOKS) -> Iterator[None]:
    """Search as the plan says, and yield at each solution, which `search.state` then holds.

    At the end, the state says whether search is complete. If not, a limit came first.
    """
    plan, driver = search.plan, Driver(search, hooks)
    if plan.always_learns and plan.counts:
        from cspsolver.search.schedule.counting import count_with_learning

        return count_with_learning(search)
    if plan.always_learns:
        from cspsolver.search.schedule.lineups import learn_alone

        return learn_alone(driver)
    if plan.adapts_search:
        from cspsolver.search.schedule.lineups import take_turns

        return take_turns(driver)
    from cspsolver.search.schedule.plain import plain_mac

    return plain_mac(driver)
