"""The relaxation gives way to the memory limit, and hears the other limits while it is made."""

import json
import tracemalloc

import pytest

import cspsolver
from cspsolver.model.constraint import Condition
from cspsolver.model.counting import Count, Sum
from cspsolver.model.packing import BinPacking
from cspsolver.relaxation import cuts, relaxation, tuning
from cspsolver.relaxation.encoding import encode
from cspsolver.relaxation.highs import Highs
from cspsolver.relaxation.relaxation import NO_ROOM
from cspsolver.search.relaxed_root import RelaxedRoot
from cspsolver.system.monitor import MIB, Monitor
from tests.support.commands import cspsolve, xcsp3
from tests.support.engine import prepared
from tests.support.fuzzing import hurry
from tests.support.hard_models import Draft, below, hard_instance, integer_program, tour
from tests.support.tuning import tune

N = 600


def packed(draft):
    draft.post(BinPacking(draft.new(N, below(N)), draft.integers(N, 2, 6), Condition("le", 10)))


def counted(draft):
    draft.post(Count(draft.new(N, below(2 * N)), tuple(range(0, 2 * N, 2)), Condition("eq", 5)))


@pytest.mark.parametrize("family", [packed, counted])
def test_a_shape_that_is_left_out_takes_no_memory_for_each_value(family, monkeypatch):
    draft = Draft(0)
    family(draft)
    net = prepared(draft.instance()).built.problem.net
    tune(monkeypatch, LARGEST_RELAXATION=N)
    tracemalloc.start()
    try:
        encode(net, -1)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 4 * N * N


@pytest.mark.parametrize("lp", [True, None])
@pytest.mark.parametrize("looks_with_room", [0, 4])
@pytest.mark.slow
def test_the_answer_is_the_same_when_memory_is_short_at_once_or_later(lp, looks_with_room, monkeypatch):
    hurry(monkeypatch)
    tune(monkeypatch, RELAXATION_LOOK_WORK=0)
    instances = [hard_instance(family, seed) for family in (integer_program, tour) for seed in range(3)]
    optima = [cspsolver.solve(instance, lp=False, symmetry=False).objective for instance in instances]
    solves = []

    class Counting(Highs):
        def solve(self, iterations, cutoff):
            solves.append(iterations)
            return super().solve(iterations, cutoff)

    monkeypatch.setattr(relaxation, "Highs", Counting)
    monkeypatch.setattr(Monitor, "spare_memory", lambda self: (1000 if len(solves) < looks_with_room else 8) * MIB)
    gave_way = 0
    for instance, optimum in zip(instances, optima):
        solves.clear()
        result = cspsolver.solve(instance, lp=lp, symmetry=False)
        assert (result.objective, result.complete) == (optimum, True)
        assert len(solves) <= looks_with_room
        gave_way += NO_ROOM in result.notes
    assert gave_way


@pytest.mark.parametrize("method", ["add_rows", "solve", "basic_columns"])
def test_an_allocation_that_fails_in_highs_ends_only_the_relaxation(method, monkeypatch):
    def fail(*arguments):
        raise MemoryError

    instance = hard_instance(integer_program, 0)
    optimum = cspsolver.solve(instance, lp=False).objective
    monkeypatch.setattr(Highs, method, fail)
    result = cspsolver.solve(instance, lp=True)
    assert (result.objective, result.complete, NO_ROOM in result.notes) == (optimum, True, True)


@pytest.mark.parametrize("family", [integer_program, tour])
def test_cuts_ask_for_room_before_they_take_it(family, monkeypatch):
    tune(monkeypatch, RELAXATION_LOOK_BYTES=0)
    problem, notes, spare = prepared(hard_instance(family, 0)).built.problem, [], 1000 * MIB
    root = RelaxedRoot(problem, notes.append, lambda: spare)
    spare = tuning.LAST_OF_RESERVE * root.relaxation.allowance.reserve  # Enough to solve, and nothing to grow by.
    root.tighten()
    assert notes == [NO_ROOM] and not root.relaxation.working and len(root.costs) <= 1


@pytest.mark.unsanitized
def test_a_run_that_fits_without_the_relaxation_keeps_to_its_limit(tmp_path):
    path = tmp_path / "bins.xml"
    packing = f"<list> x[] </list><sizes> {'31 47 23 ' * 130}</sizes><condition> (le,100) </condition>"
    goal = '<minimize type="maximum"> x[] </minimize>'
    path.write_text(xcsp3('<array id="x" size="[390]"> 0..199 </array>', f"<binPacking>{packing}</binPacking>", goal))

    def run(*options):
        return json.loads(cspsolve(path, "--format", "json", "--node-limit", 5, "--no-symmetry", *options).stdout)

    limit = run("--no-lp")["mem_mib"] + 40
    result = run("--lp", "--memory-limit", limit)
    assert result["limit"] == "node" and NO_ROOM in result["notes"] and result["mem_mib"] <= limit


def test_no_pass_over_the_rows_goes_without_a_poll(monkeypatch):
    """The passes count no work, so polls by work would never come."""
    draft = Draft(0)
    x = draft.new(40, below(2))
    for first in range(30):
        draft.post(Sum(x[first : first + 10], draft.integers(10, 3, 20), Condition("ge", 31)))
    draft.minimize(x, draft.integers(40, 1, 50))
    problem, events = prepared(draft.instance()).built.problem, []
    problem.net.limits.poll_with(lambda: events.append("poll"))

    def noted(function):
        return lambda *arguments: events.append("row") or function(*arguments)

    class NotedRows:
        def __init__(self, rows):
            self.rows = rows

        def __iter__(self):
            return map(noted(lambda row: row), self.rows)

    def encode_noted(*arguments):
        program, circuits = encode(*arguments)
        program.unused_columns, program.rows = list, NotedRows(program.rows)
        return program, circuits

    monkeypatch.setattr(relaxation, "encode", encode_noted)
    root = RelaxedRoot(problem)
    cuts.Cuts(root.relaxation)
    assert events.count("row") >= 60 and "row row" not in " ".join(events)


def test_a_limit_at_any_poll_leaves_a_network_that_search_can_go_on_with():
    instance = hard_instance(integer_program, 0)
    optimum = cspsolver.solve(instance, lp=False, symmetry=False).objective
    for polls in range(1, 60, 4):
        run = prepared(instance, lp=False, symmetry=False)
        limits, answers = run.built.problem.net.limits, iter([False] * polls)
        limits.poll_with(lambda answers=answers: next(answers, True))
        root = RelaxedRoot(run.built.problem)
        if root.relaxation.working:
            root.tighten()
        assert limits.halted or root.is_done
        limits.poll_with(bool)
        limits.resume()
        list(run.search(each=False))
        assert run.finish().objective == optimum
