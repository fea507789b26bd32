cimport cython

from .arena cimport Arena

cdef enum:
    SECTOR_SLOTS = 8  # Of a query: two for each quadrant, or one for each octant.


cdef struct Item:
    double at[3]
    int node


# A box round the items first..last - 1. Cell c has the children 2c and 2c + 1.
cdef struct Cell:
    double low[3]
    double high[3]
    int first, last


@cython.final
cdef class KdTree:
    cdef int count
    cdef int first_leaf  # Cells from here on have no children.
    cdef bint flat  # All items have the same z.
    cdef Item* items  # Each cell's items lie together.
    cdef Cell* cells
    cdef Arena arena
