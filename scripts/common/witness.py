"""Clause learning under the eye of a known solution, for tests and for scripts/check-learning.

A wrong reason gives a false UNSAT or optimum, which no check of solutions can catch. But it also excludes some
solution, and so may exclude the known one. Every reason and every learned clause is tested against it
(learning/witness.py).
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from cspsolver.errors import LimitReached
from cspsolver.learning.engine import Engine
from cspsolver.learning.witness import Witness
from cspsolver.model.instance import Instance
from cspsolver.options import Options
from cspsolver.run.pipeline import Run
from cspsolver.search.schedule import solutions
from cspsolver.search.search import Hooks, Search
from cspsolver.stages.searching import new_search, services_of


class Verdict(NamedTuple):
    checked: int  # Reasons and clauses.
    broken: int  # Those that excluded the solution, or cited what was not so.


def _search(instance: Instance, options: Options, on_engine: Callable[[Engine], None]) -> tuple[Search, Hooks] | None:
    # Breaking symmetries would exclude solutions on purpose, and add variables.
    run = Run(instance, replace(options, symmetry=False, jobs=1))
    run.prepare()
    if not run.prepared or run.result.complete or run.monitor.reason:
        return None
    services = services_of(run.built, run.ledger, run.incumbent, run.head_start)._replace(on_engine=on_engine)
    plan = run.plan._replace(counts_silently=options.count and bool(options.learn))
    return new_search(run.built, plan, run.ledger, services)


def _solutions(search: Search, hooks: Hooks) -> Iterator[None]:
    with suppress(LimitReached):  # Posting constraints between restarts raises it.
        yield from solutions(search, hooks)


def find_witness(instance: Instance, options: Options) -> list[int] | None:
    """The best solution that these options find, with the values of the auxiliary variables too."""
    if not (started := _search(instance, options, lambda engine: None)):
        return None
    search, found = started[0], None
    for _ in _solutions(*started):
        found = search.state.last_solution()
        if not instance.objective:
            break
    return found


def learn_with_witness(instance: Instance, options: Options, witness: list[int]) -> Verdict:
    """Search until a limit, or until a solution as good as the witness. The options must build the same network.

    With `count`, no solution ends the search, so more is checked.
    """
    engines = []

    def watch(engine: Engine) -> None:
        engine.reasons.witness = Witness(engine.net.d, witness)
        engines.append(engine)

    if not (started := _search(instance, replace(options, learn=True), watch)):
        return Verdict(0, 0)
    search = started[0]
    objective, state = search.problem.objective, search.state
    for _ in _solutions(*started):
        if not objective or not objective.sense.is_better(witness[objective.x], state.cost):
            break
    search.limits.reraise()
    reasons = engines[0].reasons
    missed = state.is_complete() and not options.count  # The search ended, and never came to the witness or its like.
    return Verdict(reasons.witness.checked, reasons.witness.broken + reasons.faults + missed)
