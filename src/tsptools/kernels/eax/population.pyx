"""EAX's population: many cycles on one graph.

To be crossed, a member needs its links and positions beside its order. A small population keeps
them. A large one stores only the orders, in 4 bytes a node, and unpacks two members at a time. That
costs about as much as it saves, since the two then lie in the cache.
"""

cimport cython
from libc.stdint cimport uint64_t

from ..core.rng cimport Rng, shuffle

import numpy as np

cdef Py_ssize_t MOST_UNPACKED = 3_000_000  # Members times nodes, at 16 bytes each.


@cython.final
cdef class Population:
    """It takes over the cycles, and changes them in place."""

    def __init__(self, Graph graph, cycles):
        self.graph = graph
        self.size = len(cycles)
        self.cycles = list(cycles)
        self.packed = <Py_ssize_t>self.size * graph.n > MOST_UNPACKED
        self.arena = Arena()
        self.members = <Member*>self.arena.take(self.size, sizeof(Member))
        cdef int[::1] cycle
        cdef int m
        for m, cycle in enumerate(cycles):
            self.members[m].cost = graph.cycle_cost(cycle)
            self.members[m].order = &cycle[0]
            if not self.packed:
                unpack(&self.members[m], take_room(self.arena, graph.n), graph.n)

    def pairs(self, uint64_t seed):
        """The members in random pairs, a pair a row. If their number is odd, the last has none."""
        cdef Rng rng = Rng(seed)
        result = np.arange(self.size // 2 * 2, dtype=np.int32)
        cdef int[::1] members = result
        shuffle(&rng, &members[0], members.shape[0])
        return result.reshape(-1, 2)

    def costs(self):
        return [self.members[m].cost for m in range(self.size)]

    def cycle(self, int m):
        return self.cycles[m].copy()

    def frequencies(self):
        """How many members have each edge, in the layout of `frequency_of`."""
        result = np.zeros(<Py_ssize_t>self.graph.n * FREQUENCY_SLOTS, np.uint16)
        cdef uint16_t[::1] frequencies = result
        cdef const int* order
        cdef int m, i, n = self.graph.n
        with nogil:
            for m in range(self.size):
                order = self.members[m].order
                for i in range(n):
                    frequency_of(&frequencies[0], order[i - 1 if i else n - 1], order[i])[0] += 1
        return result

    cdef Member* member(self, int m, Room room) noexcept nogil:
        """Ready to be crossed, for as long as no other member is given the same room."""
        if self.packed:
            unpack(&self.members[m], room, self.graph.n)
        return &self.members[m]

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


cdef void unpack(Member* member, Room room, int n) noexcept nogil:
    cdef const int* order = member.order
    cdef int i, after, before = order[n - 1], node = order[0]
    member.position = room.position
    member.links = room.links
    for i in range(n):
        after = order[i + 1 if i + 1 < n else 0]
        room.position[node] = i
        room.links[node] = linking(before, after)
        before, node = node, after
