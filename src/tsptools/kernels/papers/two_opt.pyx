"""Plain 2-opt, on costs or on other prices that are listed for some of the edges.

A move takes out (t1, t2) and (t4, t3), and puts in (t1, t4) and (t2, t3). If it gains, then seen
from one of its corners the first edge put in is cheaper than the first taken out. So t4 is sought
along t1's list, cheapest first, and among other nodes only if the list runs out. Up to `WINDOW`
nodes no move is missed; beyond, those others are the ones whose numbers are near t1's.
"""

cimport cython

from ..core.graph cimport FIXED, NONE, Graph, cost_t
from ..core.stop cimport StopRule
from ..core.tour cimport Tour

import numpy as np

cdef int WINDOW = 1000  # More find better ends for long edges, at that cost for each of them.


cdef struct Move:
    cost_t gain
    int t1, t2, t3, t4


@cython.final
cdef class TwoOpt:
    """Node a lists others[starts[a]:starts[a + 1]], at `prices` that rise and are not negative.

    Any other edge's price is the `surcharge` plus `rate` times its cost. An edge must have the same
    price from both its ends.
    """

    cdef Graph graph
    cdef readonly Tour tour
    cdef const Py_ssize_t[::1] starts
    cdef const int[::1] others
    cdef const cost_t[::1] prices
    cdef cost_t surcharge
    cdef double rate

    def __init__(self, Graph graph, cycle, starts, others, prices, cost_t surcharge, double rate):
        self.graph = graph
        self.tour = Tour(graph, cycle)
        self.starts = starts
        self.others = others
        self.prices = prices
        self.surcharge = surcharge
        self.rate = rate

    def gains(self, StopRule stop):
        """For each node, what the best move from it would gain."""
        result = np.zeros(self.graph.n, np.int64)
        cdef cost_t[::1] gains = result
        cdef int a
        with nogil:
            for a in range(self.graph.n):
                if a % 256 == 255 and stop.reached():
                    break
                gains[a] = seek(self, a, False).gain
        return result

    def improve(self, const int[::1] nodes, bint first, StopRule stop):
        """From each node in turn, makes the best move that gains, or the first. Counts them."""
        cdef Move move
        cdef int i, count = 0
        with nogil:
            for i in range(nodes.shape[0]):
                if i % 256 == 255 and stop.reached():
                    break
                move = seek(self, nodes[i], first)
                if move.gain > 0:
                    self.tour.exchange(move.t1, move.t2, move.t3, move.t4)
                    count += 1
        return count


cdef inline cost_t unlisted_price(TwoOpt search, int a, int b) noexcept nogil:
    return search.surcharge + <cost_t>(search.rate * search.graph.cost(a, b))


cdef inline cost_t price(TwoOpt search, int a, int b) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(search.starts[a], search.starts[a + 1]):
        if search.others[i] == b:
            return search.prices[i]
    return unlisted_price(search, a, b)


cdef Move seek(TwoOpt search, int t1, bint first) noexcept nogil:
    cdef Move best = Move(0, NONE, NONE, NONE, NONE)
    cdef cost_t out
    cdef Py_ssize_t i
    cdef int direction, t4
    for direction in range(2):
        if search.tour.cost_from(t1, direction) == FIXED:
            continue
        out = price(search, t1, search.tour.step(t1, direction))
        for i in range(search.starts[t1], search.starts[t1 + 1]):
            if search.prices[i] >= out:
                break
            weigh(search, t1, search.others[i], direction, out - search.prices[i], &best)
            if first and best.gain:
                return best
        else:
            for t4 in range(max(0, t1 - WINDOW), min(search.graph.n, t1 + WINDOW)):
                if t4 != t1 and unlisted_price(search, t1, t4) < out:
                    weigh(search, t1, t4, direction, out - price(search, t1, t4), &best)
                    if first and best.gain:
                        return best
    return best


cdef inline void weigh(
    TwoOpt search, int t1, int t4, int direction, cost_t gain, Move* best
) noexcept nogil:
    """Keeps the move that begins with this gain, if it ends with more than the best."""
    if search.tour.adjacent(t1, t4) or search.tour.cost_from(t4, direction) == FIXED:
        return
    cdef int t2 = search.tour.step(t1, direction), t3 = search.tour.step(t4, direction)
    gain += price(search, t4, t3) - price(search, t2, t3)
    if gain > best.gain:
        best[0] = Move(gain, t1, t2, t3, t4)
