"""The lineups of methods for `--heur auto` and for `--learn`. sharing.py says how they share the work.

To add a method, write a class with `take_turn` (see methods/method.py), give it a share in tuning.py, and line it up
here. Its `Account` takes the name that `--verbose` shows.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import TYPE_CHECKING

from cspsolver.search import tuning
from cspsolver.search.loops.mac import NO_CUTOFF
from cspsolver.search.methods.driver import Driver
from cspsolver.search.methods.local_search import LocalSearch, OptimisingLocalSearch
from cspsolver.search.methods.long_run import LongRun
from cspsolver.search.methods.method import Deferred, Method
from cspsolver.search.methods.relaxing import RelaxedHints, RelaxedNeighbourhoods, Relaxing
from cspsolver.search.methods.restarts import Restarts
from cspsolver.search.schedule.sharing import Account, never, play_rounds

if TYPE_CHECKING:
    from cspsolver.search.methods.learner import Learner
    from cspsolver.search.methods.lns import Explorer


def take_turns(driver: Driver) -> Iterator[None]:
    """`--heur auto`"""
    driver.mac.record_nogoods()
    driver.values.splitting = True
    yield from play_rounds(_auto_lineup(driver), len(driver.problem.tiers), driver.search.hand_over)


def _auto_lineup(driver: Driver) -> list[Account]:
    """The turns of one round."""
    plan, search, objective = driver.plan, driver.search, driver.problem.objective
    learner = cache(lambda: _joining_learner(driver))
    # The two methods that prove give way to each other, by what their last turns showed.
    long_run: LongRun = LongRun(driver, lambda: learning.has_advanced)
    learning = Account(Deferred(learner), tuning.CLAUSE_LEARNING_SHARE, "learning", long_run.is_on_course)

    with_mac = [Account(Restarts(driver), tuning.RESTARTS_SHARE, "restarts")]
    if objective:
        with_mac.append(Account(_neighbourhoods(driver, driver), tuning.NEIGHBOURHOODS_SHARE, "lns"))
    with_learning = []
    if plan.may_learn:
        with_learning = [*_with_relaxation(driver, learner), learning] if plan.may_relax else [learning]
        if objective:
            method = Deferred(lambda: _neighbourhoods(driver, learner()))
            with_learning.append(Account(method, tuning.LEARNING_NEIGHBOURHOODS_SHARE, "learning-lns"))
    with_walks = []
    if make_walker := search.services.make_walker:
        kind = OptimisingLocalSearch if objective else LocalSearch
        walks = kind(driver, lambda: make_walker(driver.seed), long_run.is_on_course)
        with_walks.append(Account(walks, tuning.Share(), "local-search"))

    lineup = []
    for place in range(len(tuning.HEURISTIC_ROTATION)):
        lineup += with_mac + ([] if place % 2 else with_learning) + (with_walks if place % 2 or objective else [])
    if objective and plan.may_learn:
        lineup += _from_below(learner, long_run.is_on_course)
    # One long run is enough for a race, and a user who named a restart policy wants none.
    if search.rank == 0 and plan.restarts is None:
        lineup.append(Account(long_run, tuning.LONG_RUN_SHARE, "long-run"))
    return lineup


def learn_alone(driver: Driver) -> Iterator[None]:
    """`--learn`"""
    from cspsolver.search.methods.learner import Learner

    learner = Learner(driver)
    driver.mac.use(learner.branching.heuristic)
    lineup = [Account(learner, tuning.LEARNING_ALONE_SHARE, "learning")]
    if driver.plan.adapts_search:
        driver.values.splitting = True
        if driver.problem.objective:
            lineup.append(Account(_neighbourhoods(driver, learner), tuning.NEIGHBOURHOODS_SHARE, "learning-lns"))
            lineup += _from_below(lambda: learner, never)
    if driver.plan.restarts == "none":  # The end of a turn would be a restart.
        yield from learner.take_turn(NO_CUTOFF)
    else:
        yield from play_rounds(lineup, len(driver.problem.tiers), driver.search.hand_over)


def _joining_learner(driver: Driver) -> "Learner":
    from cspsolver.search.methods.learner import Learner

    driver.search.mention("clause learning")
    return Learner(driver)


def _with_relaxation(driver: Driver, learner: Callable[[], "Learner"]) -> list[Account]:
    relaxing = Relaxing(driver, learner)
    if not driver.problem.objective:
        return [Account(relaxing, tuning.SATISFYING_RELAXATION_SHARE, "lp")]
    neighbourhoods = Account(RelaxedNeighbourhoods(relaxing), tuning.RELAXED_NEIGHBOURHOODS_SHARE, "lp-lns")
    hints = Account(RelaxedHints(relaxing, driver.problem.objective), tuning.MIP_SHARE, "mip")
    with_hints = [hints] if driver.rank == 0 else []  # One fork of HiGHS is enough for a race.
    return [Account(relaxing, tuning.RELAXATION_SHARE, "lp"), *with_hints, neighbourhoods]


def _from_below(learner: Callable[[], "Learner"], stands_aside: Callable[[], bool]) -> list[Account]:
    """The methods that raise the bound on the objective."""

    def cores() -> Method:
        from cspsolver.search.methods.cores import Cores

        return Cores(learner())

    def probes() -> Method:
        from cspsolver.search.methods.bound_probes import Probes

        return Probes(learner())

    return [
        Account(Deferred(cores), tuning.CORES_SHARE, "cores", stands_aside),
        Account(Deferred(probes), tuning.PROBES_SHARE, "probes", stands_aside),
    ]


def _neighbourhoods(driver: Driver, explorer: "Explorer") -> Method:
    from cspsolver.search.methods.lns import Neighbourhoods

    return Neighbourhoods(driver, explorer)
