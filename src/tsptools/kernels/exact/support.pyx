"""The support graph of an LP solution: its edges, each with its value x. Separation works on it."""

cimport cython
from libc.math cimport fabs

from ..core.disjoint_sets cimport root_of, separate, unite
from ..core.graph cimport NONE

import numpy as np

cdef double NEARLY_ONE = 1 - 1e-7  # An edge with this much x counts as fully used.
cdef int LONGEST_INTERVAL = 1000  # Keeps `branching_intervals` linear on large graphs.


@cython.final
cdef class Support:
    def __cinit__(self):
        self.arena = Arena()

    def __init__(self, int n, const int[::1] a, const int[::1] b, const double[::1] x):
        self.allocate(n, a.shape[0], n)
        separate(self.node_of, n)
        cdef int e
        for e in range(self.m):
            self.edges[e] = Edge(a[e], b[e], x[e])
        self.build_arcs()

    cdef allocate(self, int n, int m, int original_n):
        self.n = n
        self.m = m
        self.original_n = original_n
        self.edges = <Edge*>self.arena.take(m, sizeof(Edge))
        self.first = self.arena.ints(n + 1)
        self.arcs = <Arc*>self.arena.take(m, 2 * sizeof(Arc))
        self.degree = <double*>self.arena.take(n, sizeof(double))
        self.node_of = self.arena.ints(original_n)

    cdef void build_arcs(self) noexcept nogil:
        """Derives the arcs and degrees from the edges."""
        cdef Edge edge
        cdef int a, e
        for a in range(self.n + 1):
            self.first[a] = 0
        for e in range(self.m):
            self.first[self.edges[e].a] += 1
            self.first[self.edges[e].b] += 1
        for a in range(self.n):
            self.first[a + 1] += self.first[a]
            self.degree[a] = 0
        for e in range(self.m):
            edge = self.edges[e]
            self.first[edge.a] -= 1
            self.first[edge.b] -= 1
            self.arcs[self.first[edge.a]] = Arc(edge.b, e, edge.x)
            self.arcs[self.first[edge.b]] = Arc(edge.a, e, edge.x)
            self.degree[edge.a] += edge.x
            self.degree[edge.b] += edge.x

    cdef void breadth_first(self, int* order, Arc* up) noexcept nogil:
        """A spanning forest: each node after its parent, and its arc to the parent, or to NONE."""
        cdef int root, a, k, done = 0, count = 0
        cdef Arc arc
        for a in range(self.n):
            up[a].to = a  # Not seen yet.
        for root in range(self.n):
            if up[root].to != root:
                continue
            up[root].to = NONE
            order[count] = root
            count += 1
            while done < count:
                a = order[done]
                done += 1
                for k in range(self.first[a], self.first[a + 1]):
                    arc = self.arcs[k]
                    if up[arc.to].to == arc.to:
                        up[arc.to] = Arc(a, arc.edge, arc.x)
                        order[count] = arc.to
                        count += 1

    cdef Support contracted(self, int* sets):
        """A node for each of the disjoint sets, with parallel edges added up, in O(n + m).

        `sets` is left holding each node's new number.
        """
        cdef int a, b, e, k, count = 0
        for a in range(self.n):  # A parent is lower than its child, so it is numbered first.
            b = sets[a]
            sets[a] = count if b == a else sets[b]
            count += b == a
        cdef Support small = Support.__new__(Support)
        small.allocate(count, self.m, self.original_n)
        for a in range(self.original_n):
            small.node_of[a] = sets[self.node_of[a]]
        for e in range(self.m):
            small.edges[e] = Edge(sets[self.edges[e].a], sets[self.edges[e].b], self.edges[e].x)
        small.build_arcs()

        cdef int* latest = small.arena.ints(count)  # The last edge made to each node.
        small.m = 0
        for a in range(count):
            for k in range(small.first[a], small.first[a + 1]):
                b = small.arcs[k].to
                if b <= a:
                    continue
                e = latest[b]
                if e >= small.m or small.edges[e].a != a or small.edges[e].b != b:
                    e = latest[b] = small.m
                    small.edges[e] = Edge(a, b, 0)
                    small.m += 1
                small.edges[e].x += small.arcs[k].x
        small.build_arcs()
        return small

    def with_paths_shrunk(self):
        """Each path of fully used edges becomes a single such edge."""
        cdef Arena arena = Arena()
        cdef int* sets = arena.ints(self.n)
        cdef int* used = arena.ints(self.n)
        cdef int* absorbed = arena.ints(self.n)  # For a path's inner nodes, the end that they join.
        cdef Edge edge
        cdef int a, e
        separate(sets, self.n)
        for e in range(self.m):
            used[self.edges[e].a] += self.edges[e].x >= NEARLY_ONE
            used[self.edges[e].b] += self.edges[e].x >= NEARLY_ONE
        for e in range(self.m):
            edge = self.edges[e]
            if edge.x >= NEARLY_ONE and used[edge.a] == used[edge.b] == 2:
                unite(sets, edge.a, edge.b)
        for a in range(self.n):
            absorbed[a] = NONE
        for e in range(self.m):
            edge = self.edges[e]
            if edge.x >= NEARLY_ONE and used[edge.a] != used[edge.b]:
                a = edge.a if used[edge.a] == 2 else edge.b
                absorbed[root_of(sets, a)] = edge.a + edge.b - a
        for a in range(self.n):
            if absorbed[a] != NONE:
                unite(sets, a, absorbed[a])
        return self.contracted(sets)

    def branching_intervals(self, const double[::1] weights):
        """For each first node, the interval of consecutive nodes that is best to branch on.

        Sum the weights and the x of the edges that leave an interval. Its score is
        weight * max(0, 1 - |x - 3|)^2. Returns the node after each interval, and the interval's
        score. It takes O(nm).
        """
        cdef int[::1] ends = np.zeros(self.n, np.int32)
        cdef double[::1] scores = np.zeros(self.n)
        cdef double leaving, weight, sign, score
        cdef int first, a, k
        with nogil:
            for first in range(self.n):
                leaving = weight = 0
                for a in range(first, min(self.n, first + LONGEST_INTERVAL)):
                    for k in range(self.first[a], self.first[a + 1]):
                        sign = -1 if first <= self.arcs[k].to < a else 1
                        leaving += sign * self.arcs[k].x
                        weight += sign * weights[self.arcs[k].edge]
                    score = weight * max(0.0, 1 - fabs(leaving - 3)) ** 2
                    if score > scores[first] * (1 + 1e-9):
                        scores[first] = score
                        ends[first] = a + 1
        return np.asarray(ends), np.asarray(scores)
