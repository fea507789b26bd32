"""A quick route through some cities of a giant tour, by Lin-Kernighan with a warm start.

The giant tour's order is mostly as good for a subset of its cities as for all of them. So the
search starts from that order, and only the nodes next to a skipped city are active at first. The
candidate lists are those of the giant tour, without the cities outside the subset.
"""

from libc.stdint cimport INT64_MAX

from ..core.arena cimport Arena
from ..core.graph cimport NONE, Graph, cost_t
from ..local_search.lin_kernighan cimport LinKernighan
from ..core.neighbours cimport Neighbour, Neighbours
from ..core.stop cimport StopRule

import numpy as np

cdef enum:
    WIDTH = 6  # Candidates of a node.
    DEPTH = 6  # Steps in a move. Deeper moves find shorter routes, but take longer.


def quick_cycle(Neighbours giant, const int[::1] nodes, bint depot, StopRule stop):
    """A short cycle through `nodes`: at least five, in ascending order.

    The nodes of `giant` are numbered along the giant tour. With `depot`, the last of `nodes` is
    the depot, which is not on the giant tour.
    """
    cdef Graph graph = giant.graph.select(nodes)
    cdef Neighbours neighbours = restricted(giant, graph, nodes)
    cdef int m = graph.n, gap = graph.n - 2
    cycle = np.arange(m, dtype=np.int32)
    if depot:
        gap = attach_depot(neighbours)
        cycle[gap + 1 :] -= 1
        cycle[gap + 1] = m - 1
    cdef LinKernighan search = LinKernighan(neighbours, cycle, DEPTH, 0)
    cdef int a
    search.active = 0
    for a in range(m):
        search.queued[a] = (
            a == 0 or a >= m - 2 or gap <= a <= gap + 1 or nodes[a + 1] - nodes[a - 1] > 2
        )
        search.queue[search.active] = a
        search.active += search.queued[a]
    search.descend(stop)
    return np.asarray(nodes)[search.tour.cycle()]


cdef Neighbours restricted(Neighbours giant, Graph graph, const int[::1] nodes):
    """The candidate lists of `graph`, the subgraph on `nodes`."""
    cdef Neighbours lists = Neighbours.__new__(Neighbours)
    lists.graph, lists.width, lists.arena = graph, WIDTH, Arena()
    lists.rows = <Neighbour*>lists.arena.take(graph.n, (WIDTH + 1) * sizeof(Neighbour))
    cdef int* renamed = lists.arena.ints(giant.graph.n)  # The new number plus 1; 0 is outside.
    cdef const Neighbour* offered
    cdef Neighbour* row
    cdef int a, k, count
    with nogil:
        for a in range(graph.n):
            renamed[nodes[a]] = a + 1
        for a in range(graph.n):
            offered, row, count = giant.of(nodes[a]), <Neighbour*>lists.of(a), 0
            while offered.node != NONE and count < WIDTH:
                row[count] = Neighbour(offered.cost, renamed[offered.node] - 1)
                count += row[count].node != NONE
                offered += 1
            for k in range(count, WIDTH + 1):
                row[k] = Neighbour(INT64_MAX, NONE)
    return lists


cdef int attach_depot(Neighbours lists) noexcept nogil:
    """Fills the depot's candidate list, and returns the node after which the depot fits best."""
    cdef int depot = lists.graph.n - 1
    cdef Neighbour* row = <Neighbour*>lists.of(depot)
    cdef cost_t cost, detour, least = INT64_MAX, previous = lists.graph.cost(depot - 1, depot)
    cdef int a, k, before = depot - 1, gap = 0
    for k in range(WIDTH):
        row[k] = Neighbour(INT64_MAX, NONE)
    for a in range(depot):
        cost = lists.graph.cost(a, depot)
        detour = previous + cost - lists.graph.cost(before, a)
        if detour < least:
            least, gap = detour, before
        before, previous = a, cost
        k = WIDTH - 1
        if cost < row[k].cost:
            while k > 0 and row[k - 1].cost > cost:
                row[k] = row[k - 1]
                k -= 1
            row[k] = Neighbour(cost, a)
    return gap
