"""The simulated cluster of scripts/benchmark does the whole search, and its clock respects what it is told."""

from runpy import run_path

from cspsolver.generate.academic import queens
from cspsolver.options import Options
from tests.support.commands import ROOT
from tests.support.tuning import tune

simulation = run_path(str(ROOT / "scripts/common/simulation.py"))


def test_the_count_is_exact_and_the_scheduler_takes_one_task_at_a_time(monkeypatch):
    tune(monkeypatch, WORK_BEFORE_SPLITTING=1000, CLUSTER_MESSAGE_WORK=10)
    costs = simulation["Costs"](start=1000, task=100, delay=10)
    outcome = simulation["simulate"](queens(9), Options(count=True), 16, costs)
    assert outcome.solutions == 352 and outcome.tasks > 16
    assert outcome.seconds >= costs.start + outcome.tasks * costs.task + 2 * costs.delay
