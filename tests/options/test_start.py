"""`start`, against brute force."""

from itertools import product

import pytest

import cspsolver
from cspsolver.options import Options
from cspsolver.run.pipeline import Run
from tests.support import random_models
from tests.support.engine import best_cost, take_path
from tests.support.option_cases import QUEENS, SEEDS, cost_of, random_case
from tests.support.tuning import tune


@pytest.mark.parametrize("path", ["usual", "wide"])
def test_no_start_changes_the_answer_and_a_valid_one_comes_first(path, monkeypatch):
    take_path(monkeypatch, path)
    kinds = set()
    for seed in range(2 * SEEDS):
        tune(monkeypatch, START_FAILURES=100 if seed % 5 else 0)
        maker, instance, options = random_case(seed, optimising=seed % 3)
        every = random_models.solutions(instance)
        values = maker.pick(*maker.pick(every, None) or product(*[[*x.domain, None, 9] for x in instance.variables]))
        is_valid = values in every and not (instance.objective and cost_of(instance, values) is None)
        start = {x.name: value for x, value in zip(instance.variables, values)}
        run, costs = Run(instance, Options(start=start, **options)), []
        run.on_cost = costs.append
        result = run.execute()
        if instance.objective:
            assert result.complete and result.objective == best_cost(instance), seed
            assert not is_valid or costs[0] == cost_of(instance, values), seed
        else:
            assert result.status == ("SATISFIABLE" if every else "UNSATISFIABLE"), seed
            assert not is_valid or result.solution == start, seed
        assert not is_valid or "the start is a solution" in result.notes
        kinds.add(is_valid)
    assert kinds == {False, True}


@pytest.mark.parametrize("heur", ["auto", "dom/wdeg"])
def test_a_hint_is_completed_or_repaired(heur):
    wanted = list(cspsolver.solutions(QUEENS))[50]
    partial = dict(list(wanted.items())[:6])
    for hint, reason in (partial, "q[6] has no value"), (wanted | {"q[7]": wanted["q[6]"]}, "is violated"):
        result = cspsolver.solve(QUEENS, heur=heur, start=hint)
        assert result.solution == wanted and "only a hint" in result.notes[0] and reason in result.notes[0]


def test_a_start_that_cannot_be_read(tmp_path):
    (tmp_path / "short").write_text("v 1 2 3")
    for start, message in (tmp_path / "none", "No such file"), (tmp_path / "short", "3 values"), ({"z": 1}, "z"):
        with pytest.raises(cspsolver.InputError, match=f"the start.*{message}"):
            cspsolver.solve(QUEENS, start=start)
