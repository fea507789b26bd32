cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int64_t

from .arena cimport Arena
from .distance cimport CEILING, Formula, Point

ctypedef int64_t cost_t

cpdef enum:
    NONE = -1  # In place of a node.
    DUMMY = -1  # In place of a city: the node that joins the two ends of a path.
    FIXED = -1  # The cost of an edge that no move may remove. All other costs are 0 or more.

cpdef enum:
    BOTH  # The one node of a city in a symmetric problem.
    ARRIVAL
    DEPARTURE


# All that the cost of an edge between points needs. It fills half a cache line.
cdef struct Node:
    Point at
    int fixed[2]  # The other ends of its fixed edges, or NONE.


cdef struct Role:
    int city
    int side  # BOTH, ARRIVAL or DEPARTURE.
    double potential  # Subtracted from every matrix entry that touches the node.
    cost_t penalty  # Added to the cost of every such edge. It changes all cycles alike.


# Turns a length v into the cost max(v * factor, min(v * fine_factor, fine_limit)), at most
# `largest`. The fine factor is 0 unless a matrix has entries too far apart for 64 bits.
cdef struct CostScale:
    double factor, fine_factor, fine_limit
    cost_t largest
    cost_t forbidden  # More than any tour without a forbidden edge.
    cost_t impossible  # Between two arrivals or two departures.


@cython.final
cdef class Graph:
    cdef readonly int n
    cdef readonly Formula formula
    cdef readonly CostScale scale
    cdef Node* nodes
    cdef Role* roles
    cdef const double[:, ::1] matrix  # The instance's own, shared by all its subgraphs.
    cdef bint plain  # Every edge that is not fixed costs its rounded straight line.
    cdef Arena arena

    cdef Graph blank(self, int n)
    cdef cost_t general_cost(self, int a, int b) noexcept nogil
    cdef void row(self, int a, const int* heads, int count, cost_t* costs) noexcept nogil

    cdef inline bint is_fixed(self, int a, int b) noexcept nogil:
        return self.nodes[a].fixed[0] == b or self.nodes[a].fixed[1] == b

    cdef inline cost_t cost(self, int a, int b) noexcept nogil:
        cdef const Node* u = &self.nodes[a]
        cdef const Node* v = &self.nodes[b]
        if self.is_fixed(a, b):
            return FIXED
        if not self.plain:
            return self.general_cost(a, b)
        cdef double dx = u.at.x - v.at.x
        cdef double dy = u.at.y - v.at.y
        cdef double dz = u.at.z - v.at.z
        cdef double length = sqrt(dx * dx + dy * dy + dz * dz)
        if self.formula == CEILING:
            return <cost_t>length + (<cost_t>length < length)
        return <cost_t>(length + 0.5)

    cdef inline bint is_below(self, int a, int b, cost_t limit) noexcept nogil:
        # Whether the edge is free and costs less than the limit. A "no" seldom needs a square root.
        cdef double dx = self.nodes[a].at.x - self.nodes[b].at.x
        cdef double dy = self.nodes[a].at.y - self.nodes[b].at.y
        if (dx * dx + dy * dy >= <double>limit * limit) if self.plain else limit <= 0:
            return False
        return FIXED < self.cost(a, b) < limit
