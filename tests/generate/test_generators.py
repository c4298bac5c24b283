import math
import os
import subprocess
import sys
from collections import Counter
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

from cspsolver.errors import OptionError
from cspsolver.generate import academic
from cspsolver.generate.composed import composed
from cspsolver.generate.model_b import model_b
from cspsolver.generate.quasigroup import latin_square, quasigroup_with_holes
from cspsolver.model.expression import substitute
from cspsolver.xcsp.reader import read
from cspsolver.xcsp.writer import to_text
from tests.support.random_models import shared, solutions

ROOT = Path(__file__).parents[2]


def count(instance):
    """Solutions by backtracking, each constraint checked at its last variable."""
    due = [[] for _ in instance.variables]
    for constraint in instance.members():
        due[max(x.index for x in constraint.scope())].append(constraint)
    partial = [()]
    for x in instance.variables:
        longer = ((*values, value) for values in partial for value in x.domain)
        partial = [values for values in longer if all(constraint.holds(values) for constraint in due[x.index])]
    return len(partial)


@pytest.mark.parametrize(
    ("n", "d", "arity", "density", "tightness", "constraints", "conflicts"),
    [(10, 5, 2, 0.5, 0.2, 23, 5), (7, 3, 3, 1, 1, 35, 27), (200, 200, 4, 1e-7, 1e-8, 6, 16), (4, 2, 1, 1, 0, 4, 0)],
)
def test_model_b_has_exact_counts(n, d, arity, density, tightness, constraints, conflicts):
    instance = model_b(n, d, arity, density, tightness, 5)
    assert [x.domain.size for x in instance.variables] == [d] * n
    assert len({frozenset(c.scope()) for c in instance.constraints}) == len(instance.constraints) == constraints
    for constraint in instance.constraints:
        rows = constraint.table.rows.tolist()
        assert len(constraint.scope()) == arity and not constraint.table.positive
        assert len(set(map(tuple, rows))) == len(rows) == conflicts
        assert all(0 <= cell < d for row in rows for cell in row)


@pytest.mark.parametrize(
    "make",
    [
        lambda seed: model_b(8, 4, 2, 0.5, 0.3, seed),
        lambda seed: composed(6, 1, 2, seed=seed),
        lambda seed: quasigroup_with_holes(5, 10, seed=seed),
    ],
)
def test_the_seed_decides_the_file(make):
    assert to_text(make(1)) == to_text(make(1)) != to_text(make(2))


@pytest.mark.parametrize(
    ("make", "parameters", "message"),
    [
        (model_b, (3, 2, 4, 0.5, 0.5, 0), "the arity must be from 1 to 3, not 4"),
        (model_b, (3, 2, 2, 1.5, 0.5, 0), "the density"),
        (model_b, (3, 2, 2, 0.5, math.nan, 0), "the tightness"),
        (model_b, (3, 2, 2, 0.5, 0.5, -1), "the seed"),
        (model_b, (50, 50, 9, 0.5, 0.5, 0), "more than"),
        (composed, (2, 1, 17), "links"),
        (quasigroup_with_holes, (3, 10), "holes"),
        (academic.queens, (0,), "side"),
        (academic.queens, (10**6,), "more than"),
        (academic.golomb, (5, 1), "marks"),
    ],
)
def test_impossible_parameters(make, parameters, message):
    with pytest.raises(OptionError, match=message):
        make(*parameters)


def test_known_numbers_of_solutions():
    assert [count(academic.queens(n)) for n in range(1, 7)] == [1, 0, 0, 2, 10, 4]
    assert [count(academic.langford(2, n)) for n in (2, 3)] == [0, 2]
    steps = [{abs(a - b) for a, b in zip(p, p[1:])} for p in permutations(range(5))]
    assert count(academic.all_interval(5)) == sum(len(sizes) == 4 for sizes in steps)
    assert [count(academic.golomb(length, 4)) for length in (5, 6)] == [0, 2]


def test_knights_close_only_even_cycles():
    assert count(academic.queens_knights(4, 3)) == 0
    moves = 48  # ordered knight's moves on a board of side 4
    assert count(academic.queens_knights(4, 2)) == 2 * moves > count(academic.queens_knights(4, 2, shared=False)) > 0


def test_composed_has_the_proportions_of_the_public_series():
    parts = Counter((sum(x.index >= 25 for x in c.terms), len(c.table.rows)) for c in composed(25, 10, 20).constraints)
    assert parts == {(0, 15): 200, (1, 5): 200, (2, 50): 220}


def test_latin_squares_are_drawn_beyond_the_cyclic_one():
    random = np.random.RandomState(0)
    squares = [latin_square(random, 4) for _ in range(30)]
    assert all(sorted(line) == [0, 1, 2, 3] for square in squares for line in [*square, *square.T])

    def swaps_only(a, b):
        step = dict(zip(a, b))
        return all(step[step[value]] == value for value in a)

    klein = [all(swaps_only(square[0], row) for row in square) for square in squares]
    assert any(klein) and not all(klein)


@pytest.mark.parametrize("balanced", [False, True])
def test_quasigroups_have_their_holes_and_a_solution(balanced):
    instance = quasigroup_with_holes(4, 5, balanced, seed=2)
    holes = np.array([x.domain.size > 1 for x in instance.variables]).reshape(4, 4)
    assert holes.sum() == 5 and solutions(instance)
    assert not balanced or {*holes.sum(axis=0), *holes.sum(axis=1)} == {1, 2}


def test_langford_is_the_encoding_of_the_public_series():
    def outline(instance):
        texts = [repr(substitute(c.predicate, lambda t: getattr(t, "index", t))) for c in instance.members()]
        return [x.domain for x in instance.variables], sorted(texts)

    (path,) = Path(shared("corpus/paper/langford")).glob("langford-4-15.*")
    assert outline(academic.langford(4, 15)) == outline(read(str(path)))


@pytest.mark.slow
def test_the_sample_instances_are_up_to_date(tmp_path):
    subprocess.run([ROOT / "scripts/make-instances", tmp_path], check=True, env=os.environ | {"PYTHON": sys.executable})
    made, kept = ({path.name: path.read_text() for path in f.glob("*.xml")} for f in (tmp_path, ROOT / "instances"))
    assert made == kept, "run scripts/make-instances"
