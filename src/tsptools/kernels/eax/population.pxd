cimport cython
from libc.stdint cimport uint16_t

from ..core.arena cimport Arena
from ..core.graph cimport Graph, cost_t

cdef enum:
    TALLY_SLOTS = 32  # A cache line for each node.


# A node's two neighbours in a cycle.
cdef struct Links:
    int low, high


cdef struct Member:
    cost_t cost
    int* order  # The cycle.
    int* place  # Where each node is in it.
    Links* links


@cython.final
cdef class Population:
    cdef readonly Graph graph
    cdef readonly int size
    cdef Member* members
    cdef Arena arena

    cdef bint is_sound(self, const Member* member) noexcept nogil


cdef inline Links linking(int a, int b) noexcept nogil:
    return Links(min(a, b), max(a, b))


cdef inline uint16_t* tally_of(uint16_t* tallies, int a, int b) noexcept nogil:
    # How many members have an edge. Edges between far numbers may share a slot, and then look
    # more common than they are, which a search can live with.
    return &tallies[<Py_ssize_t>min(a, b) * TALLY_SLOTS + <unsigned>abs(a - b) % TALLY_SLOTS]
