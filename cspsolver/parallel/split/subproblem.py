"""A part of the search space: what it assumes, and how far MAC has come in it.

The branch is as in MAC. A negative step has been refuted, and a positive one is a decision whose other side
is still to be searched. So the first decision cuts what is left in two, with no propagation and no loss of work:

    assumed       branch
    a = 1         b != 0, c = 2, d = 5       is cut into

    a = 1, b != 0, c = 2      d = 5          which goes on where search was, and
    a = 1, b != 0, c != 2                    which has not been begun.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cspsolver.network.literal import Literal, negated
from cspsolver.search.branch import Step


class Subproblem(NamedTuple):
    assumed: tuple[Literal, ...] = ()
    branch: tuple[Step, ...] = ()  # It is empty, or begins with a decision.
    whole: float = 1.0  # The share of the tree that the assumptions leave, if all values of a variable were alike.
    effort: int = 1  # Its slices are this many times as long as usual, since shorter ones got nowhere.
    density: float = math.inf  # The work that the whole tree would take if it were like this part, once that is known.

    def moved_to(self, branch: Sequence[Step]) -> "Subproblem":
        """The same space with this branch, whose refutations above the first decision become assumptions."""
        assumed, whole = list(self.assumed), self.whole
        for place, step in enumerate(branch):
            if step.positive:
                return Subproblem(tuple(assumed), tuple(branch[place:]), whole, density=self.density)
            assumed.append(negated(step.literal))
            whole -= whole / step.alternatives
        return Subproblem(tuple(assumed), (), whole, density=self.density)

    def cut(self) -> tuple["Subproblem", "Subproblem"]:
        """The two sides of the first decision. The branch must not be empty."""
        first, *rest = self.branch
        begun = self._replace(assumed=(*self.assumed, first.literal), whole=self.whole / first.alternatives)
        return begun.moved_to(rest), self.moved_to([first._replace(positive=False)])

    def share(self) -> float:
        """The share of the tree that is still open here. It guides the order of work, and never an answer."""
        beside, below = 0.0, self.whole
        for step in self.branch:
            part = below / step.alternatives
            if step.positive:
                beside += below - part
                below = part
            else:
                below -= part
        return beside + below

    def work_left(self) -> float:
        """An estimate."""
        return self.share() * self.density if self.density < math.inf else math.inf

    def measured(self, share_before: float, work: int) -> "Subproblem":
        """With the density that a slice has shown. What outlasts a slice is taken to hold at least as much again."""
        share = self.share()
        sample = min(share_before - share, share)
        return self._replace(density=work / sample if sample > 0 else math.inf)


def after_leaf(branch: Sequence[Step]) -> list[Step] | None:
    """Where search goes once the end of this branch is done with, or None if no decision is left to refute."""
    for place in reversed(range(len(branch))):
        if branch[place].positive:
            return [*branch[:place], branch[place]._replace(positive=False)]
    return None
