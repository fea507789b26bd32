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
    cdef cost_t cost  # Of the edges between its pieces.
    cdef int* entries  # All at which a piece may be entered, the free ones first.
    cdef int entry_count, free
    cdef int* places  # Of each node in `entries`, or the number of nodes if it is not there.
    cdef double* sums  # Room for a roulette wheel.
    cdef Rng rng
    cdef Arena arena

    cdef void reset(self) noexcept nogil
    cdef void put(self, int entry, int place) noexcept nogil
    cdef void take(self, int entry) noexcept nogil
    cdef void complete(self, StopRule stop) noexcept nogil
