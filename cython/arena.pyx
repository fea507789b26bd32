"""Checked, zeroed allocation for kernels: all blocks are freed with the arena that gave them."""

cimport cython
from libc.stdlib cimport calloc, free, realloc


@cython.final
cdef class Arena:
    def __dealloc__(self):
        cdef Py_ssize_t i
        for i in range(self.count):
            free(self.blocks[i])
        free(self.blocks)

    cdef void* take(self, Py_ssize_t items, size_t item_size) except NULL:
        cdef void** blocks = <void**>realloc(self.blocks, (self.count + 1) * sizeof(void*))
        if blocks == NULL:
            raise MemoryError
        self.blocks = blocks
        cdef void* block = calloc(max(items, 1), item_size)
        if block == NULL:
            raise MemoryError
        self.blocks[self.count] = block
        self.count += 1
        return block

    cdef int* ints(self, Py_ssize_t items) except NULL:
        return <int*>self.take(items, sizeof(int))
