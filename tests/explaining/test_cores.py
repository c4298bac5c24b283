"""Cores against brute force: each has no solution, and has one once any member is removed."""

import os
from dataclasses import replace
from itertools import combinations, product

import pytest

import cspsolver
from cspsolver.explaining import tuning
from cspsolver.explaining.core import Explainer
from cspsolver.explaining.deciding import Decider
from cspsolver.explaining.members import members_of
from cspsolver.explaining.selecting import Selecting
from cspsolver.generate.academic import queens_knights
from cspsolver.model.domain import Domain
from cspsolver.model.generic import Group
from cspsolver.options import Options
from cspsolver.system.monitor import Monitor
from cspsolver.xcsp.reader import parse
from tests.support.commands import pigeons, xcsp3
from tests.support.engine import take_path
from tests.support.random_models import KINDS, Maker, shared, solutions

SEEDS = int(os.environ.get("CSPSOLVER_CORE_SEEDS", 3))
# Each forces tiny instances down a path that is meant for large or hard ones.
SETTINGS = {
    "usual": {},
    "halving": {"HALVED_CORE": 1},
    "no rotation": {"ROTATION_VARIABLES": 0},
    "globals without selectors": {"LARGEST_SELECTED_GLOBAL": 0, "ROTATION_VARIABLES": 0},
    "short of work": {"QUESTION_WORK": 256, "QUESTION_WORK_FACTOR": 0},
    "wide": {},
}


def without_solution(seed):
    """Random constraints of every kind, none of which forbids much alone, and more than it takes to leave nothing."""
    maker = Maker(seed, wild=0.2 * (seed % 2))
    every = list(product(*[x.domain for x in maker.variables]))
    constraints, left, spare = [], set(every), 3
    while spare:
        constraint = maker.constraint(maker.pick(*KINDS))
        allowed = set(filter(constraint.holds, every))
        if len(every) // 3 <= len(allowed):
            constraints.append(constraint)
            left &= allowed
            spare -= not left
    maker.random.shuffle(constraints)
    return maker.instance(constraints)


def has_solution(instance, constraints):
    every = product(*[x.domain for x in instance.variables])
    return any(all(constraint.holds(values) for constraint in constraints) for values in every)


@pytest.mark.parametrize("name", SETTINGS)
def test_a_core_is_minimal(name, monkeypatch):
    for setting, value in SETTINGS[name].items():
        monkeypatch.setattr(tuning, setting, value)
    take_path(monkeypatch, "wide" if name == "wide" else "usual")
    sizes = set()
    for seed in range(SEEDS):
        core = cspsolver.explain(without_solution(seed + SEEDS * list(SETTINGS).index(name)))
        part = core.as_instance()
        assert (core.status, core.minimal, core.limit) == ("UNSATISFIABLE", True, None), seed
        assert len(part.constraints) == len(core.constraints) and not any(type(c) is Group for c in part.constraints)
        assert not has_solution(part, part.constraints), seed
        assert all(has_solution(part, rest) for rest in combinations(part.constraints, len(part.constraints) - 1)), seed
        sizes.add(len(part.constraints))
    assert max(sizes) >= 3


def test_answers_by_assumptions_hold_for_the_subset_alone():
    for seed in range(SEEDS):
        instance, random = without_solution(seed), Maker(seed).random
        members = members_of(instance, bool)
        selecting = Selecting(instance, members, seed, Monitor())
        for _ in range(6):
            subset = random.sample(members, random.randint(1, len(members)))
            solution, core = selecting.decide(subset, tuning.QUESTION_WORK)
            if core is None:
                values = [solution.get(x, x.domain.min) for x in instance.variables]
                assert all(member.constraint.holds(values) for member in subset), seed
            else:
                assert set(core) <= set(subset) and not has_solution(instance, [m.constraint for m in core]), seed


def test_a_limit_anywhere_leaves_a_core_or_no_answer():
    instance, seen, polls = without_solution(2), set(), 0
    while (True, "UNSATISFIABLE") not in seen:
        explainer, left = Explainer(instance, Options()), iter(range(polls))

        def expired(monitor=explainer.monitor, left=left):
            if next(left, None) is None:
                monitor.stop("time")
            return monitor.reason is not None

        explainer.monitor.expired = expired
        core = explainer.explain()
        seen.add((core.minimal, core.status))
        assert core.limit == (None if core.minimal else "time")
        assert core.status == "UNKNOWN" or not solutions(core.as_instance())
        polls += 1 + polls // 5
    assert seen == {(False, "UNKNOWN"), (False, "UNSATISFIABLE"), (True, "UNSATISFIABLE")}


