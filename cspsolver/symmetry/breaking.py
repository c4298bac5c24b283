"""Variable symmetries broken by lex-leader constraints (Lecoutre and Tabary, 2009).

bliss gives generators of the automorphisms of the instance's graph. For each generator s, the variables as declared
must be lexicographically no greater than their images under s. All use that one order, so the least solution of
each class of symmetric solutions meets them all.
"""

import gc
import math
import sys
from dataclasses import replace
from importlib.util import find_spec

from cspsolver.errors import OptionError
from cspsolver.model.comparison import Lex
from cspsolver.model.constraint import Constraint
from cspsolver.model.expression import Call
from cspsolver.model.generic import Intension
from cspsolver.model.instance import Instance, count_members
from cspsolver.symmetry.encoding import graph_of
from cspsolver.symmetry.graph import Permutation, TooLarge
from cspsolver.system.child import run_in_child
from cspsolver.system.monitor import Monitor

Pairs = list[tuple[int, int]]  # variable indexes, and those of their images
NEEDS_IGRAPH = "symmetry breaking needs igraph: pip install igraph"


class GaveUp(Exception):
    """The search for symmetries took too much time or memory. The run can go on without them."""


def available() -> bool:
    """Whether igraph is installed. This does not import it."""
    return find_spec("igraph") is not None


def break_symmetries(
    instance: Instance, monitor: Monitor, max_nodes: int | None = None, patience: float = math.inf
) -> tuple[Instance, int]:
    """`instance` with constraints that keep its status and its optimum, and the number of generators behind them.

    A graph past `max_nodes` gives no generator. Raises GaveUp after `patience` seconds, or short of memory.
    """
    if not available():
        raise OptionError(NEEDS_IGRAPH)
    if max_nodes is not None and len(instance.variables) + count_members(instance) > max_nodes:
        return instance, 0
    deadline = monitor.wall() + patience

    def tick() -> None:
        monitor.tick()
        if monitor.wall() >= deadline:
            raise GaveUp

    found = run_in_child(lambda: [_compared(each) for each in _generators(instance, max_nodes)], monitor, tick)
    if found is None:
        raise GaveUp
    if not found:
        return instance, 0
    leaders: list[Constraint] = []
    firsts: dict[tuple[int, int], Constraint] = {}
    for pairs in found:
        tick()
        first, second = (tuple(instance.variables[i] for i in side) for side in zip(*pairs))
        leaders.append(Lex((first, second), "le"))
        # The lex constraint implies this one. Being binary, it also takes part in the learning of pairs.
        firsts[pairs[0]] = Intension(Call("le", first[0], second[0]))
    return replace(instance, constraints=[*instance.constraints, *leaders, *firsts.values()]), len(found)


def _generators(instance: Instance, max_nodes: int | None) -> list[Permutation]:
    """Generators of the symmetries. This changes the collector and `sys.modules`, so it runs only in the child."""
    gc.disable()
    try:
        graph = graph_of(instance, max_nodes)
    except TooLarge:
        return []
    # igraph would import these in order to draw, which is slow. None in `sys.modules` makes an import fail at once.
    for name in "matplotlib", "plotly", "cairo", "cairocffi":
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
    try:
        import igraph
    except ImportError as error:
        raise OptionError(f"{NEEDS_IGRAPH} ({error})") from None
    automorphisms = igraph.Graph(len(graph.nodes), graph.edges()).automorphism_group(color=graph.colours())
    moves = ({i: j for i, j in enumerate(images[: graph.variable_count]) if i != j} for images in automorphisms)
    return [permutation for permutation in moves if permutation and graph.is_symmetry(permutation)]


def _compared(permutation: Permutation) -> Pairs:
    """The variables that the lex constraint must compare with their images, in declaration order.

    The last variable of each cycle is left out: it equals its image whenever the earlier ones equal theirs.
    """
    pairs: Pairs = []
    seen: set[int] = set()
    for start in sorted(permutation, reverse=True):
        if start not in seen:
            at = permutation[start]
            while at != start:
                seen.add(at)
                pairs.append((at, permutation[at]))
                at = permutation[at]
    return sorted(pairs)
