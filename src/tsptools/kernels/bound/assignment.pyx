"""The relaxation that allows subtours: each node gets its two edges, at least cost.

For an asymmetric graph this is the assignment problem. For a symmetric one it is the fractional
2-matching: every node takes two others and is taken by two. Its duals say what a node is worth, so
that a node which is near to everything no longer attracts every search.

The method is the auction with epsilon-scaling, from Bertsekas, "The Auction Algorithm: A
Distributed Relaxation Method for the Assignment Problem". A bidder takes the node whose cost plus
price is least, and raises the price until another would be as good. Prices only rise. So a bidder
remembers its best few nodes, and scans its row of the matrix again only when they cost too much.
"""

cimport cython
from libc.stdint cimport int64_t

from ..core.arena cimport Arena
from ..core.graph cimport ARRIVAL, DEPARTURE, NONE, Graph, cost_t
from ..core.neighbours cimport Neighbour
from ..core.stop cimport StopRule

import numpy as np

cdef enum:
    REMEMBERED = 24  # Nodes for each bidder. More make scans rarer, and each bid slower.
    WORK_AN_ENTRY = 5
    WORK_A_BID = 80

cdef cost_t UNKNOWN = 2**62


cdef struct Bidder:
    Neighbour best[REMEMBERED + 1]  # By cost plus price at the last scan, and a spare.
    cost_t floor  # No other node's cost plus price is less.


cdef struct Lot:
    cost_t bids[2]  # The lower comes first, and is the price.
    int holders[2]


@cython.final
cdef class Auction:
    """For the graph of a matrix. `reopen` must be called before the first `run`."""

    cdef Graph graph
    cdef readonly int64_t work
    cdef readonly int[::1] wanted  # By node: how many of its edges are not fixed.
    cdef readonly int[::1] bidders
    cdef int[::1] sold  # The nodes that can be bid for.
    cdef Bidder* memory
    cdef Lot* lots
    cdef cost_t* row  # Room for the costs from one bidder.
    cdef int* waiting  # A stack of bidders, each once for every node that it lacks.
    cdef int unsold
    cdef Arena arena

    def __init__(self, Graph graph):
        self.graph = graph
        self.arena = Arena()
        self.memory = <Bidder*>self.arena.take(graph.n, sizeof(Bidder))
        self.lots = <Lot*>self.arena.take(graph.n, sizeof(Lot))
        self.row = <cost_t*>self.arena.take(graph.n, sizeof(cost_t))
        self.waiting = self.arena.ints(2 * graph.n)
        self.wanted = wanted = np.zeros(graph.n, np.int32)
        sides = np.array([graph.roles[a].side for a in range(graph.n)], np.int32)
        cdef int a
        for a in range(graph.n):
            self.wanted[a] = (graph.nodes[a].fixed[0] == NONE) + (graph.nodes[a].fixed[1] == NONE)
            self.memory[a].floor = -UNKNOWN
            self.memory[a].best[0].cost = UNKNOWN
            self.lots[a].holders[0] = self.lots[a].holders[1] = NONE
        self.bidders = np.flatnonzero((wanted > 0) & (sides != ARRIVAL)).astype(np.int32)
        self.sold = np.flatnonzero((wanted > 0) & (sides != DEPARTURE)).astype(np.int32)

    def reopen(self):
        """Takes back all nodes from their holders, and keeps the prices."""
        cdef int a, i, _
        self.unsold = 0
        for i in range(self.sold.shape[0]):
            a = self.sold[i]
            self.lots[a].holders[0] = self.lots[a].holders[1] = NONE
            self.lots[a].bids[1] = self.lots[a].bids[0]
            for _ in range(self.wanted[self.bidders[i]]):
                self.waiting[self.unsold] = self.bidders[i]
                self.unsold += 1

    def run(self, cost_t epsilon, cost_t largest_raise, int bids, double work, StopRule stop):
        """Makes up to that many bids, with about that much work. True if all nodes are sold."""
        cdef double limit = self.work + work
        cdef int i
        with nogil:
            for i in range(bids):
                if self.unsold == 0 or self.work > limit or i % 64 == 0 and stop.reached():
                    break
                self.unsold -= 1
                bid(self, self.waiting[self.unsold], epsilon, largest_raise)
        return self.unsold == 0

    def prices(self):
        return np.array([self.lots[a].bids[0] for a in range(self.graph.n)], np.int64)

    def holders(self):
        """For each node, the two bidders that hold it, or NONE."""
        result = np.empty((self.graph.n, 2), np.int32)
        cdef int[:, ::1] holders = result
        cdef int a
        for a in range(self.graph.n):
            holders[a, 0], holders[a, 1] = self.lots[a].holders[0], self.lots[a].holders[1]
        return result

    def cheapest(self, int count, StopRule stop):
        """For each bidder, its least values of cost plus price, in rising order."""
        result = np.zeros((self.bidders.shape[0], REMEMBERED), np.int64)
        cdef cost_t[:, ::1] values = result
        cdef int i
        with nogil:
            for i in range(values.shape[0]):
                if known_values(self, self.bidders[i], &values[i, 0]) < count:
                    if stop.reached():
                        break
                    scan(self, self.bidders[i])
                    known_values(self, self.bidders[i], &values[i, 0])
        return np.sort(result)[:, :count]


