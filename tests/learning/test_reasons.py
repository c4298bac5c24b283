"""Every reason against the definition of its constraint."""

from collections import Counter
from contextlib import suppress
from random import Random

import pytest

from cspsolver.errors import UnsupportedError
from cspsolver.learning import tuning
from cspsolver.model.domain import Domain
from tests.learning import scenes
from tests.learning.auditor import SEEDS, Case, WrongReasonError
from tests.support.engine import PATHS, take_path
from tests.support.random_models import KINDS, Maker
from tests.support.tuning import tune

BITSET_PATHS = [path for path in PATHS if path != "wide"]
FEWEST_REASONS = 100  # A test of a form must have verified so many.
# These may cite their whole scope. Any other propagator must always find its own proof.
MAY_BE_GENERIC = {"LoadCondition", "NValues", "Predicate", "SubsetSum"}
# Each scene, and the makers of changes that it is there to question.
SCENES = {
    scenes.supports: ["SmallTable", "CompactTable", "TabularReduction"],
    scenes.starred: ["SmallTable", "CompactTable", "TabularReduction"],
    scenes.conflicts: ["CompactTable"],
    scenes.all_different: ["Distinct", "Matching"],
    scenes.different_lists: ["DistinctLists"],
    scenes.lex: ["Lex"],
    scenes.element: ["Element"],
    scenes.lookup: ["Lookup"],
    scenes.equality: ["Equal"],
    scenes.large_pair: ["Equal", "arc"],
    scenes.different_sum: ["LinearDifferent"],
    scenes.count: ["Count"],
    scenes.distinct_values: ["NValues"],
    scenes.weighted_sum: ["Linear"],
    scenes.long_sum: ["Linear", "SubsetSum"],
    scenes.extremum: ["Extremum"],
    scenes.multiplication: ["Product"],
    scenes.huge_multiplication: ["Product"],
    scenes.channel: ["Inverse"],
    scenes.circuit: ["Circuit"],
    scenes.long_circuit: ["Circuit"],
    scenes.bins: ["BinLoads"],
    scenes.boxes: ["Boxes"],
    scenes.one_machine: ["Disjunction", "EdgeFinding"],
    scenes.cumulative: ["Cumulative"],
    scenes.crowded_resource: ["Cumulative"],
    scenes.full_resource: ["Energy"],
    scenes.makespan: ["Energy"],
    scenes.knapsack: ["Knapsack"],
    scenes.differences: ["Cycles"],
    scenes.load_condition: ["LoadCondition"],
}


def audit(case, seed, dives, paths=PATHS, tamper=None):
    """Returns how many reasons of its own each kind of maker gave."""
    random, explained = Random(seed), Counter()
    for path in paths:
        with pytest.MonkeyPatch.context() as patch:
            take_path(patch, path)
            tune(patch, MOST_CITED_HOLES=random.choice([1, tuning.MOST_CITED_HOLES]))
            auditor = case.auditor(random, tamper)
        if auditor:
            for _ in range(dives):
                auditor.dive()
            assert auditor.generic.keys() <= MAY_BE_GENERIC, (seed, path)
            explained += auditor.asked - auditor.generic
    return explained


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_every_form_on_small_domains(kind):
    explained = Counter()
    for seed in range(9 * SEEDS):
        maker = Maker(f"{kind}{seed}", wild=(0, 0.2, 0.5)[seed % 3])
        explained += audit(Case(maker.instance([maker.constraint(kind)])), seed, dives=6)
    assert explained.total() >= FEWEST_REASONS


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_every_form_on_domains_of_several_words(kind):
    """The small values that the forms speak of lie on both sides of the end of a word."""
    explained = Counter()
    for seed in range(40 * SEEDS):  # The root often settles an instance, and then no reason is asked for.
        if seed >= 2 * SEEDS and explained.total() >= FEWEST_REASONS:
            break
        maker = Maker(f"{kind}{seed}")
        random, kept = maker.random, []
        for x in maker.variables:
            values = [*range(random.choice([-126, -63, -62, -1]), random.choice([4, 66, 73]))]
            x.domain = Domain.of(random.choice([values, [value for value in values if value != 20]]))
            kept.append(sorted({*random.sample(range(-1, 4), 3), *random.sample(list(x.domain), 2)}))
        with suppress(UnsupportedError):  # A power of such values may pass 62 bits, and is then refused.
            case = Case(maker.instance([maker.constraint(kind)]), kept)
            explained += audit(case, seed, dives=8, paths=BITSET_PATHS)
    assert explained.total() >= FEWEST_REASONS


@pytest.mark.parametrize("scene", SCENES)
@pytest.mark.slow
def test_larger_constraints(scene):
    explained = Counter()
    for seed in range(3 * SEEDS):
        explained += audit(Case(scene(Random(seed))), seed, dives=25)
    assert explained.keys() >= set(SCENES[scene])


@pytest.mark.parametrize(
    "scene",
    [
        scenes.supports,
        scenes.starred,
        scenes.conflicts,
        scenes.all_different,
        scenes.element,
        scenes.lookup,
        scenes.count,
    ],
)
def test_larger_constraints_on_domains_of_several_words(scene):
    explained = Counter()
    for seed in range(3 * SEEDS):
        random = Random(seed)
        instance = scene(random)
        explained += audit(Case(instance, scenes.padded(instance, random)), seed, dives=25, paths=BITSET_PATHS)
    assert explained.keys() & SCENES[scene]


@pytest.mark.parametrize(
    ("scene", "count"),
    [(scenes.all_different, 6), (scenes.lex, 8), (scenes.equality, 2), (scenes.extremum, 4), (scenes.cumulative, 4)],
)
def test_huge_values(scene, count):
    explained = Counter()
    for seed in range(2 * SEEDS):
        instance = scenes.shifted(scene(Random(seed)), count, (-1) ** seed * 2**59)
        explained += audit(Case(instance), seed, dives=15)
    assert explained.keys() & SCENES[scene]


@pytest.mark.parametrize(("scene", "weakened"), [(scene, maker) for scene in SCENES for maker in SCENES[scene]])
def test_a_reason_that_lacks_a_fact_is_caught(scene, weakened):
    def drop_last(maker, facts):
        return facts[:-1] if maker == weakened else facts

    with pytest.raises(WrongReasonError, match=weakened):
        for seed in range(10):
            audit(Case(scene(Random(seed))), seed, dives=25, tamper=drop_last)
