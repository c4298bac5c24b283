"""The bound never passes the optimum, wherever a run stops; and `gap` stops it as soon as it may."""

from collections import Counter
from fractions import Fraction
from random import Random

import pytest

import cspsolver
from cspsolver.network.limits import Limits
from cspsolver.network.network import Network
from cspsolver.network.objective import Objective
from cspsolver.options import Options
from cspsolver.parallel.race.portfolio import Portfolio
from cspsolver.result import Step, gap_between, percent
from cspsolver.run.pipeline import Run
from cspsolver.stages import tuning
from cspsolver.stages.bounding import add_step
from cspsolver.xcsp.reader import parse
from tests.support.commands import INSTANCES, pigeons, xcsp3
from tests.support.engine import best_cost
from tests.support.fuzzing import draw_options, hurry
from tests.support.stopping import check_stopped

PLAIN = {"pre": "AC", "heur": "lex"}
MINIMIZE_FIRST = "<minimize> x[0] </minimize>"


def packing(seed):
    """Different values under two sums, with an objective of either sign that goes either way."""
    random = Random(seed)

    def coefficients(low, high):
        return f"<list> x[] </list><coeffs> {' '.join(str(random.randint(low, high)) for _ in range(5))} </coeffs>"

    rows = "".join(f"<sum>{coefficients(1, 6)}<condition> ({side},26) </condition></sum>" for side in ("le", "ge"))
    sense, scale = random.choice(("minimize", "maximize")), random.choice((9, 9, 10**7))
    objective = f'<{sense} type="sum">{coefficients(-scale, scale)}</{sense}>'
    constraints = rows + "<allDifferent> x[0..2] </allDifferent>"
    return parse(xcsp3('<array id="x" size="[5]"> 0..3 </array>', constraints, objective).encode())


def stop_many(seeds, **fixed):
    outcomes = Counter()
    for seed in seeds:
        instance, random = packing(seed), Random(seed)
        optimum = best_cost(instance)
        for _ in range(12):
            options = draw_options(random, learn_only=False) | {"pre": random.choice(("auto", "AC", "SAC3", "sDC1"))}
            result = check_stopped(instance, options | fixed, optimum, random)
            assert result.status != "OPTIMUM FOUND" or result.objective == optimum
            outcomes[result.limit] += result.bound is not None
    return outcomes


@pytest.mark.slow
def test_the_bound_never_passes_the_optimum(monkeypatch):
    hurry(monkeypatch)
    outcomes = stop_many(range(20))
    assert min(outcomes[limit] for limit in ("node", "signal", "gap", None)) >= 5


@pytest.mark.slow
def test_nor_does_it_with_several_jobs(monkeypatch):
    hurry(monkeypatch)
    assert stop_many(range(2), jobs=3).total() >= 12


def test_a_bound_that_is_read_inside_a_branch_is_caught(monkeypatch):
    monkeypatch.setattr(Objective, "root_bound", lambda self, d: self.sense.better_of(*d.bounds(self.x)))
    with pytest.raises(AssertionError, match="passes|went back"):
        stop_many(range(20), jobs=1)


def test_root_bounds_are_those_that_backtracking_restores():
    random, d = Random(0), Network(Limits()).d
    xs = [d.add_interval(0, 40), d.add_interval(-100, 100), d.add_wide(-(10**12), 10**12)]
    root = {x: d.bounds(x) for x in xs}
    for _ in range(400):
        x, action = random.choice(xs), random.random()
        if action < 0.3:
            d.open_level()
        elif action < 0.6:
            d.close_level()
        else:
            end = random.choice(d.bounds(x))
            d.exclude(x, end, end)
        if not d.depth:
            root = {x: d.bounds(x) for x in xs}
        assert {x: d.root_bounds(x) for x in xs} == root


def one_variable(low, high, sense):
    variables = f'<var id="x"> {low}..{high} </var><var id="y"> {low}..{high} </var>'
    return parse(xcsp3(variables, "<intension> eq(x,y) </intension>", f"<{sense}> x </{sense}>").encode())


@pytest.mark.parametrize(
    ("low", "high", "sense", "gap", "cost"),
    [
        (7, 20, "minimize", 0.3, 10),  # Exactly 3/10, which the nearest float falls short of.
        (7, 20, "minimize", 0.29, 9),
        (-12, -1, "minimize", 0.2, -10),
        (-1, 5, "minimize", 1, 0),
        (1, 12, "maximize", 0.5, 8),
        (-20, -7, "maximize", Fraction(3, 10), -10),
    ],
)
def test_search_stops_at_the_first_cost_within_the_gap(low, high, sense, gap, cost):
    worst_first, bound = ("max", low) if sense == "minimize" else ("min", high)
    result = cspsolver.solve(one_variable(low, high, sense), gap=gap, values=worst_first, **PLAIN)
    assert (result.objective, result.bound) == (cost, bound)
    assert (result.status, result.limit, result.complete) == ("SATISFIABLE", "gap", False)


