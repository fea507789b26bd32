"""The routes of several salesmen, as doubly linked cycles, and the energy that judges moves.

Every route has its own copy of the depot, its base. Lengths are the instance's own, not a graph's
costs, since those are true only for the sum over a whole tour.

The longest route is a poor guide: most moves leave it as it is. So a route's energy grows with the
square of its excess over a level, which floats so that the mean excess is the `softness`. As that
falls to zero, the sum of the energies ranks solutions as their longest routes do. But then no
stop can change routes either. So, as in the method of multipliers, a route that stays too long
gathers a handicap, which evens the routes out while the energy is still soft. Every route also pays
`thrift` times its length, which keeps those below the level tidy.

When the total is the objective, the level is the limit on a route, and any excess pays a fine that
rises while the limit is broken.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from ..core.distance cimport EUCLIDEAN, LOOKUP, distance
from ..core.graph cimport NONE

import numpy as np

cdef double FINE_STEP = 1.1  # A sweep's factor. Larger ones reach the limit sooner, and overshoot.
cdef double LEAST_FINE = 0.1, MOST_FINE = 1e6
cdef int NEWTON_STEPS = 4  # That find the level for a new softness.
cdef int COPY_PAUSE = 4  # The work between two copies of the best routes, in such copies.
cdef int WORK_TO_LAY = 6  # For each node.


@cython.final
cdef class Fleet:
    """Node a is the city `cities[a]`; `places` is the matrix, or the cities as points in space.

    `sizes` bounds the nodes in a route. Call `aim` and `load` before any move.
    """

    def __init__(
        self,
        Formula formula,
        const double[:, ::1] places,
        const int[::1] cities,
        const int[:, ::1] neighbours,
        *,
        int stops,
        int salesmen,
        sizes,
        bint open,
        bint symmetric,
        double forbidden,
        uint64_t seed,
    ):
        self.formula, self.matrix, self.neighbours = formula, places, neighbours
        self.stops, self.size, self.salesmen = stops, cities.shape[0], salesmen
        self.based = self.size > stops
        self.fewest, self.most = sizes
        self.open, self.symmetric, self.forbidden = open, symmetric and not open, forbidden
        self.plain = formula == EUCLIDEAN and not open and 1e-100 < forbidden < 1e100
        self.rng = Rng(seed)
        self.arena = Arena()
        self.nodes = <Stop*>self.arena.take(self.size, sizeof(Stop))
        self.milestones = <Milestone*>self.arena.take(self.size, sizeof(Milestone))
        self.routes = <Route*>self.arena.take(salesmen, sizeof(Route))
        self.handicaps = <double*>self.arena.take(salesmen, sizeof(double))
        self.kept = self.arena.ints(self.size)
        self.scratch = self.arena.ints(self.size)
        cdef int a, city
        for a in range(self.size):
            city = self.nodes[a].city = cities[a]
            if formula != LOOKUP and city != NONE:
                self.nodes[a].at = Point(places[city, 0], places[city, 1], places[city, 2])
                self.plain &= places[city, 2] == 0

    def aim(self, bint balancing, double limit):
        """At the least longest route, or else the least total with no route over the limit."""
        self.balancing, self.limit, self.best = balancing, limit, INFINITY
        self.thrift = 1
        self.fine = 0 if balancing else 1
        self.level, self.stiffness = 0 if balancing else limit, 0

    def load(self, cycles):
        """Takes an array of nodes for each route, with its base if there are bases."""
        cdef const int[::1] cycle
        for route, cycle in enumerate(cycles):
            self.lay(route, &cycle[0], cycle.shape[0])
        self.take_stock(True)

    def adapt(self, double softness, double thrift, double learning):
        """Sets the energy for the next moves. Handicaps go that share of the way to the excess."""
        cdef double excess
        cdef int _, route
        if self.balancing:
            for route in range(self.salesmen):
                excess = max(0.0, burden(self, route) - self.level)
                self.handicaps[route] += learning * (excess - self.handicaps[route])
                self.handicaps[route] *= 2 * self.stiffness * softness
            self.stiffness, self.thrift = 0.5 / softness, thrift
            for _ in range(NEWTON_STEPS):
                float_level(self)
        elif longest(self) > self.limit:
            self.fine = min(self.fine * FINE_STEP, MOST_FINE)
        else:
            self.fine = max(self.fine / FINE_STEP, LEAST_FINE)

    def cycles(self, bint best):
        """The routes as they are, or the best so far; each from its base."""
        order = np.empty(self.size, np.int32)
        cdef int[::1] nodes = order
        cdef unsigned char[::1] seen = np.zeros(self.size, np.uint8)
        cdef int a, first, count = 0
        ends = [0]
        for first in range(self.stops if self.based else 0, self.size):
            a = first
            while not seen[a]:
                seen[a] = True
                nodes[count] = a
                count += 1
                a = self.kept[a] if best else self.nodes[a].link[NEXT]
            if count > ends[len(ends) - 1]:
                ends.append(count)
        return [order[ends[route] : ends[route + 1]] for route in range(self.salesmen)]

    cdef double general_length(self, int a, int b) noexcept nogil:
        cdef const Stop* u = &self.nodes[a]
        cdef const Stop* v = &self.nodes[b]
        if u.city == v.city or u.city == NONE or self.open and b >= self.stops:
            return 0
        if self.formula != LOOKUP:
            return distance(self.formula, &u.at, &v.at)
        return min(self.matrix[u.city, v.city], self.forbidden)

    cdef void lay(self, int route, const int* cycle, int size) noexcept nogil:
        cdef double ahead = 0, behind = 0, leg
        cdef int rank, a, b
        for rank in range(size):
            a = cycle[rank]
            b = cycle[rank + 1 if rank + 1 < size else 0]
            self.milestones[a] = Milestone(ahead, behind, rank)
            self.nodes[a].route = route
            self.nodes[a].link[NEXT] = b
            self.nodes[b].link[PREVIOUS] = a
            leg = self.nodes[a].leg = self.length(a, b)
            ahead += leg
            behind += leg if self.symmetric else self.length(b, a)
        self.routes[route] = Route(ahead, behind, size)
        self.work += WORK_TO_LAY * size

    cdef void survey(self) noexcept nogil:
        """Lays every route anew, which also clears the rounding errors of its length."""
        cdef int a, b, route, rank
        for route in range(self.salesmen):
            self.routes[route].backwards = -1
        for a in range(self.size):
            route = self.nodes[a].route
            if self.routes[route].backwards < 0:
                b = a
                for rank in range(self.routes[route].size):
                    self.scratch[rank] = b
                    b = self.nodes[b].link[NEXT]
                assert b == a
                self.lay(route, self.scratch, self.routes[route].size)

    cdef void take_stock(self, bint final) noexcept nogil:
        """After a move. Copying the best routes takes O(n), so it waits its turn unless `final`."""
        cdef double value = longest(self)
        cdef int k
        self.work += 3 * self.salesmen
        if self.balancing:
            float_level(self)
        elif value > self.limit:
            return
        else:
            value = 0
            for k in range(self.salesmen):
                value += self.routes[k].length
        if value <= self.best and (final or value < self.best and is_due(self)):
            for k in range(self.size):
                self.kept[k] = self.nodes[k].link[NEXT]
            self.work += self.size
            self.best, self.kept_at = value, self.work


cdef inline bint is_due(Fleet fleet) noexcept nogil:
    return fleet.work > fleet.kept_at + COPY_PAUSE * fleet.size


cdef double longest(Fleet fleet) noexcept nogil:
    cdef double length = 0
    cdef int route
    for route in range(fleet.salesmen):
        length = max(length, fleet.routes[route].length)
    return length


cdef inline double burden(Fleet fleet, int route) noexcept nogil:
    return fleet.routes[route].length + fleet.handicaps[route]


cdef void float_level(Fleet fleet) noexcept nogil:
    """One step of Newton's method towards the level at which the mean excess is the softness."""
    cdef double above = 0, highest = 0
    cdef int route, count = 0
    if fleet.stiffness == 0:
        return
    for route in range(fleet.salesmen):
        highest = max(highest, burden(fleet, route))
        if burden(fleet, route) > fleet.level:
            above += burden(fleet, route)
            count += 1
    if count == 0:
        above, count = highest, 1
    fleet.level = (above - fleet.salesmen * 0.5 / fleet.stiffness) / count
