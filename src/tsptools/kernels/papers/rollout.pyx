"""A partial tour that is completed at random: the rollouts of Monte Carlo tree search.

It grows by pieces, most often single cities. The next is drawn with odds 1 / length^power: power 0
is a uniform rollout and 1 the roulette. A wheel over all that are left costs O(n) a step. Among
points, the same odds are first tried by rejection: those up to a cap, the odds of the farthest
listed neighbour, with a uniform proposal, and what exceeds the cap from the list. At power 1 that
takes O(sqrt n).
"""

cimport cython
from libc.math cimport pow
from libc.stdint cimport uint64_t

from .acceptance cimport toll
from ..core.distance cimport LOOKUP
from ..core.graph cimport BOTH, NONE
from ..core.neighbours cimport Neighbour
from ..core.rng cimport random_below, random_unit

import numpy as np

cdef enum:
    ENTRIES_A_TRY = 8  # Rejection gives way to the wheel after one try for so many entries.
    FEWEST_TRIES = 8  # If it could not make these, it is not begun.
    STEPS_A_POLL = 64

cdef double LEAST = 0.5  # Stands in for a cost of zero.


@cython.final
cdef class Rollout:
    """Every path begins with entries[0]. The power is at most 16, so that no odds vanish."""

    def __init__(
        self,
        Fragments fragments,
        const int[::1] entries,
        Neighbours neighbours,
        double power,
        uint64_t seed,
    ):
        self.graph = fragments.graph
        self.fragments = fragments
        self.neighbours = neighbours
        self.power = power
        self.rng = Rng(seed)
        self.arena = Arena()
        self.path = self.arena.ints(entries.shape[0])
        self.entries = self.arena.ints(self.graph.n)
        self.places = self.arena.ints(self.graph.n)
        self.sums = <double*>self.arena.take(self.graph.n + neighbours.width, sizeof(double))
        cdef int i, entry, far_end
        for i in range(self.graph.n):
            self.places[i] = self.graph.n
        for i in range(1, entries.shape[0]):
            entry = entries[i]
            far_end = fragments.nodes[entry].far_end
            add_entry(self, entry)
            if far_end != entry and self.graph.roles[entry].side == BOTH:
                add_entry(self, far_end)
        self.path[0] = entries[0]

    def sample(self, StopRule stop):
        """The entries of one whole rollout."""
        self.reset()
        self.complete(stop)
        return np.array(<int[:self.length]>self.path)

    cdef void reset(self) noexcept nogil:
        self.length = 1
        self.last = self.fragments.nodes[self.path[0]].far_end
        self.cost = 0
        self.free = self.entry_count

    cdef void put(self, int entry, int place) noexcept nogil:
        cdef int other = self.entries[place], old = self.places[entry]
        self.entries[old], self.entries[place] = other, entry
        self.places[other], self.places[entry] = old, place

    cdef void take(self, int entry) noexcept nogil:
        self.cost += self.graph.cost(self.last, entry)
        self.path[self.length] = entry
        self.length += 1
        self.last = self.fragments.nodes[entry].far_end
        self.free -= 1
        self.put(entry, self.free)
        if self.places[self.last] < self.free:
            self.free -= 1
            self.put(self.last, self.free)

    cdef void complete(self, StopRule stop) noexcept nogil:
        """Closes the cycle. Once stopped, it draws the rest uniformly."""
        cdef bint uniform = self.power == 0
        cdef int entry
        while self.free:
            uniform = uniform or (self.length % STEPS_A_POLL == 0 and stop.reached())
            if uniform:
                entry = self.entries[random_below(&self.rng, self.free)]
            else:
                entry = by_rejection(self)
            self.take(by_wheel(self) if entry == NONE else entry)
        self.cost += self.graph.cost(self.last, self.path[0])


cdef void add_entry(Rollout rollout, int entry) noexcept:
    rollout.entries[rollout.entry_count] = entry
    rollout.places[entry] = rollout.entry_count
    rollout.entry_count += 1


cdef inline double odds(double length, double power) noexcept nogil:
    cdef double inverse = 1 / max(length, LEAST)
    cdef double product = inverse
    cdef int _
    if power != <int>power:
        return pow(inverse, power)
    for _ in range(1, <int>power):
        product *= inverse
    return product


cdef int by_wheel(Rollout rollout) noexcept nogil:
    cdef double length, total = 0, leaving = toll(rollout.graph, rollout.last)
    cdef int i, entry
    for i in range(rollout.free):
        entry = rollout.entries[i]
        length = rollout.graph.cost(rollout.last, entry)
        if rollout.graph.formula == LOOKUP:
            length += leaving + toll(rollout.graph, entry)
        total += odds(min(length, 4e18), rollout.power)
        rollout.sums[i] = total
    return rollout.entries[slot(rollout.sums, rollout.free, random_unit(&rollout.rng) * total)]


cdef int by_rejection(Rollout rollout) noexcept nogil:
    """NONE if it gives up."""
    cdef const Neighbour* row = rollout.neighbours.of(rollout.last)
    cdef int _, k, entry, width = rollout.neighbours.width, tries = rollout.free // ENTRIES_A_TRY
    if tries < FEWEST_TRIES or rollout.graph.formula == LOOKUP:
        return NONE
    if row[0].node == NONE or row[width - 1].node == NONE:
        return NONE
    cdef double drawn, excess = 0, cap = odds(row[width - 1].cost, rollout.power)
    for k in range(width):
        if rollout.places[row[k].node] < rollout.free:
            excess += odds(row[k].cost, rollout.power) - cap
        rollout.sums[k] = excess
    for _ in range(tries):
        drawn = random_unit(&rollout.rng) * (excess + cap * rollout.free)
        if drawn < excess:
            return row[slot(rollout.sums, width, drawn)].node
        entry = rollout.entries[random_below(&rollout.rng, rollout.free)]
        drawn = random_unit(&rollout.rng) * cap
        if drawn < odds(rollout.graph.cost(rollout.last, entry), rollout.power):
            return entry
    return NONE


cdef inline int slot(const double* sums, int count, double drawn) noexcept nogil:
    """The first of the rising sums that exceeds what was drawn, or the last."""
    cdef int middle, low = 0, high = count - 1
    while low < high:
        middle = (low + high) // 2
        if sums[middle] > drawn:
            high = middle
        else:
            low = middle + 1
    return low
