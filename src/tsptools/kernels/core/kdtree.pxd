cimport cython
from cython cimport floating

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
    cdef int batch  # Every cell but the last has a multiple of this many items.
    cdef int first_leaf  # Cells from here on have no children.
    cdef bint flat  # All items have the same z.
    cdef Item* items  # Each cell's items lie together.
    cdef Cell* cells
    cdef Arena arena


cdef inline int sector_of(int sectors, floating dx, floating dy, floating dz) noexcept nogil:
    # Each half axis belongs to a quadrant of its own, so that grids get all four directions.
    cdef int east = (dx > 0) | ((dx == 0) & (dy < 0))
    cdef int north = (dy > 0) | ((dy == 0) & (dx > 0))
    return (east + 2 * north + 4 * (dz > 0)) & (sectors - 1)
