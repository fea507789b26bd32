"""Edge costs. Every kernel solves one problem: a shortest cycle on symmetric, integer costs.

solvers/common/reduction.py brings every instance into this form. Integers make each gain exact, so
rounding errors cannot make a search loop for ever. Costs are computed on demand: the graph takes
O(n) memory beside the instance's own matrix, if it has one.

No kernel may remove a fixed edge, which it knows by the cost FIXED.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from .distance cimport LOOKUP, ROUNDED, distance

import numpy as np


@cython.final
cdef class Graph:
    def __cinit__(self):
        self.arena = Arena()

    @staticmethod
    def of_points(Formula formula, const double[:, ::1] points, bint dummy, CostScale scale):
        """A node for each point, and one more after them if there is a dummy node."""
        cdef Graph graph = Graph()
        graph.formula = formula
        graph.scale = scale
        graph.matrix = None
        graph = graph.blank(points.shape[0] + dummy)
        graph.plain = formula in (ROUNDED, CEILING) and not dummy
        cdef int a
        for a in range(points.shape[0]):
            graph.nodes[a].at = Point(points[a, 0], points[a, 1], points[a, 2])
            graph.roles[a].city = a
        if dummy:
            graph.nodes[graph.n - 1].at = graph.nodes[0].at
            graph.roles[graph.n - 1].city = DUMMY
        return graph

    @staticmethod
    def of_matrix(
        const double[:, ::1] matrix,
        const int[::1] cities,
        const int[::1] sides,
        const double[::1] potentials,
        CostScale scale,
    ):
        """A node for each entry of `cities`, with its side and potential."""
        cdef Graph graph = Graph()
        graph.formula = LOOKUP
        graph.scale = scale
        graph.matrix = matrix
        graph = graph.blank(cities.shape[0])
        cdef int a
        for a in range(graph.n):
            graph.roles[a] = Role(cities[a], sides[a], potentials[a], 0)
        return graph

    def __reduce__(self):
        """Only a graph of points can be pickled. It takes 36 bytes a node."""
        if self.formula == LOOKUP:
            raise TypeError("the graph of a matrix cannot be pickled")
        cdef int[::1] cities = np.empty(self.n, np.int32)
        cdef int a
        for a in range(self.n):
            cities[a] = self.roles[a].city
        nodes = (<char*>self.nodes)[:self.n * sizeof(Node)]
        return Graph, (), (self.formula, self.scale, self.plain, nodes, cities.base)

    def __setstate__(self, state):
        cdef const unsigned char[::1] nodes
        cdef const int[::1] cities
        self.formula, self.scale, self.plain, nodes, cities = state
        self.n, self.matrix = cities.shape[0], None
        self.nodes = <Node*>self.arena.take(self.n, sizeof(Node))
        self.roles = <Role*>self.arena.take(self.n, sizeof(Role))
        memcpy(self.nodes, &nodes[0], self.n * sizeof(Node))
        cdef int a
        for a in range(self.n):
            self.roles[a].city = cities[a]

    cdef Graph blank(self, int n):
        """A graph with this one's formula, scale and matrix, and n nodes yet to be filled in."""
        cdef Graph graph = Graph()
        graph.n = n
        graph.formula = self.formula
        graph.scale = self.scale
        graph.matrix = self.matrix
        graph.nodes = <Node*>graph.arena.take(n, sizeof(Node))
        graph.roles = <Role*>graph.arena.take(n, sizeof(Role))
        cdef int a
        for a in range(n):
            graph.nodes[a].fixed[0] = graph.nodes[a].fixed[1] = NONE
        return graph

    cdef cost_t general_cost(self, int a, int b) noexcept nogil:
        cdef const Role* u = &self.roles[a]
        cdef const Role* v = &self.roles[b]
        cdef double length
        if u.side == v.side != BOTH:
            return self.scale.impossible
        if u.city == DUMMY or v.city == DUMMY or u.city == v.city:
            return u.penalty + v.penalty
        if self.formula != LOOKUP:
            length = distance(self.formula, &self.nodes[a].at, &self.nodes[b].at)
            return <cost_t>(length * self.scale.factor + 0.5)
        if u.side == ARRIVAL:
            u, v = v, u
        return entry_cost(self.matrix[u.city, v.city], u, v, &self.scale)

    cdef void row(self, int a, const int* heads, int count, cost_t* costs) noexcept nogil:
        """A matrix's costs from a node to many, several times faster than one by one.

        The node must be no arrival, and no head a departure. A fixed edge has its plain cost.
        """
        cdef Role u = self.roles[a]
        cdef CostScale scale = self.scale
        cdef const double* entries = &self.matrix[max(u.city, 0), 0]
        cdef const Role* roles = self.roles
        cdef const Role* v
        cdef int i
        for i in range(count):
            v = &roles[heads[i]]
            if u.city == DUMMY or v.city == DUMMY:
                costs[i] = u.penalty + v.penalty
            else:
                costs[i] = entry_cost(entries[v.city], &u, v, &scale)

    @property
    def directed(self):
        """Whether cities have an arrival and a departure."""
        return self.roles[0].side != BOTH

    def points(self):
        """A row for each of the three coordinates."""
        result = np.empty((3, self.n))
        cdef double[:, ::1] points = result
        cdef int a
        for a in range(self.n):
            points[0, a] = self.nodes[a].at.x
            points[1, a] = self.nodes[a].at.y
            points[2, a] = self.nodes[a].at.z
        return result

    def select(self, const int[::1] nodes):
        """The subgraph whose node i is nodes[i], with the fixed edges that lie within it."""
        cdef Graph graph = self.blank(nodes.shape[0])
        cdef int[::1] renamed = np.zeros(self.n, np.int32)  # The new number plus 1; 0 is outside.
        cdef bint has_dummy = False
        cdef int a, k, other
        with nogil:
            for a in range(graph.n):
                renamed[nodes[a]] = a + 1
            for a in range(graph.n):
                graph.nodes[a].at = self.nodes[nodes[a]].at
                graph.roles[a] = self.roles[nodes[a]]
                has_dummy |= graph.roles[a].city == DUMMY
                for k in range(2):
                    other = self.nodes[nodes[a]].fixed[k]
                    if other != NONE:
                        graph.nodes[a].fixed[k] = renamed[other] - 1
        graph.plain = self.formula in (ROUNDED, CEILING) and not has_dummy
        return graph

    def penalised(self, const cost_t[::1] penalties):
        """A copy of a matrix's graph with these penalties, which must leave no cost below 0."""
        cdef Graph graph = self.select(np.arange(self.n, dtype=np.int32))
        cdef int a
        for a in range(self.n):
            graph.roles[a].penalty += penalties[a]
        return graph

    def fix(self, const int[::1] a, const int[::1] b):
        """Fixes the edges from a[i] to b[i]. No node may end up with more than two."""
        cdef int i
        for i in range(a.shape[0]):
            attach(&self.nodes[a[i]], b[i])
            attach(&self.nodes[b[i]], a[i])

    def costs(self, const int[::1] a, const int[::1] b):
        result = np.empty(a.shape[0], np.int64)
        cdef cost_t[::1] costs = result
        cdef int i
        with nogil:
            for i in range(a.shape[0]):
                costs[i] = self.cost(a[i], b[i])
        return result

    def cycle_cost(self, const int[::1] cycle):
        cdef cost_t total = self.cost(cycle[self.n - 1], cycle[0])
        cdef int i
        with nogil:
            for i in range(1, self.n):
                total += self.cost(cycle[i - 1], cycle[i])
        return total


cdef inline cost_t entry_cost(
    double length, const Role* u, const Role* v, const CostScale* scale
) noexcept nogil:
    if length == INFINITY:
        return scale.forbidden + u.penalty + v.penalty
    length = max(0.0, length - u.potential - v.potential)
    length = max(length * scale.factor, min(length * scale.fine_factor, scale.fine_limit))
    return <cost_t>(min(length, <double>scale.largest) + 0.5) + u.penalty + v.penalty


cdef void attach(Node* node, int other) noexcept:
    if node.fixed[0] != other and node.fixed[1] != other:
        node.fixed[node.fixed[0] != NONE] = other
