"""EAX's subtour repair: the smallest subtour is joined to another, until one tour is left.

A join is a 2-opt move. It removes an edge (a, b) of the subtour and an edge (c, d) of another, and
adds (a, c) and (b, d), where c is a candidate of a.
"""

from ..core.graph cimport FIXED, NONE, Graph
from ..core.neighbours cimport Neighbour

cdef enum:
    USUAL = 4  # Few nodes need more candidates than this.
    BATCH = 8  # Candidates that are collected before their joins are tried.
    WORK_A_JOIN = 60
    WORK_A_NODE = 30


# A node with its two edges in the child.
cdef struct Joint:
    int node
    int links[2]
    cost_t costs[2]


# A node of the subtour, and a candidate outside its segment.
cdef struct Candidate:
    int a
    const Neighbour* near


cdef struct Join:
    int a, b, c, d
    cost_t cost  # What it adds to the length.


cdef cost_t repair_subtours(
    Offspring child, Neighbours neighbours, cost_t allowance, int reach
) noexcept nogil:
    """Returns the cost of the joins. Gives up and returns `allowance` once that is spent.

    A long segment is searched only `reach` nodes from its ends, where most cheap joins are.
    """
    cdef cost_t spent = 0
    cdef Join join
    cdef int[5] cycle
    cdef int _, subtour
    for _ in range(child.subtour_count - 1):
        subtour = child.smallest_subtour()
        join = cheapest_join(child, neighbours, subtour, allowance - spent, reach)
        if join.a == NONE:
            return allowance
        spent += join.cost
        cycle[:] = [join.a, join.b, join.d, join.c, join.a]
        child.exchange(cycle, 4)
        child.merge(subtour, child.subtour_of(join.c))
    return spent


cdef Join cheapest_join(
    Offspring child, Neighbours neighbours, int subtour, cost_t allowance, int reach
) noexcept nogil:
    cdef Join best = Join(NONE, NONE, NONE, NONE, allowance)
    cdef int low, high, s = child.subtours[subtour].first
    while s != NONE:
        low = child.bounds[s]
        high = child.bounds[s + 1]
        if high - low > 2 * reach:
            scan(child, neighbours, s, low, low + reach, &best)
            low = high - reach
        scan(child, neighbours, s, low, high, &best)
        s = child.segments[s].following
    return best


cdef void scan(
    Offspring child, Neighbours neighbours, int s, int low, int high, Join* best
) noexcept nogil:
    """Tries the joins whose node a lies in segment s, at an offset from `low` up to `high`."""
    cdef const int* position = child.parent.position
    cdef int first = position[child.segments[s].ends[0]]
    cdef int size = child.bounds[s + 1] - child.bounds[s]
    cdef int usual = min(USUAL, neighbours.width)
    cdef const Neighbour* near
    cdef Candidate[BATCH] candidates  # Collected without a branch, which could not be predicted.
    cdef int offset, a, k, ahead, count = 0, after = child.node_at(low)
    cdef cost_t limit, entering, leaving = neighbours.graph.cost(along(child, s, low - 1), after)
    child.work += WORK_A_NODE * (high - low)
    for offset in range(low, high):
        neighbours.expect(child.node_at(offset))
    for offset in range(low + 1, high + 1):
        a, after = after, along(child, s, offset)
        entering, leaving = leaving, neighbours.graph.cost(a, after)
        # A join replaces two edges. One of the two replacements costs at most half the total.
        limit = max(entering, leaving) + best.cost // 2
        near = neighbours.of(a)
        k = 0
        while k < usual or near[k].cost < limit:
            ahead = position[max(0, near[k].node)] - first
            candidates[count] = Candidate(a, &near[k])
            count += (near[k].cost < limit) & (ahead + (child.n if ahead < 0 else 0) >= size)
            k += 1
            if count == BATCH:
                try_candidates(child, neighbours.graph, s, candidates, count, best)
                count = 0
    try_candidates(child, neighbours.graph, s, candidates, count, best)


cdef inline int along(Offspring child, int s, int offset) noexcept nogil:
    """The node at an offset of segment s, or beyond one of its ends."""
    if child.bounds[s] <= offset < child.bounds[s + 1]:
        return child.node_at(offset)
    return child.segments[s].beyond[offset >= child.bounds[s]]


cdef void try_candidates(
    Offspring child, Graph graph, int s, const Candidate* candidates, int count, Join* best
) noexcept nogil:
    cdef int i
    for i in range(count):
        if child.subtour_of(candidates[i].near.node) != child.segments[s].subtour:
            child.work += WORK_A_JOIN
            try_joins(child, graph, candidates[i].a, candidates[i].near, best)


cdef inline void try_joins(
    Offspring child, Graph graph, int node, const Neighbour* near, Join* best
) noexcept nogil:
    cdef Joint a = joint_at(child, graph, node)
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
