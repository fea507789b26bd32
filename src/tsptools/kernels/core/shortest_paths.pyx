"""Shortest paths in a directed graph without negative costs: Dijkstra's algorithm.

The queue is a binary heap. A search over n cities and m edges takes O(m log n).
Of two equally short paths the one found first is kept, so a direct edge wins a tie.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

import numpy as np

cdef enum:
    NONE = -1


@cython.final
cdef class Dijkstra:
    """The edges that leave city a are firsts[a] up to firsts[a + 1] of ``heads`` and ``costs``."""

    cdef const int64_t[::1] firsts
    cdef const int[::1] heads
    cdef const double[::1] costs
    cdef double[::1] lengths  # By city: of the shortest path so far.
    cdef int[::1] parents  # By city: the one before it on that path.
    cdef int[::1] heap  # Cities that are reached but not settled, the nearest first.
    cdef int[::1] places  # By city: its index in the heap.
    cdef int size

    def __init__(self, firsts, heads, costs):
        self.firsts = firsts
        self.heads = heads
        self.costs = costs
        self.lengths = np.empty(len(firsts) - 1)
        self.parents, self.heap, self.places = np.empty((3, len(firsts) - 1), np.int32)

    def lengths_from(self, int origin):
        """The length of the shortest path to each city; inf if there is none."""
        with nogil:
            search(self, origin, NONE)
        return np.array(self.lengths)

    def path(self, int origin, int destination):
        """The length of the shortest path, and the cities between its ends."""
        with nogil:
            search(self, origin, destination)
        passed = []
        cdef int city = self.parents[destination]
        while city != NONE and city != origin:
            passed.append(city)
            city = self.parents[city]
        return self.lengths[destination], passed[::-1]


cdef void search(Dijkstra state, int origin, int destination) noexcept nogil:
    cdef int a, b
    cdef int64_t edge
    cdef double length
    for a in range(state.lengths.shape[0]):
        state.lengths[a] = INFINITY
        state.parents[a] = NONE
    state.lengths[origin] = 0
    state.size = 1
    put(state, origin, 0)
    while state.size and state.heap[0] != destination:
        a = pop(state)
        for edge in range(state.firsts[a], state.firsts[a + 1]):
            b = state.heads[edge]
            length = state.lengths[a] + state.costs[edge]
            if length < state.lengths[b]:
                if state.lengths[b] == INFINITY:
                    state.places[b] = state.size
                    state.size += 1
                state.lengths[b] = length
                state.parents[b] = a
                sift_up(state, b, state.places[b])


cdef inline void put(Dijkstra state, int city, int place) noexcept nogil:
    state.heap[place] = city
    state.places[city] = place


cdef inline void sift_up(Dijkstra state, int city, int place) noexcept nogil:
    while place and state.lengths[city] < state.lengths[state.heap[(place - 1) >> 1]]:
        put(state, state.heap[(place - 1) >> 1], place)
        place = (place - 1) >> 1
    put(state, city, place)


cdef inline int pop(Dijkstra state) noexcept nogil:
    """Takes the nearest city. The gap sinks to a leaf, and the heap's last city rises from it."""
    cdef int nearest = state.heap[0], place = 0, child = 1
    state.size -= 1
    while child < state.size:
        child += state.lengths[state.heap[child + 1]] < state.lengths[state.heap[child]]
        put(state, state.heap[child], place)
        place = child
        child = 2 * place + 1
    if place < state.size:
        sift_up(state, state.heap[state.size], place)
    return nearest
