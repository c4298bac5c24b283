"""How `auto` shares work among its methods.

A method gets turns. The length of a turn is the work on offer times the method's share, and the share rises after a
turn that made progress and falls after one that made none. All is counted in work, not seconds, so a run repeats.

    Method                   Gets a turn                          Progress is
    MAC with restarts        once a round for each heuristic      a solution (its share is fixed)
    clause learning          twice a round                        a faster gain than the others', or small clauses
    the linear relaxation    twice a round                        a tight bound that prunes, or a faster gain
    neighbourhoods           after each turn of those three       a better solution
    HiGHS's MIP search       after each turn of the relaxation    a better solution
    local search             two or four times a round            a better solution, or few constraints left violated
    cores, and probes        once a round each                    a good part of the gap closed
    the long run of MAC      at the end of a round                its end in sight, which earns overtime
    stronger consistencies   in interludes between restarts       a value or a pair removed

All but the last make up `--heur auto`, and lineups.py lines them up. The last is `--pre auto` (interludes.py). The
shares are in tuning.py.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import count

from cspsolver.search import tuning
from cspsolver.search.methods.method import Method, Progress, Turn


def never() -> bool:
    return False


class Account:
    """A method, and the share of work that it has earned."""

    def __init__(self, method: Method, rule: tuning.Share, name: str, stands_aside: Callable[[], bool] = never) -> None:
        """The search log calls the method by `name`. It misses its turns while `stands_aside` says so."""
        self.method, self.rule, self.name, self.stands_aside = method, rule, name, stands_aside
        self.share = rule.first
        self.has_advanced = False  # In the last turn that it took.

    def give_turn(self, offer: int) -> Turn:
        if self.stands_aside():
            return Progress.IDLE
        progress = yield from self.method.take_turn(self.share * offer)
        self.has_advanced = progress is Progress.ADVANCED
        if progress is Progress.ADVANCED:
            self.share = min(self.rule.most, self.share * self.rule.reward)
        elif progress is Progress.STALLED:
            self.share = max(self.rule.least, self.share * self.rule.penalty)
        return progress


def play_rounds(
    lineup: Sequence[Account], variables: int, hand_over: Callable[[str], None] = lambda name: None
) -> Iterator[None]:
    """Go round the lineup with a growing offer of work, until search is over. Yields at each solution.

    `hand_over` is told the name of each method before its turn.
    """
    first_offer = max(tuning.FIRST_TURN, tuning.FIRST_TURN_PER_VARIABLE * variables)
    for round_number in count():
        offer = int(first_offer * tuning.TURN_GROWTH**round_number)
        for account in lineup:
            hand_over(account.name)
            progress = yield from account.give_turn(offer)
            if progress is Progress.OVER:
                return
