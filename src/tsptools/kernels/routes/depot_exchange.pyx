"""Moves that give whole routes other depots.

Two routes swap their depots. If the depots have no fixed counts of salesmen, one route may also
take any depot. The customers keep their cyclic order, and the new depot goes into the edge where it
adds the least length. So a move takes time in proportion to the sizes of its routes.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t

from .fleet cimport NEXT, PREVIOUS, Fleet, Node
from ..core.rng cimport random_below
from ..core.stop cimport StopRule

cdef enum:
    WORK_A_MOVE = 60
    WORK_AN_EDGE = 12


# A route with another depot.
cdef struct Transfer:
    int route, site
    int head  # The node that follows the depot.
    double length
    double delta  # The change in energy.


@cython.final
cdef class DepotExchange:
    cdef Fleet fleet

    def __init__(self, Fleet fleet):
        self.fleet = fleet

    def run(self, int64_t work, double temperature, StopRule stop):
        """Tries moves on random routes, for about that much work."""
        cdef int64_t end = self.fleet.work + work
        with nogil:
            while self.fleet.work < end and not stop.reached():
                try_move(self.fleet, self.fleet.draw_max_delta(temperature))
            self.fleet.after_change(True)


cdef void try_move(Fleet fleet, double max_delta) noexcept nogil:
    cdef int one = random_below(&fleet.rng, fleet.salesmen)
    cdef int other = random_below(&fleet.rng, fleet.salesmen)
    cdef Transfer first, second
    fleet.work += WORK_A_MOVE
    if fleet.free_depots and random_below(&fleet.rng, 2):
        first = evaluate(fleet, one, fleet.random_site())
        if first.delta < max_delta:
            apply(fleet, &first)
            fleet.after_change(False)
    elif fleet.sites[one] != fleet.sites[other]:
        first = evaluate(fleet, one, fleet.sites[other])
        second = evaluate(fleet, other, fleet.sites[one])
        if first.delta + second.delta < max_delta:
            apply(fleet, &first)
            apply(fleet, &second)
            fleet.after_change(False)


cdef Transfer evaluate(Fleet fleet, int route, int site) noexcept nogil:
    """Takes the depot out of the route, and finds the cheapest edge for the new one."""
    cdef const Node* nodes = fleet.nodes
    cdef int depot = fleet.customers + route
    cdef int tail = nodes[depot].link[PREVIOUS], head = nodes[depot].link[NEXT]
    cdef Transfer best = Transfer(route, site, head, INFINITY, 0)
    if head == depot:
        best.length = 0
        return best
    cdef double old = fleet.routes[route].length, leg = fleet.length(tail, head), length
    cdef double cycle = old - nodes[tail].leg - nodes[depot].leg + leg
    while head != depot:
        length = cycle - leg + fleet.length(tail, site) + fleet.length(site, head)
        if length < best.length:
            best.head, best.length = head, length
        tail, head, leg = head, nodes[head].link[NEXT], nodes[head].leg
    fleet.work += WORK_AN_EDGE * fleet.routes[route].size
    best.delta = fleet.energy(route, best.length, fleet.routes[route].uses)
    best.delta -= fleet.route_energy(route)
    return best


cdef void apply(Fleet fleet, const Transfer* transfer) noexcept nogil:
    cdef int route = transfer.route, a = transfer.head, position
    cdef int depot = fleet.customers + route, size = fleet.routes[route].size
    fleet.scratch[0] = depot
    for position in range(1, size):
        fleet.scratch[position] = a
        a = fleet.nodes[a].link[NEXT]
        if a == depot:
            a = fleet.nodes[a].link[NEXT]
    fleet.move_depot(route, transfer.site)
    fleet.set_route(route, fleet.scratch, size)
    assert fabs(fleet.routes[route].length - transfer.length) <= 1e-9 * fleet.forbidden
