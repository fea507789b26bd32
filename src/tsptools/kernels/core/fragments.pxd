cimport cython

from .arena cimport Arena
from .graph cimport Graph


cdef struct FragmentNode:
    int link[2]  # The node's edges so far; link[1] is NONE while it ends a path.
    int far_end  # For the end of a path, its other end: the node itself if it stands alone.


@cython.final
cdef class Fragments:
    cdef readonly Graph graph
    cdef FragmentNode* nodes
    cdef readonly int count  # Of paths.
    cdef readonly bint cyclic  # The fixed edges alone close a cycle that misses some node.
    cdef Arena arena

    cdef bint join(self, int a, int b) noexcept nogil
