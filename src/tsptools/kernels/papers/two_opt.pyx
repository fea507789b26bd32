"""Plain 2-opt with neighbour lists, by first or best improvement.

It minimises the sum of edge weights. These are the costs, or for EV-2opt of Miki, Yamamoto and
Ebara they come from a network's edge values.

A move removes (t1, t2) and (t4, t3), and adds (t1, t4) and (t2, t3). An improving move can always
be numbered so that (t1, t4) weighs less than (t1, t2). So t4 is sought among t1's candidates,
lightest first. If all of them are light enough, the nodes numbered within `WINDOW` of t1 are tried
too. So in a graph of up to `WINDOW` nodes no move is missed.
"""

cimport cython

from ..core.graph cimport FIXED, NONE, Graph, cost_t
from ..core.stop cimport StopRule
from ..core.tour cimport Tour

import numpy as np

cdef enum:
    NODES_A_POLL = 256  # Between two checks of the stop rule.

cdef int WINDOW = 1000  # A wider window finds better moves for long edges, but each takes longer.


cdef struct Move:
    cost_t gain
    int t1, t2, t3, t4


@cython.final
cdef class TwoOpt:
    """Node a has candidates[starts[a]:starts[a + 1]], in order of rising, non-negative `weights`.

    Any other edge weighs offset + slope * cost. An edge must have the same weight from both ends.
    """

    cdef Graph graph
    cdef readonly Tour tour
    cdef const Py_ssize_t[::1] starts
    cdef const int[::1] candidates
    cdef const cost_t[::1] weights
    cdef cost_t offset
    cdef double slope

    def __init__(
        self, Graph graph, cycle, starts, candidates, weights, cost_t offset, double slope
    ):
        self.graph = graph
        self.tour = Tour(graph, cycle)
        self.starts = starts
        self.candidates = candidates
        self.weights = weights
        self.offset = offset
        self.slope = slope

    def gains(self, StopRule stop):
        """For each node, what the best move from it would gain."""
        result = np.zeros(self.graph.n, np.int64)
        cdef cost_t[::1] gains = result
        cdef int a
        with nogil:
            for a in range(self.graph.n):
                if (a + 1) % NODES_A_POLL == 0 and stop.reached():
                    break
                gains[a] = find_move(self, a, False).gain
        return result

    def improve(self, const int[::1] nodes, bint first, StopRule stop):
        """Makes the best or the `first` improving move from each node. Returns the move count."""
        cdef Move move
        cdef int i, count = 0
        with nogil:
            for i in range(nodes.shape[0]):
                if (i + 1) % NODES_A_POLL == 0 and stop.reached():
                    break
                move = find_move(self, nodes[i], first)
                if move.gain > 0:
                    self.tour.exchange(move.t1, move.t2, move.t3, move.t4)
                    count += 1
        return count


cdef inline cost_t unlisted_weight(TwoOpt search, int a, int b) noexcept nogil:
    return search.offset + <cost_t>(search.slope * search.graph.cost(a, b))


cdef inline cost_t weight(TwoOpt search, int a, int b) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(search.starts[a], search.starts[a + 1]):
        if search.candidates[i] == b:
            return search.weights[i]
    return unlisted_weight(search, a, b)


cdef Move find_move(TwoOpt search, int t1, bint first) noexcept nogil:
    cdef Move best = Move(0, NONE, NONE, NONE, NONE)
    cdef cost_t out
    cdef Py_ssize_t i
    cdef int direction, t4
    for direction in range(2):
        if search.tour.cost_from(t1, direction) == FIXED:
            continue
        out = weight(search, t1, search.tour.step(t1, direction))
        for i in range(search.starts[t1], search.starts[t1 + 1]):
            if search.weights[i] >= out:
                break
            evaluate(search, t1, search.candidates[i], direction, out - search.weights[i], &best)
            if first and best.gain:
                return best
        else:
            for t4 in range(max(0, t1 - WINDOW), min(search.graph.n, t1 + WINDOW)):
                if t4 != t1 and unlisted_weight(search, t1, t4) < out:
                    evaluate(search, t1, t4, direction, out - weight(search, t1, t4), &best)
                    if first and best.gain:
                        return best
    return best


cdef inline void evaluate(
    TwoOpt search, int t1, int t4, int direction, cost_t gain, Move* best
) noexcept nogil:
    """Completes the move whose first exchange gains `gain`, and keeps it if it beats `best`."""
    if search.tour.adjacent(t1, t4) or search.tour.cost_from(t4, direction) == FIXED:
        return
    cdef int t2 = search.tour.step(t1, direction), t3 = search.tour.step(t4, direction)
    gain += weight(search, t4, t3) - weight(search, t2, t3)
    if gain > best.gain:
        best[0] = Move(gain, t1, t2, t3, t4)
