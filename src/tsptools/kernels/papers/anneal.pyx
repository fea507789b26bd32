"""Simulated annealing with swap moves: the baseline of Shimomura and Takashima.

A step draws two pieces and swaps them, in O(1). A piece is a single city or a path of fixed edges
(see core/fixed_paths.pyx). If the same piece is drawn twice, it is reversed.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from .acceptance cimport accepts
from ..core.fragments cimport Fragments
from ..core.graph cimport cost_t
from ..core.rng cimport Rng, random_below
from ..core.stop cimport StopRule

import numpy as np

cdef enum:
    STEPS_A_POLL = 256  # Few, since a time limit is shared among hundreds of temperatures.


@cython.final
cdef class Annealer:
    """`entries` is the initial order of the pieces."""

    cdef Fragments fragments
    cdef int count
    cdef int[::1] order
    cdef int[::1] best
    cdef cost_t excess  # The cost of `order` minus the cost of `best`.
    cdef readonly int64_t steps
    cdef Rng rng

    def __init__(self, Fragments fragments, entries, uint64_t seed):
        self.fragments = fragments
        self.count = len(entries)
        self.order = entries.copy()
        self.best = entries.copy()
        self.rng = Rng(seed)

    def best_entries(self):
        """The best order that a call of `run` has ended with."""
        return np.array(self.best)

    def run(self, int64_t steps, double temperature, StopRule stop):
        cdef int64_t done
        with nogil:
            for done in range(steps):
                if done % STEPS_A_POLL == 0 and stop.reached():
                    break
                step(self, temperature)
            if self.excess < 0:
                self.excess = 0
                memcpy(&self.best[0], &self.order[0], self.count * sizeof(int))


cdef inline void step(Annealer annealer, double temperature) noexcept nogil:
    cdef int i = random_below(&annealer.rng, annealer.count)
    cdef int j = random_below(&annealer.rng, annealer.count)
    cdef cost_t before = cost_around(annealer, i, j)
    swap(annealer, i, j)
    cdef cost_t rise = cost_around(annealer, i, j) - before
    annealer.steps += 1
    if accepts(&annealer.rng, rise, temperature):
        annealer.excess += rise
    else:
        swap(annealer, i, j)


cdef inline void swap(Annealer annealer, int i, int j) noexcept nogil:
    cdef int* order = &annealer.order[0]
    if i == j:
        order[i] = annealer.fragments.nodes[order[i]].far_end
    else:
        order[i], order[j] = order[j], order[i]


cdef inline cost_t cost_around(Annealer annealer, int i, int j) noexcept nogil:
    """The cost of the edges at positions i and j, each counted once."""
    cdef int after_i = i + 1 if i + 1 < annealer.count else 0
    cdef int after_j = j + 1 if j + 1 < annealer.count else 0
    cdef cost_t cost = cost_into(annealer, i) + cost_into(annealer, after_i)
    if j != i and j != after_i:
        cost += cost_into(annealer, j)
    if j != i and after_j != i:
        cost += cost_into(annealer, after_j)
    return cost


cdef inline cost_t cost_into(Annealer annealer, int i) noexcept nogil:
    cdef int before = annealer.order[i - 1 if i else annealer.count - 1]
    return annealer.fragments.graph.cost(
        annealer.fragments.nodes[before].far_end, annealer.order[i]
    )
