"""A round of the solver fuzzer on an instance with many conflicts, held against brute force or plain MAC."""

import math
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from random import Random

import pytest

import cspsolver
from cspsolver.model.constraint import Condition
from cspsolver.model.counting import Sum
from cspsolver.model.generic import Extension
from cspsolver.model.instance import Instance
from cspsolver.result import UNSATISFIABLE
from tests.support.engine import PATHS, best_cost, expected, found, take_path
from tests.support.fuzzing import Tally, draw_options, draw_tuning, hurry
from tests.support.hard_models import FAMILIES, hard_instance, mixed, tables
from tests.support.splitting import draw_split, pretend_cluster
from tests.support.stopping import check_bound, check_stopped
from tests.support.tuning import tune

PLAIN_MAC = {"pre": "AC", "heur": "dom/wdeg", "learn": False}
CHEAP_PRE = ("auto", "auto", "auto", "AC", "AC", "AC", "SAC1", "SAC3", "sCPC8", "sCDC1", "sDC1")
LARGEST_BRUTE_FORCE = 2**11  # assignments
# With a tiny clause store and frequent restarts, search need not end. What it claims at this limit must still be true.
NODE_LIMIT = 20_000
RELAXED_NODE_LIMIT = 600  # Under `--lp`, with one iteration a slice, a node can take a hundredth of a second.
REFERENCE_SECONDS = 10  # Bounds can creep for hours under plain MAC, within one node.
HUNG_SECONDS = 120
MOST_DECOMPOSED_ROWS = 20_000  # Those paths make a clause of each conflict, and preprocessing on more takes minutes.
MOST_LISTED = 200  # solutions
HARD_SLICES = 100  # Slices of a split search are this many times as long as on a tiny instance.


@dataclass(frozen=True)
class Case:
    family: str
    instance: Instance
    options: dict
    path: str
    tuning: dict
    hurried: bool

    def __str__(self):
        return f"{self.family}, {self.path} path, hurried={self.hurried}, {self.options}, {self.tuning}"

    @contextmanager
    def patched(self):
        with pytest.MonkeyPatch.context() as patch:
            take_path(patch, self.path)
            pretend_cluster(patch)
            if self.hurried:
                hurry(patch)
            tune(patch, **self.tuning)
            yield


@dataclass(frozen=True)
class Reference:
    """What is known of an instance. Unless it is complete, there may be more solutions, and better ones."""

    solutions: int
    objective: int | None
    complete: bool


def reference_of(instance):
    if math.prod(x.domain.size for x in instance.variables) <= LARGEST_BRUTE_FORCE:
        return Reference(len(expected(instance)), best_cost(instance) if instance.objective else None, True)
    limits = {"node_limit": 5 * NODE_LIMIT, "timeout": REFERENCE_SECONDS}
    result = cspsolver.solve(instance, count=not instance.objective, **limits, **PLAIN_MAC)
    return Reference(result.solutions, result.objective, result.complete)


def near_the_optimum(instance, random):
    """The instance with a bound in place of its objective, which leaves few solutions or none."""
    objective, best = instance.objective, reference_of(instance).objective
    if best is None:
        return instance
    slack = random.choice((-1, 0, 0, 1, 3))
    bound = Condition("le", best + slack) if objective.minimize else Condition("ge", best - slack)
    constraints = [*instance.constraints, Sum(objective.terms, objective.coeffs, bound)]
    return replace(instance, constraints=constraints, objective=None)


def draw_case(seed, learn_only=False, split_only=False):
    random = Random(seed)
    family = random.choice((mixed, mixed, *FAMILIES))
    instance = hard_instance(family, random.getrandbits(32))
    if instance.objective and random.random() < 0.4:
        instance = near_the_optimum(instance, random)
    options = draw_options(random, learn_only) | {"pre": random.choice(CHEAP_PRE)}
    path = random.choice(("usual", "usual", "wide", *PATHS))
    if family is tables and path == "wide":  # Forcing this on large tables takes seconds to build.
        path = "usual"
    if sum(len(c.table.rows) for c in instance.constraints if type(c) is Extension) > MOST_DECOMPOSED_ROWS:
        path = "usual" if path in ("decomposed", "wide") else path
    options, split_tuning = draw_split(seed, options, split_only, scale=HARD_SLICES)
    return Case(family.__name__, instance, options, path, draw_tuning(random) | split_tuning, random.random() < 0.7)


def check(case):
    instance, known = case.instance, reference_of(case.instance)
    node_limit = RELAXED_NODE_LIMIT if case.options.get("lp") else NODE_LIMIT
    options = case.options | {"node_limit": node_limit, "timeout": HUNG_SECONDS}
    with case.patched():
        results = [cspsolver.solve(instance, symmetry=False, **options)]
        _check_status(results[0], known)
        if instance.objective:
            _check_cost(results[0], known, instance.objective.minimize)
            check_bound(results[0], known.objective, instance.objective.minimize)
            check_stopped(instance, options | {"symmetry": False}, known.objective, Random(str(case)))
        elif known.solutions and known.complete:
            results.append(counted := cspsolver.solve(instance, count=True, **options))
            right = counted.solutions == known.solutions if counted.complete else counted.solutions <= known.solutions
            assert right, f"counted {counted.solutions} of {known}"
            if known.solutions <= MOST_LISTED:
                with suppress(cspsolver.LimitReached):
                    listed = found(instance, **options)  # The solver has checked each against the model.
                    assert len(set(listed)) == len(listed) == known.solutions, f"listed {len(listed)} of {known}"
    assert all(result.limit in (None, "node") for result in results), "it hung, or ran out of memory"
    conflicts = sum(result.conflicts for result in results) if options["learn"] else 0
    is_open = any(result.limit for result in results) or not known.complete
    return Tally(conflicts, is_open)


def _check_status(result, known):
    if result.status == UNSATISFIABLE:
        assert not known.solutions, f"refuted, against {known}"
    elif result.solution is not None:
        assert known.solutions or not known.complete, "solved, but the reference has no solution"
    else:
        assert result.limit, "no answer, and no limit"


def _check_cost(result, known, minimize):
    if result.objective is None or known.objective is None:
        return
    excess = (result.objective - known.objective) * (1 if minimize else -1)
    assert excess <= 0 or not result.complete, f"optimum {result.objective}, against {known}"
    assert excess >= 0 or not known.complete, f"cost {result.objective} beats {known}"


def hard_round(seed, learn_only=False, split_only=False):
    case = draw_case(seed, learn_only, split_only)
    try:
        return check(case)
    except cspsolver.UnsupportedError as error:
        assert "62 bits" in str(error)
        return Tally(0, True)
    except AssertionError as error:
        raise AssertionError(f"{error}: {case}") from error


def shrunk(case):
    """The failing case without each constraint and each tuning value that it can fail without."""

    def fails(candidate):
        try:
            check(candidate)
        except (AssertionError, cspsolver.InternalError):
            return True
        return False

    if not fails(case):
        return None
    for constraint in case.instance.constraints:
        rest = [other for other in case.instance.constraints if other is not constraint]
        if fails(smaller := replace(case, instance=replace(case.instance, constraints=rest))):
            case = smaller
    for name in list(case.tuning):
        if fails(simpler := replace(case, tuning={key: case.tuning[key] for key in case.tuning if key != name})):
            case = simpler
    return case
