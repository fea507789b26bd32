cimport cython

from .arena cimport Arena
from .graph cimport Graph, cost_t

cdef extern from *:
    # Starts to load an address into the cache, and does not wait. It is built into GCC and Clang.
    void prefetch "__builtin_prefetch"(const void* address) noexcept nogil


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

    cdef inline void expect(self, int a) noexcept nogil:
        # Prefetches the first eight of a's list.
        prefetch(self.of(a))
        prefetch(&self.of(a)[min(4, self.width)])
        prefetch(&self.of(a)[min(7, self.width)])