def test_queens_and_knights_clash_in_the_moves_of_the_knights():
    core = cspsolver.explain(queens_knights(12, 5))
    cycle = [["k[0]", "k[1]"], ["k[0]", "k[4]"], ["k[1]", "k[2]"], ["k[2]", "k[3]"], ["k[3]", "k[4]"]]
    assert core.minimal and sorted(constraint.variables for constraint in core.constraints) == cycle
    assert all(constraint.text.startswith("or(and(eq(dist(") for constraint in core.constraints)


def test_what_is_inferred_from_the_whole_hides_no_constraint():
    """Pigeons are refuted by a hidden allDifferent and by symmetry, and neither is left once one pair is gone."""
    core = cspsolver.explain(parse(pigeons(9)))
    assert core.minimal and len(core.constraints) == 36


def test_constraints_on_the_same_two_variables_are_told_apart():
    constraints = "".join(f"<intension> {op}(x,y) </intension>" for op in ("ne", "lt", "le", "gt"))
    core = cspsolver.explain(parse(xcsp3('<var id="x"> 0..5 </var><var id="y"> 0..5 </var>', constraints)))
    assert [constraint.text for constraint in core.constraints] in (["lt(x,y)", "gt(x,y)"], ["le(x,y)", "gt(x,y)"])


def test_a_large_global_and_huge_domains():
    variables = '<array id="x" size="[30]"> 0..29 </array><array id="y" size="[3]"> 0..1000000000000 </array>'
    below = "".join(f"<intension> lt(x[{i}],29) </intension>" for i in range(30))
    chain = "<intension> lt(y[0],y[1]) </intension><intension> lt(y[1],y[2]) </intension>"
    core = cspsolver.explain(parse(xcsp3(variables, f"{chain}<allDifferent> x[] </allDifferent>{below}")))
    assert core.minimal and [constraint.kind for constraint in core.constraints].count("intension") == 30
    core = cspsolver.explain(parse(xcsp3(variables, f"{chain}{below}<intension> lt(y[2],y[0]) </intension>")))
    assert core.minimal and [c.text for c in core.constraints] == ["lt(y[0],y[1])", "lt(y[1],y[2])", "lt(y[2],y[0])"]


def test_an_empty_domain_needs_no_constraint():
    maker = Maker(0)
    instance = maker.instance([maker.constraint("allDifferent")])
    maker.variables[2].domain = Domain.of([])
    core = cspsolver.explain(instance)
    assert (core.status, core.minimal, core.constraints) == ("UNSATISFIABLE", True, []) and "x[2]" in core.notes[0]


def test_a_satisfiable_instance_has_no_core():
    core = cspsolver.explain(parse(pigeons(4, "<minimize> x[0] </minimize>")))
    assert (core.status, core.minimal, core.constraints, core.limit) == ("SATISFIABLE", False, [], None)
    assert len(set(core.solution.values())) == 4 and core.notes == ["the objective is ignored"]
    with pytest.raises(cspsolver.CspError, match="no core"):
        core.as_instance()


def test_a_wrong_proof_is_caught(monkeypatch):
    monkeypatch.setattr(Decider, "solve_whole", lambda self: None)
    with pytest.raises(cspsolver.InternalError):
        cspsolver.explain(parse(pigeons(4, "<minimize> x[0] </minimize>")))


def test_a_core_of_a_composed_instance_by_the_papers_search():
    core = cspsolver.explain(shared("corpus/paper/composed/composed-25-01-02-6.xml"))
    part = core.as_instance()

    def status(constraints):
        return cspsolver.solve(replace(part, constraints=list(constraints)), pre="AC", heur="dom/wdeg").status

    assert core.minimal and status(part.constraints) == "UNSATISFIABLE"
    assert {status(rest) for rest in combinations(part.constraints, len(part.constraints) - 1)} == {"SATISFIABLE"}
