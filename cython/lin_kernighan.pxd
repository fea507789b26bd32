cimport cython
from libc.stdint cimport int64_t

from .arena cimport Arena
from .graph cimport Graph
from .neighbours cimport Neighbours
from .rng cimport Rng
from .tour cimport Tour


cdef struct Flip:
    int t1, t2, t3, t4


@cython.final
cdef class LinKernighan:
    cdef Graph graph
    cdef Neighbours neighbours
    cdef readonly Tour tour
    cdef readonly int64_t work  # Done so far, in units of about a nanosecond.
    cdef int depth  # The most steps in one move.
    cdef Rng rng
    cdef int* queue  # A ring of the nodes that are still to be tried as t1.
    cdef int head, waiting
    cdef unsigned char* queued  # By node.
    cdef Flip* journal  # The flips that may yet be undone.
    cdef int flips
    cdef Arena arena
