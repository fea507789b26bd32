"""SISR, a form of ruin and recreate.

See Christiaens and Vanden Berghe, "Slack Induction by String Removals for Vehicle Routing
Problems".

A move removes a few strings of consecutive customers near one another. It then reinserts each
customer where it adds the least energy (greedy insertion with blinks). It tries only the edges at
the customer's neighbours, the gaps that the strings left, and a few long edges that pass nearby. So
the time for a move does not depend on the size of the routes.

Under a capacity, customers can seldom move unless others make room. So a move then takes one more
string, may leave a gap in a string (a split string), and often reinserts the heaviest first.

If salesmen may start at any depot, some moves first empty a small route and give it another depot.

A move never breaks the limits on the size of a route. A rejected move is undone from a journal.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from ..core.arena cimport Arena
from .fleet cimport NEXT, PREVIOUS, Fleet, Node, Resources, Route, combined
from ..core.graph cimport NONE
from ..core.rng cimport Rng, random_below, random_bits, shuffle
from ..core.stop cimport StopRule

cdef enum:
    MAX_STRINGS = 4  # Under a capacity. Otherwise it is one less.
    MAX_STRING_LENGTH = 8  # Longer strings change more at once, but are accepted less often.
    MAX_SKIPPED = 4  # The customers that stay in the middle of a split string.
    MAX_REMOVED = MAX_STRINGS * MAX_STRING_LENGTH
    LONG_EDGE_SAMPLE = 12  # A move looks at so many long edges, and uses the nearest two.
    LONG_RANK = 5  # An edge is long if one end ranks beyond this among the neighbours of the other.
    BLINK_BITS = 5
    BLINK = 1 << BLINK_BITS  # One neighbour in so many is skipped, so that insertions vary.
    TRANSFER_ODDS = 8  # One move in so many looks for a small route to give another depot.
    MAX_NEIGHBOURS = 32
    MOVES_A_POLL = 64  # Between two looks at the clock.
    WORK_A_MOVE = 300
    WORK_A_CUSTOMER = 110
    WORK_AN_INSERTION = 11
    WORK_AN_EDGE = 10  # To tell whether an edge is long.

cdef double[2] BARRIER = [0, INFINITY]  # Turns a condition into a cost without a branch.


# The removal or insertion of a customer after `tail`, with the old values that `undo` restores.
cdef struct Edit:
    int node, tail, route
    bint removal
    double tail_leg, node_leg, length
    Resources uses


# A place for a customer, after `tail`, and what it would add to the energy there.
cdef struct Insertion:
    int tail
    double delta


@cython.final
cdef class Sisr:
    cdef Fleet fleet
    cdef Edit[2 * MAX_REMOVED] journal
    cdef int[MAX_REMOVED] removed
    cdef int[2 * MAX_STRINGS + 4] gaps  # Tails of the edges that are tried for every customer.
    cdef int edits, removed_count, gap_count
    cdef int transferred, old_site  # The route that got another depot, or NONE, and its old one.
    cdef int shortfall  # How many customers the routes lack to reach `min_size`.
    cdef double delta  # The change in energy since the move began.
    cdef int* long_tails  # The tails of the edges that were long when `run` began.
    cdef int long_count
    cdef int* idle  # Under a capacity, the depot nodes of the routes that were empty then.
    cdef int idle_count
    cdef Arena arena

    def __init__(self, Fleet fleet):
        if fleet.neighbours.shape[1] > MAX_NEIGHBOURS:
            raise ValueError("too many neighbours")
        self.fleet = fleet
        self.arena = Arena()
        self.long_tails = self.arena.ints(fleet.node_count)
        self.idle = self.arena.ints(fleet.salesmen)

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
    search.long_count = search.idle_count = 0
    for a in range(search.fleet.node_count):
        b = search.fleet.nodes[a].link[NEXT]
        if a == b >= search.fleet.customers and search.fleet.has_capacity:
            search.idle[search.idle_count] = a
            search.idle_count += 1
        elif not (is_near(search, a, b) and is_near(search, b, a)):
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
    if search.fleet.shifted_duration(route) < search.fleet.threshold < INFINITY:
        # A second draw favours the long routes, which matter more.
        seed = random_below(&search.fleet.rng, search.fleet.customers)
    search.edits = search.removed_count = search.gap_count = search.shortfall = 0
    search.delta = 0
    search.transferred = NONE
    if search.fleet.free_depots and not random_below(&search.fleet.rng, TRANSFER_ODDS):
        transfer(search, random_below(&search.fleet.rng, search.fleet.salesmen), seed)
    remove_strings(search, seed)
    add_long_edges(search, seed)
    if search.idle_count:
        add_gap(search, search.idle[random_below(&search.fleet.rng, search.idle_count)])
    shuffle(&search.fleet.rng, search.removed, search.removed_count)
    if search.fleet.has_capacity and random_below(&search.fleet.rng, 2):
        sort_by_load(search)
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
    add_gap(search, depot)


cdef inline void add_gap(Sisr search, int tail) noexcept nogil:
    search.gaps[search.gap_count] = tail
    search.gap_count += tail != NONE


cdef void remove_strings(Sisr search, int seed) noexcept nogil:
    cdef const int* near = &search.fleet.neighbours[seed, 0]
    cdef int more = random_below(&search.fleet.rng, MAX_STRINGS - 1) + search.fleet.has_capacity
    more -= search.transferred != NONE
    remove_string(search, seed)
    while near[0] != NONE and more > 0:
        if search.fleet.nodes[near[0]].route != NONE:
            remove_string(search, near[0])
            more -= 1
        near += 1


cdef void remove_string(Sisr search, int a) noexcept nogil:
    """Removes a string through a. It never begins before the depot node, nor empties a cycle."""
    cdef Node* nodes = search.fleet.nodes
    cdef Rng* rng = &search.fleet.rng
    cdef int most = search.fleet.routes[nodes[a].route].size - 1
    cdef int length = min(1 + random_below(rng, MAX_STRING_LENGTH), most)
    cdef int _, before = 0, skipped = 0, tail = nodes[a].link[PREVIOUS]
    if search.fleet.has_capacity and 1 < length < most and random_below(rng, 2):
        before = 1 + random_below(rng, length - 1)
        skipped = min(1 + random_below(rng, MAX_SKIPPED), most - length)
    for _ in range(random_below(rng, length + skipped)):
        if tail < search.fleet.customers:
            tail = nodes[tail].link[PREVIOUS]
    if skipped:
        remove_after(search, tail, before)
        for _ in range(skipped):
            tail = nodes[tail].link[NEXT]
    remove_after(search, tail, length - before)


cdef inline void remove_after(Sisr search, int tail, int count) noexcept nogil:
    """Removes that many customers after `tail`, or those up to the depot node."""
    cdef int _
    for _ in range(count):
        if search.fleet.nodes[tail].link[NEXT] < search.fleet.customers:
            remove(search, search.fleet.nodes[tail].link[NEXT])
    add_gap(search, tail)


cdef void sort_by_load(Sisr search) noexcept nogil:
    """Puts the heaviest of the removed customers first, by insertion sort."""
    cdef const Node* nodes = search.fleet.nodes
    cdef int* removed = search.removed
    cdef int a, i, k
    for i in range(1, search.removed_count):
        a, k = removed[i], i
        while k and nodes[removed[k - 1]].uses.load < nodes[a].uses.load:
            removed[k] = removed[k - 1]
            k -= 1
        removed[k] = a


cdef void add_long_edges(Sisr search, int seed) noexcept nogil:
    """Adds two long edges near the seed to the gaps. The neighbour lists would miss them."""
    cdef Insertion first = Insertion(NONE, INFINITY), second = Insertion(NONE, INFINITY), insertion
    cdef int _
    for _ in range(min(LONG_EDGE_SAMPLE, search.long_count)):
        insertion.tail = search.long_tails[random_below(&search.fleet.rng, search.long_count)]
        if insertion.tail != first.tail and search.fleet.nodes[insertion.tail].route != NONE:
            insertion.delta = edge_delta(search, seed, insertion.tail)
            if insertion.delta < first.delta:
                first, second = insertion, first
            elif insertion.delta < second.delta:
                second = insertion
    add_gap(search, first.tail)
    add_gap(search, second.tail)


cdef bint reinsert(Sisr search, int a, bint needed, double max_delta) noexcept nogil:
    """Inserts a where it adds the least energy. False if no place keeps the move under `max_delta`.

    A customer that is `needed` must go to a route that is below `min_size`.
    """
    cdef int size_limit = search.fleet.min_size if needed else search.fleet.max_size
    cdef Insertion best = Insertion(NONE, max_delta - search.delta)
    cdef double delta
    cdef int k, tail
    for k in range(search.gap_count):
        tail = search.gaps[k]
        delta = entry_delta(search, a, search.fleet.nodes[tail].route, size_limit)
        if delta <= max(best.delta, 0):
            delta += edge_delta(search, a, tail)
            if delta < best.delta:
                best = Insertion(tail, delta)
    try_neighbours(search, a, size_limit, &best)
    if best.tail != NONE:
        insert(search, a, best.tail)
    return best.tail != NONE


cdef inline void try_neighbours(Sisr search, int a, int size_limit, Insertion* best) noexcept nogil:
    """Tries both edges of each neighbour, but first drops those whose routes have no room."""
    cdef const Node* nodes = search.fleet.nodes
    cdef const int* near = &search.fleet.neighbours[a, 0]
    cdef uint64_t blinks = random_bits(&search.fleet.rng)
    cdef int[MAX_NEIGHBOURS] kept
    cdef double[MAX_NEIGHBOURS] entries
    cdef double to_b, before, after, delta, most = max(best.delta, 0)
    cdef int k, b, tail, count = 0
    while near[0] != NONE:
        kept[count] = near[0]
        entries[count] = entry_delta(search, a, nodes[near[0]].route, size_limit)
        count += (entries[count] <= most) & (blinks % BLINK != 0)
        blinks = blinks >> BLINK_BITS | blinks << (64 - BLINK_BITS)
        near += 1
    search.fleet.work += WORK_AN_INSERTION * count
    for k in range(count):
        b = kept[k]
        tail = nodes[b].link[PREVIOUS]
        to_b = search.fleet.length(a, b)
        before = search.fleet.length(tail, a) + to_b - nodes[tail].leg
        after = to_b if search.fleet.symmetric else search.fleet.length(b, a)
        after += search.fleet.length(a, nodes[b].link[NEXT]) - nodes[b].leg
        delta = entries[k] + detour_delta(search, a, nodes[b].route, min(before, after))
        if delta < best.delta:
            best[0] = Insertion(tail if before < after else b, delta)


cdef inline double entry_delta(Sisr search, int a, int route, int size_limit) noexcept nogil:
    """What a adds to the energy wherever it goes in the route. It is infinite for route NONE."""
    cdef Resources uses = search.fleet.routes[route].uses
    cdef double delta = BARRIER[search.fleet.routes[route].size >= size_limit]
    if search.fleet.has_capacity:
        delta += search.fleet.load_energy(route, combined(uses, 1, search.fleet.nodes[a].uses))
        delta -= search.fleet.load_energy(route, uses)
    return delta


cdef inline double edge_delta(Sisr search, int a, int tail) noexcept nogil:
    """What a adds to the energy after `tail`, beyond `entry_delta`."""
    cdef const Node* before = &search.fleet.nodes[tail]
    cdef double way = search.fleet.length(tail, a) + search.fleet.length(a, before.link[NEXT])
    search.fleet.work += WORK_AN_INSERTION
    return detour_delta(search, a, before.route, way - before.leg)


cdef inline double detour_delta(Sisr search, int a, int route, double detour) noexcept nogil:
    if search.fleet.threshold == INFINITY:
        return detour
    cdef const Route* old = &search.fleet.routes[route]
    cdef Resources uses = combined(old.uses, 1, search.fleet.nodes[a].uses)
    cdef double energy = search.fleet.time_energy(route, old.length + detour, uses)
    return energy - search.fleet.time_energy(route, old.length, old.uses)


cdef void remove(Sisr search, int a) noexcept nogil:
    cdef Node* nodes = search.fleet.nodes
    cdef int tail = nodes[a].link[PREVIOUS]
    cdef Route* route = log_edit(search, a, tail, True)
    cdef double leg = search.fleet.length(tail, nodes[a].link[NEXT])
    update(search, route, leg - nodes[tail].leg - nodes[a].leg, -1, a)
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
    update(search, route, leg + nodes[a].leg - nodes[tail].leg, 1, a)
    nodes[tail].leg = leg
    link(nodes, a, tail)
    search.shortfall -= route.size < search.fleet.min_size
    route.size += 1


cdef inline Route* log_edit(Sisr search, int a, int tail, bint removal) noexcept nogil:
    """Writes an edit into the journal before it is made, and returns its route."""
    cdef const Node* nodes = search.fleet.nodes
    cdef Route* route = &search.fleet.routes[nodes[tail].route]
    search.journal[search.edits] = Edit(
        a, tail, nodes[tail].route, removal, nodes[tail].leg, nodes[a].leg, route.length, route.uses
    )
    search.edits += 1
    return route


cdef inline void update(Sisr search, Route* route, double change, int sign, int a) noexcept nogil:
    """Changes the route's length, and adds a's resources to it or subtracts them."""
    cdef int number = route - search.fleet.routes
    cdef double before = search.fleet.route_energy(number)
    route.length += change
    route.uses = combined(route.uses, sign, search.fleet.nodes[a].uses)
    search.delta += search.fleet.route_energy(number) - before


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
        routes[edit.route].length, routes[edit.route].uses = edit.length, edit.uses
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
