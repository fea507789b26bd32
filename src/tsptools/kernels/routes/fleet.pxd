cimport cython
from libc.math cimport log, sqrt
from libc.stdint cimport int64_t

from ..core.arena cimport Arena
from ..core.distance cimport Formula, Point
from ..core.rng cimport Rng, random_unit

cdef enum:
    NEXT = 0
    PREVIOUS = 1


cdef struct Stop:
    Point at
    double leg  # The length of the edge to the next node.
    int link[2]
    int route  # NONE while it is taken out.
    int city  # NONE for the base of a path that may start anywhere.


# Where a node lies in its route, from the node at which the route was last laid.
cdef struct Milestone:
    double ahead, behind  # The length up to here, driven forwards and driven backwards.
    int rank


cdef struct Route:
    double length, backwards
    int size  # Of nodes, with the base.


@cython.final
cdef class Fleet:
    cdef int stops  # Nodes below this number are stops; node `stops + r` is the base of route r.
    cdef int size, salesmen
    cdef bint based  # False for separate cycles, which have no bases.
    cdef int fewest, most  # Nodes in a route.
    cdef Stop* nodes
    cdef Milestone* milestones  # Only `survey` and `lay` keep these and `backwards` up to date.
    cdef Route* routes
    cdef const int[:, ::1] neighbours  # Of each node: stops, nearest first, closed by NONE.

    cdef Formula formula
    cdef const double[:, ::1] matrix
    cdef double forbidden  # What a forbidden edge counts for.
    cdef bint open, symmetric
    cdef bint plain  # Every edge is a straight line of moderate length.

    cdef bint balancing  # The objective is the longest route, not the sum.
    cdef double limit  # On the length of a route, for the sum.
    cdef double thrift, level, fine, stiffness  # See `energy`.
    cdef double* handicaps  # By route.

    cdef readonly double best  # The objective of the routes that are kept.
    cdef int* kept  # Each node's successor in them.
    cdef int64_t kept_at
    cdef readonly int64_t work  # Done so far, in units of about a nanosecond.
    cdef int* scratch  # Room for all nodes.
    cdef Rng rng
    cdef Arena arena

    cdef double general_length(self, int a, int b) noexcept nogil
    cdef void lay(self, int route, const int* cycle, int size) noexcept nogil
    cdef void survey(self) noexcept nogil
    cdef void take_stock(self, bint final) noexcept nogil

    cdef inline double length(self, int a, int b) noexcept nogil:
        if not self.plain:
            return self.general_length(a, b)
        cdef double dx = self.nodes[a].at.x - self.nodes[b].at.x
        cdef double dy = self.nodes[a].at.y - self.nodes[b].at.y
        return sqrt(dx * dx + dy * dy)

    cdef inline double energy(self, int route, double length) noexcept nogil:
        # What the route adds, at that length, to the sum that moves try to lower.
        cdef double excess = length + self.handicaps[route] - self.level
        excess = excess if excess > 0 else 0
        return self.thrift * length + excess * (self.fine + excess * self.stiffness)

    cdef inline double tolerance(self, double temperature) noexcept nogil:
        # The rise in energy that Metropolis's rule allows the next move.
        return -temperature * log(1 - random_unit(&self.rng))
