"""Bounds in a campaign: what bench stores and disputes, and what report makes of it."""

import csv
import io
import json
import shutil

import pytest
from click.testing import CliRunner

from cspsolver.campaign.agreement import Agreement
from cspsolver.campaign.convergence import MOST_PANELS, value_range
from cspsolver.campaign.results import read_records, record_of
from cspsolver.cli.group import cspsolve
from cspsolver.result import OPTIMUM, SATISFIABLE, UNKNOWN, UNSATISFIABLE, Step
from tests.support.commands import INSTANCES


@pytest.fixture
def run(row):
    """Makes the row of an imagined optimisation."""

    def make(name, pre, cost, bound, minimize=True):
        status = UNKNOWN if cost is None else OPTIMUM if cost == bound else SATISFIABLE
        fields = {"objective": cost, "bound": bound, "minimize": minimize, "steps": [Step(0.5, cost, bound)], "wall": 1}
        return row(f"{name}.xml", status, options={"pre": pre}, **fields)

    return make


@pytest.fixture
def study(run):
    return [
        *(run("s/low", "AC", 100, 50), run("s/low", "sDC1", 80, 80)),
        *(run("s/high", "AC", 10, 12, minimize=False), run("s/high", "sDC1", 8, 900, minimize=False)),
        *(run("t/$none$", "AC", None, -7), run("t/$none$", "sDC1", -4, -5)),
    ]


def report(folder, rows, *arguments, code=0):
    (folder / "runs.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    done = CliRunner().invoke(cspsolve, ["report", str(folder / "runs.jsonl"), *map(str, arguments)])
    assert done.exit_code == code, done.output
    return done.output


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.mark.slow
def test_bench_stores_the_bound_and_its_steps(lab):
    shutil.copy(INSTANCES / "golomb-5.xml", lab.folder)
    done = lab.bench("golomb-5.xml", "--pre", "AC", "--heur", "lex", "--gap", 0.7, "--lp", "--no-lp")
    assert "2 solved" in done.stdout and [row["options"]["lp"] for row in lab.rows()] == [False, True]
    record = read_records(str(lab.out), with_steps=True)[0]
    assert (record.objective, record.bound, record.minimize, record.limit) == (12, 4, True, "gap")
    assert [step[1:] for step in record.steps] == [(None, 4), (12, 4)]
    assert read_records(str(lab.out))[0] == record._replace(steps=())


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("own_cost", [None, 20])
def test_a_bound_may_reach_another_runs_cost_and_not_pass_it(run, sign, own_cost):
    def disputes(bound):
        rows = run("s/a", "AC", own_cost and sign * own_cost, sign * bound, sign > 0), finder
        found = [list(Agreement(map(record_of, order)).disputes.values()) for order in (rows, rows[::-1])]
        assert found[0] == found[1]
        return found[0]

    finder = run("s/a", "sDC1", sign * 10, None, None)  # as release 0.1.0 would have it
    assert disputes(10) == []
    said = f"bound {sign * 11} with pre=AC, but objective {sign * 10} so far with pre=sDC1"
    assert disputes(11) == [f"DISAGREEMENT on s/a.xml: {said}"]


def test_a_bound_does_not_claim_that_there_is_a_solution(run, row):
    assert not Agreement(map(record_of, [run("s/a", "AC", None, 5), row("s/a.xml", UNSATISFIABLE)])).disputes


def test_series_are_compared_by_costs_and_gaps(tmp_path, study):
    lines = words(report(tmp_path, study))
    first = lines.index("s with solution 2/2* 2/2*")
    assert lines[first + 1 : first + 5] == [
        "best cost 1/2* 1/2*",
        "proved 0/2 1/2*",
        "mean behind 10.00%* 12.50%",
        "mean gap 35.00%* 50.00%",
    ]
    assert {"t with solution 0/1 1/1*", "mean gap 100.00% 25.00%*", "Total with solution 2/3 3/3*"} <= set(lines)
    figures = next(csv.DictReader(io.StringIO(report(tmp_path, study, "--format", "csv"))))
    assert [figures[name] for name in ("optimised", "best_cost", "mean_gap")] == ["2", "1", "0.35"]


def test_an_instance_shows_its_bounds_and_gaps(tmp_path, study):
    arguments = "--per", "instance", "--where", "instance=high.xml"
    lines = words(report(tmp_path, study, *arguments))
    assert {"objective 10* 8", "bound 12 900", "gap 20.00%* >1000%"} <= set(lines) and "bound 50 80" not in lines
    figures = csv.DictReader(io.StringIO(report(tmp_path, study, *arguments, "--format", "csv")))
    assert [(line["bound"], line["gap"]) for line in figures] == [("12", "0.2"), ("900", "111.5")]


@pytest.mark.slow
def test_the_plot_has_a_panel_for_each_instance_and_names_stay_text(tmp_path, study):
    pytest.importorskip("matplotlib")
    report(tmp_path, study, "--convergence", tmp_path / "costs.svg")
    drawn = (tmp_path / "costs.svg").read_text()
    for text in "t/$none$ (", "Objective (maximised)", "AC: no solution", "sDC1: proved", "AC: gap 50.00%":
        assert text in drawn
    assert drawn.count("Dashed: proved bound") == 3 and "Oblique" not in drawn


def test_the_plot_refuses_too_few_or_too_many_panels(tmp_path, run, row):
    pytest.importorskip("matplotlib")
    many = [run(f"s/{number}", "AC", 2, 1) for number in range(MOST_PANELS + 1)]
    for rows, advice in ([row()], "an objective"), (many, "--where instance="):
        assert advice in report(tmp_path, rows, "--convergence", tmp_path / "costs.png", code=2)
    assert not (tmp_path / "costs.png").exists()


def test_a_wild_first_step_does_not_flatten_the_plot(run):
    steps = Step(0.1, None, -(10**15)), Step(0.2, 10**9, 90), Step(1, 100, 90)
    low, high = value_range([record_of(run("s/a", "AC", 100, 90))._replace(steps=steps)])
    assert 0 < low < 90 and 100 < high < 200
