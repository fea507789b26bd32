"""An arena allocator. Blocks are checked and zeroed, and are all freed with the arena.

The blocks are NumPy's, since it asks the system for huge pages where they pay.
"""

cimport cython

import numpy as np


@cython.final
cdef class Arena:
    def __cinit__(self):
        self.blocks = []

    cdef void* take(self, Py_ssize_t items, size_t item_size) except NULL:
        cdef unsigned char[::1] block = np.zeros(max(items, 1) * item_size, np.uint8)
        self.blocks.append(block.base)
        return &block[0]

    cdef int* ints(self, Py_ssize_t items) except NULL:
        return <int*>self.take(items, sizeof(int))
