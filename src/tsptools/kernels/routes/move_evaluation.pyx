"""Evaluates and makes any exchange of up to six edges, within routes or between them.

This is move evaluation by concatenation of segments. Removing k edges cuts the routes into k
segments, whose totals the prefix sums give in O(1). Following the added edges from segment to
segment gives the new cycles. They are valid routes if there are as many as before, and each has one
depot node (none, for separate cycles). Making the move takes time in proportion to their sizes.

Removed edge i has two ends: 2i is its tail, and 2i + 1 is its head. Segment i begins at that head.
So a segment that is entered at an odd end is driven forwards, and at an even end backwards.
"""

from libc.math cimport fabs

from .fleet cimport NEXT, PREVIOUS, Prefix, Resources, Route, combined

cdef enum:
    MAX_EDGES = 6
    WORK_AN_EDGE = 22


cdef struct Move:
    int edges  # How many are removed. There are as many segments.
    int cycles  # How many routes are cut. A valid move forms as many cycles.
    int old[MAX_EDGES]  # The routes that are cut.

    # By end.
    int node[2 * MAX_EDGES]
    int mate[2 * MAX_EDGES]  # The end that its added edge leads to.
    int far[2 * MAX_EDGES]  # The other end of its segment.

    # By segment.
    Route segments[MAX_EDGES]
    bint has_depot[MAX_EDGES]

    # By new cycle.
    Route new[MAX_EDGES]
    int entry[MAX_EDGES]  # The end to start from, so that the cycle runs in its shorter direction.
    int route[MAX_EDGES]  # The route that it becomes: that of its depot node, if it has one.
    int parent[MAX_EDGES]  # The route whose multiplier and load penalty it inherits.


cdef bint try_move(
    Fleet fleet, const Exchange* one, const Exchange* other, double max_delta
) noexcept nogil:
    """Evaluates a move of one exchange or two; `other` may be NULL. Returns whether it was made.

    It is made if it gives valid routes and adds less than `max_delta` to the energy.
    """
    cdef Move move
    cdef double delta = 0
    cdef int k
    move.edges = 0
    if not add_exchange(fleet, &move, one):
        return False
    if other != NULL and not add_exchange(fleet, &move, other):
        return False
    fleet.work += WORK_AN_EDGE * move.edges
    find_segments(fleet, &move)
    if not find_cycles(fleet, &move):
        return False
    resolve_parents(&move)
    for k in range(move.cycles):
        if not fleet.min_size <= move.new[k].size <= fleet.max_size:
            return False
        measure(fleet, &move, k)
        delta += fleet.energy(move.parent[k], move.new[k].length, move.new[k].uses)
        delta -= fleet.route_energy(move.old[k])
    if not delta < max_delta:
        return False
    apply(fleet, &move)
    return True


cdef bint add_exchange(Fleet fleet, Move* move, const Exchange* exchange) noexcept nogil:
    """False if an edge to remove is no longer in a route, or if the move already removes it."""
    cdef int[6] ends
    cdef int k, i, tail, head, turned
    for k in range(0, exchange.ends, 2):
        turned = fleet.nodes[exchange.t[k]].link[NEXT] != exchange.t[k + 1]
        tail, head = exchange.t[k + turned], exchange.t[k + 1 - turned]
        if fleet.nodes[tail].link[NEXT] != head:
            return False
        for i in range(move.edges):
            if move.node[2 * i] == tail:
                return False
        i = 2 * move.edges
        move.node[i], move.node[i + 1] = tail, head
        ends[k], ends[k + 1] = i + turned, i + 1 - turned
        move.edges += 1
    for k in range(1, exchange.ends, 2):
        i = ends[k + 1 if k + 1 < exchange.ends else 0]
        move.mate[ends[k]], move.mate[i] = i, ends[k]
    return True


cdef inline int steps(Fleet fleet, int a, int b, int size) noexcept nogil:
    """The number of edges from a forwards to b, in a route of `size` nodes."""
    cdef int count = fleet.prefixes[b].position - fleet.prefixes[a].position
    return count + size if count < 0 else count


