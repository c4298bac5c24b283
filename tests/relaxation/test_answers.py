"""Answers under `--lp`, against brute force: with huge numbers, and with a HiGHS that lies, fails or stalls."""

import math
import sys
from random import Random
from types import SimpleNamespace

import pytest

import cspsolver
from cspsolver.model.constraint import Condition
from cspsolver.model.counting import Sum
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call
from cspsolver.relaxation import relaxation
from cspsolver.relaxation.highs import Broken, Highs, Outcome
from cspsolver.search.relaxed_root import RelaxedRoot
from tests.learning.auditor import SEEDS, Auditor, WrongReasonError, completions
from tests.support.commands import cspsolve, figure, xcsp3
from tests.support.engine import best_cost, expected, prepared
from tests.support.fuzzing import hurry
from tests.support.hard_models import Draft, below, hard_instance, integer_program, tour
from tests.support.stopping import check_stopped

SEARCHES = [{}, {"learn": False}, {"learn": True}, {"heur": "dom/wdeg", "pre": "AC"}]
NONSENSE = [math.nan, math.inf, -math.inf, 1e300, -1e18, 1e-300, 0.0]


def small_program(seed, largest=30):
    """Coefficients up to `largest`. The last three variables are not 0/1, and one of them has holes."""
    draft = Draft(seed)
    x = draft.new(5, below(2)) + draft.new(2, Domain.between(-1, 2)) + draft.new(1, Domain.of([-2, 0, 1]))
    for _ in range(3):
        coeffs = draft.integers(len(x), -largest, largest)
        total = sum(c * draft.choice(list(variable.domain)) for c, variable in zip(coeffs, x))
        draft.post(Sum(x, coeffs, Condition(draft.choice(("le", "ge")), total // 2)))
    draft.post(Sum((*x[:2], Call("eq", x[5], 1)), (1, 1, 1), Condition("ge", 1)))
    draft.minimize(x, draft.integers(len(x), -largest, largest))
    return draft.instance()


def check_answers(instance, seed):
    best, options = best_cost(instance), SEARCHES[seed % len(SEARCHES)] | {"lp": True, "symmetry": False}
    result = cspsolver.solve(instance, **options)
    assert (result.objective, result.complete) == (best, True), seed
    assert cspsolver.solve(instance, count=True, **options).solutions == len(expected(instance)), seed
    check_stopped(instance, options, best, Random(seed))


@pytest.mark.parametrize("largest", [30, 2**20, 2**44, 2**62 // 24])
@pytest.mark.slow
def test_answers_are_exact_at_any_size_of_coefficient(largest):
    for seed in range(8 * SEEDS):
        check_answers(small_program(seed, largest), seed)


def test_costs_that_floating_point_cannot_tell_apart():
    for scale in 2**44, 2**58:
        draft = Draft(scale)
        x = draft.new(6, below(2))
        draft.post(Sum(x, (2, 3, 2, 3, 2, 3), Condition("ge", 7)))
        draft.minimize(x, [scale + step for step in (5, 3, 4, 2, 0, 1)])
        assert abs(cspsolver.solve(draft.instance(), lp=True).objective) == 3 * scale + 3


class Liar(Highs):
    """It solves, and then spoils some of what it returns."""

    random = Random(0)
    lies = 0

    def spoiled(self, numbers):
        random, Liar.lies = self.random, Liar.lies + 1
        spoil = random.choice(
            [
                lambda number: -number,
                lambda number: number + random.gauss(0, 0.3),
                lambda number: random.uniform(-1e6, 1e6),
                lambda number: random.choice([number, number, *NONSENSE]),
            ]
        )
        return [float(spoil(number)) for number in numbers]

    def solve(self, iterations, cutoff):
        outcome, taken = super().solve(iterations, cutoff)
        return self.random.choice([outcome, outcome, Outcome.OPTIMAL, *Outcome]), taken

    def solution(self):
        true = super().solution()
        return SimpleNamespace(col_value=self.spoiled(true.col_value), row_dual=self.spoiled(true.row_dual))

    def ray(self):
        return self.spoiled([1.0] * self.solver.getNumRow())

    def tableau_multipliers(self, row):
        return self.spoiled(super().tableau_multipliers(row))


@pytest.mark.slow
def test_wrong_multipliers_give_right_answers(monkeypatch):
    monkeypatch.setattr(relaxation, "Highs", Liar)
    Liar.random, Liar.lies = Random(0), 0
    for seed in range(16 * SEEDS):
        check_answers(small_program(seed), seed)
    assert Liar.lies > 500


class Crashing(Highs):
    def solve(self, iterations, cutoff):
        raise Broken


class Stalling(Highs):
    def solve(self, iterations, cutoff):
        return Outcome.UNFINISHED, iterations


class Failing(Highs):
    def solve(self, iterations, cutoff):
        return Outcome.FAILED, 0


class Truncating(Highs):
    def solution(self):
        return SimpleNamespace(col_value=[], row_dual=[])


@pytest.mark.parametrize("stand_in", [Crashing, Stalling, Failing, Truncating])
@pytest.mark.slow
def test_search_goes_on_without_a_broken_highs(stand_in, monkeypatch):
    monkeypatch.setattr(relaxation, "Highs", stand_in)
    for seed in range(len(SEARCHES)):
        check_answers(small_program(seed), seed)


def test_search_goes_on_if_highs_cannot_be_imported(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    instance = small_program(1)
    result = cspsolver.solve(instance, lp=True)
    assert result.objective == best_cost(instance)
    assert any("HiGHS cannot be imported (import of highspy halted" in note for note in result.notes)


def test_a_signal_is_heard_inside_a_solve(monkeypatch):
    """The stand-in never finishes, and would be given up only after more slices than this allows."""
    run, slices = prepared(small_program(1), lp=True), []

    class Endless(Highs):
        def solve(self, iterations, cutoff):
            slices.append(iterations)
            if len(slices) == 3:
                run.monitor.stop("signal")
            return Outcome.UNFINISHED, iterations

    monkeypatch.setattr(relaxation, "Highs", Endless)
    list(run.search(each=False))
    assert (run.finish().limit, len(slices)) == ("signal", 3)


def audit(seed, tamper=None):
    """Returns how many reasons the relaxation gave of its own."""
    problem, random = prepared(small_program(seed)).built.problem, Random(seed)
    costs = sorted(solution[problem.objective.x] for solution in completions(problem.net))
    if not costs:
        return 0
    # Reduced costs fix variables only when few costs are of interest.
    low, high = (
        (costs[0], costs[len(costs) // 8]) if problem.objective.sense > 0 else (costs[-1 - len(costs) // 8], costs[-1])
    )
    problem.net.d.exclude(
        problem.objective.x, *((high + 1, 2**62) if problem.objective.sense > 0 else (-(2**62), low - 1))
    )
    solutions = list(completions(problem.net))
    root = RelaxedRoot(problem)
    if not root.relaxation.working:
        return 0
    root.tighten()
    auditor = Auditor(problem.net, solutions, random, tamper=tamper)
    for _ in range(12):
        auditor.dive()
    return auditor.asked["Bounding"] - auditor.generic["Bounding"]


def test_every_reason_of_the_relaxation():
    assert sum(audit(seed) for seed in range(12 * SEEDS)) > 500


def test_a_weakened_reason_of_the_relaxation_is_caught():
    with pytest.raises(WrongReasonError):
        for seed in range(12):
            audit(seed, tamper=lambda maker, facts: facts[1:] if maker == "Bounding" else facts)


@pytest.mark.parametrize("family", [integer_program, tour])
def test_auto_agrees_with_and_without_it_and_repeats(family, monkeypatch):
    hurry(monkeypatch)
    used = 0
    for seed in range(4 * SEEDS):
        instance = hard_instance(family, seed)
        first, again = (cspsolver.solve(instance, symmetry=False) for _ in range(2))
        assert (first.nodes, first.conflicts, first.solution) == (again.nodes, again.conflicts, again.solution)
        assert first.objective == cspsolver.solve(instance, lp=False, symmetry=False).objective
        used += any("linear relaxation" in note for note in first.notes)
    assert used


def short_supply(n):
    """Each of n sources can send 5n units, and n sinks want one more than that in all."""
    sources = [f"<sum><list> f[{i}][] </list><condition> (le,{5 * n}) </condition></sum>" for i in range(n)]
    sinks = [f"<sum><list> f[][{i}] </list><condition> (ge,{5 * n + (i == 0)}) </condition></sum>" for i in range(n)]
    return xcsp3(f'<array id="f" size="[{n}][{n}]"> 0..{5 * n} </array>', "".join(sources + sinks))


@pytest.mark.unsanitized
@pytest.mark.slow
def test_the_relaxation_refutes_a_shortage_silently(tmp_path):
    path = tmp_path / "short.xml"
    path.write_text(short_supply(7))
    forced = cspsolve(path, "--lp")
    assert "s UNSATISFIABLE" in forced.stdout and figure("nodes", forced.stdout) == "0"
    assert not forced.stderr and all(line[:2] in ("c ", "s ") for line in forced.stdout.splitlines())
    assert cspsolver.solve(str(path), node_limit=200_000).status == "UNSATISFIABLE"
    assert cspsolver.solve(str(path), lp=False, node_limit=20_000).status == "UNKNOWN"


def test_an_easy_instance_does_not_import_highs(tmp_path):
    path = tmp_path / "easy.xml"
    path.write_text(
        xcsp3(
            '<array id="x" size="[3]"> 0..5 </array>',
            "<allDifferent> x[] </allDifferent>",
            '<minimize type="sum"> x[] </minimize>',
        )
    )
    done = cspsolve(path, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert "s OPTIMUM FOUND" in done.stdout and "numpy" in done.stderr
    assert "highspy" not in done.stderr and "cspsolver.relaxation" not in done.stderr
