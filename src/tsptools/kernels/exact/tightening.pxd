cimport cython

from ..core.arena cimport Arena
from .cuts cimport Place
from .support cimport Support


@cython.final
cdef class Tightener:
    cdef Support support
    cdef Place* places  # The cut being worked on.
    cdef int sizes[32][2]  # Of the halves of each tooth.
    cdef int* waiting  # A stack of the nodes to look at.
    cdef int waiting_count
    cdef char* is_waiting
    cdef Arena arena

    cdef bytes tightened(self)
    cdef void improve(self, int a) noexcept nogil
    cdef double contribution(self, int a, Place place) noexcept nogil
    cdef void move(self, int a, Place place) noexcept nogil
    cdef void count(self, Place place, int change) noexcept nogil
    cdef void activate(self, int a) noexcept nogil
