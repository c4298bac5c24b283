"""Preprocessing algorithms, one a file. Each takes a network that is GAC, and stops soundly when the limits halt."""

import importlib
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from cspsolver.network.network import Network

Triple = tuple[tuple[int, int, int], NDArray[np.bool_]]  # three variables, and the triples of indexes they allow


class Job(NamedTuple):
    net: "Network"
    declared: int  # only the variables before this one are checked and learned on; the others are auxiliary
    triples: Callable[[], Iterable[Triple]]  # the ternary constraints
    on_solution: Callable[[list[int]], bool]  # hears of a lucky solution, and says whether to stop there
    jobs: int = 1


# name: module and function
ALGORITHMS = {
    "SAC1": ("dual", "sac1"),
    "SAC3": ("sac3", "sac3"),
    "sCPC8": ("pc8", "scpc8"),
    "sCDC1": ("dual", "scdc1"),
    "sDC1": ("dual", "sdc1"),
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
