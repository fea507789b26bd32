"""LP pricing: the reduced costs of edges under given duals, in integers, without building columns.

The reduced cost of an edge uv is its cost minus the sum of dual * entry over the rows. In a cut,

    entry(u, v) = entry(u, outside) + entry(v, outside) - overlap(u, v),

where the overlap is 0 unless both nodes are members of the cut. The first two terms are summed into
one potential for each node. The nodes u are taken in order, and an array holds the overlap of u
with every v. The array changes only when u has another place in some cut than the node before it.
That is rare, because nodes are numbered along a tour. So an edge takes O(1).

The caller keeps the duals so small that every reduced cost fits in 62 bits.
"""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memset

from ..core.arena cimport Arena
from .cuts cimport Cut, Place, Term, differ, entry, outside, view
from ..core.graph cimport FIXED, Graph, cost_t
from ..core.stop cimport StopRule

import numpy as np

cdef cost_t FLOOR = -(1LL << 62)


cdef struct Row:
    Cut cut
    cost_t dual
    int next  # Its first member, or term, after the current node.
    int current  # Its first term of the current node.
    Place place  # Of the current node.


cdef struct PricedEdge:
    int64_t key
    cost_t reduced


@cython.final
cdef class ReducedCosts:
    cdef Graph graph
    cdef tuple cuts  # Keeps the bytes alive that `rows` points into.
    cdef Row* rows
    cdef int row_count
    cdef cost_t* potential
    cdef cost_t* overlap
    cdef cost_t total, limit
    cdef PricedEdge* best  # The current node's cheapest edges, in rising order.
    cdef int best_count, most
    cdef bint complete
    cdef Arena arena

    def __init__(self, Graph graph, const cost_t[::1] node_duals, cuts, const cost_t[::1] duals):
        self.graph = graph
        self.cuts = tuple(cuts)
        self.arena = Arena()
        self.rows = <Row*>self.arena.take(len(cuts), sizeof(Row))
        self.potential = <cost_t*>self.arena.take(graph.n, sizeof(cost_t))
        self.overlap = <cost_t*>self.arena.take(graph.n, sizeof(cost_t))
        self.best = <PricedEdge*>self.arena.take(graph.n, sizeof(PricedEdge))
        cdef Cut cut
        cdef int a, i, k
        for a in range(graph.n):
            self.potential[a] = node_duals[a]
        for i in range(len(cuts)):
            if duals[i] == 0:
                continue
            cut = view(cuts[i])
            self.rows[self.row_count].cut = cut
            self.rows[self.row_count].dual = duals[i]
            self.row_count += 1
            for k in range(cut.count):
                a = cut.members[k].node
                self.potential[a] += duals[i] * entry(cut.members[k].place, outside())

    def scan(self, const int64_t[::1] keys, cost_t limit, int most, StopRule stop):
        """Prices the edges with these sorted keys, or all edges that are not forbidden if None.

        Returns None if stopped. Otherwise it returns three things:
        - The least possible sum of reduced costs, if each edge is used at most once and each fixed
          edge exactly once. It is None if it does not fit in 62 bits.
        - The keys of the fixed edges and of the edges with a reduced cost below `limit`. Of the
          edges with the same lower node, only the `most` cheapest are kept.
        - True if no edge was left out because of `most`.
        """
        cdef int a, b, k, n = self.graph.n
        cdef Py_ssize_t at = 0, count = 0
        cdef bint subset = keys is not None, stopped = False
        self.limit = limit
        self.most = min(most, n)
        result = np.empty(keys.shape[0] if subset else <Py_ssize_t>n * self.most, np.int64)
        cdef int64_t[::1] found = result
        with nogil:
            self.rewind()
            for a in range(n):
                if a % 16 == 0 and stop.reached():
                    stopped = True
                    break
                self.advance(a)
                self.best_count = 0
                if subset:
                    while at < keys.shape[0] and keys[at] >> 32 == a:
                        self.price(a, <int>(keys[at] & 0xFFFFFFFFLL))
                        at += 1
                else:
                    for b in range(a + 1, n):
                        self.price(a, b)
                for k in range(self.best_count):
                    found[count] = self.best[k].key
                    count += 1
        if stopped:
            return None
        return self.total if self.total > FLOOR else None, np.sort(result[:count]), self.complete

    cdef void rewind(self) noexcept nogil:
        cdef int i
        self.total = 0
        self.complete = True
        memset(self.overlap, 0, self.graph.n * sizeof(cost_t))
        for i in range(self.row_count):
            self.rows[i].next = self.rows[i].current = 0
            self.rows[i].place = outside()

    cdef void advance(self, int a) noexcept nogil:
        """Updates `overlap` to hold the overlap of node a with each later node."""
        cdef Row* row
        cdef Place place, other
        cdef int i, k, change, alone
        for i in range(self.row_count):
            row = &self.rows[i]
            if row.cut.explicit:
                self.advance_explicit(row, a)
                continue
            place = outside()
            if row.next < row.cut.count and row.cut.members[row.next].node == a:
                place = row.cut.members[row.next].place
                row.next += 1
            if not differ(place, row.place):
                continue
            alone = entry(place, outside()) - entry(row.place, outside())
            for k in range(row.next, row.cut.count):
                other = row.cut.members[k].place
                change = alone - entry(place, other) + entry(row.place, other)
                self.overlap[row.cut.members[k].node] += row.dual * change
            row.place = place

    cdef inline void advance_explicit(self, Row* row, int a) noexcept nogil:
        """An explicit cut adds nothing to the potentials: its entries count as overlaps."""
        cdef const Term* terms = row.cut.terms
        while row.current < row.next:
            self.overlap[terms[row.current].b] += row.dual * terms[row.current].value
            row.current += 1
        while row.next < row.cut.term_count and terms[row.next].a == a:
            self.overlap[terms[row.next].b] -= row.dual * terms[row.next].value
            row.next += 1

    cdef inline void price(self, int a, int b) noexcept nogil:
        cdef cost_t cost = self.graph.cost(a, b)
        if cost >= self.graph.scale.forbidden:
            return
        cdef cost_t reduced = max(cost, 0) - self.potential[a] - self.potential[b] + self.overlap[b]
        if (reduced < 0 or cost == FIXED) and self.total > FLOOR:
            self.total = min(self.total + reduced, -FLOOR)
        if cost == FIXED:
            self.keep(PricedEdge(<int64_t>a << 32 | b, FLOOR))
        elif reduced < self.limit:
            self.keep(PricedEdge(<int64_t>a << 32 | b, reduced))

    cdef void keep(self, PricedEdge edge) noexcept nogil:
        """Inserts into the sorted `best`. If that is full, its most expensive edge is dropped."""
        if self.best_count == self.most:
            self.complete = False
            if edge.reduced >= self.best[self.most - 1].reduced:
                return
            self.best_count -= 1
        cdef int k = self.best_count
        while k > 0 and self.best[k - 1].reduced > edge.reduced:
            self.best[k] = self.best[k - 1]
            k -= 1
        self.best[k] = edge
        self.best_count += 1
