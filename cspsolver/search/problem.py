"""What search needs to know about a network."""

import importlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from cspsolver.network.network import Network

if TYPE_CHECKING:
    from cspsolver.search.heuristic import Heuristic

# Tiers: variables of a lower one are branched on first.
FIRST, ORDINARY, LAST, NEVER = range(4)

# name: module, class and its further arguments
HEURISTICS: dict[str, tuple[str, str, tuple[bool, ...]]] = {
    "dom/wdeg": ("wdeg", "WeightedDegree", (True,)),
    "dom/ddeg": ("wdeg", "WeightedDegree", (False,)),
    "dom": ("heuristic", "Heuristic", (True,)),
    "lex": ("heuristic", "Heuristic", (False,)),
    "cacd": ("cacd", "Cacd", ()),
    "frba/dom": ("frba", "FailureRate", ()),
    "pick/dom": ("pick", "Pick", ()),
}


class Problem(NamedTuple):
    net: Network
    declared: int  # the variables from here on are auxiliary
    tiers: list[int]
    leanings: list[int]  # 1 where the objective is better with a large value
    objective: int = -1  # a variable, or -1
    minimize: bool = True
    orders: Sequence[tuple[int, int, int]] = ()  # a 0-1 variable, and the two that it orders
    arrays: Sequence[Sequence[int]] = ()  # the variables that were declared together

    def heuristic(self, name: str, tiers: list[int] | None = None) -> "Heuristic":
        module, kind, arguments = HEURISTICS[name]
        make = getattr(importlib.import_module(f"cspsolver.search.{module}"), kind)
        return make(self.net, self.tiers if tiers is None else tiers, *arguments)