cdef void find_segments(Fleet fleet, Move* move) noexcept nogil:
    """Segment i runs from the head of edge i to the nearest tail ahead of it in the same route."""
    cdef const Route* whole
    cdef const Prefix* first
    cdef const Prefix* last
    cdef int i, j, head, route, nearest, span, count
    cdef bint first_cut, wraps
    cdef Resources uses
    move.cycles = 0
    for i in range(move.edges):
        head = move.node[2 * i + 1]
        route = fleet.nodes[head].route
        whole = &fleet.routes[route]
        nearest, span, first_cut = i, whole.size, True
        for j in range(move.edges):
            if fleet.nodes[move.node[2 * j]].route == route:
                first_cut &= j >= i
                count = steps(fleet, head, move.node[2 * j], whole.size)
                if count < span:
                    nearest, span = j, count
        move.old[move.cycles] = route
        move.cycles += first_cut
        move.far[2 * i + 1], move.far[2 * nearest] = 2 * nearest, 2 * i + 1
        first, last = &fleet.prefixes[head], &fleet.prefixes[move.node[2 * nearest]]
        wraps = last.position < first.position
        move.segments[i].length = last.length - first.length + wraps * whole.length
        move.segments[i].reverse_length = (
            last.reverse_length - first.reverse_length + wraps * whole.reverse_length
        )
        uses = combined(combined(last.uses, -1, first.uses), wraps, whole.uses)
        move.segments[i].uses = combined(uses, 1, fleet.nodes[move.node[2 * nearest]].uses)
        move.segments[i].size = span + 1
        move.has_depot[i] = (
            fleet.has_depots and steps(fleet, head, fleet.customers + route, whole.size) <= span
        )


cdef inline int segment_at(const Move* move, int end) noexcept nogil:
    return (end if end & 1 else move.far[end]) >> 1


cdef bint find_cycles(Fleet fleet, Move* move) noexcept nogil:
    """Finds each new cycle's entry, size, route and parent. False unless all are valid routes."""
    cdef int first, end, segment, depots, largest, seen = 0, k = 0
    for first in range(move.edges):
        if seen >> first & 1:
            continue
        if k == move.cycles:
            return False
        end = move.entry[k] = 2 * first + 1
        move.route[k] = move.old[k]
        move.new[k].size = depots = largest = 0
        segment = first
        while not seen >> segment & 1:
            seen |= 1 << segment
            move.new[k].size += move.segments[segment].size
            if move.segments[segment].size > largest:
                largest = move.segments[segment].size
                move.parent[k] = fleet.nodes[move.node[end]].route
            if move.has_depot[segment]:
                move.route[k] = fleet.nodes[move.node[end]].route
                depots += 1
            end = move.mate[move.far[end]]
            segment = segment_at(move, end)
        if depots != fleet.has_depots:
            return False
        k += 1
    return k == move.cycles


cdef void resolve_parents(Move* move) noexcept nogil:
    """If two cycles have the same parent, every route keeps its own multiplier.

    Otherwise a multiplier follows the cycle's largest segment. If it followed the depot node, a
    long route could get rid of it by swapping depot nodes with another.
    """
    cdef bint shared = False
    cdef int k, other
    for k in range(move.cycles):
        for other in range(k):
            shared |= move.parent[k] == move.parent[other]
    for k in range(move.cycles if shared else 0):
        move.parent[k] = move.route[k]


cdef void measure(Fleet fleet, Move* move, int k) noexcept nogil:
    """Computes the totals of new cycle k, and turns the cycle round if that is shorter."""
    cdef const Route* segment
    cdef double length = 0, reverse_length = 0
    cdef int a, b, end = move.entry[k]
    move.new[k].uses = Resources(0, 0)
    while True:
        segment = &move.segments[segment_at(move, end)]
        move.new[k].uses = combined(move.new[k].uses, 1, segment.uses)
        length += segment.length if end & 1 else segment.reverse_length
        reverse_length += segment.reverse_length if end & 1 else segment.length
        a = move.node[move.far[end]]
        end = move.mate[move.far[end]]
        b = move.node[end]
        length += fleet.length(a, b)
        if not fleet.symmetric:
            reverse_length += fleet.length(b, a)
        if end == move.entry[k]:
            break
    if not fleet.symmetric and reverse_length < length:
        length, move.entry[k] = reverse_length, move.far[end]
    move.new[k].length = length


cdef void apply(Fleet fleet, const Move* move) noexcept nogil:
    cdef int* cycle = fleet.scratch
    cdef double[MAX_EDGES] multipliers, load_penalties
    cdef int _, k, a, end, count = 0
    for k in range(move.cycles):
        multipliers[k] = fleet.multipliers[move.parent[k]]
        load_penalties[k] = fleet.load_penalties[move.parent[k]]
        end = move.entry[k]
        while True:
            a = move.node[end]
            for _ in range(move.segments[segment_at(move, end)].size):
                cycle[count] = a
                count += 1
                a = fleet.nodes[a].link[NEXT if end & 1 else PREVIOUS]
            end = move.mate[move.far[end]]
            if end == move.entry[k]:
                break
    for k in range(move.cycles):
        fleet.multipliers[move.route[k]] = multipliers[k]
        fleet.load_penalties[move.route[k]] = load_penalties[k]
        fleet.set_route(move.route[k], cycle, move.new[k].size)
        cycle += move.new[k].size
        assert (
            fabs(fleet.routes[move.route[k]].length - move.new[k].length) <= 1e-9 * fleet.forbidden
        )
        assert fabs(fleet.routes[move.route[k]].uses.load - move.new[k].uses.load) <= 1e-6
    fleet.after_change(False)