def test_a_closed_gap_is_an_optimum():
    for options in {"gap": 0.5}, {"gap": 0}, {"node_limit": 1}:
        result = cspsolver.solve(one_variable(7, 20, "minimize"), **options, **PLAIN)
        assert (result.status, result.bound, result.gap, result.limit) == ("OPTIMUM FOUND", 7, 0, None)


def test_search_stops_when_the_bound_rises_to_the_gap():
    """The first solution costs 12. Each of the costs below it then takes far longer to refute than the last."""
    differ = "".join(f"<intension> ne(x[{i}],x[{j}]) </intension>" for i in range(12) for j in range(i))
    below = "".join(f"<intension> le(x[{i}],z) </intension>" for i in range(12))
    variables = '<var id="z"> 1..12 </var><array id="x" size="[12]"> 1..12 </array>'
    run = Run(parse(xcsp3(variables, differ + below, "<minimize> z </minimize>").encode()), Options(gap=0.25, **PLAIN))
    run.prepare()
    run.incumbent.record([12, *range(1, 13)])
    list(run.search(each=False))
    result = run.finish()
    assert (result.objective, result.bound, result.limit) == (12, 9, "gap")


def test_the_bound_of_a_worker_counts(monkeypatch):
    """Plain MAC never restarts, so it does not take in the worker's domains."""
    work = Portfolio._work

    def work_from_ten(portfolio, rank):
        portfolio.net.d.exclude(portfolio.search.problem.objective.x, 1, 9)  # Twenty pigeons need twenty holes.
        work(portfolio, rank)

    monkeypatch.setattr(Portfolio, "_work", work_from_ten)
    instance = parse(pigeons(20, '<minimize type="maximum"> x[] </minimize>').encode())
    run, methods = Run(instance, Options(gap=0.5, jobs=2, timeout=20, **PLAIN)), []
    run.on_step = lambda step, conflicts, method: methods.append(method)
    result = run.execute()
    assert result.limit in ("gap", None) and 10 <= result.bound <= 20 and methods[-1] == "worker"


def test_a_root_that_has_passed_the_cost_of_a_worker_proves_only_that_cost():
    run = Run(one_variable(7, 20, "minimize"), Options(**PLAIN))
    run.prepare()

    def hear_workers():
        run.incumbent.record([7, 7])

    run.bounds.hear_workers = hear_workers
    run.builder.d.exclude(run.built.problem.objective.x, 7, 15)
    run.bounds.look()
    assert run.result.bound == 7


def test_there_is_no_bound_without_an_objective_or_a_solution():
    refuted = xcsp3('<array id="x" size="[4]"> 1..3 </array>', "<allDifferent> x[] </allDifferent>", MINIMIZE_FIRST)
    results = [
        cspsolver.solve(INSTANCES / "queens-4.xml", gap=0.5),
        cspsolver.solve(INSTANCES / "golomb-5.xml", count=True, node_limit=10),
        cspsolver.solve(parse(refuted.encode())),
        cspsolver.solve(parse(refuted.encode()), alldiff="clique", **PLAIN),
    ]
    assert [(result.bound, result.gap) for result in results] == [(None, None)] * 4


def test_preprocessing_alone_gives_a_bound():
    weak, strong = (cspsolver.solve(INSTANCES / "golomb-5.xml", pre=pre, pre_only=True) for pre in ("AC", "sDC1"))
    assert weak.status == "UNKNOWN" and weak.bound < strong.bound <= 11


@pytest.mark.parametrize(
    "options", [{"gap": -0.1}, {"gap": float("nan")}, {"gap": float("inf")}, {"gap": 0, "count": 1}]
)
def test_a_gap_that_means_nothing_is_refused(options):
    with pytest.raises(cspsolver.OptionError, match="gap"):
        Options(**options)


def test_gaps_are_exact_and_only_a_closed_one_shows_as_zero():
    assert gap_between(2**61, 2**61 - 1) == Fraction(1, 2**61) and gap_between(0, -3) == 3
    assert [percent(gap) for gap in (0, 1e-9, 0.05, 1e9)] == ["0.00%", "<0.01%", "5.00%", ">1000%"]


def test_few_steps_are_kept_and_the_plot_of_them_lags_little():
    made = [Step(0.001, None, 0), *(Step(0.001 + n / 1000, 10**6 - n, n) for n in range(1, 20_000))]
    kept = []
    for step in made:
        add_step(kept, step)
    assert len(kept) < 120 and kept[:2] == made[:2] and kept[-1] == made[-1] and set(kept) <= set(made)
    for earlier, later in zip(kept, kept[1:]):
        assert later.time <= earlier.time * tuning.STEP_SPACING + 2 * tuning.SHORTEST_STEP
