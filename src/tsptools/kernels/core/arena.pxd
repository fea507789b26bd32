cimport cython


@cython.final
cdef class Arena:
    cdef list blocks

    cdef void* take(self, Py_ssize_t items, size_t item_size) except NULL
    cdef int* ints(self, Py_ssize_t items) except NULL
