"""When `--pre auto` gets its turns. It also serves a named heuristic with restarts, and so cannot wait for a round."""

from cspsolver.search import tuning
from cspsolver.search.schedule.sharing import Account
from cspsolver.search.search import Search


class Interludes:
    """Pauses of search, at the root. The work on offer in one is what search has done since the last."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.limits = search.limits
        self.learning_work = 0  # That of clause learning, at the last interlude.
        self.resumed_at = self.limits.work
        self.offer = 0
        self.searched = 0  # All the work of search, up to this interlude.

    def begin(self) -> bool:
        """Begin an interlude if one is due and the root is consistent."""
        offer = self.limits.work - self.resumed_at
        if offer < max(tuning.FIRST_INTERLUDE, int(tuning.INTERLUDE_SPACING * self.searched)):
            return False
        if not self.search.mac.propagate_root():
            return False
        # Clause learning finds much of what singleton checks would, so its work earns them less.
        learning, self.learning_work = (
            self.search.state.learning_work - self.learning_work,
            self.search.state.learning_work,
        )
        self.offer = max(0, offer - int((1 - tuning.OFFER_AFTER_LEARNING) * learning))
        self.searched += offer
        return True

    def end_with_turn(self, account: Account) -> None:
        """Give the turn to a method that finds no solutions, and go back to search."""
        interrupted = self.search.method
        self.search.hand_over(account.name)
        for _ in account.give_turn(self.offer):
            raise AssertionError("a solution found in an interlude would be lost")
        if not self.search.state.is_complete():  # Otherwise the proof is this method's.
            self.search.hand_over(interrupted)
        self.resumed_at = self.limits.work
