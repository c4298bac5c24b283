"""Preprocessing algorithms, one a file. The paper's Algorithms 1 to 4 are in dual.py.

Each is a function of a `Job`. It takes a network that is GAC (generalised arc consistent), removes values or pairs that
are in no solution, and leaves the network GAC or wiped out. When the limits halt, it stops and keeps what it proved.
"""

import importlib
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from cspsolver.network.network import Network

Triple = tuple[tuple[int, int, int], NDArray[np.bool_]]  # Three variables, and the triples of indexes they allow.


class Job(NamedTuple):
    net: "Network"
    declared: int  # Only the variables before this one are checked and learned on. The others are auxiliary.
    triples: Callable[[], Iterable[Triple]]  # It lists the ternary constraints.
    on_solution: Callable[[list[int]], bool]  # It hears of a solution met by luck, and says whether to stop there.
    jobs: int = 1  # How many processors may be used.


# By name: the module and the function. A module is imported only when its algorithm is used.
ALGORITHMS = {
    "SAC1": ("dual_jobs", "sac1"),
    "SAC3": ("sac3", "sac3"),
    "sCPC8": ("pc8", "scpc8"),
    "sCDC1": ("dual_jobs", "scdc1"),
    "sDC1": ("dual_jobs", "sdc1"),
    "sPC8": ("pc8", "spc8"),
    "sPPC": ("ppc", "sppc"),
    "sC3C": ("three", "sc3c"),
    "s3C": ("three", "s3c"),
    "sC2SAC": ("two_sac", "sc2sac"),
    "s2SAC": ("two_sac", "s2sac"),
    "BiSAC": ("bisac", "bisac"),
    "MaxRPC": ("max_rpc", "max_rpc"),
}


def algorithm(name: str) -> Callable[[Job], None]:
    module, function = ALGORITHMS[name]
    return getattr(importlib.import_module(f"cspsolver.consistency.{module}"), function)
