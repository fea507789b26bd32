"""Candidate lists, also called neighbour lists.

Each node has a few edges that a search may add, sorted by cost. For points they come from the k-d
tree, and for a matrix from one scan of all its entries.
"""

cimport cython
from libc.stdint cimport INT64_MAX, uint64_t

from .disjoint_sets cimport root_of, unite
from .distance cimport LOOKUP
from .graph cimport ARRIVAL, BOTH, DEPARTURE, FIXED, DUMMY, NONE
from .kdtree cimport SECTOR_SLOTS
from .rng cimport Rng, random_bits
from .stop cimport StopRule

import numpy as np

from . import leaf_queries
from .kdtree import KdTree


cdef struct Ranked:
    cost_t cost
    unsigned tie_break  # Random, so that ties do not all go to the same few nodes.
    int node


@cython.final
cdef class Neighbours:
    """Row a of `table` proposes nodes for a, in any order and with NONE for none.

    Repeats, fixed edges and impossible ones are dropped, and the `width` cheapest are kept. If
    `mutual`, a is also proposed to each of those nodes, which makes the lists more symmetric.
    """

    def __init__(
        self, Graph graph, const int[:, ::1] table, int width, StopRule stop, *, bint mutual=False
    ):
        self.graph = graph
        self.width = width
        self.arena = Arena()
        self.rows = <Neighbour*>self.arena.take(graph.n, (width + 1) * sizeof(Neighbour))
        cdef bint stopped = False
        cdef int a
        with nogil:
            for a in range(graph.n):
                stopped = stopped or a % 1024 == 1023 and stop.reached()
                clear(<Neighbour*>self.of(a), 0 if stopped else width)
                if not stopped:
                    offer_row(self, a, &table[a, 0], table.shape[1])
            for a in range(graph.n if mutual and not stopped else 0):
                if a % 1024 == 1023 and stop.reached():
                    break
                offer_back(self, a, &table[0, 0], table.shape[1])

    def table(self):
        """A row for each node, cheapest first, padded with NONE."""
        result = np.full((self.graph.n, self.width), NONE, np.int32)
        cdef int[:, ::1] table = result
        cdef int a, k
        for a in range(self.graph.n):
            for k in range(self.width):
                if self.of(a)[k].node == NONE:
                    break
                table[a, k] = self.of(a)[k].node
        return result


def nearby(Graph graph, int nearest, StopRule stop, *, bint sectors=False, bint rough=False):
    """A table for `Neighbours`: the nearest nodes of each, and those of its sectors if asked.

    A dummy node is at distance 0 from every node, so it is added beyond that count. For points the
    search takes O(n log n) and finds at most 64. For a matrix it takes O(n^2) and has no sectors.
    A `rough` search of points is faster, but finds at most 16 and may swap near ties.
    """
    sectors = sectors and graph.formula != LOOKUP
    result = np.full((graph.n, nearest + SECTOR_SLOTS * sectors + 1), NONE, np.int32)
    if graph.formula == LOOKUP:
        scan_all(graph, np.arange(graph.n, dtype=np.int32), result, nearest, stop)
    elif rough:
        leaf_queries.fill(KdTree(graph, stop, leaf_queries.LANES), result, nearest, stop)
    else:
        KdTree(graph, stop).fill(result, nearest, stop)
    propose_dummies(graph, result)
    return result


def bridges(Graph graph, const int[:, ::1] table, int nearest, StopRule stop):
    """For a matrix: a table of each node's nearest among those to which `table` gives no path.

    None if `table` and the fixed edges connect all nodes. A dummy node connects nothing.
    """
    cdef int[::1] groups = np.arange(graph.n, dtype=np.int32)
    cdef int a, b, k, count = 0
    for a in range(graph.n):
        count += graph.roles[a].city != DUMMY
        for k in range(-2, table.shape[1]):
            b = table[a, k] if k >= 0 else graph.nodes[a].fixed[k + 2]
            if b != NONE and graph.roles[a].city != DUMMY != graph.roles[b].city:
                count -= unite(&groups[0], a, b)
    if count <= 1:
        return None
    for a in range(graph.n):
        groups[a] = root_of(&groups[0], a)
    result = np.empty((graph.n, nearest), np.int32)
    scan_all(graph, groups, result, nearest, stop)
    return result


