"""The minimum 1-tree over all the edges of a graph, in integers.

A 1-tree is a spanning tree on all nodes but the last, plus two edges at the last node. Every cycle
is a 1-tree. The weight of an edge is its cost plus the penalties pi of its ends. Fixed edges are
always taken. If there are dummy nodes, they are the last one or two nodes.

For a matrix this is Prim's algorithm, in O(n^2). For points it is Boruvka's, in about O(n log^2 n):
each component finds its lightest outgoing edge in a k-d tree. The search skips a box that lies
within the component, or whose distance plus least penalty is too high to give a lighter edge.
"""

cimport cython
from libc.stdint cimport INT64_MAX, INT64_MIN

from ..core.arena cimport Arena
from ..core.disjoint_sets cimport root_of, separate, unite
from ..core.distance cimport LOOKUP, Point, distance
from ..core.graph cimport FIXED, NONE, Graph, cost_t
from ..core.kdtree cimport Cell, KdTree
from ..core.stop cimport StopRule

import numpy as np

# Keeps the distance to a box below the distance to any point in it, despite rounding.
cdef double SHRINK = 1 - 1e-12


cdef struct Edge:
    cost_t weight
    int a, b


@cython.final
cdef class OneTrees:
    """Made for a rescaled graph. Its last node must be the dummy node, if points have one."""

    cdef Graph graph
    cdef KdTree boxes  # None for a matrix.
    cdef int last
    cdef const cost_t* pi
    cdef int[:, ::1] edges  # Of the tree being built.
    cdef int count
    cdef int* component  # Disjoint sets: the nodes that the edges so far connect.
    cdef Edge* lightest  # For each component, its lightest outgoing edge so far.
    cdef cost_t* floor  # For each node, a lower bound on the weights of its outgoing edges.
    cdef cost_t* box_pi  # The least penalty in each box.
    cdef int* box_component  # The component that a box lies within, or NONE.
    cdef Arena arena

    def __init__(self, Graph graph, StopRule stop):
        self.graph = graph
        self.last = graph.n - 1
        self.arena = Arena()
        self.component = self.arena.ints(graph.n)
        self.lightest = <Edge*>self.arena.take(graph.n, sizeof(Edge))
        if graph.formula != LOOKUP:
            self.boxes = KdTree(graph.select(np.arange(self.last, dtype=np.int32)), stop)
            self.floor = <cost_t*>self.arena.take(graph.n, sizeof(cost_t))
            self.box_pi = <cost_t*>self.arena.take(2 * self.boxes.first_leaf, sizeof(cost_t))
            self.box_component = self.arena.ints(2 * self.boxes.first_leaf)

    def minimum(self, const cost_t[::1] pi, StopRule stop):
        """The 1-tree as n rows (a, b), ending with the last node's two edges. None if stopped."""
        result = np.empty((self.graph.n, 2), np.int32)
        self.edges = result
        self.count = 0
        self.pi = &pi[0]
        with nogil:
            if self.boxes is None:
                self.prim(stop)
            elif self.boxes.count:
                self.boruvka(stop)
            if self.count == self.last - 1:
                self.attach_last()
        return result if self.count == self.graph.n else None

    cdef inline cost_t weight(self, int a, int b) noexcept nogil:
        cdef cost_t cost = self.graph.cost(a, b)
        return INT64_MIN if cost == FIXED else cost + self.pi[a] + self.pi[b]

    cdef inline void take(self, int a, int b) noexcept nogil:
        self.edges[self.count, 0] = a
        self.edges[self.count, 1] = b
        self.count += 1

    cdef void attach_last(self) noexcept nogil:
        cdef Edge edge, first = Edge(INT64_MAX, NONE, NONE), second = first
        cdef int a
        for a in range(self.last):
            edge = Edge(self.weight(self.last, a), a, self.last)
            if edge.weight < first.weight:
                first, second = edge, first
            elif edge.weight < second.weight:
                second = edge
        self.take(first.a, first.b)
        self.take(second.a, second.b)

    cdef void prim(self, StopRule stop) noexcept nogil:
        """`lightest` lists the nodes b outside the tree in order, each with its best edge."""
        cdef Edge* outside = self.lightest
        cdef int i, kept, best, newest = 0, left = self.last - 1
        cdef cost_t weight
        for i in range(left):
            outside[i] = Edge(INT64_MAX, NONE, i + 1)
        while self.count < self.last - 1 and not stop.reached():
            kept = best = 0
            for i in range(left):
                if outside[i].b == newest:
                    continue
                outside[kept] = outside[i]
                weight = self.weight(newest, outside[kept].b)
                if weight < outside[kept].weight:
                    outside[kept].weight = weight
                    outside[kept].a = newest
                if outside[kept].weight < outside[best].weight:
                    best = kept
                kept += 1
            left = kept
            newest = outside[best].b
            self.take(outside[best].a, newest)

    cdef void boruvka(self, StopRule stop) noexcept nogil:
        """Ties are safe: the edges of a round can form a cycle only if all weigh the same."""
        cdef int a, b, k, leaf
        separate(self.component, self.last)
        for a in range(self.last):
            self.floor[a] = INT64_MIN
            for k in range(2):
                b = self.graph.nodes[a].fixed[k]
                if a < b < self.last and unite(self.component, a, b):
                    self.take(a, b)
        while self.count < self.last - 1:
            for a in range(self.last):
                self.component[a] = root_of(self.component, a)
                self.lightest[a] = Edge(INT64_MAX, NONE, NONE)
            self.summarise_boxes()
            for leaf in range(self.boxes.first_leaf, 2 * self.boxes.first_leaf):
                if stop.reached():
                    return
                for k in range(self.boxes.cells[leaf].first, self.boxes.cells[leaf].last):
                    self.search_from(self.boxes.items[k].node, leaf)
            for a in range(self.last):
                b = self.lightest[a].b
                if b != NONE and unite(self.component, self.lightest[a].a, b):
                    self.take(self.lightest[a].a, b)

    cdef void summarise_boxes(self) noexcept nogil:
        cdef int c, k, a
        for c in range(2 * self.boxes.first_leaf - 1, 0, -1):
            if c < self.boxes.first_leaf:
                self.box_pi[c] = min(self.box_pi[2 * c], self.box_pi[2 * c + 1])
                a = self.box_component[2 * c]
                self.box_component[c] = a if a == self.box_component[2 * c + 1] else NONE
                continue
            a = self.boxes.items[self.boxes.cells[c].first].node
            self.box_pi[c] = self.pi[a]
            self.box_component[c] = self.component[a]
            for k in range(self.boxes.cells[c].first + 1, self.boxes.cells[c].last):
                a = self.boxes.items[k].node
                self.box_pi[c] = min(self.box_pi[c], self.pi[a])
                if self.component[a] != self.box_component[c]:
                    self.box_component[c] = NONE

    cdef void search_from(self, int a, int c) noexcept nogil:
        """Improves the best edge of a's component, looking outwards from a's own leaf c."""
        cdef Edge* best = &self.lightest[self.component[a]]
        if self.floor[a] >= best.weight:
            return
        self.visit(a, c, best)
        while c > 1:
            self.visit(a, c ^ 1, best)
            c //= 2
        self.floor[a] = best.weight

    cdef void visit(self, int a, int c, Edge* best) noexcept nogil:
        cdef const Cell* cell = &self.boxes.cells[c]
        cdef cost_t weight = self.pi[a] + self.box_pi[c]
        cdef int k, b
        if self.box_component[c] == self.component[a]:
            return
        if weight + self.cost_to(a, cell) >= best.weight:
            return
        if c < self.boxes.first_leaf:
            self.visit(a, 2 * c, best)
            self.visit(a, 2 * c + 1, best)
            return
        for k in range(cell.first, cell.last):
            b = self.boxes.items[k].node
            if self.component[b] != self.component[a]:
                weight = self.weight(a, b)
                if weight < best.weight:
                    best[0] = Edge(weight, a, b)

    cdef inline cost_t cost_to(self, int a, const Cell* cell) noexcept nogil:
        """A lower bound on the cost from a to any point in the box."""
        cdef const Point* at = &self.graph.nodes[a].at
        cdef Point origin = Point(0, 0, 0)
        cdef Point gap = Point(
            SHRINK * max(0.0, max(cell.low[0] - at.x, at.x - cell.high[0])),
            SHRINK * max(0.0, max(cell.low[1] - at.y, at.y - cell.high[1])),
            SHRINK * max(0.0, max(cell.low[2] - at.z, at.z - cell.high[2])),
        )
        return <cost_t>(distance(self.graph.formula, &origin, &gap) * self.graph.scale.factor)
