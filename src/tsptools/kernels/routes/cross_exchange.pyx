"""Moves that pass long stretches from route to route, or reorder them within one.

A switch exchanges two or three edges between neighbours, and adds little length. Alone, it is a
2-opt or 3-opt move if it leaves routes. Most do not: they join two routes, or split a loop off
one. Those are tried together with an exchange of the routes' bases, which swaps their tails, and
with switches found earlier, however far away. Two routes then trade the stretches between two
places where they meet, or a loop that leaves one route joins another.
"""

cimport cython
from libc.stdint cimport int64_t

from ..core.arena cimport Arena
from .fleet cimport NEXT, PREVIOUS, Fleet
from ..core.graph cimport NONE
from .move_evaluation cimport Switch, rewire
from ..core.rng cimport random_below
from ..core.stop cimport StopRule

cdef enum:
    REMEMBERED = 128  # Switches for each route. Older ones have mostly lost an edge.
    PARTNERS = 6  # Tried with each switch.
    WORK_A_START = 60
    WORK_A_TRY = 14
    WORK_A_POLL = 100000  # Between two looks at the clock.

cdef double LEEWAY = 1.0  # Temperatures that a switch may add, for its partner or balance to repay.


@cython.final
cdef class Switches:
    cdef Fleet fleet
    cdef Switch* memory  # A ring for each route.
    cdef int64_t* counts  # Of the switches that have gone into each ring.
    cdef double tolerance, allowance  # The most that a move may add to the energy; to the length.
    cdef Arena arena

    def __init__(self, Fleet fleet):
        self.fleet = fleet
        self.arena = Arena()
        self.memory = <Switch*>self.arena.take(fleet.salesmen, REMEMBERED * sizeof(Switch))
        self.counts = <int64_t*>self.arena.take(fleet.salesmen, sizeof(int64_t))

    def run(self, int64_t work, double temperature, StopRule stop):
        cdef int64_t end = self.fleet.work + work
        cdef int64_t poll = 0
        with nogil:
            self.fleet.survey()
            while self.fleet.work < end:
                if self.fleet.work >= poll:
                    poll = self.fleet.work + WORK_A_POLL
                    if stop.reached():
                        break
                self.tolerance = self.fleet.tolerance(temperature)
                self.allowance = self.tolerance + LEEWAY * temperature
                search(self, random_below(&self.fleet.rng, 2 * self.fleet.size))
            self.fleet.take_stock(True)


cdef inline double remove(Fleet fleet, int* edge, int side) noexcept nogil:
    """Completes an edge from its first node, and returns its length."""
    edge[1] = fleet.nodes[edge[0]].link[side]
    return fleet.nodes[edge[0] if side == NEXT else edge[1]].leg


cdef inline double added(Fleet fleet, int a, int b, int side) noexcept nogil:
    """The length of an edge that takes the place of the one on that side of b."""
    return fleet.length(b, a) if side == NEXT else fleet.length(a, b)


cdef void search(Switches switches, int start) noexcept nogil:
    """Tries the switches that remove one edge, until a move is made."""
    cdef Switch switch
    cdef int side = start & 1
    switch.t[0] = start >> 1
    switches.fleet.work += WORK_A_START
    extend(switches, &switch, 2, side, -remove(switches.fleet, switch.t, side))


cdef bint extend(
    Switches switches, Switch* switch, int ends, int first_side, double rise
) noexcept nogil:
    """Goes on from the last of so many ends to each neighbour that the allowance reaches."""
    cdef int last = switch.t[ends - 1]
    cdef const int* near = &switches.fleet.neighbours[last, 0]
    cdef const int* adjacent = switches.fleet.nodes[last].link
    cdef double joined, opened
    cdef int side, b
    while near[0] != NONE:
        b = switch.t[ends] = near[0]
        near += 1
        if b == adjacent[NEXT] or b == adjacent[PREVIOUS]:
            continue
        switches.fleet.work += WORK_A_TRY
        joined = rise + added(switches.fleet, last, b, first_side)
        if joined >= switches.allowance:
            break
        for side in range(2):
            switches.fleet.work += WORK_A_TRY
            opened = joined - remove(switches.fleet, &switch.t[ends], side)
            switch.ends = ends + 2
            switch.rise = opened + added(
                switches.fleet, switch.t[ends + 1], switch.t[0], first_side
            )
            if switch.rise < switches.allowance and attempt(switches, switch):
                return True
            if ends == 2 and extend(switches, switch, 4, first_side, opened):
                return True
    return False


cdef bint attempt(Switches switches, const Switch* switch) noexcept nogil:
    cdef int one = switches.fleet.nodes[switch.t[0]].route
    cdef int other = switches.fleet.nodes[switch.t[2]].route
    cdef const Switch* partner
    cdef int _, route
    if switch.ends == 6:
        if switch.t[5] == switch.t[0] or is_edge(switches.fleet, switch.t[5], switch.t[0]):
            return False  # A switch of two edges in disguise.
        if one == other:
            other = switches.fleet.nodes[switch.t[4]].route
    if rewire(switches.fleet, switch, NULL, switches.tolerance):
        return True
    if one != other and switches.fleet.based and swap_tails(switches, switch, one, other):
        return True
    for _ in range(PARTNERS if one != other else 1):
        route = one if random_below(&switches.fleet.rng, 2) else other
        partner = &switches.memory[
            REMEMBERED * route + random_below(&switches.fleet.rng, REMEMBERED)
        ]
        if partner.ends and switch.rise + partner.rise < switches.allowance:
            if rewire(switches.fleet, switch, partner, switches.tolerance):
                return True
    remember(switches, switch, one)
    if one != other:
        remember(switches, switch, other)
    return False


cdef inline bint is_edge(Fleet fleet, int a, int b) noexcept nogil:
    return fleet.nodes[a].link[NEXT] == b or fleet.nodes[a].link[PREVIOUS] == b


cdef bint swap_tails(Switches switches, const Switch* switch, int one, int other) noexcept nogil:
    cdef Switch bases
    cdef int side
    bases.ends = 4
    bases.t[0], bases.t[2] = switches.fleet.stops + one, switches.fleet.stops + other
    remove(switches.fleet, bases.t, random_below(&switches.fleet.rng, 2))
    for side in range(2):
        remove(switches.fleet, &bases.t[2], side)
        if rewire(switches.fleet, switch, &bases, switches.tolerance):
            return True
    return False


cdef inline void remember(Switches switches, const Switch* switch, int route) noexcept nogil:
    switches.memory[REMEMBERED * route + switches.counts[route] % REMEMBERED] = switch[0]
    switches.counts[route] += 1
