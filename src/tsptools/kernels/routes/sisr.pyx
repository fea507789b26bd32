"""SISR, a form of ruin and recreate.

See Christiaens and Vanden Berghe, "Slack Induction by String Removals for Vehicle Routing
Problems".

A move removes a few strings of consecutive customers near one another. It then reinserts each
customer where it adds the least energy (greedy insertion with blinks). It tries only the edges at
the customer's neighbours, the gaps that the strings left, and a few long edges that pass nearby. So
the time for a move does not depend on the size of the routes.

If salesmen may start at any depot, some moves first empty a small route and give it another depot.

A move never breaks the limits on the size of a route. A rejected move is undone from a journal.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from ..core.arena cimport Arena
from .fleet cimport NEXT, PREVIOUS, Fleet, Node, Route
from ..core.graph cimport NONE
from ..core.rng cimport random_below, random_bits, shuffle
from ..core.stop cimport StopRule

cdef enum:
    MAX_STRINGS = 3
    MAX_STRING_LENGTH = 8  # Longer strings change more at once, but are accepted less often.
    MAX_REMOVED = MAX_STRINGS * MAX_STRING_LENGTH
    LONG_EDGE_SAMPLE = 12  # A move looks at so many long edges, and uses the nearest two.
    LONG_RANK = 5  # An edge is long if one end ranks beyond this among the neighbours of the other.
    BLINK_BITS = 5
    BLINK = 1 << BLINK_BITS  # One neighbour in so many is skipped, so that insertions vary.
    TRANSFER_ODDS = 8  # One move in so many looks for a small route to give another depot.
    MOVES_A_POLL = 64  # Between two looks at the clock.
    WORK_A_MOVE = 300
    WORK_A_CUSTOMER = 60
    WORK_AN_INSERTION = 11
    WORK_AN_EDGE = 10  # To tell whether an edge is long.


# The removal or insertion of a customer after `tail`, with the old values that `undo` restores.
cdef struct Edit:
    int node, tail, route
    bint removal
    double tail_leg, node_leg, length


# A place for a customer, after `tail`, and what it would add to the energy there.
cdef struct Insertion:
    int tail
    double delta


@cython.final
cdef class Sisr:
    cdef Fleet fleet
    cdef Edit[2 * MAX_REMOVED] journal
    cdef int[MAX_REMOVED] removed
    cdef int[MAX_STRINGS + 2] gaps  # Tails of the edges that are tried for every customer.
    cdef int edits, removed_count, gap_count
    cdef int transferred, old_site  # The route that got another depot, or NONE, and its old one.
    cdef int shortfall  # How many customers the routes lack to reach `min_size`.
    cdef double delta  # The change in energy since the move began.
    cdef int* long_tails  # The tails of the edges that were long when `run` began.
    cdef int long_count
    cdef int64_t* tried_in  # By tail: the `stamp` at which its edge was last tried.
    cdef int64_t stamp  # Counts calls of `reinsert`.
    cdef Arena arena

    def __init__(self, Fleet fleet):
        self.fleet = fleet
        self.arena = Arena()
        self.long_tails = self.arena.ints(fleet.node_count)
        self.tried_in = <int64_t*>self.arena.take(fleet.node_count, sizeof(int64_t))

    def run(self, int64_t work, double temperature, StopRule stop):
        """Tries moves around random customers, for about that much work."""
        cdef int64_t end = self.fleet.work + work
        cdef int moves = 0
        with nogil:
            find_long_edges(self)
            while self.fleet.work < end and (moves % MOVES_A_POLL or not stop.reached()):
                ruin_and_recreate(self, self.fleet.draw_max_delta(temperature))
                moves += 1
            self.fleet.after_change(True)


cdef void find_long_edges(Sisr search) noexcept nogil:
    cdef int a, b
    search.long_count = 0
    for a in range(search.fleet.node_count):
        b = search.fleet.nodes[a].link[NEXT]
        if not (is_near(search, a, b) and is_near(search, b, a)):
            search.long_tails[search.long_count] = a
            search.long_count += 1
    search.fleet.work += WORK_AN_EDGE * search.fleet.node_count


cdef inline bint is_near(Sisr search, int a, int b) noexcept nogil:
    cdef bint found = False
    cdef int k
    for k in range(LONG_RANK + 1):
        found |= search.fleet.neighbours[a, k] == b
    return found


cdef void ruin_and_recreate(Sisr search, double max_delta) noexcept nogil:
    cdef int seed = random_below(&search.fleet.rng, search.fleet.customers)
    cdef int k
    cdef bint needed
    cdef int route = search.fleet.nodes[seed].route
    if search.fleet.routes[route].length + search.fleet.multipliers[route] < search.fleet.threshold:
        # A second draw favours the long routes, which matter more.
        seed = random_below(&search.fleet.rng, search.fleet.customers)
    search.edits = search.removed_count = search.gap_count = search.shortfall = 0
    search.delta = 0
    search.transferred = NONE
    if search.fleet.free_depots and not random_below(&search.fleet.rng, TRANSFER_ODDS):
        transfer(search, random_below(&search.fleet.rng, search.fleet.salesmen), seed)
    remove_strings(search, seed)
    add_long_edges(search, seed)
    shuffle(&search.fleet.rng, search.removed, search.removed_count)
    search.fleet.work += WORK_A_MOVE + WORK_A_CUSTOMER * search.removed_count
    for k in range(search.removed_count):
        needed = search.shortfall == search.removed_count - k
        if not reinsert(search, search.removed[k], needed, max_delta):
            undo(search)
            return
    search.fleet.after_change(False)


cdef void transfer(Sisr search, int route, int seed) noexcept nogil:
    """Empties the route and gives it a random depot, if it is one string and lacks the seed."""
    cdef const Node* nodes = search.fleet.nodes
    cdef int depot = search.fleet.customers + route
    if search.fleet.routes[route].size > MAX_STRING_LENGTH + 1 or nodes[seed].route == route:
        return
    while nodes[depot].link[NEXT] != depot:
        remove(search, nodes[depot].link[NEXT])
    search.transferred, search.old_site = route, search.fleet.sites[route]
    search.fleet.move_depot(route, search.fleet.random_site())
    search.gaps[0], search.gap_count = depot, 1


cdef void remove_strings(Sisr search, int seed) noexcept nogil:
    cdef const int* near = &search.fleet.neighbours[seed, 0]
    cdef int strings = 1 + random_below(&search.fleet.rng, MAX_STRINGS)
    remove_string(search, seed)
    while near[0] != NONE and search.gap_count < strings:
        if search.fleet.nodes[near[0]].route != NONE:
            remove_string(search, near[0])
        near += 1


cdef void remove_string(Sisr search, int a) noexcept nogil:
    """Removes a string through a. It never passes the depot node, and never empties a route."""
    cdef Node* nodes = search.fleet.nodes
    cdef Route* route = &search.fleet.routes[nodes[a].route]
    cdef int length = min(1 + random_below(&search.fleet.rng, MAX_STRING_LENGTH), route.size - 1)
    cdef int _, tail = nodes[a].link[PREVIOUS]
    for _ in range(random_below(&search.fleet.rng, length)):
        if tail < search.fleet.customers:
            tail = nodes[tail].link[PREVIOUS]
    for _ in range(length):
        a = nodes[tail].link[NEXT]
        if a < search.fleet.customers:
            remove(search, a)
    search.gaps[search.gap_count] = tail
    search.gap_count += 1


cdef void add_long_edges(Sisr search, int seed) noexcept nogil:
    """Adds two long edges near the seed to the gaps. The neighbour lists would miss them."""
    cdef Insertion first = Insertion(NONE, INFINITY), second = Insertion(NONE, INFINITY), insertion
    cdef int _
    for _ in range(min(LONG_EDGE_SAMPLE, search.long_count)):
        insertion.tail = search.long_tails[random_below(&search.fleet.rng, search.long_count)]
        if insertion.tail != first.tail and search.fleet.nodes[insertion.tail].route != NONE:
            insertion.delta = insertion_delta(search, seed, insertion.tail)
            if insertion.delta < first.delta:
                first, second = insertion, first
            elif insertion.delta < second.delta:
                second = insertion
    search.gaps[search.gap_count] = first.tail
    search.gaps[search.gap_count + 1] = second.tail
    search.gap_count += (first.tail != NONE) + (second.tail != NONE)


cdef bint reinsert(Sisr search, int a, bint needed, double max_delta) noexcept nogil:
    """Inserts a where it adds the least energy. False if no place keeps the move under `max_delta`.

    A customer that is `needed` must go to a route that is below `min_size`.
    """
    cdef const Node* nodes = search.fleet.nodes
    cdef const int* near = &search.fleet.neighbours[a, 0]
    cdef int size_limit = search.fleet.min_size if needed else search.fleet.max_size
    cdef uint64_t blinks = random_bits(&search.fleet.rng)
    cdef Insertion best = Insertion(NONE, max_delta - search.delta)
    cdef int k
    search.stamp += 1
    while near[0] != NONE:
        if nodes[near[0]].route != NONE and blinks % BLINK:
            try_edge(search, a, near[0], size_limit, &best)
            try_edge(search, a, nodes[near[0]].link[PREVIOUS], size_limit, &best)
        blinks = blinks >> BLINK_BITS | blinks << (64 - BLINK_BITS)
        near += 1
    for k in range(search.gap_count):
        if nodes[search.gaps[k]].route != NONE:
            try_edge(search, a, search.gaps[k], size_limit, &best)
    if best.tail != NONE:
        insert(search, a, best.tail)
    return best.tail != NONE


cdef inline void try_edge(
    Sisr search, int a, int tail, int size_limit, Insertion* best
) noexcept nogil:
    if search.tried_in[tail] == search.stamp:
        return
    search.tried_in[tail] = search.stamp
    cdef double delta = insertion_delta(search, a, tail)
    if delta < best.delta and search.fleet.routes[search.fleet.nodes[tail].route].size < size_limit:
        best[0] = Insertion(tail, delta)


cdef inline double insertion_delta(Sisr search, int a, int tail) noexcept nogil:
    cdef const Node* before = &search.fleet.nodes[tail]
    cdef double detour = search.fleet.length(tail, a) + search.fleet.length(a, before.link[NEXT])
    search.fleet.work += WORK_AN_INSERTION
    return energy_delta(search, before.route, detour - before.leg)


cdef inline double energy_delta(Sisr search, int route, double change) noexcept nogil:
    cdef double length = search.fleet.routes[route].length
    return search.fleet.energy(route, length + change) - search.fleet.energy(route, length)


cdef void remove(Sisr search, int a) noexcept nogil:
    cdef Node* nodes = search.fleet.nodes
    cdef int tail = nodes[a].link[PREVIOUS]
    cdef Route* route = log_edit(search, a, tail, True)
    cdef double leg = search.fleet.length(tail, nodes[a].link[NEXT])
    lengthen(search, route, leg - nodes[tail].leg - nodes[a].leg)
    nodes[tail].leg = leg
    unlink(nodes, a)
    route.size -= 1
    search.shortfall += route.size < search.fleet.min_size
    search.removed[search.removed_count] = a
    search.removed_count += 1


cdef void insert(Sisr search, int a, int tail) noexcept nogil:
    cdef Node* nodes = search.fleet.nodes
    cdef Route* route = log_edit(search, a, tail, False)
    cdef double leg = search.fleet.length(tail, a)
    nodes[a].leg = search.fleet.length(a, nodes[tail].link[NEXT])
    lengthen(search, route, leg + nodes[a].leg - nodes[tail].leg)
    nodes[tail].leg = leg
    link(nodes, a, tail)
    search.shortfall -= route.size < search.fleet.min_size
    route.size += 1


cdef inline Route* log_edit(Sisr search, int a, int tail, bint removal) noexcept nogil:
    """Writes an edit into the journal before it is made, and returns its route."""
    cdef const Node* nodes = search.fleet.nodes
    cdef Route* route = &search.fleet.routes[nodes[tail].route]
    search.journal[search.edits] = Edit(
        a, tail, nodes[tail].route, removal, nodes[tail].leg, nodes[a].leg, route.length
    )
    search.edits += 1
    return route


cdef inline void lengthen(Sisr search, Route* route, double change) noexcept nogil:
    search.delta += energy_delta(search, route - search.fleet.routes, change)
    route.length += change


cdef void undo(Sisr search) noexcept nogil:
    cdef Node* nodes = search.fleet.nodes
    cdef Route* routes = search.fleet.routes
    cdef const Edit* edit
    cdef int k
    if search.transferred != NONE:
        search.fleet.move_depot(search.transferred, search.old_site)
    for k in range(search.edits - 1, -1, -1):
        edit = &search.journal[k]
        if edit.removal:
            link(nodes, edit.node, edit.tail)
        else:
            unlink(nodes, edit.node)
        nodes[edit.tail].leg = edit.tail_leg
        nodes[edit.node].leg = edit.node_leg
        routes[edit.route].length = edit.length
        routes[edit.route].size += 1 if edit.removal else -1


cdef inline void link(Node* nodes, int a, int tail) noexcept nogil:
    cdef int head = nodes[tail].link[NEXT]
    nodes[a].link[PREVIOUS], nodes[a].link[NEXT] = tail, head
    nodes[tail].link[NEXT] = nodes[head].link[PREVIOUS] = a
    nodes[a].route = nodes[tail].route


cdef inline void unlink(Node* nodes, int a) noexcept nogil:
    nodes[nodes[a].link[PREVIOUS]].link[NEXT] = nodes[a].link[NEXT]
    nodes[nodes[a].link[NEXT]].link[PREVIOUS] = nodes[a].link[PREVIOUS]
    nodes[a].route = NONE
