"""The routes of several salesmen, as doubly linked cycles, and the energy that judges moves.

Every route has its own copy of its depot, its depot node. Lengths are the instance's own. A graph's
costs would not do, because they are only true when summed over a whole tour.

Simulated annealing minimises a penalised objective, the energy. Each route adds

    length_weight * length + linear_penalty * excess + quadratic_penalty * excess^2
        + the route's load penalty * max(0, load - 1),
    where excess = max(0, duration + the route's multiplier - threshold).

A route's duration is its length plus its service. The longest route is that of the greatest
duration. To add a constraint on another sum over the stops, give it a field in `Resources`, a term
in `energy`, and a check in `after_change`. All moves keep `Resources` up to date.

Each route has its own load penalty, which rises while it is overloaded and falls otherwise. It is
never below the route's length, or else it would pay to merge two full routes.

Minsum (the least total) uses an adaptive penalty. The threshold is the limit on a route's duration.
The linear penalty rises while a route is over the limit, and falls otherwise.

Minmax (the shortest longest route) uses an augmented Lagrangian, also known as the method of
multipliers. The longest route itself is a poor guide, because most moves do not change it.

- The quadratic penalty is 1 / (2 * softness), and the threshold follows the routes so that their
  mean excess equals the softness. This is a soft maximum: as the softness falls to zero, the energy
  ranks solutions by their longest routes.
- Near zero softness, no customer can change routes. So a route that stays too long gains a
  multiplier, which balances the routes while the energy is still soft.
- The length weight keeps the routes below the threshold short too.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from ..core.distance cimport EUCLIDEAN, LOOKUP, ROUNDED, distance
from ..core.graph cimport NONE

import numpy as np

# Each call of `adapt` multiplies or divides the linear penalty by this. A larger step brings the
# routes within the limit sooner, but overshoots.
cdef double PENALTY_STEP = 1.1
cdef double MIN_PENALTY = 0.1, MAX_PENALTY = 1e6
cdef double FIRST_LOAD_PENALTY = 2  # In longest routes. High, so that the first moves keep loads.
cdef double MAX_LOAD_PENALTY = 1e12  # In typical edges.
cdef int NEWTON_STEPS = 4  # To find the threshold for a new softness.
cdef int SAVE_INTERVAL = 4  # The least work between two saves of the incumbent, for each node.
cdef int WORK_A_NODE = 6  # In `set_route`.
cdef int WORK_A_ROUTE = 3  # In `after_change`.


@cython.final
cdef class Fleet:
    """The routes that the moves work on. Call `set_objective` and `load` before any move.

    Node a is the city `cities[a]`. `places` is the matrix, or the cities as points in space.
    `uses` has a row of `Resources` for each customer.
    `sizes` is the least and the greatest number of nodes in a route.
    The last `site_count` nodes are sites. If there are any, `load` and `cycles` begin each route
    with its site in place of its depot node.
    """

    def __init__(
        self,
        Formula formula,
        const double[:, ::1] places,
        const int[::1] cities,
        int[:, ::1] neighbours,
        const double[:, ::1] uses,
        *,
        int customers,
        int salesmen,
        int site_count,
        bint free_depots,
        sizes,
        bint open,
        bint symmetric,
        double forbidden,
        uint64_t seed,
    ):
        self.formula, self.matrix = formula, places
        self.neighbours = np.array(neighbours) if site_count else neighbours  # See `move_depot`.
        self.customers, self.salesmen = customers, salesmen
        self.node_count = cities.shape[0] - site_count
        self.site_count, self.free_depots = site_count, free_depots
        self.has_depots = self.node_count > customers
        self.min_size, self.max_size = sizes
        self.open, self.symmetric, self.forbidden = open, symmetric and not open, forbidden
        self.plain = formula == EUCLIDEAN and not open and 1e-100 < forbidden < 1e100
        if formula == ROUNDED and not open and has_whole_coordinates(places):
            self.plain, self.rounder = True, 2.0**52
        self.rng = Rng(seed)
        self.arena = Arena()
        self.nodes = <Node*>self.arena.take(cities.shape[0], sizeof(Node))
        self.prefixes = <Prefix*>self.arena.take(self.node_count, sizeof(Prefix))
        self.routes = <Route*>self.arena.take(salesmen + 1, sizeof(Route)) + 1
        self.routes[NONE].size = self.max_size
        self.multipliers = <double*>self.arena.take(salesmen, sizeof(double))
        self.load_penalties = <double*>self.arena.take(salesmen + 1, sizeof(double)) + 1
        self.best_next = self.arena.ints(self.node_count)
        self.sites, self.best_sites = self.arena.ints(salesmen), self.arena.ints(salesmen)
        self.scratch = self.arena.ints(self.node_count)
        cdef int a, city
        for a in range(cities.shape[0]):
            city = self.nodes[a].city = cities[a]
            if formula != LOOKUP and city != NONE:
                self.nodes[a].at = Point(places[city, 0], places[city, 1], places[city, 2])
                self.plain &= places[city, 2] == 0
        for a in range(customers):
            self.nodes[a].uses = Resources(uses[a, 0], uses[a, 1])
            self.has_capacity |= uses[a, 1] > 0

    def set_objective(self, bint minmax, double max_length):
        """Minimise the longest route, or else the total with no route over `max_length`."""
        self.minmax, self.max_length, self.best_value = minmax, max_length, INFINITY
        self.length_weight = 1
        self.linear_penalty = 0 if minmax else 1
        self.quadratic_penalty = 0
        self.threshold = 0 if minmax else max_length

    def load(self, cycles):
        """Takes an array of nodes for each route, including its depot node if it has one."""
        cdef const int[::1] cycle
        for route, cycle in enumerate(cycles):
            if self.site_count:
                self.move_depot(route, cycle[0])
                cycle = np.append(np.int32(self.customers + route), cycle[1:])
            self.set_route(route, &cycle[0], cycle.shape[0])
        self.after_change(True)

    def adapt(self, double softness, double length_weight, double learning_rate):
        """Updates the energy for the next moves. Only minmax uses the arguments.

        Each multiplier moves towards its route's excess, by the share `learning_rate`.
        """
        cdef double excess
        cdef int _, route
        if self.minmax:
            for route in range(self.salesmen):
                excess = max(0.0, self.shifted_duration(route) - self.threshold)
                self.multipliers[route] += learning_rate * (excess - self.multipliers[route])
                # Rescale by new softness / old softness.
                self.multipliers[route] *= 2 * self.quadratic_penalty * softness
            self.quadratic_penalty, self.length_weight = 0.5 / softness, length_weight
            for _ in range(NEWTON_STEPS):
                update_threshold(self)
        elif longest(self) > self.max_length:
            self.linear_penalty = min(self.linear_penalty * PENALTY_STEP, MAX_PENALTY)
        else:
            self.linear_penalty = max(self.linear_penalty / PENALTY_STEP, MIN_PENALTY)

    def adapt_to_loads(self, double share, double step, double typical_edge):
        """Updates each route's load penalty, so that it is overloaded for that share of the time.

        A penalty changes by at most the share `step`.
        """
        cdef double penalty, first = FIRST_LOAD_PENALTY * longest(self)
        cdef int route
        for route in range(self.salesmen):
            penalty = self.load_penalties[route] or first
            if self.routes[route].size > self.has_depots:
                penalty *= 1 + step * ((self.routes[route].uses.load > 1) - share)
            penalty = min(penalty, MAX_LOAD_PENALTY * typical_edge)
            self.load_penalties[route] = max(penalty, self.routes[route].length, typical_edge)

    def cycles(self, bint best):
        """The incumbent if `best`, or else the current routes. Each begins at its depot node."""
        order = np.empty(self.node_count, np.int32)
        cdef int[::1] nodes = order
        cdef unsigned char[::1] seen = np.zeros(self.node_count, np.uint8)
        cdef int a, first, count = 0
        ends = [0]
        for first in range(self.customers if self.has_depots else 0, self.node_count):
            a = first
            while not seen[a]:
                seen[a] = True
                nodes[count] = a
                count += 1
                a = self.best_next[a] if best else self.nodes[a].link[NEXT]
            if count > ends[len(ends) - 1]:
                ends.append(count)
        for a in range(self.salesmen if self.site_count else 0):
            first = ends[a]
            nodes[first] = self.best_sites[a] if best else self.sites[a]
        return [order[ends[route] : ends[route + 1]] for route in range(self.salesmen)]

    cdef double general_length(self, int a, int b) noexcept nogil:
        """An edge from a dummy depot is free, and so is the return of an open route."""
        cdef const Node* u = &self.nodes[a]
        cdef const Node* v = &self.nodes[b]
        if u.city == v.city or u.city == NONE or self.open and b >= self.customers:
            return 0
        if self.formula != LOOKUP:
            return distance(self.formula, &u.at, &v.at)
        return min(self.matrix[u.city, v.city], self.forbidden)

    cdef void set_route(self, int route, const int* cycle, int size) noexcept nogil:
        """Links these nodes into a route, and computes its totals and prefix sums."""
        cdef double length = 0, reverse_length = 0, leg
        cdef Resources uses = Resources(0, 0)
        cdef int position, a, b
        for position in range(size):
            a = cycle[position]
            b = cycle[position + 1 if position + 1 < size else 0]
            self.prefixes[a] = Prefix(length, reverse_length, uses, position)
            uses = combined(uses, 1, self.nodes[a].uses)
            self.nodes[a].route = route
            self.nodes[a].link[NEXT] = b
            self.nodes[b].link[PREVIOUS] = a
            leg = self.nodes[a].leg = self.length(a, b)
            length += leg
            reverse_length += leg if self.symmetric else self.length(b, a)
        self.routes[route] = Route(length, reverse_length, uses, size)
        self.work += WORK_A_NODE * size

    cdef void move_depot(self, int route, int site) noexcept nogil:
        """Makes the route's depot node a copy of the site. The caller updates the lengths."""
        cdef int k, depot = self.customers + route
        self.sites[route] = site
        self.nodes[depot].at, self.nodes[depot].city = self.nodes[site].at, self.nodes[site].city
        for k in range(self.neighbours.shape[1]):
            self.neighbours[depot, k] = self.neighbours[site, k]

    cdef void refresh(self) noexcept nogil:
        """Recomputes all totals and prefix sums, which also clears their rounding errors."""
        cdef int a, b, route, position
        for route in range(self.salesmen):
            self.routes[route].reverse_length = -1  # Marks the route as not yet done.
        for a in range(self.node_count):
            route = self.nodes[a].route
            if self.routes[route].reverse_length < 0:
                b = a
                for position in range(self.routes[route].size):
                    self.scratch[position] = b
                    b = self.nodes[b].link[NEXT]
                assert b == a
                self.set_route(route, self.scratch, self.routes[route].size)

    cdef void after_change(self, bint final) noexcept nogil:
        """Updates the threshold, and saves the routes as the incumbent if they are the best.

        Saving takes O(n). So unless `final`, it is skipped if the last save was recent.
        """
        cdef double value = longest(self)
        cdef int k
        self.work += WORK_A_ROUTE * self.salesmen
        if self.minmax:
            update_threshold(self)
        elif value > self.max_length:
            return
        else:
            value = 0
            for k in range(self.salesmen):
                value += self.routes[k].length
        if self.has_capacity and is_overloaded(self):
            return
        if value <= self.best_value and (final or value < self.best_value and is_save_due(self)):
            for k in range(self.node_count):
                self.best_next[k] = self.nodes[k].link[NEXT]
            for k in range(self.salesmen):
                self.best_sites[k] = self.sites[k]
            self.work += self.node_count
            self.best_value, self.saved_at = value, self.work