cdef scan_all(Graph graph, const int[::1] groups, int[:, ::1] table, int nearest, StopRule stop):
    """Offers each edge between two groups to both its ends, in the matrix's order in memory."""
    cdef Arena arena = Arena()
    cdef Ranked* rows = <Ranked*>arena.take(graph.n, nearest * sizeof(Ranked))
    cdef cost_t[::1] worst = np.full(graph.n, INT64_MAX, np.int64)  # In each row.
    cdef cost_t[::1] costs = np.empty(graph.n, np.int64)
    cdef int* heads = arena.ints(graph.n)
    cdef Ranked entry
    cdef int a, b, k, first = 0, count = 0
    with nogil:
        for k in range(graph.n * nearest):
            rows[k] = Ranked(INT64_MAX, 0, NONE)
        for b in range(graph.n):
            heads[count] = b
            count += graph.roles[b].side != DEPARTURE and graph.roles[b].city != DUMMY
        for a in range(graph.n):
            if graph.roles[a].side == ARRIVAL or graph.roles[a].city == DUMMY:
                continue
            if stop.reached():
                break
            first += graph.roles[a].side == BOTH  # A symmetric matrix has each edge twice.
            graph.row(a, &heads[first], count - first, &costs[0])
            for k in range(count - first):
                b = heads[first + k]
                if costs[k] > max(worst[a], worst[b]):
                    continue
                if groups[a] != groups[b] and not graph.is_fixed(a, b):
                    entry = Ranked(costs[k], tie_break(a, b), b)
                    worst[a] = insert(&rows[a * nearest], nearest, entry)
                    entry.node = a
                    worst[b] = insert(&rows[b * nearest], nearest, entry)
        for a in range(graph.n):
            for k in range(nearest):
                table[a, k] = rows[a * nearest + k].node


cdef inline unsigned tie_break(int a, int b) noexcept nogil:
    cdef Rng mixer = Rng(<uint64_t>a << 32 | b)
    return <unsigned>random_bits(&mixer)


cdef inline cost_t insert(Ranked* row, int width, Ranked entry) noexcept nogil:
    """Inserts an entry into a sorted row if it beats the last. Returns the last one's cost."""
    cdef int k = width
    while k > 0 and (
        entry.cost < row[k - 1].cost
        or entry.cost == row[k - 1].cost and entry.tie_break < row[k - 1].tie_break
    ):
        k -= 1
        if k + 1 < width:
            row[k + 1] = row[k]
        row[k] = entry
    return row[width - 1].cost


cdef propose_dummies(Graph graph, int[:, ::1] table):
    """Puts the dummy node into the last column, unless fixed edges have left no room at it."""
    cdef int dummy, a
    for dummy in range(graph.n):
        if graph.roles[dummy].city != DUMMY:
            continue
        if graph.nodes[dummy].fixed[0] == NONE or graph.nodes[dummy].fixed[1] == NONE:
            for a in range(graph.n):
                if a != dummy and FIXED != graph.cost(a, dummy) != graph.scale.impossible:
                    table[a, table.shape[1] - 1] = dummy


cdef inline void clear(Neighbour* row, int width) noexcept nogil:
    cdef int k
    for k in range(width + 1):
        row[k] = Neighbour(INT64_MAX, NONE)


cdef inline bint contains(const int* nodes, int count, int b) noexcept nogil:
    cdef int k, found = 0
    for k in range(count):
        found |= nodes[k] == b
    return found


cdef inline void offer_row(Neighbours lists, int a, const int* row, int columns) noexcept nogil:
    cdef int k, count = 0
    for k in range(columns):
        if row[k] != NONE:
            count += offer(lists, a, row[k], min(count, lists.width - 1))


cdef inline void offer_back(Neighbours lists, int a, const int* table, int columns) noexcept nogil:
    """Offers a to the nodes of its row, unless their own rows have done so."""
    cdef const int* row = &table[<Py_ssize_t>a * columns]
    cdef int k
    for k in range(columns):
        if row[k] != NONE and not contains(&table[<Py_ssize_t>row[k] * columns], columns, a):
            offer(lists, row[k], a, lists.width - 1)


cdef inline bint offer(Neighbours lists, int a, int b, int last) noexcept nogil:
    """Inserts b into a's list, which has no node beyond `last`. False if b is dropped."""
    cdef Neighbour* row = <Neighbour*>lists.of(a)
    cdef cost_t cost = lists.graph.cost(a, b)
    if a == b or cost >= row[last].cost or cost == FIXED or cost == lists.graph.scale.impossible:
        return False
    cdef int k, place = last
    while place > 0 and row[place - 1].cost > cost:
        place -= 1
    k = place
    while k > 0 and row[k - 1].cost == cost:
        k -= 1
        if row[k].node == b:
            return False
    for k in range(last, place, -1):
        row[k] = row[k - 1]
    row[place] = Neighbour(cost, b)
    return True
