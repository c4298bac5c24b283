"""One round of each fuzzer, from a seed. scripts/fuzz runs them for long, and the tests briefly."""

import bz2
import gzip
import lzma
import re
from pathlib import Path
from random import Random
from typing import NamedTuple

import pytest

import cspsolver
from cspsolver.model.domain import Domain
from cspsolver.options import CHOICES
from cspsolver.search import tuning
from cspsolver.symmetry.breaking import available
from cspsolver.xcsp.reader import parse
from cspsolver.xcsp.writer import to_text
from tests.support.engine import PATHS, best_cost, expected, found, take_path
from tests.support.random_models import KINDS, Maker
from tests.support.splitting import draw_split, pretend_cluster
from tests.support.stopping import check_bound, check_stopped
from tests.support.tuning import tune

SAMPLES = sorted((Path(__file__).parents[2] / "instances").glob("*.xml"))
TOKEN = re.compile(rb"[-+]?\d+|\w+|\s+|.", re.DOTALL)
SPLICES = [
    *b"0 -1 1 2 64 99999 4611686018427387903 -4611686018427387903 99999999999999999999".split(),
    *b"* .. % %0 %9 %... x x[] 1x3".split(),
    *b'( ) , [ ] { } | < > / " & &lt; \x00 \xff \xe2\x89\xa0 <list> </list> <nil/> <eq/> <!-- ]]> +infinity c0'.split(),
    *b"pow( div( set( if( in notin eq sum group block args".split(),
    *b"supports conflicts others as type matrix 3..1 0..70000".split(),
    b" ",
    b"",
]
GENEROUS = tuning.Share(first=10**4, least=10**4, most=10**4)  # A method with this share does most of a hurried search.
# Values that make a short search forget, restart and merge its log as a long one would, that build a small network as a
# large one is built, and that turn on what is off by default.
SMALL_TUNING = {
    "FIRST_REDUCTION": (1, 5, 30),
    "REDUCTION_GROWTH": (1, 3),
    "LARGEST_STORE": (256, 1024, 8192),
    "LUBY_UNIT": (1, 3),
    "SHORTEST_GLUE_RUN": (1, 3),
    "GLUE_MARGIN": (0.0, 0.8),
    "LONGEST_LOG": (4, 30, 200),
    "MOST_CITED_HOLES": (0, 1, 100),
    "MOST_LOST_VALUES": (0, 2),
    "SMALLEST_BATCH": (1, 2),
    "MOST_SHRUNK_ROWS": (1.0,),
    "OFFER_AFTER_LEARNING": (1.0,),
    "SPLIT_DIFFERENT": (3,),
    "CREEPING_SPAN": (1, 3),
    "CREEPING_MOVES": (1, 2),
    "CYCLES_REST": (0,),
    "ENERGY_REST": (0,),
    "KNAPSACK_REST": (0,),
    "KNAPSACK_CELLS": (0,),
    "NARROWED_MATCHING": (1,),
    "NARROWED_SIZE": (2, 3, 6),
    "NARROWING_GAIN": (1,),
    "NARROWED_SHARE": (0.0,),
    "RELAXED_SMALL_DOMAIN": (0, 2),
    "RELAXED_VALUES": (2, 3),
    "RELAXED_DIFFERENT": (0,),
    "LARGEST_RELAXATION": (5, 50),
    "LARGEST_CUT_COEFFICIENT": (3, 50),
    "SIMPLEX_SLICE": (1,),
    "FEWEST_ITERATIONS": (1, 3),
    "DROPPED_COLUMNS": (0.0,),
    "CORES_SHARE": (GENEROUS,),
    "PROBES_SHARE": (GENEROUS, tuning.Share(first=100, least=100, most=100)),
    "PROBE_FAILURES": (1, 5),
    "STRATUM_FAILURES": (1, 5),
    "SHRINKING_EFFORT": (0, 1),
}


class Tally(NamedTuple):
    conflicts: int  # of the runs under `learn=True`, where each is analysed
    is_open: bool  # whether a limit kept the round from comparing whole answers


def draw_tuning(random):
    share = random.choice((0, 0.5, 0.5, 1))
    return {name: random.choice(values) for name, values in SMALL_TUNING.items() if random.random() < share}


def draw_options(random, learn_only):
    options = {name: random.choice([choices[0], random.choice(choices)]) for name, choices in CHOICES.items()}
    learn = random.choice((True, False, None))
    return options | {
        "seed": random.randrange(3),
        "last_conflict": random.random() < 0.3,
        "jobs": 1 + (random.random() < 0.03),
        "learn": True if learn_only else learn,
        "lp": random.choice((True, None, None, False)),
    }


def hurry(patch):
    """Make `auto` restart, rotate and strengthen at once, as it would on a hard instance."""
    tune(
        patch,
        FIRST_TURN=1,
        FIRST_TURN_PER_VARIABLE=1,
        FIRST_CUTOFF=1,
        LONG_RUN_FAILURES=4,
        FIRST_INTERLUDE=0,
        SMALLEST_POOL=1,
        TERM_WORK=0,
        ATTEMPT_WORK=1,
        RELAXATION_SETUP_WORK=0,
        ENCODING_WORK=0,
    )


