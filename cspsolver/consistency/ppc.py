"""Strong partial path consistency on the constraint graph as it is (Definition 5 of the paper).

A pair (x, a), (y, b) of a constraint stays if b is in the image of a along every walk from x to y. Images are
explored as sets: a neighbour of x has just its row, which every image narrows, and any other variable keeps its
minimal images. Their number can be exponential. Every image contains GAC(P|x=a), so the walk stops as soon as the rows
are no larger than that, and most values need none. It starts from the sCPC closure.
"""

import cython
from cython import bint, cast, cfunc, nogil
from cython.cimports.cspsolver.consistency.paths import Paths
from cython.cimports.cspsolver.network.bits import clear_words, ctz, i32, i64, p_i64, p_u64, u64, unite
from cython.cimports.cspsolver.network.stars import row

from cspsolver.consistency import Job
from cspsolver.consistency.pc8 import scpc8


@cython.final
@cython.cclass
class Ppc(Paths):
    images: p_u64  # each: the previous image of the same variable, the variable (0 once outdone, else plus 1), the set
    used: i64
    room: i64
    latest: p_i64
    floor: p_u64  # GAC(P|x=a), laid out like the domains

    @cfunc
    @nogil
    def at_floor(self, x: i32) -> bint:
        self.d.limits.work += self.arcs.degree(x)
        for i in range(self.arcs.degree(x)):
            y = self.arcs.arc(x, i).y
            for w in range(self.d.width(y) if y < self.declared else 0):
                if self.row_to(y)[w] & ~self.floor[self.d.at(y).offset + w]:
                    return False
        return True

    @cfunc
    @nogil
    def offer(self, y: i32, image: p_u64) -> cython.void:
        """Keep an image of a variable that is no neighbour, if it is minimal."""
        width, at = self.d.width(y), self.latest[y]
        while at:
            more = less = cast(u64, 0)
            for w in range(width):
                more |= image[w] & ~self.images[at + 2 + w]
                less |= self.images[at + 2 + w] & ~image[w]
            if not less:
                return
            if not more:
                self.images[at + 1] = 0
            at = self.images[at]
            self.d.limits.work += 2 * width
        if self.used + 2 + self.d.widest > self.room:
            self.room = 2 * (self.used + 2 + self.d.widest)
            images = self.d.arena.enlarge(self.images, 8 * self.used if self.images else 0, 8 * self.room)
            self.arcs.full = not images or self.d.arena.size > self.arcs.memory_limit
            if not images:
                self.room = 0
                return
            self.images = cast(p_u64, images)
        self.images[self.used], self.images[self.used + 1], self.latest[y] = self.latest[y], y + 1, self.used
        for w in range(width):
            self.images[self.used + 2 + w] = image[w]
        self.used += 2 + self.d.widest

    @cfunc
    @nogil
    def step(self, x: i32, z: i32, values: p_u64) -> bint:
        """Follow every arc from a set of values of z. False if a row is left empty."""
        source, image = self.source, self.record
        for w in range(self.d.width(z)):
            source[w] = values[w]
        for i in range(self.arcs.degree(z)):
            arc = self.arcs.arc(z, i)
            if arc.y == x or self.arc_to[arc.y] >= 0:
                continue
            clear_words(image, self.d.width(arc.y))
            for w in range(self.d.width(z)):
                word = source[w]
                while word:
                    unite(image, row(arc, (w << 6) + ctz(word)), self.d.width(arc.y))
                    word &= word - 1
                    self.d.limits.work += 2
            lost: u64 = 0
            for w in range(self.d.width(arc.y)):
                lost |= self.d.bits(arc.y)[w] & ~image[w]
                image[w] &= self.d.bits(arc.y)[w]
            if lost:
                self.offer(arc.y, image)
        return self.compose(z, source)

    @cfunc
    @nogil
    def walk(self, x: i32, a: i32) -> bint:
        """Narrow the rows of (x, a) along all walks. False if the value has to go."""
        alive = self.assume(x, a)
        for i in range(self.arcs.degree(x)):
            y = self.arcs.arc(x, i).y
            for w in range(self.d.width(y)):
                self.floor[self.d.at(y).offset + w] = self.d.bits(y)[w] if alive else 0
        self.d.pop()
        self.load(x, a)
        if self.at_floor(x):
            return True
        for y in range(self.d.count):
            self.latest[y] = 0
        for i in range(self.arcs.degree(x)):
            self.narrow(self.arcs.arc(x, i).y, 0, 0)
        self.used = done = 1
        while (self.narrowed_count or done < self.used) and self.d.limits.spend(1) and not self.arcs.full:
            if self.narrowed_count:
                self.narrowed_count -= 1
                z = self.narrowed[self.narrowed_count]
                self.listed[z] = False
                if not self.step(x, z, self.row_to(z)):
                    return False
                if not self.narrowed_count and self.at_floor(x):
                    break
                continue
            if self.images[done + 1] and not self.step(x, self.images[done + 1] - 1, self.images + done + 2):
                return False
            done += 2 + self.d.widest
        return True

    @cfunc
    @nogil
    def passes(self, x: i32, a: i32) -> bint:
        if not self.walk(x, a):
            return False
        for i in range(self.arcs.degree(x)):
            y = self.arcs.arc(x, i).y
            if y < self.declared:
                self.learn(a, y, self.row_to(y), False)
        return True

    @cfunc
    @nogil
    def revise_variable(self, x: i32) -> bint:
        """True if something went."""
        self.focus(x)
        effective = self.sift(x)
        self.unload(x)
        return effective

    def enforce(self) -> None:
        self.latest, self.floor = self.d.arena.longs(self.d.count), self.d.arena.words(self.d.word_count)
        again = not self.net.wiped_out
        while again and not self.d.limits.halted and not self.arcs.full:
            again = False
            for x in range(self.declared):
                if self.checkable(x) and self.arcs.degree(x) and self.revise_variable(x):
                    again = True
                    if not self.settle(x):
                        return


def sppc(job: Job) -> None:
    scpc8(job)
    Ppc(job.net, job.declared, True).enforce()
