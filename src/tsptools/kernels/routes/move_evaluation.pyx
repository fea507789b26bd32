"""Judges and makes any exchange of up to six edges, within routes or between them.

The removed edges cut the routes into as many pieces, whose lengths the milestones give in O(1).
Following the added edges from piece to piece shows the cycles that would come of it. They are
routes if there are as many as before, each with one base. Making the move takes time in proportion
to their sizes.

Edge i has the ends 2i, its tail, and 2i + 1, its head. Piece i begins at that head.
"""

from libc.math cimport fabs

from .fleet cimport NEXT, PREVIOUS, Milestone, Route

cdef enum:
    MOST_EDGES = 6
    WORK_AN_EDGE = 22


cdef struct Plan:
    int edges, cycles
    int node[2 * MOST_EDGES]  # By end.
    int mate[2 * MOST_EDGES]  # The end that an added edge leads to.
    int far[2 * MOST_EDGES]  # The other end of its piece.
    int old[MOST_EDGES]  # The routes that are cut.
    Route pieces[MOST_EDGES]
    bint based[MOST_EDGES]  # By piece.
    Route new[MOST_EDGES]  # By cycle.
    int entry[MOST_EDGES]  # By cycle: an end from which it is driven the shorter way round.
    int route[MOST_EDGES]  # By cycle.
    int forebear[MOST_EDGES]  # By cycle: the route whose handicap it takes over.


cdef bint rewire(
    Fleet fleet, const Switch* one, const Switch* other, double tolerance
) noexcept nogil:
    """Makes one switch, or two, if routes come of it whose energy rises by less than that."""
    cdef Plan plan
    cdef double rise = 0
    cdef int k
    plan.edges = 0
    if not cut(fleet, &plan, one) or other != NULL and not cut(fleet, &plan, other):
        return False
    fleet.work += WORK_AN_EDGE * plan.edges
    find_pieces(fleet, &plan)
    if not find_cycles(fleet, &plan):
        return False
    settle_forebears(&plan)
    for k in range(plan.cycles):
        if not fleet.fewest <= plan.new[k].size <= fleet.most:
            return False
        measure(fleet, &plan, k)
        rise += fleet.energy(plan.forebear[k], plan.new[k].length)
        rise -= fleet.energy(plan.old[k], fleet.routes[plan.old[k]].length)
    if not rise < tolerance:
        return False
    make(fleet, &plan)
    return True


cdef bint cut(Fleet fleet, Plan* plan, const Switch* switch) noexcept nogil:
    """False if one of its edges is gone, or is removed twice."""
    cdef int[6] ends
    cdef int k, i, tail, head, turned
    for k in range(0, switch.ends, 2):
        turned = fleet.nodes[switch.t[k]].link[NEXT] != switch.t[k + 1]
        tail, head = switch.t[k + turned], switch.t[k + 1 - turned]
        if fleet.nodes[tail].link[NEXT] != head:
            return False
        for i in range(plan.edges):
            if plan.node[2 * i] == tail:
                return False
        i = 2 * plan.edges
        plan.node[i], plan.node[i + 1] = tail, head
        ends[k], ends[k + 1] = i + turned, i + 1 - turned
        plan.edges += 1
    for k in range(1, switch.ends, 2):
        i = ends[k + 1 if k + 1 < switch.ends else 0]
        plan.mate[ends[k]], plan.mate[i] = i, ends[k]
    return True


cdef inline int steps(Fleet fleet, int a, int b, int size) noexcept nogil:
    cdef int count = fleet.milestones[b].rank - fleet.milestones[a].rank
    return count + size if count < 0 else count


