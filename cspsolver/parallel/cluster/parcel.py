"""The preprocessed network in a form that travels: the model, with what preprocessing learned as constraints.

Each process builds its own network from that, the coordinator included. Subproblems speak only of declared variables,
so they mean the same on all of them, provided that the same variables are wide: a wide one ignores x != v.
"""

import pickle
from dataclasses import replace
from typing import NamedTuple

from cspsolver.errors import CspError
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Var
from cspsolver.model.instance import Instance
from cspsolver.parallel.split.searcher import Searcher
from cspsolver.plan import Plan
from cspsolver.search.search import Search, Services
from cspsolver.stages.building import Built, build, new_builder
from cspsolver.stages.filtering import tightened_tables
from cspsolver.system.monitor import Monitor
from cspsolver.xcsp.reduction import restriction


class Parcel(NamedTuple):
    instance: Instance
    narrowed: dict[Var, Domain]  # The domains that the network was built on, where they are not the declared ones.
    plan: Plan


def pack(built: Built, plan: Plan) -> Parcel:
    """At the root, before search."""
    posted = built.posted
    built_on = {x: built.builder.variables[x.index].domain for x in posted.variables}
    left = {x: built.domain_left(x) for x in posted.variables}
    unary = [restriction(x, domain) for x, domain in left.items() if domain != built_on[x]]
    instance = replace(
        posted,
        constraints=[*unary, *posted.constraints, *tightened_tables(built, list(left.values()), built.builder.tick)],
    )
    narrowed = {x: domain for x, domain in built_on.items() if domain != x.domain}
    return Parcel(instance, narrowed, plan)


def unpack(parcel: Parcel, monitor: Monitor) -> Searcher:
    instance, plan = parcel.instance, parcel.plan
    # Under a named heuristic, building puts every auxiliary variable last, where `auto` would bring some forward.
    plain = plan._replace(named_heuristic=plan.heuristic)
    problem = build(new_builder(instance, plain, monitor, parcel.narrowed), instance, instance, plain).problem
    return Searcher(Search.prepared(problem, plan, Services(spare_memory=monitor.spare_memory)), portable=True)


def wide_variables(searcher: Searcher) -> list[int]:
    problem = searcher.problem
    return [x for x in range(problem.declared) if problem.net.d.is_wide(x)]


def seal(parcel: Parcel, searcher: Searcher) -> bytes:
    """`searcher` is the coordinator's, which the others must agree with."""
    try:
        return pickle.dumps((parcel, wide_variables(searcher)))
    except RecursionError:
        raise CspError("an expression is nested too deeply to be sent to a cluster; use --jobs") from None


def unseal(sealed: bytes) -> tuple[Searcher, Monitor]:
    """The monitor keeps the memory limit. Time is kept by the coordinator."""
    parcel, wide = pickle.loads(sealed)
    monitor = Monitor(None, parcel.plan.memory_limit)
    searcher = unpack(parcel, monitor)
    if wide_variables(searcher) != wide:
        raise CspError("it builds another network from the same instance")
    return searcher, monitor
