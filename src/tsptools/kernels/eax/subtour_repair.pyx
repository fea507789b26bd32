"""EAX's subtour repair: the smallest subtour is joined to another, until one tour is left.

A join is a 2-opt move. It removes an edge (a, b) of the subtour and an edge (c, d) of another, and
adds (a, c) and (b, d), where c is a candidate of a.
"""

from ..core.graph cimport FIXED, NONE, Graph
from ..core.neighbours cimport Neighbour

cdef enum:
    REACH = 50  # A long segment is searched only this far from its ends, where cheap joins are.
    WORK_A_NODE = 65


# A node with its two edges in the child.
cdef struct Joint:
    int node
    int links[2]
    cost_t costs[2]


cdef struct Join:
    int a, b, c, d
    cost_t cost  # What it adds to the length.


cdef cost_t repair_subtours(
    Offspring child, Neighbours neighbours, cost_t allowance
) noexcept nogil:
    """Returns the cost of the joins. Gives up and returns `allowance` once that is spent."""
    cdef cost_t spent = 0
    cdef Join join
    cdef int[5] cycle
    cdef int _, subtour
    for _ in range(child.subtour_count - 1):
        subtour = child.smallest_subtour()
        join = cheapest_join(child, neighbours, subtour, allowance - spent)
        if join.a == NONE:
            return allowance
        spent += join.cost
        cycle[:] = [join.a, join.b, join.d, join.c, join.a]
        child.exchange(cycle, 4)
        child.merge(subtour, child.subtour_of(join.c))
    return spent


cdef Join cheapest_join(
    Offspring child, Neighbours neighbours, int subtour, cost_t allowance
) noexcept nogil:
    cdef Join best = Join(NONE, NONE, NONE, NONE, allowance)
    cdef int low, high, s = child.subtours[subtour].first
    while s != NONE:
        low = child.bounds[s]
        high = child.bounds[s + 1]
        if high - low > 2 * REACH:
            scan(child, neighbours, s, low, low + REACH, &best)
            low = high - REACH
        scan(child, neighbours, s, low, high, &best)
        s = child.segments[s].following
    return best


cdef void scan(
    Offspring child, Neighbours neighbours, int s, int low, int high, Join* best
) noexcept nogil:
    """Tries as a the nodes of segment s from one offset up to another."""
    cdef const Neighbour* near
    cdef Joint a
    cdef cost_t limit
    cdef int offset
    child.work += WORK_A_NODE * (high - low)
    for offset in range(low, high):
        a = joint_at(child, neighbours.graph, child.node_at(offset))
        # A join replaces two edges. One of the two replacements costs at most half the total.
        limit = max(a.costs[0], a.costs[1]) + best.cost // 2
        near = neighbours.of(a.node)
        while near.cost < limit:
            if not child.bounds[s] <= child.offset_of(near.node) < child.bounds[s + 1]:
                if child.subtour_of(near.node) != child.segments[s].subtour:
                    try_joins(child, neighbours.graph, &a, near, best)
            near += 1


cdef inline void try_joins(
    Offspring child, Graph graph, const Joint* a, const Neighbour* near, Join* best
) noexcept nogil:
    cdef Joint c = joint_at(child, graph, near.node)
    cdef cost_t cost
    cdef int i, k
    for k in range(2):
        for i in range(2):
            if a.costs[i] == FIXED or c.costs[k] == FIXED:
                continue
            cost = near.cost + graph.cost(a.links[i], c.links[k]) - a.costs[i] - c.costs[k]
            if cost < best.cost:
                best[0] = Join(a.node, a.links[i], c.node, c.links[k], cost)


cdef inline Joint joint_at(Offspring child, Graph graph, int a) noexcept nogil:
    cdef Joint joint
    joint.node = a
    joint.links[0] = child.parent.links[a].low
    joint.links[1] = child.parent.links[a].high
    joint.costs[0] = graph.cost(a, joint.links[0])
    joint.costs[1] = graph.cost(a, joint.links[1])
    return joint
