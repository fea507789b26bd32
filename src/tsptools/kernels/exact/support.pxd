cimport cython

from ..core.arena cimport Arena


cdef struct Edge:
    int a, b
    double x


# An edge as one of its ends sees it.
cdef struct Arc:
    int to
    int edge
    double x


@cython.final
cdef class Support:
    cdef readonly int n, m
    cdef Edge* edges
    cdef int* first  # Node a has the arcs first[a] to first[a + 1] - 1.
    cdef Arc* arcs
    cdef double* degree  # The sum of x over the edges of each node.
    cdef int original_n
    cdef int* node_of  # For each original node, the node into which it has been contracted.
    cdef Arena arena

    cdef allocate(self, int n, int m, int original_n)
    cdef void build_arcs(self) noexcept nogil
    cdef void breadth_first(self, int* order, Arc* up) noexcept nogil
    cdef Support contracted(self, int* sets)
