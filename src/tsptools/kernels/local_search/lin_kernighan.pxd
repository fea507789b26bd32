cimport cython

from .base cimport LocalSearch


@cython.final
cdef class LinKernighan(LocalSearch):
    cdef int depth  # The most steps in one move.
