"""Model rotation: from one constraint that a core needs, to others, with no search (Belov and Marques-Silva 2011).

An assignment that breaks just one constraint of a core shows that the core needs it. Change one variable so as to mend
that constraint. If just one other then breaks, that one is needed too, and the same can be tried from there.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from cspsolver.explaining import tuning
from cspsolver.explaining.members import Member
from cspsolver.model.expression import Var


class Rotation:
    def __init__(self, core: Sequence[Member], tick: Callable[[], None]) -> None:
        self.tick = tick
        self.around: dict[Var, list[Member]] = defaultdict(list)
        for member in core:
            for x in member.scope:
                self.around[x].append(member)

    def spread(self, broken: Member, assignment: list[int], needed: set[Member]) -> None:
        """`assignment` breaks `broken` alone. Add that to `needed`, and all that follow from it."""
        needed.add(broken)
        # Depth first, on the one assignment: each walk holds its change while those above it go on.
        walks = [self._neighbours(broken, assignment)]
        while walks:
            found = next(walks[-1], None)
            if found is None:
                walks.pop()
            elif found not in needed:
                needed.add(found)
                walks.append(self._neighbours(found, assignment))

    def _neighbours(self, broken: Member, assignment: list[int]) -> Iterator[Member]:
        """Yield each member that one change leaves as the only one broken, while that change is in place."""
        scope = broken.scope[: tuning.ROTATION_VARIABLES]
        for x in scope:
            before = assignment[x.index]
            for value in _values_to_try(x, [assignment[y.index] for y in scope]):
                self.tick()
                assignment[x.index] = value
                if broken.constraint.holds(assignment):
                    now_broken = list(islice((m for m in self.around[x] if not m.constraint.holds(assignment)), 2))
                    if len(now_broken) == 1:
                        yield now_broken[0]
            assignment[x.index] = before


def _values_to_try(x: Var, landmarks: list[int]) -> list[int]:
    """All of a small domain. Of a large one, its ends and the values near those that the scope has now."""
    if x.domain.size <= tuning.ROTATION_VALUES:
        return list(x.domain)
    reach = tuning.ROTATION_VALUES // (2 * len(landmarks))
    near = [landmark + step for landmark in landmarks for step in range(-reach, reach + 1)]
    return [value for value in dict.fromkeys([*near, x.domain.min, x.domain.max]) if value in x.domain]
