cimport cython

from .arena cimport Arena
from .graph cimport Graph, cost_t


cdef struct Neighbour:
    cost_t cost
    int node


@cython.final
cdef class Neighbours:
    cdef readonly Graph graph
    cdef readonly int width  # The most that a node has.
    cdef Neighbour* rows
    cdef Arena arena

    cdef inline const Neighbour* of(self, int a) noexcept nogil:
        # Cheapest first. The list ends with a sentinel: node NONE, at a cost above any gain.
        return &self.rows[<Py_ssize_t>a * (self.width + 1)]