cdef inline bint is_save_due(Fleet fleet) noexcept nogil:
    return fleet.work > fleet.saved_at + SAVE_INTERVAL * fleet.node_count


cdef bint has_whole_coordinates(places):
    """If so, and they are small, no distance ends in a half. Then all roundings agree."""
    coordinates = np.asarray(places)
    return np.abs(coordinates).max() < 1e6 and (coordinates == np.rint(coordinates)).all()


cdef bint is_overloaded(Fleet fleet) noexcept nogil:
    cdef int route
    for route in range(fleet.salesmen):
        if fleet.routes[route].uses.load > 1:
            return True
    return False


cdef double longest(Fleet fleet) noexcept nogil:
    cdef double length = 0
    cdef int route
    for route in range(fleet.salesmen):
        length = max(length, fleet.duration(route))
    return length


cdef void update_threshold(Fleet fleet) noexcept nogil:
    """One step of Newton's method towards the threshold where the mean excess is the softness."""
    cdef double above = 0, highest = 0
    cdef int route, count = 0
    if fleet.quadratic_penalty == 0:
        return
    for route in range(fleet.salesmen):
        highest = max(highest, fleet.shifted_duration(route))
        if fleet.shifted_duration(route) > fleet.threshold:
            above += fleet.shifted_duration(route)
            count += 1
    if count == 0:
        above, count = highest, 1
    fleet.threshold = (above - fleet.salesmen * 0.5 / fleet.quadratic_penalty) / count
