"""Stopping an optimisation anywhere, and holding each bound that it gave against the optimum."""

import pytest

from cspsolver.options import Options
from cspsolver.run.pipeline import Run
from tests.support.tuning import tune

STOPS = ("node", "work", "signal", "gap", "pre_only")
GAPS = (0, 0.1, 0.3, 0.5, 1, 3)
MOST_POLLS = 3000  # A run that is polled this often is slow, so whatever else is to stop it, a signal then does.


def stopped_run(instance, options, stop, random):
    """The result, and every step that the log would show. The bound is read at each poll, and polls come at once."""
    amount = int(MOST_POLLS ** random.random())
    more = {"node": {"node_limit": amount // 4}, "gap": {"gap": random.choice(GAPS)}, "pre_only": {"pre_only": True}}
    run = Run(instance, Options(**options | more.get(stop, {})))
    steps, polls, expired = [], 0, run.monitor.expired

    def poll():
        nonlocal polls
        polls += run.prepared
        if polls >= (amount if stop == "signal" else MOST_POLLS):
            run.monitor.stop("signal")
        if run.prepared and stop != "work":
            run.builder.net.limits.resume()  # This makes the next poll due.
        return expired()

    run.monitor.expired = poll
    run.on_step = lambda step, conflicts, method: steps.append(step)
    with pytest.MonkeyPatch.context() as patch:
        tune(patch, BOUND_LOOK_WORK=0)
        run.prepare()
        if stop == "work" and run.prepared:
            run.builder.net.limits.resume(50 * amount)
        for _ in run.search(each=False):
            pass
    return run.finish(), steps


def check_bound(result, known_cost, minimize, steps=None):
    """`known_cost` is that of some solution, at best of an optimal one, or None."""
    sign = 1 if minimize else -1
    bounds = [sign * step.bound for step in steps or result.steps if step.bound is not None]
    assert bounds == sorted(bounds), f"the bound went back: {bounds}"
    if result.complete:
        assert result.bound == result.objective, f"bound {result.bound} at the optimum {result.objective}"
    elif bounds:
        assert sign * result.bound == bounds[-1]
    for cost in known_cost, result.objective:
        assert cost is None or not bounds or bounds[-1] <= sign * cost, f"bound {sign * bounds[-1]} passes {cost}"


def check_stopped(instance, options, known_cost, random):
    """Stop a run in some way. Returns its result."""
    stop = random.choice(STOPS)
    result, steps = stopped_run(instance, options, stop, random)
    check_bound(result, known_cost, instance.objective.minimize, steps)
    assert result.status != "UNSATISFIABLE" or known_cost is None, f"refuted, when stopped by {stop}"
    return result
