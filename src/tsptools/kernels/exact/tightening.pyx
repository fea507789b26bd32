"""Cut tightening: a local search that makes a cut more violated.

A move takes one node into or out of the handle or a half of a tooth. A node also leaves a tooth if
the violation stays the same. The smaller tooth makes the cut sparser, and harder for the LP to
evade.
"""

cimport cython
from libc.stdint cimport uint32_t
from libc.string cimport memset

from .cuts cimport coefficient, differ, is_outside, lowest_bit, pack_cut
from .support cimport Arc

cdef double EPSILON = 1e-7
cdef double LEAST_GAIN = 1e-4  # A move must gain this much, so that the search cannot loop.


@cython.final
cdef class Tightener:
    def __init__(self, Support support):
        self.support = support
        self.arena = Arena()
        self.places = <Place*>self.arena.take(support.n, sizeof(Place))
        self.waiting = self.arena.ints(support.n)
        self.is_waiting = <char*>self.arena.take(support.n, 1)

    cdef bytes tightened(self):
        """The cut in `places`, moved to a local optimum; None if it is not valid."""
        cdef int a, k, b
        memset(self.sizes, 0, sizeof(self.sizes))
        for a in range(self.support.n):
            if is_outside(self.places[a]):
                continue
            self.count(self.places[a], 1)
            for k in range(self.support.first[a], self.support.first[a + 1]):
                b = self.support.arcs[k].to
                if differ(self.places[a], self.places[b]):
                    self.activate(a)
                    self.activate(b)
        while self.waiting_count:
            self.waiting_count -= 1
            a = self.waiting[self.waiting_count]
            self.is_waiting[a] = False
            self.improve(a)
        return pack_cut(self.places, self.support.n)

    cdef void improve(self, int a) noexcept nogil:
        """Lets a node take a neighbour's side of the handle or of one tooth, if that is better."""
        cdef Place here = self.places[a], there, place
        cdef double needed, before = self.contribution(a, here)
        cdef uint32_t teeth, bit
        cdef int k, j
        for k in range(self.support.first[a], self.support.first[a + 1]):
            there = self.places[self.support.arcs[k].to]
            place = here
            place.handle = there.handle
            if here.handle != there.handle and before - self.contribution(a, place) > LEAST_GAIN:
                self.move(a, place)
                return
            teeth = (here.a ^ there.a) | (here.b ^ there.b)
            while teeth:
                j = lowest_bit(teeth)
                bit = 1u << j
                teeth ^= bit
                if (here.a | here.b) & bit and self.sizes[j][here.b >> j & 1] == 1:
                    continue
                place = moved_in_tooth(here, there, bit)
                needed = LEAST_GAIN if (there.a | there.b) & bit else -EPSILON
                if before - self.contribution(a, place) > needed:
                    self.move(a, place)
                    return

    cdef double contribution(self, int a, Place place) noexcept nogil:
        """What the edges of a node add to the left-hand side if the node lies at `place`."""
        cdef double total = 0
        cdef const Arc* arcs = self.support.arcs
        cdef int k
        for k in range(self.support.first[a], self.support.first[a + 1]):
            total += arcs[k].x * coefficient(place, self.places[arcs[k].to])
        return total

    cdef void move(self, int a, Place place) noexcept nogil:
        cdef int k
        self.count(self.places[a], -1)
        self.count(place, 1)
        self.places[a] = place
        self.activate(a)
        for k in range(self.support.first[a], self.support.first[a + 1]):
            self.activate(self.support.arcs[k].to)

    cdef void count(self, Place place, int change) noexcept nogil:
        cdef uint32_t teeth = place.a | place.b
        cdef int j
        while teeth:
            j = lowest_bit(teeth)
            self.sizes[j][place.b >> j & 1] += change
            teeth &= teeth - 1

    cdef void activate(self, int a) noexcept nogil:
        if not self.is_waiting[a]:
            self.is_waiting[a] = True
            self.waiting[self.waiting_count] = a
            self.waiting_count += 1


cdef inline Place moved_in_tooth(Place here, Place there, uint32_t tooth) noexcept nogil:
    """Copies one tooth from `there`. A node that changes halves copies the handle's side too."""
    if (here.a | here.b) & (there.a | there.b) & tooth:
        here.handle = there.handle
    here.a ^= (here.a ^ there.a) & tooth
    here.b ^= (here.b ^ there.b) & tooth
    return here
