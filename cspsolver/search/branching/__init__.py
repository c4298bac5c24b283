"""Choosing a decision. heuristic.py is the base of the variable orderings, and values.py orders values.

Under clause learning, by_activity.py chooses instead, and pseudo_costs.py guides it by the linear relaxation.
"""

import importlib
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cspsolver.network.network import Network
    from cspsolver.search.branching.heuristic import Heuristic

# By name: the module, the class, and its keyword arguments. A module is imported only when its heuristic is used.
HEURISTICS: dict[str, tuple[str, str, dict[str, bool]]] = {
    "dom/wdeg": ("wdeg", "WeightedDegree", {"weighted": True}),
    "dom/ddeg": ("wdeg", "WeightedDegree", {"weighted": False}),
    "dom": ("heuristic", "Heuristic", {"by_size": True}),
    "lex": ("heuristic", "Heuristic", {"by_size": False}),
    "cacd": ("cacd", "Cacd", {}),
    "frba/dom": ("frba", "FailureRate", {}),
    "pick/dom": ("pick", "Pick", {}),
}


def new_heuristic(name: str, net: "Network", tiers: Sequence[int]) -> "Heuristic":
    module, kind, arguments = HEURISTICS[name]
    return getattr(importlib.import_module(f"{__name__}.{module}"), kind)(net, tiers, **arguments)