def _maker(random):
    maker = Maker(random.getrandbits(32), wild=random.choice((0, 0, 0.15, 0.4)), n=random.choice((4, 5, 5, 6)))
    if random.random() < 0.15:  # one domain of several words, or far from zero
        low = random.choice((-66, -2, 0, 2**31))
        maker.variables[0].domain = Domain.between(low, low + random.choice((63, 64, 130) if low < 9 else (2,)))
        for x in maker.variables[3:]:
            x.domain = Domain.of(list(x.domain)[: 1 + (x.index == 3)])
    return maker


def solver_round(seed, learn_only=False, split_only=False):
    """Draw a tiny instance and options together, and compare with brute force."""
    random = Random(seed)
    maker = _maker(random)
    constraints = []
    for _ in range(random.randint(1, 4)):  # mostly keep it satisfiable, or there would be little to compare
        constraints.append(maker.constraint(random.choice(KINDS)))
        if random.random() < 0.8 and len(constraints) > 1 and not _brute(expected, maker.instance(constraints)):
            constraints.pop()
    instance = maker.instance(constraints, maker.objective() if random.random() < 0.35 else None)
    options, split_tuning = draw_split(seed, draw_options(random, learn_only), split_only)
    with pytest.MonkeyPatch.context() as patch:
        take_path(patch, random.choice(("usual", *PATHS)))
        hurry(patch)
        if seed % 2:  # Local search joins at once.
            tune(patch, OPTIMISING_LOCAL_DELAY=0, SEEKING_LOCAL_SHARE=30, SHORTEST_STRETCH=2000, STRETCH_PER_NODE=0)
        pretend_cluster(patch)
        tune(patch, **(draw_tuning(random) | split_tuning))
        try:
            return _compare(instance, options, random, symmetry=available() and random.random() < 0.01)
        except cspsolver.UnsupportedError as error:
            assert "62 bits" in str(error)
        except OverflowError:  # brute force met a power that the solver would refuse
            pass
    return Tally(0, True)


def _brute(function, instance):
    try:
        return function(instance)
    except OverflowError:
        return None


def _compare(instance, options, random, symmetry):
    result = cspsolver.solve(instance, symmetry=symmetry, **options)
    if instance.objective:
        assert result.objective == best_cost(instance), options
        assert result.complete, options
        check_bound(result, result.objective, instance.objective.minimize)
        check_stopped(instance, options | {"symmetry": symmetry}, result.objective, random)
    else:
        every = expected(instance)
        assert result.status == ("SATISFIABLE" if every else "UNSATISFIABLE"), options
        assert found(instance, **options) == every, options
        assert cspsolver.solve(instance, count=True, **options).solutions == len(every), options
    return Tally(result.conflicts if options["learn"] else 0, False)


def _sample(random):
    if random.random() < 0.3:
        return random.choice(SAMPLES).read_bytes()
    maker = Maker(random.getrandbits(32), wild=0.1)
    instance = maker.instance([maker.constraint(random.choice(KINDS))], maker.pick(None, None, maker.objective()))
    try:
        return to_text(instance, random.choice(("XCSP3", "XCSP3", "XCSP 2.1"))).encode()
    except cspsolver.UnsupportedError:
        return to_text(instance, "XCSP3").encode()


def mutant(seed):
    random = Random(seed)
    tokens = TOKEN.findall(_sample(random))
    for _ in range(random.choice((1, 1, 1, 2, 4))):
        # Most changes to markup only break the XML, so aim mostly at the text between tags.
        inside, places = False, []
        for i, token in enumerate(tokens):
            inside = token == b"<" or (inside and token != b">")
            places += [i] * (not token.isspace() and token != b">" and (not inside or random.random() < 0.15))
        at = random.choice(places or [0])
        new = random.choice((random.choice(SPLICES), tokens[random.choice(places or [0])]))
        tokens[at : at + random.choice((0, 1, 1, 1, 3))] = [new]
    lines = b"".join(tokens).split(b"\n")
    if random.random() < 0.2:
        at = random.randrange(len(lines))
        lines[at : at + 1] = random.choice(([], [lines[at]] * 2, [random.choice(lines)]))
    data = b"\n".join(lines)
    if random.random() < 0.05:
        data = bytearray(random.choice((gzip, bz2, lzma)).compress(data))
        data[random.randrange(len(data))] ^= random.choice((0, 1, 255))
    return bytes(data)


def reader_round(seed):
    """A damaged file is solved, with a solution that the model accepts, or is refused in one line."""
    try:
        pre = ("auto", "AC", "sDC1")[seed % 3]
        assert cspsolver.solve(parse(mutant(seed)), pre=pre, timeout=0.3, symmetry=False).limit != "memory"
    except (cspsolver.InputError, cspsolver.UnsupportedError) as error:
        assert error.message and "\n" not in error.message
