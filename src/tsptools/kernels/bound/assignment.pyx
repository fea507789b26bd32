"""The assignment problem of an asymmetric graph: each departure gets an arrival, at least cost.

A tour is an assignment that forms one cycle. For many matrices the optimal tour and the optimal
assignment are nearly the same. The method is shortest augmenting paths (the Hungarian method), as
in Jonker and Volgenant, "A Shortest Augmenting Path Algorithm for Dense and Sparse Linear
Assignment Problems". It takes O(n^3) at worst, and usually about ten passes over the matrix.

Invariant: cost(a, b) >= potentials[a] + potentials[b], with equality on assigned edges.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t

from ..core.graph cimport ARRIVAL, FIXED, NONE, Graph, cost_t
from ..core.stop cimport StopRule

import numpy as np

cdef enum:
    WORK_AN_EDGE = 4


@cython.final
cdef class Assignment:
    """Nodes that already have two fixed edges take no part."""

    cdef Graph graph
    cdef readonly int64_t work
    cdef readonly int[::1] mates  # By node, or NONE.
    cdef readonly cost_t[::1] potentials
    cdef int[::1] arrivals  # Those that a search has settled come first.
    cdef cost_t[::1] distances  # Of each arrival, from the departure where the search began.
    cdef int[::1] parents  # Of each arrival: the departure before it on its shortest path.

    def __init__(self, Graph graph, int64_t work, StopRule stop):
        """Assigns as many departures as that much work allows."""
        self.graph = graph
        self.mates = np.full(graph.n, NONE, np.int32)
        self.potentials = np.zeros(graph.n, np.int64)
        self.distances = np.zeros(graph.n, np.int64)
        self.parents = np.zeros(graph.n, np.int32)
        self.arrivals = np.array([a for a in range(graph.n) if is_free(graph, a, True)], np.int32)
        cdef int a
        with nogil:
            for a in range(graph.n):
                if is_free(graph, a, False) and not (self.work < work and assign(self, a, stop)):
                    break


cdef inline bint is_free(Graph graph, int a, bint arrival) noexcept nogil:
    return (graph.roles[a].side == ARRIVAL) == arrival and graph.nodes[a].fixed[1] == NONE


cdef bint assign(Assignment state, int origin, StopRule stop) noexcept nogil:
    """Dijkstra's search from a departure to the nearest free arrival. False if stopped."""
    cdef int i, b, a = origin, settled = 0
    cdef cost_t reach = 0
    for i in range(state.arrivals.shape[0]):
        state.distances[state.arrivals[i]] = INT64_MAX
    while a != NONE:
        if stop.reached():
            return False
        b = settle_next(state, a, reach, settled)
        reach = state.distances[b]
        a = state.mates[b]
        settled += 1

    state.potentials[origin] += reach
    for i in range(settled - 1):
        a = state.arrivals[i]
        state.potentials[a] -= reach - state.distances[a]
        state.potentials[state.mates[a]] += reach - state.distances[a]
    while b != NONE:
        a = state.mates[b] = state.parents[b]
        state.mates[a], b = b, state.mates[a]
    return True


cdef inline int settle_next(Assignment state, int a, cost_t reach, int settled) noexcept nogil:
    """Relaxes the edges of departure a, and settles the nearest arrival: on a tie, a free one."""
    cdef cost_t cost, least = INT64_MAX
    cdef int i, b, nearest = settled
    for i in range(settled, state.arrivals.shape[0]):
        b = state.arrivals[i]
        cost = state.graph.cost(a, b)
        cost = state.graph.scale.impossible if cost == FIXED else cost
        cost += reach - state.potentials[a] - state.potentials[b]
        if cost < state.distances[b]:
            state.distances[b] = cost
            state.parents[b] = a
        if state.distances[b] < least or (state.distances[b] == least and state.mates[b] == NONE):
            least = state.distances[b]
            nearest = i
    state.work += WORK_AN_EDGE * (state.arrivals.shape[0] - settled)
    b = state.arrivals[nearest]
    state.arrivals[nearest] = state.arrivals[settled]
    state.arrivals[settled] = b
    return b
