"""The activity of atoms, and a heap that gives the most active (VSIDS; Moskewicz et al. 2001, Eén and Sörensson 2003).

An atom gains when it takes part in a conflict. The gain grows from conflict to conflict, so old gains fade.
Invariant: every undecided atom with some activity is in the heap. Decided ones leave it only when they reach the top.
"""

import cython
from cython import address, bint, cast, sizeof
from cython.cimports.cspsolver.learning.activity import Score
from cython.cimports.cspsolver.network.arena import Arena, pp_void
from cython.cimports.cspsolver.network.bits import i32, i64

from cspsolver.learning import tuning

RESCALE_AT = cython.declare(cython.double, 1e100)  # Far below overflow.


class Activity:
    def __init__(self, arena: Arena) -> None:
        self.arena = arena
        self.scores = self.heap = cython.NULL
        self.score_room = self.heap_room = self.size = 0
        self.increment, self.decay = 1.0, tuning.ACTIVITY_DECAY

    def cover(self, atoms: i64) -> bint:
        """Make room for so many atoms. False if memory is out."""
        return self.arena.reserve(
            cast(pp_void, address(self.scores)), address(self.score_room), atoms, sizeof(Score)
        ) and self.arena.reserve(cast(pp_void, address(self.heap)), address(self.heap_room), atoms + 1, sizeof(i32))

    def _rise(self, atom: i32, place: i32) -> None:
        heap, scores, value = self.heap, self.scores, self.scores[atom].value
        while place > 1 and scores[heap[place >> 1]].value < value:
            heap[place] = heap[place >> 1]
            scores[heap[place]].place = place
            place >>= 1
        heap[place], scores[atom].place = atom, place

    def _sink(self, atom: i32, place: i32) -> None:
        heap, scores, value = self.heap, self.scores, self.scores[atom].value
        while 2 * place <= self.size:
            child: i32 = 2 * place
            child += child < self.size and scores[heap[child + 1]].value > scores[heap[child]].value
            if scores[heap[child]].value <= value:
                break
            heap[place] = heap[child]
            scores[heap[place]].place = place
            place = child
        heap[place], scores[atom].place = atom, place

    def bump(self, atom: i32) -> None:
        """The atom must be decided, so that backtracking will offer it."""
        self.scores[atom].value += self.increment
        if self.scores[atom].place:
            self._rise(atom, self.scores[atom].place)

    def age(self) -> None:
        """After each conflict."""
        self.increment /= self.decay
        if self.increment > RESCALE_AT:
            self.increment /= RESCALE_AT
            for atom in range(self.score_room):
                self.scores[atom].value /= RESCALE_AT

    def remove(self, atom: i32) -> None:
        place, last = self.scores[atom].place, self.heap[self.size]
        if not place:
            return
        self.scores[atom].place = 0
        self.size -= 1
        if last != atom:
            self._sink(last, place)
            self._rise(last, self.scores[last].place)
