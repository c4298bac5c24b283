"""Small random instances on which an option is tested against brute force."""

import os

from tests.support.commands import INSTANCES
from tests.support.random_models import KINDS, Maker

SEEDS = int(os.environ.get("CSPSOLVER_OPTION_SEEDS", 16))
CONFIGURATIONS = ({}, {"pre": "SAC3", "heur": "dom/wdeg"}, {"learn": True}, {"pre": "sDC1"})
QUEENS, GOLOMB = INSTANCES / "queens-8.xml", INSTANCES / "golomb-5.xml"


def random_case(seed, optimising=True):
    maker = Maker(seed, wild=0.2)
    constraints = [maker.constraint(maker.pick(*KINDS)) for _ in range(maker.pick(1, 1, 2))]
    return maker, maker.instance(constraints, maker.objective() if optimising else None), maker.pick(*CONFIGURATIONS)


def cost_of(instance, values):
    try:
        return instance.objective.value(values)
    except ZeroDivisionError:
        return None
