cimport cython
from libc.stdint cimport uint64_t

from ..core.arena cimport Arena
from ..core.rng cimport Rng
from .support cimport Support


# Two disjoint sets of nodes, each an interval in the node order of one run.
cdef struct Domino:
    double weight  # d(A + B) + x(A:B) - 3: how much it takes from a cut's violation.
    uint64_t signature  # Of the edges A:B.
    int run
    int head[2]  # The first node of each half.
    int size[2]


# An edge between two supernodes, in a run.
cdef struct Link:
    int a, b
    double x
    double rank  # The least is contracted next.
    uint64_t signature


# A set of nodes that a run has contracted into one.
cdef struct Supernode:
    double degree
    int tail, size  # A supernode is named after its first node.
    int link  # Its link to the supernode being formed, or NONE.


@cython.final
cdef class Dominoes:
    cdef Support support
    cdef int count, capacity
    cdef Domino* found
    cdef int* slots  # A hash table by signature: an index in `found` plus 1, or 0.
    cdef size_t slot_mask
    cdef int* orders  # For each run, the nodes in an order that keeps each supernode together.
    cdef int* positions  # For each run, where each node stands in its order.
    cdef int* successor  # In the order of the current run.
    cdef Supernode* supernodes
    cdef Link* links
    cdef int link_count
    cdef Rng rng
    cdef Arena arena

    cdef void run(self, int run, double noise, const uint64_t* signatures) noexcept nogil
    cdef void merge(self, int run, int chosen, double noise) noexcept nogil
    cdef void offer(self, int run, Link* link, double noise) noexcept nogil

    cdef inline const int* nodes_of(self, const Domino* domino, int half) noexcept nogil:
        cdef Py_ssize_t start = <Py_ssize_t>domino.run * self.support.n
        return &self.orders[start + self.positions[start + domino.head[half]]]

    cdef inline int half_of(self, const Domino* domino, int node) noexcept nogil:
        # 0 for A, 1 for B, 2 for neither.
        cdef const int* position = &self.positions[<Py_ssize_t>domino.run * self.support.n]
        if 0 <= position[node] - position[domino.head[0]] < domino.size[0]:
            return 0
        return 1 if 0 <= position[node] - position[domino.head[1]] < domino.size[1] else 2
