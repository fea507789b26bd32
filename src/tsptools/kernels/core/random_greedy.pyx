"""The greedy rule with noise: many different sets of paths, each in O(n) and of mostly good edges.

An edge is ranked by its reduced cost in the relaxation that only asks for two edges at each node.
A few sweeps estimate the duals. Unlike the cost itself, that favours the edges of nodes that have
no other choice. The unit is the local spacing of the nodes, so dense and sparse areas are alike.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from .arena cimport Arena
from .fragments cimport Fragments
from .graph cimport DUMMY, NONE, Graph
from .neighbours cimport Neighbour, Neighbours
from .rng cimport Rng, random_below

import numpy as np

cdef enum:
    WIDTH = 5  # Candidates of a node. Longer edges are better chosen among the ends of the paths.
    SWEEPS = 3
    RANKS_A_SPACING = 64
    RANKS = 256

cdef float DAMPING = 0.7  # How far a dual moves to its new estimate.
cdef float WORST = 0.25  # The greatest reduced cost, in spacings. The least that counts is -1.


cdef struct Site:
    int near[WIDTH]  # Cheapest first, padded with NONE.
    float costs[WIDTH]
    float spacing  # The mean cost of its three cheapest edges.
    float dual


cdef struct Edge:
    int a, b, rank


@cython.final
cdef class RandomGreedy:
    """For a graph of points. It leaves a dummy node alone. Threads may share one."""

    cdef Graph graph
    cdef Edge* edges
    cdef int count
    cdef Arena arena

    def __init__(self, Neighbours neighbours):
        self.graph = neighbours.graph
        self.arena = Arena()
        self.edges = <Edge*>self.arena.take(self.graph.n, WIDTH * sizeof(Edge))
        cdef Arena scratch = Arena()
        cdef Site* sites = <Site*>scratch.take(self.graph.n + 1, sizeof(Site)) + 1  # One for NONE.
        cdef int _, a
        with nogil:
            for a in range(self.graph.n):
                describe(&sites[a], a, neighbours)
            for _ in range(SWEEPS):
                for a in range(self.graph.n):
                    update_dual(sites, a, self.graph)
            for a in range(self.graph.n):
                self.count += list_edges(sites, a, &self.edges[self.count])

    def fragments(self, double noise, uint64_t seed):
        """Takes the edges in the order of their ranks, each raised by up to `noise` spacings."""
        cdef Fragments fragments = Fragments(self.graph)
        cdef Rng rng = Rng(seed)
        cdef unsigned char[::1] ranks = np.empty(self.count, np.uint8)
        cdef int[::1] order = np.empty(self.count, np.int32)
        cdef int[::1] starts = np.zeros(RANKS + 1, np.int32)
        cdef int i, spread = <int>(RANKS_A_SPACING * noise)
        with nogil:
            for i in range(self.count):
                ranks[i] = min(RANKS - 1, self.edges[i].rank + random_below(&rng, spread))
                starts[ranks[i] + 1] += 1
            for i in range(RANKS):
                starts[i + 1] += starts[i]
            for i in range(self.count):
                order[starts[ranks[i]]] = i
                starts[ranks[i]] += 1
            for i in range(self.count):
                fragments.join(self.edges[order[i]].a, self.edges[order[i]].b)
        return fragments


cdef inline void describe(Site* site, int a, Neighbours neighbours) noexcept nogil:
    cdef const Neighbour* near = neighbours.of(a)
    cdef int k
    site.spacing = 1  # Never 0.
    for k in range(WIDTH):
        if near.node != NONE and neighbours.graph.roles[near.node].city == DUMMY:
            near += 1
        if near.node == NONE or neighbours.graph.roles[a].city == DUMMY:
            site.near[k] = NONE
            site.costs[k] = INFINITY
        else:
            site.near[k] = near.node
            site.costs[k] = near.cost
            site.spacing += site.costs[k] / 3 if k < 3 else 0
            near += 1


cdef inline void update_dual(Site* sites, int a, Graph graph) noexcept nogil:
    """A dual lies between the last edge that its node takes and the first that it leaves."""
    cdef Site* site = &sites[a]
    cdef float value, first = INFINITY, second = INFINITY, third = INFINITY
    cdef int k
    for k in range(WIDTH):
        value = site.costs[k] - sites[site.near[k]].dual
        third = min(third, max(second, value))
        second = min(second, max(first, value))
        first = min(first, value)
    cdef bint takes_two = graph.nodes[a].fixed[0] == graph.nodes[a].fixed[1]
    value = (second + (third if takes_two else first)) / 2
    site.dual += DAMPING * (max(0, min(value, 2 * site.spacing)) - site.dual)


cdef inline int list_edges(const Site* sites, int a, Edge* edges) noexcept nogil:
    """Those of a's edges that are good enough, and that no earlier node has listed."""
    cdef const Site* other
    cdef float reduced
    cdef int k, i, b, listed, count = 0
    for k in range(WIDTH):
        b = sites[a].near[k]
        other = &sites[b]
        listed = False
        for i in range(WIDTH):
            listed |= other.near[i] == a
        reduced = sites[a].costs[k] - sites[a].dual - other.dual
        reduced = min(WORST, max(-1, 2 * reduced / (sites[a].spacing + other.spacing)))
        edges[count] = Edge(a, b, <int>(RANKS_A_SPACING * (reduced + 1)))
        count += (reduced < WORST) & ((listed == 0) | (a < b))
    return count
