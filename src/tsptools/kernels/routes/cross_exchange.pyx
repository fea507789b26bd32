"""2-opt* and CROSS exchange between routes, and 2-opt and 3-opt within one.

These moves pass long segments from route to route, which SISR cannot do. They are built from
exchanges. An exchange replaces two or three edges with edges between neighbours, and adds little
length. If it leaves valid routes, it is a 2-opt or 3-opt move by itself. Most exchanges do not:
they join two routes, or split a subtour off one. Such an exchange is tried with a second one:

- With an exchange at the depot nodes of the two routes. The routes swap their tails: 2-opt*.
- With a partner, an exchange that was found earlier and may be far away. Two routes then swap the
  segments between two places where they meet: CROSS exchange. Or a subtour leaves one route and
  joins another.
"""

cimport cython
from libc.stdint cimport int64_t

from ..core.arena cimport Arena
from .fleet cimport NEXT, PREVIOUS, Fleet
from ..core.graph cimport NONE
from .move_evaluation cimport Exchange, try_move
from ..core.rng cimport random_below
from ..core.stop cimport StopRule

cdef enum:
    POOL_SIZE = 128  # Exchanges kept for each route. Most older ones have lost an edge.
    PARTNERS = 6  # Exchanges from the pools that are tried with each new one between two routes.
    WORK_A_START = 60
    WORK_A_TRY = 14
    WORK_A_POLL = 100000  # Between two looks at the clock.

# An exchange may add this much more length than the Metropolis rule allows, in temperatures. Its
# partner or a better balance may make up for it.
cdef double SLACK = 1.0


@cython.final
cdef class CrossExchange:
    cdef Fleet fleet
    cdef Exchange* pools  # For each route, a ring buffer of exchanges that were not made.
    cdef int64_t* counts  # How many exchanges have gone into each pool.
    cdef double max_delta  # The most that the next move may add to the energy.
    cdef double max_added_length  # Exchanges that add more length are not evaluated.
    cdef Arena arena

    def __init__(self, Fleet fleet):
        self.fleet = fleet
        self.arena = Arena()
        self.pools = <Exchange*>self.arena.take(fleet.salesmen, POOL_SIZE * sizeof(Exchange))
        self.counts = <int64_t*>self.arena.take(fleet.salesmen, sizeof(int64_t))

    def run(self, int64_t work, double temperature, StopRule stop):
        """Tries moves from random edges, for about that much work."""
        cdef int64_t end = self.fleet.work + work
        cdef int64_t poll = 0
        with nogil:
            self.fleet.refresh()
            while self.fleet.work < end:
                if self.fleet.work >= poll:
                    poll = self.fleet.work + WORK_A_POLL
                    if stop.reached():
                        break
                self.max_delta = self.fleet.draw_max_delta(temperature)
                self.max_added_length = self.max_delta + SLACK * temperature
                search_from(self, random_below(&self.fleet.rng, 2 * self.fleet.node_count))
            self.fleet.after_change(True)


cdef inline double removed(Fleet fleet, int* edge, int side) noexcept nogil:
    """Sets edge[1] to the node on that side of edge[0], and returns the length of their edge."""
    edge[1] = fleet.nodes[edge[0]].link[side]
    return fleet.nodes[edge[0] if side == NEXT else edge[1]].leg


cdef inline double added(Fleet fleet, int a, int b, int side) noexcept nogil:
    """The length of a new edge between a and b, directed so that a is on that side of b."""
    return fleet.length(b, a) if side == NEXT else fleet.length(a, b)


cdef void search_from(CrossExchange search, int start) noexcept nogil:
    """Tries the exchanges that remove the edge `start` (2 * node + side), until one is made."""
    cdef Exchange exchange
    cdef int side = start & 1
    exchange.t[0] = start >> 1
    search.fleet.work += WORK_A_START
    extend(search, &exchange, 2, side, -removed(search.fleet, exchange.t, side))


cdef bint extend(
    CrossExchange search, Exchange* exchange, int ends, int first_side, double delta
) noexcept nogil:
    """Adds an edge from t[ends - 1] to each near neighbour, and removes an edge of that neighbour.

    `delta` is the change in length so far. Returns whether a move was made.
    """
    cdef int last = exchange.t[ends - 1]
    cdef const int* near = &search.fleet.neighbours[last, 0]
    cdef const int* adjacent = search.fleet.nodes[last].link
    cdef double joined, opened
    cdef int side, b
    while near[0] != NONE:
        b = exchange.t[ends] = near[0]
        near += 1
        if b == adjacent[NEXT] or b == adjacent[PREVIOUS]:
            continue
        search.fleet.work += WORK_A_TRY
        joined = delta + added(search.fleet, last, b, first_side)
        if joined >= search.max_added_length:
            break
        for side in range(2):
            search.fleet.work += WORK_A_TRY
            opened = joined - removed(search.fleet, &exchange.t[ends], side)
            exchange.ends = ends + 2
            exchange.delta = opened + added(
                search.fleet, exchange.t[ends + 1], exchange.t[0], first_side
            )
            if exchange.delta < search.max_added_length and try_exchange(search, exchange):
                return True
            if ends == 2 and extend(search, exchange, 4, first_side, opened):
                return True
    return False


cdef bint try_exchange(CrossExchange search, const Exchange* exchange) noexcept nogil:
    """Tries it alone, then as 2-opt*, then with partners. If all fail, it goes into the pools."""
    cdef int one = search.fleet.nodes[exchange.t[0]].route
    cdef int other = search.fleet.nodes[exchange.t[2]].route
    cdef const Exchange* partner
    cdef int _, route
    if exchange.ends == 6:
        if exchange.t[5] == exchange.t[0] or is_edge(search.fleet, exchange.t[5], exchange.t[0]):
            return False  # It really exchanges only two edges.
        if one == other:
            other = search.fleet.nodes[exchange.t[4]].route
    if try_move(search.fleet, exchange, NULL, search.max_delta):
        return True
    if one != other and search.fleet.has_depots and try_two_opt_star(search, exchange, one, other):
        return True
    for _ in range(PARTNERS if one != other else 1):
        route = one if random_below(&search.fleet.rng, 2) else other
        partner = &search.pools[POOL_SIZE * route + random_below(&search.fleet.rng, POOL_SIZE)]
        if partner.ends and exchange.delta + partner.delta < search.max_added_length:
            if try_move(search.fleet, exchange, partner, search.max_delta):
                return True
    remember(search, exchange, one)
    if one != other:
        remember(search, exchange, other)
    return False


cdef inline bint is_edge(Fleet fleet, int a, int b) noexcept nogil:
    return fleet.nodes[a].link[NEXT] == b or fleet.nodes[a].link[PREVIOUS] == b


cdef bint try_two_opt_star(
    CrossExchange search, const Exchange* exchange, int one, int other
) noexcept nogil:
    """Pairs the exchange with one at the depot nodes of two routes, which swaps their tails."""
    cdef Exchange depots
    cdef int side
    depots.ends = 4
    depots.t[0] = search.fleet.customers + one
    depots.t[2] = search.fleet.customers + other
    removed(search.fleet, depots.t, random_below(&search.fleet.rng, 2))
    for side in range(2):
        removed(search.fleet, &depots.t[2], side)
        if try_move(search.fleet, exchange, &depots, search.max_delta):
            return True
    return False


cdef inline void remember(
    CrossExchange search, const Exchange* exchange, int route
) noexcept nogil:
    search.pools[POOL_SIZE * route + search.counts[route] % POOL_SIZE] = exchange[0]
    search.counts[route] += 1
