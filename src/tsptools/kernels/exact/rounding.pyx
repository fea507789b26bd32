"""Chvatal-Gomory rounding: turns a sum of rows into a strong and sparse zero-half cut.

The row of every cut is even on all cycles. Adding the degree equations of some nodes, its odd
class, makes its entries even too. Half of that is its half row, and a zero-half cut is half a sum
of half rows. So it is a quarter of a sum of cuts and degree equations, rounded.

Rounding is valid for any such sum, because x is an integer between 0 and 1. So the two local
searches here cannot make a cut wrong. The first adds degree equations so that few entries need
rounding. The second subtracts them so that most entries are 0. Each takes O(m).
"""

cimport cython
from libc.string cimport memset

from ..core.arena cimport Arena
from ..core.disjoint_sets cimport root_of, separate, unite
from ..core.graph cimport NONE
from .support cimport Arc, Edge, Support

import numpy as np

cdef int SWEEPS = 3  # Of each local search. Later ones change little.
cdef enum:
    REACH = 4  # The most that one step changes a node's multiplier.


@cython.final
cdef class Rounding:
    """`support` has all the edges that a cycle may use. `weights` says how much each matters.

    A block is a component of the fractional edges, or a node that has none.
    """

    cdef Support support
    cdef const int[::1] weights
    cdef int[::1] order  # The nodes, block by block. Blocks are in breadth-first order.
    cdef int[::1] rank  # Of each node's block in that order.
    cdef int[::1] visits  # The nodes in breadth-first order.
    cdef Arc* up  # To each node's parent in the breadth-first forest.
    cdef Arena arena

    def __init__(self, Support support, const int[::1] weights, const Py_ssize_t[::1] fractional):
        self.support = support
        self.weights = weights
        self.arena = Arena()
        self.up = <Arc*>self.arena.take(support.n, sizeof(Arc))
        self.visits = np.empty(support.n, np.int32)
        support.breadth_first(&self.visits[0], self.up)
        cdef int* blocks = self.arena.ints(support.n)
        cdef int* ranks = self.arena.ints(support.n)
        cdef int i, block
        separate(blocks, support.n)
        for i in range(fractional.shape[0]):
            unite(blocks, support.edges[fractional[i]].a, support.edges[fractional[i]].b)
        self.rank = np.empty(support.n, np.int32)
        for i in range(support.n):
            block = root_of(blocks, self.visits[i])
            ranks[block] = ranks[block] or i + 1
            self.rank[self.visits[i]] = ranks[block]
        self.order = np.argsort(self.rank, kind="stable").astype(np.int32)

    def odd_classes(self, const int[::1] starts, const int[::1] edges, const double[::1] values):
        """For each compressed row, a 1 for the nodes of the smaller side of its odd entries."""
        result = np.zeros((starts.shape[0] - 1, self.support.n), np.int8)
        cdef signed char[:, ::1] classes = result
        cdef char[::1] odd = np.zeros(self.support.m + 1, np.int8)
        cdef int row, i, a
        with nogil:
            for row in range(classes.shape[0]):
                memset(&odd[0], 0, self.support.m)
                for i in range(starts[row], starts[row + 1]):
                    odd[edges[i]] = <int>values[i] & 1
                for i in range(self.support.n):
                    a = self.visits[i]
                    if self.up[a].to != NONE:
                        classes[row, a] = classes[row, self.up[a].to] ^ odd[self.up[a].edge]
        return result ^ (2 * result.sum(axis=1, keepdims=True) > self.support.n)

    def cut(self, int[::1] row, long rhs, int[::1] multipliers, const char[::1] downwards):
        """Rounds a quarter of (row >= rhs) + multipliers * degree equations, and doubles it.

        An entry is rounded up by adding x >= 0, or `downwards` by adding -x >= -1.
        It leaves the cut's entries in `row`, and returns its right-hand side.
        """
        cdef Edge edge
        cdef int a, e, sweep, _
        with nogil:
            for sweep in range(SWEEPS):
                self.flip_blocks(&row[0], &multipliers[0], sweep == 0)
            for a in range(self.support.n):
                rhs += 2 * multipliers[a]
            for e in range(self.support.m):
                edge = self.support.edges[e]
                row[e] += multipliers[edge.a] + multipliers[edge.b]
                if downwards[e]:
                    rhs -= row[e] & 3
                else:
                    row[e] += 3
                row[e] = 2 * (row[e] >> 2)
            rhs = 2 * ((rhs + 3) >> 2)
            for a in range(self.support.n):
                rhs -= self.subtract(&row[0], a, multipliers[a] >> 1)
            for _ in range(SWEEPS):
                for a in range(self.support.n):
                    rhs -= self.subtract(&row[0], a, self.commonest_entry(&row[0], a))
        return rhs

    cdef void flip_blocks(self, const int* row, int* multipliers, bint first) noexcept nogil:
        """Adds a block's degree equations if fewer entries then need rounding, which weakens.

        The violation stays the same if the block has an even number of edges at 1. In the first
        sweep, a block looks only at the blocks before it.
        """
        cdef Arc arc
        cdef double at_one = 0
        cdef int i, k, a, start = 0, gain = 0, n = self.support.n
        for i in range(n):
            a = self.order[i]
            for k in range(self.support.first[a], self.support.first[a + 1]):
                arc = self.support.arcs[k]
                if self.rank[arc.to] == self.rank[a]:
                    continue
                at_one += arc.x
                if not first or self.rank[arc.to] < self.rank[a]:
                    gain += self.weights[arc.edge] * (
                        ((row[arc.edge] + multipliers[a] + multipliers[arc.to]) & 2) - 1
                    )
            if i == n - 1 or self.rank[self.order[i + 1]] != self.rank[a]:
                if gain > 0 and <int>(at_one + 0.5) % 2 == 0:
                    for k in range(start, i + 1):
                        multipliers[self.order[k]] += 2
                start, gain, at_one = i + 1, 0, 0

    cdef int commonest_entry(self, const int* row, int a) noexcept nogil:
        """Among the edges of a node, by weight. In a tie, 0 wins."""
        cdef int votes[2 * REACH + 1]
        cdef int k, e, best = REACH
        memset(votes, 0, sizeof(votes))
        for k in range(self.support.first[a], self.support.first[a + 1]):
            e = self.support.arcs[k].edge
            if -REACH <= row[e] <= REACH:
                votes[row[e] + REACH] += self.weights[e]
        for k in range(2 * REACH + 1):
            if votes[k] > votes[best]:
                best = k
        return best - REACH

    cdef int subtract(self, int* row, int a, int times) noexcept nogil:
        """Subtracts a node's degree equation, and returns what that takes off the other side."""
        cdef int k
        if times:
            for k in range(self.support.first[a], self.support.first[a + 1]):
                row[self.support.arcs[k].edge] -= times
        return 2 * times
