cimport cython
from libc.math cimport fabs, log, sqrt
from libc.stdint cimport int64_t

from ..core.arena cimport Arena
from ..core.distance cimport Formula, Point
from ..core.rng cimport Rng, random_below, random_unit

cdef enum:
    NEXT = 0
    PREVIOUS = 1


# What a customer adds to its route wherever it is visited, or the sum of that over several.
cdef struct Resources:
    double service  # In units of length: the distance that could be driven in that time.
    double load  # In units of the capacity.


# A customer, one route's copy of its depot, or a site.
cdef struct Node:
    Point at
    Resources uses
    double leg  # The length of the edge to the next node.
    int link[2]  # The NEXT and the PREVIOUS node.
    int route  # NONE while SISR has removed the node.
    int city  # NONE for a dummy depot, which lets an open route start anywhere.


# Prefix sums along a route. They start at the first node that `set_route` was given, which need not
# be the depot. The difference of two of them describes the segment between their nodes.
cdef struct Prefix:
    double length
    double reverse_length  # Of the same edges, driven in the opposite direction.
    Resources uses  # Of the nodes before this one.
    int position


# The totals of a route, or of a segment of one.
cdef struct Route:
    double length
    double reverse_length
    Resources uses
    int size  # The number of nodes, including a depot node.


cdef inline Resources combined(Resources a, double times, Resources b) noexcept nogil:
    # a + times * b.
    return Resources(a.service + times * b.service, a.load + times * b.load)


@cython.final
cdef class Fleet:
    # The routes. Nodes below `customers` are customers. Node `customers + r` is route r's depot.
    cdef int customers, node_count, salesmen
    cdef bint has_depots  # False for separate cycles.
    cdef Node* nodes
    cdef Route* routes  # There is also an entry for NONE, which is always full.
    cdef Prefix* prefixes  # By node. SISR leaves these and every `reverse_length` out of date.

    # With several depots, each has a site: a node from `node_count` up, which is in no route.
    cdef int site_count
    cdef bint free_depots  # A depot may have any number of salesmen.
    cdef int* sites  # By route: the site of which its depot node is a copy.

    # The problem.
    cdef int min_size, max_size  # Limits on `Route.size`.
    cdef int[:, ::1] neighbours  # For each node: customers, nearest first, and then NONE.
    cdef Formula formula
    cdef const double[:, ::1] matrix
    cdef double forbidden  # The length that stands for a forbidden edge.
    cdef bint open, symmetric
    cdef bint plain  # All edges are Euclidean, in the plane, and safe to square.
    cdef double rounder  # 2^52 if they are rounded to whole numbers, or else 0.
    cdef bint has_capacity

    # The objective, and the energy that stands in for it. The opening of fleet.pyx explains both.
    cdef bint minmax  # The objective is the longest route. Otherwise it is the total.
    cdef double max_length  # The limit on each route's duration, if the objective is the total.
    cdef double length_weight, threshold, linear_penalty, quadratic_penalty
    cdef double* multipliers  # By route.
    cdef double* load_penalties  # By route.

    # The incumbent: the best routes so far.
    cdef readonly double best_value  # Infinite until there is an incumbent.
    cdef int* best_next  # The successor of each node.
    cdef int* best_sites
    cdef int64_t saved_at  # The work that had been done when it was saved.

    cdef readonly int64_t work  # Done so far, in units of about a nanosecond.
    cdef int* scratch  # Room for all nodes.
    cdef Rng rng
    cdef Arena arena

    cdef double general_length(self, int a, int b) noexcept nogil
    cdef void set_route(self, int route, const int* cycle, int size) noexcept nogil
    cdef void move_depot(self, int route, int site) noexcept nogil
    cdef void refresh(self) noexcept nogil
    cdef void after_change(self, bint final) noexcept nogil

    cdef inline double length(self, int a, int b) noexcept nogil:
        if not self.plain:
            return self.general_length(a, b)
        cdef double dx = self.nodes[a].at.x - self.nodes[b].at.x
        cdef double dy = self.nodes[a].at.y - self.nodes[b].at.y
        return sqrt(dx * dx + dy * dy) + self.rounder - self.rounder

    cdef inline double duration(self, int route) noexcept nogil:
        return self.routes[route].length + self.routes[route].uses.service

    cdef inline double shifted_duration(self, int route) noexcept nogil:
        # What the energy compares with the threshold.
        return self.duration(route) + self.multipliers[route]

    cdef inline double energy(self, int route, double length, Resources uses) noexcept nogil:
        # The energy that the route would have with these totals. Moves lower the sum of all routes.
        return self.time_energy(route, length, uses) + self.load_energy(route, uses)

    cdef inline double time_energy(self, int route, double length, Resources uses) noexcept nogil:
        cdef double excess = length + uses.service + self.multipliers[route] - self.threshold
        excess = excess if excess > 0 else 0
        return self.length_weight * length + excess * (
            self.linear_penalty + excess * self.quadratic_penalty
        )

    cdef inline double load_energy(self, int route, Resources uses) noexcept nogil:
        # This is max(0, load - 1), without a branch that the processor could not predict.
        return self.load_penalties[route] * 0.5 * (uses.load - 1 + fabs(uses.load - 1))

    cdef inline double route_energy(self, int route) noexcept nogil:
        return self.energy(route, self.routes[route].length, self.routes[route].uses)

    cdef inline int random_site(self) noexcept nogil:
        return self.node_count + random_below(&self.rng, self.site_count)

    cdef inline double draw_max_delta(self, double temperature) noexcept nogil:
        # The Metropolis rule: the next move is accepted if it adds less than this to the energy.
        return -temperature * log(1 - random_unit(&self.rng))
