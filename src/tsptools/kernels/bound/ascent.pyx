"""Subgradient ascent on the penalties of the Held-Karp bound, over a sparse set of edges.

Each step finds the cheapest 1-tree (see one_tree.pyx) by Boruvka's algorithm, in O(m log n), and
raises the penalty of a node by its degree less 2. Alone, that hardly moves a cluster that lacks
one edge to the outside, since only one of its nodes feels the lack. So every cluster of the
single-linkage hierarchy also moves as a whole, by the sum over its nodes, at a rate in proportion
to the moat of empty space around it.

All this only looks for good penalties, in floating point. It proves nothing.
"""

cimport cython
from libc.math cimport INFINITY

from ..core.arena cimport Arena
from ..core.disjoint_sets cimport root_of, separate, unite
from ..core.graph cimport FIXED, NONE, Graph, cost_t
from ..core.stop cimport StopRule

import numpy as np

cdef double MOMENTUM = 0.7  # More of it damps the zigzag, and overshoots further.
cdef double HARDEST_PUSH = 2  # A cluster that has overshot can have very many edges too many.


cdef struct Edge:
    double weight
    int a, b  # The parts that it joins.
    int index


def single_linkage(const int[:, ::1] edges, const cost_t[::1] costs, int n):
    """The clusters that the edges of a forest form, taken in rising order of cost.

    Clusters 0 to n - 1 are the nodes, and edge i forms cluster n + i. Returns each one's parent
    (itself at the top) and its moat: by how much its parent's edge is dearer than its own.
    """
    parents = np.arange(n + edges.shape[0], dtype=np.int32)
    moats = np.zeros(n + edges.shape[0])
    cdef int[::1] parent = parents, top = parents.copy()
    cdef double[::1] moat = moats
    cdef int i, k, child
    with nogil:
        for i in range(edges.shape[0]):
            for k in range(2):
                child = root_of(&top[0], edges[i, k])
                parent[child] = top[child] = n + i
                moat[child] = costs[i] - (costs[child - n] if child >= n else 0)
    return parents, moats


