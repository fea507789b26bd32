cimport cython
from libc.stdint cimport int64_t

from .ab_cycles cimport ABCycles
from .benefits cimport Benefits
from ..core.arena cimport Arena
from ..core.graph cimport cost_t
from ..core.neighbours cimport Neighbours
from .population cimport Links


# A path of an AB-cycle, closed by a chord.
cdef struct Shortcut:
    cost_t gain, benefit
    int parent  # The one that would take it.
    int first, length  # Where in the AB-cycle the path begins, and its number of nodes.


@cython.final
cdef class Shortcuts:
    cdef ABCycles cycles
    cdef Benefits benefits
    cdef Neighbours neighbours
    cdef int64_t clock  # Counts the nodes of all cycles searched so far.
    cdef int64_t* seen  # By node, and for NONE: the clock when it was last passed.
    cdef Shortcut* found  # Best first.
    cdef int count
    cdef int* nodes
    cdef Arena arena

    cdef void find(self, int c, const Links* a, const Links* b) noexcept nogil
    cdef const int* cycle_of(self, int c, const Shortcut* shortcut) noexcept nogil
