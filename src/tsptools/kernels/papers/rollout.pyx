"""The rollouts (playouts) of Monte Carlo tree search: a partial tour is completed at random.

The tour grows by pieces, most often single cities. The next piece is drawn in proportion to its
weight, 1 / length^power. Power 0 is the paper's uniform rollout, and power 1 its roulette.

Roulette-wheel selection among all unvisited pieces costs O(n) a step. For points, rejection
sampling is tried first; it has the same distribution. Let the cap be the weight of the farthest
candidate. The part of each weight up to the cap is sampled with uniform proposals. Only candidates
have a part above the cap, and that is sampled from their list. At power 1 this takes O(sqrt n).
"""

cimport cython
from libc.math cimport pow
from libc.stdint cimport uint64_t

from .acceptance cimport cost_offset
from ..core.distance cimport LOOKUP
from ..core.graph cimport BOTH, NONE
from ..core.neighbours cimport Neighbour
from ..core.rng cimport random_below, random_unit

import numpy as np

cdef enum:
    ENTRIES_A_TRY = 8  # Rejection sampling gets one try for this many unvisited entries.
    FEWEST_TRIES = 8  # If it would get fewer tries, the wheel is used at once.
    STEPS_A_POLL = 64

cdef double LEAST = 0.5  # Stands in for a cost of zero.


@cython.final
cdef class Rollout:
    """Every path begins with entries[0]. The power is at most 16, so no weight rounds to zero."""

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
        self.positions = self.arena.ints(self.graph.n)
        self.sums = <double*>self.arena.take(self.graph.n + neighbours.width, sizeof(double))
        cdef int i, entry, far_end
        for i in range(self.graph.n):
            self.positions[i] = self.graph.n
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

    cdef void put(self, int entry, int position) noexcept nogil:
        cdef int other = self.entries[position], old = self.positions[entry]
        self.entries[old], self.entries[position] = other, entry
        self.positions[other], self.positions[entry] = old, position

    cdef void take(self, int entry) noexcept nogil:
        self.cost += self.graph.cost(self.last, entry)
        self.path[self.length] = entry
        self.length += 1
        self.last = self.fragments.nodes[entry].far_end
        self.free -= 1
        self.put(entry, self.free)
        if self.positions[self.last] < self.free:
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
    rollout.positions[entry] = rollout.entry_count
    rollout.entry_count += 1


cdef inline double weight(double length, double power) noexcept nogil:
    cdef double inverse = 1 / max(length, LEAST)
    cdef double product = inverse
    cdef int _
    if power != <int>power:
        return pow(inverse, power)
    for _ in range(1, <int>power):
        product *= inverse
    return product


cdef int by_wheel(Rollout rollout) noexcept nogil:
    cdef double length, total = 0, offset = cost_offset(rollout.graph, rollout.last)
    cdef int i, entry
    for i in range(rollout.free):
        entry = rollout.entries[i]
        length = rollout.graph.cost(rollout.last, entry)
        if rollout.graph.formula == LOOKUP:
            length += offset + cost_offset(rollout.graph, entry)
        total += weight(min(length, 4e18), rollout.power)
        rollout.sums[i] = total
    return rollout.entries[bisect(rollout.sums, rollout.free, random_unit(&rollout.rng) * total)]


cdef int by_rejection(Rollout rollout) noexcept nogil:
    """The next entry, or NONE if the wheel must be used instead."""
    cdef const Neighbour* row = rollout.neighbours.of(rollout.last)
    cdef int _, k, entry, width = rollout.neighbours.width, tries = rollout.free // ENTRIES_A_TRY
    if tries < FEWEST_TRIES or rollout.graph.formula == LOOKUP:
        return NONE
    if row[0].node == NONE or row[width - 1].node == NONE:
        return NONE
    cdef double drawn, excess = 0, cap = weight(row[width - 1].cost, rollout.power)
    for k in range(width):
        if rollout.positions[row[k].node] < rollout.free:
            excess += weight(row[k].cost, rollout.power) - cap
        rollout.sums[k] = excess
    for _ in range(tries):
        drawn = random_unit(&rollout.rng) * (excess + cap * rollout.free)
        if drawn < excess:
            return row[bisect(rollout.sums, width, drawn)].node
        entry = rollout.entries[random_below(&rollout.rng, rollout.free)]
        drawn = random_unit(&rollout.rng) * cap
        if drawn < weight(rollout.graph.cost(rollout.last, entry), rollout.power):
            return entry
    return NONE


cdef inline int bisect(const double* sums, int count, double drawn) noexcept nogil:
    """The index of the first cumulative sum above `drawn`, or else of the last sum."""
    cdef int middle, low = 0, high = count - 1
    while low < high:
        middle = (low + high) // 2
        if sums[middle] > drawn:
            high = middle
        else:
            low = middle + 1
    return low
