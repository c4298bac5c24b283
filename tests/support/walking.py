"""Local search on its own: on the declared domains, so that no propagator hides a fault of the circuit."""

from cspsolver.local import tuning
from cspsolver.local.solver import LocalSolver


def never():
    return False


def local_solver(instance, seed=0):
    return LocalSolver(instance, seed, lambda: 2**40)


def short_stretches(patch):
    """So that a little work goes through every style and cooling."""
    patch.setattr(tuning, "SHORTEST_STRETCH", 4000)
    patch.setattr(tuning, "STRETCH_PER_NODE", 0)
    patch.setattr(tuning, "SHUFFLE_WORK_PER_INPUT", 0)
    patch.setattr(tuning, "SPARE_QUEUE", 200)


def turns(solver, work, count):
    """Yields after each turn that follows building: its solution, checked against the model, or None."""
    instance = solver.instance
    while solver.suitable and count:
        values = solver.run(work if solver.ready else 100_000, never)
        if values is not None:
            assert all(value in x.domain for x, value in zip(instance.variables, values))
            assert instance.first_violated(values) is None
            assert instance.objective is None or instance.objective.value(values) == solver.cost()
        count -= solver.ready
        yield values


def best_found(solver, work=100_000, count=5):
    found = [values for values in turns(solver, work / count, count) if values is not None]
    return tuple(found[-1]) if found else None
