cimport cython

from ..core.arena cimport Arena
from ..core.fragments cimport Fragments
from ..core.graph cimport Graph, cost_t
from ..core.neighbours cimport Neighbours
from ..core.rng cimport Rng
from ..core.stop cimport StopRule


@cython.final
cdef class Rollout:
    cdef Graph graph
    cdef Fragments fragments
    cdef Neighbours neighbours
    cdef double power
    cdef int* path  # The entries taken so far.
    cdef int length  # Of the path.
    cdef int last  # The node at which the path ends.
    cdef cost_t cost  # The sum over the edges between its pieces.
    cdef int* entries  # The nodes at which a piece may be entered. The first `free` are unvisited.
    cdef int entry_count, free
    cdef int* positions  # Each node's index in `entries`, or graph.n if it is not there.
    cdef double* sums  # The cumulative weights of a roulette wheel.
    cdef Rng rng
    cdef Arena arena

    cdef void reset(self) noexcept nogil
    cdef void put(self, int entry, int position) noexcept nogil
    cdef void take(self, int entry) noexcept nogil
    cdef void complete(self, StopRule stop) noexcept nogil
