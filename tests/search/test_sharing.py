"""The sharing of work, on methods that only keep a record of their turns."""

import pytest

import cspsolver
from cspsolver.generate.model_b import model_b
from cspsolver.search import tuning
from cspsolver.search.methods.method import Progress
from cspsolver.search.schedule.sharing import Account, play_rounds
from tests.support.fuzzing import hurry
from tests.support.tuning import tune


class Scripted:
    def __init__(self, *reports):
        self.reports, self.turns = iter(reports), []

    def take_turn(self, work):
        self.turns.append(work)
        progress = next(self.reports)
        if progress is Progress.ADVANCED:
            yield
        return progress


def test_a_share_follows_progress_within_its_bounds(monkeypatch):
    tune(monkeypatch, FIRST_TURN=100, TURN_GROWTH=1)
    method = Scripted(*[Progress.ADVANCED] * 3, Progress.IDLE, *[Progress.STALLED] * 3, Progress.OVER)
    rule = tuning.Share(first=1, least=0.5, most=4, reward=2, penalty=0.25)
    assert len(list(play_rounds([Account(method, rule, "only")], variables=0))) == 3
    assert method.turns == [100, 200, 400, 400, 400, 100, 50, 50]


def test_rounds_grow_until_any_method_ends_the_search(monkeypatch):
    tune(monkeypatch, FIRST_TURN=100, FIRST_TURN_PER_VARIABLE=50, TURN_GROWTH=2)
    one, other = Scripted(Progress.STALLED, Progress.STALLED, Progress.OVER), Scripted(*[Progress.STALLED] * 9)
    list(play_rounds([Account(one, tuning.Share(), "one"), Account(other, tuning.Share(), "other")], variables=3))
    assert (one.turns, other.turns) == ([150, 300, 600], [150, 300])


@pytest.mark.parametrize(
    ("stage", "options", "said"),
    [
        ((0, 10**6), {}, True),
        ((0, 10**6), {"symmetry": False}, False),
        ((0, 10**6), {"pre": "AC"}, False),
        ((10**15, 10**6), {}, False),  # Search ends before it is due.
    ],
)
def test_auto_says_when_it_would_have_broken_symmetries_but_for_igraph(stage, options, said, monkeypatch):
    hurry(monkeypatch)
    tune(monkeypatch, SYMMETRY_STAGES=[stage, stage], SYMMETRY_WORK_PER_CELL=0)
    monkeypatch.setattr("cspsolver.symmetry.breaking.available", lambda: False)
    notes = cspsolver.solve(model_b(22, 6, 2, 0.4, 0.33, 0), **options).notes
    assert sum("skipped symmetry breaking, which needs igraph" in note for note in notes) == said
