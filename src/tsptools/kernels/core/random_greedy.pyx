"""The greedy rule with noise: many different sets of paths, each in O(n) and of mostly good edges.

A short Held-Karp ascent ranks the edges. Each iteration finds a minimum spanning tree, and moves
each node's penalty in the direction of degree - 2. An edge is good if it is in many of these trees,
and cheap with its penalties. That favours edges which a short tour needs but local search seldom
finds. The unit is the local spacing of the nodes, so dense and sparse areas are alike.
"""

cimport cython
from libc.stdint cimport uint64_t

from .arena cimport Arena
from .boruvka cimport Forest, Link, spanning_tree, take_forest
from .fragments cimport Fragments
from .graph cimport DUMMY, NONE, Graph
from .neighbours cimport Neighbour, Neighbours
from .rng cimport Rng, random_below
from .stop cimport StopRule

import numpy as np

cdef enum:
    WIDTH = 10  # The most candidates of a node that are ranked.
    UNIT = 64  # The ranks between an edge that is in every tree and one that is in none.
    RANKS = 256

cdef float FIRST_STEP = 0.18  # In spacings. Later steps are shorter.
cdef float MOMENTUM = 0.4  # More of it damps the zigzag, and overshoots further.
cdef float WORST = 2.5  # In units. An edge of this rank is never taken.
cdef double TRIED = 2.3  # Edges for each path. Worse ones are better chosen among the paths' ends.


cdef struct Site:
    float spacing  # The mean cost of its three cheapest edges.
    float penalty, direction


cdef struct Edge:
    int a, b
    float cost  # Far below 0 for a fixed edge.
    int rank  # During the ascent, the number of trees that have it.


@cython.final
cdef class RandomGreedy:
    """For a graph of points. It leaves a dummy node alone. Threads may share one."""

    cdef Graph graph
    cdef Edge* edges
    cdef int count
    cdef Arena arena

    def __init__(self, Neighbours neighbours, int iterations, StopRule stop):
        cdef int a, n = neighbours.graph.n, width = min(neighbours.width, WIDTH)
        self.graph = neighbours.graph
        self.arena = Arena()
        self.edges = <Edge*>self.arena.take(n, (width + 2) * sizeof(Edge))
        cdef Arena scratch = Arena()
        cdef Site* sites = <Site*>scratch.take(n, sizeof(Site))
        with nogil:
            for a in range(n):
                if a % 4096 == 0 and stop.reached():
                    self.count = 0
                    break
                self.count += list_edges(neighbours, width, a, &self.edges[self.count])
                sites[a].spacing = spacing_of(neighbours, a)
        cdef double left
        cdef Forest forest = take_forest(scratch, n, self.count)
        with nogil:
            for a in range(iterations):
                if stop.reached():
                    break
                left = 1 - a / (iterations + 3.0)
                self.iterate(sites, &forest, FIRST_STEP * left * left)
            self.rank(sites, iterations)

    cdef void iterate(self, Site* sites, Forest* forest, float step) noexcept nogil:
        cdef Edge* edge
        cdef int i
        for i in range(self.count):
            edge = &self.edges[i]
            forest.links[i] = Link(penalised(edge, sites), edge.a, edge.b, i)
        for i in range(self.graph.n):
            sites[i].direction = MOMENTUM * sites[i].direction - 2
        for i in range(spanning_tree(forest, self.count)):
            edge = &self.edges[forest.tree[i]]
            edge.rank += 1
            sites[edge.a].direction += 1
            sites[edge.b].direction += 1
        for i in range(self.graph.n):
            sites[i].penalty += step * sites[i].spacing * sites[i].direction

    cdef void rank(self, const Site* sites, int iterations) noexcept nogil:
        """Ranks the edges, and drops the fixed ones and those that are too bad to be taken."""
        cdef Edge edge
        cdef float value
        cdef int i, kept = 0
        for i in range(self.count):
            edge = self.edges[i]
            value = penalised(&edge, sites) / (sites[edge.a].spacing + sites[edge.b].spacing)
            value = max(0, min(WORST, value + 1 - edge.rank / <float>iterations))
            self.edges[kept] = Edge(edge.a, edge.b, edge.cost, <int>(UNIT * value))
            kept += (edge.cost >= 0) & (value < WORST)
        self.count = kept

    def fragments(self, double noise, uint64_t seed):
        """Takes the edges in the order of their ranks, each raised by up to `noise` units."""
        cdef Fragments fragments = Fragments(self.graph)
        cdef Rng rng = Rng(seed)
        cdef unsigned char[::1] ranks = np.empty(self.count, np.uint8)
        cdef int[::1] order = np.empty(self.count, np.int32)
        cdef int[::1] starts = np.zeros(RANKS + 1, np.int32)
        cdef int i, spread = <int>(UNIT * noise)
        with nogil:
            for i in range(self.count):
                ranks[i] = min(RANKS - 1, self.edges[i].rank + random_below(&rng, spread))
                starts[ranks[i] + 1] += 1
            for i in range(RANKS):
                starts[i + 1] += starts[i]
            for i in range(self.count):
                order[starts[ranks[i]]] = i
                starts[ranks[i]] += 1
            for i in range(min(self.count, <int>(TRIED * fragments.count))):
                fragments.join(self.edges[order[i]].a, self.edges[order[i]].b)
        return fragments


cdef inline float penalised(const Edge* edge, const Site* sites) noexcept nogil:
    return edge.cost + sites[edge.a].penalty + sites[edge.b].penalty


cdef inline bint takes_edges(Graph graph, int a) noexcept nogil:
    cdef const int* fixed = graph.nodes[a].fixed
    return (fixed[0] == NONE or fixed[1] == NONE) and graph.roles[a].city != DUMMY


cdef inline float spacing_of(Neighbours neighbours, int a) noexcept nogil:
    cdef float total = 1  # Never 0.
    cdef int k
    for k in range(min(3, neighbours.width)):
        if neighbours.of(a)[k].node != NONE:
            total += neighbours.of(a)[k].cost
    return total / 3


cdef inline int list_edges(Neighbours neighbours, int width, int a, Edge* edges) noexcept nogil:
    """The fixed edges and candidates of a, except those that another node lists."""
    cdef const Neighbour* near = neighbours.of(a)
    cdef int k, i, b, listed, count = 0
    for k in range(2):
        b = neighbours.graph.nodes[a].fixed[k]
        edges[count] = Edge(a, b, -1e30, 0)
        count += b > a
    for k in range(width if takes_edges(neighbours.graph, a) else 0):
        b = near[k].node
        if b == NONE:
            break
        listed = False
        for i in range(width):
            listed |= neighbours.of(b)[i].node == a
        edges[count] = Edge(a, b, near[k].cost, 0)
        count += takes_edges(neighbours.graph, b) & ((listed == 0) | (a < b))
    return count
