"""Makes one tour of a child's loops: the smallest is joined to another, until one is left.

A patch takes out an edge (a, b) of the loop and an edge (c, d) of another, and puts in (a, c) and
(b, d), where c is a candidate of a.
"""

from ..core.graph cimport FIXED, NONE, Graph
from ..core.neighbours cimport Neighbour

cdef enum:
    REACH = 50  # A long stretch is searched only this far in from its ends, where patches are.
    WORK_A_NODE = 65


# A node with its two edges in the child.
cdef struct Corner:
    int node
    int links[2]
    cost_t costs[2]


cdef struct Patch:
    int a, b, c, d
    cost_t cost  # What it adds to the length.


cdef cost_t join_loops(Offspring child, Neighbours neighbours, cost_t allowance) noexcept nogil:
    """Returns the cost of the patches, or gives up and returns `allowance` once it is spent."""
    cdef cost_t spent = 0
    cdef Patch patch
    cdef int[5] cycle
    cdef int _, loop
    for _ in range(child.loop_count - 1):
        loop = child.smallest_loop()
        patch = cheapest_patch(child, neighbours, loop, allowance - spent)
        if patch.a == NONE:
            return allowance
        spent += patch.cost
        cycle[:] = [patch.a, patch.b, patch.d, patch.c, patch.a]
        child.exchange(cycle, 4)
        child.merge(loop, child.loop_of(patch.c))
    return spent


cdef Patch cheapest_patch(
    Offspring child, Neighbours neighbours, int loop, cost_t allowance
) noexcept nogil:
    cdef Patch best = Patch(NONE, NONE, NONE, NONE, allowance)
    cdef int low, high, s = child.loops[loop].first
    while s != NONE:
        low = child.bounds[s]
        high = child.bounds[s + 1]
        if high - low > 2 * REACH:
            scan(child, neighbours, s, low, low + REACH, &best)
            low = high - REACH
        scan(child, neighbours, s, low, high, &best)
        s = child.stretches[s].following
    return best


cdef void scan(
    Offspring child, Neighbours neighbours, int s, int low, int high, Patch* best
) noexcept nogil:
    """Tries as a the nodes of stretch s from one offset up to another."""
    cdef const Neighbour* near
    cdef Corner a
    cdef cost_t limit
    cdef int offset
    child.work += WORK_A_NODE * (high - low)
    for offset in range(low, high):
        a = corner_at(child, neighbours.graph, child.node_at(offset))
        # Of a patch's two swaps of an edge for another, one costs at most half the whole.
        limit = max(a.costs[0], a.costs[1]) + best.cost // 2
        near = neighbours.of(a.node)
        while near.cost < limit:
            if not child.bounds[s] <= child.offset_of(near.node) < child.bounds[s + 1]:
                if child.loop_of(near.node) != child.stretches[s].loop:
                    weigh(child, neighbours.graph, &a, near, best)
            near += 1


cdef inline void weigh(
    Offspring child, Graph graph, const Corner* a, const Neighbour* near, Patch* best
) noexcept nogil:
    cdef Corner c = corner_at(child, graph, near.node)
    cdef cost_t cost
    cdef int i, k
    for k in range(2):
        for i in range(2):
            cost = near.cost + graph.cost(a.links[i], c.links[k]) - a.costs[i] - c.costs[k]
            if cost < best.cost and a.costs[i] != FIXED and c.costs[k] != FIXED:
                best[0] = Patch(a.node, a.links[i], c.node, c.links[k], cost)


cdef inline Corner corner_at(Offspring child, Graph graph, int a) noexcept nogil:
    cdef Corner corner
    corner.node = a
    corner.links[0] = child.parent.links[a].low
    corner.links[1] = child.parent.links[a].high
    corner.costs[0] = graph.cost(a, corner.links[0])
    corner.costs[1] = graph.cost(a, corner.links[1])
    return corner
