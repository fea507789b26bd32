"""EAX's population: many cycles on one graph, each as an order and as links, in 16 bytes a node."""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from ..core.rng cimport Rng, shuffle

import numpy as np


@cython.final
cdef class Population:
    def __init__(self, Graph graph, cycles):
        self.graph = graph
        self.size = len(cycles)
        self.arena = Arena()
        self.members = <Member*>self.arena.take(self.size, sizeof(Member))
        cdef Py_ssize_t m, n = graph.n
        cdef int* orders = self.arena.ints(self.size * n)
        cdef int* positions = self.arena.ints(self.size * n)
        cdef Links* links = <Links*>self.arena.take(self.size * n, sizeof(Links))
        for m, cycle in enumerate(cycles):
            self.members[m] = Member(0, &orders[m * n], &positions[m * n], &links[m * n])
            self.replace(m, cycle)

    def replace(self, int m, const int[::1] cycle):
        self.members[m].cost = self.graph.cycle_cost(cycle)
        load(&self.members[m], &cycle[0], self.graph.n)

    def pairs(self, uint64_t seed):
        """All members in random pairs, a pair a row. Their number must be even."""
        cdef Rng rng = Rng(seed)
        result = np.arange(self.size, dtype=np.int32)
        cdef int[::1] members = result
        shuffle(&rng, &members[0], self.size)
        return result.reshape(-1, 2)

    def costs(self):
        return [self.members[m].cost for m in range(self.size)]

    def cycle(self, int m):
        result = np.empty(self.graph.n, np.int32)
        cdef int[::1] cycle = result
        memcpy(&cycle[0], self.members[m].order, self.graph.n * sizeof(int))
        return result

    def frequencies(self):
        """How many members have each edge, in the layout of `frequency_of`."""
        result = np.zeros(<Py_ssize_t>self.graph.n * FREQUENCY_SLOTS, np.uint16)
        cdef uint16_t[::1] frequencies = result
        cdef const Links* links
        cdef int m, a
        with nogil:
            for m in range(self.size):
                links = self.members[m].links
                for a in range(self.graph.n):
                    frequency_of(&frequencies[0], a, links[a].low)[0] += a < links[a].low
                    frequency_of(&frequencies[0], a, links[a].high)[0] += a < links[a].high
        return result

    cdef bint is_sound(self, const Member* member) noexcept nogil:
        """Whether a member's order, positions, links and cost agree: a check for debug builds."""
        cdef cost_t cost = 0
        cdef int i, a, after, before = member.order[self.graph.n - 1]
        for i in range(self.graph.n):
            a = member.order[i]
            after = member.order[(i + 1) % self.graph.n]
            if member.position[a] != i or member.links[a].low != min(before, after):
                return False
            if member.links[a].high != max(before, after):
                return False
            cost += self.graph.cost(before, a)
            before = a
        return cost == member.cost


cdef void load(Member* member, const int* cycle, int n) noexcept nogil:
    cdef int i, before = cycle[n - 1]
    for i in range(n):
        member.order[i] = cycle[i]
        member.position[cycle[i]] = i
        member.links[cycle[i]] = linking(before, cycle[i + 1 if i + 1 < n else 0])
        before = cycle[i]