@cython.final
cdef class Ascent:
    """Cluster c lies in cluster parents[c], and a step of 1 moves it by rates[c] for each edge
    that it has too many. The first clusters are the nodes."""

    cdef Graph graph
    cdef int last
    cdef const int[::1] parents
    cdef const double[::1] rates
    cdef double[::1] pi
    cdef double* last_costs  # From the last node to each; minus infinity for a fixed edge.
    cdef double* excess  # Of each cluster: the sum of its degrees less 2.
    cdef double* velocity  # Of each cluster: its recent excesses, averaged.
    cdef int* part
    cdef int* lightest  # For each part, the place in `live` of its best edge.
    cdef double* least  # And that edge's weight.
    cdef const int[::1] a, b
    cdef const double[::1] costs
    cdef Edge* live  # The edges that still join two parts.
    cdef Arena arena, edge_arena

    def __init__(self, Graph graph, const int[::1] parents, const double[::1] rates):
        self.graph = graph
        self.last = graph.n - 1
        self.parents = parents
        self.rates = rates
        self.pi = np.zeros(graph.n)
        self.arena = Arena()
        self.last_costs = <double*>self.arena.take(graph.n, sizeof(double))
        self.excess = <double*>self.arena.take(parents.shape[0], sizeof(double))
        self.velocity = <double*>self.arena.take(parents.shape[0], sizeof(double))
        self.part = self.arena.ints(graph.n)
        self.lightest = self.arena.ints(graph.n)
        self.least = <double*>self.arena.take(graph.n, sizeof(double))
        cdef int a
        for a in range(self.last):
            self.last_costs[a] = graph.cost(self.last, a)
            if self.last_costs[a] == FIXED:
                self.last_costs[a] = -INFINITY

    def use(self, const int[::1] a, const int[::1] b):
        """Takes the edges to work on. They must connect all nodes but the last, and avoid it."""
        self.a = a
        self.b = b
        costs = self.graph.costs(a, b)
        self.costs = np.where(costs == FIXED, -1e300, costs)
        self.edge_arena = Arena()
        self.live = <Edge*>self.edge_arena.take(a.shape[0], sizeof(Edge))

    def climb(self, int steps, double size, StopRule stop):
        """Takes steps of one size, and returns the penalties averaged over the later ones."""
        result = np.array(self.pi)
        cdef double[::1] mean = result
        cdef double share
        cdef int step, a
        with nogil:
            for step in range(steps):
                if stop.reached():
                    break
                self.count_degrees()
                self.move(size)
                share = 2.0 / (step + 2)
                for a in range(self.graph.n):
                    mean[a] += share * (self.pi[a] - mean[a])
        return result

    cdef void count_degrees(self) noexcept nogil:
        cdef int i, a, b, count = self.a.shape[0]
        for i in range(self.parents.shape[0]):
            self.excess[i] = -2 if i < self.last else 0
        for i in range(count):
            a = self.a[i]
            b = self.b[i]
            self.live[i] = Edge(self.costs[i] + self.pi[a] + self.pi[b], a, b, i)
        cdef int parts = self.last
        while count:
            parts = self.join_parts(parts, count)
            count = self.drop_inner_edges(count)
        self.attach_last()

    cdef int join_parts(self, int parts, int count) noexcept nogil:
        """Takes each part's lightest edge, and leaves each part's new number in `lightest`."""
        cdef const Edge* edge
        cdef int i, p, left = 0
        cdef bint better
        for p in range(parts):
            self.least[p] = INFINITY
        for i in range(count):
            edge = &self.live[i]
            better = edge.weight < self.least[edge.a]
            self.lightest[edge.a] += better * (i - self.lightest[edge.a])
            self.least[edge.a] = min(edge.weight, self.least[edge.a])
            better = edge.weight < self.least[edge.b]
            self.lightest[edge.b] += better * (i - self.lightest[edge.b])
            self.least[edge.b] = min(edge.weight, self.least[edge.b])
        separate(self.part, parts)
        for p in range(parts):
            edge = &self.live[self.lightest[p]]
            if unite(self.part, edge.a, edge.b):
                self.excess[self.a[edge.index]] += 1
                self.excess[self.b[edge.index]] += 1
        for p in range(parts):  # A parent is lower than its child, so it is numbered by now.
            self.lightest[p] = left
            left += self.part[p] == p
            self.lightest[p] = self.lightest[self.part[p]]
        return left

    cdef int drop_inner_edges(self, int count) noexcept nogil:
        cdef Edge edge
        cdef int i, kept = 0
        for i in range(count):
            edge = self.live[i]
            edge.a = self.lightest[edge.a]
            edge.b = self.lightest[edge.b]
            self.live[kept] = edge
            kept += edge.a != edge.b
        return kept

    cdef void attach_last(self) noexcept nogil:
        cdef double weight, least = INFINITY, next_least = INFINITY
        cdef int a, first = NONE, second = NONE
        for a in range(self.last):
            weight = self.last_costs[a] + self.pi[a]
            if weight < least:
                first, second, least, next_least = a, first, weight, least
            elif weight < next_least:
                second, next_least = a, weight
        self.excess[first] += 1
        self.excess[second] += 1

    cdef void move(self, double size) noexcept nogil:
        """Sums the excesses up the hierarchy, then hands the moves down it in the same array."""
        cdef double* shift = self.excess
        cdef double push
        cdef int c, parent
        for c in range(self.parents.shape[0]):
            push = max(-HARDEST_PUSH, min(HARDEST_PUSH, self.excess[c]))
            self.velocity[c] = MOMENTUM * self.velocity[c] + (1 - MOMENTUM) * push
            if self.parents[c] != c:
                self.excess[self.parents[c]] += self.excess[c]
        for c in range(self.parents.shape[0] - 1, -1, -1):
            parent = self.parents[c]
            shift[c] = size * self.rates[c] * self.velocity[c] + shift[parent] if parent != c else 0
        for c in range(self.last):
            self.pi[c] += shift[c]