cdef int known_values(Auction auction, int a, cost_t* values) noexcept nogil:
    """Writes the values of the remembered nodes. Returns how many are sure to be the least."""
    cdef const Bidder* bidder = &auction.memory[a]
    cdef int k, sure = 0
    for k in range(REMEMBERED):
        values[k] = bidder.best[k].cost + auction.lots[bidder.best[k].node].bids[0]
        sure += values[k] <= bidder.floor
    return sure


cdef inline void bid(Auction auction, int a, cost_t epsilon, cost_t largest_raise) noexcept nogil:
    cdef const Bidder* bidder = &auction.memory[a]
    cdef Lot* lot
    cdef cost_t value, least = UNKNOWN, second = bidder.floor
    cdef int k, b = NONE
    for k in range(REMEMBERED):
        lot = &auction.lots[bidder.best[k].node]
        value = bidder.best[k].cost + lot.bids[0]
        value = UNKNOWN if (lot.holders[0] == a) | (lot.holders[1] == a) else value
        second = min(second, max(least, value))
        b = bidder.best[k].node if value < least else b
        least = min(least, value)
    auction.work += WORK_A_BID
    if least > bidder.floor:
        scan(auction, a)
        auction.unsold += 1
        return
    lot = &auction.lots[b]
    auction.waiting[auction.unsold] = lot.holders[0]
    auction.unsold += lot.holders[0] != NONE
    lot.holders[0] = a
    lot.bids[0] += min(second - least, largest_raise) + epsilon
    if auction.wanted[b] == 2 and (lot.bids[0] > lot.bids[1] or lot.holders[1] == NONE):
        lot.bids[0], lot.bids[1] = lot.bids[1], lot.bids[0]
        lot.holders[0], lot.holders[1] = lot.holders[1], lot.holders[0]


cdef void scan(Auction auction, int a) noexcept nogil:
    """Remembers the best nodes. Each bidder begins elsewhere, so that ties are spread out."""
    cdef Neighbour* best = auction.memory[a].best
    cdef const int* sold = &auction.sold[0]
    cdef const Lot* lots = auction.lots
    cdef cost_t* costs = auction.row
    cdef cost_t[REMEMBERED + 1] values
    cdef cost_t value
    cdef int _, i, k, low, high, count = auction.sold.shape[0]
    value = 0  # The highest among the remembered nodes. No node above it can be among the best.
    for k in range(REMEMBERED):
        value = max(value, best[k].cost + lots[best[k].node].bids[0])
    for k in range(REMEMBERED + 1):
        values[k], best[k] = min(value + 1, UNKNOWN), Neighbour(UNKNOWN, a)
    auction.graph.row(a, sold, count, costs)
    low, high = a % count, count
    for _ in range(2):
        for i in range(low, high):
            value = costs[i] + lots[sold[i]].bids[0]
            if value >= values[REMEMBERED] or sold[i] == a or auction.graph.is_fixed(a, sold[i]):
                continue
            k = REMEMBERED
            while k > 0 and value < values[k - 1]:
                values[k], best[k] = values[k - 1], best[k - 1]
                k -= 1
            values[k], best[k] = value, Neighbour(costs[i], sold[i])
        low, high = 0, low
    auction.memory[a].floor = min(values[REMEMBERED], UNKNOWN - 1)
    auction.work += WORK_AN_ENTRY * count
