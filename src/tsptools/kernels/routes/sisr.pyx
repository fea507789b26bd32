"""Ruin and recreate, after Christiaens and Vanden Berghe, "Slack Induction by String Removals for
Vehicle Routing Problems".

A move takes out a few strings of stops near one another, and puts each stop back where it adds the
least energy. It looks only beside the stop's neighbours, in the gaps that the strings left, and in
a few long edges that pass by, so a move costs the same however long the routes are. Limits on the
number of stops are never broken.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from ..core.arena cimport Arena
from .fleet cimport NEXT, PREVIOUS, Fleet, Route, Stop
from ..core.graph cimport NONE
from ..core.rng cimport random_below, random_bits, shuffle
from ..core.stop cimport StopRule

cdef enum:
    MOST_STRINGS = 3
    LONGEST_STRING = 8  # Longer strings change more at once, and are put back well less often.
    MOST_OUT = MOST_STRINGS * LONGEST_STRING
    PASSING_SAMPLE = 12  # Long edges that a move looks at; it uses the nearest two.
    LONG_RANK = 5  # An edge is long if it passes so many neighbours of one of its ends.
    BLINK_BITS = 5
    BLINK = 1 << BLINK_BITS  # One neighbour in so many is overlooked, or stops always go one way.
    MOVES_A_POLL = 64  # Between two looks at the clock.
    WORK_A_MOVE = 300
    WORK_A_STOP = 60
    WORK_A_PLACE = 11
    WORK_TO_SIFT = 10  # To tell whether an edge is long.


# A stop taken out or put in after `tail`, with the values that this replaced.
cdef struct Edit:
    int node, tail, route
    bint removal
    double tail_leg, node_leg, length


cdef struct Place:
    int tail
    double rise


@cython.final
cdef class Ruin:
    cdef Fleet fleet
    cdef Edit[2 * MOST_OUT] journal
    cdef int[MOST_OUT] out
    cdef int[MOST_STRINGS + 2] gaps  # Tails of the edges that every stop may go into.
    cdef int edits, out_count, gap_count
    cdef int wanting  # Stops that routes lack to have their fewest.
    cdef double rise  # In energy, since the move began.
    cdef int* long_tails
    cdef int long_count
    cdef int64_t* weighed  # By tail: the last insertion that looked at its edge.
    cdef int64_t insertion
    cdef Arena arena

    def __init__(self, Fleet fleet):
        self.fleet = fleet
        self.arena = Arena()
        self.long_tails = self.arena.ints(fleet.size)
        self.weighed = <int64_t*>self.arena.take(fleet.size, sizeof(int64_t))

    def run(self, int64_t work, double temperature, StopRule stop):
        cdef int64_t end = self.fleet.work + work
        cdef int moves = 0
        with nogil:
            find_long_edges(self)
            while self.fleet.work < end and (moves % MOVES_A_POLL or not stop.reached()):
                move(self, self.fleet.tolerance(temperature))
                moves += 1
            self.fleet.take_stock(True)


cdef void find_long_edges(Ruin ruin) noexcept nogil:
    cdef int a, b
    ruin.long_count = 0
    for a in range(ruin.fleet.size):
        b = ruin.fleet.nodes[a].link[NEXT]
        if not (is_near(ruin, a, b) and is_near(ruin, b, a)):
            ruin.long_tails[ruin.long_count] = a
            ruin.long_count += 1
    ruin.fleet.work += WORK_TO_SIFT * ruin.fleet.size


cdef inline bint is_near(Ruin ruin, int a, int b) noexcept nogil:
    cdef bint found = False
    cdef int k
    for k in range(LONG_RANK + 1):
        found |= ruin.fleet.neighbours[a, k] == b
    return found


cdef void move(Ruin ruin, double tolerance) noexcept nogil:
    cdef int seed = random_below(&ruin.fleet.rng, ruin.fleet.stops)
    cdef int k
    cdef int route = ruin.fleet.nodes[seed].route
    if ruin.fleet.routes[route].length + ruin.fleet.handicaps[route] < ruin.fleet.level:
        seed = random_below(&ruin.fleet.rng, ruin.fleet.stops)  # The long routes matter more.
    ruin.edits = ruin.out_count = ruin.gap_count = ruin.wanting = 0
    ruin.rise = 0
    take_strings(ruin, seed)
    add_passing_edges(ruin, seed)
    shuffle(&ruin.fleet.rng, ruin.out, ruin.out_count)
    ruin.fleet.work += WORK_A_MOVE + WORK_A_STOP * ruin.out_count
    for k in range(ruin.out_count):
        if not put_back(ruin, ruin.out[k], ruin.wanting == ruin.out_count - k, tolerance):
            undo(ruin)
            return
    ruin.fleet.take_stock(False)


cdef void take_strings(Ruin ruin, int seed) noexcept nogil:
    cdef const int* near = &ruin.fleet.neighbours[seed, 0]
    cdef int strings = 1 + random_below(&ruin.fleet.rng, MOST_STRINGS)
    take_string(ruin, seed)
    while near[0] != NONE and ruin.gap_count < strings:
        if ruin.fleet.nodes[near[0]].route != NONE:
            take_string(ruin, near[0])
        near += 1


cdef void take_string(Ruin ruin, int a) noexcept nogil:
    """Takes out a string through a. It ends at the base, and leaves a route at least one node."""
    cdef Stop* nodes = ruin.fleet.nodes
    cdef Route* route = &ruin.fleet.routes[nodes[a].route]
    cdef int length = min(1 + random_below(&ruin.fleet.rng, LONGEST_STRING), route.size - 1)
    cdef int _, tail = nodes[a].link[PREVIOUS]
    for _ in range(random_below(&ruin.fleet.rng, length)):
        if tail < ruin.fleet.stops:
            tail = nodes[tail].link[PREVIOUS]
    for _ in range(length):
        a = nodes[tail].link[NEXT]
        if a < ruin.fleet.stops:
            take_out(ruin, a)
    ruin.gaps[ruin.gap_count] = tail
    ruin.gap_count += 1


cdef void add_passing_edges(Ruin ruin, int seed) noexcept nogil:
    cdef Place first = Place(NONE, INFINITY), second = Place(NONE, INFINITY), place
    cdef int _
    for _ in range(min(PASSING_SAMPLE, ruin.long_count)):
        place.tail = ruin.long_tails[random_below(&ruin.fleet.rng, ruin.long_count)]
        if place.tail != first.tail and ruin.fleet.nodes[place.tail].route != NONE:
            place.rise = rise_of_insertion(ruin, seed, place.tail)
            if place.rise < first.rise:
                first, second = place, first
            elif place.rise < second.rise:
                second = place
    ruin.gaps[ruin.gap_count] = first.tail
    ruin.gaps[ruin.gap_count + 1] = second.tail
    ruin.gap_count += (first.tail != NONE) + (second.tail != NONE)


cdef bint put_back(Ruin ruin, int a, bint needed, double tolerance) noexcept nogil:
    """False if the move has failed. A stop that is `needed` must go to a route that lacks one."""
    cdef const Stop* nodes = ruin.fleet.nodes
    cdef const int* near = &ruin.fleet.neighbours[a, 0]
    cdef int room = ruin.fleet.fewest if needed else ruin.fleet.most
    cdef uint64_t blinks = random_bits(&ruin.fleet.rng)
    cdef Place best = Place(NONE, tolerance - ruin.rise)
    cdef int k
    ruin.insertion += 1
    while near[0] != NONE:
        if nodes[near[0]].route != NONE and blinks % BLINK:
            weigh(ruin, a, near[0], room, &best)
            weigh(ruin, a, nodes[near[0]].link[PREVIOUS], room, &best)
        blinks = blinks >> BLINK_BITS | blinks << (64 - BLINK_BITS)
        near += 1
    for k in range(ruin.gap_count):
        if nodes[ruin.gaps[k]].route != NONE:
            weigh(ruin, a, ruin.gaps[k], room, &best)
    if best.tail != NONE:
        put_in(ruin, a, best.tail)
    return best.tail != NONE


cdef inline void weigh(Ruin ruin, int a, int tail, int room, Place* best) noexcept nogil:
    if ruin.weighed[tail] == ruin.insertion:
        return
    ruin.weighed[tail] = ruin.insertion
    cdef double rise = rise_of_insertion(ruin, a, tail)
    if rise < best.rise and ruin.fleet.routes[ruin.fleet.nodes[tail].route].size < room:
        best[0] = Place(tail, rise)


cdef inline double rise_of_insertion(Ruin ruin, int a, int tail) noexcept nogil:
    cdef const Stop* before = &ruin.fleet.nodes[tail]
    cdef double detour = ruin.fleet.length(tail, a) + ruin.fleet.length(a, before.link[NEXT])
    ruin.fleet.work += WORK_A_PLACE
    return rise_of(ruin, before.route, detour - before.leg)


cdef inline double rise_of(Ruin ruin, int route, double change) noexcept nogil:
    cdef double length = ruin.fleet.routes[route].length
    return ruin.fleet.energy(route, length + change) - ruin.fleet.energy(route, length)


cdef void take_out(Ruin ruin, int a) noexcept nogil:
    cdef Stop* nodes = ruin.fleet.nodes
    cdef int tail = nodes[a].link[PREVIOUS]
    cdef Route* route = note(ruin, a, tail, True)
    cdef double leg = ruin.fleet.length(tail, nodes[a].link[NEXT])
    lengthen(ruin, route, leg - nodes[tail].leg - nodes[a].leg)
    nodes[tail].leg = leg
    unlink(nodes, a)
    route.size -= 1
    ruin.wanting += route.size < ruin.fleet.fewest
    ruin.out[ruin.out_count] = a
    ruin.out_count += 1


cdef void put_in(Ruin ruin, int a, int tail) noexcept nogil:
    cdef Stop* nodes = ruin.fleet.nodes
    cdef Route* route = note(ruin, a, tail, False)
    cdef double leg = ruin.fleet.length(tail, a)
    nodes[a].leg = ruin.fleet.length(a, nodes[tail].link[NEXT])
    lengthen(ruin, route, leg + nodes[a].leg - nodes[tail].leg)
    nodes[tail].leg = leg
    link(nodes, a, tail)
    ruin.wanting -= route.size < ruin.fleet.fewest
    route.size += 1


cdef inline Route* note(Ruin ruin, int a, int tail, bint removal) noexcept nogil:
    """Writes an edit into the journal before it is made, and returns its route."""
    cdef const Stop* nodes = ruin.fleet.nodes
    cdef Route* route = &ruin.fleet.routes[nodes[tail].route]
    ruin.journal[ruin.edits] = Edit(
        a, tail, nodes[tail].route, removal, nodes[tail].leg, nodes[a].leg, route.length
    )
    ruin.edits += 1
    return route


cdef inline void lengthen(Ruin ruin, Route* route, double change) noexcept nogil:
    ruin.rise += rise_of(ruin, route - ruin.fleet.routes, change)
    route.length += change


cdef void undo(Ruin ruin) noexcept nogil:
    cdef Stop* nodes = ruin.fleet.nodes
    cdef Route* routes = ruin.fleet.routes
    cdef const Edit* edit
    cdef int k
    for k in range(ruin.edits - 1, -1, -1):
        edit = &ruin.journal[k]
        if edit.removal:
            link(nodes, edit.node, edit.tail)
        else:
            unlink(nodes, edit.node)
        nodes[edit.tail].leg = edit.tail_leg
        nodes[edit.node].leg = edit.node_leg
        routes[edit.route].length = edit.length
        routes[edit.route].size += 1 if edit.removal else -1


cdef inline void link(Stop* nodes, int a, int tail) noexcept nogil:
    cdef int head = nodes[tail].link[NEXT]
    nodes[a].link[PREVIOUS], nodes[a].link[NEXT] = tail, head
    nodes[tail].link[NEXT] = nodes[head].link[PREVIOUS] = a
    nodes[a].route = nodes[tail].route


cdef inline void unlink(Stop* nodes, int a) noexcept nogil:
    nodes[nodes[a].link[PREVIOUS]].link[NEXT] = nodes[a].link[NEXT]
    nodes[nodes[a].link[NEXT]].link[PREVIOUS] = nodes[a].link[PREVIOUS]
    nodes[a].route = NONE