cdef void find_pieces(Fleet fleet, Plan* plan) noexcept nogil:
    cdef const Route* whole
    cdef const Milestone* first
    cdef const Milestone* last
    cdef int i, j, head, route, nearest, span, count
    cdef bint fresh, wraps
    plan.cycles = 0
    for i in range(plan.edges):
        head = plan.node[2 * i + 1]
        route = fleet.nodes[head].route
        whole = &fleet.routes[route]
        nearest, span, fresh = i, whole.size, True
        for j in range(plan.edges):
            if fleet.nodes[plan.node[2 * j]].route == route:
                fresh &= j >= i
                count = steps(fleet, head, plan.node[2 * j], whole.size)
                if count < span:
                    nearest, span = j, count
        plan.old[plan.cycles] = route
        plan.cycles += fresh
        plan.far[2 * i + 1], plan.far[2 * nearest] = 2 * nearest, 2 * i + 1
        first, last = &fleet.milestones[head], &fleet.milestones[plan.node[2 * nearest]]
        wraps = last.rank < first.rank
        plan.pieces[i].length = last.ahead - first.ahead + wraps * whole.length
        plan.pieces[i].backwards = last.behind - first.behind + wraps * whole.backwards
        plan.pieces[i].size = span + 1
        plan.based[i] = fleet.based and steps(fleet, head, fleet.stops + route, whole.size) <= span


cdef inline int piece_at(const Plan* plan, int end) noexcept nogil:
    return (end if end & 1 else plan.far[end]) >> 1


cdef bint find_cycles(Fleet fleet, Plan* plan) noexcept nogil:
    """Finds the entry, size, route and forebear of each. False unless they are routes."""
    cdef int first, end, piece, bases, largest, seen = 0, k = 0
    for first in range(plan.edges):
        if seen >> first & 1:
            continue
        if k == plan.cycles:
            return False
        end = plan.entry[k] = 2 * first + 1
        plan.route[k] = plan.old[k]
        plan.new[k].size = bases = largest = 0
        piece = first
        while not seen >> piece & 1:
            seen |= 1 << piece
            plan.new[k].size += plan.pieces[piece].size
            if plan.pieces[piece].size > largest:
                largest = plan.pieces[piece].size
                plan.forebear[k] = fleet.nodes[plan.node[end]].route
            if plan.based[piece]:
                plan.route[k] = fleet.nodes[plan.node[end]].route
                bases += 1
            end = plan.mate[plan.far[end]]
            piece = piece_at(plan, end)
        if bases != fleet.based:
            return False
        k += 1
    return k == plan.cycles


cdef void settle_forebears(Plan* plan) noexcept nogil:
    """A handicap follows the largest piece, or routes would shed theirs by swapping bases.

    Where two cycles claim the same one, all stay where they are.
    """
    cdef bint shared = False
    cdef int k, other
    for k in range(plan.cycles):
        for other in range(k):
            shared |= plan.forebear[k] == plan.forebear[other]
    for k in range(plan.cycles if shared else 0):
        plan.forebear[k] = plan.route[k]


cdef void measure(Fleet fleet, Plan* plan, int k) noexcept nogil:
    cdef const Route* piece
    cdef double length = 0, backwards = 0
    cdef int a, b, end = plan.entry[k]
    while True:
        piece = &plan.pieces[piece_at(plan, end)]
        length += piece.length if end & 1 else piece.backwards
        backwards += piece.backwards if end & 1 else piece.length
        a = plan.node[plan.far[end]]
        end = plan.mate[plan.far[end]]
        b = plan.node[end]
        length += fleet.length(a, b)
        if not fleet.symmetric:
            backwards += fleet.length(b, a)
        if end == plan.entry[k]:
            break
    if not fleet.symmetric and backwards < length:
        length, plan.entry[k] = backwards, plan.far[end]
    plan.new[k].length = length


cdef void make(Fleet fleet, const Plan* plan) noexcept nogil:
    cdef int* cycle = fleet.scratch
    cdef double[MOST_EDGES] handicaps
    cdef int _, k, a, end, count = 0
    for k in range(plan.cycles):
        handicaps[k] = fleet.handicaps[plan.forebear[k]]
        end = plan.entry[k]
        while True:
            a = plan.node[end]
            for _ in range(plan.pieces[piece_at(plan, end)].size):
                cycle[count] = a
                count += 1
                a = fleet.nodes[a].link[NEXT if end & 1 else PREVIOUS]
            end = plan.mate[plan.far[end]]
            if end == plan.entry[k]:
                break
    for k in range(plan.cycles):
        fleet.handicaps[plan.route[k]] = handicaps[k]
        fleet.lay(plan.route[k], cycle, plan.new[k].size)
        cycle += plan.new[k].size
        assert (
            fabs(fleet.routes[plan.route[k]].length - plan.new[k].length) <= 1e-9 * fleet.forbidden
        )
    fleet.take_stock(False)
