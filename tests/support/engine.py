"""Driving the engine from tests, and pushing small instances down the paths meant for large ones."""

from cspsolver import solutions as solver_solutions
from cspsolver.build.base.builder import Builder, Enumerated
from cspsolver.options import Options
from cspsolver.run.pipeline import Run
from tests.support import random_models
from tests.support.tuning import tune

PATHS = ("usual", "enumerated", "decomposed", "wide")


def take_path(patch, path):
    """`patch` is pytest's monkeypatch, or anything with its setattr."""
    if path == "usual":
        return
    for name in "FAITHFUL_TABLE", "LINEAR_TABLE", "AUTO_TABLE", "AUTO_MATRIX", "LARGEST_DIVIDING", "LARGEST_MATRIX":
        tune(patch, **{name: 0})
    for name in "EQUALITY_TABLE_TERMS", "SMALL_TABLE", "SMALL_COMPLEMENT":
        tune(patch, **{name: 0})
    tune(patch, CREEPING_SPAN=1, CREEPING_MOVES=1)
    tune(patch, INDEXED_BOXES=1, TASKS_PER_MEND=1, BLOCKED_SUM_TERMS=1, WATCHED_EXTREMUM=1)
    tune(patch, BULK_MEMBERS=1, LARGEST_ELEMENT_TABLE=0)
    if path == "enumerated":
        tune(patch, LARGEST_BITSETS=0)
        return
    for name in "FAITHFUL_ENUMERATION", "SMALL_FUNCTION", "LARGEST_COMPLEMENT":
        tune(patch, **{name: 0})
    tune(patch, MOST_ORDERS=0 if path == "decomposed" else 100)
    take_huge_forms(patch)
    if path == "decomposed":
        take_linear_forms(patch)
    if path == "wide":  # all but some, so that both kinds meet
        patch.setattr(Builder, "wide", lambda self, d: type(d) is not Enumerated and d.size > 2 and d.min + d.max != 4)


def take_linear_forms(patch):
    """Post tiny constraints in the forms that keep large ones from growing quadratically."""
    for name in "FEW_PAIRS", "TABULATED_POSITIONS", "AUTOMATON_VALUES", "LARGEST_SPECIAL_BITSETS":
        tune(patch, **{name: 0})


def take_huge_forms(patch):
    """Under `auto`, post tiny constraints in the forms that keep the memory of huge ones in bounds."""
    tune(patch, MOST_EAGER_TASKS=0, TASK_QUOTA=1, MOST_ITEM_BIN_PAIRS=0, LONG_CONSTANT_LIST=0, MOST_LIST_PAIRS=0)


def expected(instance):
    """Brute force, on the variables that the solver enumerates."""
    return sorted({tuple(values[x.index] for x in instance.used) for values in random_models.solutions(instance)})


def found(instance, **options):
    return sorted(tuple(solution[x.name] for x in instance.used) for solution in solver_solutions(instance, **options))


def best_cost(instance):
    costs = []
    for values in random_models.solutions(instance):
        try:
            costs.append(instance.objective.value(values))
        except ZeroDivisionError:
            continue
    return (min if instance.objective.minimize else max)(costs, default=None)


def prepared(instance, **options):
    run = Run(instance, Options(**options))
    run.prepare()
    return run


def domains_of(run):
    return [set(x.domain.values[run.builder.d.present(x.index)].tolist()) for x in run.instance.variables]
