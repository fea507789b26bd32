cimport cython

from ..core.arena cimport Arena
from .population cimport Links
from ..core.rng cimport Rng


cdef struct Remaining:
    int left[2][2]  # By parent, the ends of its edges that no cycle has yet, or NONE.
    int seen[2]  # Where in the walk the node is left by an edge of that parent, or NONE.


@cython.final
cdef class ABCycles:
    cdef int n
    cdef int count
    # Cycle c begins at nodes[starts[c]] with an edge of A. Its first two nodes are repeated at its
    # end, so that it can as well be read from its second node, beginning with an edge of B.
    cdef int* nodes
    cdef int* starts
    cdef Remaining* remaining
    cdef int* differing  # The nodes at which the parents differ.
    cdef int differences
    cdef int* walk
    cdef int* through  # Two for each node: the cycles that pass through it, or NONE.
    cdef Arena arena

    cdef void find(self, const Links* a, const Links* b, Rng* rng) noexcept nogil
    cdef void index(self) noexcept nogil
    cdef void unindex(self) noexcept nogil

    cdef inline int length(self, int c) noexcept nogil:
        return self.starts[c + 1] - self.starts[c] - 2

    cdef inline const int* of(self, int c, int parent) noexcept nogil:
        return &self.nodes[self.starts[c] + parent]
