"""Subgradient ascent for the Held-Karp bound (Lagrangian relaxation), on a sparse set of edges.

Each step finds the minimum 1-tree (see one_tree.pyx) by Boruvka's algorithm, in O(m log n), and
raises the penalty pi of each node in proportion to its subgradient, degree - 2.

That alone is slow for a cluster that lacks one edge to the outside, because only one of its nodes
has the wrong degree. So every cluster of the single-linkage hierarchy also moves as a whole. Its
subgradient is the sum over its nodes, and its rate is in proportion to its moat: the width of the
empty space around it.

This kernel only looks for good penalties, in floating point. It proves nothing. It cannot use
core/boruvka.pxd, whose weights have only single precision.
"""

cimport cython
from libc.math cimport INFINITY

from ..core.arena cimport Arena
from ..core.disjoint_sets cimport root_of, separate, unite
from ..core.graph cimport FIXED, NONE, Graph, cost_t
from ..core.stop cimport StopRule

import numpy as np

cdef double MOMENTUM = 0.7  # More of it damps the zigzag, and overshoots further.
cdef double SUBGRADIENT_LIMIT = 2  # A cluster that has overshot can have a huge subgradient.


cdef struct Edge:
    double weight
    int a, b  # The components that it joins.
    int index


def single_linkage(const int[:, ::1] edges, const cost_t[::1] costs, int n):
    """The clusters that the edges of a forest form, taken in rising order of cost.

    Clusters 0 to n - 1 are the nodes, and edge i forms cluster n + i. Returns each one's parent
    (itself at the top) and its moat: the cost of its parent's edge minus the cost of its own.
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
    """The penalties, and the steps that improve them.

    Cluster c lies in cluster parents[c]. A step of size 1 moves it by rates[c] for each unit of its
    subgradient. The first clusters are the single nodes.
    """

    cdef Graph graph
    cdef int last
    cdef const int[::1] parents
    cdef const double[::1] rates
    cdef double[::1] pi
    cdef double* last_costs  # From the last node to each; minus infinity for a fixed edge.
    cdef double* subgradient  # Of each cluster: the sum of degree - 2 over its nodes.
    cdef double* direction  # Of each cluster: its recent subgradients, averaged.
    cdef int* component
    cdef int* lightest  # For each component, the index in `live` of its lightest edge.
    cdef double* least  # And that edge's weight.
    cdef const int[::1] a, b
    cdef const double[::1] costs
    cdef Edge* live  # The edges that still join two components.
    cdef Arena arena, edge_arena

    def __init__(self, Graph graph, const int[::1] parents, const double[::1] rates):
        self.graph = graph
        self.last = graph.n - 1
        self.parents = parents
        self.rates = rates
        self.pi = np.zeros(graph.n)
        self.arena = Arena()
        self.last_costs = <double*>self.arena.take(graph.n, sizeof(double))
        self.subgradient = <double*>self.arena.take(parents.shape[0], sizeof(double))
        self.direction = <double*>self.arena.take(parents.shape[0], sizeof(double))
        self.component = self.arena.ints(graph.n)
        self.lightest = self.arena.ints(graph.n)
        self.least = <double*>self.arena.take(graph.n, sizeof(double))
        cdef int a
        for a in range(self.last):
            self.last_costs[a] = graph.cost(self.last, a)
            if self.last_costs[a] == FIXED:
                self.last_costs[a] = -INFINITY

    def set_edges(self, const int[::1] a, const int[::1] b):
        """The edges must connect all nodes but the last, and none may touch the last."""
        self.a = a
        self.b = b
        costs = self.graph.costs(a, b)
        self.costs = np.where(costs == FIXED, -1e300, costs)
        self.edge_arena = Arena()
        self.live = <Edge*>self.edge_arena.take(a.shape[0], sizeof(Edge))

    def run(self, int steps, double step_size, StopRule stop):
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
                self.update_penalties(step_size)
                share = 2.0 / (step + 2)
                for a in range(self.graph.n):
                    mean[a] += share * (self.pi[a] - mean[a])
        return result

    cdef void count_degrees(self) noexcept nogil:
        cdef int i, a, b, count = self.a.shape[0]
        for i in range(self.parents.shape[0]):
            self.subgradient[i] = -2 if i < self.last else 0
        for i in range(count):
            a = self.a[i]
            b = self.b[i]
            self.live[i] = Edge(self.costs[i] + self.pi[a] + self.pi[b], a, b, i)
        cdef int components = self.last
        while count:
            components = self.join_components(components, count)
            count = self.drop_inner_edges(count)
        self.attach_last()

    cdef int join_components(self, int components, int count) noexcept nogil:
        """One Boruvka round. Leaves each component's new number in `lightest`."""
        cdef const Edge* edge
        cdef int i, p, left = 0
        cdef bint better
        for p in range(components):
            self.least[p] = INFINITY
        for i in range(count):
            edge = &self.live[i]
            better = edge.weight < self.least[edge.a]
            self.lightest[edge.a] += better * (i - self.lightest[edge.a])
            self.least[edge.a] = min(edge.weight, self.least[edge.a])
            better = edge.weight < self.least[edge.b]
            self.lightest[edge.b] += better * (i - self.lightest[edge.b])
            self.least[edge.b] = min(edge.weight, self.least[edge.b])
        separate(self.component, components)
        for p in range(components):
            edge = &self.live[self.lightest[p]]
            if unite(self.component, edge.a, edge.b):
                self.subgradient[self.a[edge.index]] += 1
                self.subgradient[self.b[edge.index]] += 1
        for p in range(components):  # A parent is lower than its child, so it is numbered first.
            self.lightest[p] = left
            left += self.component[p] == p
            self.lightest[p] = self.lightest[self.component[p]]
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
        self.subgradient[first] += 1
        self.subgradient[second] += 1

    cdef void update_penalties(self, double step_size) noexcept nogil:
        """Sums the subgradients up the hierarchy, then the shifts down it, in the same array."""
        cdef double* shift = self.subgradient
        cdef double clipped
        cdef int c, parent
        for c in range(self.parents.shape[0]):
            clipped = max(-SUBGRADIENT_LIMIT, min(SUBGRADIENT_LIMIT, self.subgradient[c]))
            self.direction[c] = MOMENTUM * self.direction[c] + (1 - MOMENTUM) * clipped
            if self.parents[c] != c:
                self.subgradient[self.parents[c]] += self.subgradient[c]
        for c in range(self.parents.shape[0] - 1, -1, -1):
            parent = self.parents[c]
            shift[c] = (
                step_size * self.rates[c] * self.direction[c] + shift[parent] if parent != c else 0
            )
        for c in range(self.last):
            self.pi[c] += shift[c]
